"""FreeSolv: the hydration free energy of small molecules, as clouds of atoms."""

from itertools import product
from typing import Any

import numpy as np
from sklearn.model_selection import KFold

from benchmarks.accuracy.scoring import Task, forest, scores, spread, stopwatch
from benchmarks.accuracy.views import Complexes, View, fitted, fixed
from benchmarks.inputs import Array, reference_file
from benchmarks.measure import heading, row
from skmorse import FiberedImage, FiberedStatistics, MorseReduction
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import ParallelLines

FUNCTIONS = {
    "charge": Column(3),
    "-charge": Column(3, descending=True),
    "element": Column(5),
    "-element": Column(5, descending=True),
}
RECIPE = ("charge",), ("-charge",), *product(("charge", "-charge"), ("element", "-element"))


def load() -> tuple[list[Array], Task, Array] | None:
    """Return clouds with the columns that `FUNCTIONS` reads, the task, and simulated energies."""
    if (path := reference_file("molecules/freesolv.npz")) is None:
        return None
    data = dict(np.load(path))
    atoms, energy = data["atoms"], data["energy"]
    atoms = np.column_stack([atoms, np.log(atoms[:, 4])])
    task = Task(energy, list(KFold(5, shuffle=True, random_state=0).split(energy)))
    return np.split(atoms, np.cumsum(data["sizes"])[:-1]), task, data["simulated"]


def reduce(clouds: list[Array], names: tuple[str, ...]) -> Complexes:
    filtration = Rips([FUNCTIONS[name] for name in names], coordinates=[0, 1, 2])
    return MorseReduction(filtration).transform(clouds)


def candidates(parts: list[Complexes], resolution: int = 10, **options: Any) -> list[list[View]]:
    """Return images, statistics, and both."""
    kinds = FiberedImage(resolution, weight="uniform", **options), FiberedStatistics(**options)
    images, statistics = ([fitted(kind, complexes) for complexes in parts] for kind in kinds)
    return [images, statistics, images + statistics]


def histograms(clouds: list[Array]) -> list[View]:
    charges = [np.histogram(cloud[:, 3], 20, (-1, 1))[0] for cloud in clouds]
    elements = [np.bincount(cloud[:, 4].astype(int), minlength=54) for cloud in clouds]
    return [fixed(np.array(counts, float)) for counts in (charges, elements)]


def main() -> None:
    if (data := load()) is None:
        return
    clouds, task, simulated = data
    recipes = {
        "scale, charge, element": lambda: candidates([reduce(clouds, x) for x in RECIPE]),
        "scale alone": lambda: candidates([reduce(clouds, ())], 30, lines=ParallelLines(1)),
        "histograms of charges and elements": lambda: [histograms(clouds)],
    }
    heading("FreeSolv", "error, kcal/mol", "kernel ridge", "time", "extra trees", "time")
    for name, recipe in recipes.items():
        elapsed, views = stopwatch(), recipe()
        cells, elapsed = [spread(scores(task, *views), 2), elapsed()], stopwatch()
        row(name, *cells, spread(scores(task, views[-1], model=forest), 2), elapsed())
    error = np.sqrt(np.mean((simulated - task.targets) ** 2))
    row("published: the authors' simulation", f"{error:.2f}", "", "", "")


if __name__ == "__main__":
    main()
