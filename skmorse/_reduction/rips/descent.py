"""The critical simplices of every dimension, for H2 and above.

The simplices whose last edge is `ab` correspond to the cliques in the lune of that edge. A
depth-first search, the *descent*, visits them by adding ever earlier lune vertices to the edge. At
each simplex it decides which cofacets are critical, by covering the vertices that could be added
next, as `lunes` does for an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reduction.rips.bitsets import assign, first_member, intersect, subtract, toggle
from skmorse._reduction.rips.skeleton import Skeleton, ends_of
from skmorse._reduction.rips.vertices import (
    Vertices,
    blank_vertices,
    clear_covered,
    first_not_above,
    higher,
    join,
    start_sample,
)
from skmorse._support.kernel import NONE, Flags, Floats, Ints, inline, kernel
from skmorse._support.steps import Rows, blank_rows, fill_in_steps

_VISITS_AT_ONCE = 1 << 21


class _Descent(NamedTuple):
    """The stack of the search through the simplices of one edge.

    Each array has an entry for each depth. The simplex at depth d is the edge and d lune vertices.
    """

    # the row of `Vertices.sets` with the lune vertices that can extend the simplex. They are joined
    # to all of it, and are earlier than its own lune vertices.
    lune: Ints
    unvisited: Ints  # the row with those of them that the search has not yet added
    highest: Ints  # [depth, other function]: the simplex's highest vertex in that function
    latest: Ints  # its latest vertex, which is the highest in the first function
    added: Ints  # the lune vertex that was added at this depth, by its number in the batch


def critical_simplices(
    skeleton: Skeleton, heights: Floats, is_searched: Flags, max_degree: int
) -> Ints:
    """Return the critical simplices, up to dimension `max_degree + 1`, of the searched edges.

    A row has the last edge of a simplex and then its lune vertices, padded with NONE. The rows are
    sorted by edge.
    """
    most = int(np.diff(skeleton.vertex_starts).max(initial=0))
    vertices = blank_vertices(most, heights.shape[1], 2 + 2 * max_degree)
    lunes = vertices.spare + 2 + np.arange(max_degree)
    descent = _Descent(
        lunes,
        lunes + max_degree,
        np.empty((max_degree, len(vertices.heights)), np.int64),
        np.empty(max_degree, np.int64),
        np.empty(max_degree, np.int64),
    )

    def step(found: Rows, first: int, stop: int) -> int:
        return _search_edges(skeleton, heights, is_searched, vertices, descent, found, first, stop)

    visits_per_edge = sum(math.comb(most, size) for size in range(max_degree))
    at_once = max(_VISITS_AT_ONCE // visits_per_edge, most, 1)
    found = blank_rows(len(skeleton.keys) + most, max_degree + 1)
    found = fill_in_steps(step, found, len(skeleton.keys), at_once)
    return found.entries[: found.used[0]]


@inline
def _append(descent: _Descent, depth: int, edge: int, vertex: int, found: Rows) -> None:
    """Append to `found` the simplex at `depth`, with one more vertex unless that is NONE."""
    row = found.entries[found.used[0]]
    last = len(descent.added)
    row[0] = edge
    for level in range(1, last):
        row[level] = descent.added[level] if level <= depth else NONE
    row[last] = vertex
    found.used[0] += 1


@inline
def _visit(
    vertices: Vertices, descent: _Descent, depth: int, edge: int, first_vertex: int, found: Rows
) -> None:
    """Append the critical cofacets of the current simplex, and itself if it is a critical edge."""
    sets = vertices.sets
    uncovered = vertices.spare + 1
    lune = descent.lune[depth]
    latest = descent.latest[depth]
    highest = descent.highest[depth]
    assign(sets, descent.unvisited[depth], lune)
    w = assign(sets, uncovered, lune)
    apex = first_not_above(vertices, lune, w, latest, highest, latest)
    if depth == 0 and apex == NONE:
        _append(descent, depth, edge, apex, found)
    while w != NONE:
        first = intersect(sets, vertices.spare, lune, w)
        u = first_not_above(vertices, vertices.spare, first, latest, highest, w)
        if u == w and w != apex:
            _append(descent, depth, edge, first_vertex + w, found)
        w = clear_covered(vertices, uncovered, highest, u)


@inline
def _descend(vertices: Vertices, descent: _Descent, depth: int, first_vertex: int) -> bool:
    """Extend the simplex at `depth` by an unvisited lune vertex. Return False if there is none."""
    sets = vertices.sets
    unvisited = descent.unvisited[depth]
    w = first_member(sets, unvisited)
    if w == NONE:
        return False
    next_lune = descent.lune[depth + 1]
    subtract(sets, next_lune, descent.lune[depth], unvisited)
    intersect(sets, next_lune, next_lune, w)
    toggle(sets, unvisited, w)
    for j in range(descent.highest.shape[1]):
        descent.highest[depth + 1, j] = higher(vertices, j, descent.highest[depth, j], w)
    descent.latest[depth + 1] = max(descent.latest[depth], w)
    descent.added[depth + 1] = first_vertex + w
    return True


@inline
def _search_edge(
    vertices: Vertices, descent: _Descent, edge: int, a: int, b: int, first_vertex: int, found: Rows
) -> bool:
    """Append the critical simplices of the edge `ab`. If they do not all fit, return False.

    `found` is then left as it was.
    """
    intersect(vertices.sets, descent.lune[0], a, b)
    for j in range(descent.highest.shape[1]):
        descent.highest[0, j] = higher(vertices, j, a, b)
    descent.latest[0] = b
    n_before = found.used[0]
    depth = 0
    while True:
        if found.used[0] + len(vertices.last_not_above) > len(found.entries):
            found.used[0] = n_before
            return False
        _visit(vertices, descent, depth, edge, first_vertex, found)
        depth = min(depth, len(descent.added) - 2)
        while depth >= 0 and not _descend(vertices, descent, depth, first_vertex):
            depth -= 1
        if depth < 0:
            return True
        depth += 1


@kernel
def _search_edges(
    skeleton: Skeleton,
    heights: Floats,
    is_searched: Flags,
    vertices: Vertices,
    descent: _Descent,
    found: Rows,
    first: int,
    stop: int,
) -> int:
    """Insert a range of edges, and search those that are asked for. Return where room ran out."""
    sample = 0
    for edge in range(first, stop):
        while skeleton.edge_starts[sample + 1] <= edge:
            sample += 1
        first_vertex = skeleton.vertex_starts[sample]
        if edge == skeleton.edge_starts[sample]:
            start_sample(vertices, heights[first_vertex : skeleton.vertex_starts[sample + 1]])
        a, b = ends_of(skeleton, edge)
        a -= first_vertex
        b -= first_vertex
        if is_searched[edge] and not _search_edge(
            vertices, descent, edge, a, b, first_vertex, found
        ):
            return edge
        join(vertices.sets, 0, a, b)
    return stop
