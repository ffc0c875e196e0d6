"""A hash of what a filtration computes, the same in every process: its options, and its code.

A value is hashed only if all that decides its behaviour can be seen. Anything else raises, and is
then not cached. These kinds are understood:

| kind                              | counts by                                                  |
| --------------------------------- | ---------------------------------------------------------- |
| numbers, text, containers, arrays | their content                                              |
| a function                        | its code, defaults, closure, attributes and globals        |
| a method                          | its function and its object                                |
| a class                           | its bases and members                                      |
| a module of the user's            | those members that some of the code names                  |
| any other object                  | its class and its state, as pickle would store them        |
| what an installed library defines | its name and the library's release, not its code           |
"""

import copyreg
import functools
import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numba.extending import is_jitted

from skmorse._estimators.cache.bytecode import globals_in, imports_in, names_in
from skmorse._estimators.cache.libraries import library_version
from skmorse._support.checks import as_array, is_tensor

_PLAIN_TYPES = (type(None), bool, int, float, str, bytes, bytearray, tuple, list, dict)
_CLASS_RECORDS = ("__dict__", "__weakref__", "__slotnames__", "__annotations__", "_abc_impl")
_IMMUTABLE_TYPE = 1 << 8  # the flag of a class that is written in C
_CACHED_FUNCTION = type(functools.cache(abs))
# Functions that reach objects by a text, where we follow only the names in the code.
_RUN_TEXT = {"eval", "exec", "globals"}
_IMPORT_TEXT = {"import_module", "__import__"}
_LOOK_UP_TEXT = {"getattr", "vars", "attrgetter", "methodcaller", "__dict__"}

# The fingerprints of a function after our last calls of it, and before them.
_after_own_calls: WeakKeyDictionary[Any, tuple[str, str]] = WeakKeyDictionary()


def fingerprint(value: Any) -> str:
    """Return a hash of a value and of all that it refers to. Raise if any is not understood."""
    walk = _Walk()
    return walk.hash_of([walk.hash_of(value), walk.members_of_modules()])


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


