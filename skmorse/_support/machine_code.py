"""The cache of compiled kernels on disk.

numba's own cache does not serve. It looks only at the file that defines a function, so it misses a
change to what is inlined from another. It trusts whatever it finds, and it reads no folder that it
cannot write to.

Here a kernel has a *stamp*: a text that changes with any source that the kernel can reach, and with
the releases of Python and the libraries. An *entry* is a file with the kernel's machine code for
one list of argument types. It starts with a checksum of that code and the stamp. If the checksum
does not match, the entry is damaged or outdated, so it is compiled again and replaced.

A process locks an entry while it compiles it, so that others wait and then load the result.
"""

import hashlib
import multiprocessing
import os
import platform
import sys
import uuid
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from skmorse._support.locks import is_first_to_claim, locked
from skmorse._support.sources import files_of, package_hash, reachable_hash

SOURCE_HASH = package_hash()

_CHECKSUM_SIZE = hashlib.sha256().digest_size
_SETTINGS = (
    *("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "LLVM_REFPRUNE_PASS", "LLVM_REFPRUNE_FLAGS"),
    *("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "USING_SVML"),
    *("BOUNDSCHECK", "FULL_TRACEBACKS", "DEBUG_JIT", "DEBUG_NRT"),
    *("DEBUGINFO_DEFAULT", "ENABLE_PROFILING", "EXTEND_VARIABLE_LIFETIMES"),
)


def settings() -> str:
    """Return those settings of numba and Python that change machine code."""
    values = [getattr(numba.config, name, None) for name in _SETTINGS]
    return f"{values} {sys.flags.optimize}"


@cache
def stamp_of(module: str) -> str:
    """Return the stamp of a module's kernels: a hash of the source they reach, and the releases."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    return f"{reachable_hash(module)} {versions}"


def is_cacheable(function: Callable[..., Any]) -> bool:
    """Return whether a kernel may be cached on disk: it is in the package, and is no closure."""
    return bool(files_of(function.__module__)) and function.__closure__ is None


def digest(text: str) -> str:
    """Return a hash that is short enough for a file's name."""
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


class Entries:
    """The cached files of one kernel, as a mapping from a key to machine code.

    A key is a text that names the argument types and the processor.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        module = sys.modules[function.__module__]
        path = Path(str(module.__file__)).absolute()
        self._folders = _cache_folders(path.parent)
        self._stem = f"{path.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._stamp = stamp_of(module.__name__)

    def get(self, key: str) -> bytes | None:
        """Return the code of the first valid entry in the cache folders, or None."""
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / self._name(key)).read_bytes()
                code = content[_CHECKSUM_SIZE:]
                if content[:_CHECKSUM_SIZE] == self._checksum(key, code):
                    return code
        return None

    def __setitem__(self, key: str, code: bytes) -> None:
        """Write to the first folder that allows it. If none does, the next process compiles too."""
        for folder in self._folders:
            with suppress(OSError):
                _write_whole(folder / self._name(key), self._checksum(key, code) + code)
                return

    def lock(self, key: str) -> AbstractContextManager[None]:
        """Return a context in which no other process compiles an entry."""
        return locked([folder / "compiling.lock" for folder in self._folders], self._name(key))

    def _name(self, key: str) -> str:
        """Return an entry's file name. It leaves out the stamp, so that new code replaces old."""
        return f"{self._stem}.{digest(key + settings())}.nbc"

    def _checksum(self, key: str, code: bytes) -> bytes:
        label = f"{self._stamp} {self._stem} {key} {settings()}"
        return hashlib.sha256(label.encode() + code).digest()


def is_first_to_compile() -> bool:
    """Return True in only one of a program's processes: the main one and the workers it started."""
    program = multiprocessing.parent_process() or multiprocessing.current_process()
    folders = _cache_folders(Path(__file__).absolute().parent)
    paths = [folder / "notice.lock" for folder in folders]
    return is_first_to_claim(paths, f"{platform.node()} {program.pid}")


def _cache_folders(source_folder: Path) -> list[Path]:
    """Return where the kernels of a folder's modules are looked for, and written, in that order."""
    beside = source_folder / "__pycache__"
    name = f"{source_folder.name}_{digest(str(source_folder))}"  # keeps installations apart
    folders = []
    if numba.config.CACHE_DIR:
        folders.append(Path(numba.config.CACHE_DIR, name))
    # NUMBA_CACHE_DIR takes the place of a cache beside the package, unless that is read-only.
    if not folders or not os.access(source_folder, os.W_OK):
        folders.append(beside)
    with suppress(RuntimeError):  # the user has no home
        user_folder = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folders.append(Path(user_folder or Path.home() / ".cache", "skmorse", name))
    return folders


def _write_whole(path: Path, content: bytes) -> None:
    """Write a file so that other processes see all of it or nothing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
