"""Refusing work that cannot fit, before it is begun."""

import numpy as np

from skmorse._support.kernel import Index
from skmorse._support.memory import available_memory

_GIB = 2**30
_ALWAYS_FITS = 2**16  # bytes, for which it is not worth asking the system
_BYTES_PER_SIMPLEX = 100
_BYTES_PER_VERTEX = 30
FEWER_SIMPLICES = "Lower max_scale or the dimension, or use fewer points."


def memory_budget() -> float:
    """Return the bytes that one step may take."""
    return available_memory() / 2


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Refuse `what` if its estimated size is over the budget."""
    if n_bytes <= _ALWAYS_FITS:
        return
    budget = memory_budget()
    if n_bytes > budget:
        raise ValueError(
            f"{what} would take about {n_bytes / _GIB:,.1f} GiB, and the limit is "
            f"{budget / _GIB:,.1f} GiB (half of the memory that this process may use). {way_out}"
        )


def require_indexable(count: float, what: str, way_out: str) -> None:
    """Refuse `what` if it has more members than the index type can number."""
    if count >= np.iinfo(Index).max:
        raise ValueError(
            f"{what} number about {count:.3g}, and the limit is {np.iinfo(Index).max:,}. {way_out}"
        )


def simplex_bytes(dimension: int) -> int:
    """Return what a simplex takes on its way through a reduction."""
    return _BYTES_PER_SIMPLEX + _BYTES_PER_VERTEX * (dimension + 1)


def require_simplices(count: float, dimension: int, way_out: str = FEWER_SIMPLICES) -> None:
    """Refuse to list more simplices of a dimension than could then be reduced."""
    what = f"Listing about {count:.3g} simplices of dimension {dimension}"
    require_memory(count * simplex_bytes(dimension), what, way_out)
