"""The sliced Wasserstein distance, on persim's 50 directions.

The *foot* of a bar is its nearest point on the diagonal. For each direction, the bars of one
diagram and the feet of the other's are projected on it and sorted, and the same is done the other
way round. The distance is the sum of the gaps between those two lists, averaged over the
directions. Each diagram's projections are sorted once, so a pair of diagrams only merges them.

Rounding the projection of a huge bar hides its smaller end. Where that could matter, the pair is
computed again, with each projection as two floats: its rounded value, and the rounding error.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._support.kernel import NONE, Floats, Ints, kernel
from skmorse._support.limits import require_memory
from skmorse._support.steps import fill_in_steps, stop_if_abandoned

_ANGLES = np.pi * (0.5 + np.arange(50) / 50)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_DIRECTIONS[np.abs(_DIRECTIONS) < 1e-15] = 0  # along the axes, which the rounding of pi misses

_BAR, _FOOT = 0, 1
_SENTINEL = np.zeros((1, 2))

_PROJECTIONS_AT_ONCE = 1 << 21
_GAPS_AT_ONCE = 1 << 26
_BYTES_PER_BAR = 40
_BYTES_PER_PROJECTION = 40
_BYTES_PER_PRECISE_BAR = 200
_RELIABLE_SHARE = 1e-7  # a distance that is this share of the sum of all ends has 9 right digits


class _Diagrams(NamedTuple):
    """Some diagrams in one array, each followed by a *sentinel*: a row that marks its end."""

    first: Ints  # diagram i and its sentinel are `bars[first[i]:first[i + 1]]`
    bars: Floats  # (birth, death), less the origin

    @property
    def sentinels(self) -> Ints:
        return self.first[1:] - 1


def sliced_wasserstein(rows: list[Floats], columns: list[Floats], origin: float) -> Floats:
    """Return the matrix of distances of finite diagrams, quickest for times near `origin`."""
    n_bars = sum(len(bars) + 1 for bars in (*rows, *columns))
    _require_room(n_bars, _BYTES_PER_BAR + _BYTES_PER_PROJECTION)
    ours = _joined(rows, origin)
    theirs = _joined(columns, origin)
    distances = _rounded_distances(ours, theirs)

    is_unreliable = distances < _RELIABLE_SHARE * np.add.outer(
        _magnitudes(ours), _magnitudes(theirs)
    )
    if is_unreliable.any():
        is_unreliable &= _are_different(rows, columns)
    for row, column in np.argwhere(is_unreliable).tolist():
        distances[row, column] = _precise_distance(rows[row], columns[column])
    return distances


def _require_room(n_bars: int, bytes_per_bar: int) -> None:
    require_memory(
        float(n_bars) * bytes_per_bar,
        f"The sliced Wasserstein distances of {n_bars:,} bars on one line",
        "Use fewer or smaller samples.",
    )


def _joined(diagrams: list[Floats], origin: float) -> _Diagrams:
    """Return some diagrams in one array, with their times measured from `origin`."""
    first = np.cumsum([0, *(len(bars) + 1 for bars in diagrams)])
    pieces = []
    for bars in diagrams:
        pieces += [bars, _SENTINEL]
    joined = _Diagrams(first, np.concatenate(pieces))
    joined.bars[:] -= origin
    joined.bars[joined.sentinels] = 0  # so that they add nothing to `_magnitudes`
    return joined


def _magnitudes(diagrams: _Diagrams) -> Floats:
    """Return the sum of the absolute values of the ends in each diagram."""
    return np.add.reduceat(np.abs(diagrams.bars).ravel(), 2 * diagrams.first[:-1])


def _are_different(rows: list[Floats], columns: list[Floats]) -> NDArray[np.bool_]:
    """Return whether each diagram of `rows` differs from each of `columns`, as a matrix."""
    numbers: dict[bytes, int] = {}
    of_rows = [numbers.setdefault(bars.tobytes(), len(numbers)) for bars in rows]
    of_columns = [numbers.get(bars.tobytes(), NONE) for bars in columns]
    return np.not_equal.outer(of_rows, of_columns)


def _directions_in_steps(n_bars: int) -> Iterator[tuple[Floats, Floats]]:
    """Yield the directions, a few at a time, as a column of cosines and one of sines."""
    at_once = _PROJECTIONS_AT_ONCE // n_bars + 1
    for start in range(0, len(_DIRECTIONS), at_once):
        stop_if_abandoned()
        directions = _DIRECTIONS[start : start + at_once]
        yield directions[:, :1], directions[:, 1:]


def _rounded_distances(ours: _Diagrams, theirs: _Diagrams) -> Floats:
    """Return the matrix of distances, computed in plain floats."""
    sums = np.zeros((len(ours.first) - 1, len(theirs.first) - 1))
    most_bars = int(np.diff(ours.first).max() + np.diff(theirs.first).max())
    for cosines, sines in _directions_in_steps(len(ours.bars) + len(theirs.bars)):
        our_projections = _projections(ours, cosines, sines)
        their_projections = _projections(theirs, cosines, sines)
        add = partial(_add_gaps, ours.first, our_projections, theirs.first, their_projections)
        pairs_at_once = _GAPS_AT_ONCE // (len(cosines) * most_bars) + 1
        fill_in_steps(add, sums, sums.size, pairs_at_once)
    return sums / len(_DIRECTIONS)


def _projections(diagrams: _Diagrams, cosines: Floats, sines: Floats) -> Floats:
    """Return the projections as [direction, _BAR or _FOOT, row], sorted within each diagram.

    Each sentinel becomes an infinity, so that a merge need not test for the end of its lists.
    """
    births, deaths = diagrams.bars.T
    result = np.empty((len(cosines), 2, len(births)))
    result[:, _BAR] = cosines * births + sines * deaths
    result[:, _FOOT] = (cosines + sines) * ((births + deaths) / 2)
    result[:, :, diagrams.sentinels] = np.inf
    for start, stop in pairwise(diagrams.first.tolist()):
        result[:, :, start : stop - 1].sort()
    return result


@kernel
def _add_gaps(
    our_first: Ints,
    ours: Floats,
    their_first: Ints,
    theirs: Floats,
    sums: Floats,
    first: int,
    stop: int,
) -> int:
    """Add the gaps in some directions to the sums of some pairs, numbered row after row."""
    for pair in range(first, stop):
        row, column = divmod(pair, sums.shape[1])
        our_start = our_first[row]
        their_start = their_first[column]
        n_ours = our_first[row + 1] - our_start - 1
        n_theirs = their_first[column + 1] - their_start - 1
        total = sums[row, column]
        for direction in range(len(ours)):
            a = ours[direction]
            b = theirs[direction]
            our_bar = our_start
            our_foot = our_start
            their_bar = their_start
            their_foot = their_start
            for _ in range(n_ours + n_theirs):
                # One list merges the heads x and u, the other y and v.
                x, u = a[_BAR, our_bar], b[_FOOT, their_foot]
                y, v = b[_BAR, their_bar], a[_FOOT, our_foot]
                total += abs(min(x, u) - min(y, v))
                # In each list the smaller head moves on, without a branch.
                our_bar += x <= u
                their_foot += x > u
                their_bar += y <= v
                our_foot += y > v
        sums[row, column] = total
    return stop


def _precise_distance(a: Floats, b: Floats) -> float:
    """Return the distance with no more error than the rounding of each end by itself causes."""
    n_bars = len(a) + len(b)
    _require_room(n_bars, _BYTES_PER_PRECISE_BAR)
    ends = np.concatenate([a, b])
    origin = np.clip(0, ends.min(), ends.max())  # which takes no digits from any end
    a = a - origin
    b = b - origin
    total = 0.0
    for cosines, sines in _directions_in_steps(4 * n_bars):
        gaps = _precise_list(a, b, cosines, sines) - _precise_list(b, a, cosines, sines)
        total += np.abs(gaps.real + gaps.imag).sum()
    return total / len(_DIRECTIONS)


def _precise_list(
    bars: Floats, others: Floats, cosines: Floats, sines: Floats
) -> NDArray[np.complex128]:
    """Return the sorted projections of some bars and of the feet of others, for each direction.

    Each is a complex number: its real part is the rounded value, and its imaginary part the
    rounding error. numpy sorts those in lexicographic order, which is the order of the exact
    values.
    """
    halves = (cosines + sines) / 2
    of_births = np.hstack([cosines * bars[:, 0], halves * others[:, 0]])
    of_deaths = np.hstack([sines * bars[:, 1], halves * others[:, 1]])
    rounded = of_births + of_deaths
    kept_of_deaths = rounded - of_births  # from here on it is Knuth's two-sum
    kept_of_births = rounded - kept_of_deaths
    lost = (of_births - kept_of_births) + (of_deaths - kept_of_deaths)
    return np.sort(rounded + 1j * lost)
