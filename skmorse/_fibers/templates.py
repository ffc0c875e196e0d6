"""The persistence pairs of a complex along lines.

A line's *template* is its pairs of cells, without their times: all lines of a class share it. For
each line the cells get their levels and places, and then one degree after another is paired.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skmorse._algebra.matrix import Matrix, blank_matrix
from skmorse._fibers.cohomology import Coboundary, blank_coboundary, pair_with_cofacets
from skmorse._fibers.components import join_components
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import Levels, axes_of, blank_levels, find_levels
from skmorse._fibers.pairs import write_pairs
from skmorse._fibers.sweep import Sweep, blank_sweep, place_cells
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, kernel
from skmorse._support.steps import fill_in_steps


class Templates(NamedTuple):
    """The (birth cell, death cell) pairs of line i are `pairs[first[i]:first[i + 1]]`.

    They are sorted by birth and then death. The death cell of a bar that never dies is NONE.
    """

    first: Ints
    pairs: Ints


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
    levels, sweep = blank_levels(incidence.axes), blank_sweep(incidence)
    coboundary, result = blank_coboundary(incidence), Templates(first, pairs)
    fill_in_steps(
        lambda columns, line, stop: _pair_along_lines(
            incidence,
            basepoints,
            directions,
            wanted,
            levels,
            sweep,
            coboundary,
            columns,
            result,
            line,
            stop,
        ),
        blank_matrix(n_cells + 1, len(incidence.coboundary.entries)),
        n_lines,
        at_once=(1 << 21) // (n_cells + 1) + 1,
    )
    nothing = np.zeros(n_lines + 1, np.int64)
    return [Templates(first[d] if d < len(wanted) else nothing, pairs) for d in degrees]


def staged_pairs(incidence: Incidence, stages: Ints, degrees: list[int]) -> list[Ints]:
    """Return the pairs of each degree in the filtration where each cell enters at its stage."""
    staged = incidence._replace(axes=axes_of(stages[:, None].astype(np.float64)))
    return pairs_on_line(staged, np.zeros(1), np.ones(1), degrees)


def pairs_on_line(
    incidence: Incidence, basepoint: Floats, direction: Floats, degrees: list[int]
) -> list[Ints]:
    """Return the pairs of each degree on one line."""
    templates = find_templates(incidence, basepoint[None], direction[None], degrees)
    return [pairs[first[0] : first[1]] for first, pairs in templates]


@kernel
def _pair_along_lines(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    wanted: Flags,
    levels: Levels,
    sweep: Sweep,
    coboundary: Coboundary,
    columns: Matrix,
    result: Templates,
    first_line: int,
    stop: int,
) -> int:
    n_cells = incidence.first[len(wanted) + 1]
    for line in range(first_line, stop):
        never = find_levels(incidence.axes, basepoints[line], directions[line], n_cells, levels)
        for dimension in range(1 if incidence.is_graph else 0, len(wanted) + 1):
            place_cells(incidence, dimension, levels, never, sweep)
        for degree in range(len(wanted)):
            if degree == 0 and incidence.is_graph:
                n_lasting = join_components(incidence, levels.of_cell, never, sweep)
            else:
                n_lasting = pair_with_cofacets(incidence, degree, sweep, coboundary, columns)
                if n_lasting == NONE:
                    return line
            at = result.first[degree, line]
            if wanted[degree]:
                pairs = result.pairs[at:]
                at += write_pairs(incidence, degree, levels, never, sweep, n_lasting, pairs)
            result.first[degree, line + 1] = at
    return stop
