"""Choosing how to reduce a Rips filtration, refusing what cannot fit, and running the stages."""

import math
from enum import Enum

import numpy as np

from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reduction.algebra.cancel import count_equal_grades, reduce_chains
from skmorse._reduction.algebra.chains import Chains, with_labels
from skmorse._reduction.algebra.sorting import (
    inverse_permutation,
    lexicographic_order,
    starts_of_runs,
)
from skmorse._reduction.rips.components import component_chains
from skmorse._reduction.rips.graph import NO_EDGE, dense_graph, sparse_graph
from skmorse._reduction.rips.high_degree import high_degree_chains
from skmorse._reduction.rips.low_degree import low_degree_chains
from skmorse._reduction.rips.lunes import dense_gradient
from skmorse._reduction.rips.neighbours import sparse_gradient
from skmorse._reduction.rips.shadows import dense_shadows, scene_of, sparse_shadows
from skmorse._reduction.rips.telescope import Telescope, count_edges
from skmorse._support.kernel import NONE, Floats, Index, Ints
from skmorse._support.limits import require_indexable, require_memory

_ALWAYS_DENSE = 256
_SPARSE_SHARE = 1 / 16  # of all pairs; above it, bitsets beat lists of neighbours
_BITSET_SHARE = 1 / 256  # the same for a telescope, whose edges are listed in any case
_DENSE_BYTES = (20, 40)  # for each pair, and for each edge and parameter
_SPARSE_BYTES = 120
_COPY_BYTES = 30  # for each point and degree
_MAX_VISITS = 1e9
_SHADOWS_FROM = 1000  # vertices
_VERTICES_PER_TEST = 12  # sweeping an edge takes as long as one test of a shadow for each so many


class Route(Enum):
    DENSE = "bitsets over a distance matrix"
    SPARSE = "lists of neighbours"
    LISTED = "the explicit complex"


def choose_route(space: Space, max_scale: float, max_degree: int, n_functions: int) -> Route:
    """Return the quickest route that fits."""
    n_points = len(space)
    if n_points <= _ALWAYS_DENSE and max_degree <= 1 and not space.is_sparse:
        return Route.DENSE
    degrees = space.sample_degrees(max_scale)[1]
    n_pairs, n_edges = n_points * (n_points - 1) / 2, n_points * degrees.mean() / 2
    is_sparse = space.is_sparse or (n_points > _ALWAYS_DENSE and n_edges < _SPARSE_SHARE * n_pairs)

    what = f"The Rips filtration of {n_points:,} points, with about {n_edges:.3g} edges,"
    way_out = f"{_fewer_edges(max_scale)}, or in up to three dimensions use Delaunay or Alpha."
    dense_bytes = _DENSE_BYTES[0] * n_pairs + _DENSE_BYTES[1] * n_edges * max(1, n_functions)
    require_memory(_SPARSE_BYTES * n_edges if is_sparse else dense_bytes, what, way_out)
    require_indexable(n_edges, "The edges", way_out)
    if max_degree <= 1:
        return Route.SPARSE if is_sparse else Route.DENSE
    if is_sparse:
        return Route.LISTED
    _require_visits(n_points, degrees, max_degree)
    return Route.DENSE if _fits_keys(n_points, max_degree) else Route.LISTED


def require_telescope(
    space: Space, max_scale: float, degrees: Ints, max_degree: int, n_functions: int
) -> None:
    n_edges = count_edges(space, max_scale, degrees)
    what = f"The degree-Rips filtration of {len(space):,} points, with about {n_edges:.3g} edges,"
    way_out = f"{_fewer_edges(max_scale)}, or use fewer and lower degrees."
    n_bytes = _SPARSE_BYTES * n_edges * (1 + n_functions) + _COPY_BYTES * len(space) * len(degrees)
    require_memory(n_bytes, what, way_out)
    require_indexable(n_edges, "The edges", way_out)
    if max_degree > 1:
        _require_visits(len(space), space.sample_degrees(max_scale)[1], max_degree)


def _fewer_edges(max_scale: float) -> str:
    verb = "Set" if max_scale == EVERY_SCALE else "Lower"
    return f"{verb} max_scale so that each point has tens of neighbours, subsample"


def _require_visits(n_points: int, degrees: Ints, max_degree: int) -> None:
    sizes = range(2, min(max_degree, n_points) + 1)
    stars = [sum(math.comb(degree, d) / (d + 1) for d in sizes[:30]) for degree in degrees.tolist()]
    if (visits := n_points * float(np.mean(stars))) > _MAX_VISITS:
        raise ValueError(
            f"H{max_degree} of {n_points:,} points means visiting about {visits:.2g} simplices, "
            f"and the limit is {_MAX_VISITS:.0g}. Lower the degree or max_scale, subsample, or "
            "use Alpha."
        )


