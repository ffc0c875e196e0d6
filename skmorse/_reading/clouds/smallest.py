"""Finding the k smallest distances in each row of a matrix.

Counting the entries up to some *limit* is quick, since a processor compares many at once. So
bisection looks for a limit with exactly k entries up to it, starting from the limit of the row
before. It works on the bits of the distances as integers, which have the same order, since no
distance is negative.
"""

import numpy as np

from skmorse._support.kernel import Floats, Ints, fill, inline, kernel

_INFINITY = int(np.float64(np.inf).view(np.int64))
_FIRST_STRIDE = 1 << 51  # half of what doubles a float


def sorted_smallest(distances: Floats, k: int) -> Floats:
    """Return the k smallest of each row, in order. None may be NaN or have a minus sign."""
    smallest = np.empty((len(distances), k + 1))
    _select(np.ascontiguousarray(distances).view(np.int64), smallest.view(np.int64))
    return np.sort(smallest[:, :k], axis=1)


@inline
def _limit(row: Ints, k: int, guess: int) -> int:
    """Return a limit with k entries up to it. If ties rule that out, return the k-th entry."""
    too_low = -1
    enough = _INFINITY
    stride = _FIRST_STRIDE
    while enough - too_low > 1:
        count = 0
        for i in range(len(row)):
            count += row[i] <= guess
        if count == k:
            return guess
        if count < k:
            too_low = guess
            guess += min(stride, (enough - too_low) >> 1)
        else:
            enough = guess
            guess -= min(stride, (enough - too_low) >> 1)
        stride = 2 * min(stride, _INFINITY >> 1)
    return enough


@kernel
def _select(distances: Ints, smallest: Ints) -> None:
    """Write the k smallest entries of each row to `smallest`, whose rows have k + 1 places."""
    k = smallest.shape[1] - 1
    limit = 0
    for j in range(len(distances)):
        row = distances[j]
        chosen = smallest[j]
        limit = _limit(row, k, min(limit, _INFINITY - 1))
        count = 0
        for i in range(len(row)):
            chosen[count] = row[i]
            count += row[i] < limit
        fill(chosen[count:], limit)
