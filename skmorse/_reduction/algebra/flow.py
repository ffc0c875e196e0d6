"""The Morse boundary: the boundary between critical cells that a Morse matching induces.

A cell that is paired with a cofacet is replaced by the rest of that cofacet's boundary: its *step*.
Stepping until only critical cells are left gives the cell's *limit*. Steps lead to earlier cells,
so the limits are found in order, each once, and only for the cells that some boundary leads to.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    add_entry,
    store,
    working_column,
)
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, packed, select_columns, span
from skmorse._support.kernel import (
    LOOKAHEAD,
    NONE,
    Flags,
    Index,
    Ints,
    choose,
    inline,
    kernel,
    prefetch_row,
)
from skmorse._support.steps import fill_in_steps

_CACHED_ROWS = 1 << 17  # up to which the limits stay in the processor's cache by themselves


class Flow(NamedTuple):
    """One step of the flow on the cells of one dimension: the rows of a boundary matrix.

    Row r is the critical cell number `critical[r]`, or, where that is NONE, flows to the chain
    `steps[r]` of earlier rows. A cell that is paired with one of its facets flows to zero.
    """

    steps: Matrix
    critical: Ints


def still_flow(n_cells: int) -> Flow:
    """Return the flow of the empty matching, under which every cell is critical."""
    return Flow(blank_matrix(n_cells), np.arange(n_cells, dtype=Index))


def morse_boundary(flow: Flow, boundary: Matrix, field: int) -> Matrix:
    """Return the chains of critical cells to which the columns of `boundary` flow, packed."""
    n_rows = len(flow.critical)
    n_columns = len(boundary.size)
    reached = np.zeros(n_rows, bool)
    _mark_reached(flow.steps, boundary, reached)
    last_critical = int(flow.critical.max(initial=0))
    column = working_column(last_critical + 1, field)
    n_to_follow = int(reached.sum()) + n_columns
    limits = fill_in_steps(
        lambda limits, first, stop: _follow(flow, boundary, reached, column, limits, first, stop),
        blank_matrix(n_rows + n_columns, capacity=8 * n_to_follow),
        n_rows + n_columns,
    )
    return packed(select_columns(limits, slice(n_rows, None)))


@inline
def add_image(column: WorkingColumn, chains: Matrix, j: int, images: Matrix) -> None:
    """Add the image of chain j under the map that sends row r to `images[r]`."""
    for k in span(chains, j):
        row = chains.entries[k, 0]
        coefficient = chains.entries[k, 1]
        add_column(column, images, row, coefficient)


@inline
def prefetch_image(chains: Matrix, j: int, images: Matrix) -> None:
    """Start loading, in two stages, what `add_image` will read for the chains that follow j."""
    last = len(chains.size) - 1
    for k in span(chains, min(j + LOOKAHEAD // 2, last)):
        prefetch_row(images.start, chains.entries[k, 0])
        prefetch_row(images.size, chains.entries[k, 0])
    for k in span(chains, min(j + LOOKAHEAD // 4, last)):
        prefetch_row(images.entries, images.start[chains.entries[k, 0]])


@inline
def _mark_rows(matrix: Matrix, j: int, marked: Flags) -> None:
    for k in span(matrix, j):
        marked[matrix.entries[k, 0]] = True


@kernel
def _mark_reached(steps: Matrix, boundary: Matrix, reached: Flags) -> None:
    for j in range(len(boundary.size)):
        _mark_rows(boundary, j, reached)
    for row in range(len(reached) - 1, -1, -1):
        if reached[row]:
            _mark_rows(steps, row, reached)


@inline
def share_image(chains: Matrix, j: int, images: Matrix, target: int) -> bool:
    """Set column `target` of `images` to the image of chain j, if that needs no arithmetic.

    That is so if the image is zero, or another column as it is, whose entries are then shared.
    Return whether it was set.
    """
    n_terms = 0
    row = target  # whose column is still zero, and so serves if there is no term
    coefficient = 1
    for k in span(chains, j):
        is_term = images.size[chains.entries[k, 0]] > 0
        row = choose(is_term, chains.entries[k, 0], row)
        coefficient = choose(is_term, chains.entries[k, 1], coefficient)
        n_terms += is_term  # without a branch
    if n_terms > 1 or coefficient != 1:
        return False
    images.start[target] = images.start[row]
    images.size[target] = images.size[row]
    return True


@kernel
def _follow(
    flow: Flow,
    boundary: Matrix,
    reached: Flags,
    column: WorkingColumn,
    limits: Matrix,
    first: int,
    stop: int,
) -> int:
    """Write the limits of the rows that are reached, and then those of the boundary's columns."""
    n_rows = len(reached)
    for j in range(first, stop):
        is_row = j < n_rows
        if is_row and not reached[j]:
            continue
        if is_row and flow.critical[j] != NONE:
            add_entry(column, flow.critical[j], 1)
        else:
            chains = flow.steps if is_row else boundary
            index = j if is_row else j - n_rows
            if n_rows > _CACHED_ROWS:
                prefetch_image(chains, index, limits)
            if share_image(chains, index, limits, j):
                continue
            add_image(column, chains, index, limits)
        if not store(column, limits, j, 1):
            return j
    return stop
