"""The diagrams of many samples in two arrays. Each has one on every *fiber*: a degree and line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints


class Packed(NamedTuple):
    """Sample i has the bars `bars[first[i, k]:first[i, k + 1]]` on fiber k, the longest first."""

    first: Ints
    bars: Floats

    def samples(self, start: int, stop: int) -> "Packed":
        """Return some samples. Their arrays can be written to, as a worker's own may not be."""
        first = self.first[start:stop]
        return Packed(
            first - first[0, 0], np.require(self.bars[first[0, 0] : first[-1, -1]], None, "W")
        )

    def columns(self, chosen: Ints) -> "Packed":
        """Return only some diagrams of each sample. They must be listed in increasing order."""
        n_samples = len(self.first)
        if len(chosen) == self.first.shape[1] - 1:
            return self
        starts = self.first[:, chosen].ravel()
        sizes = self.first[:, chosen + 1].ravel() - starts
        new_starts = starts_of(sizes)
        bars = self.bars[np.arange(new_starts[-1]) + (starts - new_starts[:-1]).repeat(sizes)]
        places = np.add.outer(np.arange(n_samples) * len(chosen), np.arange(len(chosen) + 1))
        return Packed(new_starts[places], bars)

    def diagrams(self, fiber: int) -> list[Floats]:
        return [self.bars[start:stop] for start, stop in self.first[:, fiber : fiber + 2].tolist()]


def pack(sizes: Ints, bars: Floats) -> Packed:
    """Return one sample, from the number of bars on each fiber and those bars, sorted by birth."""
    order = np.lexsort((bars[:, 0] - bars[:, 1], np.repeat(np.arange(len(sizes)), sizes)))
    return Packed(np.append(0, np.cumsum(sizes))[None], bars.take(order, axis=0))


def pack_diagrams(diagrams: list[Floats]) -> Packed:
    return pack(np.array([len(bars) for bars in diagrams]), np.concatenate(diagrams))


def stacked(parts: Sequence[Packed]) -> Packed:
    starts = np.cumsum([0, *(len(part.bars) for part in parts)])
    first = np.concatenate([part.first + start for part, start in zip(parts, starts, strict=False)])
    return Packed(first, np.concatenate([part.bars for part in parts]))
