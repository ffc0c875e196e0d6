"""Turning samples into their Morse complexes, through the cache on disk if there is one."""

import os
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from joblib import Memory

from skmorse._complexes.archive import read_archive, replacing, write_archive
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, reduce_filtrations
from skmorse._estimators.batches.samples import Sample, digest
from skmorse._estimators.cache.fingerprint import calling, fingerprint, function_fingerprint
from skmorse._support.doubts import doubt
from skmorse._support.groups import in_groups
from skmorse._support.stored import FORMAT_VERSION
from skmorse.filtrations._base import Filtration
from skmorse.functions._base import names_of


class Reducer:
    """Reduces batches of samples with fixed options. Workers get it instead of the estimator."""

    def __init__(self, filtration: Filtration, max_degree: int, field: int, memory: Any) -> None:
        self.filtration = filtration
        self.max_degree = max_degree
        self.field = field
        self._fingerprints: list[str] = []
        self._folder = _cache_folder(memory)
        if self._folder is not None:
            self._folder = self._own_folder(self._folder)

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which to call it."""
        return calling(self.filtration._functions, self._fingerprints)

    def __call__(self, samples: Sequence[Sample]) -> list[MorseComplex]:
        """Return the complex of each sample. Only those that `memory` lacks are reduced."""
        if self._folder is None:
            return self._reduce(samples)
        paths = {
            i: self._folder / f"{digest(sample)}.npz"
            for i, sample in enumerate(samples)
            if not isinstance(sample, MorseComplex)
        }
        known = list(samples)
        for i, path in paths.items():
            known[i] = _cached(path, samples[i])
        complexes = self._reduce(known)
        for i, path in paths.items():
            if complexes[i] is not known[i]:  # it has been reduced just now
                _store(path, complexes[i])
        return complexes

    def _reduce(self, samples: Sequence[Sample]) -> list[MorseComplex]:
        kinds: list[Any] = [type(sample) for sample in samples]
        return in_groups(kinds, samples, self._reduce_kind)

    def _reduce_kind(self, kind: type, samples: list[Any]) -> list[MorseComplex]:
        if issubclass(kind, MorseComplex):
            return samples
        if issubclass(kind, MultiFiltration):
            return reduce_filtrations(samples, self.max_degree, self.field)
        return self.filtration._reduce_batch(samples, self.max_degree, self.field)

    def _own_folder(self, cache: Path) -> Path | None:
        """Return the folder for these options, or None if they cannot be told from others."""
        functions = self.filtration._functions
        options = self.filtration.get_params(deep=False)
        del options["functions"]
        try:
            fingerprints = [function_fingerprint(function) for function in functions]
            filtration = (type(self.filtration), options, fingerprints, names_of(functions))
            key = fingerprint((FORMAT_VERSION, filtration, self.max_degree, self.field))
        except Exception as error:  # whatever pickling the user's objects raises
            doubt(
                "memory",
                "memory is not used, because a function of the filtration refers to something "
                f"that cannot be hashed ({error}). To cache, give its values as a Column.",
            )
            return None
        self._fingerprints = fingerprints
        return cache / key[:32]


def _cached(path: Path, sample: Sample) -> Sample:
    """Return the complex that is stored for a sample, or else the sample."""
    with suppress(OSError, ValueError):  # absent, cut off or corrupt
        (cached,) = read_archive(path)
        if isinstance(cached, MorseComplex):
            return cached
    return sample


def _store(path: Path, morse: MorseComplex) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            write_archive(file, [morse])
    except OSError as error:
        warnings.warn(f"Cannot write to memory: {error.strerror or error}", stacklevel=2)


def _cache_folder(memory: Any) -> Path | None:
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
