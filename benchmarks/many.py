"""Many samples with keep_complexes=False, on two threads and on a Dask cluster of two processes."""

import pickle
import time
from argparse import Namespace
from contextlib import ExitStack
from functools import partial

import numpy as np
from dask.distributed import Client
from joblib import parallel_config

from benchmarks.measure import duration, heading, in_new_process, peak_so_far, row
from skmorse import FiberedImage
from skmorse.filtrations import Delaunay
from skmorse.functions import DTM


def _fit(backend: str, n_clouds: int, keep: bool) -> list[str]:
    random, workers = np.random.default_rng(0), ""
    estimator = FiberedImage(filtration=Delaunay(DTM(0.02)), keep_complexes=keep)
    with ExitStack() as stack:
        if backend == "dask":
            cluster = Client(n_workers=2, threads_per_worker=1, dashboard_address=None)
            stack.enter_context(cluster)
        stack.enter_context(parallel_config(backend=backend, n_jobs=2))
        estimator.fit_transform(random.random((20, 300, 2)))
        before, start = peak_so_far(), time.perf_counter()
        X = random.random((n_clouds, 300, 2))
        output = estimator.fit_transform(X)
        elapsed, growth = time.perf_counter() - start, peak_so_far() - before
        if backend == "dask":
            workers = f"{max(cluster.run(peak_so_far).values()):.0f}"
    sizes = (X.nbytes + output.nbytes) / 2**20, growth
    pickled = f"{len(pickle.dumps(estimator)) / 2**10:,.0f} KiB"
    return [duration(elapsed), pickled, *(f"{size:.0f}" for size in sizes), workers]


def run(options: Namespace) -> None:
    heading(
        "Many samples",
        *("clouds", "backend", "keep_complexes", "time", "pickle"),
        *("X and output, MiB", "growth of the peak, MiB", "a worker's peak, MiB"),
    )
    cases = [(backend, n, False) for backend in ("threading", "dask") for n in (1000, 10_000)]
    for backend, n_clouds, keep in [("threading", 1000, True), *cases]:
        row(f"{n_clouds:,}", backend, keep, *in_new_process(partial(_fit, backend, n_clouds, keep)))
