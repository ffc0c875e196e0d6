"""Choosing how a kernel is run. Each of the three ways gives a callable, the kernel's *version*.

| version     | made by       | when                                                     |
| ----------- | ------------- | -------------------------------------------------------- |
| tuned       | `compiler`    | as a rule                                                |
| plain       | `fallback`    | numba's private names are missing, fail, or behave oddly |
| interpreted | `interpreter` | NUMBA_DISABLE_JIT=1                                      |

Nothing is chosen before the first call, so importing the package needs no private name of numba.
Throughout, `kinds` are the numba types of a call's arguments.
"""

import inspect
import threading
import warnings
from collections.abc import Callable
from functools import update_wrapper
from typing import Any

import numba

from skmorse._support.fallback import plain_version
from skmorse._support.forks import hold_during_forks
from skmorse._support.interpreter import interpreted_version

_has_fallen_back = threading.Event()
_choosing = threading.RLock()  # held while any kernel gets a new version
hold_during_forks(_choosing)


class Kernel:
    """The callable that `@kernel` returns. Its first call chooses the version that it runs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self.version: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self.version is None:
            self._choose_version(arguments, keywords)
        version = self.version
        try:
            return version(*arguments, **keywords)  # numba compiles here, if the types are new
        except Exception as error:
            if numba.config.DISABLE_JIT:
                raise
            kinds = self._types_of(arguments, keywords)
            if _compiles(version, kinds):
                raise  # The kernel may have written to its arrays, so it must not run again.
            self._fall_back(kinds, error)
        return self.version(*arguments, **keywords)

    def __reduce__(self) -> str:
        """Pickle a kernel by its name, as a function is pickled."""
        return self.function.__qualname__

    def _choose_version(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
        with _choosing:
            if self.version is not None:  # another thread came first
                return
            if numba.config.DISABLE_JIT:
                self.version = interpreted_version(self.function)
            elif _has_fallen_back.is_set():
                self.version = plain_version(self.function, self._types_of(arguments, keywords))
            else:
                try:
                    from skmorse._support.compiler import tuned_version

                    self.version = tuned_version(self.function)
                except Exception as error:
                    self._fall_back(self._types_of(arguments, keywords), error)

    def _fall_back(self, kinds: tuple[Any, ...], cause: Exception) -> None:
        """Change to plain numba. If that fails too, the fault is the kernel's, and it is raised."""
        with _choosing:
            version = plain_version(self.function, kinds)
            if not _has_fallen_back.is_set():
                _warn_of_fallback(cause)
                _has_fallen_back.set()
            self.version = version

    def _types_of(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, ...]:
        call = inspect.signature(self.function).bind(*arguments, **keywords)
        call.apply_defaults()
        return tuple(numba.typeof(value) for value in call.args)


def _compiles(version: Any, kinds: tuple[Any, ...]) -> bool:
    """Return whether a version compiles. If so, a call that failed did so while it was running."""
    try:
        version.compile(kinds)
    except Exception:
        return False
    return True


def _warn_of_fallback(cause: Exception) -> None:
    first_line = str(cause).partition("\n")[0]
    warnings.warn(
        f"skmorse falls back to plain numba, since its own way of compiling fails with numba "
        f"{numba.__version__} ({type(cause).__name__}: {first_line}). Results are the same, but "
        "compiling and running take longer. Upgrade skmorse, or install an earlier numba.",
        RuntimeWarning,
        stacklevel=1,
    )
