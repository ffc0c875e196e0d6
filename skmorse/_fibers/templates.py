"""The persistence pairs of a complex along lines: union-find, then cohomology with clearing."""

from typing import NamedTuple

import numpy as np

from skmorse._algebra.chains import Chains, edge_ends
from skmorse._algebra.column import (
    WorkingColumn,
    add_column,
    add_entry,
    cancelling_factor,
    pivot,
    product,
    store,
    take,
    working_column,
)
from skmorse._algebra.matrix import Matrix, blank_matrix, matrix_of, span, transposed
from skmorse._fibers.levels import (
    Axes,
    Level,
    Levels,
    axes_of,
    blank_levels,
    find_levels,
    sort_by_level,
)
from skmorse._kernel import NONE, Flags, Floats, Index, Ints, choose, fill, inline, kernel
from skmorse._steps import fill_in_steps

_REDUCED = -2


class Incidence(NamedTuple):
    """A complex as the line kernels read it, with cells numbered through all dimensions.

    The cells of dimension d are those from `first[d]` to `first[d + 1]`; a last dimension is empty.
    """

    grades: Floats
    axes: Axes
    first: Ints
    coboundary: Matrix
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
    """What is known of the cells along the current line."""

    order: Ints  # within each dimension, the cells by level, counted from its first cell
    n_entering: Ints  # by dimension
    is_death: Flags
    killed: Ints  # for a death cell, the birth cell
    parent: Ints  # the union-find forest
    row: Ints  # for a cofacet, its row in the coboundary, where the earliest is last
    owner: Ints  # for a row, the cell whose coboundary has it as pivot untouched, or _REDUCED
    leading: Ints  # and its coefficient there
    bars: Ints  # rows of birth cells, death cells, birth levels, and their order


def incidence_of(chains: Chains) -> Incidence:
    grades = np.concatenate([cells.grades for cells in chains.cells])
    first = np.cumsum([0, *(len(cells.grades) for cells in chains.cells), 0])
    rows = [cells.boundary.entries[:, 0] + first[d - 1] for d, cells in enumerate(chains.cells)]
    boundary = matrix_of(
        np.concatenate([cells.boundary.size for cells in chains.cells]),
        np.concatenate(rows),
        np.concatenate([cells.boundary.entries[:, 1] for cells in chains.cells]),
    )
    ends = None
    if len(chains.cells) > 1 and first[1] > 0:
        ends = edge_ends(chains.cells[1].boundary, chains.field)
    return Incidence(
        grades,
        axes_of(grades),
        first,
        transposed(boundary, len(grades)),
        ends is not None,
        np.empty((0, 2), Level) if ends is None else ends.astype(Level),
        chains.field,
    )


