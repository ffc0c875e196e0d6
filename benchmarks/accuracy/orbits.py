"""ORBIT5K. The settings are fixed, and were chosen on other draws than that of the table."""

from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from benchmarks.accuracy.tasks import Task
from benchmarks.inputs import Array
from benchmarks.measure import heading, row
from skmorse import FiberedImage
from skmorse.filtrations import Alpha, Delaunay
from skmorse.functions import DTM, Height
from skmorse.lines import ParallelLines
from skmorse.plain import RawValues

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


def draw(n_each: int, seed: int) -> Task:
    """Return orbits of 1,000 points, and a split that trains on 70 %."""
    labels = np.repeat(np.arange(len(RATES)), n_each)
    rates, orbits = np.take(RATES, labels), np.empty((len(labels), 1000, 2))
    x, y = np.random.default_rng(seed).random((2, len(labels)))
    for step in range(1000):
        x = (x + rates * y * (1 - y)) % 1
        y = (y + rates * x * (1 - x)) % 1
        orbits[:, step, 0], orbits[:, step, 1] = x, y
    return Task(orbits, labels, StratifiedShuffleSplit(1, train_size=0.7, random_state=seed))


def images(resolution: int, **options: Any) -> Any:
    """Return the roots of images in a fixed box."""
    features = FiberedImage(resolution, weight="uniform", keep_complexes=False, **options)
    return make_pipeline(features, FunctionTransformer(np.abs), FunctionTransformer(np.sqrt))


def histograms(orbits: Array) -> Array:
    """Return the roots of the counts. As `RawValues`, they are not standardized."""
    return np.sqrt([np.histogram2d(*x.T, 20, [[0, 1], [0, 1]])[0].ravel() for x in orbits])


def main() -> None:
    task = draw(1000, seed=5000)
    choices = {
        "scale, x, y": [
            (f"corner{i}", images(12, filtration=filtration, box=box, lines=SLICES))
            for i, (filtration, box) in enumerate(CORNERS)
        ],
        "scale, density": images(16, filtration=Delaunay(DTM(0.02)), box=[[0, 0], [0.32, 0.15]]),
        "scale alone": images(32, filtration=Alpha([]), box=[[0], [0.5]], lines=ParallelLines(1)),
        "a histogram of the points": make_pipeline(FunctionTransformer(histograms), RawValues()),
    }
    heading("ORBIT5K", "features", "accuracy, %")
    for name, features in choices.items():
        row(name, task.cell(features))
    for name, figure in PUBLISHED.items():
        row(f"published: {name}", figure)


if __name__ == "__main__":
    main()
