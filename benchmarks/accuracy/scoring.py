"""The models, and their scores. Float targets mean regression."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from sklearn.ensemble import ExtraTreesRegressor, RandomForestClassifier

from benchmarks.accuracy.views import Rows, Table, View
from benchmarks.inputs import Array

PENALTIES = np.logspace(-4, 1, 11)
GAMMAS = (0.125, 0.5, 2.0)

Candidates = list[list[Table]]
"""Sets of features to choose among, each made of tables."""

Model = Callable[[Candidates, Array, Rows, Rows, int], Array]
"""Predicts from the candidates, the training targets, the training and test rows, and a seed."""


class Task(NamedTuple):
    targets: Array
    splits: list[tuple[Rows, Rows]]


def is_regression(targets: Array) -> bool:
    return targets.dtype.kind == "f"


def mean_distances(tables: list[Table], train: Rows) -> Array:
    """Return squared distances to the training rows, with each table counting the same."""
    parts = (table.squared_distances[:, train] for table in tables)
    return sum(part / (part[train].mean() or 1) for part in parts) / len(tables)


def ridge(kernel: Array, targets: Array, train: Rows, test: Rows) -> tuple[float, Array]:
    """Return the least leave-one-out error on the training rows, and that penalty's prediction."""
    classes = np.unique(targets)
    wanted = targets[:, None] if is_regression(targets) else 1.0 * (targets[:, None] == classes)
    mean, kernel = wanted.mean(axis=0), kernel + 1  # the constant is an intercept
    values, vectors = np.linalg.eigh(kernel[train])
    rotated, squares = vectors.T @ (wanted - mean), vectors**2

    def weights(penalty: float) -> Array:
        return vectors @ (rotated / (values + penalty)[:, None])

    def left_out_error(penalty: float) -> float:
        return np.mean((weights(penalty).T / (squares @ (1 / (values + penalty)))) ** 2)

    penalty = min(PENALTIES, key=left_out_error)
    predicted = mean + kernel[test] @ weights(penalty)
    answers = predicted[:, 0] if is_regression(targets) else classes[predicted.argmax(axis=1)]
    return left_out_error(penalty), answers


def kernel_ridge(
    candidates: Candidates,
    targets: Array,
    train: Rows,
    test: Rows,
    seed: int,
    gammas: Sequence[float] = GAMMAS,
) -> Array:
    """Choose the features and the width of a Gaussian kernel too by the leave-one-out error."""
    distances = (mean_distances(tables, train) for tables in candidates)
    fits = (ridge(np.exp(-gamma * x), targets, train, test) for x in distances for gamma in gammas)
    return min(fits, key=lambda fit: fit[0])[1]


def best_aligned(tables: list[Table], targets: Array, train: Rows, n_kept: int) -> list[Table]:
    """Return the tables whose linear kernels on the training rows are most like two classes."""
    signs = (targets == targets[0]) - np.mean(targets == targets[0])

    def alignment(table: Table) -> float:
        distances = table.squared_distances[np.ix_(train, train)]
        distances -= distances.mean(axis=0)
        distances -= distances.mean(axis=1, keepdims=True)
        return -(signs @ distances @ signs) / (np.linalg.norm(distances) or 1)

    return sorted(tables, key=alignment)[-n_kept:]


def linear_ridge(
    candidates: Candidates, targets: Array, train: Rows, test: Rows, seed: int
) -> Array:
    (tables,) = candidates
    distances = mean_distances(tables, train)
    distances -= distances[train].mean(axis=0)
    products = (distances.mean(axis=1, keepdims=True) - distances) / 2  # of the centred rows
    return ridge(products, targets, train, test)[1]


def forest(candidates: Candidates, targets: Array, train: Rows, test: Rows, seed: int) -> Array:
    (tables,) = candidates
    values = np.hstack([table.values for table in tables])
    if is_regression(targets):
        model = ExtraTreesRegressor(100, max_features=0.1, random_state=seed)
    else:
        model = RandomForestClassifier(200, random_state=seed)
    return model.fit(values[train], targets).predict(values[test])


def scores(task: Task, *candidates: Sequence[View], model: Model = kernel_ridge) -> Array:
    """Return for each split the accuracy in percent, or the root mean square error."""
    found = []
    for seed, (train, test) in enumerate(task.splits):
        of_view = {view: view(train) for view in set().union(*candidates)}
        tables = [[of_view[view] for view in views] for views in candidates]
        predicted = model(tables, task.targets[train], train, test, seed)
        if is_regression(task.targets):
            found.append(np.sqrt(np.mean((predicted - task.targets[test]) ** 2)))
        else:
            found.append(100 * np.mean(predicted == task.targets[test]))
    return np.array(found)


def spread(values: Array, digits: int = 1) -> str:
    return f"{np.mean(values):.{digits}f} ± {np.std(values):.{digits}f}"


def stopwatch() -> Callable[[], str]:
    """Return a function that tells the processor time since this call."""
    start = time.process_time()
    return lambda: f"{time.process_time() - start:.0f} s"
