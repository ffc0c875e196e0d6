"""Bounds on the weighted bottleneck distance of two modules over a whole region of lines.

With its weight, a line lets the grade u enter at the time `max_i(a[i] * u[i] - c[i])`. The `a[i]`
are its *slopes*, of which the largest is 1. The `c[i]` are its *offsets*, of which that of the same
axis can be taken as 0. A *region* is an interval for each of the other slopes and offsets, given by
a centre and a radius. The centres make its *central line*. Over a region, each cell's time stays
between a *low* and a *high* one.

Move from the central line to any other line of the region, with each cell's time changing linearly.
A birth or a death is always the time of some cell of its dimension, and passes to another cell only
when their times meet. So it stays above the lowest time of the cells that start at or after it, and
below the highest time of those that start at or before it. Often that is no movement at all, as
where both modules' longest bars end on the axis of slope 1. A bar that grows out of the diagonal on
the way is no longer than the cells have moved.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from skmorse._distances.bisection import bisect_above, scan_or_bisect
from skmorse._distances.bottleneck import Ends, Scan, blank_scan, scan_above
from skmorse._distances.end_bounds import EndBounds, blank_end_bounds, find_end_bounds
from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, choose, fill, inline, kernel, subroutine

_BIRTH, _DEATH = 0, 1
_LOW, _HIGH, _CENTRAL = 0, 1, 2


class ModuleOnLines(NamedTuple):
    """One of the two modules: its barcodes on the central lines, and working arrays.

    The working arrays are for one region at a time.
    """

    grades: Floats  # [axis, cell]: the cells that can start a bar, then those that can end one
    n_births: int  # the number of the cells that can start a bar
    first: Ints  # the bars of region i are `bars[first[i]:first[i + 1]]`
    bars: Floats  # the (birth, death) of each bar on a central line
    times: Floats  # [_LOW, _HIGH or _CENTRAL; cell]: when each cell enters
    ends: Floats  # [_LOW or _HIGH; bar; _BIRTH or _DEATH]: the bounds on each bar
    end_bounds: EndBounds


class RegionBounds(NamedTuple):
    """What is known about the distance on each of some regions."""

    central: Floats  # the distance on its central line, or the best so far if that is larger
    bound: Floats  # an upper bound on the distance on all its lines
    widest: Ints  # the interval that moves the cells most, as a column of the radii


def module_on_lines(grades: Floats, n_births: int, barcodes: Barcodes) -> ModuleOnLines:
    """Return a module with room for the work on regions whose central barcodes are given."""
    most_bars = np.diff(barcodes.first).max(initial=0)
    return ModuleOnLines(
        grades=grades,
        n_births=n_births,
        first=barcodes.first,
        bars=barcodes.bars,
        times=np.empty((3, grades.shape[1])),
        ends=np.empty((2, most_bars, 2)),
        end_bounds=blank_end_bounds(most_bars, grades.shape[1]),
    )


@inline
def _find_times(module: ModuleOnLines, centre: Floats, radius: Floats) -> None:
    """Fill in `module.times` for one region."""
    n_axes, n_cells = module.grades.shape
    central = module.times[_CENTRAL]
    low = module.times[_LOW]
    high = module.times[_HIGH]
    fill(central, -np.inf)
    fill(low, -np.inf)
    fill(high, -np.inf)
    for axis in range(n_axes):
        values = module.grades[axis]
        slope, offset = centre[axis], centre[n_axes + axis]
        slope_radius, offset_radius = radius[axis], radius[n_axes + axis]
        for cell in range(n_cells):
            time = slope * values[cell] - offset
            move = slope_radius * abs(values[cell]) + offset_radius
            central[cell] = max(central[cell], time)
            low[cell] = max(low[cell], time - move)
            high[cell] = max(high[cell], time + move)


@inline
def _raise_movements(
    module: ModuleOnLines, centre: Floats, radius: Floats, movements: Floats
) -> None:
    """Raise each of the `movements` to the farthest that its interval can move a cell's time.

    An interval moves only the cells whose time its axis may decide. `module.times` must be filled
    in.
    """
    n_axes, n_cells = module.grades.shape
    low = module.times[_LOW]
    for axis in range(n_axes):
        values = module.grades[axis]
        slope, offset = centre[axis], centre[n_axes + axis]
        slope_radius, offset_radius = radius[axis], radius[n_axes + axis]
        if slope_radius + offset_radius == 0:
            continue
        farthest = -1.0  # the largest |value| among the cells whose time this axis may decide
        for cell in range(n_cells):
            latest = (
                slope * values[cell] - offset + slope_radius * abs(values[cell]) + offset_radius
            )
            farthest = max(farthest, choose(latest >= low[cell], abs(values[cell]), -1.0))
        if farthest >= 0:
            movements[axis] = max(movements[axis], slope_radius * farthest)
            movements[n_axes + axis] = offset_radius


@inline
def _bound_end(
    module: ModuleOnLines, bars: Floats, end: int, short: float, rounding: float
) -> tuple[float, float]:
    """Fill in the bounds on the births or on the deaths. Return how far cells fall and rise.

    A bar no longer than `short` gets quick and loose bounds: its end may move as far as any cell
    does.
    """
    first = 0 if end == _BIRTH else module.n_births
    stop = module.n_births if end == _BIRTH else module.times.shape[1]
    central = module.times[_CENTRAL][first:stop]
    low = module.times[_LOW][first:stop]
    high = module.times[_HIGH][first:stop]
    fall = 0.0
    rise = 0.0
    for cell in range(len(central)):
        fall = max(fall, central[cell] - low[cell])
        rise = max(rise, high[cell] - central[cell])

    end_bounds = module.end_bounds
    n_ends = 0
    for bar in range(len(bars)):
        if _needs_tight_bounds(bars, bar, end, short):
            end_bounds.end_times[n_ends] = bars[bar, end]
            n_ends += 1
    find_end_bounds(end_bounds, n_ends, central, low, high, rounding)

    n_ends = 0
    for bar in range(len(bars)):
        time = bars[bar, end]
        if _needs_tight_bounds(bars, bar, end, short):
            knot = end_bounds.position[n_ends]
            n_ends += 1
            module.ends[_LOW, bar, end] = end_bounds.lowest[knot]
            module.ends[_HIGH, bar, end] = end_bounds.highest[knot]
        else:
            module.ends[_LOW, bar, end] = time - fall
            module.ends[_HIGH, bar, end] = time + rise
    return fall, rise


@inline
def _needs_tight_bounds(bars: Floats, bar: int, end: int, short: float) -> bool:
    """Return whether an end of a bar is finite, and the bar is longer than `short`."""
    return bars[bar, _DEATH] - bars[bar, _BIRTH] > short and bars[bar, end] < np.inf


@subroutine
def _find_ends(module: ModuleOnLines, bars: Floats, short: float, rounding: float) -> float:
    """Fill in `module.ends`. Return how far from the diagonal a bar can get that is new."""
    longest = 0.0
    for end in range(2):  # _BIRTH, and then _DEATH
        fall, rise = _bound_end(module, bars, end, short, rounding)
        longest += fall if end == _BIRTH else rise
    return longest / 2


def bound_regions(
    ours: ModuleOnLines,
    theirs: ModuleOnLines,
    centres: Floats,
    radii: Floats,
    best: float,
    rounding: float,
) -> RegionBounds:
    """Find the distance on the central line of each region, and bound it on the whole region.

    A region is a row of `centres` and of `radii`: all its slopes, and then all its offsets. `best`
    is the largest distance so far, and no result is below it.
    """
    n_regions = len(centres)
    results = RegionBounds(np.empty(n_regions), np.empty(n_regions), np.empty(n_regions, np.int64))
    scan = blank_scan(max(ours.ends.shape[1], theirs.ends.shape[1]))
    movements = np.empty(centres.shape[1])

    def bisect_central(region: int, threshold: float) -> None:
        a = _central_ends(ours, region)
        b = _central_ends(theirs, region)
        results.central[region] = bisect_above(a, b, threshold)

    def bisect_bound(region: int, threshold: float) -> None:
        a = _bounded_ends(ours, region)
        b = _bounded_ends(theirs, region)
        results.bound[region] = bisect_above(a, b, threshold)

    scan_central = partial(_scan_central, ours, theirs, best, scan, results.central)
    scan_or_bisect(scan_central, bisect_central, n_regions, at_once=n_regions)
    scan_bounds = partial(
        _scan_bounds, ours, theirs, centres, radii, rounding, scan, movements, results
    )
    scan_or_bisect(scan_bounds, bisect_bound, n_regions, at_once=n_regions)
    return results


@inline
def _central_ends(module: ModuleOnLines, region: int) -> Ends:
    """Return the diagram on a region's central line."""
    bars = module.bars[module.first[region] : module.first[region + 1]]
    return Ends(bars, bars)


