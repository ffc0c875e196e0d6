"""The persistence pairs of complexes along lines.

A line's *template* is its pairs of cells, without their times: all lines of a class share it. For
each line the cells are ordered by `levels`, and then one degree after another is paired: by
union-find in `components` where that applies, and otherwise by `cohomology`.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cohomology import Reduction, blank_reduction, pair_with_cofacets
from skmorse._fibers.components import (
    Forest,
    blank_forest,
    find_dual_graph,
    join_components,
    join_dual_components,
)
from skmorse._fibers.incidence import Incidence, incidence_of_sample
from skmorse._fibers.levels import (
    NO_HORIZON,
    Levels,
    axes_of,
    blank_levels,
    find_levels,
    most_cells,
)
from skmorse._fibers.sweep import Sweep, blank_sweep, sort_cells, write_pairs
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, kernel
from skmorse._support.steps import fill_in_steps

DUAL_FROM_DEGREE = 1
"""From this degree on, the highest one is paired in its dual graph if the sample has one."""

_CELLS_AT_ONCE = 1 << 21


class Templates(NamedTuple):
    """The (birth cell, death cell) pairs of template i are `pairs[first[i]:first[i + 1]]`.

    They are sorted by birth and then death. The death cell of a bar that never dies is NONE.
    """

    first: Ints
    pairs: Ints


class _Buffers(NamedTuple):
    levels: Levels
    sweep: Sweep
    forest: Forest
    reduction: Reduction


def find_templates(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    degrees: list[int],
    fibers: Ints | None = None,
    horizons: Floats | None = None,
) -> list[Templates]:
    """Return, for each degree, the templates of the fibers `sample * n_lines + line`, or all.

    `horizons` has a time for each of those fibers. Cells that enter later are left out.
    """
    if fibers is None:
        fibers = np.arange(incidence.n_samples * len(basepoints))
    horizons = np.full(len(fibers), NO_HORIZON) if horizons is None else horizons
    n_dimensions = incidence.first.shape[1] - 2
    is_wanted = np.array([d in degrees for d in range(min(max(degrees) + 1, n_dimensions))])
    result = _blank_templates(incidence, fibers // max(len(basepoints), 1), is_wanted)
    n_cells = most_cells(incidence.axes)
    buffers = _Buffers(
        blank_levels(incidence.axes),
        blank_sweep(n_cells),
        blank_forest(n_cells),
        blank_reduction(n_cells, incidence.field),
    )
    may_use_dual = len(is_wanted) > DUAL_FROM_DEGREE

    def step(changed: Matrix, first: int, stop: int) -> int:
        task = (incidence, basepoints, directions, fibers, horizons, is_wanted, may_use_dual)
        return _pair_along_lines(*task, buffers, changed, result, first, stop)

    changed = blank_matrix(n_cells + 1, len(incidence.coboundary.entries))
    fill_in_steps(step, changed, len(fibers), at_once=_CELLS_AT_ONCE // (n_cells + 1) + 1)
    nothing = np.zeros(len(fibers) + 1, np.int64)
    firsts = [result.first[d] if d < len(is_wanted) else nothing for d in degrees]
    return [Templates(first, result.pairs) for first in firsts]


def staged_pairs(incidence: Incidence, stages: Ints, degrees: list[int]) -> list[Ints]:
    """Return the pairs of each degree of one sample, filtered by `stages` in place of its grades.

    `stages` has an integer for each cell.
    """
    staged = incidence._replace(axes=axes_of(stages[:, None].astype(np.float64)))
    templates = find_templates(staged, np.zeros((1, 1)), np.ones((1, 1)), degrees)
    return [pairs[first[0] : first[1]] for first, pairs in templates]


def joined(runs: tuple[Templates, ...]) -> Templates:
    """Concatenate several lists of templates."""
    sizes = np.concatenate([[0], *(np.diff(run.first) for run in runs)])
    pairs = np.concatenate([run.pairs[run.first[0] : run.first[-1]] for run in runs])
    return Templates(np.cumsum(sizes), pairs)


def _blank_templates(incidence: Incidence, samples: Ints, is_wanted: Flags) -> Templates:
    """Return room for a template of each of the `samples`, with a row of `first` for each degree.

    A bar is born by a cell of its degree, so there are no more bars than such cells.
    """
    n_fibers = np.bincount(samples, minlength=incidence.n_samples)
    n_cells_before = (n_fibers @ incidence.first).tolist()
    first = np.empty((len(is_wanted), len(samples) + 1), np.int64)
    room = 0
    for degree in range(len(is_wanted)):
        first[degree, 0] = room
        if is_wanted[degree]:
            room += n_cells_before[degree + 1] - n_cells_before[degree]
    return Templates(first, np.empty((room, 2), Index))


@kernel
def _pair_along_lines(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    fibers: Ints,
    horizons: Floats,
    is_wanted: Flags,
    may_use_dual: bool,
    buffers: _Buffers,
    changed: Matrix,
    result: Templates,
    first: int,
    stop: int,
) -> int:
    """Write the templates of the fibers from `first` to `stop`.

    Return the fiber for which `changed` had no room, or else `stop`.
    """
    levels, sweep, forest, reduction = buffers
    top = len(is_wanted) - 1
    last_sample = NONE
    has_dual_graph = False
    for i in range(first, stop):
        sample, line = divmod(fibers[i], len(basepoints))
        own = incidence_of_sample(incidence, sample)
        if may_use_dual and sample != last_sample:
            has_dual_graph = find_dual_graph(own, top, incidence.field, forest.sides)
            last_sample = sample
        n_cells = own.first[top + 2]
        never = find_levels(
            incidence.axes, sample, basepoints[line], directions[line], horizons[i], n_cells, levels
        )
        if not incidence.is_graph:
            sweep.n_creators[0] = sort_cells(own, 0, levels, never, sweep.creators)
        for degree in range(top + 1):
            if degree == 0 and incidence.is_graph:
                n_bars = join_components(own, levels, never, sweep, forest)
            elif degree == top and has_dual_graph:
                n_bars = join_dual_components(own, degree, levels, never, sweep, forest)
            else:
                n_bars = pair_with_cofacets(own, degree, levels, never, sweep, reduction, changed)
                if n_bars == NONE:
                    return i
            at = result.first[degree, i]
            if is_wanted[degree]:
                write_pairs(sweep.bars, n_bars, levels, never, result.pairs[at:])
                at += n_bars
            result.first[degree, i + 1] = at
    return stop
