"""The critical simplices of a sparse graph, for H2 and above, from the stars of its vertices.

The *star* of a vertex is the graph on it and its neighbours. It holds the lune of each of that
vertex's edges, and the gradient looks no further. So each edge is *owned* by its end with fewer
neighbours, and is searched within that star, where bitsets are short however large the graph.
To the search, a number of stars is a batch of small samples.
"""

from itertools import pairwise

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, matrix_of, span
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of
from skmorse._reduction.rips.descent import critical_simplices
from skmorse._reduction.rips.skeleton import Skeleton, blank_skeleton
from skmorse._reduction.rips.tracing import require_tracing
from skmorse._support.kernel import NONE, Floats, Index, Ints, inline, kernel

_PAIRS_AT_ONCE = 1 << 19


def sparse_critical_simplices(skeleton: Skeleton, heights: Floats, max_degree: int) -> Ints:
    """Return what `critical_simplices` would for all edges."""
    owned = _owned_edges(skeleton.neighbours)
    centres = np.flatnonzero(owned.size)
    degrees = skeleton.neighbours.size[centres].astype(np.int64)
    most_edges = np.minimum(degrees * (degrees + 1) // 2, len(skeleton.keys))
    room = starts_of(most_edges)
    cuts = np.flatnonzero(np.diff(room[:-1] // _PAIRS_AT_ONCE, prepend=NONE))
    place_of = np.full(len(heights), NONE, Index)

    parts = [np.empty((0, max_degree + 1), Index)]
    for first, stop in pairwise([*cuts, len(centres)]):
        n_edges = room[stop] - room[first]
        stars, vertices, edges, is_owned = _stars(
            skeleton, owned, centres[first:stop], n_edges, place_of
        )
        found = critical_simplices(stars, heights.take(vertices, axis=0), is_owned, max_degree)
        found[:, 0] = edges[found[:, 0]]
        found[:, 1:] = np.where(found[:, 1:] == NONE, NONE, vertices[found[:, 1:]])
        parts.append(found)
        require_tracing(sum(map(len, parts)), max_degree + 1)
    found = np.concatenate(parts)
    return found.take(lexicographic_order(found[:, :1]), axis=0)


def _owned_edges(neighbours: Matrix) -> Matrix:
    """Return the entries of each vertex for the edges that it owns."""
    n_vertices = len(neighbours.size)
    own = np.arange(n_vertices).repeat(neighbours.size)
    other, edges = neighbours.entries.T
    lead = neighbours.size[other] - neighbours.size[own]
    is_owned = (lead > 0) | ((lead == 0) & (own < other))
    sizes = np.bincount(own[is_owned], minlength=n_vertices)
    return matrix_of(sizes, other[is_owned], edges[is_owned])


def _stars(
    skeleton: Skeleton, owned: Matrix, centres: Ints, most_edges: int, place_of: Ints
) -> tuple[Skeleton, Ints, Ints, Ints]:
    """Return the union of some stars, what its vertices and edges are, and which are owned."""
    vertex_starts = starts_of(skeleton.neighbours.size[centres] + 1)
    vertices = np.empty(vertex_starts[-1], Index)
    stars = blank_skeleton(vertex_starts, most_edges + 1)
    edges = np.empty(most_edges + 1, Index)
    is_owned = np.empty(most_edges + 1, bool)
    _list_stars(skeleton.neighbours, owned, centres, place_of, stars, vertices, edges, is_owned)
    order = lexicographic_order(edges[: stars.edge_starts[-1], None], stars.edge_starts)
    return stars._replace(keys=stars.keys[order]), vertices, edges[order], is_owned[order]


@inline
def _list_vertices(neighbours: Matrix, centre: int, vertices: Ints) -> None:
    """Write a vertex and its neighbours, in order."""
    n_earlier = 0
    for i in range(neighbours.size[centre]):
        vertex = neighbours.entries[neighbours.start[centre] + i, 0]
        if vertex < centre:
            vertices[i] = vertex
            n_earlier += 1
        else:
            vertices[i + 1] = vertex
    vertices[n_earlier] = centre


@kernel
def _list_stars(
    neighbours: Matrix,
    owned: Matrix,
    centres: Ints,
    place_of: Ints,
    stars: Skeleton,
    vertices: Ints,
    edges: Ints,
    is_owned: Ints,
) -> None:
    """`place_of` is NONE for each vertex, but for those of the star at hand: their place in it."""
    n_edges = 0
    for star in range(len(centres)):
        centre = centres[star]
        first = stars.vertex_starts[star]
        stop = stars.vertex_starts[star + 1]
        _list_vertices(neighbours, centre, vertices[first:stop])
        for place in range(first, stop):
            place_of[vertices[place]] = place
        last_owned = NONE  # later edges are in no lune that is searched here
        for k in span(owned, centre):
            last_owned = max(last_owned, owned.entries[k, 1])

        for place in range(first, stop):
            for k in span(owned, vertices[place]):
                other = place_of[owned.entries[k, 0]]
                edge = owned.entries[k, 1]
                stars.keys[n_edges] = (max(place, other) << stars.shift) | min(place, other)
                edges[n_edges] = edge
                is_owned[n_edges] = vertices[place] == centre
                n_edges += (other != NONE) & (edge <= last_owned)
        stars.edge_starts[star + 1] = n_edges
        for place in range(first, stop):
            place_of[vertices[place]] = NONE
