"""Six sets of the UCR archive on their official splits, with one recipe for all."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.accuracy.scoring import Task, forest, scores, spread, stopwatch
from benchmarks.accuracy.views import Complexes, Scaling, View, fitted, fixed, joined, standardized
from benchmarks.inputs import Array, reference_file
from benchmarks.measure import heading, row
from skmorse import FiberedStatistics, MorseReduction
from skmorse.filtrations import Cubical
from skmorse.functions import Column, Height
from skmorse.lines import LineGrid, ParallelLines

NAMES = ("ECG200", "MedicalImages", "Plane", "PowerCons", "SwedishLeaf", "SyntheticControl")
PUBLISHED = (88.0, 74.7, 100.0, 92.2, 84.6, 98.3)  # the archive's DTW with a learned window
SIGNALS = ("value", "slope", "second derivative")
STATISTICS = FiberedStatistics(lines=LineGrid(3, 6), homology_dimensions=0)


def load(name: str) -> tuple[Array, Task] | None:
    if (path := reference_file(f"series/{name}.npz")) is None:
        return None
    data = dict(np.load(path))
    labels = np.concatenate([data["train_labels"], data["test_labels"]]).astype(int)
    train, test = np.split(np.arange(len(labels)), [len(data["train"])])
    return np.vstack([data["train"], data["test"]]), Task(labels, [(train, test)])


def reduce(series: Array, signal: str, with_time: bool = True) -> list[Complexes]:
    """Return the complexes of low values from the start, and of high values from the end."""
    if order := SIGNALS.index(signal):
        series = gaussian_filter1d(series, sigma=order, order=order, mode="nearest")
    both_ways = [Column(0), Height([1])], [Column(0, descending=True), Height([-1])]
    filtrations = (Cubical(functions if with_time else functions[:1]) for functions in both_ways)
    return [MorseReduction(f, homology_dimensions=0).transform(series) for f in filtrations]


def view_of(features: Any, both_ways: list[Complexes], scaling: Scaling = standardized) -> View:
    return joined(*(fitted(features, complexes, scaling) for complexes in both_ways))


def recipe(series: Array) -> list[View]:
    return [view_of(STATISTICS, reduce(series, signal)) for signal in SIGNALS]


def one_parameter(series: Array) -> list[View]:
    features = FiberedStatistics(lines=ParallelLines(1), homology_dimensions=0)
    return [view_of(features, reduce(series, signal, with_time=False)) for signal in SIGNALS]


def with_raw(views: list[View], series: Array) -> list[list[View]]:
    raw = fixed(series)
    return [views, [raw], [*views, raw]]


def main() -> None:
    if None in (data := [load(name) for name in NAMES]):
        return
    heading("Time series", "accuracy, %", *NAMES, "mean", "time")
    recipes = {
        "with time, or raw, or both": lambda x: with_raw(recipe(x), x),
        "with time": lambda x: [recipe(x)],
        "one parameter, or raw, or both": lambda x: with_raw(one_parameter(x), x),
        "one parameter": lambda x: [one_parameter(x)],
        "the raw series": lambda x: [[fixed(x)]],
    }
    sizes = np.array([len(task.splits[0][1]) for _, task in data])
    for name, views in recipes.items():
        elapsed = stopwatch()
        found = np.array([scores(task, *views(series))[0] for series, task in data])
        errors = np.sqrt(found * (100 - found) / sizes)
        cells = [
            *zip(found, errors, strict=True),
            (found.mean(), np.hypot.reduce(errors) / len(data)),
        ]
        row(name, *(f"{value:.1f} ± {error:.1f}" for value, error in cells), elapsed())

    with_forest = {
        "a forest on the raw series": lambda x: [fixed(x)],
        "a forest, with time and raw": lambda x: [*recipe(x), fixed(x)],
    }
    for name, views in with_forest.items():
        elapsed = stopwatch()
        by_seed = np.array(
            [
                scores(task._replace(splits=5 * task.splits), views(x), model=forest)
                for x, task in data
            ]
        )
        row(name, *map(spread, by_seed), spread(by_seed.mean(axis=0)), elapsed())
    row("published: nearest neighbour under DTW", *PUBLISHED, f"{np.mean(PUBLISHED):.1f}", "")


if __name__ == "__main__":
    main()
