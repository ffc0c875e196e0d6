"""Turning a sample into its Morse complex, through the cache on disk if there is one."""

import os
import warnings
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from joblib import Memory

from skmorse._batches.samples import Sample, digest
from skmorse._cache.fingerprint import calling, fingerprint, function_fingerprint
from skmorse._complexes.archive import read_archive, replacing, write_archive
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._support.stored import FORMAT_VERSION
from skmorse.filtrations._base import Recipe
from skmorse.functions._base import names_of


class Reducer:
    """Reduces samples with fixed options. Workers get it instead of the estimator."""

    def __init__(self, recipe: Recipe, max_degree: int, field: int, memory: Any) -> None:
        self._recipe, self._max_degree, self._field = recipe, max_degree, field
        self._folder, self._prints = _cache_folder(memory), []
        if self._folder is None:
            return
        kind, names = type(recipe.filtration), names_of(recipe.functions)
        options = recipe.filtration.get_params(deep=False)
        del options["functions"]
        try:
            prints = [function_fingerprint(function) for function in recipe.functions]
            key = fingerprint((FORMAT_VERSION, kind, options, prints, names, max_degree, field))
        except Exception as error:  # whatever pickling the user's objects raises
            warnings.warn(
                "memory is not used, because a function of the filtration refers to something "
                f"that cannot be hashed: {error}",
                stacklevel=2,
            )
            self._folder = None
        else:
            self._folder, self._prints = self._folder / key[:32], prints

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which to call it."""
        return calling(self._recipe.functions, self._prints)

    def __call__(self, sample: Sample) -> MorseComplex:
        if isinstance(sample, MorseComplex):
            return sample
        if self._folder is None:
            return self._reduce(sample)
        path = self._folder / f"{digest(sample)}.npz"
        with suppress(OSError, ValueError):  # absent, cut off or corrupt
            (cached,) = read_archive(path)
            if isinstance(cached, MorseComplex):
                return cached
        result = self._reduce(sample)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                write_archive(file, [result])
        except OSError as error:
            warnings.warn(f"Cannot write to memory: {error.strerror or error}", stacklevel=2)
        return result

    def _reduce(self, sample: Any) -> MorseComplex:
        if isinstance(sample, MultiFiltration):
            return sample.reduce(self._max_degree, self._field)
        return self._recipe.reduce(sample, self._max_degree, self._field)


def _cache_folder(memory: Any) -> Path | None:
    """Return our folder inside that of a `joblib.Memory`, so that its `clear` covers it."""
    if isinstance(memory, str | os.PathLike):
        return Path(memory).expanduser().absolute() / "joblib" / "skmorse"
    if memory is not None and not isinstance(memory, Memory):
        raise TypeError(f"memory must be None, a path or a joblib.Memory, not {memory!r:.80}.")
    if memory is None or memory.location is None:
        return None
    folder = Path(memory.store_backend.location).absolute()
    return (folder if folder.name == "joblib" else folder / "joblib") / "skmorse"
