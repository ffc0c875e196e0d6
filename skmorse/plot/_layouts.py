"""Reading a row of features by the axes that its estimator says it has."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.base import SampleTransformer
from skmorse._estimators.fibered import Fibered, feature_layout
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats
from skmorse.plot._common import axes_or_new, frame_plane


def check_estimator(estimator: Any) -> None:
    """Refuse all but a fitted estimator of skmorse's that can describe its features."""
    if not (isinstance(estimator, SampleTransformer) and hasattr(estimator, "describe_features")):
        raise other_kind(estimator, "estimator of features, such as FiberedStatistics")
    check_is_fitted(estimator)


def parts_of(estimator: Any) -> list[tuple[str, Any, slice]]:
    """Return the name and the columns of each estimator that has its row inside that of another."""
    parts = []
    start = 0
    for name, part in estimator._parts():
        stop = start + len(part.get_feature_names_out())
        parts.append((name, part, slice(start, stop)))
        start = stop
    return parts


def other_kind(estimator: Any, kinds: str) -> TypeError:
    """Return the error for an estimator that a plot does not take, with the way out if any."""
    way_out = ""
    if hasattr(estimator, "steps"):
        way_out = " Pass that step of the pipeline, such as pipeline[0]."
    elif hasattr(estimator, "transformer_list"):
        way_out = " Pass one of its members, as in union[name], and that one's own feature."
    elif hasattr(estimator, "features_"):
        way_out = " Pass one of its views, as in dict(model.features_)[name]."
    elif hasattr(estimator, "_parts"):
        way_out = " Pass one of its estimators_, with that one's part of the row."
    return TypeError(
        f"estimator must be a fitted {kinds}, not a {type(estimator).__name__}.{way_out}"
    )


def check_row(estimator: Any, features: ArrayLike) -> Floats:
    """Return a value for each of an estimator's features, as a flat array."""
    row = check_finite(features, "features")
    n_features = len(estimator.get_feature_names_out())
    if row.shape not in ((n_features,), (1, n_features)):
        raise ValueError(f"Expected one row of {n_features} features, not shape {row.shape}.")
    return row.ravel()


def position_of(estimator: Fibered, degree: int) -> int:
    """Return the position of a degree among those of an estimator."""
    degrees, _ = feature_layout(estimator)
    if degree not in degrees:
        raise ValueError(f"degree must be one of the estimator's, {degrees}, not {degree}.")
    return degrees.index(degree)


def heat_map(estimator: Any, values: Floats, plane: list[int], label: str, ax: Axes | None) -> Axes:
    """Draw values that lie on an estimator's grid over the box, in a plane of two parameters."""
    if values.ndim != 2:
        raise ValueError(f"A heat map has 2 parameters, and this estimator {values.ndim}.")
    marks = list(estimator._marks().values())
    xs, ys = (marks[axis] for axis in plane)
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(xs, ys, values.T, **colour_scale(values))
    ax.figure.colorbar(mesh, ax=ax, label=label)
    frame_plane(ax, estimator.box_, plane, estimator.parameter_names_, margin=0)
    return ax


def colour_scale(values: Floats) -> dict[str, Any]:
    """Return the colours of a heat map: pale at 0, and if some values are negative, blue there."""
    if values.min(initial=0) >= 0:
        return {"cmap": "magma_r", "vmin": 0, "vmax": values.max(initial=0) or 1}
    largest = np.abs(values).max()
    return {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest}
