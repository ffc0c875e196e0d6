"""`FiberedStatistics` of pictures, series and alpha complexes, against gudhi's one barcode.

The rows on walks with their time, and on smooth images with their row, are in `batches`.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gudhi.sklearn import CubicalPersistence
from ripser import ripser

from benchmarks.inputs import Array, noisy_circle, photograph_tiles, textures, with_smoothed
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.peers import alpha_barcode
from benchmarks.rips import fibers
from skmorse import FiberedStatistics
from skmorse.filtrations import Alpha, Cubical, Delaunay, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import Lines


class Case(NamedTuple):
    name: str
    X: Array
    filtration: Any
    peer: Callable[[], Any]
    degrees: tuple[int, ...] = (0, 1)


def _cubical_peer(X: Array, degrees: list[int]) -> Callable[[], Any]:
    return partial(CubicalPersistence(degrees, homology_coeff_field=2).fit_transform, X)


def _pictures(name: str, X: Array) -> Iterator[Case]:
    peer = _cubical_peer(X, [0, 1])
    yield Case(f"{name}, one line", X, Cubical(), peer)
    name = f"{name}, with a smoothed copy, 36 lines"
    yield Case(name, with_smoothed(X), Cubical(channel_axis=-1), peer)


def _clouds(name: str, X: Array, filtration: Any) -> Case:
    return Case(name, X, filtration, lambda: [alpha_barcode(cloud) for cloud in X])


def cases() -> Iterator[Case]:
    yield from _pictures("30 grey photographs of 128 x 128", photograph_tiles())
    if (mosaics := textures()) is not None:
        yield from _pictures("36 textures of 128 x 128", mosaics)
    random = np.random.default_rng(0)
    walks = random.normal(size=(4000, 150)).cumsum(axis=1)
    yield Case(
        "4,000 walks of 150, H0, one line", walks, Cubical(), _cubical_peer(walks, [0]), (0,)
    )
    plane = random.random((10, 2000, 2))
    space = random.random((4, 2000, 3))
    yield _clouds("Alpha([]), 2,000 points in the plane", plane, Alpha([]))
    yield _clouds("Alpha([]), 2,000 points in space", space, Alpha([]))
    name = "Delaunay(DTM(0.02)), 2,000 points in the plane, 36 lines"
    yield _clouds(name, plane, Delaunay(DTM(0.02)))


def _features(case: Case) -> None:
    FiberedStatistics(case.filtration, homology_dimensions=case.degrees).fit_transform(case.X)


def run(options: Namespace) -> None:
    heading("The plainest work", "samples", "skmorse, a sample", "gudhi's one barcode", "ratio")
    for case in cases():
        ours, theirs = best_times(partial(_features, case), case.peer)
        times = (duration(ours / len(case.X)), duration(theirs / len(case.X)))
        row(case.name, *times, f"{ours / theirs:.2g}")

    heading("Parallel lines", "cloud", "skmorse, 100 lines", "ripser, 1 barcode", "ratio")
    points = noisy_circle(300, 3)
    cloud = np.column_stack([points, DTM(0.05)(points)])
    lines = Lines(np.linspace([-1, 0], [1, 0], 100), [1, 0.5])
    job = partial(fibers, Rips(Column(3)), cloud, lines)
    ours, theirs = best_times(job, partial(ripser, points))
    name = "circle in space, 300 points, its DTM given"
    row(name, duration(ours), duration(theirs), f"{ours / theirs:.2g}")

    heading("One cloud a call", "cloud", "transform, 36 lines", "ripser, 1 barcode", "ratio")
    clouds = np.random.default_rng(0).normal(size=(200, 20, 3))
    fitted = FiberedStatistics().fit(clouds[:100])
    ours, theirs = best_times(
        lambda: [fitted.transform([cloud]) for cloud in clouds[100:]],
        lambda: [ripser(cloud) for cloud in clouds[100:]],
    )
    row("20 points in space", duration(ours / 100), duration(theirs / 100), f"{ours / theirs:.2g}")
