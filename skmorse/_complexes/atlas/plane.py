"""One line of every class, for two parameters.

A class passes through two or more points of the closure, through exactly one, or through none. The
classes through a point are found by turning a line about it, from horizontal to vertical. Each
direction in which that line meets another point is a *stop*.

Everything is in integers, so it is decided exactly on which side of a line a point lies. A
direction is a pair (run, rise), and the sum of two directions lies strictly between them.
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
    stride = len(points) // _SAMPLE_SIZE + 1
    first = len(points) // (2 * _SAMPLE_SIZE)
    sample = points[first::stride]
    n_slopes = 0
    for point in sample:
        run, rise = (points - point).T
        rising = np.sign(run) * np.sign(rise) > 0
        angles = np.arctan2(np.abs(rise[rising]), np.abs(run[rising]))
        n_slopes += len(np.unique(angles))
    return 1 + 2 * len(points) * (n_slopes / len(sample) + 1)


def plane_lines(closure: Floats) -> Iterator[ExactLine]:
    """Yield one line of each class of a non-empty closure."""
    xs, x_unit = as_integers(closure[:, 0])
    ys, y_unit = as_integers(closure[:, 1])
    points = list(zip(xs, ys, strict=True))
    for (twice_x, twice_y), (run, rise) in _integer_lines(points, x_unit, y_unit):
        yield ExactLine(
            basepoint=(Fraction(twice_x, 2 * x_unit), Fraction(twice_y, 2 * y_unit)),
            direction=(Fraction(run, x_unit), Fraction(rise, y_unit)),
        )


def _integer_lines(points: list[_Pair], x_unit: int, y_unit: int) -> Iterator[tuple[_Pair, _Pair]]:
    """Yield one line of each class, as twice its basepoint and its direction.

    The doubling keeps the midpoint of two points in integers.
    """
    xs, ys = zip(*points, strict=True)
    width = (max(xs) - min(xs)) or x_unit
    height = (max(ys) - min(ys)) or y_unit
    flat, upright = (width, 0), (0, height)
    # Two slopes differ by at least 1 / width**2, so magnified they have different integer parts.
    magnification = width * width + 1

    # For each point, its first stop, and the stop that follows each slope.
    first_stop: dict[_Pair, _Pair] = {}
    next_stop: dict[tuple[_Pair, int], _Pair] = {}
    collinear: list[tuple[int, list[_Pair]]] = []  # a slope, and all the points on one such line
    for point in points:
        met = _points_by_slope(point, points, magnification)
        to_others = [_direction(point, others[0]) for others in met.values()]
        stops = [flat, *to_others, upright]
        first_stop[point] = stops[1]
        for (slope, others), following in zip(met.items(), stops[2:], strict=True):
            next_stop[point, slope] = following
            if point < others[0]:  # so that each line is taken once, at its lowest point
                collinear.append((slope, [point, *others]))
                yield _sum(point, point), _direction(point, others[-1])  # through two
        for before, after in pairwise(stops):
            yield _sum(point, point), _sum(before, after)  # through one

    # Through none. Each gap between points is there for the flattest lines, or opens when the slope
    # passes that of collinear points. It stays open at least until one of its two meets another.
    as_flattest_lines_meet_them = sorted(points, key=lambda point: (point[1], -point[0]))
    for a, b in pairwise(as_flattest_lines_meet_them):
        open_until = _flatter(first_stop[a], first_stop[b])
        yield _sum(a, b), _sum(flat, open_until)
    for slope, on_line in collinear:
        for a, b in pairwise(on_line):
            open_until = _flatter(next_stop[a, slope], next_stop[b, slope])
            yield _sum(a, b), _sum(_direction(a, b), open_until)
    yield (2 * max(xs) + width, 2 * min(ys) - height), (width, height)  # below all points
    yield (2 * min(xs) - width, 2 * max(ys) + height), (width, height)  # above all points


def _points_by_slope(
    point: _Pair, points: list[_Pair], magnification: int
) -> dict[int, list[_Pair]]:
    """Group the points that lie on rising lines through `point` by their slope, increasing.

    A slope is keyed by the integer part of its product with `magnification`.
    """
    met: dict[int, list[_Pair]] = {}
    for other in points:
        run, rise = other[0] - point[0], other[1] - point[1]
        if run * rise > 0:
            slope = (rise * magnification) // run
            met.setdefault(slope, []).append(other)
    return dict(sorted(met.items()))


def _direction(a: _Pair, b: _Pair) -> _Pair:
    return abs(b[0] - a[0]), abs(b[1] - a[1])


def _sum(a: _Pair, b: _Pair) -> _Pair:
    return a[0] + b[0], a[1] + b[1]


def _flatter(a: _Pair, b: _Pair) -> _Pair:
    """Return the direction with the lower slope."""
    run_of_a, rise_of_a = a
    run_of_b, rise_of_b = b
    return a if rise_of_a * run_of_b <= rise_of_b * run_of_a else b
