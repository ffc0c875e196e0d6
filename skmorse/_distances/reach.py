"""How low and how high the ends of bars can get over a region of lines, as `regions` explains it.

The distinct times of those ends on the central line are the *marks*. Each cell is noted at the
nearest mark on either side, and the marks hand their bounds on. So no end looks at every cell.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Floats, Ints, choose, fill, inline


class Reach(NamedTuple):
    followed: Floats  # the time of each end that is to be bounded
    marks: Floats
    lowest: Floats  # for each mark
    highest: Floats
    position: Ints  # among the marks: of each cell while they are bounded, and then of each end


def blank_reach(n_bars: int, n_cells: int) -> Reach:
    return Reach(
        followed=np.empty(n_bars),
        marks=np.empty(n_bars),
        lowest=np.empty(n_bars),
        highest=np.empty(n_bars),
        position=np.empty(max(n_bars, n_cells), np.int64),
    )


@inline
def _sort_distinct(values: Floats) -> int:
    """Move the distinct values to the front, in order, and return their number. It is Shellsort."""
    gap = len(values)
    while gap > 1:
        gap = (gap + 1) // 3
        for i in range(gap, len(values)):
            value = values[i]
            at = i
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value
    n_distinct = 0
    for value in values:
        if n_distinct == 0 or value > values[n_distinct - 1]:
            values[n_distinct] = value
            n_distinct += 1
    return n_distinct


@inline
def _locate(times: Floats, slack: float, marks: Floats, position: Ints) -> None:
    """Find the last mark that is at most each time plus `slack`, or else the first mark.

    All binary searches take each step together, so that none waits for its own last step.
    """
    fill(position[: len(times)], 0)
    n_left = len(marks)
    while n_left > 1:
        half = n_left >> 1
        for i in range(len(times)):
            position[i] += choose(marks[position[i] + half] <= times[i] + slack, half, 0)
        n_left -= half


@inline
def find_reach(
    reach: Reach, n_followed: int, central: Floats, low: Floats, high: Floats, rounding: float
) -> None:
    """Bound the first `n_followed` ends, given the central, low and high time of each cell."""
    if n_followed == 0:
        return
    for i in range(n_followed):
        reach.marks[i] = reach.followed[i]
    n_marks = _sort_distinct(reach.marks[:n_followed])
    marks = reach.marks[:n_marks]
    lowest = reach.lowest
    highest = reach.highest
    for mark in range(n_marks):
        lowest[mark] = marks[mark]
        highest[mark] = marks[mark]

    _locate(central, rounding, marks, reach.position)
    for cell in range(len(central)):
        before = reach.position[cell]
        after = 0
        if marks[before] <= central[cell] + rounding:
            lowest[before] = min(lowest[before], low[cell])
            after = before + 1
            while after > 0 and marks[after - 1] >= central[cell] - rounding:
                after -= 1
        if after < n_marks:
            highest[after] = max(highest[after], high[cell])

    for mark in range(n_marks - 1, 0, -1):
        lowest[mark - 1] = min(lowest[mark - 1], lowest[mark])
    for mark in range(1, n_marks):
        highest[mark] = max(highest[mark], highest[mark - 1])
    _locate(reach.followed[:n_followed], 0.0, marks, reach.position)
