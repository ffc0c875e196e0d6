"""The diagrams of many samples in two arrays. A sample has one for each degree and line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints


class Packed(NamedTuple):
    """Diagram k of sample i is `bars[first[i, k]:first[i, k + 1]]`, with the longest bar first."""

    first: Ints  # [sample, diagram], with one more column for the end of the last diagram
    bars: Floats  # the (birth, death) of all bars

    def samples(self, start: int, stop: int) -> "Packed":
        """Return a range of samples, with writable bars even if a worker got read-only ones."""
        first = self.first[start:stop]
        first_bar = first[0, 0]
        bars = self.bars[first_bar : first[-1, -1]]
        return Packed(first - first_bar, np.require(bars, requirements="W"))

    def columns(self, chosen: Ints) -> "Packed":
        """Return only some diagrams of each sample. They must be listed in increasing order."""
        n_samples = len(self.first)
        n_diagrams = self.first.shape[1] - 1
        if len(chosen) == n_diagrams:
            return self
        starts = self.first[:, chosen].ravel()
        sizes = self.first[:, chosen + 1].ravel() - starts
        new_starts = starts_of(sizes)
        moved_by = (starts - new_starts[:-1]).repeat(sizes)
        bars = self.bars[np.arange(len(moved_by)) + moved_by]
        # A row of `first` has the starts of a sample's diagrams, and then that of the next diagram.
        first_diagrams = np.arange(n_samples) * len(chosen)
        diagrams = np.add.outer(first_diagrams, np.arange(len(chosen) + 1))
        return Packed(new_starts[diagrams], bars)

    def diagrams(self, k: int) -> list[Floats]:
        """Return diagram k of each sample."""
        return [self.bars[start:stop] for start, stop in self.first[:, k : k + 2].tolist()]


def pack(sizes: Ints, bars: Floats) -> Packed:
    """Pack the diagrams of one sample, from their sizes and all their bars.

    The bars of each diagram must be sorted by birth.
    """
    diagram_of_bar = np.repeat(np.arange(len(sizes)), sizes)
    lengths = bars[:, 1] - bars[:, 0]
    order = np.lexsort((-lengths, diagram_of_bar))
    return Packed(starts_of(sizes)[None], bars.take(order, axis=0))


def pack_diagrams(diagrams: list[Floats]) -> Packed:
    """Pack the diagrams of one sample."""
    return pack(np.array([len(bars) for bars in diagrams]), np.concatenate(diagrams))


def stacked(parts: Sequence[Packed]) -> Packed:
    """Return the samples of several packs as one pack."""
    starts = starts_of(np.array([len(part.bars) for part in parts]))[:-1]
    first = np.concatenate([part.first + start for part, start in zip(parts, starts, strict=True)])
    return Packed(first, np.concatenate([part.bars for part in parts]))
