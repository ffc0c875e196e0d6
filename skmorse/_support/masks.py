"""Masks, which `np.asarray` would drop."""

from typing import Any

import numpy as np


def filled(values: Any, fill: float) -> Any:
    """Return values with `fill` where an array, or an array in a list, is masked."""
    if isinstance(values, np.ma.MaskedArray):
        if not np.ma.is_masked(values):
            return values.data
        holds_fill = values.dtype.kind == "f" or fill == 0
        return np.ma.filled(values if holds_fill else values.astype(object), fill)
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        return [filled(member, fill) for member in values]
    return values
