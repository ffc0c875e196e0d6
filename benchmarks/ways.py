"""What each way through Rips is worth: an input that takes it, with that way and without it."""

import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.inputs import noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from skmorse._reduction.rips import ways
from skmorse.filtrations import DegreeRips, Graph, Rips
from skmorse.functions import DTM, EdgeAttribute

NEVER = math.inf


def cases() -> Iterator[tuple[str, str, Callable[[], Any], dict[str, float]]]:
    """Yield a way, an input that takes it, its job, and the thresholds that turn the way off."""
    random = np.random.default_rng(0)
    square = random.random((10_000, 2))
    cube = random.random((10_000, 3))
    dense = Rips().reduce
    sparse = Rips(DTM(0.002), max_scale=0.025).reduce
    no_bitsets = {"FEW_POINTS": 0, "DENSE_SHARE": NEVER}

    yield "bitsets", "circle, 300 points", partial(dense, noisy_circle(300, 3)), no_bitsets
    yield "bitsets", "H2, 150 points in a cube", partial(dense, cube[:150], 2), no_bitsets
    job = partial(DegreeRips().reduce, noisy_circle(150, 2))
    yield "bitsets", "degree-Rips, 150 points", job, {"LIST_SHARE": NEVER}
    yield "lists", "5,000 points, 10 neighbours", partial(sparse, square[:5000]), {"DENSE_SHARE": 0}
    job = partial(DegreeRips([0, 4, 8], max_scale=0.025).reduce, square)
    yield "lists", "degree-Rips, 10,000 points", job, {"LIST_SHARE": 0}
    job = partial(Rips(DTM(0.002), max_scale=0.1).reduce, cube[:5000], 2)
    yield "stars", "H2, 5,000 points, 20 neighbours", job, {"DENSE_SHARE": 0}
    job = partial(Rips([]).reduce, cube[:200], 2)
    yield "cone", "H2, 200 points in a cube, no function", job, {"CONE_FUNCTIONS": -1}
    job = partial(sparse, np.vstack([square, np.tile(square[0], (500, 1))]))
    yield "duplicates", "10,000 points and 500 equal ones", job, {"DUPLICATES_FROM": NEVER}
    job = partial(dense, noisy_circle(3000, 2))
    yield "shadows", "circle, 3,000 points", job, {"SHADOWS_FROM": NEVER}
    job = partial(sparse, np.vstack([square, random.normal(0.5, 0.001, (700, 2))]))
    yield "crowds", "10,000 points and 700 close ones", job, {"CROWD": NEVER}
    job = partial(dense, cube[:2000], 0)
    yield "components", "H0, 2,000 points in a cube", job, {"COMPONENTS_FROM": NEVER}
    job = partial(Graph(EdgeAttribute(), cliques=True).reduce, np.triu(random.random((90, 90))))
    yield "swept", "H1, a complete graph on 90 nodes", job, {"SWEPT_FROM": NEVER}


def _with_thresholds(job: Callable[[], Any], thresholds: dict[str, float]) -> None:
    with patch.multiple(ways, **thresholds):
        job()


def run(options: Namespace) -> None:
    heading("The ways through Rips", "way", "input", "with it", "without", "times slower")
    for way, name, job, thresholds in cases():
        on, off = best_times(job, partial(_with_thresholds, job, thresholds), seconds=1, rounds=2)
        row(way, name, duration(on), duration(off), f"{off / on:.1f}")