@inline
def _bounded_ends(module: ModuleOnLines, region: int) -> Ends:
    """Return the bounds on the bars of the region that `_find_ends` has seen last."""
    n_bars = module.first[region + 1] - module.first[region]
    return Ends(module.ends[_LOW][:n_bars], module.ends[_HIGH][:n_bars])


@kernel
def _scan_central(
    ours: ModuleOnLines,
    theirs: ModuleOnLines,
    best: float,
    scan: Scan,
    central: Floats,
    first: int,
    stop: int,
) -> tuple[int, float]:
    """Write the running maximum of the central distances. See `bisection.scan_or_bisect`."""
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
    ours: ModuleOnLines,
    theirs: ModuleOnLines,
    centres: Floats,
    radii: Floats,
    rounding: float,
    scan: Scan,
    movements: Floats,
    results: RegionBounds,
    first: int,
    stop: int,
) -> tuple[int, float]:
    """Write the bound and the widest interval of some regions. See `bisection.scan_or_bisect`."""
    for region in range(first, stop):
        best = results.central[region]
        bound = best
        fill(movements, 0.0)
        for module in (ours, theirs):
            _find_times(module, centres[region], radii[region])
            _raise_movements(module, centres[region], radii[region], movements)
            bars = _central_ends(module, region).low
            bound = max(bound, _find_ends(module, bars, best / 2, rounding))

        widest = 0
        for interval in range(len(movements)):
            if movements[interval] > movements[widest]:
                widest = interval
        results.widest[region] = widest

        bound, is_reached = scan_above(
            _bounded_ends(ours, region), _bounded_ends(theirs, region), bound, scan
        )
        if not is_reached:
            return region, bound
        results.bound[region] = bound
    return stop, 0.0
