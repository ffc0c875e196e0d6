"""The sliced Wasserstein distance, on persim's 50 directions.

In each direction, the bars of one diagram are projected together with the *shadows* of the other's:
their nearest points on the diagonal. The distance is the mean over directions of the sum of the
gaps between the two sorted lists. Each diagram's projections are sorted once, and a pair only
merges them.
"""

from itertools import pairwise

import numpy as np

from skmorse._support.kernel import Floats, Ints, kernel

_ANGLES = np.pi * (0.5 + np.arange(50) / 50)
_COSINES, _SINES = np.cos(_ANGLES)[:, None], np.sin(_ANGLES)[:, None]
_END = np.zeros((1, 2))


def sliced_wasserstein(rows: list[Floats], columns: list[Floats], origin: float) -> Floats:
    """Return the matrix of distances of finite diagrams. Times near `origin` lose no digits."""
    result = np.empty((len(rows), len(columns)))
    ours, theirs = _projections(rows, origin), _projections(columns, origin)
    for row in range(len(rows)):
        _sum_gaps(*ours, row, *theirs, result[row])
    return result / len(_ANGLES)


def _projections(diagrams: list[Floats], origin: float) -> tuple[Ints, Floats]:
    """Return where each diagram starts, and an array of (direction, bars or shadows, position).

    Each diagram ends with an infinity, so that a merge need not look out for its end.
    """
    first = np.cumsum([0, *(len(bars) + 1 for bars in diagrams)])
    births, deaths = np.concatenate([x for bars in diagrams for x in (bars, _END)]).T - origin
    result = np.empty((len(_ANGLES), 2, first[-1]))
    result[:, 0] = _COSINES * births + _SINES * deaths
    result[:, 1] = (_COSINES + _SINES) * ((births + deaths) / 2)
    result[:, :, first[1:] - 1] = np.inf
    for start, stop in pairwise(first.tolist()):
        result[:, :, start : stop - 1].sort()
    return first, result


@kernel
def _sum_gaps(
    our_first: Ints, ours: Floats, row: int, their_first: Ints, theirs: Floats, sums: Floats
) -> None:
    for column in range(len(sums)):
        start, other_start, total = our_first[row], their_first[column], 0.0
        n_bars = our_first[row + 1] - start + their_first[column + 1] - other_start - 2
        for direction in range(len(ours)):
            a, b = ours[direction], theirs[direction]
            bar, shadow, other_bar, other_shadow = start, start, other_start, other_start
            for _ in range(n_bars):
                x, u = a[0, bar], b[1, other_shadow]
                y, v = b[0, other_bar], a[1, shadow]
                total += abs(min(x, u) - min(y, v))
                bar, other_shadow = bar + (x <= u), other_shadow + (x > u)
                other_bar, shadow = other_bar + (y <= v), shadow + (y > v)
        sums[column] = total
