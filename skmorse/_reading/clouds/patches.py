"""The k smallest Euclidean distances of each point, found for a patch of close points at a time.

If a patch has the radius e, and the k-th neighbour of its centre is at the distance r, then no
member has a neighbour beyond r + 2e from the centre. So only the points within that are measured.
"""

from collections.abc import Callable, Iterator

import numpy as np

from skmorse._reading.clouds.smallest import sorted_smallest
from skmorse._support.kernel import Floats, Ints

_PATCH_SIZE = 64
_SLACK = 1 + 1e-9
_UNDERFLOW = 1e-150  # the square of a smaller distance has lost digits


def nearest_by_patches(
    columns: Floats, k: int, distances: Callable[[Floats, Floats], Floats]
) -> Iterator[tuple[Ints, Floats]]:
    """Yield the rows of each patch, and the k smallest distances of each of them, in order.

    `columns` is an array of [axis, point]. `distances` measures from some points to such an array.
    """
    for rows in _patches(columns):
        points = np.ascontiguousarray(columns.take(rows, axis=1).T)
        centre = points[:1] + (points - points[0]).mean(axis=0)
        (from_centre,) = distances(centre, columns)
        reach = np.partition(from_centre, k - 1)[k - 1] + 2 * from_centre.take(rows).max()
        candidates = columns.compress(from_centre <= reach * _SLACK + _UNDERFLOW, axis=1)
        yield rows, sorted_smallest(distances(points, candidates), k)


def _patches(columns: Floats) -> Iterator[Ints]:
    """Halve the points along their widest axis until few are left, and yield the rows of those."""
    waiting = [np.arange(columns.shape[1])]
    while waiting:
        rows = waiting.pop()
        if len(rows) <= _PATCH_SIZE:
            yield rows
            continue
        own = columns.take(rows, axis=1)
        half = len(rows) // 2
        rows = rows.take(own[np.ptp(own, axis=1).argmax()].argpartition(half))
        waiting += [rows[:half], rows[half:]]
