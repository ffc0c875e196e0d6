"""Cutting work into batches, and running jobs on whichever joblib backend is active."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import copy_context
from functools import partial
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
from joblib.parallel import ThreadingBackend, get_active_backend
from sklearn import config_context, get_config
from sklearn.utils.parallel import Parallel, delayed

from skmorse._support.steps import abandoned_runs, current_run
from skmorse._support.threads import on_threads

Job = Callable[[], Any]

BATCH_SIZE = 8000
"""The most work in a batch, in points: enough to outweigh its Python calls, yet little memory."""

SMALLEST_SIZE = 8
"""The work that even an empty sample counts as."""

# Few samples go out in several batches a worker, in case their sizes misjudge their work. Among
# many such errors even out, and each further batch would only make the threads wait for the GIL.
_MANY_PER_WORKER = 200
_BATCHES_PER_WORKER = 3
_JOBS_SENT_PER_WORKER = 16  # to other processes, before their results are collected


def count_workers(n_jobs: int | None) -> int:
    """Return what `n_jobs` stands for. None is 1, unless a `joblib.parallel_config` says more."""
    if n_jobs is None:
        backend, configured = get_active_backend()
        n_jobs = backend.default_n_jobs if configured is None else configured
    if n_jobs == 1:
        return 1
    # Ask the backend that will run: that of processes allows one inside a multiprocessing worker.
    return max(1, get_active_backend(prefer="threads")[0].effective_n_jobs(n_jobs))


def batch_ranges(sizes: Sequence[int], n_workers: int) -> list[slice]:
    """Return ranges of about equal work, as many for each worker. A large sample is alone."""
    if len(sizes) == 1:
        return [slice(0, 1)]
    work = np.maximum(sizes, SMALLEST_SIZE)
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


def run_jobs(jobs: Iterable[Job], n_workers: int) -> Any:
    """Yield the result of each job in order. A few are taken ahead, all by this thread."""
    jobs = iter(jobs)
    first_two = list(islice(jobs, 2))
    jobs = chain(first_two, jobs)
    if len(first_two) < 2:
        return (job() for job in jobs)
    del first_two
    backend = get_active_backend(prefer="threads")[0]
    if n_workers == 1 and getattr(backend, "supports_sharedmem", False):
        return (job() for job in jobs)
    if type(backend) is ThreadingBackend:
        return _run_on_threads(jobs, n_workers)
    return _run_with_joblib(jobs, n_workers, backend.supports_return_generator)


def _run_on_threads(jobs: Iterator[Job], n_threads: int) -> Iterator[Any]:
    run = uuid.uuid4().hex
    config = get_config()  # scikit-learn keeps one for each thread

    def run_job(job: Job) -> Any:
        current_run.set(run)
        with config_context(**config):
            return job()

    calls = (partial(copy_context().run, run_job, job) for job in jobs)
    return on_threads(calls, n_threads, on_failure=partial(abandoned_runs.add, run))


def _run_with_joblib(jobs: Iterator[Job], n_workers: int, can_yield: bool) -> Iterator[Any]:
    """Hand joblib a few jobs at a time. It would take all, in a thread of its own."""
    return_as = "generator" if can_yield else "list"
    with Parallel(n_workers, prefer="threads", return_as=return_as) as parallel:
        while sent := list(islice(jobs, _JOBS_SENT_PER_WORKER * n_workers)):
            yield from parallel(delayed(_call)(job) for job in sent)


def _call(job: Job) -> Any:
    return job()
