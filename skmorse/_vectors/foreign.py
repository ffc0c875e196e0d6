"""Running other people's vectorizers of diagrams, around the places where gudhi's go wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from skmorse._distances.samples import bottleneck_matrix
from skmorse._support.kernel import Floats

_TAKE_INFINITE_BARS = {"Atol", "BettiCurve", "BottleneckDistance", "WassersteinDistance"}
_AS_WIDE_AS_THE_BATCH = {"ComplexPolynomial", "TopologicalVector"}  # with threshold=-1
_FISHER = {"PersistenceFisherDistance", "PersistenceFisherKernel"}


def check_vectorizer(vectorizer: Any) -> None:
    if isinstance(vectorizer, type) or not hasattr(vectorizer, "transform"):
        raise TypeError(
            "vectorizer must be a transformer of diagrams, such as "
            f"gudhi.representations.Silhouette(), not {vectorizer!r:.80}."
        )
    while isinstance(vectorizer, Pipeline):
        vectorizer = vectorizer[-1]
    if _is_preprocessing(vectorizer):
        raise ValueError(
            f"{type(vectorizer).__name__} gives diagrams, not vectors. Put it in a pipeline before "
            "a vectorizer, such as gudhi.representations.Silhouette()."
        )


def needing_finite_bars(vectorizer: Any) -> str | None:
    """Return the name of a part that is known to go wrong on a bar that never dies."""
    parts = _gudhi_parts(vectorizer)
    if any(_is_preprocessing(part) for _, part in parts):  # it may remove those bars
        return None
    return next((name for name, _ in parts if name not in _TAKE_INFINITE_BARS), None)


def fit_clone(vectorizer: Any, diagrams: list[Floats], clipped: list[Floats]) -> Any:
    """Fit a clone to diagrams with bars. A range that those leave infinite comes from `clipped`."""
    for training in (diagrams, clipped):
        fitted = clone(vectorizer)
        parts = _gudhi_parts(fitted)
        for name, part in parts:
            if name in _AS_WIDE_AS_THE_BATCH and part.threshold == -1:
                part.threshold = max(map(len, training))
        with _plain_output():
            fitted.fit([diagram.copy() for diagram in training])
        if all(np.isfinite(getattr(part, "sample_range_fixed_", 0)).all() for _, part in parts):
            break
    return fitted


def vectors_of(fitted: Any, diagrams: list[Floats]) -> Floats:
    """Return a row for each diagram. Complex numbers give their real, then imaginary parts."""
    if any(name == "BottleneckDistance" for name, _ in _gudhi_parts(fitted)):
        fitted = deepcopy(fitted)
        for name, part in _gudhi_parts(fitted):
            if name == "BottleneckDistance":
                part.transform = partial(_bottleneck_distances, part.diagrams_)
    with _plain_output():
        rows = np.reshape(_apply(fitted, [bars.copy() for bars in diagrams]), (len(diagrams), -1))
    if np.iscomplexobj(rows):  # where these are NaN, they have overflowed
        rows = np.hstack([rows.real, rows.imag])
        return np.where(np.isnan(rows), np.inf, rows)
    return rows


def vector_of_empty_diagram(fitted: Any) -> Floats | None:
    """Return None for a vectorizer that cannot take it: for those that sum over bars, zeros."""
    try:
        return vectors_of(fitted, [np.empty((0, 2))])[0]
    except (ArithmeticError, IndexError, ValueError) as error:
        if any(name in _FISHER for name, _ in _gudhi_parts(fitted)):
            raise ValueError(
                "A diagram is empty, which the Fisher distance cannot take with a kernel_approx."
            ) from error
        return None


def _apply(fitted: Any, X: Any) -> Any:
    """Go through a pipeline by hand: it takes a last step that learns nothing for unfitted."""
    if not isinstance(fitted, Pipeline):
        return X if fitted in (None, "passthrough") else fitted.transform(X)
    for _, step in fitted.steps:
        X = _apply(step, X)
    return X


def _bottleneck_distances(training: list[Floats], diagrams: list[Floats]) -> Floats:
    by_birth = ([bars[np.argsort(bars[:, 0])] for bars in part] for part in (diagrams, training))
    return bottleneck_matrix(*by_birth)


def _gudhi_parts(vectorizer: Any) -> list[tuple[str, Any]]:
    """Return the transformers of gudhi's that a vectorizer is or holds, by their class there."""
    nested = vectorizer.get_params().values() if hasattr(vectorizer, "get_params") else ()
    classes = ((_gudhi_class(part), part) for part in (vectorizer, *nested))
    return [(kind.__name__, part) for kind, part in classes if kind is not None]


def _gudhi_class(part: Any) -> type | None:
    ancestors = type(part).__mro__
    return next((x for x in ancestors if x.__module__.startswith("gudhi.representations")), None)


def _is_preprocessing(part: Any) -> bool:
    return type(part).__module__ == "gudhi.representations.preprocessing"


@contextmanager
def _plain_output() -> Iterator[None]:
    """Have the vectorizers return arrays, and divide zero by zero in silence."""
    with config_context(transform_output="default"), np.errstate(divide="ignore", invalid="ignore"):
        yield
