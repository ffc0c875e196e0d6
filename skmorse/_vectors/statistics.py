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


def statistics(by_degree: list[Barcodes], spans: Floats) -> Floats:
    """Return an array of (degree, line, statistic). A line without bars has zeros."""
    result, spans = np.zeros((len(by_degree), len(spans), len(STATISTICS))), spans.copy()
    for barcodes, out in zip(by_degree, result, strict=True):
        _describe(barcodes.first, barcodes.bars, spans, out)
    return result


@inline
def _length(bars: Floats, bar: int, span: Floats) -> float:
    return max(min(bars[bar, 1], span[1]) - max(bars[bar, 0], span[0]), 0.0)


@inline
def _mean_and_spread(bars: Floats, end: int, span: Floats, total: float) -> tuple[float, float]:
    """Return those of the births, which are end 0, or of the deaths."""
    mean, variance = 0.0, 0.0
    for bar in range(len(bars)):
        mean += _length(bars, bar, span) / total * min(max(bars[bar, end], span[0]), span[1])
    for bar in range(len(bars)):
        gap = min(max(bars[bar, end], span[0]), span[1]) - mean
        variance += _length(bars, bar, span) / total * gap * gap
    return mean, math.sqrt(variance)


@kernel
def _describe(first: Ints, all_bars: Floats, spans: Floats, out: Floats) -> None:
    for line in range(len(out)):
        bars, span, row = all_bars[first[line] : first[line + 1]], spans[line], out[line]
        count, total, longest, squares, entropy = 0, 0.0, 0.0, 0.0, 0.0
        for bar in range(len(bars)):
            length = _length(bars, bar, span)
            count, total, longest = count + (length > 0), total + length, max(longest, length)
        if count == 0:
            continue
        for bar in range(len(bars)):
            share = _length(bars, bar, span) / total
            if share > 0:
                squares, entropy = squares + share * share, entropy - share * math.log(share)
        row[0], row[1], row[2] = count, total, total * math.sqrt(squares)
        row[3], row[4] = longest, entropy
        row[5], row[6] = _mean_and_spread(bars, 0, span, total)
        row[7], row[8] = _mean_and_spread(bars, 1, span, total)
