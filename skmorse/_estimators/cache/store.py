"""The complexes that the clones of an estimator share, so that a search reduces each sample once.

A *store* comes into being when an estimator is first cloned, and is freed with the last of those
clones. It is no attribute of theirs, so no pickle, hash or copy has it.

The worker process of a search gets pickles. There, all estimators that arrive unfitted share one
store, which stays while it is of use.
"""

import multiprocessing
import os
import threading
import time
import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from skmorse._complexes.batch import Batch
from skmorse._complexes.morse import MorseComplex
from skmorse._support import limits

MOST_BYTES = 2**30
"""What all stores of a process may hold together, unless an eighth of the memory is less."""

_SHARE_OF_MEMORY = 1 / 8
_LONGEST_IDLE = 300.0  # seconds without use, after which a worker's store makes way for a new one


class Store:
    """Complexes by the options that made them and the digests of their samples."""

    def __init__(self) -> None:
        self.n_bytes = 0
        self.last_used = time.monotonic()
        self._shelves: dict[Hashable, dict[str, tuple[Batch, int]]] = defaultdict(dict)
        with _registry.lock:
            _registry.stores.add(self)

    def find(self, options: Hashable, digests: Sequence[str]) -> dict[str, tuple[Batch, int]]:
        """Return the batch, and the place in it, of each sample that it has."""
        shelf = self._shelves[options]
        found = {digest: shelf[digest] for digest in digests if digest in shelf}
        if found:
            self.last_used = time.monotonic()
        return found

    def add(
        self, options: Hashable, digests: Sequence[str], complexes: Sequence[MorseComplex]
    ) -> None:
        """Keep complexes if there is room. None makes way, since a search goes round and round."""
        batches = {id(morse._batch): morse._batch for morse in complexes}
        n_bytes = sum(batch.n_bytes() for batch in batches.values())
        bound = min(MOST_BYTES, _SHARE_OF_MEMORY * limits.available_memory())
        with _registry.lock:
            if n_bytes + sum(store.n_bytes for store in _registry.stores) > bound:
                return
            self.n_bytes += n_bytes
        self.last_used = time.monotonic()
        shelf = self._shelves[options]
        for digest, morse in zip(digests, complexes, strict=True):
            shelf[digest] = morse._batch, morse._sample

    def __reduce__(self) -> tuple[Any, ...]:
        """On the way to a worker, it turns into that worker's store."""
        return _store_of_worker, ()


class _Registry:
    """The stores of this process."""

    def __init__(self) -> None:
        self.stores: weakref.WeakSet[Store] = weakref.WeakSet()
        self.by_estimator: dict[int, Store] = {}  # by id, since a subclass may be unhashable
        self.of_worker: Store | None = None
        self.renew_lock()

    def renew_lock(self) -> None:
        self.lock = threading.RLock()


_registry = _Registry()
_makes_stores = ContextVar("makes_stores", default=True)

if hasattr(os, "register_at_fork"):  # the thread that holds the lock is not in the child
    os.register_at_fork(after_in_child=_registry.renew_lock)


def store_of(estimator: Any) -> Store | None:
    return _registry.by_estimator.get(id(estimator))


def share_store(original: Any, clone: Any) -> None:
    """Give a clone the store of its original, which gets one if it has none."""
    with _registry.lock:
        if store_of(original) is None and _makes_stores.get():
            _attach(original, Store())
        _attach(clone, store_of(original))


def join_store_of_worker(estimator: Any) -> None:
    """Give an estimator that has just been unpickled this worker's store, if this is a worker."""
    _attach(estimator, _store_of_worker())


@contextmanager
def without_new_stores() -> Iterator[None]:
    """Within this context a clone shares its original's store, but no store is made.

    That is for an estimator that clones others in every fit, so that fitting it twice still does
    the work twice.
    """
    token = _makes_stores.set(False)
    try:
        yield
    finally:
        _makes_stores.reset(token)


def _attach(estimator: Any, store: Store | None) -> None:
    if store is not None:
        _registry.by_estimator[id(estimator)] = store
        weakref.finalize(estimator, _registry.by_estimator.pop, id(estimator), None)


def _store_of_worker() -> Store | None:
    if multiprocessing.parent_process() is None:
        return None
    with _registry.lock:
        store = _registry.of_worker
        if store is None or time.monotonic() - store.last_used > _LONGEST_IDLE:
            _registry.of_worker = Store()
        return _registry.of_worker
