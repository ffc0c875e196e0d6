"""Cancelling every pair of incident cells of equal grade, which leaves the fewest cells.

To *cancel* a cell with one of its facets is to remove both, and to replace that facet in every
other boundary by the rest of the cell's boundary: the facet's *step*. The homology stays the same.

Cells are sorted by grade, so the facets of a cell's own grade come last in its boundary. While the
last one is paired already, it is replaced by its step. If an unpaired one turns up, the cell is
paired with it. If none does, the cell stays: it is *critical*.
"""

from itertools import pairwise

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, chosen_cells, subcomplex
from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    cancelling_factor,
    clear,
    pivot,
    store,
    take,
    working_column,
)
from skmorse._reduction.algebra.flow import Flow, morse_boundary, still_flow
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, select_columns, span
from skmorse._reduction.algebra.prune import descending_forest, needed_relations
from skmorse._reduction.algebra.sorting import inverse_permutation, lexicographic_order
from skmorse._reduction.algebra.unions import chosen_samples, union_of
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel
from skmorse._support.steps import fill_in_steps


def reduce_chains(
    chains: Chains, max_degree: int | None, orders: list[Ints] | None = None
) -> Chains:
    """Return a small complex with the same homology at every grade, up to `max_degree`.

    `orders[d]` is the order in which cells of dimension d and equal grade are paired, sample after
    sample. The order of a matching's coreductions makes its pairs cancel at no cost.
    """
    if max_degree is not None:
        # One dimension more than the homology needs tells cheaply which top cells are needless.
        chains = Chains(chains.cells[: max_degree + 3], chains.field)
    cells = _sorted_by_grade(chains, orders).cells
    field = chains.field
    paired = [np.zeros(len(of_dimension.grades), bool) for of_dimension in cells]
    steps = {}
    for d in range(len(cells) - 1, 0, -1):
        steps[d] = _pair_cells(cells[d - 1], cells[d], paired[d - 1], paired[d], field)

    vertices = np.flatnonzero(~paired[0])
    result = [chosen_cells(cells[0], vertices, blank_matrix(len(vertices)))]
    n_dimensions = len(cells) if max_degree is None else min(len(cells), max_degree + 2)
    for d in range(1, n_dimensions):
        critical = np.flatnonzero(~paired[d])
        boundary = select_columns(cells[d].boundary, critical)
        number = np.where(paired[d - 1], NONE, np.cumsum(~paired[d - 1]) - 1)
        flow = Flow(steps.pop(d), number.astype(Index))
        if d - 1 == max_degree:
            grades = cells[d].grades.take(critical, axis=0)
            kept = prune_top(result, flow, boundary, grades, field)
            critical = critical[kept]
            boundary = select_columns(boundary, kept)
        result.append(chosen_cells(cells[d], critical, morse_boundary(flow, boundary, field)))
    return Chains(tuple(result), field)


def reduce_where(chains: Chains, is_chosen: Flags, max_degree: int | None) -> Chains:
    """Reduce some samples of a union, and leave the others as they are."""
    if not is_chosen.any():
        return chains
    if is_chosen.all():
        return reduce_chains(chains, max_degree)
    chosen = np.flatnonzero(is_chosen)
    others = np.flatnonzero(~is_chosen)
    reduced = reduce_chains(chosen_samples(chains, chosen), max_degree)
    both = union_of([reduced, chosen_samples(chains, others)])
    return chosen_samples(both, inverse_permutation(np.concatenate([chosen, others])))


def count_equal_grades(chains: Chains) -> Ints:
    """Return, for each sample, how many cells have a facet of their own grade."""
    counts = np.zeros(chains.n_samples, np.int64)
    for facets, cells in pairwise(chains.cells):
        _count_equal_grades(cells.boundary, cells.grades, facets.grades, cells.starts, counts)
    return counts


def prune_top(
    below: list[Cells], flow: Flow | None, boundary: Matrix, grades: Floats, field: int
) -> Ints:
    """Return the cells of the top dimension that the homology one dimension down needs.

    They have the given `boundary` and `grades`. `below` are the critical cells of the lower
    dimensions, and `flow` takes the rows of the boundary to those. None says that the rows are
    those cells.
    """
    generators = below[-1]
    forest = None
    if len(below) == 2:
        forest = descending_forest(generators, below[0])
    if flow is None:
        flow = still_flow(len(generators.grades))
    return needed_relations(flow, generators, boundary, grades, field, forest)


def _sorted_by_grade(chains: Chains, orders: list[Ints] | None) -> Chains:
    by_grade = []
    for d, cells in enumerate(chains.cells):
        if orders is None:
            by_grade.append(lexicographic_order(cells.grades, cells.starts))
        else:
            grades = cells.grades.take(orders[d], axis=0)
            by_grade.append(orders[d][lexicographic_order(grades, cells.starts)])
    return subcomplex(chains, by_grade, [cells.starts for cells in chains.cells])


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
def _count_equal_grades(
    boundary: Matrix, grades: Floats, facet_grades: Floats, starts: Ints, counts: Ints
) -> None:
    for sample in range(len(counts)):
        for cell in range(starts[sample], starts[sample + 1]):
            meets_own = False
            for k in span(boundary, cell):
                meets_own |= same_grade(grades, cell, facet_grades, boundary.entries[k, 0])
            if meets_own:
                counts[sample] += 1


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
                cell_paired[cell] = True
                facet_paired[facet] = True
            else:
                return cell
        clear(column)
    return stop
