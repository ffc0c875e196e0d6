"""The gradient on the edges and triangles of a dense graph, with vertex sets as bitsets.

The edges are inserted by length, so the lune of the next is the intersection of two rows. A lune
vertex w is *covered* once the triangle `abw` is dealt with: as the apex's, as critical, or because
a covered vertex that is joined to w and not above the triangle *cones it off*. One subtraction
covers all that a vertex is joined to, so an edge takes a few.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.rips.bitsets import blank_sets, intersect, subtract, toggle, write_sets
from skmorse._reduction.rips.graph import Graph, ends_of, table_position
from skmorse._support.kernel import (
    NONE,
    Bitset,
    Floats,
    Index,
    Ints,
    ahead,
    choose,
    inline,
    kernel,
    prefetch_row,
)
from skmorse._support.steps import Rows, blank_rows, fill_in_steps

_BLOCK_SIZE = 32


class Vertices(NamedTuple):
    """The vertices as a sweep over the edges sees them.

    Row v of `sets` is v and its neighbours so far. For each function but the first, whose order is
    that of the vertices, `not_above[j] + v` and `not_below[j] + v` are the rows of the vertices
    that compare so with v. The rows from `spare` on are for working.
    """

    sets: Bitset
    last_level: Ints  # for each vertex, the last that is not above it in the first function
    heights: Floats  # [function, vertex], without the first function
    not_above: Ints
    not_below: Ints
    spare: int


def vertex_sets(heights: Floats, n_spare: int) -> Vertices:
    n_vertices, others = len(heights), np.ascontiguousarray(heights[:, 1:].T)
    not_above, not_below = np.arange(1, 2 * len(others) + 1).reshape(2, -1) * n_vertices
    spare = (2 * len(others) + 1) * n_vertices
    sets = blank_sets(spare + n_spare, n_vertices)
    vertex = np.arange(n_vertices)
    sets[vertex, vertex >> 6] = 1 << (vertex & 63)
    for values, low, high in zip(others, not_above, not_below, strict=True):
        write_sets(sets[low : low + n_vertices], values <= values[:, None])
        write_sets(sets[high : high + n_vertices], values >= values[:, None])
    first = heights[:, 0] if heights.shape[1] else np.zeros(n_vertices)
    return Vertices(
        sets, first.searchsorted(first, "right") - 1, others, not_above, not_below, spare
    )


class _Block(NamedTuple):
    """The rows and lists for one block of edges."""

    current: int  # the rows of all neighbours so far; those of `Vertices` lag by up to a block
    lunes: int
    uncovered: int
    empty: int
    highest: Ints
    open_edges: Ints  # rows of an edge's place in the block, and its first uncovered vertex


def dense_gradient(graph: Graph, heights: Floats) -> tuple[Ints, Ints]:
    """Return the vertex that pairs with each edge, and the critical triangles as (edge, vertex).

    If the graph has a table, it must hold the vertex that hides each edge, or NONE, and gets their
    numbers.
    """
    n_vertices, n_edges = len(heights), len(graph.edges)
    vertices = vertex_sets(heights, 2 + 2 * _BLOCK_SIZE + n_vertices)
    lunes = vertices.spare + 2
    block = _Block(
        lunes + 2 * _BLOCK_SIZE,
        lunes,
        lunes + _BLOCK_SIZE,
        vertices.spare + 1,
        np.empty((_BLOCK_SIZE, len(vertices.heights)), np.int64),
        np.empty((_BLOCK_SIZE, 2), np.int64),
    )
    apexes = np.full(n_edges, NONE, Index)
    triangles = fill_in_steps(
        lambda rows, first, stop: _sweep_edges(graph, vertices, block, apexes, rows, first, stop),
        blank_rows(2 * _BLOCK_SIZE * n_vertices, 2),
        n_edges,
        at_once=1 << 18,
    )
    return apexes, triangles.entries[: triangles.used[0]]


@inline
def higher(vertices: Vertices, function: int, u: int, v: int) -> int:
    heights = vertices.heights[function]
    return u if heights[u] > heights[v] else v


@inline
def first_not_above(
    vertices: Vertices, among: int, first: int, latest: int, highest: Ints, w: int
) -> int:
    """Return the first vertex of a set that is not above a simplex extended by `w`, or NONE.

    The set is row `among`, and starts at `first`. The simplex is highest at `latest` in the first
    function, and at `highest[j]` in the others.
    """
    for j in range(len(highest)):
        low = vertices.not_above[j] + higher(vertices, j, highest[j], w)
        first, among = intersect(vertices.sets, vertices.spare, among, low), vertices.spare
    return first if first <= vertices.last_level[max(latest, w)] else NONE


@inline
def clear_covered(vertices: Vertices, uncovered: int, highest: Ints, u: int) -> int:
    """Remove each `w` for which `u` cones off the simplex extended by `w`; return the first left.

    In the first function, `u` must be above neither the simplex nor any uncovered vertex.
    """
    covered = u
    for j in range(len(highest)):
        is_above = higher(vertices, j, u, highest[j]) == u
        allowed = choose(is_above, vertices.not_below[j] + u, u)  # row u restricts nothing further
        intersect(vertices.sets, vertices.spare, covered, allowed)
        covered = vertices.spare
    return subtract(vertices.sets, uncovered, uncovered, covered)


@inline
def join(sets: Bitset, first_row: int, a: int, b: int) -> None:
    toggle(sets, first_row + a, b)
    toggle(sets, first_row + b, a)


@inline
def _find_apex(graph: Graph, vertices: Vertices, block: _Block, edge: int, place: int) -> int:
    """Write down the lune of the next edge, and return its apex or NONE."""
    a, b = ends_of(graph, edge)
    lune, highest = block.lunes + place, block.highest[place]
    for j in range(len(highest)):
        highest[j] = higher(vertices, j, a, b)
    first = intersect(vertices.sets, lune, block.current + a, block.current + b)
    return first_not_above(vertices, lune, first, b, highest, b)


@inline
def _cover_next(
    graph: Graph, vertices: Vertices, block: _Block, edge: int, place: int, w: int, found: Rows
) -> int:
    """Cone off the triangle of an edge and `w` or record it; return the next uncovered vertex."""
    sets, spare, highest = vertices.sets, vertices.spare, block.highest[place]
    subtract(sets, spare, block.lunes + place, block.uncovered + place)
    first = intersect(sets, spare, spare, w)
    u = first_not_above(vertices, spare, first, ends_of(graph, edge)[1], highest, w)
    if u == NONE:
        found.entries[found.used[0], 0], found.entries[found.used[0], 1] = edge, w
        found.used[0] += 1
        u = w
    return clear_covered(vertices, block.uncovered + place, highest, u)


@kernel
def _sweep_edges(
    graph: Graph,
    vertices: Vertices,
    block: _Block,
    apexes: Ints,
    found: Rows,
    first: int,
    stop: int,
) -> int:
    """Cover the lune of each edge, from its apex on, with what each covered vertex is joined to.

    The steps for one edge wait for each other, so each step is taken for a block of edges, which
    the processor overlaps. Covering then sees only the edges before the block. That leaves a few
    more triangles critical, and is still a gradient.
    """
    open_edges = block.open_edges
    for start in range(first, stop, _BLOCK_SIZE):
        if found.used[0] + _BLOCK_SIZE * len(vertices.last_level) > len(found.entries):
            return start
        apex_of, n_left, n_open = apexes[start : min(stop, start + _BLOCK_SIZE)], 0, 0
        for place in range(len(apex_of)):
            if len(graph.table):
                a, b = ends_of(graph, ahead(start + place, stop))
                prefetch_row(graph.table, table_position(a, b))
                a, b = ends_of(graph, start + place)
                apex_of[place] = graph.table[table_position(a, b)]
                graph.table[table_position(a, b)] = start + place
            if apex_of[place] == NONE:
                apex_of[place] = _find_apex(graph, vertices, block, start + place, place)
                open_edges[n_left, 0] = place
                n_left += 1
            a, b = ends_of(graph, start + place)
            join(vertices.sets, block.current, a, b)
        for i in range(n_left):
            place = open_edges[i, 0]
            cover = block.empty if apex_of[place] == NONE else apex_of[place]
            w = subtract(vertices.sets, block.uncovered + place, block.lunes + place, cover)
            open_edges[n_open, 0], open_edges[n_open, 1] = place, w
            n_open += w != NONE
        while n_open:
            n_left, n_open = n_open, 0
            for i in range(n_left):
                place, w = open_edges[i, 0], open_edges[i, 1]
                w = _cover_next(graph, vertices, block, start + place, place, w, found)
                open_edges[n_open, 0], open_edges[n_open, 1] = place, w
                n_open += w != NONE
        for place in range(len(apex_of)):
            a, b = ends_of(graph, start + place)
            join(vertices.sets, 0, a, b)
    return stop
