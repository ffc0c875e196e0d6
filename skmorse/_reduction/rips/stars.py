"""The critical simplices of a sparse graph for H2 and above, found in the stars of its vertices.

The *star* of a vertex, its *centre*, is here the graph on that vertex and its neighbours. It
contains the lune of each edge at the centre, and the matching on that edge's simplices depends on
nothing else. So each edge is assigned to the end that has fewer neighbours, which *owns* it, and is
searched within that star. There bitsets are short, however large the whole graph is. `descent`
takes many stars at once, as if they were a batch of small samples.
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
    """Return the rows of `descent.critical_simplices` for all edges of a sparse skeleton."""
    owned = _owned_edges(skeleton.neighbours)
    centres = np.flatnonzero(owned.size)
    degrees = skeleton.neighbours.size[centres].astype(np.int64)
    most_edges = np.minimum(degrees * (degrees + 1) // 2, len(skeleton.keys))
    room = starts_of(most_edges)
    round_of_star = room[:-1] // _PAIRS_AT_ONCE
    cuts = np.flatnonzero(np.diff(round_of_star, prepend=NONE))
    local_number = np.full(len(heights), NONE, Index)

    pieces = [np.empty((0, max_degree + 1), Index)]
    for first, stop in pairwise([*cuts, len(centres)]):
        n_edges = room[stop] - room[first]
        stars, vertices, edges, is_owned = _stars(
            skeleton, owned, centres[first:stop], n_edges, local_number
        )
        found = critical_simplices(stars, heights.take(vertices, axis=0), is_owned, max_degree)
        found[:, 0] = edges[found[:, 0]]
        found[:, 1:] = np.where(found[:, 1:] == NONE, NONE, vertices[found[:, 1:]])
        pieces.append(found)
        require_tracing(sum(map(len, pieces)), max_degree + 1)
    found = np.concatenate(pieces)
    return found.take(lexicographic_order(found[:, :1]), axis=0)


def _owned_edges(neighbours: Matrix) -> Matrix:
    """Return the adjacency lists with only the edges that each vertex owns."""
    n_vertices = len(neighbours.size)
    own = np.arange(n_vertices).repeat(neighbours.size)
    other, edges = neighbours.entries.T
    more_neighbours = neighbours.size[other] - neighbours.size[own]
    is_owned = (more_neighbours > 0) | ((more_neighbours == 0) & (own < other))
    sizes = np.bincount(own[is_owned], minlength=n_vertices)
    return matrix_of(sizes, other[is_owned], edges[is_owned])


def _stars(
    skeleton: Skeleton, owned: Matrix, centres: Ints, most_edges: int, local_number: Ints
) -> tuple[Skeleton, Ints, Ints, Ints]:
    """Return the stars of some centres as a batch of samples, and how they lie in the graph.

    The three arrays have the graph's number of each vertex and of each edge of that batch, and
    whether an edge is owned by the centre of its star.
    """
    vertex_starts = starts_of(skeleton.neighbours.size[centres] + 1)
    vertices = np.empty(vertex_starts[-1], Index)
    stars = blank_skeleton(vertex_starts, most_edges + 1)
    edges = np.empty(most_edges + 1, Index)
    is_owned = np.empty(most_edges + 1, bool)
    _list_stars(skeleton.neighbours, owned, centres, local_number, stars, vertices, edges, is_owned)
    order = lexicographic_order(edges[: stars.edge_starts[-1], None], stars.edge_starts)
    return stars._replace(keys=stars.keys[order]), vertices, edges[order], is_owned[order]


@inline
def _list_vertices(neighbours: Matrix, centre: int, vertices: Ints) -> None:
    """Write a centre and its neighbours to `vertices`, in increasing order."""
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
    local_number: Ints,
    stars: Skeleton,
    vertices: Ints,
    edges: Ints,
    is_owned: Ints,
) -> None:
    """Fill in the results of `_stars`, with each star's edges still unsorted.

    `local_number` is working space. It has the number in `stars` of each vertex of the current
    star, and NONE for all others.
    """
    n_edges = 0
    for star in range(len(centres)):
        centre = centres[star]
        first = stars.vertex_starts[star]
        stop = stars.vertex_starts[star + 1]
        _list_vertices(neighbours, centre, vertices[first:stop])
        for local in range(first, stop):
            local_number[vertices[local]] = local
        last_owned = NONE  # later edges are in no lune that is searched here
        for k in span(owned, centre):
            last_owned = max(last_owned, owned.entries[k, 1])

        for local in range(first, stop):
            for k in span(owned, vertices[local]):
                other = local_number[owned.entries[k, 0]]
                edge = owned.entries[k, 1]
                stars.keys[n_edges] = (max(local, other) << stars.shift) | min(local, other)
                edges[n_edges] = edge
                is_owned[n_edges] = vertices[local] == centre
                n_edges += (other != NONE) & (edge <= last_owned)
        stars.edge_starts[star + 1] = n_edges
        for local in range(first, stop):
            local_number[vertices[local]] = NONE
