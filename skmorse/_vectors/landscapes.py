"""Persistence landscapes, sampled along each line.

A bar's *tent* rises from its birth and falls to its death, with slope 1. The k-th landscape is the
k-th highest tent at each time.
"""

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, inline, kernel


def landscapes(
    barcodes: Barcodes,
    lines: Ints,
    grid: Floats,
    n_landscapes: int,
    deaths: Floats,
    weights: Floats,
) -> Floats:
    """Return an array of [fiber, landscape, t]. Infinite bars end at `deaths[line]`."""
    result = np.zeros((barcodes.n_fibers, n_landscapes, grid.shape[1]))
    own_grid = np.ascontiguousarray(grid[lines])
    _sample_landscapes(
        barcodes.first, barcodes.bars, own_grid, deaths[lines], weights[lines], result
    )
    return result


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