def find_templates(
    incidence: Incidence, basepoints: Floats, directions: Floats, degrees: list[int]
) -> list[Templates]:
    """Return the templates of the lines, for each degree."""
    n_lines, n_cells, n_dimensions = (
        len(basepoints),
        len(incidence.grades),
        len(incidence.first) - 2,
    )
    wanted = np.zeros(min(max(degrees) + 1, n_dimensions), bool)
    wanted[[degree for degree in degrees if degree < n_dimensions]] = True
    room = np.diff(incidence.first[: len(wanted) + 1]) * wanted * n_lines
    first = np.empty((len(wanted), n_lines + 1), np.int64)
    first[:, 0] = np.cumsum(room) - room
    pairs = np.empty((room.sum(), 2), Index)
    sweep = _Sweep(
        np.empty(n_cells, Level),
        np.empty(n_dimensions + 1, np.int64),
        np.empty(n_cells, bool),
        np.empty(n_cells, Level),
        np.empty(incidence.first[1], Level),
        np.empty(n_cells, Index),
        np.empty(n_cells, Index),
        np.empty(n_cells, Index),
        np.empty((4, n_cells + 1), Level),
    )
    levels, column = blank_levels(incidence.axes), working_column(n_cells, incidence.field)
    result = Templates(first, pairs)
    fill_in_steps(
        lambda reduced, line, stop: _pair_along_lines(
            incidence,
            basepoints,
            directions,
            wanted,
            levels,
            sweep,
            column,
            reduced,
            result,
            line,
            stop,
        ),
        blank_matrix(n_cells, 4 * n_cells),
        n_lines,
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
def _join_components(incidence: Incidence, level: Ints, sweep: _Sweep) -> None:
    """Pair vertices with edges by the elder rule."""
    parent, first_edge = sweep.parent, incidence.first[1]
    order, is_death, killed = (
        sweep.order[first_edge:],
        sweep.is_death[first_edge:],
        sweep.killed[first_edge:],
    )
    for vertex in range(len(parent)):
        parent[vertex] = vertex
    for i in range(sweep.n_entering[1]):
        edge = order[i]
        a, b = _root(parent, incidence.ends[edge, 0]), _root(parent, incidence.ends[edge, 1])
        younger = choose(level[a] <= level[b], b, a)
        parent[younger] = a ^ b ^ younger
        is_death[edge], killed[edge] = a != b, younger


@inline
def _add_coboundary(
    column: WorkingColumn, coboundary: Matrix, cell: int, factor: int, row_of: Ints
) -> None:
    for k in span(coboundary, cell):
        row = row_of[Level(coboundary.entries[k, 0])]
        if row != NONE:
            add_entry(column, row, product(coboundary.entries[k, 1], factor, column.field))


@inline
def _reduce_coboundary(
    incidence: Incidence, dimension: int, sweep: _Sweep, column: WorkingColumn, reduced: Matrix
) -> bool:
    """Pair the cells of a dimension with cofacets, latest first, unless room runs out."""
    coboundary, first, first_cofacet = (
        incidence.coboundary,
        incidence.first[dimension],
        incidence.first[dimension + 1],
    )
    cofacets, n_rows = sweep.order[first_cofacet:], sweep.n_entering[dimension + 1]
    row_of_cofacet = sweep.row[first_cofacet : incidence.first[dimension + 2]]
    for i in range(len(row_of_cofacet)):
        row_of_cofacet[cofacets[i]] = max(n_rows - 1 - i, NONE)
    fill(sweep.owner[:n_rows], NONE)
    reduced.used[0] = 0

    for i in range(sweep.n_entering[dimension] - 1, -1, -1):
        cell = first + sweep.order[first + i]
        if sweep.is_death[cell]:
            continue
        last = -1  # the pivot's row in the high half, its coefficient in the low
        for k in span(coboundary, cell):
            row = sweep.row[Level(coboundary.entries[k, 0])] + 0
            last = max(last, row << 32 | coboundary.entries[k, 1])
        row = last >> 32
        if row == NONE:
            continue
        if sweep.owner[row] == NONE:
            sweep.owner[row], sweep.leading[row] = cell, last & 0xFFFFFFFF
        else:
            _add_coboundary(column, coboundary, cell, 1, sweep.row)
            while row != NONE and sweep.owner[row] != NONE:
                if sweep.owner[row] == _REDUCED:
                    add_column(column, reduced, row, take(column, row))
                else:
                    factor = cancelling_factor(sweep.leading[row] + 0, column.field)
                    factor = product(column.coefficients[row], factor, column.field)
                    _add_coboundary(column, coboundary, sweep.owner[row] + 0, factor, sweep.row)
                row = pivot(column)
            if row == NONE:
                continue
            if not store(column, reduced, row, cancelling_factor(take(column, row), column.field)):
                return False
            sweep.owner[row] = _REDUCED
        death = first_cofacet + cofacets[n_rows - 1 - row]
        sweep.is_death[death], sweep.killed[death] = True, cell
    return True


@inline
def _write_pairs(
    incidence: Incidence, degree: int, levels: Levels, never: int, sweep: _Sweep, pairs: Ints
) -> int:
    """Write the pairs of a degree whose levels differ, sorted, and return their number."""
    level, first_cofacet = levels.of_cell, incidence.first[degree + 1]
    births, deaths, keys, order = sweep.bars[0], sweep.bars[1], sweep.bars[2], sweep.bars[3]
    n_bars, cofacets = 0, sweep.order[first_cofacet:]
    for i in range(sweep.n_entering[degree + 1]):
        death = Level(first_cofacet + cofacets[i])
        dies = sweep.is_death[death]
        birth = choose(dies, sweep.killed[death], death)
        births[n_bars], deaths[n_bars], keys[n_bars] = birth, death, level[birth]
        n_bars += level[birth] != level[death]
        sweep.is_death[birth] = dies  # from here on the flag says that the cell is paired
    for cell in range(incidence.first[degree], first_cofacet):
        if not sweep.is_death[cell] and level[cell] < never:
            births[n_bars], deaths[n_bars], keys[n_bars] = cell, NONE, level[cell]
            n_bars += 1
    sort_by_level(keys[:n_bars], never, levels.renumbered, order)
    for i in range(n_bars):
        pairs[i, 0], pairs[i, 1] = births[order[i]], deaths[order[i]]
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
    reduced: Matrix,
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
        fill(sweep.is_death[:n_cells], False)
        for degree in range(len(wanted)):
            if degree == 0 and incidence.is_graph:
                _join_components(incidence, levels.of_cell, sweep)
            elif not _reduce_coboundary(incidence, degree, sweep, column, reduced):
                return line
            at = result.first[degree, line]
            if wanted[degree]:
                at += _write_pairs(incidence, degree, levels, never, sweep, result.pairs[at:])
            result.first[degree, line + 1] = at
    return stop
