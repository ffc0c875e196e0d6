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

# The fingerprints of a function after our last calls of it, and before them.
_after_own_calls: WeakKeyDictionary[Any, tuple[str, str]] = WeakKeyDictionary()


def fingerprint(value: Any, active: tuple[int, ...] = ()) -> str:
    """Return a hash of a value. A function counts with its code and with all that it refers to.

    Installed libraries count by name and version instead. What cannot be pickled raises. `active`
    has the ids of the objects that enclose this one, so that a reference back to them ends there.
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
            members = sorted(fingerprint(member, self._active) for member in value)
            return f"set {members}"
        if type(value) in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return f"array {value.dtype} {value.shape} {content}"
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
        return _class_parts(value)
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget]
    if not callable(value):
        return None
    for wrapped in ("py_func", "__wrapped__"):  # numba's, and functools' caches
        inner = getattr(value, wrapped, None)
        if isinstance(inner, FunctionType):
            return type(value), inner
    return _compiled_parts(value)


def _class_parts(cls: type) -> Any:
    version = library_version(cls.__module__)
    if version is not None:
        return cls.__module__, cls.__qualname__, version
    members = {key: member for key, member in vars(cls).items() if key not in _CLASS_RECORDS}
    return cls.__qualname__, cls.__bases__, sorted(members.items())


def _compiled_parts(function: Any) -> Any:
    """Return the name and the origin of a function of an extension module, or None."""
    name = getattr(function, "__name__", None)
    if not isinstance(name, str):
        return None
    module = getattr(function, "__module__", None)
    if module is None:  # as for a ufunc
        module = pickle.whichmodule(function, name)  # type: ignore[attr-defined]
    if getattr(sys.modules.get(module), name, None) is not function:
        return None
    version = library_version(module)
    if version is not None:
        return module, name, version
    file = getattr(sys.modules[module], "__file__", None) or ""
    if not file.endswith((".so", ".pyd")):
        return None
    return module, name, Path(file).read_bytes()


def _function_parts(function: FunctionType) -> Any:
    code = function.__code__
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    own = (code, function.__defaults__, function.__kwdefaults__, closure)
    version = library_version(function.__globals__.get("__name__", ""))
    if version is not None:
        return own, function.__module__, function.__qualname__, version
    names = _names_in(code)
    used = {name: function.__globals__[name] for name in sorted(names & set(function.__globals__))}
    used |= {f"import {module.__name__}": module for module in _imports_in(code, function)}
    modules = [value for value in (*used.values(), *closure) if isinstance(value, ModuleType)]
    used |= _members_named(names, modules)
    return own, vars(function), sorted(used.items())


def _members_named(names: set[str], modules: list[ModuleType]) -> dict[str, Any]:
    """Return what has one of some names in the user's own modules, or in modules so reached."""
    members = {}
    reached = list(modules)
    for module in reached:  # which grows on the way
        if library_version(module.__name__) is not None:
            continue
        for name in names & set(vars(module)):
            member = vars(module)[name]
            members[f"{module.__name__}.{name}"] = member
            if isinstance(member, ModuleType) and member not in reached:
                reached.append(member)
    return members


def _names_in(code: CodeType) -> set[str]:
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*map(_names_in, inner))


def _imports_in(code: CodeType, function: FunctionType) -> Iterator[ModuleType]:
    """Yield the modules that a function imports when it is called."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    # The two steps before an import load its number of leading dots, and the members that it names.
    for n_dots, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):  # the function may expect that
                yield importlib.__import__(
                    step.argval,
                    function.__globals__,
                    fromlist=members.argval or (),
                    level=n_dots.argval,
                )
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports_in(constant, function)
