"""The cache of `memory=`: an SQLite file for each set of options, with a record for each sample.

A file for each sample would cost more to open than a small sample to reduce. Each record has a
checksum, so whatever has happened to the file, no damaged complex reaches a kernel.
"""

import os
import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from joblib import Memory

from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.cache.records import complexes_from, records_of
from skmorse._support.doubts import doubt

_LONGEST_WAIT = 60.0  # seconds, for another process that is writing
_KEYS_AT_ONCE = 900  # which old versions of SQLite allow in one statement
_LARGEST_RECORD = 900_000_000  # bytes, which SQLite can hold
_PAGE_SIZE = 16384  # bytes, for several small records
_TABLE = "CREATE TABLE IF NOT EXISTS samples (digest TEXT PRIMARY KEY, checksum INT, record BLOB)"
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


class DiskCache:
    """The complexes in one file, by the digests of their samples. Processes may share it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def find(self, digests: Sequence[str]) -> list[MorseComplex | None]:
        """Return the complex of each sample, or None unless it is stored and intact."""
        rows: list[Any] = []
        with suppress(sqlite3.Error, UnicodeDecodeError), closing(self._open("rw")) as database:
            for start in range(0, len(digests), _KEYS_AT_ONCE):
                keys = digests[start : start + _KEYS_AT_ONCE]
                marks = ",".join("?" * len(keys))
                rows += database.execute(f"SELECT * FROM samples WHERE digest IN ({marks})", keys)
        wanted = set(digests)
        records = {}
        for digest, checksum, record in rows:
            if digest in wanted and type(record) is bytes and checksum == _checksum(digest, record):
                records[digest] = record
        found = iter(complexes_from([records[digest] for digest in digests if digest in records]))
        return [next(found) if digest in records else None for digest in digests]

    def add(self, digests: Sequence[str], complexes: Sequence[MorseComplex]) -> None:
        """Store complexes, or warn that it cannot be done. A damaged file is begun anew."""
        rows = [
            (digest, _checksum(digest, record), record)
            for digest, record in zip(digests, records_of(complexes), strict=True)
            if len(record) <= _LARGEST_RECORD
        ]
        try:
            try:
                self._insert(rows)
            except sqlite3.DatabaseError as error:
                if not getattr(error, "sqlite_errorname", "").startswith(_DAMAGE):
                    raise
                self.path.unlink(missing_ok=True)
                self._insert(rows)
        except (OSError, sqlite3.Error) as error:
            reason = getattr(error, "strerror", None) or error
            doubt("writing to memory", f"Cannot write to memory: {reason}")

    def _insert(self, rows: list[tuple[str, int, bytes]]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(self._open("rwc")) as database:
            database.execute("PRAGMA synchronous = OFF")  # a crash may lose what can be made again
            database.execute(f"PRAGMA page_size = {_PAGE_SIZE}")  # which only a new file heeds
            database.execute("BEGIN IMMEDIATE")
            database.execute(_TABLE)
            database.executemany("INSERT OR REPLACE INTO samples VALUES (?, ?, ?)", rows)
            database.execute("COMMIT")

    def _open(self, mode: str) -> sqlite3.Connection:
        """Open the file. Only the mode "rwc" creates it, and "rw" opens a read-only one too."""
        address = f"{self.path.as_uri()}?mode={mode}"
        return sqlite3.connect(address, timeout=_LONGEST_WAIT, isolation_level=None, uri=True)


def _checksum(digest: str, record: bytes) -> int:
    return zlib.crc32(record, int(digest[:8], 16))


def cache_folder(memory: Any) -> Path | None:
    """Return our folder inside that of a `joblib.Memory`, so that its `clear` covers it."""
    if isinstance(memory, str | os.PathLike):
        return Path(memory).expanduser().absolute() / "joblib" / "skmorse"
    if memory is not None and not isinstance(memory, Memory):
        raise TypeError(f"memory must be None, a path or a joblib.Memory, not {memory!r:.80}.")
    if memory is None or memory.location is None:
        return None
    folder = Path(memory.store_backend.location).absolute()
    if folder.name != "joblib":
        folder /= "joblib"
    return folder / "skmorse"
