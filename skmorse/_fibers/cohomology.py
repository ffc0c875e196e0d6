"""Persistence pairs of any degree along a line, by reducing the coboundary matrix.

A *column* is the coboundary of a cell. Its *rows* are the cofacets, numbered so that the earliest
has the highest number, and its *pivot* is its highest row. Columns are taken from the latest cell
back. A column whose pivot no other has is paired with that row as it is, which holds for most. Only
creators get a column: those of the other cells are known to reduce to zero (*clearing*).
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.levels import Levels
from skmorse._fibers.sweep import Sweep, add_endless_bar, set_bar, sort_cells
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
    choose,
    fill,
    inline,
    prefetch_row,
)

_NO_ROW = 0  # the row of all cofacets that never enter, and the pivot of a zero column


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
def _first_pivot(coboundary: Matrix, cell: int, row_of: Ints) -> tuple[int, int]:
    """Return the pivot of a cell's coboundary before any reduction, and its coefficient there.

    Both are compared as one word. Most columns are short, and reading four entries at a time makes
    the end of the loop predictable.
    """
    best = _NO_ROW
    start = coboundary.start[cell]
    last = start + coboundary.size[cell] - 1
    for first in range(start, last + 1, 4):
        for i in range(4):
            k = min(first + i, last)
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
    """Reduce the coboundary of a cell until its pivot has no owner, and return that pivot.

    `row` is its first pivot. The reduced column is left in the working column.
    """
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
def _reduce_creators(coboundary: Matrix, sweep: Sweep, state: Reduction, changed: Matrix) -> int:
    """Find the owner of each row. Return how many creators own none, or NONE if room runs out.

    Those creators are listed in `sweep.spare.births`.
    """
    cells = sweep.creators
    n_cells = sweep.n_creators[0]
    endless, rows, coefficients = sweep.spare
    for i in range(n_cells):
        prefetch_row(coboundary.entries, coboundary.start[cells[ahead(i, n_cells)]])
        rows[i], coefficients[i] = _first_pivot(coboundary, cells[i], state.row)

    changed.used[0] = 0
    n_endless = 0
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
            endless[n_endless] = cell
            n_endless += 1
        else:
            state.owner[row] = cell
            state.leading[row] = leading
    return n_endless


@inline
def pair_with_cofacets(
    incidence: SampleIncidence,
    dimension: int,
    levels: Levels,
    never: int,
    sweep: Sweep,
    state: Reduction,
    changed: Matrix,
) -> int:
    """Pair the creators of a dimension. Return the number of bars, or NONE if room runs out."""
    cofacets = sweep.order
    n_rows = sort_cells(incidence, dimension + 1, levels, never, cofacets)
    for place in range(incidence.first[dimension + 2] - incidence.first[dimension + 1]):
        state.row[cofacets[place]] = max(n_rows - place, _NO_ROW)
    fill(state.owner[: n_rows + 1], NONE)
    fill(changed.size[: n_rows + 1], 0)
    n_endless = _reduce_creators(incidence.coboundary, sweep, state, changed)
    if n_endless == NONE:
        return NONE

    level = levels.of_cell
    n_bars = 0
    n_creators = 0
    for place in range(n_rows):
        prefetch_row(level, state.owner[n_rows - ahead(place, n_rows)])
        cofacet = cofacets[place]
        owner = state.owner[n_rows - place]
        birth = choose(owner == NONE, cofacet, owner)
        set_bar(sweep.bars, n_bars, birth, cofacet, level[birth])
        n_bars += level[birth] != level[cofacet]  # without a branch
        sweep.creators[n_creators] = cofacet
        n_creators += owner == NONE
    sweep.n_creators[0] = n_creators
    for cell in sweep.spare.births[:n_endless]:
        n_bars = add_endless_bar(sweep.bars, n_bars, cell, level)
    return n_bars
