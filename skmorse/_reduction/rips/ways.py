"""Choosing the algorithms that reduce a flag filtration, and refusing one that cannot fit.

Each algorithm or shortcut is a *way*, and every way gives the same diagrams. Each choice depends on
one sample alone, so that not even its critical cells depend on the batch.
`python -m benchmarks ways` has a row for each line of this table, which runs one input with that
way and without it.

| way        | what it does                                | when                                  |
| ---------- | ------------------------------------------- | ------------------------------------- |
| bitsets    | vertex sets are bitsets: `lunes`, `descent` | few points, or many pairs are edges   |
| lists      | they are adjacency lists: `neighbours`      | otherwise, up to H1                   |
| stars      | bitsets around each vertex: `stars`         | otherwise, from H2 on                 |
| cone       | drops edges once the complex is a cone      | bitsets, and at most one function     |
| duplicates | drops points that repeat lower ones         | a large cloud with coordinates        |
| shadows    | skips dominated edges: `shadows`            | bitsets up to H1, large and Euclidean |
| crowds     | the same, at vertices of high degree        | lists, a Euclidean cloud              |
| components | keeps a few edges unsorted: `components`    | bitsets for H0 alone, a large cloud   |
| swept      | reduces a `Graph`'s cliques without a list  | many edges, each in several triangles |

The telescope of `DegreeRips` and a swept graph come as lists of edges. For them the choice is only
among the first three.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reading.clouds.precomputed import SparseSpace, sparse_distances
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reduction.cliques import estimate_cliques, triangles_per_edge
from skmorse._reduction.rips.telescope import count_edges
from skmorse._support.kernel import Ints
from skmorse._support.limits import memory_budget, require_indexable, require_memory

FEW_POINTS = 256  # a cloud of up to so many points takes bitsets, wherever they lie
DENSE_SHARE = 1 / 16  # a cloud takes bitsets if at least this share of all pairs are edges
LIST_SHARE = 1 / 256  # the same for a list of edges up to H1, which needs no table of pairs
CONE_FUNCTIONS = 1  # the most functions for a cone: with more, an earlier vertex may be higher
DUPLICATES_FROM = 1000  # points
SHADOWS_FROM = 1000
COMPONENTS_FROM = 1000
CROWD = 150  # a vertex with more neighbours than this is crowded
SWEPT_FROM = 300  # edges
SWEPT_TRIANGLES = 4  # the least mean number of triangles on an edge
_MOST_IMBALANCE = 4  # the mean degree of an edge's ends, divided by the mean of the lower one

_BYTES_PER_PAIR = 20
_DENSE_BYTES_PER_EDGE = 40  # for each function
_SPARSE_BYTES_PER_EDGE = 120
_BYTES_PER_COPY = 30  # of a point, in a telescope
_MAX_VISITS = 1e9
_FEWER_VISITS = "Lower the degree or max_scale, subsample, or use Alpha."
_TUPLES_AT_ONCE = 2e6  # a bound on the simplices of the highest degree in one round of a batch


class Ways(NamedTuple):
    """Which of the ways in the module's table are taken for a cloud.

    `shadows` and `components` may still give up, if they find too few dominated edges.
    """

    bitsets: bool
    cone: bool
    duplicates: bool
    shadows: bool
    crowds: bool
    components: bool


def is_small(n_points: int) -> bool:
    """Return whether a cloud is so small that its ways depend on its size alone."""
    return n_points <= FEW_POINTS


def rounds_of(sizes: list[int], max_degree: int) -> list[int]:
    """Split a batch into rounds that are reduced one after another. Return each cloud's round.

    `sizes` are the clouds' numbers of points. The split bounds the simplices that are held at once.
    """
    if len(sizes) == 1:
        return [0]
    with np.errstate(over="ignore"):
        tuples = np.minimum(np.power(sizes, max_degree + 1.0), _TUPLES_AT_ONCE)
    return ((np.cumsum(tuples) - tuples) // _TUPLES_AT_ONCE).astype(int).tolist()


def choose_ways(space: Space, max_scale: float, max_degree: int, n_functions: int) -> Ways:
    """Choose the algorithms for a cloud. Raise ValueError if it needs too much memory or time."""
    n_points = len(space)
    bitsets = _takes_bitsets(space, max_scale, max_degree, n_functions)
    may_use_shadows = space.is_euclidean and max_degree <= 1
    return Ways(
        bitsets=bitsets,
        cone=bitsets and n_functions <= CONE_FUNCTIONS,
        duplicates=space.has_tree and n_points >= DUPLICATES_FROM,
        shadows=bitsets and may_use_shadows and n_points >= SHADOWS_FROM,
        crowds=not bitsets and may_use_shadows,
        components=bitsets and max_degree == 0 and n_points >= COMPONENTS_FROM,
    )


def may_be_refused(n_points: int, max_degree: int, n_functions: int) -> bool:
    """Return False if `choose_ways` takes a cloud of this size wherever its points are."""
    n_pairs = math.comb(n_points, 2)
    n_bytes = n_pairs * (_SPARSE_BYTES_PER_EDGE + _DENSE_BYTES_PER_EDGE * n_functions)
    visits = _visits(n_points, np.array([max(n_points - 1, 0)]), max_degree)
    return n_bytes > memory_budget() or visits > _MAX_VISITS


def list_takes_bitsets(n_vertices: int, n_edges: int, max_degree: int) -> bool:
    """Return whether a graph that is given by its edges is dense enough for bitsets."""
    share = LIST_SHARE if max_degree <= 1 else DENSE_SHARE
    return n_edges >= share * math.comb(n_vertices, 2)


def graph_is_swept(n_nodes: int, edges: Ints, max_degree: int) -> bool:
    """Return whether a graph's clique complex is reduced as Rips is, without being listed."""
    if max_degree == 0 or len(edges) < SWEPT_FROM:
        return False
    if triangles_per_edge(n_nodes, edges) < SWEPT_TRIANGLES:
        return False
    if max_degree > 1 or list_takes_bitsets(n_nodes, len(edges), max_degree):
        return True
    # Lists of neighbours are read from either end of an edge, which is slow around hubs.
    degrees = np.bincount(edges.ravel())[edges]
    return bool(degrees.mean() <= _MOST_IMBALANCE * np.minimum(*degrees.T).mean())


