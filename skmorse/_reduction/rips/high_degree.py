"""The same gradient in every dimension, for H2 and above.

The simplices of an edge are the cliques in its lune. A *descent* visits them depth first, adding
ever earlier lune vertices, and at each covers what could be added next, as `lunes` does. The
gradient is not stored: to *trace* the flow, the partner of each simplex on the way is found again.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.cancel import prune_top
from skmorse._reduction.algebra.chains import Cells, Chains, facets_of, vertex_cells, with_functions
from skmorse._reduction.algebra.flow import Flow, morse_boundary
from skmorse._reduction.algebra.matrix import (
    Matrix,
    select_columns,
    simplicial_boundary,
    uniform_matrix,
)
from skmorse._reduction.rips.bitsets import intersect, subtract, toggle
from skmorse._reduction.rips.graph import Graph, Lengths, ends_of, table_position, vertices_of
from skmorse._reduction.rips.lunes import (
    Vertices,
    clear_covered,
    first_not_above,
    higher,
    join,
    vertex_sets,
)
from skmorse._support.kernel import NONE, Floats, Index, Ints, inline, kernel
from skmorse._support.limits import require_memory
from skmorse._support.steps import Rows, blank_rows, fill_in_steps

_VISITS_AT_ONCE = 1 << 21
_BYTES_PER_FACET = 60


class _Descent(NamedTuple):
    """The state of the search through the simplices of one edge, with an entry for each depth."""

    lune: Ints  # the row of the lune vertices that can extend the simplex, all before its own
    unvisited: Ints  # the row of those that the search has not yet added
    highest: Ints
    latest: Ints
    added: Ints


def high_degree_chains(
    graph: Graph, lengths: Lengths, heights: Floats, max_degree: int, field: int
) -> Chains:
    """Return the critical simplices up to dimension `max_degree`, and those needed one above."""
    cells = [vertex_cells(heights)]
    for d, (edges, simplices) in enumerate(_critical_simplices(graph, heights, max_degree), 1):
        grades = with_functions(lengths(edges), simplices, heights)
        if d == 1:
            boundary = simplicial_boundary(simplices[:, ::-1], field)
        else:
            flow, boundary = _trace(graph, heights, cells[-1].vertices, simplices, field)
            if d > max_degree:
                kept = prune_top(cells, flow, boundary, grades, field)
                grades, simplices = grades[kept], simplices[kept]
                boundary = select_columns(boundary, kept)
            boundary = morse_boundary(flow, boundary, field)
        cells.append(Cells(grades, simplices, boundary))
    return Chains(tuple(cells), field)


def _critical_simplices(graph: Graph, heights: Floats, max_degree: int) -> list[tuple[Ints, Ints]]:
    """Return, for each dimension from 1 on, the last edge and the vertices of each."""
    vertices, n_edges = vertex_sets(heights, 2 + 2 * max_degree), len(graph.edges)
    lunes = vertices.spare + 2 + np.arange(max_degree)
    descent = _Descent(
        lunes,
        lunes + max_degree,
        np.empty((max_degree, len(vertices.heights)), np.int64),
        np.empty(max_degree, np.int64),
        np.empty(max_degree, np.int64),
    )
    visits_per_edge = sum(math.comb(len(heights), size) for size in range(max_degree))
    rows = fill_in_steps(
        lambda rows, first, stop: _search_edges(graph, vertices, descent, rows, first, stop),
        blank_rows(n_edges + len(heights), max_degree + 1),
        n_edges,
        at_once=_VISITS_AT_ONCE // visits_per_edge + 1,
    )
    found = rows.entries[: rows.used[0]]
    n_in_lune = (found[:, 1:] != NONE).sum(axis=1)
    result = []
    for size in range(max_degree + 1):
        chosen = found[n_in_lune == size]
        lune = np.sort(chosen[:, 1:], axis=1)[:, max_degree - size :]
        simplices = np.column_stack([vertices_of(graph, chosen[:, 0]), lune]).astype(Index)
        result.append((chosen[:, 0], np.sort(simplices, axis=1)))
    return result


def _trace(
    graph: Graph, heights: Floats, critical: Ints, cofacets: Ints, field: int
) -> tuple[Flow, Matrix]:
    """Return the flow on the simplices that `cofacets` reach, and their boundary in those."""
    width = critical.shape[1]
    _require_room(len(critical) + len(cofacets), width)
    binomials = np.array(
        [[math.comb(vertex, i + 1) for vertex in range(len(heights))] for i in range(width)],
        np.int64,
    ).reshape(width, -1)

    def keys_of(simplices: Ints) -> Ints:
        return sum(binomials[i].take(simplices[..., i]) for i in range(width))  # type: ignore[return-value]

    known = np.empty(0, np.int64)
    rounds: list[tuple[Ints, Ints, Ints]] = []
    frontier = np.concatenate([critical, facets_of(cofacets).reshape(-1, width)])
    while len(frontier) or not rounds:
        keys, firsts = np.unique(keys_of(frontier), return_index=True)
        is_new = np.append(known, NONE)[known.searchsorted(keys)] != keys
        known, frontier = (
            np.sort(np.append(known, keys[is_new]), kind="stable"),
            frontier[firsts[is_new]],
        )
        last_edges, apexes = np.empty((2, len(frontier)), Index)
        _find_partners(graph.table, heights, frontier, last_edges, apexes)
        rounds.append((frontier, last_edges, apexes))
        frontier = _other_facets(frontier[apexes != NONE], apexes[apexes != NONE])[0].reshape(
            -1, width
        )
        _require_room(len(known), width)

    simplices, last_edges, apexes = map(np.concatenate, zip(*rounds, strict=True))
    # A step leads to an earlier edge, or swaps a lune vertex for an earlier one.
    order = np.argsort(last_edges * np.int64(width * len(heights)) + simplices.sum(axis=1))
    simplices, apexes = simplices[order], apexes[order]
    row_by_key = np.argsort(keys_of(simplices))

    def rows_of(simplices: Ints) -> Ints:
        return row_by_key[known.searchsorted(keys_of(simplices))]

    is_paired = apexes != NONE
    facets, signs = _other_facets(simplices[is_paired], apexes[is_paired])
    steps = uniform_matrix(rows_of(facets), signs, field)
    size = (is_paired * width).astype(Index)
    steps = steps._replace(start=np.cumsum(size, dtype=np.int64) - size, size=size)
    numbers = np.full(len(simplices), NONE, Index)
    numbers[rows_of(critical)] = np.arange(len(critical))
    return Flow(steps, numbers), simplicial_boundary(rows_of(facets_of(cofacets)), field)


def _require_room(n_simplices: int, width: int) -> None:
    require_memory(
        float(n_simplices) * (width + 1) * (_BYTES_PER_FACET + 4 * width),
        f"Following the gradient through {n_simplices:,} simplices",
        "Use fewer points, a smaller max_scale or a lower degree.",
    )


def _other_facets(simplices: Ints, apexes: Ints) -> tuple[Ints, Ints]:
    """Return the chain that each simplex flows to through its cone, as simplices and signs."""
    width = simplices.shape[1]
    place = (simplices < apexes[:, None]).sum(axis=1, keepdims=True)
    dropped = np.arange(width) + (np.arange(width) >= place)
    cones = np.sort(np.column_stack([simplices, apexes]), axis=1)
    signs = 2 * ((dropped + place) & 1) - 1
    return facets_of(cones)[np.arange(len(cones))[:, None], dropped], signs


@inline
def _append(descent: _Descent, depth: int, edge: int, w: int, found: Rows) -> None:
    row, last = found.used[0], len(descent.added)
    found.entries[row, 0], found.entries[row, last] = edge, w
    for level in range(1, last):
        found.entries[row, level] = descent.added[level] if level <= depth else NONE
    found.used[0] += 1


@inline
def _visit(vertices: Vertices, descent: _Descent, depth: int, edge: int, found: Rows) -> None:
    """Append the critical cofacets of the current simplex, and itself if it is a critical edge."""
    sets, spare, uncovered = vertices.sets, vertices.spare, vertices.spare + 1
    lune, latest, highest = descent.lune[depth], descent.latest[depth], descent.highest[depth]
    intersect(sets, descent.unvisited[depth], lune, lune)
    w = intersect(sets, uncovered, lune, lune)
    apex = first_not_above(vertices, lune, w, latest, highest, latest)
    if depth == 0 and apex == NONE:
        _append(descent, depth, edge, apex, found)
    while w != NONE:
        u = first_not_above(vertices, spare, intersect(sets, spare, lune, w), latest, highest, w)
        if u == w and w != apex:
            _append(descent, depth, edge, w, found)
        w = clear_covered(vertices, uncovered, highest, u)


@inline
def _descend(vertices: Vertices, descent: _Descent, depth: int) -> bool:
    """Extend the simplex at `depth` by its next lune vertex, if one is left."""
    sets, unvisited, below = vertices.sets, descent.unvisited[depth], descent.lune[depth + 1]
    w = intersect(sets, unvisited, unvisited, unvisited)
    if w == NONE:
        return False
    subtract(sets, below, descent.lune[depth], unvisited)
    intersect(sets, below, below, w)
    toggle(sets, unvisited, w)
    for j in range(descent.highest.shape[1]):
        descent.highest[depth + 1, j] = higher(vertices, j, descent.highest[depth, j], w)
    descent.latest[depth + 1], descent.added[depth + 1] = max(descent.latest[depth], w), w
    return True


@kernel
def _search_edges(
    graph: Graph, vertices: Vertices, descent: _Descent, found: Rows, first: int, stop: int
) -> int:
    """Append a row for each critical simplex: its last edge, then lune vertices or NONE."""
    for edge in range(first, stop):
        a, b = ends_of(graph, edge)
        intersect(vertices.sets, descent.lune[0], a, b)
        for j in range(descent.highest.shape[1]):
            descent.highest[0, j] = higher(vertices, j, a, b)
        descent.latest[0], depth, n_before = b, 0, found.used[0]
        while depth >= 0:
            if found.used[0] + len(vertices.last_level) > len(found.entries):
                found.used[0] = n_before
                return edge
            _visit(vertices, descent, depth, edge, found)
            depth = min(depth, len(descent.added) - 2)
            while depth >= 0 and not _descend(vertices, descent, depth):
                depth -= 1
            depth += depth >= 0
        join(vertices.sets, 0, a, b)
        graph.table[table_position(a, b)] = edge
    return stop


@inline
def _cones_off(table: Ints, heights: Floats, simplex: Ints, last_edge: int, u: int) -> bool:
    for vertex in simplex:
        if table[table_position(u, vertex)] > last_edge:
            return False
    for j in range(heights.shape[1]):
        top = -np.inf
        for vertex in simplex:
            top = max(top, heights[vertex, j])
        if heights[u, j] > top:
            return False
    return True


@kernel
def _find_partners(
    table: Ints, heights: Floats, simplices: Ints, last_edges: Ints, apexes: Ints
) -> None:
    """Find the last edge of each simplex, and the vertex that the gradient adds to it, or NONE."""
    for row in range(len(simplices)):
        simplex, last_edge, a, b = simplices[row], NONE, 0, 0
        for j in range(len(simplex)):
            for i in range(j):
                edge = table[table_position(simplex[i], simplex[j])]
                if edge > last_edge:
                    last_edge, a, b = edge, simplex[i], simplex[j]
        stop = len(heights)
        for vertex in simplex:
            if vertex != a and vertex != b:
                stop = min(stop, vertex)
        last_edges[row], apexes[row] = last_edge, NONE
        for u in range(stop):
            if u != a and u != b and _cones_off(table, heights, simplex, last_edge, u):
                apexes[row] = u
                break
