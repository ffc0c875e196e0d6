"""The views of a model: transformers of any library, which may have ours inside."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import FunctionTransformer

from skmorse._estimators.fibered import Fibered
from skmorse._support.checks import check_numbers
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory
from skmorse._support.named import check_names, is_named_list

Views = list[tuple[str, Any]]

ALL = "all"
"""The name of the member that sees all views at once."""


def views_of(features: Any) -> Views:
    """Return the option `features` as a checked list, without the views that are dropped."""
    if not isinstance(features, list | tuple):
        features = [("features", features)]
    if not is_named_list(features):
        raise TypeError(
            "features must be a transformer, or a list of (name, transformer) such as a recipe "
            f"returns, not {features!r:.120}."
        )
    names = [name for name, _ in features]
    check_names(names, "features")
    if ALL in names:
        raise ValueError(f"No view may be named {ALL!r}, which stands for all views together.")
    views = [(name, _transformer(name, view)) for name, view in features if not _is(view, "drop")]
    if not views:
        raise ValueError("features has no view. Pass at least one, or None for recipes.clouds().")
    return views


def _is(view: Any, word: str) -> bool:
    return isinstance(view, str) and view == word


def _transformer(name: str, view: Any) -> Any:
    if _is(view, "passthrough"):
        return FunctionTransformer()
    if isinstance(view, type) or not (hasattr(view, "fit") and hasattr(view, "transform")):
        advice = " Call it, as in recipes.clouds()." if callable(view) else ""
        raise TypeError(
            f"The view {name!r} must be a transformer such as FiberedStatistics(), not "
            f"{view!r:.80}.{advice}"
        )
    return view


def is_of_one_kind(view: Any) -> bool:
    """Tell whether the columns of a view have one unit, so that standardizing would add noise."""
    return _kind_of(view) is True


def _kind_of(view: Any) -> bool | None:
    """None is a transformer that does not say. In a pipeline, it passes on what it is given."""
    if isinstance(view, Pipeline):
        kinds = (_kind_of(step) for _, step in reversed(view.steps))
        return next((kind for kind in kinds if kind is not None), None)
    if isinstance(view, FeatureUnion):
        own = {_kind_of(part) for _, part in view.transformer_list if not _is(part, "drop")}
        return own.pop() if len(own) == 1 else False
    return getattr(view, "_is_of_one_kind", None)


def checked_rows(output: Any, name: str) -> Floats:
    """Return the output of a view as a table of finite floats."""
    what = f"The output of the view {name!r}"
    if issparse(output):
        require_memory(8.0 * output.shape[0] * output.shape[1], what, "Give it fewer columns.")
        output = output.toarray()
    is_ready = type(output) is np.ndarray and output.dtype == np.float64
    rows = output if is_ready else check_numbers(output, what)
    if rows.ndim != 2:
        raise ValueError(f"{what} has shape {rows.shape}. It must have a row for each sample.")
    bad = np.flatnonzero(~np.isfinite(rows).all(axis=1))
    if len(bad):
        raise ValueError(
            f"The view {name!r} gives NaN or infinity for X[{bad[0]}], and for {len(bad)} "
            "sample(s) in all. Drop those, or put an imputer after the view."
        )
    return rows


def estimators_inside(value: Any) -> list[Fibered]:
    """Return those of ours that an object holds, at any depth, as options or as fitted parts."""
    return [found for found in _parts_of(value, set()) if isinstance(found, Fibered)]


def _parts_of(value: Any, seen: set[int]) -> Iterator[Any]:
    if id(value) in seen:
        return
    seen.add(id(value))
    yield value
    if isinstance(value, dict):
        members = list(value.values())
    elif isinstance(value, list | tuple):
        members = list(value)
    elif hasattr(value, "get_params") and not isinstance(value, Fibered):
        members = list(getattr(value, "__dict__", {}).values())
    else:
        return
    for member in members:
        yield from _parts_of(member, seen)
