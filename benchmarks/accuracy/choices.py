"""What the kind of features, the model and the functions change. No recipe depends on this."""

from collections.abc import Iterator

import numpy as np
from sklearn.base import clone

from benchmarks.accuracy import graphs, molecules, series
from benchmarks.accuracy.scoring import (
    Model,
    Task,
    forest,
    is_regression,
    kernel_ridge,
    linear_ridge,
    scores,
)
from benchmarks.accuracy.views import Complexes, View, fitted, joined, root, standardized
from benchmarks.measure import heading, row
from skmorse import BettiSurface, FiberedImage, FiberedLandscape, FiberedStatistics

KINDS = {
    "statistics": (FiberedStatistics(), standardized),
    "images": (FiberedImage(), root),
    "images, uniform": (FiberedImage(weight="uniform"), root),
    "landscapes": (FiberedLandscape(), root),
    "Betti surfaces": (BettiSurface(), root),
}

GRAPH_FUNCTIONS = ("curvature", "heat"), ("label", "heat"), ("label", "neighbours' label")

Case = tuple[Task, dict[str, list[Complexes]]]
"""A data set, with its complexes under each named choice of functions."""


def groups() -> Iterator[tuple[str, tuple[int, ...], list[Case]]]:
    """Yield each kind of data, with the degrees of homology and the data sets."""
    if None not in (data := [graphs.load(name) for name in graphs.NAMES]):
        cases = [
            (
                graphs.folds(y, 5, 1),
                {", ".join(f): [graphs.reduce(x, f)] for f in GRAPH_FUNCTIONS},
            )
            for x, y in data
        ]
        yield "graphs", (0, 1), cases

    if (data := molecules.load()) is not None:
        choices = {", ".join(f): [molecules.reduce(data[0], f)] for f in molecules.RECIPE[:3]}
        yield "FreeSolv", (0, 1), [(data[1], choices)]

    if None not in (data := [series.load(name) for name in series.NAMES]):
        cases = [(task, {s: series.reduce(x, s) for s in series.SIGNALS}) for x, task in data]
        yield "series", (0,), cases


def views_of(case: Case, kind: str, degrees: tuple[int, ...]) -> dict[str, View]:
    features = clone(KINDS[kind][0]).set_params(homology_dimensions=degrees)
    return {
        name: joined(*(fitted(features, complexes, KINDS[kind][1]) for complexes in parts))
        for name, parts in case[1].items()
    }


def mean_score(cases: list[Case], views: list[list[View]], model: Model = kernel_ridge) -> str:
    found = [scores(task, v, model=model).mean() for (task, _), v in zip(cases, views, strict=True)]
    return f"{np.mean(found):.{2 if is_regression(cases[0][0].targets) else 1}f}"


def main() -> None:
    heading("Features and models", "data", *KINDS, "statistics, linear", "statistics, forest")
    alone = []
    for name, degrees, cases in groups():
        statistics = [views_of(case, "statistics", degrees) for case in cases]
        together = [list(views.values()) for views in statistics]
        cells = [mean_score(cases, together)]
        for kind in list(KINDS)[1:]:
            views = [list(views_of(case, kind, degrees).values()) for case in cases]
            cells.append(mean_score(cases, views))
        row(name, *cells, *(mean_score(cases, together, model) for model in (linear_ridge, forest)))
        if len(choices := list(statistics[0])) > 1:
            each = (f"{c}: {mean_score(cases, [[v[c]] for v in statistics])}" for c in choices)
            alone.append([name, *each, cells[0]])

    heading("Functions", "data", "first", "second", "third", "all three")
    for cells in alone:
        row(*cells)


if __name__ == "__main__":
    main()
