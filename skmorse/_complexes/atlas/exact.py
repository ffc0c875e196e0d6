"""Lines with rational coordinates, for classes too thin to hold a line of floats."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from skmorse._fibers.levels import Axes, values_by_axis
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import ExactLine


def as_integers(values: Floats) -> tuple[list[int], int]:
    """Return floats as integers over their common denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    denominator = max((ratio[1] for ratio in ratios), default=1)
    return [top * (denominator // bottom) for top, bottom in ratios], denominator


def exact_line(axes: Axes, basepoint: Floats, direction: Floats) -> ExactLine:
    """Return a line of floats as it is, or for a slice a line of positive slope close to it.

    That line passes the values that the slice includes before all others, and the rest after.
    """
    base, speed = list(map(Fraction, basepoint.tolist())), list(map(Fraction, direction.tolist()))
    values = [axis.tolist() for axis in values_by_axis(axes)]
    times = [
        abs(Fraction(value) - base[axis]) / speed[axis]
        for axis in np.flatnonzero(direction)
        for value in values[axis][:1] + values[axis][-1:]
    ]
    for axis in np.flatnonzero(direction == 0):
        above = next((Fraction(x) for x in values[axis] if x > base[axis]), base[axis] + 1)
        half_gap = (above - base[axis]) / 2
        base[axis], speed[axis] = base[axis] + half_gap, half_gap / (max(times, default=0) + 1)
    return ExactLine(tuple(base), tuple(speed))


class ExactLevels:
    """The weak order in which rational lines of positive slope meet the cells of one complex."""

    def __init__(self, axes: Axes) -> None:
        first_values = starts_of(axes.n_values[:, 0])[:-1]
        self._positions = axes.positions + first_values[:, None]  # among the values of all axes
        self._axes = [as_integers(axis) for axis in values_by_axis(axes)]

    def signature(self, line: ExactLine) -> tuple[Ints, Ints]:
        """Return the turns and faces of a line's signature, without rounding."""
        level_of_value = _dense_ranks(self._times(line))
        levels = level_of_value[self._positions]
        pushes = levels.max(axis=0)
        is_push = np.zeros(len(level_of_value), bool)
        is_push[pushes] = True
        return (is_push.cumsum(dtype=np.int32) - np.int32(1))[pushes], levels == pushes

    def key(self, line: ExactLine) -> bytes:
        ranks, faces = self.signature(line)
        return ranks.tobytes() + faces.tobytes()

    def _times(self, line: ExactLine) -> list[int]:
        """Return when the line passes each value of each axis, over a common denominator."""
        axes = list(zip(self._axes, line.basepoint, line.direction, strict=True))
        bottoms = [unit * base.denominator * speed.numerator for (_, unit), base, speed in axes]
        common, times = math.prod(bottoms), []
        for ((values, unit), base, speed), bottom in zip(axes, bottoms, strict=True):
            factor = speed.denominator * (common // bottom)
            slope, offset = base.denominator * factor, base.numerator * unit * factor
            times += [value * slope - offset for value in values]
        return times


def _dense_ranks(numbers: Sequence[int]) -> Ints:
    rank = {number: i for i, number in enumerate(sorted(set(numbers)))}
    return np.array([rank[number] for number in numbers], np.intp)
