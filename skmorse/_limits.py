"""Refusing work that cannot fit, before it is begun."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from skmorse._kernel import Index

_GIB = 2**30
_ASSUMED_MEMORY = 16 * _GIB
_BYTES_PER_SIMPLEX, _BYTES_PER_VERTEX = 100, 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_budget() -> float:
    """Return the bytes that one step may take: half the memory of the machine or container."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        memory = _ASSUMED_MEMORY
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path(path).read_text()))
    return memory / 2


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Refuse `what` if its estimated size is over the budget."""
    if n_bytes > memory_budget():
        raise ValueError(
            f"{what} would take about {n_bytes / _GIB:,.1f} GiB, and the limit is "
            f"{memory_budget() / _GIB:,.1f} GiB (half of this machine's memory). {way_out}"
        )


def require_indexable(count: float, what: str, way_out: str) -> None:
    """Refuse `what` if it has more members than the index type can number."""
    if count >= np.iinfo(Index).max:
        raise ValueError(
            f"{what} number about {count:.3g}, and the limit is {np.iinfo(Index).max:,}. {way_out}"
        )


def require_simplices(count: float, dimension: int) -> None:
    """Refuse to list more simplices of a dimension than could then be reduced."""
    require_memory(
        count * (_BYTES_PER_SIMPLEX + _BYTES_PER_VERTEX * (dimension + 1)),
        f"Listing about {count:.3g} simplices of dimension {dimension}",
        "Lower max_scale or the dimension, or use fewer points.",
    )
