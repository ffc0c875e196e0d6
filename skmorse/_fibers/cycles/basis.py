"""A valid cycle for each bar, by the standard reduction of the boundary matrix.

A column is the boundary of a cell one dimension above the degree, and its *pivot* is its last cell.
Earlier columns are added to it until no earlier one has the same pivot. It is then a cycle that is
born when its pivot enters, and that is a boundary from its own cell's time on. These are the *basis
cycles*.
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
    """A reduced boundary matrix, in which no two columns have the same pivot."""

    columns: Matrix  # the reduced columns; each that is not zero is a cycle
    owner: Ints  # for each cell: the column that has it as its pivot, or NONE


class Basis(NamedTuple):
    """The persistent homology of one degree, with a cycle for each bar that dies."""

    cells: Layer  # the cells of that degree
    boundaries: Matrix  # of the cells one dimension higher, in the order of their times
    reduced: Reduced  # the same columns after the reduction
    bars: Floats  # (birth, death), in the order of a diagram
    birth_cells: Ints  # for each bar, the cell that starts it


def basis_of(cells: Layer, boundaries: Matrix, boundary_times: Floats, essential: Ints) -> Basis:
    """Reduce the boundaries of some cells of the next dimension, which enter at given times.

    A boundary that ends no bar may be left out. `essential` are the cells whose bars never die.
    """
    reduced = reduce_columns(boundaries, len(cells.times))
    killed = np.flatnonzero(reduced.owner != NONE)
    birth_cells = np.concatenate([killed, np.sort(essential)])
    deaths = np.concatenate(
        [boundary_times[reduced.owner[killed]], np.full(len(essential), np.inf)]
    )
    bars = np.column_stack([cells.times[birth_cells], deaths])
    order = diagram_order(bars)
    return Basis(cells, boundaries, reduced, bars[order], birth_cells[order])


def reduce_columns(matrix: Matrix, n_rows: int) -> Reduced:
    """Reduce each column by the earlier ones."""
    owner = np.full(n_rows, NONE, Index)
    floors = np.zeros(len(matrix.size), np.int64)
    return Reduced(_reduced(matrix, floors, None, owner), owner)


def cells_of_column(matrix: Matrix, j: int) -> Ints:
    """Return the rows in which column j is not zero."""
    start = matrix.start[j]
    return matrix.entries[start : start + matrix.size[j], 0].astype(np.int64)


def basis_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Yield a cycle, as the numbers of its cells, for each of some rows of the diagram."""
    deaths = basis.bars[:, 1]
    dying = _dying_cycles(basis, [row for row in rows if deaths[row] < np.inf])
    essential = _essential_cycles(basis, [row for row in rows if deaths[row] == np.inf])
    for row in rows:
        yield next(dying if deaths[row] < np.inf else essential)


def _dying_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Yield a cycle for each of some bars that die.

    The boundary that ends a bar is reduced only until all its cells are present at the bar's birth.
    Where times are tied, that gives a smaller cycle than reducing it in full.
    """
    boundaries = select_columns(basis.boundaries, basis.reduced.owner[basis.birth_cells[rows]])
    floors = basis.cells.times.searchsorted(basis.bars[rows, 0], "right")
    cycles = _reduced(boundaries, floors, basis.reduced.columns, basis.reduced.owner)
    for j in range(len(rows)):
        yield cells_of_column(cycles, j)


def _essential_cycles(basis: Basis, rows: list[int]) -> Iterator[Ints]:
    """Yield a cycle for each of some bars that never die.

    Here the boundaries of the degree's own cells are reduced. Each column also has an extra row for
    its own cell, before the rows of the facets, which records what has been added to it. When its
    boundary has vanished, only that record is left. It is a cycle, and its pivot is the column's
    own cell.
    """
    n_cells = len(basis.cells.times)
    cells = np.flatnonzero(basis.reduced.owner == NONE)
    facets = basis.cells.facets[cells] + n_cells
    columns, owner = reduce_columns(boundary_of(np.column_stack([cells, facets])), facets.max() + 1)
    for j in owner[basis.birth_cells[rows]]:
        yield cells_of_column(columns, j)


def _reduced(matrix: Matrix, floors: Ints, by: Matrix | None, owner: Ints) -> Matrix:
    """Return the columns, each reduced until its pivot has no owner or is below `floors[j]`.

    The columns that are added are those of `by`, or if that is None, the earlier results. A column
    that ends with a new pivot is entered in `owner`.
    """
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
    """Reduce a range of columns into `result`. Return the first that has no room, or `stop`."""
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