def _fits_keys(n_vertices: int, max_degree: int) -> bool:
    """Return whether `high_degree` can number the simplices."""
    n_simplices = math.comb(n_vertices, min(max_degree + 1, n_vertices // 2))
    return n_simplices < 2**62 and max_degree < n_vertices


def rips_chains(
    space: Space, values: Floats, max_scale: float, max_degree: int, field: int, route: Route
) -> Chains:
    """Return the Morse complex by the dense or the sparse route. Its vertices are row numbers."""
    order = _without_copies(space, values, lexicographic_order(values))
    reduce = _sparse_chains if route is Route.SPARSE else _dense_chains
    chains = reduce(space, order, values.take(order, axis=0), max_scale, max_degree, field)
    if max_degree == 0 or count_equal_grades(chains).any():
        chains = reduce_chains(chains, max_degree)
    return with_labels(chains, order)


def telescope_chains(
    telescope: Telescope, heights: Floats, max_degree: int, field: int
) -> Chains | None:
    """Return the Morse complex, whose vertices are copies, or None if it must be listed."""
    order, n_pairs = lexicographic_order(heights), len(heights) * (len(heights) - 1) // 2
    is_sparse = len(telescope.pairs) < _BITSET_SHARE * n_pairs
    if max_degree > 1 and (is_sparse or not _fits_keys(len(order), max_degree)):
        return None
    graph, lengths = sparse_graph(telescope.pairs, telescope.scales, order)
    heights = heights.take(order, axis=0)
    if max_degree > 1:
        graph = graph._replace(table=np.full(n_pairs, NO_EDGE, Index))
        chains = high_degree_chains(graph, lengths, heights, max_degree, field)
    elif is_sparse:
        apexes = np.full(len(graph.edges), NONE, Index)
        triangles = sparse_gradient(graph, heights, inverse_permutation(order), apexes)
        chains = low_degree_chains(graph, lengths, heights, apexes, triangles, field)
    else:
        chains = low_degree_chains(graph, lengths, heights, *dense_gradient(graph, heights), field)
    chains.cells[0].grades[:, 0] = telescope.births[order]  # no gradient looks at these
    return with_labels(reduce_chains(chains, max_degree), order)


def _without_copies(space: Space, values: Floats, order: Ints) -> Ints:
    """Leave out each point that is at the place of one not above it, and so changes nothing."""
    if len(order) < _SHADOWS_FROM or not space.has_tree:
        return order
    by_place = order[lexicographic_order(space.places.take(order, axis=0))]
    is_first = starts_of_runs(space.places.take(by_place, axis=0))
    lowest = by_place[is_first][np.cumsum(is_first) - 1]
    is_kept = np.empty(len(order), bool)
    is_kept[by_place] = is_first | (values[by_place] < values[lowest]).any(axis=1)
    return order[is_kept[order]]


def _sparse_chains(
    space: Space, order: Ints, heights: Floats, max_scale: float, max_degree: int, field: int
) -> Chains:
    if len(order) < len(space):
        space, order = space.part(order), np.arange(len(order))
    graph, lengths = sparse_graph(*space.close_pairs(max_scale), order)
    apexes = np.full(len(graph.edges), NONE, Index)
    if space.is_euclidean:
        sparse_shadows(scene_of(space.places, None, order, heights), graph.neighbours, apexes)
    tour = inverse_permutation(order)[space.tree.indices if space.has_tree else slice(None)]
    triangles = sparse_gradient(graph, heights, tour, apexes)
    return low_degree_chains(graph, lengths, heights, apexes, triangles, field)


def _dense_chains(
    space: Space, order: Ints, heights: Floats, max_scale: float, max_degree: int, field: int
) -> Chains:
    distances, n_pairs = space.matrix(), len(order) * (len(order) - 1) // 2
    reach = np.minimum(_cone_scales(distances, order, heights.shape[1]), max_scale)
    if max_degree > 1:
        graph, lengths = dense_graph(distances, order, reach, np.full(n_pairs, NO_EDGE, Index))
        return high_degree_chains(graph, lengths, heights, max_degree, field)
    hiding = None
    if len(order) >= _SHADOWS_FROM:
        if max_degree == 0 and (
            chains := component_chains(distances, order, heights, reach, field)
        ):
            return chains
        if space.is_euclidean:
            scene = scene_of(space.places, None, order, heights)
            hiding = dense_shadows(scene, int(len(order) / _VERTICES_PER_TEST))
    table = np.full(n_pairs, NONE, Index) if hiding is None else hiding
    graph, lengths = dense_graph(distances, order, reach, table)
    return low_degree_chains(graph, lengths, heights, *dense_gradient(graph, heights), field)


def _cone_scales(distances: Floats, order: Ints, n_functions: int) -> Floats:
    """Return, for each vertex, a scale from which every sublevel set that has it is a cone.

    A point that is not above the vertex is in all those sets, and is the tip of a cone once it is
    joined to the whole cloud. Longer edges change no homology. With several functions an earlier
    vertex need not be lower, and all edges are kept.
    """
    radii = distances.max(axis=1, initial=0)[order]
    return np.minimum.accumulate(radii) if n_functions <= 1 else np.full(len(order), np.inf)
