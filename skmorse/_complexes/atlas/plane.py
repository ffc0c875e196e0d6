"""One line of every class in the plane: through two values of the closure, through one, or none.

Everything is in integers, so sides are decided exactly. A direction is a pair (run, rise), and the
sum of two directions lies strictly between them.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from skmorse._complexes.atlas.exact import as_integers
from skmorse._support.kernel import Floats
from skmorse.lines._lines import ExactLine

_Pair = tuple[int, int]
_SAMPLE_SIZE = 24


def estimate_plane_classes(points: Floats) -> float:
    """Estimate the number of classes of a closure.

    If the lines of positive slope from point c to the others have k(c) slopes, there are exactly
    1 + 2 sum(k(c) + 1) classes. This takes the mean of k over a sample.
    """
    sample, n_slopes = (
        points[len(points) // (2 * _SAMPLE_SIZE) :: len(points) // _SAMPLE_SIZE + 1],
        0,
    )
    for point in sample:
        run, rise = (points - point).T
        rising = np.sign(run) * np.sign(rise) > 0
        n_slopes += len(np.unique(np.arctan2(np.abs(rise[rising]), np.abs(run[rising]))))
    return 1 + 2 * len(points) * (n_slopes / len(sample) + 1)


def plane_lines(closure: Floats) -> Iterator[ExactLine]:
    """Yield one line of each class of a non-empty closure."""
    (xs, x_unit), (ys, y_unit) = as_integers(closure[:, 0]), as_integers(closure[:, 1])
    for (x, y), (run, rise) in _integer_lines(list(zip(xs, ys, strict=True)), x_unit, y_unit):
        yield ExactLine(
            (Fraction(x, 2 * x_unit), Fraction(y, 2 * y_unit)),
            (Fraction(run, x_unit), Fraction(rise, y_unit)),
        )


def _integer_lines(points: list[_Pair], x_unit: int, y_unit: int) -> Iterator[tuple[_Pair, _Pair]]:
    """Yield lines as (twice the basepoint, direction)."""
    xs, ys = zip(*points, strict=True)
    width, height = max(xs) - min(xs) or x_unit, max(ys) - min(ys) or y_unit
    flat, upright = (width, 0), (0, height)
    # Two slopes differ by at least 1 / width**2, so their integer parts at this scale differ too.
    scale = width * width + 1

    # Turning a line about a point from flat to upright: the direction in which it meets another.
    first_turn: dict[_Pair, _Pair] = {}
    next_turn: dict[tuple[_Pair, int], _Pair] = {}
    rows: list[tuple[int, list[_Pair]]] = []
    for point in points:
        met = _points_by_slope(point, points, scale)
        turns = [flat, *(_direction(point, others[0]) for others in met.values()), upright]
        first_turn[point] = turns[1]
        for (slope, others), turn in zip(met.items(), turns[2:], strict=True):
            next_turn[point, slope] = turn
            if point < others[0]:
                rows.append((slope, [point, *others]))
                yield _sum(point, point), _direction(point, others[-1])  # through two
        for before, after in pairwise(turns):
            yield _sum(point, point), _sum(before, after)  # through one

    # Through none. Each gap between points is there for the flattest lines, or opens when the
    # slope passes that of a row; it stays open at least until one of its two points meets another.
    for a, b in pairwise(sorted(points, key=lambda point: (point[1], -point[0]))):
        yield _sum(a, b), _sum(flat, _flatter(first_turn[a], first_turn[b]))
    for slope, row in rows:
        for a, b in pairwise(row):
            yield (
                _sum(a, b),
                _sum(_direction(a, b), _flatter(next_turn[a, slope], next_turn[b, slope])),
            )
    yield (2 * max(xs) + width, 2 * min(ys) - height), (width, height)
    yield (2 * min(xs) - width, 2 * max(ys) + height), (width, height)


def _points_by_slope(point: _Pair, points: list[_Pair], scale: int) -> dict[int, list[_Pair]]:
    """Group the points strictly above or below `point` by their slope from it, increasing."""
    met: dict[int, list[_Pair]] = {}
    for other in points:
        run, rise = other[0] - point[0], other[1] - point[1]
        if run * rise > 0:
            met.setdefault(rise * scale // run, []).append(other)
    return dict(sorted(met.items()))


def _direction(a: _Pair, b: _Pair) -> _Pair:
    return abs(b[0] - a[0]), abs(b[1] - a[1])


def _sum(a: _Pair, b: _Pair) -> _Pair:
    return a[0] + b[0], a[1] + b[1]


def _flatter(a: _Pair, b: _Pair) -> _Pair:
    return a if a[1] * b[0] <= b[1] * a[0] else b
