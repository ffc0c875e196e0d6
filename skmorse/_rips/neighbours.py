"""The gradient on a sparse graph, with vertex sets as lists of neighbours."""

from typing import NamedTuple

import numpy as np

from skmorse._algebra.matrix import Matrix, span
from skmorse._kernel import NONE, Floats, Index, Ints, inline, kernel
from skmorse._rips.graph import NO_EDGE, Graph
from skmorse._steps import Rows, blank_rows, fill_in_steps


class _Marks(NamedTuple):
    edge_from_a: Ints  # by vertex
    in_lune_of: Ints  # by vertex, the last edge whose lune had it
    covered_for: (
        Ints  # by vertex, the last edge for which it was known to give no critical triangle
    )
    lune: Ints


def sparse_gradient(graph: Graph, heights: Floats, tour: Ints) -> tuple[Ints, Ints]:
    """Return what `lunes.dense_gradient` does.

    No edge depends on what was found for another, so they are taken vertex by vertex along a `tour`
    that keeps neighbours in the processor's cache.
    """
    n_vertices = len(heights)
    apexes = np.empty(len(graph.edges), Index)
    marks = _Marks(*np.full((4, n_vertices), NO_EDGE, Index))
    triangles = fill_in_steps(
        lambda triangles, first, stop: _tour_edges(
            graph.neighbours, heights, tour, marks, apexes, triangles, first, stop
        ),
        blank_rows(len(graph.edges) // 4 + n_vertices, 2),
        n_vertices,
        at_once=1 << 9,
    )
    return apexes, triangles.entries[: triangles.used[0]]


@inline
def _not_above(heights: Floats, u: int, a: int, b: int, w: int, first_function: int) -> bool:
    """Return whether `u` is not above the simplex `abw`."""
    for j in range(first_function, heights.shape[1]):
        if heights[u, j] > max(heights[a, j], heights[b, j], heights[w, j]):
            return False
    return True


@inline
def _find_lune(neighbours: Matrix, edge: int, b: int, marks: _Marks) -> int:
    size, around = 0, neighbours.entries
    for k in span(neighbours, b):
        vertex = np.uint32(around[k, 0])
        marks.lune[np.uint64(size)] = vertex
        size += max(around[k, 1], marks.edge_from_a[vertex]) < edge
    for vertex in marks.lune[:size]:
        marks.in_lune_of[vertex], marks.covered_for[vertex] = edge, NONE
    return size


@inline
def _covering_vertex(
    neighbours: Matrix, heights: Floats, edge: int, a: int, b: int, w: int, marks: _Marks
) -> int:
    around = neighbours.entries
    for k in span(neighbours, w):
        u = around[k, 0] + 0
        if u > w:
            break
        if (around[k, 1] < edge) & (marks.in_lune_of[u] == edge) and _not_above(
            heights, u, a, b, w, 1
        ):
            return u
    return w


@inline
def _mark_covered(
    neighbours: Matrix, heights: Floats, edge: int, a: int, b: int, u: int, marks: _Marks
) -> None:
    around, is_low = neighbours.entries, _not_above(heights, u, a, b, b, 1)
    for k in span(neighbours, u):
        w = np.uint32(around[k, 0])
        covers = around[k, 1] < edge
        if not is_low:
            covers &= _not_above(heights, u, a, b, w + 0, 1)
        marks.covered_for[w] = edge if covers else marks.covered_for[w]


@kernel
def _tour_edges(
    neighbours: Matrix,
    heights: Floats,
    tour: Ints,
    marks: _Marks,
    apexes: Ints,
    triangles: Rows,
    first: int,
    stop: int,
) -> int:
    for step in range(first, stop):
        a, n_found = tour[step] + 0, triangles.used[0]
        around = neighbours.entries
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = around[k, 1]
        for k in span(neighbours, a):
            b, edge = around[k, 0] + 0, around[k, 1] + 0
            if b < a:
                continue
            lune, apex = marks.lune[: _find_lune(neighbours, edge, b, marks)], NONE
            for w in lune:
                if _not_above(heights, w + 0, a, b, b, 0):
                    apex = w + 0
                    break
            apexes[edge] = apex
            for w in lune:
                if marks.covered_for[w] == edge:
                    continue
                u = w + 0
                if w != lune[0]:
                    u = _covering_vertex(neighbours, heights, edge, a, b, w + 0, marks)
                if u == w and w != apex:
                    if n_found < len(triangles.entries):
                        triangles.entries[n_found, 0], triangles.entries[n_found, 1] = edge, w
                    n_found += 1
                _mark_covered(neighbours, heights, edge, a, b, u, marks)
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = NO_EDGE
        if n_found > len(triangles.entries):
            return step
        triangles.used[0] = n_found
    return stop
