"""Clouds of cells, real and simulated, with default estimators and a random forest."""

import numpy as np
from scipy.spatial import KDTree
from sklearn.model_selection import ShuffleSplit

from benchmarks.accuracy.scoring import Task, forest, scores, spread, stopwatch
from benchmarks.accuracy.views import Complexes, fitted, fixed
from benchmarks.inputs import Array, immune_cells
from benchmarks.measure import heading, row
from skmorse import FiberedImage, FiberedLandscape, FiberedStatistics, MorseReduction
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import ParallelLines


def reduce(clouds: list[Array], *columns: int) -> Complexes:
    filtration = Rips([Column(column) for column in columns], coordinates=[0, 1])
    return MorseReduction(filtration).transform(clouds)


def plain_features(cloud: Array) -> Array:
    """Return the number of cells, and deciles of the codensity and of the distance to the next."""
    distances = KDTree(cloud[:, :2]).query(cloud[:, :2], k=2)[0][:, 1]
    deciles = np.quantile([cloud[:, 2], distances], np.linspace(0, 1, 11), axis=1)
    return np.append(len(cloud), deciles)


def tumours() -> None:
    if (cells := immune_cells()) is None:
        return
    clouds, labels = cells[0], np.unique(cells[1], return_inverse=True)[1]
    task = Task(labels, list(ShuffleSplit(20, test_size=0.2, random_state=0).split(labels)))
    kinds = FiberedLandscape, FiberedImage, FiberedStatistics
    heading("Immune cells", "accuracy, %", *(f"`{kind.__name__}`" for kind in kinds), "time")
    for name, columns, lines in ("scale, codensity", [2], None), ("scale", [], ParallelLines(1)):
        elapsed = stopwatch()
        complexes = reduce(clouds, *columns)
        found = [
            scores(task, [fitted(kind(lines=lines), complexes)], model=forest) for kind in kinds
        ]
        row(name, *map(spread, found), elapsed())
    plain = fixed(np.array([plain_features(cloud) for cloud in clouds]))
    print(f"\nWithout topology: {spread(scores(task, [plain], model=forest))}")


def two_markers(together: bool, random: np.random.Generator) -> Array:
    """Return cells on two rings. Each marker is low on one ring: the same, or not."""
    angles, ring = random.uniform(0, 2 * np.pi, 120), np.arange(120) % 2
    points = np.column_stack([np.cos(angles) + 2.5 * ring, np.sin(angles)])
    markers = np.column_stack([ring, ring if together else 1 - ring])
    return np.hstack(
        [points + random.normal(0, 0.1, (120, 2)), markers + random.normal(0, 0.8, (120, 2))]
    )


def third_parameter() -> None:
    random, labels = np.random.default_rng(0), np.arange(200) % 2
    clouds = [two_markers(label, random) for label in labels]
    task = Task(labels, list(ShuffleSplit(5, test_size=0.5, random_state=0).split(labels)))
    a, b, both = (fitted(FiberedLandscape(), reduce(clouds, *c)) for c in ([2], [3], [2, 3]))
    choices = {
        "scale": [fitted(FiberedLandscape(lines=ParallelLines(1)), reduce(clouds))],
        "scale, a": [a],
        "scale, b": [b],
        "both of those together": [a, b],
        "scale, a, b": [both],
    }
    heading("What a third parameter gains", *choices)
    row(*(spread(scores(task, views, model=forest)) for views in choices.values()))


def main() -> None:
    tumours()
    third_parameter()


if __name__ == "__main__":
    main()
