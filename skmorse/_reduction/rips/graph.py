"""The edges of a Rips filtration in order of length, from a distance matrix or from close pairs.

An edge's *number* is its place in that order. To sort them quickly, each is one integer *key*: the
leading bits of its length, then its two vertices. The exponent gets only the bits for a *window*
around a typical length, which leaves more for the digits. Lengths outside it tie.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, transposed, uniform_matrix
from skmorse._reduction.algebra.sorting import increasing_order, inverse_permutation
from skmorse._support.kernel import Floats, Index, Ints, inline, kernel

NO_EDGE = np.iinfo(Index).max

_WINDOW_BITS = 52 + 5  # of a float: all its digits, and 32 powers of two
_BELOW_TYPICAL = 22 << 52


class Graph(NamedTuple):
    """Edge e, from a to b > a, has `b << shift | a` in the low bits of `edges[e]`.

    The edge between two vertices is in `table`, by the lower triangle of the adjacency matrix; or,
    if that is empty, among the `neighbours` of either: (vertex, edge) pairs, by vertex.
    """

    edges: Ints
    shift: int
    table: Ints
    neighbours: Matrix


Lengths = Callable[[Ints], Floats]
"""Gives the lengths of edges by their numbers."""


def dense_graph(
    distances: Floats, order: Ints, reach: Floats, table: Ints
) -> tuple[Graph, Lengths]:
    """Return the edges no longer than the `reach` of their later vertex. Vertex i is `order[i]`.

    The gradient fills in the `table`, which has an entry for each pair.
    """
    n_vertices = len(order)
    n_pairs, shift = n_vertices * (n_vertices - 1) // 2, n_vertices.bit_length()
    edges = np.empty(n_pairs + 1, np.int64)
    bits, limits = distances.view(np.int64), (reach + 0.0).view(np.int64)
    some = bits[:1][(distances[:1] > 0) & (distances[:1] < np.inf)]
    window = int(np.sort(some)[len(some) // 2]) - _BELOW_TYPICAL if len(some) else 0
    n_edges = _pack_edges(bits, order, limits, max(window, 0), shift, edges)
    edges = edges[:n_edges]
    edges.sort()
    graph = Graph(edges, shift, table, blank_matrix(0))

    def lengths(numbers: Ints) -> Floats:
        a, b = vertices_of(graph, numbers).T
        return distances[order[b], order[a]]

    # The vertices took the place of the last bits of each length, so settle the near ties.
    tied = np.empty(n_edges + 1, Index)
    tied = tied[: _find_near_ties(edges, 2 * shift, tied)]
    if len(tied):
        edges[tied] = edges[tied[np.argsort(lengths(tied), kind="stable")]]
    return graph, lengths


def sparse_graph(pairs: Ints, lengths: Floats, order: Ints) -> tuple[Graph, Lengths]:
    """Return the graph of some pairs of points. Vertex i is point `order[i]`."""
    n_vertices, by_length = len(order), increasing_order(lengths)
    ends = inverse_permutation(order.astype(Index)).take(pairs.take(by_length, axis=0))
    a, b = np.minimum(*ends.T).astype(np.int64), np.maximum(*ends.T).astype(np.int64)
    shift = n_vertices.bit_length()

    # Transposing sorts: first (edge, other end) under each vertex, then those under the other end.
    incidence = uniform_matrix(ends, np.ones(2, Index), 2)
    incidence.entries[:, 1] = ends[:, ::-1].ravel()
    stars = transposed(incidence, n_vertices)
    stars = stars._replace(entries=np.ascontiguousarray(stars.entries[:, ::-1]))
    graph = Graph(b << shift | a, shift, np.empty(0, Index), transposed(stars, n_vertices))
    return graph, lambda numbers: lengths[by_length[numbers]]


def vertices_of(graph: Graph, numbers: Ints) -> Ints:
    """Return the two vertices of some edges, the earlier first."""
    keys = graph.edges.take(numbers)
    return (np.array([keys, keys >> graph.shift]) & (1 << graph.shift) - 1).T


@inline
def ends_of(graph: Graph, edge: int) -> tuple[int, int]:
    key, mask = graph.edges[edge], (1 << graph.shift) - 1
    return key & mask, key >> graph.shift & mask


@inline
def table_position(a: int, b: int) -> int:
    later = max(a, b)
    return (later * (later - 1) >> 1) + min(a, b)


@inline
def edge_between(graph: Graph, a: int, b: int) -> int:
    """Return the number of an edge that exists."""
    if len(graph.table):
        return graph.table[table_position(a, b)]
    at, size = graph.neighbours.start[a], graph.neighbours.size[a]
    while size > 1:
        half = size >> 1
        at += half * (graph.neighbours.entries[at + half, 0] <= b)
        size -= half
    return graph.neighbours.entries[at, 1]


@kernel
def _pack_edges(
    distances: Ints, order: Ints, reach: Ints, window: int, shift: int, edges: Ints
) -> int:
    """Write keys that sort like the lengths, whose bits, as integers, have the same order."""
    n_edges, leading_bits = 0, -1 << 2 * shift
    for b in range(len(order)):
        row, limit = distances[order[b]], reach[b]
        for a in range(b):
            length = row[order[a]]
            digits = min(max(length, window) - window, (1 << _WINDOW_BITS) - 1) << 63 - _WINDOW_BITS
            edges[n_edges] = digits & leading_bits | b << shift | a
            n_edges += length <= limit
    return n_edges


@kernel
def _find_near_ties(edges: Ints, n_low_bits: int, tied: Ints) -> int:
    n_tied, last = 0, -1
    for edge in range(len(edges) - 1):
        if (edges[edge] ^ edges[edge + 1]) >> n_low_bits == 0:
            tied[n_tied] = edge
            n_tied += last != edge
            tied[n_tied] = last = edge + 1
            n_tied += 1
    return n_tied
