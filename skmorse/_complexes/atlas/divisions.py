"""One line of every class, for any number of parameters.

A line passes the value x of axis i at the time `x * w[i] - c[i]`, where `w = 1 / direction` and
`c = basepoint / direction`. Comparing two such times is linear in (w, c), so each class is a
relatively open cone in that space. The push of a critical value is when the line passes the last of
its coordinates, and its face is the set of axes that tie for last.

The search starts from one cone of all lines, and takes the critical values one by one. Each divides
every cone by its face, and then by where its push falls among the earlier pushes.
"""

import random
from collections.abc import Iterator
from fractions import Fraction
from operator import lshift, mul
from typing import NamedTuple

from skmorse._complexes.atlas.cones import Cone, divide
from skmorse._complexes.atlas.exact import as_integers
from skmorse._support.kernel import Floats
from skmorse.lines._lines import ExactLine

_Event = tuple[int, int]
"""An axis and a value on it. A line passes it at some time."""

_BEAM = 150  # the number of classes that an estimate carries from one value to the next
_MAX_VALUES = 500


class _Class(NamedTuple):
    """A class of lines for the critical values that have been taken so far."""

    cone: Cone  # its lines, as vectors of all w and then all c
    # one event for each distinct push, in the order in which its lines pass them
    pushes: tuple[_Event, ...]
    # an event that its lines pass at the same time as one of another axis, if any
    anchor: _Event | None


class _IntegerValues:
    """The critical values as integers, in a random order, with each axis starting at 0.

    On axis i, the integer n stands for `(n + origins[i]) / units[i]`, and is at most `spans[i]`.
    """

    def __init__(self, values: Floats) -> None:
        self.units: list[int] = []  # the integer that stands for 1, on each axis
        self.origins: list[int] = []
        self.spans: list[int] = []
        columns = []
        for column in values.T:
            numerators, unit = as_integers(column)
            origin = min(numerators)
            self.units.append(unit)
            self.origins.append(origin)
            self.spans.append(max(max(numerators) - origin, 1))
            columns.append([numerator - origin for numerator in numerators])
        self.values = list(zip(*columns, strict=True))
        random.Random(0).shuffle(self.values)  # so that the first few are typical of all


def estimate_space_classes(values: Floats, enough: float) -> float:
    """Estimate the number of classes. Stop early, with a lower estimate, once it passes `enough`.

    Cones are slow in many dimensions, so the first three axes are tried first, then four, and so
    on. Each further axis at least doubles the number: a line can pass all its values early, or one
    of them just at its push.
    """
    n_values, n_parameters = values.shape
    stride = n_values // _MAX_VALUES + 1
    sample = values[::stride]
    for n_axes in range(3, n_parameters + 1):
        factor = 2.0 ** min(n_parameters - n_axes, 512)  # short of overflow
        estimate = factor * _sampled_count(sample[:, :n_axes], enough / factor)
        if estimate > enough:
            break
    return estimate


def _sampled_count(values: Floats, enough: float) -> float:
    """Estimate the number of classes by dividing only a random few. Stop on passing `enough`."""
    integers = _IntegerValues(values)
    generator = random.Random(0)
    least_taken = _BEAM // values.shape[1] ** 2
    weight = 1.0  # the number of classes that each of `classes` stands for
    classes = [_all_lines(integers.spans)]
    for value in integers.values:
        generator.shuffle(classes)
        refined: list[_Class] = []
        n_taken = 0
        for known in classes:
            if len(refined) >= _BEAM and n_taken >= least_taken:
                break
            for piece in _refine(known, value):
                refined.append(piece)
                if len(refined) > enough:
                    return len(refined)
            n_taken += 1
        weight = weight * len(classes) / n_taken
        classes = refined
        if weight * len(classes) > enough:
            break
    return weight * len(classes)


def space_lines(values: Floats) -> Iterator[ExactLine]:
    """Yield one line of each class of a non-empty set of critical values."""
    integers = _IntegerValues(values)
    # Depth first: `stack[k]` yields classes of the first k values.
    stack = [iter([_all_lines(integers.spans)])]
    while stack:
        n_values_done = len(stack) - 1
        found = next(stack[-1], None)
        if found is None:
            stack.pop()
        elif n_values_done == len(integers.values):
            yield _line_inside(found, integers)
        else:
            stack.append(_refine(found, integers.values[n_values_done]))


