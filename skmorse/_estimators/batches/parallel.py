"""Working through samples in batches, on whichever joblib backend is active."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from joblib.parallel import ThreadingBackend, get_active_backend
from sklearn import config_context, get_config
from sklearn.utils.parallel import Parallel, delayed

from skmorse._support.progress import progress_bar
from skmorse._support.steps import abandoned_runs, current_run
from skmorse._support.threads import on_threads

Task = Callable[[Sequence[Any]], Any]
"""Does the work for a batch of items. What it finds for one must not depend on the others."""

BATCH_SIZE = 8000
"""The most work in a batch, in points: enough to outweigh its Python calls, yet little memory."""

_SMALLEST_SIZE = 8
# Few samples go out in several batches a worker, in case their sizes misjudge their work. Among
# many such errors even out, and each further batch would only make the threads wait for the GIL.
_MANY_PER_WORKER = 200
_BATCHES_PER_WORKER = 3


def count_workers(n_jobs: int | None) -> int:
    """Return what `n_jobs` stands for. None is 1, unless a `joblib.parallel_config` says more."""
    if n_jobs is None:
        backend, configured = get_active_backend()
        n_jobs = backend.default_n_jobs if configured is None else configured
    # Ask the backend that will run: that of processes allows one inside a multiprocessing worker.
    return max(1, get_active_backend(prefer="threads")[0].effective_n_jobs(n_jobs))


def map_batches(
    task: Task,
    items: Sequence[Any],
    sizes: Sequence[int],
    n_jobs: int | None,
    progress: str | None,
) -> Iterator[tuple[slice, Any]]:
    """Yield the range and the result of each batch in order, under a progress bar with a title."""
    run = uuid.uuid4().hex
    n_workers = count_workers(n_jobs)
    ranges = batch_ranges(sizes, n_workers)
    jobs = [(task, items[own], own.start, run) for own in ranges]
    bar = None
    if progress:
        bar = progress_bar(progress, len(items))
    try:
        for own, result in zip(ranges, _run_jobs(jobs, n_workers, run), strict=True):
            if bar is not None:
                bar.update(own.stop - own.start)
            yield own, result
    except BaseException:
        abandoned_runs.add(run)
        raise
    finally:
        if bar is not None:
            bar.close()


def batch_ranges(sizes: Sequence[int], n_workers: int) -> list[slice]:
    """Return ranges of about equal work, as many for each worker. A large sample is alone."""
    work = np.maximum(sizes, _SMALLEST_SIZE)
    total = int(work.sum())
    n_each = -(-total // (BATCH_SIZE * n_workers))
    if n_workers > 1 and len(sizes) < _MANY_PER_WORKER * n_workers:
        n_each = max(n_each, _BATCHES_PER_WORKER)
    # A sample goes to the batch that has its middle.
    middles = np.cumsum(work) - work / 2
    batch = middles * (n_each * n_workers) // total
    is_large = work >= BATCH_SIZE
    is_last = (np.diff(batch) > 0) | is_large[:-1] | is_large[1:]
    bounds = [0, *(np.flatnonzero(is_last) + 1).tolist(), len(sizes)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]


def _run_jobs(jobs: list[tuple[Any, ...]], n_workers: int, run: str) -> Iterator[Any]:
    backend = get_active_backend(prefer="threads")[0]
    if len(jobs) == 1 or (n_workers == 1 and getattr(backend, "supports_sharedmem", False)):
        return (_run_batch(*job) for job in jobs)
    if type(backend) is ThreadingBackend:
        return _run_on_threads(jobs, n_workers, run)
    return_as = "generator" if backend.supports_return_generator else "list"
    parallel = Parallel(n_workers, prefer="threads", return_as=return_as)
    return iter(parallel(delayed(_run_batch)(*job) for job in jobs))


def _run_on_threads(jobs: list[tuple[Any, ...]], n_threads: int, run: str) -> Iterator[Any]:
    config = get_config()  # scikit-learn keeps one for each thread

    def run_job(job: tuple[Any, ...]) -> Any:
        with config_context(**config):
            return _run_batch(*job)

    calls = (partial(copy_context().run, run_job, job) for job in jobs)
    return on_threads(calls, n_threads, on_failure=partial(abandoned_runs.add, run))


def _run_batch(task: Task, items: Sequence[Any], first: int, run: str) -> Any:
    """Return the result for a batch that starts with `X[first]`. An error names its sample.

    That sample is found by doing the work again for each by itself, up to the first that fails.
    """
    token = current_run.set(run)
    try:
        if len(items) == 1:
            return _run_alone(task, items[0], first)
        try:
            return task(items)
        except InterruptedError:
            raise
        except Exception as error:
            of_batch = error
        for i, item in enumerate(items):
            _run_alone(task, item, first + i)
        of_batch.add_note(f"While working on X[{first}:{first + len(items)}].")
        raise of_batch
    finally:
        current_run.reset(token)


def _run_alone(task: Task, item: Any, index: int) -> Any:
    try:
        return task([item])
    except (TypeError, ValueError) as error:
        kind = ValueError if isinstance(error, ValueError) else TypeError
        raise kind(f"X[{index}]: {error}") from error
    except Exception as error:
        error.add_note(f"While working on X[{index}].")
        raise
