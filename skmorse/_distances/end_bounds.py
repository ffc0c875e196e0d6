"""How low and how high a birth or death can get over a region of lines.

`regions` explains the bound. An end of a bar that is at the time t on the central line stays above
the low times of all cells whose central time is at least t. It stays below the high times of those
whose central time is at most t.

The distinct times of the ends are the *knots*. Each cell updates only the nearest knot on either
side of it, and a running minimum and maximum over the knots do the rest. So no end is compared with
every cell.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Floats, Ints, choose, fill, inline


class EndBounds(NamedTuple):
    """The input, the working arrays and the result of `find_end_bounds`.

    Afterwards, end i lies between `lowest[position[i]]` and `highest[position[i]]`.
    """

    end_times: Floats  # the time of each end on the central line
    knots: Floats  # the distinct ones of those times, sorted
    lowest: Floats  # for each knot, the lower bound of the ends there
    highest: Floats  # their upper bound
    position: Ints  # the knot of each end. During the work, it has that of each cell


def blank_end_bounds(n_bars: int, n_cells: int) -> EndBounds:
    return EndBounds(
        end_times=np.empty(n_bars),
        knots=np.empty(n_bars),
        lowest=np.empty(n_bars),
        highest=np.empty(n_bars),
        position=np.empty(max(n_bars, n_cells), np.int64),
    )


@inline
def _sort_distinct(values: Floats) -> int:
    """Sort values by Shellsort, move the distinct ones to the front, and return their number."""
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
def _locate(times: Floats, slack: float, knots: Floats, position: Ints) -> None:
    """Write the position of the last knot that is at most each time plus `slack`, or else 0.

    The binary searches of all times take each step together, so that the processor overlaps them.
    """
    fill(position[: len(times)], 0)
    n_left = len(knots)
    while n_left > 1:
        half = n_left >> 1
        for i in range(len(times)):
            position[i] += choose(knots[position[i] + half] <= times[i] + slack, half, 0)
        n_left -= half


@inline
def find_end_bounds(
    end_bounds: EndBounds, n_ends: int, central: Floats, low: Floats, high: Floats, rounding: float
) -> None:
    """Bound the first `n_ends` of the `end_times`, from each cell's central, low and high time.

    Times that differ by at most `rounding` count as equal.
    """
    if n_ends == 0:
        return
    for i in range(n_ends):
        end_bounds.knots[i] = end_bounds.end_times[i]
    n_knots = _sort_distinct(end_bounds.knots[:n_ends])
    knots = end_bounds.knots[:n_knots]
    lowest = end_bounds.lowest
    highest = end_bounds.highest
    for knot in range(n_knots):
        lowest[knot] = knots[knot]
        highest[knot] = knots[knot]

    _locate(central, rounding, knots, end_bounds.position)
    for cell in range(len(central)):
        before = end_bounds.position[cell]
        after = 0
        if knots[before] <= central[cell] + rounding:
            lowest[before] = min(lowest[before], low[cell])
            after = before + 1
            while after > 0 and knots[after - 1] >= central[cell] - rounding:
                after -= 1
        if after < n_knots:
            highest[after] = max(highest[after], high[cell])

    for knot in range(n_knots - 1, 0, -1):
        lowest[knot - 1] = min(lowest[knot - 1], lowest[knot])
    for knot in range(1, n_knots):
        highest[knot] = max(highest[knot], highest[knot - 1])
    _locate(end_bounds.end_times[:n_ends], 0.0, knots, end_bounds.position)
