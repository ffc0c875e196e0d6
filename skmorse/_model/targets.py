"""Checking y, which becomes a table of [sample, target]."""

from collections.abc import Iterator, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._support.checks import as_array, check_numbers, is_missing, is_real_number
from skmorse._support.kernel import Floats, Ints


def read_targets(y: Any) -> NDArray[Any]:
    """Return y as an array of one or two axes, in which nothing is missing."""
    if y is None:
        raise ValueError("This model requires y to be passed, but the target y is None.")
    if isinstance(y, Mapping | Set):
        raise TypeError(f"y is a {type(y).__name__}. Pass its values in the order of X's samples.")
    y = list(y) if isinstance(y, Iterator) else y
    try:
        array = y.toarray() if issparse(y) else as_array(y)
    except ValueError as error:
        raise ValueError(f"y must have as many targets for each sample: {error}") from error
    if array.ndim not in (1, 2) or 0 in array.shape[1:]:
        raise ValueError(
            f"y has shape {array.shape}. It must have a value, or a row of them, for each sample."
        )
    if len(array) < 2:
        raise ValueError(f"y has {len(array)} sample(s), and the model needs at least 2.")
    is_gap = _gaps_in(np.array(y, object) if isinstance(y, list | tuple) else array)
    is_gap = is_gap | np.ma.getmask(y) if np.ma.isMaskedArray(y) else is_gap
    if is_gap.any():
        raise ValueError(
            f"y has NaN, infinity or a missing value for X[{np.argwhere(is_gap)[0, 0]}]. Drop the "
            "samples that have no target."
        )
    return array


def _gaps_in(array: NDArray[Any]) -> NDArray[np.bool_]:
    if array.dtype.kind in "fmM":
        return ~np.isfinite(array)
    if array.dtype.kind != "O":
        return np.zeros(array.shape, bool)
    return np.array([_is_gap(value) for value in array.flat], bool).reshape(array.shape)


def _is_gap(value: Any) -> bool:
    return is_missing(value) or (is_real_number(value) and not np.isfinite(float(value)))


def as_numbers(y: NDArray[Any]) -> Floats:
    try:
        return check_numbers(y, "y")
    except ValueError as error:
        raise ValueError(f"{error} For classes, take FiberedClassifier.") from None


def as_classes(labels: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """Return the classes of one target in order, and the place of each label among them."""
    try:
        classes, codes = np.unique(labels, return_inverse=True)
    except TypeError as error:
        raise ValueError(f"y has labels that cannot be sorted ({error}). Use one type.") from None
    for label in classes.tolist():
        if isinstance(label, float) and not label.is_integer():
            raise ValueError(
                f"Unknown label type: y has continuous values, such as {label}. For numbers, take "
                "FiberedRegressor. For classes, use integers or texts."
            )
    return classes, codes
