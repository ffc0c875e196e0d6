"""Sums of squared distances to thousands of nearest neighbours, without visiting each.

Close points share most of their neighbours. Seen from the centre of a group of radius e, where the
k-th neighbour is at distance r, every point nearer than r - 2e is a neighbour of the whole group,
and none beyond r + 2e is of any member. The first kind are summed once, as moments. Only the
*shell* between goes on to the two halves of the group, and it gets thinner as they get smaller.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from skmorse._support.kernel import Floats, Ints, fill, inline, kernel
from skmorse._support.steps import fill_in_steps

_DEPTH = 10  # a group at depth i has 2 ** (_DEPTH - i) slots
_LAST_DEPTH = _DEPTH - 2  # smaller groups are not worth a shell of their own
_N_BINS = 64
_SLACK = 1 + 1e-9


class _Shells(NamedTuple):
    """The working arrays, with an entry for each depth in the tree of groups.

    Entry 0 is the state before any group: all points are in the shell. Points *inside* are the
    neighbours of the whole group, of which only the count and two sums are kept.
    """

    points: Floats  # [depth, axis, point]
    n_points: Ints
    n_inside: Ints
    centre: Floats
    inside_sum: Floats  # of the inner points less the centre
    inside_squares: Floats  # of their distances to the centre
    squares: Floats  # two rows for working
    counts: Ints


def nearest_square_sums(points: Floats, k: int) -> Floats:
    """Return each point's sum of squared distances to its k nearest, whatever the order of rows."""
    n_points, dimension = points.shape
    n_levels = _LAST_DEPTH + 3
    places, place_of, n_at = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    order = cKDTree(places, leafsize=2).indices
    tour = places[order]
    sums = np.empty(len(places))
    shells = _Shells(
        np.empty((n_levels, dimension, n_points + 1)),
        np.full(n_levels, n_points),
        np.zeros(n_levels, np.int64),
        np.tile(tour[0], (n_levels, 1)),
        np.zeros((n_levels, dimension)),
        np.zeros(n_levels),
        np.empty((2, n_points)),
        np.empty(_N_BINS + 1, np.int64),
    )
    shells.points[0, :, :n_points] = np.repeat(tour, n_at[order], axis=0).T
    # The tour is cut into slots of at most one place. Halving it so is close to how the tree does.
    n_slots = 1 << max(len(tour).bit_length(), _DEPTH)
    starts = np.arange(n_slots + 1) * len(tour) // n_slots
    fill_in_steps(
        lambda _, first, stop: _sum_squares(tour, k, starts, shells, sums, first, stop),
        None,
        n_slots,
        at_once=1 << _DEPTH,
    )
    return sums[np.argsort(order)][place_of.ravel()]


@inline
def _kth_smallest(values: Floats, k: int, spare: Floats, counts: Ints) -> float:
    """Return the k-th smallest of some values. `spare` and `counts` are working space.

    Each round keeps only the values in the bin of a histogram that has the k-th.
    """
    size = len(values)
    for i in range(size):
        spare[i] = values[i]
    while True:
        low = spare[0]
        high = spare[0]
        for i in range(size):
            low = min(low, spare[i])
            high = max(high, spare[i])
        scale = _N_BINS / (high - low)
        if scale == np.inf:
            return low
        fill(counts, 0)
        for i in range(size):
            counts[int((spare[i] - low) * scale)] += 1
        chosen = 0
        while counts[chosen] < k:
            k -= counts[chosen]
            chosen += 1
        n_left = 0
        for i in range(size):
            if int((spare[i] - low) * scale) == chosen:
                spare[n_left] = spare[i]
                n_left += 1
        size = n_left


@inline
def _measure(shells: _Shells, depth: int, k: int) -> float:
    """Return the squared distance from the centre of the next depth to its k-th neighbour.

    On the way, the sums over the points inside are moved to that centre, and the squared distances
    to the points of the shell are written down.
    """
    squares = shells.squares[0, : shells.n_points[depth]]
    count = shells.n_inside[depth]
    fill(squares, 0.0)
    shells.inside_squares[depth + 1] = shells.inside_squares[depth]
    for axis in range(shells.centre.shape[1]):
        column = shells.points[depth, axis]
        centre = shells.centre[depth + 1, axis]
        for i in range(len(squares)):
            squares[i] += (column[i] - centre) ** 2
        shift = centre - shells.centre[depth, axis]
        total = shells.inside_sum[depth, axis]
        shells.inside_squares[depth + 1] += shift * (count * shift - 2 * total)
        shells.inside_sum[depth + 1, axis] = total - count * shift
    return _kth_smallest(squares, k - count, shells.squares[1], shells.counts)


@inline
def _narrow(group: Floats, shells: _Shells, depth: int, k: int) -> None:
    """Find the shell of a group from that of the group around it."""
    radius = 0.0
    for axis in range(group.shape[1]):
        low = group[0, axis]
        high = group[0, axis]
        for i in range(len(group)):
            low = min(low, group[i, axis])
            high = max(high, group[i, axis])
        centre = low + (high - low) / 2
        shells.centre[depth + 1, axis] = centre
        radius += max(high - centre, centre - low) ** 2
    reach = np.sqrt(_measure(shells, depth, k))
    margin = 2 * _SLACK * np.sqrt(radius)
    inner = max(reach / _SLACK - margin, 0.0) ** 2
    outer = (reach * _SLACK + margin) ** 2

    squares = shells.squares[0, : shells.n_points[depth]]
    n_kept = 0
    n_inside = 0
    for axis in range(group.shape[1]):
        column = shells.points[depth, axis]
        kept = shells.points[depth + 1, axis]
        centre = shells.centre[depth + 1, axis]
        total = 0.0
        total_square = 0.0
        n_kept = 0
        n_inside = 0
        for i in range(len(squares)):  # no branch here could be predicted
            kept[n_kept] = column[i]
            n_kept += (inner <= squares[i]) & (squares[i] <= outer)
            n_inside += squares[i] < inner
            offset = (column[i] - centre) * (squares[i] < inner)
            total += offset
            total_square += offset * offset
        shells.inside_sum[depth + 1, axis] += total
        shells.inside_squares[depth + 1] += total_square
    shells.n_points[depth + 1] = n_kept
    shells.n_inside[depth + 1] = shells.n_inside[depth] + n_inside


@kernel
def _sum_squares(
    tour: Floats, k: int, starts: Ints, shells: _Shells, sums: Floats, first: int, stop: int
) -> int:
    last = _LAST_DEPTH + 1
    for slot in range(first, stop):
        for depth in range(last):
            size = 1 << (_DEPTH - depth)
            if slot % size == 0 and starts[slot] < starts[slot + size]:
                _narrow(tour[starts[slot] : starts[slot + size]], shells, depth, k)
        for point in range(starts[slot], starts[slot + 1]):
            for axis in range(tour.shape[1]):
                shells.centre[last + 1, axis] = tour[point, axis]
            reach = _measure(shells, last, k)
            total = 0.0
            n_nearer = shells.n_inside[last]
            for square in shells.squares[0, : shells.n_points[last]]:
                total += square * (square < reach)
                n_nearer += square < reach
            sums[point] = shells.inside_squares[last + 1] + total + (k - n_nearer) * reach
    return stop
