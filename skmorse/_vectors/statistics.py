"""A few numbers about the bars of each line, once they are clipped to its span.

Means and spreads are *weighted* by length, so that the shortest bars count for nothing.
"""

import math

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, inline, kernel

STATISTICS = (
    "count",
    "total_length",
    "norm",
    "longest",
    "entropy",
    "mean_birth",
    "birth_spread",
    "mean_death",
    "death_spread",
)


def statistics(barcodes: Barcodes, lines: Ints, spans: Floats) -> Floats:
    """Return an array of [fiber, statistic]. A fiber without bars has zeros."""
    result = np.zeros((barcodes.n_fibers, len(STATISTICS)))
    most_bars = (barcodes.first[1:] - barcodes.first[:-1]).max(initial=0)
    _describe(barcodes.first, barcodes.bars, spans[lines], np.empty((3, most_bars)), result)
    return result


@inline
def _clip(bars: Floats, span: Floats, births: Floats, deaths: Floats) -> int:
    """Write down the bars that reach into a span, cut off at its ends, and return their number."""
    n_bars = 0
    for bar in range(len(bars)):
        birth = max(bars[bar, 0], span[0])
        death = min(bars[bar, 1], span[1])
        births[n_bars] = birth
        deaths[n_bars] = death
        n_bars += birth < death  # without a branch
    return n_bars


@inline
def _mean_and_spread(values: Floats, shares: Floats) -> tuple[float, float]:
    mean = 0.0
    for i in range(len(shares)):
        mean += shares[i] * values[i]
    variance = 0.0
    for i in range(len(shares)):
        gap = values[i] - mean
        variance += shares[i] * gap * gap
    return mean, math.sqrt(variance)


@kernel
def _describe(first: Ints, bars: Floats, spans: Floats, buffers: Floats, out: Floats) -> None:
    births = buffers[0]
    deaths = buffers[1]
    for fiber in range(len(out)):
        span = spans[fiber % len(spans)]
        count = _clip(bars[first[fiber] : first[fiber + 1]], span, births, deaths)
        if count == 0:
            continue
        total = 0.0
        longest = 0.0
        for bar in range(count):
            total += deaths[bar] - births[bar]
            longest = max(longest, deaths[bar] - births[bar])
        shares = buffers[2, :count]
        for bar in range(count):
            shares[bar] = (deaths[bar] - births[bar]) / total
        squares = 0.0
        entropy = 0.0
        for share in shares:
            if share > 0:
                squares += share * share
                entropy -= share * math.log(share)

        row = out[fiber]  # in the order of STATISTICS
        row[0] = count
        row[1] = total
        row[2] = total * math.sqrt(squares)
        row[3] = longest
        row[4] = entropy
        row[5], row[6] = _mean_and_spread(births, shares)
        row[7], row[8] = _mean_and_spread(deaths, shares)
