"""What each way to the bars is worth: an input that takes it, with that way and without it."""

import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.inputs import noisy_circle, photograph_tiles, with_smoothed
from benchmarks.measure import best_times, duration, heading, row
from skmorse import FiberedStatistics
from skmorse._fibers import sharing, summaries, templates
from skmorse._reading.clouds import space
from skmorse._reduction.cubes import paths
from skmorse._reduction.rips import ways
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Graph, Rips, _alpha
from skmorse.functions import DTM, EdgeAttribute
from skmorse.lines import LineGrid

NEVER = math.inf


def rips_cases() -> Iterator[tuple[str, str, Callable[[], Any], dict[str, float]]]:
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


def other_cases() -> Iterator[tuple[str, str, Callable[[], Any], Any]]:
    """Yield a way, an input that takes it, its job, and the patch that turns the way off."""
    tiles = photograph_tiles()
    job = partial(Cubical().reduce, np.hstack(tiles[:8]))
    yield "forests", "a photograph of 128 x 1,024", job, patch.object(paths, "MOST_FLAT_AXES", 0)

    complexes = [Cubical(channel_axis=-1).reduce(image) for image in with_smoothed(tiles)]
    job = partial(FiberedStatistics().fit(complexes).transform, complexes)
    name = "30 reduced photographs, 36 lines"
    yield "dual graph", name, job, patch.object(templates, "DUAL_FROM_DEGREE", NEVER)
    yield "horizons", name, job, patch.object(summaries, "horizons_of", return_value=None)

    random = np.random.default_rng(0)
    noise = Cubical(channel_axis=-1).reduce(random.integers(0, 4, (128, 128, 2)))
    lines = FiberedStatistics(lines=LineGrid(30, 30)).fit([noise]).lines_
    job = partial(noise.diagrams, lines, (0, 1))
    name = "an image of 4 x 4 values, 900 lines"
    yield "classes", name, job, patch.object(sharing, "LINES_PER_GRADE", NEVER)

    points = random.random((2000, 2))
    name = "2,000 points in the plane"
    job = partial(Alpha([]).reduce, points)
    yield "own triangulation", name, job, patch.object(_alpha, "OWN_TRIANGULATION_FROM", NEVER)
    job = partial(DTM(0.02), points)
    yield "patches", f"DTM(0.02), {name}", job, patch.object(space, "PATCHES_UP_TO", 0)


def _compare(way: str, name: str, job: Callable[[], Any], turned_off: Any) -> None:
    def without() -> None:
        with turned_off:
            job()

    on, off = best_times(job, without, seconds=1, rounds=2)
    row(way, name, duration(on), duration(off), f"{off / on:.1f}")


def run(options: Namespace) -> None:
    columns = ("way", "input", "with it", "without", "times slower")
    heading("The ways through Rips", *columns)
    for way, name, job, thresholds in rips_cases():
        _compare(way, name, job, patch.multiple(ways, **thresholds))
    heading("The other ways", *columns)
    for case in other_cases():
        _compare(*case)
