"""The persistence pairs of a complex along lines: union-find, then cohomology with clearing."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skmorse._algebra.chains import Chains, edge_ends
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
from skmorse._algebra.matrix import Matrix, blank_matrix, matrix_of, transposed
from skmorse._fibers.levels import (
    Axes,
    Levels,
    axes_of,
    blank_levels,
    find_levels,
    first_places,
    sort_by_level,
)
from skmorse._support.kernel import (
    LOOKAHEAD,
    NONE,
    Flags,
    Floats,
    Index,
    Ints,
    choose,
    fill,
    inline,
    kernel,
    prefetch,
)
from skmorse._support.steps import fill_in_steps

_NO_ROW = 0  # of the cofacets that never enter; as a pivot, that of a zero column


class Incidence(NamedTuple):
    """A complex as the line kernels read it, with cells numbered through all dimensions.

    The cells of dimension d are those from `first[d]` to `first[d + 1]`; a last dimension is empty.
    """

    grades: Floats
    axes: Axes
    first: Ints
    coboundary: Matrix
    entry_cells: Ints  # the cell of each entry of the coboundary
    is_graph: bool
    ends: Ints  # the two vertices of each 1-cell, if `is_graph`
    field: int


class Templates(NamedTuple):
    """The (birth cell, death cell) pairs of line i are `pairs[first[i]:first[i + 1]]`.

    They are sorted by birth and then death. The death cell of a bar that never dies is NONE.
    """

    first: Ints
    pairs: Ints


class _Sweep(NamedTuple):
    """What is known of the cells along the current line.

    On a large complex time goes to memory that is read out of order, so as much as possible is kept
    by *place*: the position of a cell in `order`.
    """

    order: Ints  # within each dimension, the cells by level, counted from its first cell
    n_entering: Ints  # by dimension
    killed: Ints  # by place: the cell whose bar this one ends, or NONE
    lasting: Ints  # the cells of the current dimension whose bars never end
    parent: Ints  # the union-find forest
    row: Ints  # for a cofacet, its row in the coboundary, where the earliest is last
    first_pivot: Ints  # for a cell, its pivot's row in the high half and coefficient in the low
    leading: Ints  # for a row, the coefficient there of the column that has it as its pivot
    lists: Ints  # three rows for working


def incidence_of(chains: Chains) -> Incidence:
    grades = np.concatenate([cells.grades for cells in chains.cells])
    first = np.cumsum([0, *(len(cells.grades) for cells in chains.cells), 0])
    rows = [cells.boundary.entries[:, 0] + first[d - 1] for d, cells in enumerate(chains.cells)]
    boundary = matrix_of(
        np.concatenate([cells.boundary.size for cells in chains.cells]),
        np.concatenate(rows),
        np.concatenate([cells.boundary.entries[:, 1] for cells in chains.cells]),
    )
    coboundary, ends = transposed(boundary, len(grades)), None
    if len(chains.cells) > 1 and first[1] > 0:
        ends = edge_ends(chains.cells[1].boundary, chains.field)
    return Incidence(
        grades,
        axes_of(grades),
        first,
        coboundary,
        np.repeat(np.arange(len(grades), dtype=Index), coboundary.size),
        ends is not None,
        np.empty((0, 2), Index) if ends is None else ends.astype(Index),
        chains.field,
    )


def find_templates(
    incidence: Incidence, basepoints: Floats, directions: Floats, degrees: list[int]
) -> list[Templates]:
    """Return the templates of the lines, for each degree."""
    n_lines, n_cells = len(basepoints), len(incidence.grades)
    sizes = [stop - start for start, stop in pairwise(incidence.first[:-1].tolist())]
    wanted = np.array([d in degrees for d in range(min(max(degrees) + 1, len(sizes)))])
    first, room = np.empty((len(wanted), n_lines + 1), np.int64), 0
    for d in range(len(wanted)):
        first[d, 0], room = room, room + n_lines * sizes[d] * (d in degrees)
    pairs = np.empty((room, 2), Index)
    sweep = _Sweep(
        np.empty(n_cells, Index),
        np.empty(len(sizes) + 1, np.int64),
        np.empty(n_cells, Index),
        np.empty(n_cells + 1, Index),
        np.empty(incidence.first[1], Index),
        np.empty(n_cells, Index),
        np.zeros(n_cells, np.int64),
        np.empty(n_cells + 1, Index),
        np.empty((3, n_cells + 1), Index),
    )
    levels, column = blank_levels(incidence.axes), working_column(n_cells + 1, incidence.field)
    result = Templates(first, pairs)
    fill_in_steps(
        lambda columns, line, stop: _pair_along_lines(
            incidence,
            basepoints,
            directions,
            wanted,
            levels,
            sweep,
            column,
            columns,
            result,
            line,
            stop,
        ),
        blank_matrix(n_cells + 1, 2 * len(incidence.entry_cells)),
        n_lines,
        at_once=(1 << 21) // (n_cells + 1) + 1,
    )
    nothing = np.zeros(n_lines + 1, np.int64)
    return [Templates(first[d] if d < len(wanted) else nothing, pairs) for d in degrees]


def staged_pairs(incidence: Incidence, stages: Ints, degrees: list[int]) -> list[Ints]:
    """Return the pairs of each degree in the filtration where each cell enters at its stage."""
    staged = incidence._replace(axes=axes_of(stages[:, None].astype(np.float64)))
    templates = find_templates(staged, np.zeros((1, 1)), np.ones((1, 1)), degrees)
    return [pairs[first[0] : first[1]] for first, pairs in templates]


@inline
def _root(parent: Ints, vertex: int) -> int:
    """Go two steps without looking, which is mostly enough and spares mispredicted branches."""
    root = parent[parent[vertex]]
    while parent[root] != root:
        parent[root] = parent[parent[root]]
        parent[vertex] = root = parent[root]
    return root


@inline
def _join_components(incidence: Incidence, level: Ints, never: int, sweep: _Sweep) -> int:
    """Pair vertices with edges by the elder rule, and return the number of lasting vertices."""
    parent, ends = sweep.parent, incidence.ends
    order, killed = sweep.order[incidence.first[1] :], sweep.killed[incidence.first[1] :]
    for vertex in range(len(parent)):
        parent[vertex] = vertex
    n_edges = sweep.n_entering[1]
    for place in range(n_edges):
        prefetch(ends, 2 * order[min(place + LOOKAHEAD, n_edges - 1)])
        a, b = _root(parent, ends[order[place], 0]), _root(parent, ends[order[place], 1])
        younger = choose(level[a] <= level[b], b, a)
        parent[younger] = a ^ b ^ younger
        killed[place] = younger | -np.int64(a == b)
    n_lasting = 0
    for vertex in range(len(parent)):
        if parent[vertex] == vertex and level[vertex] < never:
            sweep.lasting[n_lasting] = vertex
            n_lasting += 1
    return n_lasting


@inline
def _load_coboundary(incidence: Incidence, dimension: int, sweep: _Sweep, columns: Matrix) -> None:
    """Copy a coboundary with its rows in the line's order, and find each cell's earliest cofacet.

    It is one pass without branches. The copy of an entry keeps its position.
    """
    first, first_cofacet = incidence.first[dimension], incidence.first[dimension + 1]
    cofacets, n_rows = sweep.order[first_cofacet:], sweep.n_entering[dimension + 1]
    row_of_cofacet = sweep.row[first_cofacet : incidence.first[dimension + 2]]
    for place in range(len(row_of_cofacet)):
        row_of_cofacet[cofacets[place]] = max(n_rows - place, _NO_ROW)
    if first == first_cofacet:
        return
    start, size, entries, _ = incidence.coboundary
    best, previous, stop = 0, NONE, start[first_cofacet - 1] + size[first_cofacet - 1]
    for k in range(start[first], stop):
        cell, row = incidence.entry_cells[k], sweep.row[entries[k, 0]]
        columns.entries[k, 0], columns.entries[k, 1] = row, entries[k, 1]
        best, previous = max(row << 32 | entries[k, 1], best * (cell == previous)), cell
        sweep.first_pivot[cell] = best
    columns.used[0] = stop


@inline
def _reduce_coboundary(
    incidence: Incidence, dimension: int, sweep: _Sweep, column: WorkingColumn, columns: Matrix
) -> int:
    """Pair the cells of a dimension that end no bar with cofacets, latest first.

    `columns` gets, for each row, the column with that pivot. Return the number of lasting cells, or
    NONE if room runs out.
    """
    first, n_rows = incidence.first[dimension], sweep.n_entering[dimension + 1]
    order, killed, cells, n_cells = sweep.order[first:], sweep.killed[first:], sweep.lists[0], 0
    for place in range(sweep.n_entering[dimension]):
        cells[n_cells] = first + order[place]
        n_cells += (dimension == 0) | (killed[place] == NONE)
    owners = sweep.killed[incidence.first[dimension + 1] :][:n_rows]
    fill(owners, NONE)
    fill(columns.size[: n_rows + 1], 0)
    start, size, n_lasting = incidence.coboundary.start, incidence.coboundary.size, 0
    unreduced = Matrix(start, size, columns.entries, columns.used)

    for i in range(n_cells - 1, -1, -1):
        coming = cells[max(i - LOOKAHEAD, 0)]
        prefetch(columns.entries, 2 * start[coming])
        prefetch(columns.entries, 2 * columns.start[sweep.first_pivot[coming] >> 32])

        cell = cells[i]
        row, leading = sweep.first_pivot[cell] >> 32, sweep.first_pivot[cell] & 0xFFFFFFFF
        if columns.size[row] == 0:
            columns.start[row], columns.size[row] = start[cell], size[cell] * (row != _NO_ROW)
        else:
            add_column(column, unreduced, cell, 1)
            while row > _NO_ROW and columns.size[row]:
                factor = cancelling_factor(sweep.leading[row], column.field)
                factor = product(pivot_coefficient(column, row), factor, column.field)
                add_column(column, columns, row, factor)
                row = pivot(column)
            if row <= _NO_ROW:
                clear(column)
            else:
                leading = pivot_coefficient(column, row)
                if not store(column, columns, row, 1):
                    return NONE
        if row > _NO_ROW:
            owners[n_rows - row], sweep.leading[row] = cell, leading
        else:
            sweep.lasting[n_lasting] = cell
            n_lasting += 1
    return n_lasting


@inline
def _write_pairs(
    incidence: Incidence,
    degree: int,
    levels: Levels,
    never: int,
    sweep: _Sweep,
    n_lasting: int,
    pairs: Ints,
) -> int:
    """Write the pairs of a degree whose levels differ, sorted, and return their number."""
    level, first_cofacet = levels.of_cell, incidence.first[degree + 1]
    births, deaths, keys, places = sweep.lists[0], sweep.lists[1], sweep.lists[2], levels.renumbered
    n_bars, cofacets, killed = 0, sweep.order[first_cofacet:], sweep.killed[first_cofacet:]
    n_cofacets = sweep.n_entering[degree + 1]
    for place in range(n_cofacets):
        prefetch(level, killed[min(place + LOOKAHEAD, n_cofacets - 1)])
        death, at = first_cofacet + cofacets[place], n_bars
        birth = choose(killed[place] == NONE, death, killed[place])
        born, died = level[birth], level[death]
        births[at], deaths[at], keys[at] = birth, death, born
        n_bars += born != died
    for cell in sweep.lasting[:n_lasting]:
        births[n_bars], deaths[n_bars], keys[n_bars] = cell, NONE, level[cell]
        n_bars += 1
    first_places(keys[:n_bars], never, places)
    for i in range(n_bars):
        at = places[keys[i]]
        pairs[at, 0], pairs[at, 1], places[keys[i]] = births[i], deaths[i], at + 1
    return n_bars


@kernel
def _pair_along_lines(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    wanted: Flags,
    levels: Levels,
    sweep: _Sweep,
    column: WorkingColumn,
    columns: Matrix,
    result: Templates,
    first_line: int,
    stop: int,
) -> int:
    n_cells = incidence.first[len(wanted) + 1]
    for line in range(first_line, stop):
        never = find_levels(incidence.axes, basepoints[line], directions[line], n_cells, levels)
        for dimension in range(1 if incidence.is_graph else 0, len(wanted) + 1):
            first, end = incidence.first[dimension], incidence.first[dimension + 1]
            sweep.n_entering[dimension] = sort_by_level(
                levels.of_cell[first:end], never, levels.renumbered, sweep.order[first:end]
            )
        for degree in range(len(wanted)):
            if degree == 0 and incidence.is_graph:
                n_lasting = _join_components(incidence, levels.of_cell, never, sweep)
            else:
                _load_coboundary(incidence, degree, sweep, columns)
                n_lasting = _reduce_coboundary(incidence, degree, sweep, column, columns)
                if n_lasting == NONE:
                    return line
            at = result.first[degree, line]
            if wanted[degree]:
                pairs = result.pairs[at:]
                at += _write_pairs(incidence, degree, levels, never, sweep, n_lasting, pairs)
            result.first[degree, line + 1] = at
    return stop
