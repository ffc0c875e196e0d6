"""Statistics of the bars on each line. Only the part of a bar that lies inside the box counts.

A bar's *share* is its length over the total length. Means and spreads are weighted by the shares,
so that the shortest bars count for nothing.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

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


@dataclass(frozen=True)
class Statistics:
    """The summary of bars by the `STATISTICS`."""

    spans: Floats  # where each line enters and leaves the box

    @property
    def horizons(self) -> Floats:
        """The time on each line after which nothing counts: see `summaries.horizons_of`."""
        return self.spans[:, 1]

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Floats:
        """Return an array of [fiber, statistic]. A fiber without bars has zeros."""
        result = np.zeros((barcodes.n_fibers, len(STATISTICS)))
        buffers = np.empty((3, barcodes.most_bars))
        _describe(barcodes.first, barcodes.bars, self.spans[lines], buffers, result)
        return result

    def backward(self, barcodes: Barcodes, lines: Ints, gradient: Floats) -> Floats:
        """Return the gradient of the bars, from that of the statistics."""
        of_bars = np.zeros_like(barcodes.bars)
        most_bars = barcodes.most_bars
        clipped = _Clipped(np.empty(most_bars, np.int64), *np.empty((6, most_bars)))
        _credit_bars(barcodes.first, barcodes.bars, self.spans[lines], gradient, clipped, of_bars)
        return of_bars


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
def _means_and_spreads(births: Floats, deaths: Floats, shares: Floats, out: Floats) -> None:
    """Write the mean and the standard deviation of the births, and then those of the deaths.

    Both are summed in one loop, where neither waits for the other.
    """
    mean_birth = 0.0
    mean_death = 0.0
    for i in range(len(shares)):
        mean_birth += shares[i] * births[i]
        mean_death += shares[i] * deaths[i]
    birth_variance = 0.0
    death_variance = 0.0
    for i in range(len(shares)):
        birth_gap = births[i] - mean_birth
        death_gap = deaths[i] - mean_death
        birth_variance += shares[i] * birth_gap * birth_gap
        death_variance += shares[i] * death_gap * death_gap
    out[0] = mean_birth
    out[1] = math.sqrt(birth_variance)
    out[2] = mean_death
    out[3] = math.sqrt(death_variance)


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
        _means_and_spreads(births, deaths, shares, row[5:])


@inline
def _note_clipped(bars: Floats, start: int, stop: int, span: Floats, clipped: _Clipped) -> int:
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
        span = spans[fiber % len(spans)]
        count = _note_clipped(bars, first[fiber], first[fiber + 1], span, clipped)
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
