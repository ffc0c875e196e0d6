"""The gradient on a dense graph, with vertex sets as bitsets."""

from typing import NamedTuple

import numpy as np

from skmorse._kernel import (
    NONE,
    Bitset,
    Floats,
    Index,
    Ints,
    inline,
    kernel,
    lowest_bit,
    n_words,
    set_bit,
)
from skmorse._rips.graph import Graph, ends_of, table_position
from skmorse._steps import Rows, blank_rows, fill_in_steps


class Vertices(NamedTuple):
    """The vertices as the sweep over the edges sees them.

    The first function needs no bitsets, since the numbering of the vertices follows it.
    """

    first_height: Floats
    heights: Floats  # [function, vertex], for the other functions, like the next two
    not_above: Bitset
    not_below: Bitset
    joined: Bitset  # [vertex]: its neighbours so far


def vertex_sets(heights: Floats) -> Vertices:
    n_vertices, n_functions = heights.shape
    others, width = np.ascontiguousarray(heights[:, 1:].T), n_words(n_vertices)
    sets = np.zeros((2, len(others), n_vertices, 8 * width), np.uint8)
    for function, values in enumerate(others):
        for side, compare in enumerate((np.less_equal, np.greater_equal)):
            bits = np.packbits(compare(values, values[:, None]), axis=1, bitorder="little")
            sets[side, function, :, : bits.shape[1]] = bits
    not_above, not_below = sets.view("<i8").astype(np.int64, copy=False)
    first_height = heights[:, 0].copy() if n_functions else np.zeros(n_vertices)
    return Vertices(
        first_height, others, not_above, not_below, np.zeros((n_vertices, width), np.int64)
    )


def dense_gradient(graph: Graph, heights: Floats) -> tuple[Ints, Ints]:
    """Return the vertex that each edge is paired with, and the critical triangles as (edge, vertex)."""
    vertices, n_edges = vertex_sets(heights), len(graph.edges)
    apexes, highest = np.empty(n_edges, Index), np.empty(len(vertices.heights), np.int64)
    buffers = np.empty((2, vertices.joined.shape[1]), np.int64)
    triangles = fill_in_steps(
        lambda triangles, first, stop: _sweep_edges(
            graph, vertices, highest, buffers[0], buffers[1], apexes, triangles, first, stop
        ),
        blank_rows(n_edges // 4 + len(heights), 2),
        n_edges,
        at_once=1 << 18,
    )
    return apexes, triangles.entries[: triangles.used[0]]


@inline
def higher(vertices: Vertices, function: int, u: int, v: int) -> int:
    return u if vertices.heights[function, u] > vertices.heights[function, v] else v


@inline
def pairing_vertex(vertices: Vertices, lune: Bitset, b: int, highest: Ints) -> int:
    """Return the first lune vertex not above a simplex, or NONE.

    The simplex is highest at `b` in the first function, and at `highest[j]` in the others.
    """
    for i in range(len(lune)):
        word = lune[i]
        for function in range(len(highest)):
            word &= vertices.not_above[function, highest[function], i]
        if word:
            vertex = i << 6 | lowest_bit(word)
            return vertex if vertices.first_height[vertex] <= vertices.first_height[b] else NONE
    return NONE


@inline
def _covering_vertex(vertices: Vertices, lune: Bitset, highest: Ints, w: int) -> int:
    """Return the first lune vertex that cones off a simplex extended by `w`; at the latest, `w`."""
    joined = vertices.joined[w]
    for i in range((w >> 6) + 1):
        word = lune[i] & joined[i]
        for function in range(len(highest)):
            word &= vertices.not_above[
                function, higher(vertices, function, highest[function], w), i
            ]
        if word:
            return min(w, i << 6 | lowest_bit(word))
    return w


@inline
def _clear_covered(vertices: Vertices, uncovered: Bitset, highest: Ints, u: int) -> None:
    """Remove the later vertices `w` for which `u` cones off the simplex extended by `w`."""
    joined = vertices.joined[u]
    for i in range(len(uncovered)):
        word = joined[i]
        for function in range(len(highest)):
            is_low = vertices.heights[function, u] <= vertices.heights[function, highest[function]]
            word &= vertices.not_below[function, u, i] | -np.int64(is_low)
        uncovered[i] &= ~word


@inline
def append_critical_cofacets(
    vertices: Vertices, lune: Bitset, uncovered: Bitset, highest: Ints, apex: int, found: Rows
) -> None:
    """Write the lune vertices that extend a simplex to a critical one in the last column of rows.

    `uncovered` starts as a copy of the lune. There must be room for a row for each of its vertices.
    """
    last = found.entries.shape[1] - 1
    for i in range(len(lune)):
        while uncovered[i]:
            w = i << 6 | lowest_bit(uncovered[i])
            uncovered[i] &= uncovered[i] - 1
            u = _covering_vertex(vertices, lune, highest, w)
            found.entries[found.used[0], last] = w
            found.used[0] += (u == w) & (w != apex)
            _clear_covered(vertices, uncovered, highest, u)


@inline
def insert_edge(graph: Graph, vertices: Vertices, edge: int, a: int, b: int) -> None:
    graph.table[table_position(a, b)] = edge
    set_bit(vertices.joined[a], b)
    set_bit(vertices.joined[b], a)


@kernel
def _sweep_edges(
    graph: Graph,
    vertices: Vertices,
    highest: Ints,
    lune: Bitset,
    uncovered: Bitset,
    apexes: Ints,
    triangles: Rows,
    first: int,
    stop: int,
) -> int:
    for edge in range(first, stop):
        n_before = triangles.used[0]
        if n_before + len(vertices.joined) > len(triangles.entries):
            return edge
        a, b = ends_of(graph, edge)
        for i in range(len(lune)):
            lune[i] = uncovered[i] = vertices.joined[a, i] & vertices.joined[b, i]
        for function in range(len(highest)):
            highest[function] = higher(vertices, function, a, b)
        apexes[edge] = apex = pairing_vertex(vertices, lune, b, highest)
        append_critical_cofacets(vertices, lune, uncovered, highest, apex, triangles)
        for row in range(n_before, triangles.used[0]):
            triangles.entries[row, 0] = edge
        insert_edge(graph, vertices, edge, a, b)
    return stop
