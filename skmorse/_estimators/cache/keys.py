"""The keys under which complexes are kept: all that decides a complex, but for its sample."""

import hashlib
import sys
from pathlib import Path
from typing import Any

import numpy as np

from skmorse._estimators.cache.fingerprint import fingerprint, function_fingerprint
from skmorse._estimators.cache.libraries import library_version
from skmorse._support.options import Options
from skmorse._support.stored import FORMAT_VERSION
from skmorse.filtrations._route import Route

_SCALARS = (type(None), bool, int, float, str, bytes)


def plain_key(value: Any) -> str | None:
    """Spell out options that are plain data and the package's own classes. Others give None."""
    kind = type(value)
    if kind in _SCALARS:
        return repr(value)
    if kind is np.ndarray or isinstance(value, np.generic):
        members = [value.dtype.str, value.tolist()]
    elif kind in (list, tuple, range):
        members = list(value)
    elif isinstance(value, Options) and kind.__module__.startswith("skmorse."):
        members = sorted(vars(value).items())
    else:
        return None
    keys = [plain_key(member) for member in members]
    if None in keys:
        return None
    return f"{kind.__name__}({', '.join(map(str, keys))})"


def file_of_plain(folder: Path, key: str) -> Path:
    """Return the file of `memory=` for options that have a plain key."""
    release = f"{FORMAT_VERSION} {library_version('skmorse')} {sys.byteorder}"
    name = hashlib.sha256(f"{release} {key}".encode()).hexdigest()
    return folder / f"{name[:32]}.sqlite"


def file_of_code(folder: Path, route: Route, *options: Any) -> tuple[Path, list[str]]:
    """Return the file for a filtration with the user's code in it, and that code's fingerprints.

    Raise if anything about the code cannot be seen.
    """
    fingerprints = [function_fingerprint(code) for code in route._user_code()]
    key = fingerprint((route._other_options(), fingerprints, options))
    return file_of_plain(folder, key), fingerprints
