"""Turning samples into their Morse complexes, unless the store or `memory=` has those."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from skmorse._complexes.morse import MorseComplex, view_of
from skmorse._complexes.multifiltration import MultiFiltration, reduce_filtrations
from skmorse._estimators.batches.kinds import Sample, digest, has_complexes
from skmorse._estimators.cache.disk import DiskCache, cache_folder
from skmorse._estimators.cache.fingerprint import calling
from skmorse._estimators.cache.keys import file_of_code, file_of_plain, plain_key
from skmorse._estimators.cache.store import Store
from skmorse._support.doubts import doubt
from skmorse._support.groups import in_groups
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import Unread, route_of


class Reducer:
    """Reduces batches of samples with fixed options. Workers get it instead of the estimator."""

    def __init__(
        self,
        filtration: Filtration,
        max_degree: int,
        field: int,
        memory: Any = None,
        store: Store | None = None,
    ) -> None:
        self.route = route_of(filtration)
        self.max_degree = max_degree
        self.field = field
        self._fingerprints: list[str] = []
        folder = cache_folder(memory)
        is_keyed = folder is not None or store is not None
        key = plain_key([filtration, max_degree, field]) if is_keyed else None
        self._disk = None if folder is None else self._disk_cache(folder, key)
        self._store = None if key is None else store
        self._shelf = key, folder  # what the store has for a folder is in that folder too

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which to call it."""
        if not self._fingerprints:
            return nullcontext()
        return calling(self.route._user_code(), self._fingerprints)

    def __call__(
        self, samples: Sequence[Sample], digests: Sequence[str] | None = None
    ) -> list[MorseComplex]:
        """Return the complex of each sample. Their `digests` may be given if they are at hand."""
        complexes: list[Any] = list(samples)
        kinds = set(map(type, samples))
        if kinds == {MorseComplex}:
            return complexes
        if self._store is None and self._disk is None:
            complexes = self._reduce(complexes)
        else:
            digests = digests or list(map(digest, samples))
            self._find_or_reduce(complexes, {i: key for i, key in enumerate(digests) if key})
        if Unread in kinds:
            for sample, morse in zip(samples, complexes, strict=True):
                if isinstance(sample, Unread):
                    sample.check_result(morse)
        return complexes

    def _find_or_reduce(self, complexes: list[Any], keys: dict[int, str]) -> None:
        """Replace the samples at some places by their complexes. `keys` has their digests."""
        if self._store is not None:
            stored = self._store.find(self._shelf, list(keys.values()))
            for i in [i for i, key in keys.items() if key in stored]:
                complexes[i] = view_of(*stored[keys.pop(i)])
        if not keys:
            return
        on_disk: list[Any] = [None] * len(keys)
        if self._disk is not None:
            on_disk = self._disk.find(list(keys.values()))
        missing = []
        for i, morse in zip(keys, on_disk, strict=True):
            if morse is None:
                missing.append(i)
            else:
                complexes[i] = morse
        if missing:
            reduced = self._reduce([complexes[i] for i in missing])
            for i, morse in zip(missing, reduced, strict=True):
                complexes[i] = morse
            if self._disk is not None:
                self._disk.add([keys[i] for i in missing], reduced)
        if self._store is not None:
            self._store.add(self._shelf, list(keys.values()), [complexes[i] for i in keys])

    def _reduce(self, samples: list[Any]) -> list[MorseComplex]:
        """Reduce readings by the filtration, and explicit filtrations by themselves."""
        if not has_complexes(set(map(type, samples))):
            return self.route._reduce_batch(samples, self.max_degree, self.field)
        return in_groups(list(map(type, samples)), samples, self._reduce_kind)

    def _reduce_kind(self, kind: type, samples: list[Any]) -> list[MorseComplex]:
        if issubclass(kind, MorseComplex):
            return samples
        if issubclass(kind, MultiFiltration):
            return reduce_filtrations(samples, self.max_degree, self.field)
        return self._reduce(samples)

    def _disk_cache(self, folder: Path, key: str | None) -> DiskCache | None:
        """Return the cache for these options, or None if they cannot be told from others."""
        if key is not None:
            return DiskCache(file_of_plain(folder, key))
        try:
            path, self._fingerprints = file_of_code(folder, self.route, self.max_degree, self.field)
        except Exception as error:  # whatever pickling the user's objects raises
            doubt(
                "memory",
                "memory is not used, because a function of the filtration refers to something "
                f"that cannot be hashed ({error}). To cache, give its values as a Column.",
            )
            return None
        return DiskCache(path)
