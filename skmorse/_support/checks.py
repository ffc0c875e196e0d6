"""Checks of plain arguments. Each returns the value in the form that the code works with."""

import math
from collections.abc import Collection
from functools import cache
from numbers import Integral, Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skmorse._support.kernel import Floats
from skmorse._support.masks import filled

EPSILON = float(np.finfo(np.float64).eps)

_FIELD_LIMIT = 2**30  # the sum of two coefficients must fit the 32 bits that hold one


def is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_real_number(value: Any) -> bool:
    is_number = isinstance(value, Real | np.bool_) or type(value).__name__ == "Decimal"
    return is_number and not isinstance(value, np.timedelta64)


def is_missing(value: Any) -> bool:
    """Tell whether a value is None, or pandas' NA."""
    return value is None or type(value).__name__ == "NAType"


def is_tensor(value: Any) -> bool:
    return hasattr(type(value), "detach") and hasattr(type(value), "numpy")


def is_bfloat16(value: Any) -> bool:
    """Tell whether a value is a tensor of that type, which numpy lacks."""
    return is_tensor(value) and "bfloat16" in str(value.dtype)


def is_row_of_values(member: Any) -> bool:
    """Tell whether something is a flat sequence of numbers or texts, such as one point."""
    is_row = isinstance(member, list | tuple) or getattr(member, "ndim", None) == 1
    if not is_row or len(member) == 0:
        return False
    first = next(iter(member))
    return isinstance(first, Number | np.bool_ | str) or getattr(first, "ndim", None) == 0


def as_array(values: Any) -> NDArray[Any]:
    """Return `np.asarray`, also of tensors that require gradients or are on another device."""
    try:
        return np.asarray(values)
    except (RuntimeError, TypeError):  # as such tensors raise
        if is_tensor(values):
            return (values.float() if is_bfloat16(values) else values).detach().cpu().numpy()
        if isinstance(values, list | tuple):
            return np.asarray([as_array(member) for member in values])
        raise


def check_integer(value: Any, name: str, minimum: int = 1) -> int:
    if not is_integer(value) or value < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, not {value!r}.")
    return int(value)


def check_positive(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def check_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_jobs(n_jobs: Any) -> int | None:
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or an integer other than 0, not {n_jobs!r}.")
    return n_jobs


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


@cache
def _is_prime(number: int) -> bool:
    divisors = range(2, math.isqrt(number) + 1)
    return all(number % divisor != 0 for divisor in divisors)


def check_field(field: Any) -> int:
    is_in_range = is_integer(field) and 2 <= field < _FIELD_LIMIT
    if not is_in_range or not _is_prime(field):
        raise ValueError(f"field must be a prime below 2**30, such as 2 or 3, not {field!r}.")
    return int(field)


def check_numbers(values: Any, name: str) -> Floats:
    """Return a new C-ordered float64 array of real numbers, which may be NaN or infinite.

    A missing value becomes NaN. A mask is not looked at.
    """
    try:
        array = as_array(values)
        if array.dtype.kind == "O" and not _has_text(array):
            array = _objects_as_floats(array)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from error
    if array.dtype.kind in "USO":
        raise ValueError(f"{name} must hold real numbers, not text.")
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, not values of type {array.dtype}.")
    return np.array(array, dtype=np.float64, order="C")


def _has_text(objects: NDArray[Any]) -> bool:
    return any(isinstance(value, str | bytes) for value in objects.flat)


def _objects_as_floats(objects: NDArray[Any]) -> Floats:
    is_gap = np.array([is_missing(value) for value in objects.flat], bool)
    return np.where(is_gap.reshape(objects.shape), np.nan, objects).astype(np.float64)


def check_finite(values: Any, name: str) -> Floats:
    """Return a new C-ordered float64 array of finite numbers. A masked one counts as NaN."""
    array = check_numbers(filled(values, np.nan), name)
    if not np.isfinite(array).all():
        position = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"{name} has NaN or infinity at {position}. It must be finite.")
    return array


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Return a view of an array through which it cannot be changed."""
    view = array.view()
    view.flags.writeable = False
    return view


def check_degree(degree: Any, max_degree: int | None) -> int:
    degree = check_integer(degree, "degree", 0)
    if max_degree is not None and degree > max_degree:
        raise ValueError(
            f"degree {degree} is above this complex's max_degree, {max_degree}. "
            f"Reduce with max_degree={degree}."
        )
    return degree


def check_degrees(given: Any, name: str, max_degree: int | None = None) -> list[int]:
    """Return one degree, or a sequence of them, as a list."""
    members = [given] if is_integer(given) else np.array(given, object).flat
    degrees = []
    for member in members:
        degree = check_integer(member, name, minimum=0)
        degrees.append(check_degree(degree, max_degree))
    if not degrees or len(set(degrees)) < len(degrees):
        raise ValueError(f"{name} must be one or more distinct degrees, not {given}.")
    return degrees
