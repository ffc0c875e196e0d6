"""Cancelling every pair of incident cells of equal grade, which leaves the fewest cells.

Cells are sorted by grade, so the facets of a cell's own grade come last in its boundary. While the
last is paired already, it is replaced by its *step*, the chain that it flows to. If a free one
turns up, the two are paired, and what is left of the boundary is that facet's step. If none does,
the cell stays critical.
"""

from itertools import pairwise

import numpy as np

from skmorse._algebra.chains import Cells, Chains, chosen_cells, edge_ends, subcomplex
from skmorse._algebra.column import (
    WorkingColumn,
    add_column,
    cancelling_factor,
    clear,
    pivot,
    store,
    take,
    working_column,
)
from skmorse._algebra.flow import Flow, morse_boundary, still_flow
from skmorse._algebra.matrix import Matrix, blank_matrix, packed, select_columns, span
from skmorse._algebra.prune import descending_forest, needed_relations
from skmorse._algebra.sorting import lexicographic_order
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel
from skmorse._support.steps import fill_in_steps


def reduce_chains(
    chains: Chains, max_degree: int | None, orders: list[Ints] | None = None
) -> Chains:
    """Return a small complex with the same homology at every grade, up to `max_degree`.

    `orders[d]` is the order in which cells of dimension d and equal grade are paired; the order of
    a gradient's coreductions makes its pairs cancel at no cost.
    """
    if max_degree is not None:
        # One dimension more than the homology needs tells cheaply which top cells are needless.
        chains = Chains(chains.cells[: max_degree + 3], chains.field)
    if orders is None:
        by_grade = [lexicographic_order(cells.grades) for cells in chains.cells]
    else:
        by_grade = [
            order[lexicographic_order(cells.grades.take(order, axis=0))]
            for cells, order in zip(chains.cells, orders, strict=False)
        ]
    cells, field = subcomplex(chains, by_grade).cells, chains.field

    paired = [np.zeros(len(of_dimension.grades), bool) for of_dimension in cells]
    steps = {
        d: _pair_cells(cells[d - 1], cells[d], paired[d - 1], paired[d], field)
        for d in range(len(cells) - 1, 0, -1)
    }
    result: list[Cells] = []
    for d in range(len(cells) if max_degree is None else min(len(cells), max_degree + 2)):
        critical = np.flatnonzero(~paired[d])
        boundary = select_columns(cells[d].boundary, critical)
        if d == 0:
            boundary = packed(boundary)
        else:
            number = np.where(paired[d - 1], NONE, np.cumsum(~paired[d - 1]) - 1)
            flow = Flow(steps.pop(d), number.astype(Index))
            if d - 1 == max_degree:
                grades = cells[d].grades.take(critical, axis=0)
                kept = prune_top(result, flow, boundary, grades, field)
                critical, boundary = critical[kept], select_columns(boundary, kept)
            boundary = morse_boundary(flow, boundary, field)
        result.append(chosen_cells(cells[d], critical, boundary))
    return Chains(tuple(result), field)


def count_equal_grades(chains: Chains) -> int:
    """Return how many cells have the grade of one in their boundary, so that both could go."""
    return sum(
        _count_equal_grades(cells.boundary, cells.grades, facets.grades)
        for facets, cells in pairwise(chains.cells)
    )


def prune_top(
    below: list[Cells], flow: Flow | None, boundary: Matrix, grades: Floats, field: int
) -> Ints:
    """Return which of the cells that would follow the critical cells `below` are needed."""
    generators, forest = below[-1], None
    if len(below) == 2 and (ends := edge_ends(generators.boundary, field)) is not None:
        forest = descending_forest(ends, generators.grades, below[0].grades)
    if flow is None:
        flow = still_flow(len(generators.grades))
    return needed_relations(flow, generators.grades, boundary, grades, field, forest)


def _pair_cells(
    facets: Cells, cells: Cells, facet_paired: Flags, cell_paired: Flags, field: int
) -> Matrix:
    """Pair cells with facets of their grade, and return the chain to which each facet flows."""
    column = working_column(len(facets.grades), field)
    return fill_in_steps(
        lambda steps, first, stop: _pair(
            cells.boundary,
            cells.grades,
            facets.grades,
            cell_paired,
            facet_paired,
            column,
            steps,
            first,
            stop,
        ),
        blank_matrix(len(facets.grades), len(facets.grades)),
        len(cells.grades),
    )


@inline
def same_grade(grades: Floats, i: int, others: Floats, j: int) -> bool:
    result = True
    for axis in range(grades.shape[1]):
        result &= grades[i, axis] == others[j, axis]
    return result


@kernel
def _count_equal_grades(boundary: Matrix, grades: Floats, facet_grades: Floats) -> int:
    count = 0
    for cell in range(len(grades)):
        meets_own = False
        for k in span(boundary, cell):
            meets_own |= same_grade(grades, cell, facet_grades, boundary.entries[k, 0])
        count += meets_own
    return count


@kernel
def _pair(
    boundary: Matrix,
    grades: Floats,
    facet_grades: Floats,
    cell_paired: Flags,
    facet_paired: Flags,
    column: WorkingColumn,
    steps: Matrix,
    first: int,
    stop: int,
) -> int:
    for cell in range(first, stop):
        if cell_paired[cell]:
            continue
        add_column(column, boundary, cell, 1)
        while True:
            facet = pivot(column)
            if facet == NONE or not same_grade(grades, cell, facet_grades, facet):
                break
            coefficient = take(column, facet)
            if facet_paired[facet]:
                add_column(column, steps, facet, coefficient)
            elif store(column, steps, facet, cancelling_factor(coefficient, column.field)):
                cell_paired[cell] = facet_paired[facet] = True
            else:
                return cell
        clear(column)
    return stop