def _all_lines(spans: list[int]) -> _Class:
    """Return a cone that meets every class: a simplex of w times a simplex of c, with c[0] = 0.

    A line takes the time `spans[i] * w[i]` to pass all values of axis i. A pause between two axes
    can shrink without changing the class, so no |c[i]| needs to reach twice the sum of those times.
    """
    n_axes = len(spans)
    n_walls = 2 * n_axes  # the facets of the simplex of w, and then those of the simplex of c
    all_walls = (1 << n_walls) - 1
    rays = []
    walls = []
    for w_corner in range(n_axes):
        w = [0] * n_axes
        w[w_corner] = 1
        bound = 2 * spans[w_corner]
        for c_corner in range(n_axes):
            c = [-bound] * n_axes
            c[c_corner] = 2 * n_axes * bound
            c[0] = 0
            rays.append((*w, *c))
            opposite_walls = (1 << w_corner) | (1 << (n_axes + c_corner))
            walls.append(all_walls ^ opposite_walls)
    cone = Cone(rays, walls, n_walls, dimension=2 * n_axes - 1)
    return _Class(cone, pushes=(), anchor=None)


def _compare(cone: Cone, first: _Event, second: _Event) -> dict[int, Cone]:
    """Split a cone by which of two events comes later: 1 the first, -1 the second, 0 neither."""
    i, x = first
    j, y = second
    if i == j:  # every line passes the values of one axis in their order
        if x == y:
            return {0: cone}
        return {1 if x > y else -1: cone}
    n_axes = len(cone.rays[0]) // 2  # a ray is w, and then c
    heights = [(x * ray[i] - ray[n_axes + i]) - (y * ray[j] - ray[n_axes + j]) for ray in cone.rays]
    return divide(cone, heights)


def _refine(known: _Class, value: tuple[int, ...]) -> Iterator[_Class]:
    """Yield the classes into which one more critical value divides a class."""
    for push in enumerate(value):
        for piece in _split_by_face(known, push, value, 0):
            yield from _split_by_order(piece, push, 0, len(known.pushes))


def _split_by_face(
    known: _Class, push: _Event, value: tuple[int, ...], axis: int
) -> Iterator[_Class]:
    """Yield a piece of a class for each face of `value` whose first axis is that of `push`.

    Those are the lines that pass no coordinate of the value after `push`, and none of a lower axis
    at the same time. The axes before `axis` have been compared already.
    """
    if axis == len(value):
        yield known
        return
    push_axis, _ = push
    for sign, cone in _compare(known.cone, push, (axis, value[axis])).items():
        is_tie = sign == 0
        if sign < 0 or (is_tie and axis < push_axis):
            continue
        anchor = push if is_tie and axis != push_axis else known.anchor
        yield from _split_by_face(_Class(cone, known.pushes, anchor), push, value, axis + 1)


def _split_by_order(known: _Class, push: _Event, low: int, high: int) -> Iterator[_Class]:
    """Yield a piece of a class for each position that `push` can have among its earlier pushes.

    This is a binary search, which has narrowed that position to the range from `low` to `high`.
    """
    pushes = known.pushes
    if low == high:
        yield _Class(known.cone, (*pushes[:low], push, *pushes[low:]), known.anchor)
        return
    middle = (low + high) // 2
    for sign, cone in _compare(known.cone, push, pushes[middle]).items():
        if sign == 0:
            is_same_axis = push[0] == pushes[middle][0]
            yield _Class(cone, pushes, known.anchor if is_same_axis else push)
        elif sign > 0:
            yield from _split_by_order(_Class(cone, pushes, known.anchor), push, middle + 1, high)
        else:
            yield from _split_by_order(_Class(cone, pushes, known.anchor), push, low, middle)


def _middle(rays: list[tuple[int, ...]], spans: list[int]) -> list[int]:
    """Return a point well inside a cone: the sum of its rays, brought to about the same size.

    A ray's size is the total time that the axes take on its line, and is changed by a power of two.
    """
    # Only w counts for the time, and `map` stops at its end.
    durations = [sum(map(mul, spans, ray)) for ray in rays]
    most_bits = max(durations).bit_length()
    doublings = [most_bits - duration.bit_length() for duration in durations]
    return [sum(map(lshift, coordinates, doublings)) for coordinates in zip(*rays, strict=True)]


def _line_inside(found: _Class, integers: _IntegerValues) -> ExactLine:
    """Return a line near the middle of a cone, based at a tie so that floats can keep that tie."""
    n_axes = len(integers.spans)
    middle = _middle(found.cone.rays, integers.spans)
    w, c = middle[:n_axes], middle[n_axes:]
    base_axis, base_value = found.anchor or found.pushes[0]
    base_time = base_value * w[base_axis] - c[base_axis]
    duration = w[base_axis] * integers.spans[base_axis]  # of that axis, which becomes the unit of t
    basepoint = []
    direction = []
    for axis in range(n_axes):
        denominator = w[axis] * integers.units[axis]
        basepoint.append(
            Fraction(base_time + c[axis] + integers.origins[axis] * w[axis], denominator)
        )
        direction.append(Fraction(duration, denominator))
    return ExactLine(tuple(basepoint), tuple(direction))
