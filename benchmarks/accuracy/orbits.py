"""ORBIT5K. The settings are fixed, and were chosen on other draws than that of the table."""

from functools import partial
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedShuffleSplit

from benchmarks.accuracy.scoring import Task, kernel_ridge, scores, spread, stopwatch
from benchmarks.accuracy.views import View, fixed
from benchmarks.inputs import Array
from benchmarks.measure import heading, row
from skmorse import FiberedImage
from skmorse.filtrations import Alpha, Delaunay
from skmorse.functions import DTM, Height
from skmorse.lines import ParallelLines

RATES = (2.5, 3.5, 4.0, 4.1, 4.3)
PUBLISHED = {
    "PersLay": 87.7,
    "Persformer": 91.2,
    "Euler surfaces": 91.8,
    "Majhi et al.": 91.95,
}
SLICES = ParallelLines(24, [1, 0, 0])
CORNERS = [  # a filtration by position, and its box
    (Alpha([Height([1, 0]), Height([0, 1])]), [[0, 0, 0], [0.25, 1, 1]]),
    (Alpha([Height([-1, 0]), Height([0, -1])]), [[0, -1, -1], [0.25, 0, 0]]),
]


def draw(n_each: int, seed: int) -> tuple[Array, Task]:
    """Return orbits of 1,000 points, and ten splits that train on 70 %."""
    labels = np.repeat(np.arange(len(RATES)), n_each)
    rates, orbits = np.take(RATES, labels), np.empty((len(labels), 1000, 2))
    x, y = np.random.default_rng(seed).random((2, len(labels)))
    for step in range(1000):
        x = (x + rates * y * (1 - y)) % 1
        y = (y + rates * x * (1 - x)) % 1
        orbits[:, step, 0], orbits[:, step, 1] = x, y
    splits = StratifiedShuffleSplit(10, train_size=0.7, random_state=seed)
    return orbits, Task(labels, list(splits.split(labels, labels)))


def images(orbits: Array, resolution: int, **options: Any) -> View:
    """Return the roots of images in a fixed box, which learn nothing."""
    features = FiberedImage(resolution, weight="uniform", keep_complexes=False, **options)
    return fixed(np.sqrt(np.abs(features.fit_transform(orbits))))


def histograms(orbits: Array) -> View:
    counts = [np.histogram2d(*orbit.T, 20, [[0, 1], [0, 1]])[0].ravel() for orbit in orbits]
    return fixed(np.sqrt(counts))


def main() -> None:
    orbits, task = draw(1000, seed=5000)
    recipes = {
        "scale, x, y": lambda: [
            images(orbits, 12, filtration=filtration, box=box, lines=SLICES)
            for filtration, box in CORNERS
        ],
        "scale, density": lambda: [
            images(orbits, 16, filtration=Delaunay(DTM(0.02)), box=[[0, 0], [0.32, 0.15]])
        ],
        "scale alone": lambda: [
            images(orbits, 32, filtration=Alpha([]), box=[[0], [0.5]], lines=ParallelLines(1))
        ],
        "a histogram of the points": lambda: [histograms(orbits)],
    }
    heading("ORBIT5K", "features", "accuracy, %", "time")
    for name, views in recipes.items():
        elapsed = stopwatch()
        row(
            name,
            spread(scores(task, views(), model=partial(kernel_ridge, gammas=[0.5]))),
            elapsed(),
        )
    for name, figure in PUBLISHED.items():
        row(f"published: {name}", figure, "")


if __name__ == "__main__":
    main()
