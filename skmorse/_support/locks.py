"""Locks by which processes that share a cache folder avoid doing the same work.

A lock is one byte of an empty file, at a position that is a hash of the lock's name. The operating
system holds it, and frees it when the file is closed or the process ends, however that happens. So
no lock is ever stale. It belongs to a process: it does not keep threads apart, a forked child does
not inherit it, and a process should have only one lock of a file at a time.

The locks only save work. Where none can be had, the caller goes on without.
"""

import errno
import os
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_LONGEST_WAIT = 120.0  # seconds, for a holder that is alive but suspended
_PAUSE = 0.02  # seconds between two attempts


@contextmanager
def locked(paths: list[Path], name: str) -> Iterator[None]:
    """Wait for a lock and hold it, in the first of some files that can be written."""
    descriptor = _open_first(paths)
    if descriptor is None:
        yield
        return
    try:
        deadline = time.monotonic() + _LONGEST_WAIT
        while not _try_lock(descriptor, name) and time.monotonic() < deadline:
            time.sleep(_PAUSE)
        yield
    finally:
        os.close(descriptor)


def is_first_to_claim(paths: list[Path], name: str) -> bool:
    """Take a lock for the rest of this process's life. Return False if another process has it."""
    descriptor = _open_first(paths)
    if descriptor is None or _try_lock(descriptor, name):
        return True
    os.close(descriptor)
    return False


def _open_first(paths: list[Path]) -> int | None:
    for path in paths:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    return None


def _try_lock(descriptor: int, name: str) -> bool:
    """Return False if another process has the lock. A file system without locks gives True."""
    position = zlib.crc32(os.fsencode(name)) >> 2  # some systems lock only below 2**31
    try:
        _lock_byte(descriptor, position)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _lock_byte(descriptor: int, position: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, position, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, position)
