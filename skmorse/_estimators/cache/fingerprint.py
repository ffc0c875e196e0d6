"""A name for what a filtration computes, the same in every process: its options, and its code."""

import dis
import hashlib
import importlib
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from skmorse._estimators.cache.libraries import library_version

_CLASS_RECORDS = ("__dict__", "__weakref__", "__slotnames__", "__annotations__", "_abc_impl")

_after_own_calls: WeakKeyDictionary[Any, tuple[str, str]] = WeakKeyDictionary()


def fingerprint(value: Any, active: tuple[int, ...] = ()) -> str:
    """Return a hash of a value. A function counts with its code and with all that it refers to.

    Installed libraries count by name and version instead. What cannot be pickled raises.
    """
    buffer = io.BytesIO()
    _Describer(buffer, active).dump(value)
    return hashlib.sha256(buffer.getvalue()).hexdigest()


def function_fingerprint(function: Any) -> str:
    """Return the fingerprint of a function, less what it changed itself, such as a call counter."""
    now = fingerprint(function)
    with suppress(TypeError):  # it takes no weak reference
        after, before = _after_own_calls.get(function, ("", ""))
        return before if now == after else now
    return now


@contextmanager
def calling(functions: list[Any], fingerprints: list[str]) -> Iterator[None]:
    """Note what the functions change while they are called, for `function_fingerprint`."""
    try:
        yield
    finally:
        for function, before in zip(functions, fingerprints, strict=False):
            with suppress(Exception):  # then the next fingerprint is new, which is safe
                _after_own_calls[function] = fingerprint(function), before


class _Describer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, active: tuple[int, ...]) -> None:
        super().__init__(file, protocol=4)
        self.fast = True  # no memo, so that equal values count the same as identical ones
        self._active = active

    def persistent_id(self, value: Any) -> str | None:
        if isinstance(value, set | frozenset):
            return f"set {sorted(fingerprint(member, self._active) for member in value)}"
        if type(value) in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            return (
                f"array {value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
            )
        if id(value) in self._active:
            return f"enclosing {self._active.index(id(value))}"
        parts = _parts(value)
        return None if parts is None else fingerprint(parts, (*self._active, id(value)))


def _parts(value: Any) -> Any:
    """Return what decides the behaviour of something that pickle would only name, or None."""
    if isinstance(value, CodeType):
        names = (value.co_names, value.co_varnames, value.co_freevars)
        return value.co_code, value.co_consts, value.co_argcount, value.co_exceptiontable, names
    if isinstance(value, ModuleType):
        return value.__name__, library_version(value.__name__)
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        if (version := library_version(value.__module__)) is not None:
            return value.__module__, value.__qualname__, version
        members = {key: member for key, member in vars(value).items() if key not in _CLASS_RECORDS}
        return value.__qualname__, value.__bases__, sorted(members.items())
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget]
    for wrapped in ("py_func", "__wrapped__"):  # numba's, and functools' caches
        if callable(value) and isinstance(inner := getattr(value, wrapped, None), FunctionType):
            return type(value), inner
    return _compiled_parts(value) if callable(value) else None


def _compiled_parts(function: Any) -> Any:
    """Return the name and the origin of a function of an extension module, or None."""
    name, module = getattr(function, "__name__", None), getattr(function, "__module__", None)
    if not isinstance(name, str):
        return None
    if module is None:  # as for a ufunc
        module = pickle.whichmodule(function, name)  # type: ignore[attr-defined]
    if getattr(sys.modules.get(module), name, None) is not function:
        return None
    if (version := library_version(module)) is not None:
        return module, name, version
    file = getattr(sys.modules[module], "__file__", None) or ""
    return (module, name, Path(file).read_bytes()) if file.endswith((".so", ".pyd")) else None


def _function_parts(function: FunctionType) -> Any:
    code = function.__code__
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    own = (code, function.__defaults__, function.__kwdefaults__, closure)
    if (version := library_version(function.__globals__.get("__name__", ""))) is not None:
        return own, function.__module__, function.__qualname__, version
    names = sorted(_names_in(code))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    used |= {f"import {module.__name__}": module for module in _imports_in(code, function)}
    modules = [value for value in (*used.values(), *closure) if isinstance(value, ModuleType)]
    for module in modules:  # it grows, with the submodules that are reached
        if library_version(module.__name__) is None:
            for name in set(names) & set(vars(module)):
                member = used[f"{module.__name__}.{name}"] = vars(module)[name]
                if isinstance(member, ModuleType) and member not in modules:
                    modules.append(member)
    return own, vars(function), sorted(used.items())


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _imports_in(code: CodeType, function: FunctionType) -> Iterator[ModuleType]:
    """Yield the modules that a function imports when it is called."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):  # the function may expect that
                yield importlib.__import__(
                    step.argval, function.__globals__, None, members.argval or (), level.argval
                )
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports_in(constant, function)
