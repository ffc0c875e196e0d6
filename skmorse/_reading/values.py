"""Checks of a sample's numbers: NaN, infinity, and codes for missing data."""

import numpy as np

from skmorse._support.doubts import doubt
from skmorse._support.kernel import Flags, Floats

# Files mark a pixel without data by one of these codes, or by a huge number such as -3.4e38.
_CODES = (-999, -9999, -32767, -32768, -99999, -999999, -(2**31) + 1, -(2**31))
_HIGHEST_CODE = max(_CODES)
_HUGE = 1e20
# Such a value is taken for a mark only if it is this many times as large as all others.
_CODE_STANDS_OUT = 2
_HUGE_STANDS_OUT = 1e6


def are_ordinary(values: Floats) -> bool:
    """Tell whether all values are finite, and none could be a code for missing data."""
    return values.size == 0 or bool(values.min() > _HIGHEST_CODE and values.max() < _HUGE)


def left_out(values: Floats, is_masked: Flags, what: str) -> Flags:
    """Return which pixels are masked or +inf in one channel. The others must be numbers."""
    is_out = is_masked | (values == np.inf)
    at_fault = ~(is_out | np.isfinite(values))
    if at_fault.any():
        pixel = tuple(np.argwhere(at_fault)[0].tolist())
        value = "NaN" if np.isnan(values[pixel]) else "-inf"
        raise ValueError(
            f"{what} has {value} at pixel {pixel}. Fill it, or leave it out with a mask or +inf."
        )
    return is_out


def doubt_no_data(values: Floats, what: str) -> None:
    """Warn if one of the finite values of a channel looks like a mark for no data."""
    mark = mark_of_no_data(values)
    if mark is not None:
        doubt(
            "no data",
            f"{what} has the value {mark:.10g}, far from all its others, which often stands for "
            "no data. It is read as a value, and may stretch the box until all samples look "
            f"alike. To leave such pixels out, pass np.ma.masked_values(image, {mark!r}).",
        )


def mark_of_no_data(values: Floats) -> float | None:
    """Return the largest of some finite values, by magnitude, if it looks like such a mark."""
    if are_ordinary(values):
        return None
    sizes = np.abs(values)
    extreme = float(values[sizes.argmax()])
    if abs(extreme) >= _HUGE:
        factor = _HUGE_STANDS_OUT
    elif extreme in _CODES:
        factor = _CODE_STANDS_OUT
    else:
        return None
    others = sizes[sizes < abs(extreme)]
    if others.size and others.max() < abs(extreme) / factor:
        return extreme
    return None


def doubt_no_data_in_columns(columns: Floats, name: str) -> None:
    """Warn if a value in one of some columns looks like a code for missing data."""
    if are_ordinary(columns):
        return
    for column in columns.T:
        mark = mark_of_no_data(column)
        if mark is not None:
            doubt(
                "no data",
                f"{name} has the value {mark:.10g}, which looks like a code for missing data. It "
                "is read as a number, and dwarfs the others in its column. Drop or fill it first.",
            )
