"""Simulated cells with two markers that say nothing apart, and decide the class together."""

import numpy as np
from sklearn.model_selection import ShuffleSplit

from benchmarks.accuracy.tasks import Task
from benchmarks.inputs import Array
from benchmarks.measure import heading, row
from skmorse import FiberedLandscape, recipes
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import ParallelLines


def two_markers(together: bool, random: np.random.Generator) -> Array:
    """Return cells on two rings. Each marker is low on one ring: the same, or not."""
    angles, ring = random.uniform(0, 2 * np.pi, 120), np.arange(120) % 2
    points = np.column_stack([np.cos(angles) + 2.5 * ring, np.sin(angles)])
    markers = np.column_stack([ring, ring if together else 1 - ring])
    return np.hstack(
        [points + random.normal(0, 0.1, (120, 2)), markers + random.normal(0, 0.8, (120, 2))]
    )


def landscapes(*columns: int) -> FiberedLandscape:
    filtration = Rips([Column(column) for column in columns], coordinates=[0, 1])
    return FiberedLandscape(filtration=filtration, lines=None if columns else ParallelLines(1))


def main() -> None:
    random, labels = np.random.default_rng(0), np.arange(200) % 2
    clouds = [two_markers(label, random) for label in labels]
    task = Task(clouds, labels, ShuffleSplit(5, test_size=0.5, random_state=0))
    choices = {
        "scale": landscapes(),
        "scale, a": landscapes(2),
        "scale, b": landscapes(3),
        "both of those": [("a", landscapes(2)), ("b", landscapes(3))],
        "scale, a, b": landscapes(2, 3),
        "the recipe": recipes.clouds(columns=[2, 3]),
    }
    heading("What a third parameter gains", *choices)
    row(*map(task.cell, choices.values()))


if __name__ == "__main__":
    main()
