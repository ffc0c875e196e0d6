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
    heading("Start-up", "first process, which compiles", "later processes", "import sklearn alone")
    row(*map(duration, (first, later, baseline)))
