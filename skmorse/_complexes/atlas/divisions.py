"""One line of every class, for any number of parameters.

A line passes the value x of axis i at the time `x * w[i] - c[i]`, where `w = 1 / direction` and
`c = basepoint / direction`. Comparing two such times is linear in (w, c), so each class is a
relatively open cone. Taking the critical values one by one, every cone is divided by the face that
the value is pushed through, and then by where its push falls among the earlier ones.
"""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from skmorse._complexes.atlas.cones import Cone, divide
from skmorse._complexes.atlas.exact import as_integers
from skmorse._support.kernel import Floats
from skmorse.lines._lines import ExactLine

_Event = tuple[int, int]
"""An axis and a value on it. A line passes it at some time."""

_BEAM = 150
_MAX_VALUES = 500


class _Class(NamedTuple):
    cone: Cone
    pushes: tuple[_Event, ...]  # one event for each distinct push so far, in order
    anchor: _Event | None  # an event that is simultaneous with one of another axis


class _Frame:
    """The critical values as integers, each axis starting at 0."""

    def __init__(self, values: Floats) -> None:
        columns, self.units = zip(*(as_integers(column) for column in values.T), strict=True)
        self.origins = [min(column) for column in columns]
        shifted = [[x - min(column) for x in column] for column in columns]
        self.spans = [max(column) or 1 for column in shifted]
        self.values = list(zip(*shifted, strict=True))
        random.Random(0).shuffle(self.values)  # so that a part of them is typical of the whole


def estimate_space_classes(values: Floats, enough: float) -> float:
    """Estimate the number of classes, or a lower bound as soon as one passes `enough`.

    Cones are slow in many dimensions, so few axes go first. Each further axis at least doubles the
    number: a line can pass its values all early, or one of them just at its push.
    """
    sample, n_parameters = values[:: len(values) // _MAX_VALUES + 1], values.shape[1]
    for n_axes in range(3, n_parameters + 1):
        factor = 2.0 ** min(n_parameters - n_axes, 512)
        estimate = factor * _sampled_count(sample[:, :n_axes], enough / factor)
        if estimate > enough:
            break
    return estimate


def _sampled_count(values: Floats, enough: float) -> float:
    """Estimate the number of classes by refining a random few. It stops on passing `enough`."""
    frame, generator, weight = _Frame(values), random.Random(0), 1.0
    classes = [_all_lines(frame.spans)]
    for value in frame.values:
        generator.shuffle(classes)
        refined: list[_Class] = []
        n_taken = 0
        while n_taken < len(classes) and (
            len(refined) < _BEAM or n_taken < _BEAM // len(value) ** 2
        ):
            for part in _refine(classes[n_taken], value):
                refined.append(part)
                if len(refined) > enough:
                    return len(refined)
            n_taken += 1
        classes, weight = refined, weight * len(classes) / n_taken
        if weight * len(classes) > enough:
            break
    return weight * len(classes)


def space_lines(values: Floats) -> Iterator[ExactLine]:
    """Yield one line of each class of a non-empty set of critical values."""
    frame = _Frame(values)
    stack = [iter([_all_lines(frame.spans)])]
    while stack:
        found = next(stack[-1], None)
        if found is None:
            stack.pop()
        elif len(stack) > len(frame.values):
            yield _line_inside(found, frame)
        else:
            stack.append(_refine(found, frame.values[len(stack) - 1]))


def _all_lines(spans: list[int]) -> _Class:
    """Return a cone that meets every class: a simplex of w times a simplex of c, with c[0] = 0.

    Axis i takes the time `spans[i] * w[i]`. A pause between axes can shrink without changing the
    class, so no |c[i]| needs to reach twice the sum of those times.
    """
    n = len(spans)
    rays, walls = [], []
    for i in range(n):
        reach = 2 * spans[i]
        for j in range(n):
            w = [int(axis == i) for axis in range(n)]
            c = [0] + [2 * n * reach if axis == j else -reach for axis in range(1, n)]
            rays.append((*w, *c))
            walls.append(((1 << 2 * n) - 1) ^ (1 << i) ^ (1 << n + j))
    return _Class(Cone(rays, walls, 2 * n, 2 * n - 1), (), None)


def _compare(cone: Cone, first: _Event, second: _Event) -> dict[int, Cone]:
    """Divide a cone by the sign of the time of the first event less that of the second."""
    (i, x), (j, y) = first, second
    if i == j:
        return {(x > y) - (x < y): cone}
    n = len(cone.rays[0]) // 2
    return divide(cone, [x * ray[i] - ray[n + i] - y * ray[j] + ray[n + j] for ray in cone.rays])


def _refine(known: _Class, value: tuple[int, ...]) -> Iterator[_Class]:
    """Yield the classes into which one more critical value divides a class."""
    for push in enumerate(value):
        for part in _with_last(known, push, value, 0):
            yield from _with_push(part, push, 0, len(known.pushes))


def _with_last(known: _Class, push: _Event, value: tuple[int, ...], axis: int) -> Iterator[_Class]:
    """Yield the parts where `push` is the first of the coordinates that are passed last."""
    if axis == len(value):
        yield known
        return
    for sign, cone in _compare(known.cone, push, (axis, value[axis])).items():
        if sign > 0 or (sign == 0 and axis >= push[0]):
            anchor = push if sign == 0 and axis != push[0] else known.anchor
            yield from _with_last(_Class(cone, known.pushes, anchor), push, value, axis + 1)


def _with_push(known: _Class, push: _Event, low: int, high: int) -> Iterator[_Class]:
    """Yield the parts by the place of `push` among the earlier pushes, between `low` and `high`."""
    pushes = known.pushes
    if low == high:
        yield _Class(known.cone, (*pushes[:low], push, *pushes[low:]), known.anchor)
        return
    middle = (low + high) // 2
    for sign, cone in _compare(known.cone, push, pushes[middle]).items():
        if sign == 0:
            yield _Class(cone, pushes, known.anchor if push[0] == pushes[middle][0] else push)
        else:
            bounds = (middle + 1, high) if sign > 0 else (low, middle)
            yield from _with_push(_Class(cone, pushes, known.anchor), push, *bounds)


def _line_inside(found: _Class, frame: _Frame) -> ExactLine:
    """Return a line near the middle of a cone, based at a tie so that floats can keep that tie."""
    n, rays = len(frame.spans), found.cone.rays
    sizes = [sum(map(int.__mul__, frame.spans, ray)).bit_length() for ray in rays]
    shifts = [max(sizes) - size for size in sizes]
    middle = [
        sum(map(int.__lshift__, coordinate, shifts)) for coordinate in zip(*rays, strict=True)
    ]
    w, c = middle[:n], middle[n:]
    axis, value = found.anchor or found.pushes[0]
    start, pace = value * w[axis] - c[axis], w[axis] * frame.spans[axis]
    return ExactLine(
        tuple(
            Fraction(start + c[i] + frame.origins[i] * w[i], w[i] * frame.units[i])
            for i in range(n)
        ),
        tuple(Fraction(pace, w[i] * frame.units[i]) for i in range(n)),
    )
