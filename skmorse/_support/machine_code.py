"""The cache of compiled kernels on disk.

numba stamps a cached function with its own file alone, so it misses a change to what is inlined
from another, and it trusts whatever it finds. Here an entry is one file that starts with a hash of
its own content and of the source that the kernel can see: its module, and all of the package that
this imports, directly or not. Anything else is compiled again and replaced.
"""

import hashlib
import multiprocessing
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def _read_sources(package: Path) -> dict[str, bytes]:
    """Return the source of each module of a package, by its dotted name."""
    sources = {}
    for path in sorted(package.rglob("*.py")):
        name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        with suppress(OSError):  # such as the dangling link by which an editor locks a file
            sources[name] = path.read_bytes()
    return sources


# Read on import, so that they are the code that runs even if the files change afterwards.
_SOURCES = _read_sources(Path(__file__).parents[1])


def _hash_of(modules: Iterable[str]) -> str:
    content = hashlib.sha256()
    for name in sorted(modules):
        content.update(hashlib.sha256(_SOURCES[name]).digest())
    return content.hexdigest()


SOURCE_HASH = _hash_of(_SOURCES)


@cache
def _imported_by(module: str) -> list[str]:
    """Return the modules that one imports. An import from a package counts as one of all in it."""
    names = re.findall(r"^\s*(?:from|import) (skmorse[\w.]*)", _SOURCES[module].decode(), re.M)
    prefixes = tuple(f"{name}." for name in names)
    return [other for other in _SOURCES if f"{other}.".startswith(prefixes)]


def _stamp_of(module: str) -> str:
    """Return a text that changes with all that the machine code of a module's kernels rests on."""
    visible = set()
    waiting = [module] if module in _SOURCES else list(_SOURCES)
    while waiting:
        name = waiting.pop()
        if name not in visible:
            visible.add(name)
            waiting += _imported_by(name)
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    return f"{_hash_of(visible)} {versions}"


_NOTICE = (
    "skmorse is compiling its kernels, which takes some seconds and happens once for each. "
    "`python -m skmorse compile` compiles them all."
)
_SEAL_SIZE = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """numba's cache, in numba's folder, with files of our own. RuntimeError if it has no folder."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Entries(Path(self.cache_path), function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = super().load_overload(signature, context)
        if compiled is None:
            announce_compiling()
        return compiled


@cache
def announce_compiling() -> None:
    """Say so once in a process, or the wait looks like a hang. Worker processes keep quiet."""
    if sys.stderr is not None and multiprocessing.parent_process() is None:
        print(_NOTICE, file=sys.stderr, flush=True)


class _Entries:
    """The machine code of one kernel, by numba's key: the argument types and the processor."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        module = function.__module__.rpartition(".")[2]
        self._module = function.__module__
        self._folder = folder
        self._stem = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal, code = content[:_SEAL_SIZE], content[_SEAL_SIZE:]
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def save(self, key: Any, compiled: Any) -> None:
        code, draft = dumps(compiled), self._folder / f".{uuid.uuid4().hex}.part"
        try:
            draft.write_bytes(self._seal(key, code) + code)
            draft.replace(self._path(key))
        except OSError:  # a full disk costs the next process its time, and no more
            with suppress(OSError):
                draft.unlink()

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        """Return a name that leaves out the key's bytecode, so that new code replaces the old."""
        variant = hashlib.sha256(str(key[:2]).encode()).hexdigest()[:16]
        return self._folder / f"{self._stem}.{variant}.nbc"

    def _seal(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(f"{_stamp_of(self._module)}{key}".encode() + code).digest()
