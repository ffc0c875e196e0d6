"""The Morse matching on the edges and triangles of a sparse graph, from adjacency lists.

The rule is that of `lunes`, which also explains *covered*. Each entry of an adjacency list has the
number of its edge, so the lune of any edge can be found at any time, with no need to insert the
edges in order.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._reduction.rips.skeleton import NO_EDGE, Skeleton
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, choose, inline, kernel
from skmorse._support.steps import Rows, blank_rows, fill_in_steps


class _Marks(NamedTuple):
    """The working arrays for the current edge `ab`.

    A set of vertices is an array by vertex, in which its members are marked with the number of the
    current edge. So it need not be cleared for the next edge.
    """

    edge_from_a: Ints  # for each vertex, the number of its edge to a, or NO_EDGE
    in_lune_of: Ints  # marks the vertices of the lune
    covered_for: Ints  # marks the covered vertices
    lune: Ints  # the vertices of the lune again, as a list


def sparse_matching(
    skeleton: Skeleton, heights: Floats, visiting_order: Ints, apexes: Ints
) -> Ints:
    """Find the apex of each edge, and return the critical triangles as rows (last edge, vertex).

    `apexes` is filled in as by `lunes.dense_matching`. Edges are independent of each other, so they
    are taken vertex by vertex, in a `visiting_order` that keeps neighbours in the processor's
    cache.
    """
    n_vertices = len(heights)
    is_dominated = apexes != NONE
    marks = _Marks(*np.full((4, n_vertices + 1), NO_EDGE, Index))

    def step(found: Rows, first: int, stop: int) -> int:
        done = _match_edges(
            skeleton.neighbours,
            heights,
            visiting_order,
            is_dominated,
            marks,
            apexes,
            found,
            first,
            stop,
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
    """Return whether `u` is not above the simplex `abw`, from `first_function` on."""
    for j in range(first_function, heights.shape[1]):
        if heights[u, j] > max(heights[a, j], heights[b, j], heights[w, j]):
            return False
    return True


@inline
def _find_lune(neighbours: Matrix, edge: int, b: int, marks: _Marks) -> int:
    """List and mark the lune of an edge, and return its size. `edge_from_a` must be filled in."""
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
    """Mark as covered `u`, and each lune vertex w whose triangle `abw` it cones off.

    The first function is not checked. There, `u` must be above none of the triangles that are still
    uncovered.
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
    """Return the apex of an edge, or NONE, and append its critical triangles to `found`.

    Those that do not fit are still counted in `found.used`, which tells the caller so.
    """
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
def _match_edges(
    neighbours: Matrix,
    heights: Floats,
    visiting_order: Ints,
    is_dominated: Flags,
    marks: _Marks,
    apexes: Ints,
    found: Rows,
    first: int,
    stop: int,
) -> int:
    """Match the edges from a range of vertices to later ones. Return where room ran out."""
    around = neighbours.entries
    for step in range(first, stop):
        a = visiting_order[step]
        n_before = found.used[0]
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = around[k, 1]
        for k in span(neighbours, a):
            b, edge = around[k, 0], around[k, 1]
            if a < b and not is_dominated[edge]:
                apexes[edge] = _cover_lune(neighbours, heights, edge, a, b, marks, found)
        for k in span(neighbours, a):
            marks.edge_from_a[around[k, 0]] = NO_EDGE
        if found.used[0] > len(found.entries):
            found.used[0] = n_before
            return step
    return stop
