"""Thousands of small samples: `FiberedStatistics` on 36 lines, against one barcode a sample."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gudhi.sklearn import CubicalPersistence
from ripser import ripser
from scipy.ndimage import gaussian_filter
from sklearn.datasets import load_digits

from benchmarks.inputs import Array, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from skmorse import FiberedStatistics
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column, Height


class Case(NamedTuple):
    name: str
    X: Any
    filtration: Any
    degrees: list[int]
    peer: Callable[[], Any]


def _images(name: str, X: Array, sign: int, degrees: list[int]) -> Case:
    first_axis = Height(np.eye(X.ndim - 1)[0])
    filtration = Cubical([Column(0, descending=sign < 0), first_axis])
    peer = CubicalPersistence(degrees, homology_coeff_field=2)
    return Case(name, X, filtration, degrees, partial(peer.fit_transform, sign * X))


def _clouds(name: str, X: list[Array], filtration: Rips) -> Case:
    return Case(name, X, filtration, [0, 1], lambda: [ripser(cloud[:, :3]) for cloud in X])


def cases() -> Iterator[Case]:
    random = np.random.default_rng(0)
    walks = random.normal(size=(4000, 150)).cumsum(axis=1)
    yield _images("4,000 random walks of 150, value and time, H0", walks, 1, [0])
    yield _images("scikit-learn's 1,797 digits, ink and row", load_digits().images, -1, [0, 1])
    smooth = gaussian_filter(random.normal(size=(1000, 28, 28)), 2, axes=(1, 2))
    yield _images("1,000 smooth images of 28 x 28, with the row", smooth, 1, [0, 1])
    molecules = [random.normal(size=(size, 4)) for size in random.integers(12, 29, 2000)]
    yield _clouds("2,000 clouds of 12 to 28 atoms, with a column", molecules, Rips(Column(3)))
    circles = [noisy_circle(300, 3, seed) for seed in range(100)]
    yield _clouds("100 circles of 300 points, with DTM", circles, Rips())


def run(options: Namespace) -> None:
    columns = ("samples", "skmorse, a sample", "the peer's one barcode", "ratio", "two threads")
    heading("Small samples", *columns)
    for name, X, filtration, degrees, peer in cases():
        features = partial(FiberedStatistics, filtration, homology_dimensions=degrees)
        one, two, theirs = best_times(
            partial(features().fit_transform, X), partial(features(n_jobs=2).fit_transform, X), peer
        )
        times = (duration(one / len(X)), duration(theirs / len(X)))
        row(name, *times, f"{one / theirs:.2g}", f"{one / two:.1f} times as fast")
