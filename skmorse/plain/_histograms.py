"""Smooth histograms of the distances between the points of a cloud or the atoms of a crystal.

The *nodes* of a histogram are evenly spaced from 0 on. A distance is shared among the four nearest
by the cubic B-spline, a bell curve that is exactly 0 from two spacings away. So a histogram changes
smoothly as the points move, and distances beyond the last bell need not be listed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmorse._reading.clouds.space import Space
from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.neighbours import close_pairs
from skmorse._support.kernel import Floats, Ints, inline, kernel

_FEW_POINTS = 500  # whose distances are quicker to measure than to search
_FEW_NEIGHBOURS = 1 / 8  # of all points, below which a search is quicker
_MOST_PAIRS = 10**7  # that are listed at once


class Pairs(NamedTuple):
    first: Ints
    second: Ints
    lengths: Floats


def pairs_in_space(space: Space, reach: float) -> Iterator[Pairs]:
    """Yield each pair of points that are at most `reach` apart once, some at a time."""
    if len(space) > _FEW_POINTS and (space.has_tree or space.is_sparse):
        n_neighbours = space.sample_degrees(reach)[1].mean()
        are_few = n_neighbours < min(_FEW_NEIGHBOURS * len(space), _MOST_PAIRS / len(space))
        if are_few or space.is_sparse:
            pairs, lengths = space.close_pairs(reach)
            yield Pairs(pairs[:, 0], pairs[:, 1], lengths)
            return
    points = np.arange(len(space))
    for rows, block in space.blocks():
        is_wanted = (block <= reach) & (points[rows, None] < points)
        first, second = is_wanted.nonzero()
        yield Pairs(first + rows.start, second, block[is_wanted])


def pairs_in_crystal(crystal: Crystal, reach: float) -> Iterator[Pairs]:
    """The same for the pairs of one cell of an endless crystal."""
    first, second, _, lengths = close_pairs(crystal, reach)
    yield Pairs(first, second, lengths)


def spacing_of_nodes(reach: float, n_nodes: int) -> float:
    """Return the spacing under which the last bell ends at `reach`."""
    return reach / (n_nodes + 1)


def add_by_group(pairs: Pairs, spacing: float, groups: Ints, histograms: Floats) -> None:
    """Add each pair to `histograms[a, b]`, where a <= b are the groups of its points."""
    first = groups.take(pairs.first)
    second = groups.take(pairs.second)
    rows = np.minimum(first, second) * len(histograms) + np.maximum(first, second)
    by_row = histograms.reshape(-1, histograms.shape[-1])
    _add_at_levels(pairs.lengths, spacing, rows.astype(np.float64), by_row)


def add_by_share(pairs: Pairs, spacing: float, shares: Floats, histograms: Floats) -> None:
    """Add each pair to the two histograms nearest its share, which is 0 to 1 from first to last."""
    _add_at_levels(pairs.lengths, spacing, shares.clip(0, 1) * (len(histograms) - 1), histograms)


@inline
def _add_bell(position: float, weight: float, histogram: Floats) -> None:
    nearest_below = int(position)
    for node in range(max(nearest_below - 1, 0), min(nearest_below + 3, len(histogram))):
        gap = abs(position - node)
        outer = 2 - gap
        inner = max(1 - gap, 0.0)
        histogram[node] += weight * (outer * outer * outer - 4 * inner * inner * inner) / 6


@kernel
def _add_at_levels(lengths: Floats, spacing: float, levels: Floats, histograms: Floats) -> None:
    """A level is a row of the histograms, or lies between two. Weights are 1 over squared lengths.

    No length counts as less than the spacing, lest one pair outweigh all others.
    """
    for pair in range(len(lengths)):
        length = max(lengths[pair], spacing)
        weight = 1 / length / length
        row = int(levels[pair])
        share_of_next = levels[pair] - row
        _add_bell(lengths[pair] / spacing, weight * (1 - share_of_next), histograms[row])
        if share_of_next > 0:
            _add_bell(lengths[pair] / spacing, weight * share_of_next, histograms[row + 1])
