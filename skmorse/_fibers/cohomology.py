"""Any degree along a line, by reducing the coboundary.

A *column* is the coboundary of a cell, and its *rows* are the cofacets, numbered so that the
earliest is last: that one is its *pivot*. Columns are taken from the latest cell back. One whose
pivot is free is paired with it as it is, and most are. Cells that have killed one of the dimension
below are known to reduce to zero, and are skipped (*clearing*).
"""

from typing import NamedTuple

import numpy as np

from skmorse._algebra.column import (
    WorkingColumn,
    add_column,
    cancelling_factor,
    clear,
    pivot,
    pivot_coefficient,
    product,
    store,
    working_column,
)
from skmorse._algebra.matrix import Matrix
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.sweep import Sweep
from skmorse._support.kernel import LOOKAHEAD, NONE, Index, Ints, choose, fill, inline, prefetch_row

_NO_ROW = 0  # of the cofacets that never enter; as a pivot, that of a zero column


class Coboundary(NamedTuple):
    """The state of the reduction. Its reduced columns, by pivot, are a matrix of their own."""

    row: Ints  # of each cofacet
    first_pivot: Ints  # of each cell, as an entry
    leading: Ints  # for a row, the coefficient there of the column that has it as its pivot
    column: WorkingColumn


def blank_coboundary(incidence: Incidence) -> Coboundary:
    n_cells = len(incidence.grades)
    return Coboundary(
        np.empty(n_cells, Index),
        np.zeros(n_cells, np.int64),
        np.empty(n_cells + 1, Index),
        working_column(n_cells + 1, incidence.field),
    )


@inline
def _entry(row: int, coefficient: int) -> int:
    """Return one number for both, which compares as the row does."""
    return row << 32 | coefficient


@inline
def _row_and_coefficient(entry: int) -> tuple[int, int]:
    return entry >> 32, entry & 0xFFFFFFFF


@inline
def _load(
    incidence: Incidence, dimension: int, sweep: Sweep, state: Coboundary, columns: Matrix
) -> None:
    """Copy a coboundary with its rows in the line's order, and find each cell's first pivot.

    It is one pass without branches. The copy of an entry keeps its position.
    """
    first, first_cofacet = incidence.first[dimension], incidence.first[dimension + 1]
    cofacets, n_rows = sweep.order[first_cofacet:], sweep.n_entering[dimension + 1]
    row_of_cofacet = state.row[first_cofacet : incidence.first[dimension + 2]]
    for place in range(len(row_of_cofacet)):
        row_of_cofacet[cofacets[place]] = max(n_rows - place, _NO_ROW)
    if first == first_cofacet:
        return
    start, size, entries, _ = incidence.coboundary
    best, previous, stop = 0, NONE, start[first_cofacet - 1] + size[first_cofacet - 1]
    for k in range(start[first], stop):
        cell, row, coefficient = incidence.entry_cells[k], state.row[entries[k, 0]], entries[k, 1]
        columns.entries[k, 0], columns.entries[k, 1] = row, coefficient
        best = max(_entry(row, coefficient), choose(cell == previous, best, 0))
        state.first_pivot[cell], previous = best, cell
    columns.used[0] = stop


@inline
def _list_uncleared(incidence: Incidence, dimension: int, sweep: Sweep, cells: Ints) -> int:
    """List the cells of a dimension that enter and kill nothing, and return their number."""
    first, n_cells = incidence.first[dimension], 0
    for place in range(sweep.n_entering[dimension]):
        cells[n_cells] = first + sweep.order[first + place]
        n_cells += (dimension == 0) | (sweep.killed[first + place] == NONE)
    return n_cells


@inline
def _reduce_column(row: int, state: Coboundary, columns: Matrix) -> int:
    """Add reduced columns to the working one, whose pivot is `row`, and return its last pivot."""
    column = state.column
    while row > _NO_ROW and columns.size[row]:
        factor = cancelling_factor(state.leading[row], column.field)
        add_column(
            column, columns, row, product(pivot_coefficient(column, row), factor, column.field)
        )
        row = pivot(column)
    return row


@inline
def pair_with_cofacets(
    incidence: Incidence, dimension: int, sweep: Sweep, state: Coboundary, columns: Matrix
) -> int:
    """Pair the cells of a dimension; return the number of lasting ones, or NONE if room runs out.

    `columns` gets, for each row, the column with that pivot.
    """
    _load(incidence, dimension, sweep, state, columns)
    cells, n_rows = sweep.lists[0], sweep.n_entering[dimension + 1]
    killed = sweep.killed[incidence.first[dimension + 1] :]
    fill(killed[:n_rows], NONE)
    fill(columns.size[: n_rows + 1], 0)
    start, size, n_lasting = incidence.coboundary.start, incidence.coboundary.size, 0
    unreduced = Matrix(start, size, columns.entries, columns.used)

    for i in range(_list_uncleared(incidence, dimension, sweep, cells) - 1, -1, -1):
        coming = cells[max(i - LOOKAHEAD, 0)]
        prefetch_row(columns.entries, start[coming])
        prefetch_row(
            columns.entries, columns.start[_row_and_coefficient(state.first_pivot[coming])[0]]
        )

        cell = cells[i]
        row, leading = _row_and_coefficient(state.first_pivot[cell])
        if columns.size[row] == 0:
            columns.start[row], columns.size[row] = (
                start[cell],
                choose(row == _NO_ROW, 0, size[cell]),
            )
        else:
            add_column(state.column, unreduced, cell, 1)
            row = _reduce_column(row, state, columns)
            if row <= _NO_ROW:
                clear(state.column)
            else:
                leading = pivot_coefficient(state.column, row)
                if not store(state.column, columns, row, 1):
                    return NONE
        if row > _NO_ROW:
            killed[n_rows - row], state.leading[row] = cell, leading
        else:
            sweep.lasting[n_lasting] = cell
            n_lasting += 1
    return n_lasting
