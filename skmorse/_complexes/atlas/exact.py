"""Lines with rational coordinates, for classes too thin to hold a line of floats.

The *signature* of a line decides its class (see `_fibers.signatures`). For each cell it has the
*turn*, which is the number of distinct pushes before the cell's own, and the *face*, which is a
flag for each axis whose coordinate is passed at that push.
"""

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
    denominator = max((bottom for _, bottom in ratios), default=1)  # all are powers of 2
    return [top * (denominator // bottom) for top, bottom in ratios], denominator


def exact_line(axes: Axes, basepoint: Floats, direction: Floats) -> ExactLine:
    """Return a line of floats as a rational line of positive slope.

    A slice, whose direction has a zero, is replaced by a line close to it. On a fixed axis, that
    line passes the values which the slice includes before any value of a moving axis, and the rest
    after.
    """
    base = [Fraction(coordinate) for coordinate in basepoint.tolist()]
    speed = [Fraction(component) for component in direction.tolist()]
    values = [axis.tolist() for axis in values_by_axis(axes)]

    longest_time = Fraction(0)  # before or after t = 0, at which a moving axis passes a value
    for axis in np.flatnonzero(direction):
        extremes = values[axis][:1] + values[axis][-1:]
        for value in extremes:
            longest_time = max(longest_time, abs(Fraction(value) - base[axis]) / speed[axis])

    # A fixed axis starts halfway to the next value, and is too slow to cover that half in the time.
    for axis in np.flatnonzero(direction == 0):
        above = (Fraction(value) for value in values[axis] if value > base[axis])
        next_value = next(above, base[axis] + 1)
        half_gap = (next_value - base[axis]) / 2
        base[axis] += half_gap
        speed[axis] = half_gap / (longest_time + 1)
    return ExactLine(tuple(base), tuple(speed))


def signature_key(turns: Ints, faces: Ints) -> bytes:
    """Return a signature as bytes, in the form that `signature_keys` gives."""
    return turns.tobytes() + faces.tobytes()


class ExactLevels:
    """The signatures of rational lines of positive slope for one complex, without rounding.

    The *level* of a value of an axis is the rank of the time at which a line passes it.
    """

    def __init__(self, axes: Axes) -> None:
        first_values = starts_of(axes.n_values[:, 0])[:-1]
        self._positions = axes.positions + first_values[:, None]  # among the values of all axes
        in_integers = [as_integers(axis) for axis in values_by_axis(axes)]
        self._values = [integers for integers, _ in in_integers]
        self._units = [unit for _, unit in in_integers]

    def signature(self, line: ExactLine) -> tuple[Ints, Ints]:
        """Return a line's turns, by cell, and its faces, as [axis, cell]."""
        level_of_value = _levels_of(self._times(line))
        levels = level_of_value[self._positions]
        pushes = levels.max(axis=0)
        is_push = np.zeros(len(level_of_value), bool)
        is_push[pushes] = True
        turn_of_level = is_push.cumsum(dtype=np.int32) - np.int32(1)
        faces = levels == pushes
        return turn_of_level[pushes], faces

    def key(self, line: ExactLine) -> bytes:
        """Return a line's signature as bytes."""
        return signature_key(*self.signature(line))

    def _times(self, line: ExactLine) -> list[int]:
        """Return when the line passes each value of each axis, over a common denominator."""
        # On each axis that time is (value / unit - base) / speed.
        denominators = [
            unit * base.denominator * speed.numerator
            for unit, base, speed in zip(self._units, line.basepoint, line.direction, strict=True)
        ]
        common = math.prod(denominators)
        times = []
        for axis, values in enumerate(self._values):
            base = line.basepoint[axis]
            factor = line.direction[axis].denominator * (common // denominators[axis])
            slope = base.denominator * factor
            offset = base.numerator * self._units[axis] * factor
            times += [value * slope - offset for value in values]
        return times


def _levels_of(times: Sequence[int]) -> Ints:
    """Return the position of each time among the distinct ones."""
    level_of = {time: level for level, time in enumerate(sorted(set(times)))}
    return np.array([level_of[time] for time in times], np.intp)
