"""Work that need not be repeated: a search, a warm `memory=`, and `ByType`, each beside its floor.

Every timing makes new objects, since the clones of an old one would find its complexes.
"""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.datasets import load_digits
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.inputs import immune_cells, noisy_circle, reference_file
from benchmarks.measure import best_times, duration, heading, row
from skmorse import ByType, FiberedStatistics, MorseReduction
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column, Height
from skmorse.lines import LineGrid, ParallelLines, RandomLines

INK_AND_ROW = Cubical([Column(0, descending=True), Height([1, 0])])


def search(filtration: Any, X: Any, y: Any, n_jobs: int | None = None) -> None:
    pipeline = make_pipeline(FiberedStatistics(filtration), StandardScaler(), SVC())
    lines = [LineGrid(), LineGrid(1, 12), ParallelLines(12, [1, 0]), RandomLines(24, 0)]
    grid = {"fiberedstatistics__lines": lines, "svc__C": [1, 10]}
    GridSearchCV(pipeline, grid, cv=5, n_jobs=n_jobs).fit(X, y)


def search_after_reduction(filtration: Any, X: Any, y: Any) -> None:
    search(None, MorseReduction(filtration).transform(X), y)


def searches() -> None:
    title = "A search over 4 sets of lines by 2 values of C, in 5 folds"
    heading(title, "samples", "as it is", "after MorseReduction", "ratio")
    digits = load_digits()
    cases = [("600 digits", INK_AND_ROW, digits.images[:600], digits.target[:600])]
    if (cells := immune_cells()) is not None:
        cases.insert(0, ("212 clouds of immune cells", Rips(Column(2)), *cells))
    for name, *given in cases:
        ours, floor = best_times(partial(search, *given), partial(search_after_reduction, *given))
        row(name, duration(ours), duration(floor), f"{ours / floor:.2f}")


def cached_cases() -> Iterator[tuple[str, Any, Any, Any]]:
    random = np.random.default_rng(0)
    one_line = ParallelLines(1)
    yield "2,000 clouds of 20 points", Rips(), None, random.random((2000, 20, 3))
    yield "1,797 digits", INK_AND_ROW, None, load_digits().images
    yield "4,000 walks, one line", Cubical(), one_line, random.normal(size=(4000, 150)).cumsum(1)
    yield "100 noisy images of 64 x 64, one line", Cubical(), one_line, random.random((100, 64, 64))
    yield "30 circles of 300 points", Rips(), None, [noisy_circle(300, 3, i) for i in range(30)]


def features(filtration: Any, lines: Any, X: Any, memory: str | None) -> None:
    FiberedStatistics(filtration, lines=lines, memory=memory).fit_transform(X)


def with_an_empty_cache(*given: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        features(*given, folder)


def caches() -> None:
    heading("memory=", "samples", "without", "warm, over that", "empty, over that")
    for name, *given in cached_cases():
        with tempfile.TemporaryDirectory() as folder:
            without, warm, empty = best_times(
                partial(features, *given, None),
                partial(features, *given, folder),
                partial(with_an_empty_cache, *given),
            )
        row(name, duration(without), f"{warm / without:.2f}", f"{empty / without:.2f}")


def types() -> None:
    if (path := reference_file("molecules/freesolv.npz")) is None:
        return
    data = np.load(path)
    molecules = np.split(data["atoms"][:, [0, 1, 2, 4]], np.cumsum(data["sizes"])[:-1])
    heading("ByType on FreeSolv", "parameters", "ByType", "on subsets that were cut", "ratio")
    for name, functions in ("the scale", []), ("the scale and DTM", None):
        by_type = ByType(FiberedStatistics(Rips(functions, max_scale=6, types=3)))
        subsets = by_type.fit(molecules).subsets_
        cut = [[atoms[np.isin(atoms[:, 3], own), :3] for atoms in molecules] for own in subsets]
        alone = FiberedStatistics(Rips(functions, max_scale=6))
        ours, floor = best_times(
            partial(by_type.fit_transform, molecules),
            lambda alone=alone, cut=cut: np.hstack([alone.fit_transform(X) for X in cut]),
        )
        row(name, duration(ours), duration(floor), f"{ours / floor:.2f}")


def run(options: Namespace) -> None:
    searches()
    caches()
    types()
