"""The Morse complex for H0 and H1, from the matching on edges and triangles.

The Morse boundary of a critical triangle is found by replacing each paired edge in its boundary by
its *detour*, the two other sides of the triangle that it is paired with, until only critical edges
are left. That is the flow of `algebra.flow`. Few edges are ever *reached* in this way, and only
those get a row in the flow.
"""

import numpy as np

from skmorse._reduction.algebra.cancel import prune_top
from skmorse._reduction.algebra.chains import Cells, Chains, with_functions
from skmorse._reduction.algebra.flow import Flow, morse_boundary
from skmorse._reduction.algebra.matrix import (
    Matrix,
    append_entry,
    blank_matrix,
    select_columns,
)
from skmorse._reduction.rips.skeleton import (
    Lengths,
    Skeleton,
    edge_between,
    ends_of,
    graph_cells,
    vertices_of,
)
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel


def low_degree_chains(
    skeleton: Skeleton, lengths: Lengths, heights: Floats, apexes: Ints, triangles: Ints, field: int
) -> Chains:
    """Return the Morse complex of the critical vertices, edges, and triangles that H1 needs.

    `apexes` has the apex of each edge, or NONE if it is critical. A row of `triangles` is a
    critical triangle, as its last edge and its third vertex.
    """
    is_critical = apexes == NONE
    cells = graph_cells(skeleton, lengths, heights, np.flatnonzero(is_critical), field)

    triangles = triangles.take(np.argsort(triangles[:, 0], kind="stable"), axis=0)
    last_edges, lune_vertices = triangles.T
    flow, boundary = _edge_flow(skeleton, apexes, is_critical, triangles, field)
    corners = np.column_stack([vertices_of(skeleton, last_edges), lune_vertices])
    grades = with_functions(lengths(last_edges), corners, heights)
    kept = prune_top(cells, flow, boundary, grades, field)
    boundary = morse_boundary(flow, select_columns(boundary, kept), field)
    starts = last_edges[kept].searchsorted(skeleton.edge_starts)
    return Chains((*cells, Cells(grades[kept], corners[kept], boundary, starts)), field)


def _edge_flow(
    skeleton: Skeleton, apexes: Ints, reached: Flags, triangles: Ints, field: int
) -> tuple[Flow, Matrix]:
    """Return the flow on the reached edges, and the boundary of the triangles in its rows.

    `reached` must mark the critical edges, and is changed.
    """
    _mark_reached(skeleton, apexes, triangles, reached)
    rows = np.flatnonzero(reached)
    flow = Flow(blank_matrix(len(rows), 2 * len(rows)), np.empty(len(rows), Index))
    boundary = blank_matrix(len(triangles), 3 * len(triangles))
    row_of = np.empty(len(apexes), Index)
    _write_flow(skeleton, apexes, triangles, rows, row_of, field, flow, boundary)
    return flow, boundary


@inline
def _mark_sides(skeleton: Skeleton, edge: int, vertex: int, reached: Flags) -> None:
    """Mark the two edges from the ends of an edge to a vertex."""
    a, b = ends_of(skeleton, edge)
    reached[edge_between(skeleton, a, vertex)] = True
    reached[edge_between(skeleton, b, vertex)] = True


@kernel
def _mark_reached(skeleton: Skeleton, apexes: Ints, triangles: Ints, reached: Flags) -> None:
    """Mark the edges of the triangles, and all that their detours lead to."""
    for j in range(len(triangles)):
        reached[triangles[j, 0]] = True
        _mark_sides(skeleton, triangles[j, 0], triangles[j, 1], reached)
    for edge in range(len(apexes) - 1, -1, -1):
        if reached[edge] and apexes[edge] != NONE:
            _mark_sides(skeleton, edge, apexes[edge], reached)


@inline
def _append_detour(
    skeleton: Skeleton, edge: int, vertex: int, row_of: Ints, field: int, matrix: Matrix, j: int
) -> None:
    """Append to column j the two edges from one end of an edge to the other through a vertex."""
    a, b = ends_of(skeleton, edge)
    from_a = row_of[edge_between(skeleton, a, vertex)]
    to_b = row_of[edge_between(skeleton, b, vertex)]
    append_entry(matrix, j, from_a, 1 if a < vertex else field - 1)
    append_entry(matrix, j, to_b, 1 if vertex < b else field - 1)


@kernel
def _write_flow(
    skeleton: Skeleton,
    apexes: Ints,
    triangles: Ints,
    rows: Ints,
    row_of: Ints,
    field: int,
    flow: Flow,
    boundary: Matrix,
) -> None:
    """Fill in `flow` and `boundary`. `rows` lists the reached edges; `row_of` gets its inverse."""
    n_critical = 0
    for row in range(len(rows)):
        edge = rows[row]
        row_of[edge] = row
        if apexes[edge] == NONE:
            flow.critical[row] = n_critical
            n_critical += 1
        else:
            flow.critical[row] = NONE
            _append_detour(skeleton, edge, apexes[edge], row_of, field, flow.steps, row)
    for j in range(len(triangles)):
        edge = triangles[j, 0]
        _append_detour(skeleton, edge, triangles[j, 1], row_of, field, boundary, j)
        append_entry(boundary, j, row_of[edge], field - 1)
