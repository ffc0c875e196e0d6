"""Running other libraries' vectorizers of diagrams, alone or in pipelines and unions.

A pipeline or a union is walked here, one transformer at a time. scikit-learn itself would take a
transformer that learns nothing for unfitted, and cannot call those of persim.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline

from skmorse._support.kernel import Floats
from skmorse._vectors import from_gudhi, from_persim

_FAILURES_ON_NO_BARS = (ArithmeticError, IndexError, ValueError)


def check_vectorizer(vectorizer: Any) -> None:
    is_transformer = hasattr(vectorizer, "fit") and hasattr(vectorizer, "transform")
    if isinstance(vectorizer, type) or not is_transformer:
        raise TypeError(
            "vectorizer must be a transformer of diagrams, such as "
            f"gudhi.representations.Silhouette(), not {vectorizer!r:.80}."
        )
    for transformer in _last_transformers(vectorizer):
        if from_gudhi.is_preprocessing(transformer):
            raise ValueError(
                f"{type(transformer).__name__} gives diagrams, not vectors. Put it in a pipeline "
                "before a vectorizer, such as gudhi.representations.Silhouette()."
            )


def needing_finite_bars(vectorizer: Any) -> str | None:
    """Return the name of a transformer that is known to go wrong on a bar that never dies."""
    if from_persim.is_imager(vectorizer) or from_persim.is_landscaper(vectorizer):
        return type(vectorizer).__name__
    if not isinstance(vectorizer, Pipeline | FeatureUnion):
        return from_gudhi.failing_on_infinite_bars(vectorizer)
    if isinstance(vectorizer, Pipeline) and any(map(_may_remove_bars, _members(vectorizer))):
        return None
    names = map(needing_finite_bars, _members(vectorizer))
    return next(filter(None, names), None)


def fit_clone(vectorizer: Any, diagrams: list[Floats], clipped: list[Floats]) -> Any:
    """Fit a clone to diagrams with bars. A range that those leave infinite comes from `clipped`."""
    for training in (diagrams, clipped):
        fitted = clone(vectorizer, safe=False)
        from_gudhi.fix_widths(fitted, max(map(len, training)))
        with _plain_output():
            _fit(fitted, [bars.copy() for bars in training], is_member=False)
        if not from_gudhi.has_infinite_range(fitted):
            break
    return fitted


def vectors_of(fitted: Any, diagrams: list[Floats]) -> Floats:
    """Return a row for each diagram. Complex numbers give their real, then imaginary parts."""
    with _plain_output():
        vectors = _apply(fitted, [bars.copy() for bars in diagrams])
    rows = np.reshape(vectors, (len(diagrams), -1))
    if np.iscomplexobj(rows):  # where these are NaN, they have overflowed
        rows = np.hstack([rows.real, rows.imag])
        return np.where(np.isnan(rows), np.inf, rows)
    return rows


def vector_of_empty_diagram(fitted: Any) -> Floats | None:
    """Return the vector of a diagram without bars, or None if the vectorizer cannot take one."""
    try:
        return vectors_of(fitted, [np.empty((0, 2))])[0]
    except _FAILURES_ON_NO_BARS as error:
        if from_gudhi.has_fisher_distance(fitted):
            raise ValueError(
                "A diagram is empty, which the Fisher distance cannot take with a kernel_approx."
            ) from error
        return None


def _named_members(compound: Pipeline | FeatureUnion) -> list[tuple[str, Any]]:
    """Return the steps of a pipeline or the branches of a union, without those that are dropped."""
    members = compound.steps if isinstance(compound, Pipeline) else compound.transformer_list
    return [(name, member) for name, member in members if member != "drop"]


def _members(compound: Pipeline | FeatureUnion) -> list[Any]:
    return [member for _, member in _named_members(compound)]


def _is_passthrough(transformer: Any) -> bool:
    return transformer is None or transformer == "passthrough"


def _last_transformers(vectorizer: Any) -> list[Any]:
    """Return the transformers whose output is that of the vectorizer."""
    if isinstance(vectorizer, Pipeline):
        return _last_transformers(vectorizer[-1])
    if isinstance(vectorizer, FeatureUnion):
        return [
            transformer
            for branch in _members(vectorizer)
            for transformer in _last_transformers(branch)
        ]
    return [vectorizer]


def _may_remove_bars(step: Any) -> bool:
    """Tell whether a step of a pipeline may drop bars before all later steps see them."""
    return not isinstance(step, FeatureUnion) and from_gudhi.has_preprocessing(step)


def _fit(transformer: Any, X: Any, is_member: bool = True) -> None:
    if isinstance(transformer, Pipeline):
        *earlier_steps, last_step = _members(transformer)
        for step in earlier_steps:
            _fit(step, X)
            X = _apply(step, X)
        _fit(last_step, X)
    elif isinstance(transformer, FeatureUnion):
        for branch in _members(transformer):
            _fit(branch, deepcopy(X))
    elif from_persim.is_imager(transformer):
        from_persim.fit_imager(transformer, X)
    elif from_persim.is_landscaper(transformer):
        from_persim.fit_landscaper(transformer, X)
    elif not is_member:
        transformer.fit(X)
    elif not _is_passthrough(transformer):
        transformer.fit(X, None)  # scikit-learn gives each member a y, so its `fit` may require one


def _apply(transformer: Any, X: Any) -> Any:
    if _is_passthrough(transformer):
        return X
    if isinstance(transformer, Pipeline):
        for step in _members(transformer):
            X = _apply(step, X)
        return X
    if isinstance(transformer, FeatureUnion):
        weights = transformer.transformer_weights or {}
        branches = _named_members(transformer)
        return np.hstack([weights.get(name, 1) * _rows_of(branch, X) for name, branch in branches])
    if from_persim.is_imager(transformer):
        return from_persim.images_of(transformer, X)
    if from_persim.is_landscaper(transformer):
        return from_persim.landscapes_of(transformer, X)
    return from_gudhi.with_exact_bottlenecks(transformer).transform(X)


def _rows_of(branch: Any, X: Any) -> Floats:
    """Return the columns of one branch of a union: zeros if it cannot take an empty diagram."""
    n_rows = X.shape[0] if issparse(X) else len(X)
    try:
        vectors = _apply(branch, deepcopy(X))  # it may write to what the next branch reads
    except _FAILURES_ON_NO_BARS:
        is_one_empty_diagram = n_rows == 1 and np.size(X[0]) == 0
        if not is_one_empty_diagram or from_gudhi.has_fisher_distance(branch):
            raise
        vectors = np.zeros_like(_apply(branch, [np.array([[0.0, 1.0]])]))
    if issparse(vectors):
        return vectors.toarray()
    return np.reshape(vectors, (n_rows, -1))


@contextmanager
def _plain_output() -> Iterator[None]:
    """Have the vectorizers return arrays, and divide zero by zero in silence."""
    with config_context(transform_output="default"), np.errstate(divide="ignore", invalid="ignore"):
        yield
