"""Persistence landscapes, sampled along each line.

A bar's *tent* rises from its birth and falls to its death, with slope 1. The k-th landscape is the
k-th highest tent at each time.
"""

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, kernel


def landscapes(
    by_degree: list[Barcodes], grid: Floats, n_landscapes: int, deaths: Floats, weights: Floats
) -> Floats:
    """Return an array of (degree, line, landscape, t). Infinite bars end at `deaths[line]`."""
    n_lines, resolution = grid.shape
    result = np.zeros((len(by_degree), n_lines, n_landscapes, resolution))
    grid, deaths = np.array(grid, order="C"), np.array(deaths)  # a worker's may be read-only
    for barcodes, out in zip(by_degree, result, strict=True):
        _sample_landscapes(barcodes.first, barcodes.bars, grid, deaths, out)
    result *= weights[:, None, None]
    return result


@kernel
def _sample_landscapes(
    first: Ints, bars: Floats, grid: Floats, deaths: Floats, out: Floats
) -> None:
    """Insert the height of each bar's tent among the highest so far, at each sample under it."""
    n_landscapes, resolution = out.shape[1:]
    for line in range(len(grid)):
        times, highest, start = grid[line], out[line], 0
        for bar in range(first[line], first[line + 1]):
            birth, death = bars[bar, 0], bars[bar, 1]
            if death == np.inf:
                death = deaths[line]
            while start < resolution and times[start] <= birth:  # births increase
                start += 1
            for i in range(start, resolution):
                if times[i] >= death:
                    break
                height, k = min(times[i] - birth, death - times[i]), n_landscapes - 1
                if height > highest[k, i]:
                    while k > 0 and highest[k - 1, i] < height:
                        highest[k, i] = highest[k - 1, i]
                        k -= 1
                    highest[k, i] = height
