"""Places on a line in words, by the names of the parameters and in the data's own units."""

from collections.abc import Sequence

import numpy as np

from skmorse._support.kernel import Floats

_DIGITS = 3
_MOST_DIGITS = 10
_ROUNDING = 1e-12  # a sum that is smaller than this share of its terms is 0


def number_text(value: float, digits: int = _DIGITS) -> str:
    """Return a rounded number, with an exponent only if it is very large or very small."""
    if np.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"  # the sum turns -0 into 0


def range_text(start: float, end: float) -> str:
    """Return "1.5 to 2.5", with as many digits as it takes to tell the ends apart."""
    for digits in range(_DIGITS, _MOST_DIGITS + 1):
        if number_text(start, digits) != number_text(end, digits):
            return f"{number_text(start, digits)} to {number_text(end, digits)}"
    return f"{number_text(start)} to {number_text(end)}"


def stretch_text(names: Sequence[str], basepoint: Floats, direction: Floats, times: Floats) -> str:
    """Return "scale 0 to 2, DTM 1 to 3": how the parameters that grow change between two times."""
    parts = []
    for axis in np.flatnonzero(direction).tolist():
        start, end = (_value_at(basepoint[axis], direction[axis], time) for time in times)
        name = names[axis]
        joint = " from " if name[-1:].isdigit() else " "  # as after "column 2"
        parts.append(f"{name}{joint}{range_text(start, end)}")
    return ", ".join(parts)


def point_text(names: Sequence[str], basepoint: Floats, direction: Floats, time: float) -> str:
    """Return "scale = 2, DTM = 3": the parameters that grow, at one time."""
    return ", ".join(
        f"{names[axis]} = {number_text(_value_at(basepoint[axis], direction[axis], time))}"
        for axis in np.flatnonzero(direction).tolist()
    )


def line_text(names: Sequence[str], basepoint: Floats, direction: Floats, span: Floats) -> str:
    """Return "scale 0 to 2, DTM at 3": a stretch of a line, with the parameters that stay fixed."""
    fixed = [
        f"{names[axis]} at {number_text(basepoint[axis])}"
        for axis in np.flatnonzero(direction == 0).tolist()
    ]
    return ", ".join([stretch_text(names, basepoint, direction, span), *fixed])


def formula_text(basepoint: Floats, direction: Floats) -> str:
    """Return "(0, 1) + t (2, 3)"."""
    start, step = (", ".join(map(number_text, vector)) for vector in (basepoint, direction))
    return f"({start}) + t ({step})"


def _value_at(start: float, speed: float, time: float) -> float:
    value = start + time * speed
    return 0.0 if abs(value) < _ROUNDING * abs(start) else value
