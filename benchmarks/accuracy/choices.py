"""What the kind of features changes, under the same filtrations. No recipe depends on this."""

from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import make_union

from benchmarks.accuracy import tasks
from benchmarks.accuracy.tasks import Task
from benchmarks.measure import heading, row
from skmorse import (
    BettiSurface,
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
)
from skmorse.filtrations import Cubical, Graph, Rips
from skmorse.functions import Column, FormanCurvature, HeatKernel, Height

KINDS = {
    "statistics": FiberedStatistics(),
    "quantiles": FiberedQuantiles(),
    "images": FiberedImage(),
    "images, uniform": FiberedImage(weight="uniform"),
    "landscapes": FiberedLandscape(),
    "Betti surfaces": BettiSurface(),
}
WAYS = (False, True)  # whether the functions descend


def mean_score(kind: Any, filtrations: list[Any], data: list[Task]) -> str:
    view = make_union(*(clone(kind).set_params(filtration=x) for x in filtrations))
    return f"{np.mean([task.score(task.model(view)) for task in data]):.3g}"


def main() -> None:
    if (freesolv := tasks.freesolv()) is None:
        return
    series: list[Any] = [tasks.series(name) for name in tasks.SERIES]
    graphs: list[Any] = [tasks.graphs(name) for name in tasks.GRAPHS]
    groups = {
        "FreeSolv: scale and charge": (
            [Rips(Column(3, down), coordinates=[0, 1, 2]) for down in WAYS],
            [freesolv],
        ),
        "series: value and time": (
            [Cubical([Column(0, down), Height([-1 if down else 1])]) for down in WAYS],
            series,
        ),
        "graphs: curvature and heat": (
            [Graph([FormanCurvature(down), HeatKernel(descending=down)]) for down in WAYS],
            [task._replace(cv=tasks.FIVE_FOLDS) for task in graphs],
        ),
    }
    heading("Kinds of features", "data", *KINDS)
    for name, group in groups.items():
        row(name, *(mean_score(kind, *group) for kind in KINDS.values()))


if __name__ == "__main__":
    main()
