"""Bounds on the weighted bottleneck distance over a whole region of lines.

With its weight, a line pushes the grade u to the time `max_i(a[i] * u[i] - c[i])`, where the
largest *slope* `a[i]` is 1 and the *offset* `c[i]` of that axis can be taken as 0. A *region* is an
interval for each of the other slopes and offsets. Over a region, each cell's time stays between a
low and a high one.

Move from the central line to any other of the region, with each time changing evenly. An end of a
bar rides on a cell of its dimension, and changes over only to one that it meets. So it stays
between the lowest time of the cells that start at or after it, and the highest of those that start
at or before it. That is often no movement at all, as where both modules' longest bars end on the
axis of slope 1. Bars that grow out of the diagonal on the way are no longer than cells move.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.bottleneck import Ends, Matching, bottleneck_above
from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, choose, fill, inline, kernel, subroutine


class Side(NamedTuple):
    """One of the two modules, with its barcodes on the central lines."""

    grades: (
        Floats  # [axis, cell], of the cells that can start a bar and then those that can end one
    )
    n_births: int
    first: Ints
    bars: Floats
    times: Floats  # [central, low or high; cell]
    ends: Floats  # [low or high, bar, birth or death]


class Verdicts(NamedTuple):
    """For each region."""

    central: Floats  # the distance on its central line, or the best so far if that is larger
    bound: Floats  # on all its lines
    widest: (
        Ints  # the interval that moves the cells most: a slope's axis, or an offset's after those
    )


def blank_side(grades: Floats, n_births: int, barcodes: Barcodes) -> Side:
    times, most = np.empty((3, grades.shape[1])), np.diff(barcodes.first).max(initial=0)
    return Side(grades, n_births, barcodes.first, barcodes.bars, times, np.empty((2, most, 2)))


@inline
def _find_times(side: Side, centre: Floats, radius: Floats, movements: Floats) -> None:
    """Also raise `movements` to what each interval does to a cell that its axis may push."""
    n_axes, n_cells = side.grades.shape
    central, low, high = side.times[0], side.times[1], side.times[2]
    for cell in range(n_cells):
        central[cell] = low[cell] = high[cell] = -np.inf
    for axis in range(n_axes):
        values, slope, offset = side.grades[axis], centre[axis], centre[n_axes + axis]
        turn, shift = radius[axis], radius[n_axes + axis]
        for cell in range(n_cells):
            time, move = slope * values[cell] - offset, turn * abs(values[cell]) + shift
            central[cell] = max(central[cell], time)
            low[cell], high[cell] = max(low[cell], time - move), max(high[cell], time + move)
    for axis in range(n_axes):
        values, slope, offset = side.grades[axis], centre[axis], centre[n_axes + axis]
        turn, shift, farthest = radius[axis], radius[n_axes + axis], -1.0
        for cell in range(n_cells if turn + shift > 0 else 0):
            may_push = slope * values[cell] - offset + turn * abs(values[cell]) + shift >= low[cell]
            farthest = max(farthest, choose(may_push, abs(values[cell]), -1.0))
        if farthest >= 0:
            movements[axis] = max(movements[axis], turn * farthest)
            movements[n_axes + axis] = shift


@inline
def _reach(
    times: Floats, first: int, stop: int, time: float, rounding: float
) -> tuple[float, float]:
    """Return how low and how high the end of a bar can get, riding on some of the cells."""
    low, high = time, time
    for cell in range(first, stop):
        low = min(low, choose(times[0, cell] >= time - rounding, times[1, cell], time))
        high = max(high, choose(times[0, cell] <= time + rounding, times[2, cell], time))
    return low, high


@subroutine
def _find_ends(side: Side, bars: Floats, short: float, rounding: float) -> float:
    """Bound the ends of the bars, roughly for `short` ones. Return how far a new bar can get."""
    times, longest = side.times, 0.0
    for end in range(2):
        first, stop = (0, side.n_births) if end == 0 else (side.n_births, times.shape[1])
        fall, rise = 0.0, 0.0
        for cell in range(first, stop):
            fall = max(fall, times[0, cell] - times[1, cell])
            rise = max(rise, times[2, cell] - times[0, cell])
        longest += fall if end == 0 else rise
        for bar in range(len(bars)):
            low, high = bars[bar, end] - fall, bars[bar, end] + rise
            if bars[bar, 1] - bars[bar, 0] > short and high < np.inf:
                low, high = _reach(times, first, stop, bars[bar, end], rounding)
            side.ends[0, bar, end], side.ends[1, bar, end] = low, high
    return longest / 2


@kernel
def judge_regions(
    ours: Side,
    theirs: Side,
    centres: Floats,
    radii: Floats,
    best: float,
    rounding: float,
    matching: Matching,
    movements: Floats,
    verdicts: Verdicts,
) -> None:
    """A region is a row of `centres` and of `radii`: all its slopes, and then all its offsets."""
    for region in range(len(centres)):
        a = ours.bars[ours.first[region] : ours.first[region + 1]]
        b = theirs.bars[theirs.first[region] : theirs.first[region + 1]]
        best = verdicts.central[region] = bottleneck_above(Ends(a, a), Ends(b, b), best, matching)

        fill(movements, 0.0)
        bound = best
        for side, bars in ((ours, a), (theirs, b)):
            _find_times(side, centres[region], radii[region], movements)
            bound = max(bound, _find_ends(side, bars, best / 2, rounding))
        our_ends = Ends(ours.ends[0][: len(a)], ours.ends[1][: len(a)])
        their_ends = Ends(theirs.ends[0][: len(b)], theirs.ends[1][: len(b)])
        verdicts.bound[region] = bottleneck_above(our_ends, their_ends, bound, matching)

        widest = 0
        for interval in range(len(movements)):
            widest = interval if movements[interval] > movements[widest] else widest
        verdicts.widest[region] = widest
