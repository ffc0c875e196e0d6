"""Running other people's vectorizers of diagrams, alone or in pipelines and unions.

Those are gone through by hand, one *part* at a time. scikit-learn would take a part that learns
nothing for unfitted, and could not call persim's parts at all.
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
from skmorse._vectors import gudhi_parts, persim_parts

_FAILURES_ON_NO_BARS = (ArithmeticError, IndexError, ValueError)


def check_vectorizer(vectorizer: Any) -> None:
    is_transformer = hasattr(vectorizer, "fit") and hasattr(vectorizer, "transform")
    if isinstance(vectorizer, type) or not is_transformer:
        raise TypeError(
            "vectorizer must be a transformer of diagrams, such as "
            f"gudhi.representations.Silhouette(), not {vectorizer!r:.80}."
        )
    for part in _last_parts(vectorizer):
        if gudhi_parts.is_preprocessing(part):
            raise ValueError(
                f"{type(part).__name__} gives diagrams, not vectors. Put it in a pipeline before "
                "a vectorizer, such as gudhi.representations.Silhouette()."
            )


def needing_finite_bars(vectorizer: Any) -> str | None:
    """Return the name of a part that is known to go wrong on a bar that never dies."""
    if persim_parts.is_imager(vectorizer) or persim_parts.is_landscaper(vectorizer):
        return type(vectorizer).__name__
    if not isinstance(vectorizer, Pipeline | FeatureUnion):
        return gudhi_parts.failing_on_infinite_bars(vectorizer)
    if isinstance(vectorizer, Pipeline) and any(map(_may_remove_bars, _members(vectorizer))):
        return None
    names = map(needing_finite_bars, _members(vectorizer))
    return next(filter(None, names), None)


def fit_clone(vectorizer: Any, diagrams: list[Floats], clipped: list[Floats]) -> Any:
    """Fit a clone to diagrams with bars. A range that those leave infinite comes from `clipped`."""
    for training in (diagrams, clipped):
        fitted = clone(vectorizer, safe=False)
        gudhi_parts.fix_widths(fitted, max(map(len, training)))
        with _plain_output():
            _fit(fitted, [bars.copy() for bars in training], is_member=False)
        if not gudhi_parts.has_infinite_range(fitted):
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
    """Return None for a vectorizer that cannot take it: for those that sum over bars, zeros."""
    try:
        return vectors_of(fitted, [np.empty((0, 2))])[0]
    except _FAILURES_ON_NO_BARS as error:
        if gudhi_parts.has_fisher_distance(fitted):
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


def _is_passthrough(part: Any) -> bool:
    return part is None or part == "passthrough"


def _last_parts(vectorizer: Any) -> list[Any]:
    """Return the parts whose output is that of the vectorizer."""
    if isinstance(vectorizer, Pipeline):
        return _last_parts(vectorizer[-1])
    if isinstance(vectorizer, FeatureUnion):
        return [part for branch in _members(vectorizer) for part in _last_parts(branch)]
    return [vectorizer]


def _may_remove_bars(step: Any) -> bool:
    """Return whether a step may do so for all that follows, as no branch of a union does."""
    return not isinstance(step, FeatureUnion) and gudhi_parts.has_preprocessing(step)


def _fit(part: Any, X: Any, is_member: bool = True) -> None:
    if isinstance(part, Pipeline):
        *earlier_steps, last_step = _members(part)
        for step in earlier_steps:
            _fit(step, X)
            X = _apply(step, X)
        _fit(last_step, X)
    elif isinstance(part, FeatureUnion):
        for branch in _members(part):
            _fit(branch, deepcopy(X))
    elif persim_parts.is_imager(part):
        persim_parts.fit_imager(part, X)
    elif persim_parts.is_landscaper(part):
        persim_parts.fit_landscaper(part, X)
    elif not is_member:
        part.fit(X)
    elif not _is_passthrough(part):
        part.fit(X, None)  # scikit-learn gives each member a y, so its `fit` may require one


def _apply(part: Any, X: Any) -> Any:
    if _is_passthrough(part):
        return X
    if isinstance(part, Pipeline):
        for step in _members(part):
            X = _apply(step, X)
        return X
    if isinstance(part, FeatureUnion):
        weights = part.transformer_weights or {}
        branches = _named_members(part)
        return np.hstack([weights.get(name, 1) * _rows_of(branch, X) for name, branch in branches])
    if persim_parts.is_imager(part):
        return persim_parts.images_of(part, X)
    if persim_parts.is_landscaper(part):
        return persim_parts.landscapes_of(part, X)
    return gudhi_parts.with_exact_bottlenecks(part).transform(X)


def _rows_of(branch: Any, X: Any) -> Floats:
    """Return the columns of one branch of a union: zeros if it cannot take an empty diagram."""
    n_rows = X.shape[0] if issparse(X) else len(X)
    try:
        vectors = _apply(branch, deepcopy(X))  # it may write to what the next branch reads
    except _FAILURES_ON_NO_BARS:
        is_one_empty_diagram = n_rows == 1 and np.size(X[0]) == 0
        if not is_one_empty_diagram or gudhi_parts.has_fisher_distance(branch):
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
