"""Kernels compiled by plain numba, through its documented interface alone."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from numba import njit

from skmorse._support.callees import Callee, with_callees_replaced
from skmorse._support.machine_code import Entries, digest, is_cacheable, settings, stamp_of


def plain_version(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    """Return a kernel's function under `numba.njit`, compiled for the argument types `kinds`."""
    copy = with_callees_replaced(function, _plain_callee)
    if is_cacheable(function):
        # numba's cache misses a change to a callee in another file, or to numba's settings.
        # But it tells functions apart by name, so the name is made to change with those.
        stamp = digest(stamp_of(function.__module__) + settings())
        copy.__qualname__ = f"{function.__name__}_{stamp}"
        # numba raises if it has no folder to write to, or if an entry is damaged.
        with suppress(Exception), Entries(function).lock(f"plain {kinds}"):
            return _compiled(copy, kinds, is_cached=True)
    return _compiled(copy, kinds, is_cached=False)


def _compiled(function: Callable[..., Any], kinds: tuple[Any, ...], is_cached: bool) -> Any:
    version = njit(nogil=True, error_model="numpy", cache=is_cached)(function)
    version.compile(kinds)
    return version


@cache
def _plain_callee(callee: Callee) -> Any:
    return njit(error_model="numpy")(with_callees_replaced(callee.function, _plain_callee))
