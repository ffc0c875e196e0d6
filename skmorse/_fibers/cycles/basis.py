"""A first cycle for each bar, by reducing boundaries.

The *pivot* of a column is its last cell. Each filling is reduced by earlier ones until its pivot is
that of no other. It is then a cycle that is born with its pivot and bounds from the filling's time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.layers import Layer, boundary_of, diagram_order
from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    pivot,
    store,
    working_column,
)
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, select_columns
from skmorse._support.kernel import NONE, Floats, Index, Ints, kernel
from skmorse._support.steps import fill_in_steps


class Reduced(NamedTuple):
    columns: Matrix
    owner: Ints  # for each cell: the column that has it as its pivot, or NONE


class Basis(NamedTuple):
    """The cells of one degree, the reduced fillings, and the bars in the order of a diagram."""

    cells: Layer
    fillings: Matrix
    reduced: Reduced
    bars: Floats
    birth_cells: Ints


def basis_of(cells: Layer, fillings: Matrix, filling_times: Floats, lasting: Ints) -> Basis:
    """`lasting` are the cells whose bars never die. Fillings that kill nothing may be left out."""
    reduced = reduce_columns(fillings, len(cells.times))
    killed = np.flatnonzero(reduced.owner != NONE)
    birth_cells = np.concatenate([killed, np.sort(lasting)])
    deaths = np.concatenate([filling_times[reduced.owner[killed]], np.full(len(lasting), np.inf)])
    bars = np.column_stack([cells.times[birth_cells], deaths])
    order = diagram_order(bars)
    return Basis(cells, fillings, reduced, bars[order], birth_cells[order])


def reduce_columns(matrix: Matrix, n_rows: int) -> Reduced:
    owner = np.full(n_rows, NONE, Index)
    floors = np.zeros(len(matrix.size), np.int64)
    return Reduced(_reduced(matrix, floors, None, owner), owner)


def cells_of_column(matrix: Matrix, j: int) -> Ints:
    start = matrix.start[j]
    return matrix.entries[start : start + matrix.size[j], 0].astype(np.int64)


def plain_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Yield the cells of a cycle for each of some bars."""
    deaths = basis.bars[:, 1]
    dying = _dying_cycles(basis, [row for row in rows if deaths[row] < np.inf])
    lasting = _lasting_cycles(basis, [row for row in rows if deaths[row] == np.inf])
    for row in rows:
        yield next(dying if deaths[row] < np.inf else lasting)


def _dying_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Reduce each bar's filling only until it is there at the birth. With ties, that is tighter."""
    fillings = select_columns(basis.fillings, basis.reduced.owner[basis.birth_cells[rows]])
    floors = basis.cells.times.searchsorted(basis.bars[rows, 0], "right")
    cycles = _reduced(fillings, floors, basis.reduced.columns, basis.reduced.owner)
    for j in range(len(rows)):
        yield cells_of_column(cycles, j)


def _lasting_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Reduce the boundaries of the cells themselves, and record which were added up.

    The record is in extra rows, one for each cell, before those of the facets. So when a boundary
    has vanished, its pivot is its own cell, and the column is a cycle.
    """
    n_cells = len(basis.cells.times)
    cells = np.flatnonzero(basis.reduced.owner == NONE)
    facets = basis.cells.facets[cells] + n_cells
    columns, owner = reduce_columns(boundary_of(np.column_stack([cells, facets])), facets.max() + 1)
    for j in owner[basis.birth_cells[rows]]:
        yield cells_of_column(columns, j)


def _reduced(matrix: Matrix, floors: Ints, by: Matrix | None, owner: Ints) -> Matrix:
    """Reduce each column until its pivot is free or below its floor. None is by each other."""
    column = working_column(len(owner), 2)

    def step(result: Matrix, first: int, stop: int) -> int:
        others = result if by is None else by
        return _reduce(matrix, floors, others, owner, column, result, first, stop)

    n_columns = len(matrix.size)
    return fill_in_steps(step, blank_matrix(n_columns, 2 * int(matrix.size.sum())), n_columns)


@kernel
def _reduce(
    matrix: Matrix,
    floors: Ints,
    others: Matrix,
    owner: Ints,
    column: WorkingColumn,
    result: Matrix,
    first: int,
    stop: int,
) -> int:
    for j in range(first, stop):
        add_column(column, matrix, j, 1)
        row = pivot(column)
        while row >= floors[j] and owner[row] != NONE:
            add_column(column, others, owner[row], 1)
            row = pivot(column)
        if not store(column, result, j, 1):
            return j
        if row >= floors[j]:
            owner[row] = j
    return stop
