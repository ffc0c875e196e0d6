"""The vertices and edges of a batch of flag filtrations: the 1-skeleton of their disjoint union.

Vertices and edges are numbered through the whole batch, one sample after another. Within a sample,
edges are sorted by length. An edge is stored as one integer, its *key*, whose low bits hold its two
vertices.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.chains import Cells, vertex_cells, with_functions
from skmorse._reduction.algebra.matrix import (
    Matrix,
    blank_matrix,
    simplicial_boundary,
    transposed,
    uniform_matrix,
)
from skmorse._reduction.algebra.sorting import (
    increasing_order,
    inverse_permutation,
    lexicographic_order,
    one_sample,
    starts_of,
)
from skmorse._support.kernel import Floats, Index, Ints, inline, kernel

NO_EDGE = np.iinfo(Index).max


class Skeleton(NamedTuple):
    """The edges in sorted order, with an index from a pair of vertices to their edge.

    In a *dense* skeleton, the edge from a to b > a is `edge_of_pair[first_pair[b] + a]`. In a
    *sparse* one those arrays are empty, and `neighbours` is the index.
    """

    vertex_starts: Ints  # the first vertex of each sample, and then the number of all
    edge_starts: Ints  # the same for edges
    keys: Ints  # for the edge from a to b > a, the low bits are `(b << shift) | a`
    shift: int  # the number of bits that a vertex takes
    first_pair: Ints  # for each vertex, an offset into `edge_of_pair`
    edge_of_pair: Ints  # for each pair of vertices of one sample, its edge or NO_EDGE
    neighbours: Matrix  # column b has a (neighbour, edge) entry for each edge at b, sorted


Lengths = Callable[[Ints], Floats]
"""Gives the lengths of edges by their numbers."""


def blank_skeleton(vertex_starts: Ints, most_edges: int) -> Skeleton:
    """Return a skeleton with room for keys and with no index, so that no edge can be looked up."""
    return Skeleton(
        vertex_starts,
        np.zeros(len(vertex_starts), np.int64),
        np.empty(most_edges, np.int64),
        int(vertex_starts[-1]).bit_length(),
        np.empty(0, np.int64),
        np.empty(0, Index),
        blank_matrix(0),
    )


def sparse_skeleton(pairs: Ints, lengths: Floats, order: Ints) -> tuple[Skeleton, Lengths]:
    """Return the sparse skeleton of one graph, and a function that gives its edges' lengths.

    `pairs` are the points that are joined. Vertex i is the point `order[i]`.
    """
    n_vertices = len(order)
    if lengths.min(initial=0) < 0:  # as the values on a graph's edges may be
        by_length = lexicographic_order(lengths[:, None])
    else:
        by_length = increasing_order(lengths)
    vertex_of_point = inverse_permutation(order.astype(Index))
    ends = vertex_of_point.take(pairs.take(by_length, axis=0))
    earlier = np.minimum(*ends.T).astype(np.int64)
    later = np.maximum(*ends.T).astype(np.int64)
    skeleton = blank_skeleton(one_sample(n_vertices), 0)
    skeleton = skeleton._replace(
        edge_starts=one_sample(len(pairs)),
        keys=(later << skeleton.shift) | earlier,
        neighbours=_neighbours(ends, n_vertices),
    )
    return skeleton, lambda edges: lengths[by_length[edges]]


def _neighbours(ends: Ints, n_vertices: int) -> Matrix:
    """Return the adjacency list of each vertex, as (neighbour, edge) entries sorted by neighbour.

    Transposing a matrix sorts its entries. The first transposition lists the edges at each vertex,
    and the second files those entries under their other ends.
    """
    incidence = uniform_matrix(ends, np.ones(2, Index), 2)
    incidence.entries[:, 1] = ends[:, ::-1].ravel()
    stars = transposed(incidence, n_vertices)
    stars = stars._replace(entries=np.ascontiguousarray(stars.entries[:, ::-1]))
    return transposed(stars, n_vertices)


def made_dense(skeleton: Skeleton) -> Skeleton:
    """Return a skeleton with its dense index filled in.

    Pairs are ordered by sample, then by later vertex, and then by earlier vertex.
    """
    starts = skeleton.vertex_starts
    first_vertex = starts[:-1].repeat(starts[1:] - starts[:-1])
    pair_starts = starts_of(np.arange(starts[-1]) - first_vertex)
    skeleton = skeleton._replace(
        first_pair=pair_starts[:-1] - first_vertex,
        edge_of_pair=np.full(pair_starts[-1], NO_EDGE, Index),
    )
    _number_pairs(skeleton)
    return skeleton


def vertices_of(skeleton: Skeleton, edges: Ints) -> Ints:
    """Return the two vertices of some edges, the earlier first."""
    keys = skeleton.keys.take(edges)
    mask = (1 << skeleton.shift) - 1
    return (np.array([keys, keys >> skeleton.shift]) & mask).T


def graph_cells(
    skeleton: Skeleton, lengths: Lengths, heights: Floats, edges: Ints, field: int
) -> list[Cells]:
    """Return the `Cells` of all vertices, and those of some edges, whose numbers must increase."""
    ends = vertices_of(skeleton, edges)
    edge_cells = Cells(
        with_functions(lengths(edges), ends, heights),
        ends,
        simplicial_boundary(ends[:, ::-1], field),
        edges.searchsorted(skeleton.edge_starts),
    )
    return [vertex_cells(heights)._replace(sample_starts=skeleton.vertex_starts), edge_cells]


@inline
def ends_of(skeleton: Skeleton, edge: int) -> tuple[int, int]:
    """Return the earlier and the later vertex of an edge."""
    key = skeleton.keys[edge]
    mask = (1 << skeleton.shift) - 1
    return key & mask, (key >> skeleton.shift) & mask


@inline
def edge_between(skeleton: Skeleton, a: int, b: int) -> int:
    """Return the edge between two different vertices, or NO_EDGE. `a` must have a neighbour."""
    if len(skeleton.first_pair):
        return skeleton.edge_of_pair[skeleton.first_pair[max(a, b)] + min(a, b)]
    neighbours = skeleton.neighbours
    at = neighbours.start[a]
    size = neighbours.size[a]
    while size > 1:
        half = size >> 1
        at += half * (neighbours.entries[at + half, 0] <= b)  # a branch could not be predicted
        size -= half
    return neighbours.entries[at, 1] if neighbours.entries[at, 0] == b else NO_EDGE


@kernel
def _number_pairs(skeleton: Skeleton) -> None:
    for edge in range(len(skeleton.keys)):
        a, b = ends_of(skeleton, edge)
        skeleton.edge_of_pair[skeleton.first_pair[b] + a] = edge
