"""Persistence landscapes, sampled along each line.

A bar's *tent* rises from its birth and falls to its death, with slope 1. The k-th landscape is the
k-th highest tent at each time.
"""

from dataclasses import dataclass

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, fill, inline, kernel


@dataclass(frozen=True)
class Landscapes:
    """The summary of bars by their landscapes. Its arrays have a row or an item for each line."""

    grid: Floats  # the times at which the landscapes are sampled
    n_landscapes: int
    deaths: Floats  # of the infinite bars
    weights: Floats

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Floats:
        """Return an array of [fiber, landscape, t]."""
        result = np.zeros((barcodes.n_fibers, self.n_landscapes, self.grid.shape[1]))
        _sample_landscapes(barcodes.first, barcodes.bars, *self._of_lines(lines), result)
        return result

    def backward(self, barcodes: Barcodes, lines: Ints, gradient: Floats) -> Floats:
        """Return the gradient of the bars, from that of the landscapes."""
        of_bars = np.zeros_like(barcodes.bars)
        shape = (self.grid.shape[1], self.n_landscapes)
        _credit_tents(
            barcodes.first,
            barcodes.bars,
            *self._of_lines(lines),
            gradient,
            np.empty(shape),
            np.empty(shape, np.int64),
            of_bars,
        )
        return of_bars

    def _of_lines(self, lines: Ints) -> tuple[Floats, Floats, Floats]:
        return np.ascontiguousarray(self.grid[lines]), self.deaths[lines], self.weights[lines]


@inline
def _insert(height: float, highest: Floats, time: int) -> None:
    """Put a height in its place among the highest so far at a time, if it is one of those."""
    k = len(highest) - 1
    if height > highest[k, time]:
        while k > 0 and highest[k - 1, time] < height:
            highest[k, time] = highest[k - 1, time]
            k -= 1
        highest[k, time] = height


@kernel
def _sample_landscapes(
    first: Ints, bars: Floats, grid: Floats, deaths: Floats, weights: Floats, out: Floats
) -> None:
    """Insert the height of each bar's tent, at each time under it."""
    n_landscapes, resolution = out.shape[1:]
    for fiber in range(len(out)):
        line = fiber % len(grid)
        times = grid[line]
        highest = out[fiber]
        start = 0
        for bar in range(first[fiber], first[fiber + 1]):
            birth = bars[bar, 0]
            death = bars[bar, 1]
            if death == np.inf:
                death = deaths[line]
            while start < resolution and times[start] <= birth:  # births increase
                start += 1
            for i in range(start, resolution):
                if times[i] >= death:
                    break
                _insert(min(times[i] - birth, death - times[i]), highest, i)
        weight = weights[line]
        for k in range(n_landscapes):
            for i in range(resolution):
                highest[k, i] *= weight


@inline
def _death_of(bars: Floats, bar: int, death_if_infinite: float) -> float:
    return death_if_infinite if bars[bar, 1] == np.inf else bars[bar, 1]


@inline
def _place_tent(height: float, bar: int, time: int, heights: Floats, owners: Ints) -> None:
    """Give a bar its place among those with the highest tents at a time, if it is one of them."""
    place = heights.shape[1] - 1
    if height <= heights[time, place]:
        return
    while place > 0 and heights[time, place - 1] < height:
        heights[time, place] = heights[time, place - 1]
        owners[time, place] = owners[time, place - 1]
        place -= 1
    heights[time, place] = height
    owners[time, place] = bar


@inline
def _find_highest_tents(
    bars: Floats, times: Floats, death_if_infinite: float, heights: Floats, owners: Ints
) -> None:
    """Find the highest tents at each time, and their bars. A place without one has the height 0."""
    for time in range(len(times)):
        fill(heights[time], 0.0)
    start = 0
    for bar in range(len(bars)):
        birth = bars[bar, 0]
        death = _death_of(bars, bar, death_if_infinite)
        while start < len(times) and times[start] <= birth:  # births increase
            start += 1
        time = start
        while time < len(times) and times[time] < death:
            _place_tent(min(times[time] - birth, death - times[time]), bar, time, heights, owners)
            time += 1


@kernel
def _credit_tents(
    first: Ints,
    all_bars: Floats,
    grid: Floats,
    deaths: Floats,
    weights: Floats,
    gradient: Floats,
    heights: Floats,
    owners: Ints,
    of_all_bars: Floats,
) -> None:
    """Add to the gradient of each bar: of its birth where its tent rises, else of its death."""
    for fiber in range(len(gradient)):
        line = fiber % len(grid)
        times = grid[line]
        bars = all_bars[first[fiber] : first[fiber + 1]]
        of_bars = of_all_bars[first[fiber] :]
        _find_highest_tents(bars, times, deaths[line], heights, owners)
        for time in range(len(times)):
            for place in range(heights.shape[1]):
                if heights[time, place] == 0:
                    break
                bar = owners[time, place]
                of_height = weights[line] * gradient[fiber, place, time]
                rise = times[time] - bars[bar, 0]
                fall = _death_of(bars, bar, deaths[line]) - times[time]
                if rise < fall:
                    of_bars[bar, 0] -= of_height
                elif fall < rise:
                    of_bars[bar, 1] += of_height
                else:
                    of_bars[bar, 0] -= of_height / 2
                    of_bars[bar, 1] += of_height / 2
