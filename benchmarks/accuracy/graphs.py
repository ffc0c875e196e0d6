"""Four sets of TUDataset, with one recipe for all."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path
from sklearn.model_selection import RepeatedStratifiedKFold

from benchmarks.accuracy.scoring import (
    Candidates,
    Task,
    best_aligned,
    kernel_ridge,
    scores,
    spread,
    stopwatch,
)
from benchmarks.accuracy.views import Complexes, Rows, View, fitted, root, scaled, standardized
from benchmarks.inputs import Array, graph_set
from benchmarks.measure import heading, row
from skmorse import BettiSurface, MorseReduction
from skmorse.filtrations import Graph
from skmorse.functions import Column, FormanCurvature, HeatKernel

NAMES = ("MUTAG", "COX2", "PROTEINS", "IMDB-BINARY")
PUBLISHED = {
    "multiparameter images, 5 folds": (85.6, 77.9, 67.3, 71.1),
    "GRIL, 5 folds": (87.8, 79.8, 70.9, 65.2),
    "signed barcodes, best of four": (89.9, 78.4, 73.9, 75.1),
    "Hacquard and Lebovici, 10 x 10 folds": (90.0, 80.6, 75.4, 74.7),
}
RECIPES = {"pairs of functions": 2, "each function alone": 1}
FUNCTIONS = {  # each is given whether it descends
    "label": partial(Column, 0),
    "neighbours' label": partial(Column, 1),
    "log degree": partial(Column, 2),
    "mean distance": partial(Column, 3),
    "heat": HeatKernel,
    "curvature": FormanCurvature,
}


def with_columns(adjacency: Array, labels: Array) -> tuple[Array, Array]:
    """Return the graph with the table that `FUNCTIONS` reads."""
    degrees = adjacency.sum(axis=1)
    distances = np.nan_to_num(shortest_path(adjacency, directed=False, unweighted=True), posinf=0)
    around = adjacency @ labels / np.maximum(degrees, 1)
    return adjacency, np.column_stack([labels, around, np.log1p(degrees), distances.mean(axis=1)])


def load(name: str) -> tuple[list[Any], Array] | None:
    if (data := graph_set(name)) is None:
        return None
    return [with_columns(*graph) for graph in data[0]], data[1].astype(int)


def folds(labels: Array, n_folds: int, n_repeats: int) -> Task:
    splits = RepeatedStratifiedKFold(n_splits=n_folds, n_repeats=n_repeats, random_state=1)
    return Task(labels, list(splits.split(labels, labels)))


def reduce(graphs: list[Any], names: tuple[str, ...], descending: bool = False) -> Complexes:
    functions = [FUNCTIONS[name](descending=descending) for name in names]
    return MorseReduction(Graph(functions)).transform(graphs)


def all_or_five(candidates: Candidates, targets: Array, train: Rows, *rest: Any) -> Array:
    fewer = [best_aligned(tables, targets, train, 5) for tables in candidates]
    return kernel_ridge(candidates + fewer, targets, train, *rest)


def betti_views(graphs: list[Any], n_parameters: int) -> list[View]:
    """Return a view for every so many of the functions, all ascending or all descending."""
    features = BettiSurface(10 if n_parameters > 1 else 30)
    return [
        fitted(features, reduce(graphs, names, descending), root)
        for names in combinations(FUNCTIONS, n_parameters)
        for descending in (False, True)
    ]


def main() -> None:
    if None in (data := [load(name) for name in NAMES]):
        return
    heading("Graphs", "accuracy, %", *NAMES, "time")
    for name, n_parameters in RECIPES.items():
        elapsed, repeated, five = stopwatch(), [], []
        for graphs, labels in data:
            views = betti_views(graphs, n_parameters)
            candidates = views, [scaled(view, standardized) for view in views]
            for cells, k in (repeated, 10), (five, 5):
                found = scores(folds(labels, k, k), *candidates, model=all_or_five)
                cells.append(spread(found.reshape(k, k).mean(axis=1)))
        row(f"{name}, 10 x 10 folds", *repeated, f"{elapsed()} for both")
        row(f"{name}, 5 x 5 folds", *five, "")
    for name, figures in PUBLISHED.items():
        row(f"published: {name}", *figures, "")


if __name__ == "__main__":
    main()
