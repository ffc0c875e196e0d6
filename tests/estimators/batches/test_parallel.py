import multiprocessing
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from distributed import Client, LocalCluster
from joblib import parallel_config
from strategies import noisy_circle

from skmorse import FiberedImage, FiberedLandscape, MorseReduction
from skmorse._fibers import barcodes
from skmorse._support import steps
from skmorse.filtrations import Rips
from skmorse.lines import LineGrid


@pytest.mark.parametrize("backend", ["threading", "loky", "sequential"])
def test_any_backend_gives_the_same_bits(clouds, backend):
    for estimator in (FiberedLandscape(), FiberedImage()):
        expected = estimator.fit(clouds[:4]).transform(clouds)
        with parallel_config(backend=backend, n_jobs=2, max_nbytes=100):
            np.testing.assert_array_equal(estimator.fit(clouds[:4]).transform(clouds), expected)


def test_a_dask_cluster_does_the_work(clouds):
    expected = FiberedLandscape().fit_transform(clouds)
    process = Rips(lambda points: np.full(len(points), os.getpid()))
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster),
        parallel_config(backend="dask"),
    ):
        np.testing.assert_array_equal(FiberedLandscape().fit_transform(clouds), expected)
        workers = {morse.grades[0, 1] for morse in MorseReduction(process).transform(clouds)}
    assert os.getpid() not in workers


def test_one_large_cloud_spreads_its_lines_over_threads(monkeypatch):
    X, estimator = [noisy_circle(600)], FiberedLandscape(lines=LineGrid(10, 40))
    expected, threads, find = estimator.fit_transform(X), [], barcodes.find_templates
    monkeypatch.setattr(
        barcodes, "find_templates", lambda *a: threads.append(threading.get_ident()) or find(*a)
    )
    np.testing.assert_array_equal(estimator.set_params(n_jobs=2).transform(X), expected)
    assert len(threads) == 2
    assert threading.get_ident() not in threads


def threads_at_work():
    both = threading.Barrier(2, timeout=60)  # it lets no thread through alone
    meeting = Rips(lambda points: np.full(len(points), both.wait()))
    complexes = MorseReduction(meeting, n_jobs=2).transform(np.ones((2, 1, 2)))
    return sorted(morse.grades[0, 1] for morse in complexes)


def test_a_worker_of_a_multiprocessing_pool_gets_its_threads():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(threads_at_work) == [0, 1]


def test_an_interrupted_run_stops_its_other_threads(clouds):
    started, interrupted, outcome = threading.Event(), threading.Event(), []

    def function(points):
        if len(points) == len(clouds[0]):
            assert started.wait(60)
            raise KeyboardInterrupt
        started.set()
        interrupted.wait(60)
        try:
            steps.fill_in_steps(lambda output, first, stop: stop, None, 1)
        except InterruptedError:
            outcome.append("stopped")
            raise
        finally:
            finished.set()

    finished = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        MorseReduction(Rips(function), n_jobs=2).transform(clouds[:2])
    interrupted.set()
    assert finished.wait(60)
    assert outcome == ["stopped"]


def test_importing_and_transforming_loads_no_heavy_library():
    script = (
        "import sys, skmorse\n"
        "skmorse.FiberedLandscape().fit_transform([[[0, 0], [1, 0], [0, 2]]])\n"
        "print(sorted({'gudhi', 'matplotlib', 'persim'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize("n_samples", [1, 6])
def test_no_thread_outlives_a_fit_or_its_failure(n_samples):
    X = [noisy_circle(600 // n_samples)] * n_samples
    before = set(threading.enumerate())
    FiberedLandscape(lines=LineGrid(10, 40), n_jobs=2, verbose=True).fit_transform(X)
    assert set(threading.enumerate()) <= before
    with pytest.raises(ValueError, match="returned shape"):
        FiberedLandscape(filtration=Rips(lambda points: points), n_jobs=2).fit(X)
    assert set(threading.enumerate()) <= before


def test_threads_work_after_the_main_one_has_ended():
    script = (
        "import threading, numpy, skmorse\n"
        "def fit():\n"
        "    threading.main_thread().join()\n"
        "    X = numpy.random.default_rng(0).random((6, 20, 2))\n"
        "    print(len(skmorse.FiberedStatistics(n_jobs=2).fit_transform(X)))\n"
        "threading.Thread(target=fit).start()"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "6\n"


FORKS_DURING_A_TRANSFORM = """
import os, signal, threading, numpy, skmorse
from skmorse._complexes import batch

X = numpy.random.default_rng(0).random((1, 20, 2))
fitted = skmorse.FiberedStatistics(keep_complexes=False).fit(X)
fitted.transform(X)
inside, forked, core = threading.Event(), threading.Event(), batch.Batch.core

def slow_core(self, sample):
    batch.Batch.core = core
    inside.set()
    forked.wait()
    return core(self, sample)

batch.Batch.core = slow_core
threading.Thread(target=lambda: skmorse.filtrations.Rips().reduce(X[0]).grades).start()
inside.wait()
if os.fork() == 0:
    signal.alarm(60)
    os._exit(len(fitted.transform(X)))
forked.set()
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="There is no fork")
def test_a_fork_does_not_wait_for_a_thread_that_it_lacks():
    command = [sys.executable, "-c", FORKS_DURING_A_TRANSFORM]
    assert subprocess.check_output(command, text=True) == "1\n"
