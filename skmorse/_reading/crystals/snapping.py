"""Making lengths equal that only rounding tells apart.

A symmetric crystal has many equal distances. In floats they differ in the last digits, and each
difference would be a tiny bar that comes and goes as the crystal is shifted or turned. So lengths
are *snapped*, in two steps. Those that are close to a smaller one take its value, which makes them
equal within a crystal. Then all are rounded to ten digits, which nearly always makes them equal
between two descriptions of a crystal, and to a number that the user has typed.
"""

import numpy as np

from skmorse._support.kernel import Floats, Ints, inline, kernel

_CLOSE = 1e-9  # of a length
_DIGITS = 10
_NEARLY_HALF = 0.4985786  # a typed length may lie exactly halfway between two rounded ones


@inline
def with_tolerance(length: float, rounding: float) -> float:
    """Return the greatest length that counts as equal to a given one."""
    return length + max(_CLOSE * length, rounding)


def snapped(lengths: Floats, rounding: float) -> Floats:
    """Return the finite lengths of one crystal, snapped. Their order is kept, but for new ties."""
    merged = np.empty(len(lengths))
    _merge(np.ascontiguousarray(lengths), lengths.argsort(), rounding, merged)
    magnitudes = np.floor(np.log10(np.maximum(merged, rounding)))
    factors = 10.0 ** (_DIGITS - 1 - magnitudes)
    return np.floor(merged * factors + _NEARLY_HALF) / factors


@kernel
def _merge(lengths: Floats, order: Ints, rounding: float, merged: Floats) -> None:
    value = 0.0
    for i in order:
        if lengths[i] > with_tolerance(value, rounding):
            value = lengths[i]
        merged[i] = value
