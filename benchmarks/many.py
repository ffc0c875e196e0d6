"""Many samples with keep_complexes=False: from a memory map, and on a Dask cluster."""

import tempfile
import time
import tracemalloc
from argparse import Namespace
from pathlib import Path

import dask.array
import numpy as np
from dask.distributed import Client
from joblib import parallel_config

import skmorse
from benchmarks.measure import duration, heading, row
from skmorse import FiberedStatistics
from skmorse.filtrations import Cubical, Rips
from skmorse.lines import ParallelLines

MIB = 2**20


def statistics(filtration: skmorse.filtrations.Filtration, n_lines: int) -> FiberedStatistics:
    return FiberedStatistics(filtration, lines=ParallelLines(n_lines), keep_complexes=False)


def peaks() -> None:
    """The peak is of what Python and numpy allocate. The system caches the file's pages itself."""
    heading(
        "A memory map",
        *("samples", "the file, MiB", "the output, MiB", "the peak less the output, MiB"),
    )
    random = np.random.default_rng(0)
    for name, estimator, shape, dtype in [
        ("images of 28 x 28 bytes", statistics(Cubical(), 1), (28, 28), np.uint8),
        ("clouds of 30 points", statistics(Rips(), 4), (30, 3), np.float32),
    ]:
        for n_samples in 10_000, 100_000:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "X.npy")
                np.save(path, (255 * random.random((n_samples, *shape), np.float32)).astype(dtype))
                X = np.load(path, mmap_mode="r")
                estimator.fit_transform(X[:10])
                tracemalloc.start()
                output = estimator.fit_transform(X)
                _, peak = tracemalloc.get_traced_memory()
                tracemalloc.stop()
            sizes = X.nbytes, output.nbytes, peak - output.nbytes
            row(f"{n_samples:,} {name}", *(f"{size / MIB:.0f}" for size in sizes))


def on_a_cluster() -> None:
    heading("A Dask cluster of two processes", "work", "time", "the client's share of the CPU time")
    images = dask.array.random.default_rng(0).random((10**6, 8, 8), chunks=(20_000, 8, 8))
    clouds = np.random.default_rng(0).random((6000, 35, 3))
    estimator = statistics(Cubical(), 1)
    keeping = FiberedStatistics(Cubical(), lines=ParallelLines(1))

    def through_joblib() -> None:
        with parallel_config(backend="dask"):
            FiberedStatistics().fit_transform(clouds)

    jobs = {
        "a million images of 8 x 8, fit_transform": lambda: estimator.fit_transform(images),
        "the same, keeping the complexes": lambda: keeping.fit_transform(images),
        "the same, the mean of skmorse.dask.transform": lambda: (
            skmorse.dask.transform(estimator, images).mean(axis=0).compute()
        ),
        "6,000 clouds of 35 points in the client's memory": through_joblib,
    }
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with Client(n_workers=2, **options) as client:  # whose process is the scheduler's too
        estimator.fit_transform(images[:1000].rechunk(100))
        through_joblib()
        for name, job in jobs.items():
            workers_before = sum(client.run(time.process_time).values())
            own_before = time.process_time()
            start = time.perf_counter()
            job()
            elapsed = time.perf_counter() - start
            own = time.process_time() - own_before
            workers = sum(client.run(time.process_time).values()) - workers_before
            row(name, duration(elapsed), f"{own / (own + workers):.1%}")


def run(options: Namespace) -> None:
    peaks()
    on_a_cluster()
