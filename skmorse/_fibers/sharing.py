"""Choosing the lines of a sample whose persistence pairs are computed only once.

Lines of one class pair the same cells, so only one of them needs the work. But to tell the class of
a line costs about a third of that work, and on real-valued data most lines are alone in theirs. So
all classes are found only for a sample that has few distinct grades beside the number of lines.

For the other samples only the cheapest case is looked for: a line that passes the sample on one
side, so that the same axis decides when every cell enters. No choice here changes a result.
"""

import numpy as np

from skmorse._fibers.classes import line_classes
from skmorse._fibers.levels import Axes, passing_time
from skmorse._support.kernel import NONE, Floats, Ints, fill, inline, kernel

LINES_PER_GRADE = 4
"""All classes are found from so many lines for each node of the grid of a sample's values."""


def shared_classes(axes: Axes, basepoints: Floats, directions: Floats) -> Ints:
    """Return, for each sample and line, a line of its class: an earlier one, or else itself."""
    n_lines = len(basepoints)
    classes = np.empty((len(axes.starts) - 1, n_lines), np.int64)
    first_line = np.empty(len(axes.values), np.int64)
    _group_by_side(axes, basepoints, directions, first_line, classes)
    n_grades = axes.n_values.prod(axis=0, dtype=np.float64)
    coarse = np.flatnonzero(LINES_PER_GRADE * n_grades <= n_lines)
    if len(coarse):
        classes[coarse] = line_classes(axes, basepoints, directions, coarse)
    return classes


@inline
def _deciding_axis(axes: Axes, sample: int, basepoint: Floats, direction: Floats) -> int:
    """Return the axis whose values a line passes after all those of the other axes, or NONE."""
    start = axes.starts[sample]
    if start == axes.starts[sample + 1]:
        return NONE
    found = NONE
    begins = -np.inf
    for axis in range(len(basepoint)):
        time = passing_time(axes.values[axis, start], basepoint[axis], direction[axis])
        if time > begins:
            found = axis
            begins = time
    for axis in range(len(basepoint)):
        highest = axes.values[axis, start + axes.n_values[axis, sample] - 1]
        ends = passing_time(highest, basepoint[axis], direction[axis])
        if ends == np.inf or (axis != found and ends >= begins):
            return NONE
    return found


@kernel
def _group_by_side(
    axes: Axes, basepoints: Floats, directions: Floats, first_line: Ints, classes: Ints
) -> None:
    for sample in range(len(classes)):
        fill(first_line, NONE)
        for line in range(len(basepoints)):
            classes[sample, line] = line
            axis = _deciding_axis(axes, sample, basepoints[line], directions[line])
            if axis != NONE:
                if first_line[axis] == NONE:
                    first_line[axis] = line
                classes[sample, line] = first_line[axis]