class _Walk:
    """One pass over all that a value refers to. It notes the user's modules and names."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, str]] = {}  # by id: the object, kept alive, and its hash
        self._modules: dict[int, ModuleType] = {}
        self._names: set[str] = set()

    def hash_of(self, value: Any) -> str:
        buffer = io.BytesIO()
        _Pickler(buffer, self).dump(value)
        return hashlib.sha256(buffer.getvalue()).hexdigest()

    def members_of_modules(self) -> list[tuple[str, str, str]]:
        """Return the hash of each member of the user's modules that the user's code names."""
        hashes: dict[tuple[int, str], tuple[str, str, str]] = {}
        n_before = -1
        while len(hashes) > n_before:  # a member may bring more names and modules
            n_before = len(hashes)
            for key, module in list(self._modules.items()):
                for name in sorted(self._names & set(vars(module))):
                    hashes[key, name] = module.__name__, name, self.hash_of(vars(module)[name])
        if self._modules and self._names & _LOOK_UP_TEXT:
            raise TypeError("it may look up members of a module by names that it computes")
        return list(hashes.values())

    def hash_unless_plain(self, value: Any) -> str | None:
        """Return None for what the pickler is to write out itself."""
        if type(value) in _PLAIN_TYPES:
            return None
        if id(value) not in self._known:
            self._known[id(value)] = value, f"back to object {len(self._known)}"  # ends a cycle
            self._known[id(value)] = value, self.hash_of(self._description(value))
        return self._known[id(value)][1]

    def _description(self, value: Any) -> Any:
        """Return all that decides the behaviour of a value."""
        kind = type(value)
        if kind in (set, frozenset):
            return "set", sorted(map(self.hash_of, value))
        if kind in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            return "array", str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        if is_tensor(value):  # its pickle has its address
            return kind, str(value.dtype), as_array(value), vars(value)
        if kind is CodeType:
            return _code_description(value)
        if kind is FunctionType:
            return self._function_description(value)
        if kind is MethodType:
            return kind, value.__func__, value.__self__
        if kind in (staticmethod, classmethod):
            return kind, value.__func__
        if kind is property:
            return kind, value.fget, value.fset
        if kind is functools.cached_property:
            return kind, value.func
        if kind is _CACHED_FUNCTION:
            return kind, value.__wrapped__
        if is_jitted(value):
            return kind, value.py_func, repr(value.targetoptions), repr(value.locals)
        if isinstance(value, ModuleType):
            return self._module_description(value)
        if isinstance(value, type):
            return _class_description(value)
        return _object_description(value)

    def _module_description(self, module: ModuleType) -> Any:
        is_imported = sys.modules.get(module.__name__) is module
        version = library_version(module.__name__) if is_imported else None
        if version is None:
            self._modules[id(module)] = module
            self._names.add("__getattr__")  # which would stand in for any member
        return "module", module.__name__, version

    def _function_description(self, function: FunctionType) -> Any:
        code = function.__code__
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        own = (code, function.__defaults__, function.__kwdefaults__, closure, vars(function))
        module = function.__globals__.get("__name__", "")
        if getattr(sys.modules.get(module), "__dict__", None) is function.__globals__:
            version = library_version(module)
            if version is not None:
                return own, module, version
        names = names_in(code)
        self._names |= names
        opaque = sorted((globals_in(code) & _RUN_TEXT) | (names & _IMPORT_TEXT))
        if opaque:
            raise TypeError(f"{function.__qualname__} calls {opaque[0]}, which may reach anything")
        used = {name: function.__globals__[name] for name in names & set(function.__globals__)}
        return own, sorted(used.items()), list(imports_in(code, function.__globals__))


class _Pickler(pickle.Pickler):
    """Writes plain values as they are, and a hash in place of each other one."""

    def __init__(self, file: io.BytesIO, walk: _Walk) -> None:
        super().__init__(file, protocol=4)
        self.fast = True  # no memo, so that equal values count the same as identical ones
        self._walk = walk

    def persistent_id(self, value: Any) -> str | None:
        return self._walk.hash_unless_plain(value)


def _code_description(code: CodeType) -> Any:
    names = (code.co_names, code.co_varnames, code.co_freevars)
    arguments = (code.co_argcount, code.co_kwonlyargcount, code.co_flags)
    return code.co_code, code.co_consts, code.co_exceptiontable, arguments, names


def _class_description(cls: type) -> Any:
    if _is_from_library(cls):
        return cls.__module__, cls.__qualname__, library_version(cls.__module__)
    members = [
        (name, member)
        for name, member in sorted(vars(cls).items())
        if name not in _CLASS_RECORDS and not isinstance(member, MemberDescriptorType)  # a slot
    ]
    return cls.__qualname__, type(cls), cls.__bases__, members


def _is_from_library(cls: type) -> bool:
    """A class that a library makes on request is the user's, though it names that library."""
    if library_version(cls.__module__) is None:
        return False
    is_compiled = bool(cls.__flags__ & _IMMUTABLE_TYPE)
    return is_compiled or _look_up(cls.__module__, cls.__qualname__) is cls


def _object_description(value: Any) -> Any:
    kind = type(value)
    if kind is MappingProxyType:
        return kind, dict(value)
    reduce = copyreg.dispatch_table.get(kind)
    pickled = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(pickled, str):
        return _named_description(value, pickled)
    stored = [list(piece) if isinstance(piece, Iterator) else piece for piece in pickled]
    # A pickle may leave out what the object needs for its work.
    own_state = None if _is_from_library(kind) else object.__getstate__(value)
    wrapped = getattr(value, "__wrapped__", None) if callable(value) else None
    return kind, stored, own_state, wrapped


def _named_description(value: Any, name: str) -> Any:
    """Describe what pickle would only name, such as a function of an extension module."""
    if value is Ellipsis or value is NotImplemented:
        return name
    module = getattr(value, "__module__", None)
    if module is None:  # as for a ufunc
        module = pickle.whichmodule(value, name)  # type: ignore[attr-defined]
    if _look_up(module, name) is value:
        version = library_version(module)
        if version is not None:
            return module, name, version
        file = getattr(sys.modules[module], "__file__", None) or ""
        if file.endswith((".so", ".pyd")):
            return module, name, Path(file).read_bytes()
    raise TypeError(f"{name}, a {type(value).__name__}, shows nothing but its name")


def _look_up(module: str, qualified_name: str) -> Any:
    found: Any = sys.modules.get(module)
    for name in qualified_name.split("."):
        found = getattr(found, name, None)
    return found
