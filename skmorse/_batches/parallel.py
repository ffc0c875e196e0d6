"""Working through samples in batches, on whichever joblib backend is active."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from joblib.parallel import get_active_backend
from sklearn.utils.parallel import Parallel, delayed

from skmorse._support.steps import abandoned_runs, current_run

BATCH_SIZE = 4000  # in points: a few hundredths of a second
_SMALLEST_SIZE = 50
_BATCHES_PER_WORKER = 8


def count_workers(n_jobs: int | None) -> int:
    """Return what `n_jobs` stands for. None is 1, unless a `joblib.parallel_config` says more."""
    if n_jobs is None:
        backend, configured = get_active_backend()
        n_jobs = backend.default_n_jobs if configured is None else configured
    # Ask the backend that will run: that of processes allows one inside a multiprocessing worker.
    return max(1, get_active_backend(prefer="threads")[0].effective_n_jobs(n_jobs))


def map_samples(
    task: Callable[[Any], Any],
    items: Sequence[Any],
    sizes: Sequence[int],
    n_jobs: int | None,
    progress: str | None,
) -> Iterator[Any]:
    """Yield `task(item)` for each item in order, under a progress bar if that is given a title."""
    run, n_workers = uuid.uuid4().hex, count_workers(n_jobs)
    batches = [(task, items[a:b], a, run) for a, b in _batches(sizes, n_workers)]
    bar = None
    if progress:
        from tqdm.auto import tqdm

        bar = tqdm(total=len(items), desc=progress, unit="sample")
    try:
        for results in _run_batches(batches, n_workers):
            if bar is not None:
                bar.update(len(results))
            yield from results
    except BaseException:
        abandoned_runs.add(run)
        raise
    finally:
        if bar is not None:
            bar.close()


def _batches(sizes: Sequence[int], n_workers: int) -> list[tuple[int, int]]:
    """Return ranges of samples that are each worth a dispatch, yet many enough to share out."""
    work = np.cumsum(np.maximum(sizes, _SMALLEST_SIZE))
    size = min(BATCH_SIZE, work[-1] / (_BATCHES_PER_WORKER * n_workers))
    return list(pairwise([0, *(np.flatnonzero(np.diff(work // size)) + 1).tolist(), len(sizes)]))


def _run_batches(batches: list[tuple[Any, ...]], n_workers: int) -> Iterator[list[Any]]:
    backend = get_active_backend(prefer="threads")[0]
    if len(batches) == 1 or (n_workers == 1 and getattr(backend, "supports_sharedmem", False)):
        return (_run_batch(*batch) for batch in batches)
    return_as = "generator" if backend.supports_return_generator else "list"
    parallel = Parallel(n_workers, prefer="threads", return_as=return_as)
    return iter(parallel(delayed(_run_batch)(*batch) for batch in batches))


def _run_batch(task: Callable[[Any], Any], items: Sequence[Any], first: int, run: str) -> list[Any]:
    """Return the result for each item. Any error says which sample it is about."""
    results: list[Any] = []
    token = current_run.set(run)
    try:
        for item in items:
            results.append(task(item))
    except (TypeError, ValueError) as error:
        kind = ValueError if isinstance(error, ValueError) else TypeError
        raise kind(f"X[{first + len(results)}]: {error}") from error
    except Exception as error:
        error.add_note(f"While working on X[{first + len(results)}].")
        raise
    finally:
        current_run.reset(token)
    return results
