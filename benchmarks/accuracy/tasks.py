"""The data sets, each with its splits and its measure. A loader gives None without the data."""

import time
from typing import Any, NamedTuple

import numpy as np
from sklearn.datasets import load_digits
from sklearn.model_selection import (
    KFold,
    PredefinedSplit,
    RepeatedStratifiedKFold,
    ShuffleSplit,
    StratifiedKFold,
    cross_val_score,
)

from benchmarks.inputs import Array, graph_set, immune_cells, reference_file
from skmorse import FiberedClassifier, FiberedRegressor

SERIES = ("ECG200", "MedicalImages", "Plane", "PowerCons", "SwedishLeaf", "SyntheticControl")
GRAPHS = ("MUTAG", "COX2", "PROTEINS", "IMDB-BINARY")
RMSE = "neg_root_mean_squared_error"
MAE = "neg_mean_absolute_error"
FIVE_FOLDS = StratifiedKFold(5, shuffle=True, random_state=0)


class Task(NamedTuple):
    X: Any
    y: Array
    cv: Any
    scoring: str = "accuracy"

    def model(self, features: Any) -> Any:
        is_regression = self.scoring in (RMSE, MAE)
        return (FiberedRegressor if is_regression else FiberedClassifier)(features)

    def score(self, model: Any) -> float:
        """Return the mean over the splits, with an accuracy in percent."""
        options = {"cv": self.cv, "scoring": self.scoring, "error_score": "raise"}
        mean = abs(cross_val_score(model, self.X, self.y, **options).mean())
        return 100 * mean if self.scoring == "accuracy" else mean

    def cell(self, features: Any) -> str:
        """Return the model's score on some views, and the processor time of all splits."""
        start = time.process_time()
        return f"{self.score(self.model(features)):.4g} ({time.process_time() - start:.0f} s)"


def _arrays(name: str) -> dict[str, Any] | None:
    path = reference_file(f"{name}.npz")
    return None if path is None else dict(np.load(path))


def _split(rows: Array, sizes: Array) -> list[Array]:
    return np.split(rows, np.cumsum(sizes)[:-1])


def _testing_on(is_test: Array) -> PredefinedSplit:
    return PredefinedSplit(np.where(is_test, 0, -1))


def _official_split(name: str, scoring: str = "accuracy") -> Task | None:
    if (data := _arrays(name)) is None:
        return None
    X = np.concatenate([data["train"], data["test"]])
    y = np.concatenate([data["train_labels"], data["test_labels"]])
    return Task(X, y, _testing_on(np.arange(len(y)) >= len(data["train"])), scoring)


def freesolv() -> Task | None:
    """Rows are (x, y, z, charge, atomic number)."""
    if (data := _arrays("molecules/freesolv")) is None:
        return None
    folds = KFold(5, shuffle=True, random_state=0)
    return Task(_split(data["atoms"], data["sizes"]), data["energy"], folds, RMSE)


def qm7() -> Task | None:
    """Rows are (x, y, z, atomic number)."""
    if (data := _arrays("molecules/qm7")) is None:
        return None
    X = _split(data["atoms"], data["sizes"])
    return Task(X, data["energy"], _testing_on(data["is_test"]), MAE)


def carbon() -> Task | None:
    """Samples are pairs of such rows and a cell."""
    if (data := _arrays("crystals/carbon")) is None:
        return None
    X = list(zip(_split(data["atoms"], data["sizes"]), data["cells"], strict=True))
    return Task(X, data["energy"], _testing_on(data["is_test"]), MAE)


def proteins() -> Task | None:
    """Rows are (x, y, z, place along the chain)."""
    if (data := _arrays("proteins/scop40mini")) is None:
        return None
    return Task(_split(data["atoms"], data["sizes"]), data["labels"], FIVE_FOLDS)


def immune() -> Task | None:
    """Rows are (x, y, codensity)."""
    cells = immune_cells()
    return None if cells is None else Task(*cells, ShuffleSplit(20, test_size=0.2, random_state=0))


def tumours() -> Task | None:
    """Rows are (x, y, type)."""
    if (data := _arrays("immune_cells/breast_tumours")) is None:
        return None
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=10, random_state=0)
    return Task(_split(data["points"], data["sizes"]), data["labels"], folds)


def breast_mnist() -> Task | None:
    return _official_split("images/breastmnist", "roc_auc")


def textures() -> Task | None:
    if (data := _arrays("images/kth_tips")) is None:
        return None
    return Task(data["images"], data["labels"], ShuffleSplit(3, test_size=0.5, random_state=0))


def digits() -> Task:
    data = load_digits()
    return Task(data.images, data.target, FIVE_FOLDS)


def series(name: str) -> Task | None:
    return _official_split(f"series/{name}")


def graphs(name: str) -> Task | None:
    """Samples are pairs of an adjacency matrix and the labels of the nodes."""
    data = graph_set(name)
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=5, random_state=1)
    return None if data is None else Task(*data, folds)
