"""From the gradient of landscapes to that of their bars."""

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, fill, inline, kernel


def through_landscapes(
    barcodes: Barcodes,
    lines: Ints,
    gradient: Floats,
    grid: Floats,
    n_landscapes: int,
    deaths: Floats,
    weights: Floats,
) -> Floats:
    """Return the gradient of the bars. The other arguments are those of `landscapes`."""
    result = np.zeros_like(barcodes.bars)
    shape = (grid.shape[1], n_landscapes)
    _credit_tents(
        barcodes.first,
        barcodes.bars,
        np.ascontiguousarray(grid[lines]),
        deaths[lines],
        weights[lines],
        gradient,
        np.empty(shape),
        np.empty(shape, np.int64),
        result,
    )
    return result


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
    """A tent depends on the birth where it rises, and on the death where it falls."""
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