def require_graph(n_nodes: int, edges: Ints, max_degree: int, way_out: str) -> None:
    """Raise ValueError if reducing a graph's clique complex needs too much memory or time."""
    what = f"The cliques of a graph with {len(edges):,} edges"
    require_memory(_SPARSE_BYTES_PER_EDGE * len(edges), what, way_out)
    if max_degree > 1:
        space = SparseSpace(sparse_distances(n_nodes, edges, np.zeros(len(edges))))
        _require_visits(space, 0, space.sample_degrees(0)[1], max_degree, way_out)


def _takes_bitsets(space: Space, max_scale: float, max_degree: int, n_functions: int) -> bool:
    """Return whether a cloud or a stack takes bitsets. Raise ValueError if it is too large."""
    n_points = len(space)
    is_few = is_small(n_points) and not space.is_sparse
    if is_few:
        complete = np.array([max(n_points - 1, 0)])
        if _visits(n_points, complete, max_degree) > _MAX_VISITS:
            for cloud in space.clouds():
                _require_visits(cloud, max_scale, complete, max_degree)
        return True

    degrees = space.sample_degrees(max_scale)[1]
    n_pairs = math.comb(n_points, 2)
    n_edges = n_points * degrees.mean() / 2
    bitsets = not space.is_sparse and n_edges >= DENSE_SHARE * n_pairs
    if bitsets:
        n_bytes = _BYTES_PER_PAIR * n_pairs + _DENSE_BYTES_PER_EDGE * n_edges * max(1, n_functions)
    else:
        n_bytes = _SPARSE_BYTES_PER_EDGE * n_edges
    what = f"The Rips filtration of {n_points:,} points, with about {n_edges:.3g} edges,"
    way_out = f"{_fewer_edges(max_scale)}, or in up to three dimensions use Delaunay or Alpha."
    require_memory(n_bytes, what, way_out)
    require_indexable(n_edges, "The edges", way_out)
    _require_visits(space, max_scale, degrees, max_degree)
    return bitsets


def require_telescope(
    space: Space, max_scale: float, degrees: Ints, max_degree: int, n_functions: int
) -> None:
    """Raise ValueError if the degree-Rips filtration of a cloud needs too much memory or time."""
    n_edges = count_edges(space, max_scale, degrees)
    what = f"The degree-Rips filtration of {len(space):,} points, with about {n_edges:.3g} edges,"
    way_out = f"{_fewer_edges(max_scale)}, or use fewer and lower degrees."
    edge_bytes = _SPARSE_BYTES_PER_EDGE * n_edges * (1 + n_functions)
    require_memory(edge_bytes + _BYTES_PER_COPY * len(space) * len(degrees), what, way_out)
    require_indexable(n_edges, "The edges", way_out)
    if max_degree > 1:
        _require_visits(space, max_scale, space.sample_degrees(max_scale)[1], max_degree)


def _fewer_edges(max_scale: float) -> str:
    """Return the advice, in an error message, on how to get fewer edges."""
    verb = "Set" if max_scale == EVERY_SCALE else "Lower"
    return f"{verb} max_scale so that each point has tens of neighbours, subsample"


def _visits(n_points: int, degrees: Ints, max_degree: int) -> float:
    """Bound the number of simplices that `descent` visits, from the degrees of some points.

    The bound takes the neighbours of each point for a clique.
    """
    dimensions = range(2, min(max_degree, n_points, 31) + 1)
    if not dimensions:
        return 0.0
    distinct, counts = np.unique(degrees, return_counts=True)
    total = 0.0
    for degree, count in zip(distinct.tolist(), counts.tolist(), strict=True):
        total += count * sum(math.comb(degree, d) / (d + 1) for d in dimensions)
    return n_points * total / len(degrees)


def _require_visits(
    space: Space, max_scale: float, degrees: Ints, max_degree: int, way_out: str = _FEWER_VISITS
) -> None:
    """Raise ValueError if `descent` would visit too many simplices."""
    if _visits(len(space), degrees, max_degree) <= _MAX_VISITS:
        return
    visits = estimate_cliques(space, max_scale, max_degree)[2:].sum()
    if visits > _MAX_VISITS:
        raise ValueError(
            f"H{max_degree} of {len(space):,} points means visiting about {visits:.2g} simplices, "
            f"and the limit is {_MAX_VISITS:.0g}. {way_out}"
        )
