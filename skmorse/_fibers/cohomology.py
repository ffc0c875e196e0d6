"""Any degree along a line, by reducing the coboundary.

A *column* is the coboundary of a cell, and its *rows* are the cofacets, numbered so that the
earliest is last: that one is its *pivot*. Columns are taken from the latest cell back. One whose
pivot is free is paired with it as it is, and most are. Cells that have killed one of the dimension
below are known to reduce to zero, and are skipped (*clearing*).
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.sweep import Sweep
from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    add_entry,
    cancelling_factor,
    clear,
    pivot,
    pivot_coefficient,
    product,
    store,
    working_column,
)
from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._support.kernel import (
    NONE,
    Index,
    Ints,
    ahead,
    fill,
    inline,
    prefetch_row,
)

_NO_ROW = 0  # of the cofacets that never enter; as a pivot, that of a zero column


class Reduction(NamedTuple):
    """The state of the reduction. Columns that it has changed are in a matrix, by their pivot."""

    row: Ints  # of each cofacet
    owner: Ints  # for each row: the cell whose column has it as its pivot, or NONE
    leading: Ints  # and that column's coefficient there
    column: WorkingColumn


def blank_reduction(n_cells: int, field: int) -> Reduction:
    n_rows = n_cells + 1
    row, owner, leading = np.empty((3, n_rows), Index)
    return Reduction(row, owner, leading, working_column(n_rows, field))


@inline
def _number_rows(
    incidence: SampleIncidence, dimension: int, sweep: Sweep, state: Reduction
) -> None:
    first = incidence.first[dimension + 1]
    cofacets = sweep.order[first : incidence.first[dimension + 2]]
    rows = state.row[first:]
    n_rows = sweep.n_entering[dimension + 1]
    for place in range(len(cofacets)):
        rows[cofacets[place]] = max(n_rows - place, _NO_ROW)


@inline
def _list_uncleared(incidence: SampleIncidence, dimension: int, sweep: Sweep, cells: Ints) -> int:
    """List the cells of a dimension that enter and kill nothing, and return their number."""
    first = incidence.first[dimension]
    n_cells = 0
    for place in range(sweep.n_entering[dimension]):
        cells[n_cells] = first + sweep.order[first + place]
        n_cells += (dimension == 0) | (sweep.killed[first + place] == NONE)  # without a branch
    return n_cells


@inline
def _first_pivot(coboundary: Matrix, cell: int, row_of: Ints) -> tuple[int, int]:
    """Return the pivot of a column as it is, and its coefficient, by comparing both as one word."""
    best = _NO_ROW
    for k in span(coboundary, cell):
        best = max(best, (row_of[coboundary.entries[k, 0]] << 32) | coboundary.entries[k, 1])
    return best >> 32, best & 0xFFFFFFFF


@inline
def _add_coboundary(coboundary: Matrix, cell: int, factor: int, state: Reduction) -> None:
    for k in span(coboundary, cell):
        coefficient = product(coboundary.entries[k, 1], factor, state.column.field)
        add_entry(state.column, state.row[coboundary.entries[k, 0]], coefficient)


@inline
def _reduce_column(
    coboundary: Matrix, cell: int, row: int, state: Reduction, changed: Matrix
) -> int:
    """Reduce a column whose pivot `row` is taken, as the working one, and return its last pivot."""
    column = state.column
    _add_coboundary(coboundary, cell, 1, state)
    while row > _NO_ROW and state.owner[row] != NONE:
        factor = cancelling_factor(state.leading[row], column.field)
        factor = product(pivot_coefficient(column, row), factor, column.field)
        if changed.size[row]:
            add_column(column, changed, row, factor)
        else:
            _add_coboundary(coboundary, state.owner[row], factor, state)
        row = pivot(column)
    return max(row, _NO_ROW)


@inline
def pair_with_cofacets(
    incidence: SampleIncidence, dimension: int, sweep: Sweep, state: Reduction, changed: Matrix
) -> int:
    """Pair the cells of a dimension. Return how many are lasting, or NONE if room runs out."""
    coboundary = incidence.coboundary
    n_rows = sweep.n_entering[dimension + 1]
    cells = sweep.lists[0]
    rows = sweep.lists[1]
    coefficients = sweep.lists[2]
    _number_rows(incidence, dimension, sweep, state)
    n_cells = _list_uncleared(incidence, dimension, sweep, cells)
    for i in range(n_cells):
        prefetch_row(coboundary.entries, coboundary.start[cells[ahead(i, n_cells)]])
        rows[i], coefficients[i] = _first_pivot(coboundary, cells[i], state.row)

    fill(state.owner[: n_rows + 1], NONE)
    fill(changed.size[: n_rows + 1], 0)
    changed.used[0] = 0
    n_lasting = 0
    for i in range(n_cells - 1, -1, -1):
        cell = cells[i]
        row = rows[i]
        leading = coefficients[i]
        if state.owner[row] != NONE:
            row = _reduce_column(coboundary, cell, row, state, changed)
            leading = pivot_coefficient(state.column, row)
            if row == _NO_ROW:
                clear(state.column)
            elif not store(state.column, changed, row, 1):
                return NONE
        if row == _NO_ROW:
            sweep.lasting[n_lasting] = cell
            n_lasting += 1
        else:
            state.owner[row] = cell
            state.leading[row] = leading

    killed = sweep.killed[incidence.first[dimension + 1] :]
    for place in range(n_rows):
        killed[place] = state.owner[n_rows - place]
    return n_lasting
