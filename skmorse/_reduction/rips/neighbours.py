"""The gradient of `lunes` on a sparse graph, with vertex sets as lists of neighbours.

Each neighbour comes with the number of its edge, so the lune of any edge can be read off at any
time. Sets are *marks* in arrays by vertex, which hold the number of the edge at hand and so never
need clearing.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._reduction.rips.skeleton import NO_EDGE, Skeleton
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, choose, inline, kernel
from skmorse._support.steps import Rows, blank_rows, fill_in_steps


class _Marks(NamedTuple):
    """Notes by vertex on the edge at hand, `ab`. Its number in an entry means yes."""

    edge_from_a: Ints
    in_lune_of: Ints
    covered_for: Ints
    lune: Ints  # not by vertex, but a list of them


def sparse_gradient(skeleton: Skeleton, heights: Floats, tour: Ints, apexes: Ints) -> Ints:
    """Return the critical triangles, and fill in the `apexes` of edges that nothing hides.

    No edge depends on what was found for another, so they are taken vertex by vertex along a `tour`
    that keeps neighbours in the processor's cache.
    """
    n_vertices = len(heights)
    is_hidden = apexes != NONE
    marks = _Marks(*np.full((4, n_vertices + 1), NO_EDGE, Index))

    def step(found: Rows, first: int, stop: int) -> int:
        done = _tour_edges(
            skeleton.neighbours, heights, tour, is_hidden, marks, apexes, found, first, stop
        )
        if done < stop:  # the vertex that ran out of room starts afresh
            marks.covered_for[:] = NO_EDGE
        return done

    found = blank_rows(len(skeleton.keys) // 4 + n_vertices, 2)
    most_work = int(skeleton.neighbours.size.max(initial=0)) ** 2 + 1  # for one vertex
    found = fill_in_steps(step, found, n_vertices, at_once=(1 << 28) // most_work + 1)
    return found.entries[: found.used[0]]


@inline
def _not_above(heights: Floats, u: int, a: int, b: int, w: int, first_function: int) -> bool:
    """Return whether `u` is not above the simplex `abw`."""
    for j in range(first_function, heights.shape[1]):
        if heights[u, j] > max(heights[a, j], heights[b, j], heights[w, j]):
            return False
    return True


@inline
def _find_lune(neighbours: Matrix, edge: int, b: int, marks: _Marks) -> int:
    around = neighbours.entries
    size = 0
    for k in span(neighbours, b):
        vertex = around[k, 0]
        marks.lune[size] = vertex
        size += max(around[k, 1], marks.edge_from_a[vertex]) < edge
    for vertex in marks.lune[:size]:
        marks.in_lune_of[vertex] = edge
    return size


@inline
def _covering_vertex(
    neighbours: Matrix, heights: Floats, edge: int, a: int, b: int, w: int, marks: _Marks
) -> int:
    """Return a covered vertex that cones off the triangle `abw`, or else `w`."""
    around = neighbours.entries
    for k in span(neighbours, w):
        u = around[k, 0]
        is_joined = (around[k, 1] < edge) & (marks.covered_for[u] == edge)
        if is_joined and _not_above(heights, u, a, b, w, 0):
            return u
    return w


@inline
def _cover(
    neighbours: Matrix, heights: Floats, edge: int, a: int, b: int, u: int, marks: _Marks
) -> None:
    """Cover `u`, and each lune vertex `w` for which it cones off `abw`.

    In the first function, `u` must be above neither the edge nor any uncovered vertex.
    """
    around = neighbours.entries
    is_low = _not_above(heights, u, a, b, b, 1)
    marks.covered_for[u] = edge
    for k in span(neighbours, u):
        w = around[k, 0]
        covers = (around[k, 1] < edge) & (marks.in_lune_of[w] == edge)
        if not is_low:
            covers &= _not_above(heights, u, a, b, w, 1)
        marks.covered_for[w] = choose(covers, Index(edge), marks.covered_for[w])


@inline
def _cover_lune(
    neighbours: Matrix, heights: Floats, edge: int, a: int, b: int, marks: _Marks, found: Rows
) -> int:
    """Return the apex of an edge or NONE. Count its critical triangles; write those that fit."""
    lune = marks.lune[: _find_lune(neighbours, edge, b, marks)]
    apex = NONE
    for w in lune:
        if _not_above(heights, w, a, b, b, 0):
            apex = w
            _cover(neighbours, heights, edge, a, b, w, marks)
            break
    for w in lune:
        if marks.covered_for[w] == edge:
            continue
        u = _covering_vertex(neighbours, heights, edge, a, b, w, marks)
        if u == w:
            if found.used[0] < len(found.entries):
                found.entries[found.used[0], 0] = edge
                found.entries[found.used[0], 1] = w
            found.used[0] += 1
        _cover(neighbours, heights, edge, a, b, u, marks)
    return apex


@kernel
def _tour_edges(
    neighbours: Matrix,
    heights: Floats,
    tour: Ints,
    is_hidden: Flags,
    marks: _Marks,
    apexes: Ints,
    found: Rows,
    first: int,
    stop: int,
) -> int:
    around = neighbours.entries
    for step in range(first, stop):
        a = tour[step]
        n_before = found.used[0]
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = around[k, 1]
        for k in span(neighbours, a):
            b, edge = around[k, 0], around[k, 1]
            if a < b and not is_hidden[edge]:
                apexes[edge] = _cover_lune(neighbours, heights, edge, a, b, marks, found)
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = NO_EDGE
        if found.used[0] > len(found.entries):
            found.used[0] = n_before
            return step
    return stop
