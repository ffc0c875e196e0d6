"""What a new process costs, the first time and later."""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import partial

from benchmarks.measure import best_times, duration, heading, row

OURS = (
    "import numpy, skmorse\n"
    "skmorse.FiberedLandscape().fit_transform(numpy.random.default_rng(0).random((2, 50, 2)))"
)


def run(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        ours, theirs = (
            partial(subprocess.run, [sys.executable, "-c", code], env=environment, check=True)
            for code in (OURS, "import sklearn")
        )
        (first,) = best_times(ours, seconds=0, rounds=1)
        later, baseline = best_times(ours, theirs, rounds=5)
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "skmorse", "compile"]
        options = {"env": {**os.environ, "NUMBA_CACHE_DIR": cache}, "capture_output": True}
        (whole,) = best_times(
            partial(subprocess.run, command, check=True, **options), seconds=0, rounds=1
        )
    columns = "first process, which compiles", "later processes", "import sklearn alone"
    heading("Start-up", *columns, "`python -m skmorse compile`")
    row(*map(duration, (first, later, baseline, whole)))
