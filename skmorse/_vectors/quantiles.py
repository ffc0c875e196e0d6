"""Quantiles of the births, deaths and lengths of the bars on each line, as far as it is in the box.

A quantile is numpy's "averaged_inverted_cdf": one of the values, or the mean of two neighbours. The
kernel only finds which bars those are, so that the backward pass can use it too.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._reduction.algebra.radix import SortBuffers, key_of_bits, sort_buffers, sort_by_key
from skmorse._support.kernel import Floats, Index, Ints, inline, kernel

QUANTITIES = ("birth", "death", "length")


class _Chosen(NamedTuple):
    """The bars that the quantiles are taken from."""

    values: Floats  # [quantity, bar] of the clipped bars. A last bar of zeros stands for none.
    places: Ints  # [neighbour, fiber, quantity, quantile], as flat indices of the values


@dataclass(frozen=True)
class Quantiles:
    """The summary of bars by quantiles of the `QUANTITIES`."""

    spans: Floats  # where each line enters and leaves the box
    levels: Floats  # from 0 to 1

    @property
    def horizons(self) -> Floats:
        """The time on each line after which nothing counts."""
        return self.spans[:, 1]

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Floats:
        """Return an array of [fiber, quantity, quantile]. A fiber without bars has zeros."""
        values, (below, above) = self._choose(barcodes, lines)
        return 0.5 * values.take(below) + 0.5 * values.take(above)

    def backward(self, barcodes: Barcodes, lines: Ints, gradient: Floats) -> Floats:
        """Return the gradient of the bars, from that of the quantiles."""
        values, places = self._choose(barcodes, lines)
        halves = np.tile(0.5 * gradient.ravel(), 2)
        of_values = np.bincount(places.ravel(), halves, values.size).reshape(values.shape)
        of_births, of_deaths, of_lengths = of_values[:, :-1]
        of_bars = np.column_stack([of_births - of_lengths, of_deaths + of_lengths])
        is_whole = barcodes.bars == values[:2, :-1].T  # an end that was cut off has no effect
        return np.where(is_whole, of_bars, 0.0)

    def _choose(self, barcodes: Barcodes, lines: Ints) -> _Chosen:
        values = np.zeros((len(QUANTITIES), len(barcodes.bars) + 1))
        _clip(barcodes.first, barcodes.bars, self.spans[lines], values)
        places = np.empty((2, barcodes.n_fibers, len(QUANTITIES), len(self.levels)), np.int64)
        most_bars = barcodes.most_bars
        _find_places(
            barcodes.first,
            values.view(np.int64),
            self.levels,
            np.empty(most_bars, np.int64),
            np.empty(most_bars, Index),
            sort_buffers(most_bars),
            places,
        )
        return _Chosen(values, places)


@kernel
def _clip(first: Ints, bars: Floats, spans: Floats, values: Floats) -> None:
    """Cut bars off at the ends of their spans. The length of one outside is not positive."""
    for fiber in range(len(first) - 1):
        span = spans[fiber % len(spans)]
        for bar in range(first[fiber], first[fiber + 1]):
            values[0, bar] = max(bars[bar, 0], span[0])
            values[1, bar] = min(bars[bar, 1], span[1])
            values[2, bar] = values[1, bar] - values[0, bar]


@inline
def _neighbours(level: float, count: int) -> tuple[int, int]:
    """Return the ranks of the two values, among `count`, whose mean is a quantile."""
    position = level * count
    above = int(position)
    below = above - 1 if above == position else above
    return max(below, 0), min(above, count - 1)


@kernel
def _find_places(
    first: Ints,
    bits: Ints,
    levels: Floats,
    keys: Ints,
    bars: Ints,
    buffers: SortBuffers,
    places: Ints,
) -> None:
    """`bits` are those of the values. Only a positive float has bits that are a positive number."""
    width = bits.shape[1]
    for fiber in range(len(first) - 1):
        for quantity in range(len(bits)):
            count = 0
            for bar in range(first[fiber], first[fiber + 1]):
                keys[count] = key_of_bits(bits[quantity, bar])
                bars[count] = bar - first[fiber]
                count += bits[2, bar] > 0  # without a branch
            if quantity > 0:  # bars come in the order of their births
                sort_by_key(keys[:count], bars[:count], buffers)

            start = quantity * width + first[fiber]
            for i in range(len(levels)):
                if count == 0:
                    places[0, fiber, quantity, i] = width - 1
                    places[1, fiber, quantity, i] = width - 1
                else:
                    below, above = _neighbours(levels[i], count)
                    places[0, fiber, quantity, i] = start + bars[below]
                    places[1, fiber, quantity, i] = start + bars[above]
