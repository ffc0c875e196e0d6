"""From the gradient of the statistics to that of their bars.

A bar's *share* is its part of the total length, once all are clipped to the line's span.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, inline, kernel
from skmorse._vectors.statistics import STATISTICS

_TOTAL = STATISTICS.index("total_length")
_NORM = STATISTICS.index("norm")
_LONGEST = STATISTICS.index("longest")
_ENTROPY = STATISTICS.index("entropy")
_MEAN_BIRTH = STATISTICS.index("mean_birth")  # each mean is followed by its spread
_MEAN_DEATH = STATISTICS.index("mean_death")


class _Clipped(NamedTuple):
    """The bars of one fiber that reach into its span."""

    bars: Ints
    births: Floats
    deaths: Floats
    shares: Floats
    of_births: Floats  # their gradients, at fixed lengths
    of_deaths: Floats
    of_lengths: Floats


def through_statistics(barcodes: Barcodes, lines: Ints, gradient: Floats, spans: Floats) -> Floats:
    """Return the gradient of the bars. The other arguments are those of `statistics`."""
    result = np.zeros_like(barcodes.bars)
    most_bars = np.diff(barcodes.first).max(initial=0)
    clipped = _Clipped(np.empty(most_bars, np.int64), *np.empty((6, most_bars)))
    _credit_bars(barcodes.first, barcodes.bars, spans[lines], gradient, clipped, result)
    return result


@inline
def _clip(bars: Floats, start: int, stop: int, span: Floats, clipped: _Clipped) -> int:
    """Write down which bars reach into a span, and their ends in it. Return their number."""
    count = 0
    for bar in range(start, stop):
        clipped.bars[count] = bar
        clipped.births[count] = max(bars[bar, 0], span[0])
        clipped.deaths[count] = min(bars[bar, 1], span[1])
        count += clipped.births[count] < clipped.deaths[count]  # without a branch
    return count


@inline
def _credit_lengths(of_row: Floats, total: float, shares: Floats, of_lengths: Floats) -> None:
    """Write the gradient that comes from the total, the norm, the longest and the entropy."""
    squares = 0.0
    entropy = 0.0
    largest = 0.0
    for i in range(len(shares)):
        surprise = -math.log(shares[i]) if shares[i] > 0 else 0.0
        of_lengths[i] = surprise  # kept for the last loop
        entropy += shares[i] * surprise
        squares += shares[i] * shares[i]
        largest = max(largest, shares[i])
    n_longest = 0
    for share in shares:
        if share == largest:
            n_longest += 1

    per_share = of_row[_NORM] / math.sqrt(squares)
    per_surprise = of_row[_ENTROPY] / total
    for i in range(len(shares)):
        surprise = of_lengths[i]
        of_lengths[i] = of_row[_TOTAL] + per_share * shares[i] + per_surprise * (surprise - entropy)
        if shares[i] == largest:
            of_lengths[i] += of_row[_LONGEST] / n_longest


@inline
def _credit_ends(
    of_moments: Floats,
    total: float,
    shares: Floats,
    ends: Floats,
    of_ends: Floats,
    of_lengths: Floats,
) -> None:
    """Write the gradient that comes from a mean and a spread, and add that of the lengths.

    Ends are measured from the first, so that the spread of equal ones is exactly 0.
    """
    origin = ends[0]
    mean = 0.0
    for i in range(len(shares)):
        mean += shares[i] * (ends[i] - origin)
    variance = 0.0
    for i in range(len(shares)):
        gap = ends[i] - origin - mean
        variance += shares[i] * gap * gap

    of_mean = of_moments[0]
    of_variance = of_moments[1] / (2 * math.sqrt(variance)) if variance > 0 else 0.0
    for i in range(len(shares)):
        gap = ends[i] - origin - mean
        of_ends[i] = shares[i] * (of_mean + 2 * of_variance * gap)
        of_lengths[i] += (of_mean * gap + of_variance * (gap * gap - variance)) / total


@kernel
def _credit_bars(
    first: Ints, bars: Floats, spans: Floats, gradient: Floats, clipped: _Clipped, of_bars: Floats
) -> None:
    _, births, deaths, _, of_births, of_deaths, of_lengths = clipped
    for fiber in range(len(gradient)):
        count = _clip(bars, first[fiber], first[fiber + 1], spans[fiber % len(spans)], clipped)
        if count == 0:
            continue
        total = 0.0
        for i in range(count):
            total += deaths[i] - births[i]
        shares = clipped.shares[:count]
        for i in range(count):
            shares[i] = (deaths[i] - births[i]) / total

        of_row = gradient[fiber]
        _credit_lengths(of_row, total, shares, of_lengths)
        _credit_ends(of_row[_MEAN_BIRTH:], total, shares, births, of_births, of_lengths)
        _credit_ends(of_row[_MEAN_DEATH:], total, shares, deaths, of_deaths, of_lengths)
        for i in range(count):
            bar = clipped.bars[i]
            if births[i] == bars[bar, 0]:  # an end that was cut off has no effect
                of_bars[bar, 0] = of_births[i] - of_lengths[i]
            if deaths[i] == bars[bar, 1]:
                of_bars[bar, 1] = of_deaths[i] + of_lengths[i]
