"""Bounds on the weighted bottleneck distance over a whole region of lines.

With its weight, a line pushes the grade u to the time `max_i(a[i] * u[i] - c[i])`, where the
largest *slope* `a[i]` is 1 and the *offset* `c[i]` of that axis can be taken as 0. A *region* is an
interval for each of the other slopes and offsets; its radius is a *tilt* for a slope, and a *shift*
for an offset. Over a region, each cell's time stays between a low and a high one.

Move from the central line to any other of the region, with each time changing evenly. An end of a
bar rides on a cell of its dimension, and changes over only to one that it meets. So it stays
between the lowest time of the cells that start at or after it, and the highest of those that start
at or before it. That is often no movement at all, as where both modules' longest bars end on the
axis of slope 1. Bars that grow out of the diagonal on the way are no longer than cells move.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from skmorse._distances.bisection import bisect_above, scan_or_bisect
from skmorse._distances.bottleneck import Ends, Scan, blank_scan, scan_above
from skmorse._distances.reach import Reach, blank_reach, find_reach
from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, choose, fill, inline, kernel, subroutine

_BIRTH, _DEATH = 0, 1
_LOW, _HIGH, _CENTRAL = 0, 1, 2


class Side(NamedTuple):
    """One of the two modules, with its barcodes on the central lines."""

    grades: Floats  # [axis, cell]: the cells that can start a bar, then those that can end one
    n_births: int
    first: Ints
    bars: Floats
    times: Floats  # [low, high or central; cell]
    ends: Floats  # [low or high, bar, birth or death]
    reach: Reach


class Verdicts(NamedTuple):
    """For each region."""

    central: Floats  # the distance on its central line, or the best so far if that is larger
    bound: Floats  # on all its lines
    widest: Ints  # the interval that moves the cells most, counting slopes and then offsets


def blank_side(grades: Floats, n_births: int, barcodes: Barcodes) -> Side:
    most_bars = np.diff(barcodes.first).max(initial=0)
    return Side(
        grades=grades,
        n_births=n_births,
        first=barcodes.first,
        bars=barcodes.bars,
        times=np.empty((3, grades.shape[1])),
        ends=np.empty((2, most_bars, 2)),
        reach=blank_reach(most_bars, grades.shape[1]),
    )


@inline
def _find_times(side: Side, centre: Floats, radius: Floats) -> None:
    n_axes, n_cells = side.grades.shape
    central = side.times[_CENTRAL]
    low = side.times[_LOW]
    high = side.times[_HIGH]
    fill(central, -np.inf)
    fill(low, -np.inf)
    fill(high, -np.inf)
    for axis in range(n_axes):
        values = side.grades[axis]
        slope, offset = centre[axis], centre[n_axes + axis]
        tilt, shift = radius[axis], radius[n_axes + axis]
        for cell in range(n_cells):
            time = slope * values[cell] - offset
            move = tilt * abs(values[cell]) + shift
            central[cell] = max(central[cell], time)
            low[cell] = max(low[cell], time - move)
            high[cell] = max(high[cell], time + move)


@inline
def _raise_movements(side: Side, centre: Floats, radius: Floats, movements: Floats) -> None:
    """Raise `movements` to what each interval does to a cell that its axis may push."""
    n_axes, n_cells = side.grades.shape
    low = side.times[_LOW]
    for axis in range(n_axes):
        values = side.grades[axis]
        slope, offset = centre[axis], centre[n_axes + axis]
        tilt, shift = radius[axis], radius[n_axes + axis]
        if tilt + shift == 0:
            continue
        farthest = -1.0  # from 0, of the cells that the axis may push
        for cell in range(n_cells):
            latest = slope * values[cell] - offset + tilt * abs(values[cell]) + shift
            farthest = max(farthest, choose(latest >= low[cell], abs(values[cell]), -1.0))
        if farthest >= 0:
            movements[axis] = max(movements[axis], tilt * farthest)
            movements[n_axes + axis] = shift


@inline
def _bound_end(
    side: Side, bars: Floats, end: int, short: float, rounding: float
) -> tuple[float, float]:
    """Bound the births or deaths, roughly for `short` bars. Return how far cells fall and rise."""
    first = 0 if end == _BIRTH else side.n_births
    stop = side.n_births if end == _BIRTH else side.times.shape[1]
    central = side.times[_CENTRAL][first:stop]
    low = side.times[_LOW][first:stop]
    high = side.times[_HIGH][first:stop]
    fall = 0.0
    rise = 0.0
    for cell in range(len(central)):
        fall = max(fall, central[cell] - low[cell])
        rise = max(rise, high[cell] - central[cell])

    reach = side.reach
    n_followed = 0
    for bar in range(len(bars)):
        if _is_followed(bars, bar, end, short):
            reach.followed[n_followed] = bars[bar, end]
            n_followed += 1
    find_reach(reach, n_followed, central, low, high, rounding)

    n_followed = 0
    for bar in range(len(bars)):
        time = bars[bar, end]
        if _is_followed(bars, bar, end, short):
            mark = reach.position[n_followed]
            n_followed += 1
            side.ends[_LOW, bar, end] = reach.lowest[mark]
            side.ends[_HIGH, bar, end] = reach.highest[mark]
        else:
            side.ends[_LOW, bar, end] = time - fall
            side.ends[_HIGH, bar, end] = time + rise
    return fall, rise


@inline
def _is_followed(bars: Floats, bar: int, end: int, short: float) -> bool:
    """Return whether an end is worth bounding by the cells that it can ride on."""
    return bars[bar, _DEATH] - bars[bar, _BIRTH] > short and bars[bar, end] < np.inf


@subroutine
def _find_ends(side: Side, bars: Floats, short: float, rounding: float) -> float:
    """Bound the ends of the bars. Return how far from the diagonal a new bar can get."""
    longest = 0.0
    for end in range(2):  # _BIRTH, and then _DEATH
        fall, rise = _bound_end(side, bars, end, short, rounding)
        longest += fall if end == _BIRTH else rise
    return longest / 2


def judge_regions(
    ours: Side, theirs: Side, centres: Floats, radii: Floats, best: float, rounding: float
) -> Verdicts:
    """A region is a row of `centres` and of `radii`: all its slopes, and then all its offsets."""
    n_regions = len(centres)
    verdicts = Verdicts(np.empty(n_regions), np.empty(n_regions), np.empty(n_regions, np.int64))
    scan = blank_scan(max(ours.ends.shape[1], theirs.ends.shape[1]))
    movements = np.empty(centres.shape[1])

    def bisect_central(region: int, threshold: float) -> None:
        a = _central_ends(ours, region)
        b = _central_ends(theirs, region)
        verdicts.central[region] = bisect_above(a, b, threshold)

    def bisect_bound(region: int, threshold: float) -> None:
        a = _bounded_ends(ours, region)
        b = _bounded_ends(theirs, region)
        verdicts.bound[region] = bisect_above(a, b, threshold)

    scan_central = partial(_scan_central, ours, theirs, best, scan, verdicts.central)
    scan_or_bisect(scan_central, bisect_central, n_regions, at_once=n_regions)
    scan_bounds = partial(
        _scan_bounds, ours, theirs, centres, radii, rounding, scan, movements, verdicts
    )
    scan_or_bisect(scan_bounds, bisect_bound, n_regions, at_once=n_regions)
    return verdicts


@inline
def _central_ends(side: Side, region: int) -> Ends:
    bars = side.bars[side.first[region] : side.first[region + 1]]
    return Ends(bars, bars)


@inline
def _bounded_ends(side: Side, region: int) -> Ends:
    """Return the bounds on the bars of the region that `_find_ends` has seen last."""
    n_bars = side.first[region + 1] - side.first[region]
    return Ends(side.ends[_LOW][:n_bars], side.ends[_HIGH][:n_bars])


@kernel
def _scan_central(
    ours: Side, theirs: Side, best: float, scan: Scan, central: Floats, first: int, stop: int
) -> tuple[int, float]:
    if first > 0:
        best = central[first - 1]
    for region in range(first, stop):
        a = _central_ends(ours, region)
        b = _central_ends(theirs, region)
        best, is_reached = scan_above(a, b, best, scan)
        if not is_reached:
            return region, best
        central[region] = best
    return stop, best


@kernel
def _scan_bounds(
    ours: Side,
    theirs: Side,
    centres: Floats,
    radii: Floats,
    rounding: float,
    scan: Scan,
    movements: Floats,
    verdicts: Verdicts,
    first: int,
    stop: int,
) -> tuple[int, float]:
    for region in range(first, stop):
        best = verdicts.central[region]
        bound = best
        fill(movements, 0.0)
        for side in (ours, theirs):
            _find_times(side, centres[region], radii[region])
            _raise_movements(side, centres[region], radii[region], movements)
            bars = _central_ends(side, region).low
            bound = max(bound, _find_ends(side, bars, best / 2, rounding))

        widest = 0
        for interval in range(len(movements)):
            if movements[interval] > movements[widest]:
                widest = interval
        verdicts.widest[region] = widest

        bound, is_reached = scan_above(
            _bounded_ends(ours, region), _bounded_ends(theirs, region), bound, scan
        )
        if not is_reached:
            return region, bound
        verdicts.bound[region] = bound
    return stop, 0.0
