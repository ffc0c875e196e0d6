"""Hashes of the package's own code, whether it is in a folder or a zip, as source or bytecode."""

import hashlib
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable


def _read_files(folder: Traversable, package: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name, such as `skmorse.io._scc.py`, and the content of each file of code."""
    for entry in folder.iterdir():
        name = f"{package}.{entry.name}"
        if entry.name.endswith((".py", ".pyc")):
            with suppress(OSError):  # such as the dangling link by which an editor locks a file
                yield name, entry.read_bytes()
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _read_files(entry, name)


def _read_package() -> dict[str, bytes]:
    try:
        return dict(_read_files(resources.files("skmorse"), "skmorse"))
    except OSError:  # a frozen program may have no files to list
        return {}


# Read on import, so that they are the code that runs even if the files change afterwards.
_FILES = _read_package()


def files_of(module: str) -> list[str]:
    """Return the files that a module of the package may come from; none for any other module."""
    return [name for name in (f"{module}.py", f"{module}.pyc") if name in _FILES]


def package_hash() -> str:
    """Return a hash of all the code. If that cannot be read, each process counts as new code."""
    return _hash_of(_FILES) if files_of(__name__) else uuid.uuid4().hex


def reachable_hash(module: str) -> str:
    """Return a hash of a module, and of all in the package that it imports, directly or not."""
    reached = set()
    waiting = files_of(module)
    while waiting:
        name = waiting.pop()
        if name not in reached:
            reached.add(name)
            waiting += _imported_by(name)
    return _hash_of(reached)


@cache
def _imported_by(name: str) -> list[str]:
    """Return the files that a file imports. An import from a package counts for all its files."""
    if name.endswith(".pyc"):  # its imports cannot be read, so it may import anything
        return list(_FILES)
    modules = re.findall(r"^\s*(?:from|import) (skmorse[\w.]*)", _FILES[name].decode(), re.M)
    prefixes = tuple(f"{module}." for module in modules)
    return [other for other in _FILES if other.startswith(prefixes)]


def _hash_of(names: Iterable[str]) -> str:
    content = hashlib.sha256()
    for name in sorted(names):
        content.update(name.encode())
        content.update(hashlib.sha256(_FILES[name]).digest())
    return content.hexdigest()
