"""Pictures of an estimator's features. Each goes by the axes that the estimator says it has."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from skmorse._estimators.fibered import FeatureAxes, Fibered, feature_layout, grid_axes
from skmorse._support.checks import check_finite, check_integer
from skmorse._support.kernel import Floats
from skmorse.lines._lines import time_spans
from skmorse.plot._common import axes_or_new, check_plane, frame_plane, legend_beside, points_on


def landscape(
    estimator: Fibered,
    features: ArrayLike,
    degree: int = 1,
    index: int = 0,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw landscapes from one row of an estimator's output.

    Parameters
    ----------
    estimator : FiberedLandscape or MultiparameterLandscape
        It must be fitted. The second must have two parameters.
    features : array-like of shape (n_features,)
        One row of its output, or a mean or a difference of rows.
    degree : int, default=1
    index : int, default=0
        For `FiberedLandscape` the line, whose landscapes are drawn as curves. For
        `MultiparameterLandscape` the landscape, which is drawn as a heat map.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    kinds = "FiberedLandscape or MultiparameterLandscape"
    axes = _axes_of(estimator, kinds)
    if "landscape" not in axes:
        raise _other_kind(estimator, kinds)
    values = _of_degree(estimator, features, degree)
    if "line" not in axes:
        return _heat_map(estimator, _member(values, index, "index"), [0, 1], "landscape", ax)
    curves = _member(values, index, "index")
    ax = axes_or_new(ax)
    for k, curve in enumerate(curves):
        ax.plot(estimator._marks()["t"][index], curve, label=rf"$\lambda_{{{k + 1}}}$")
    ax.set(xlabel="t", ylabel=f"$H_{degree}$ landscapes of line {index}")
    legend_beside(ax, 5)
    return ax


def image(
    estimator: Fibered,
    features: ArrayLike,
    degree: int = 1,
    line: int = 0,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw one row of an estimator's output as a heat map.

    That is the persistence image of one line, the statistics or quantiles of all lines (each as a
    share of its largest size), or the Betti numbers over the first two parameters, with any others
    at their top.

    Parameters
    ----------
    estimator : FiberedImage, FiberedStatistics, FiberedQuantiles or BettiSurface
        It must be fitted.
    features : array-like of shape (n_features,)
        One row of its output, or a mean or a difference of rows.
    degree : int, default=1
    line : int, default=0
        For `FiberedImage`.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    kinds = "FiberedImage or FiberedStatistics or BettiSurface"
    axes = _axes_of(estimator, kinds)
    marks = estimator._marks()
    others = [name for name in axes if name != "line"]
    is_table = bool(others) and not any(isinstance(axes[name], int) for name in others)
    if not is_table and not (others and others == list(marks)):
        raise _other_kind(estimator, kinds)
    values = _of_degree(estimator, features, degree)
    if "line" not in axes:
        plane = check_plane((0, 1), values.ndim)
        while values.ndim > 2:
            values = values[..., -1]  # the top of a further parameter
        return _heat_map(estimator, values, plane, rf"$\beta_{degree}$", ax)
    if is_table:
        return _table(values, axes, f"$H_{degree}$, as a share of the largest", ax)
    pixels = _member(values, line, "line")
    across, up = others
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(marks[across][line], marks[up][line], pixels.T)
    ax.figure.colorbar(mesh, ax=ax, label=f"$H_{degree}$ image of line {line}")
    ax.set(xlabel=across, ylabel=up)
    return ax


def feature_importances(
    estimator: Any,
    importances: ArrayLike,
    degree: int | None = None,
    *,
    parameters: tuple[int, int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Lay the importances that a model gives to an estimator's features back on its lines.

    Absolute values are summed at each place: for landscapes at their t, for images at their birth,
    for statistics and other vectorizers over the whole line, and for a grid at each node of the
    plane.

    Parameters
    ----------
    estimator : any of skmorse's that gives features
        It must be fitted.
    importances : array-like of shape (n_features,) or (n_classes, n_features)
        Such as a forest's ``feature_importances_`` or a linear model's ``coef_``.
    degree : int, default=None
        None sums over the degrees.
    parameters : (int, int), default=(0, 1)
        The plane onto which the lines are projected.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    names = list(_axes_of(estimator, "estimator of features, such as FiberedStatistics"))
    by_class = np.atleast_2d(check_finite(importances, "importances"))
    sizes = np.abs(by_class).sum(axis=0)
    degrees = feature_layout(estimator)[0] if degree is None else [degree]
    total = np.sum([_of_degree(estimator, sizes, d) for d in degrees], axis=0)
    n_parameters = estimator.box_.shape[1]
    plane = check_plane(parameters, n_parameters)
    if "line" not in names:
        kept = [grid_axes(n_parameters)[axis] for axis in plane]
        return _heat_map(estimator, _summed(total, names, kept), plane, "importance", ax)
    if estimator._time_axis is None:
        along = _summed(total, names, ["line"])[:, None]
    else:
        along = _summed(total, names, ["line", estimator._time_axis])
    return _colour_lines(estimator, along, plane, ax)


def _summed(values: Any, names: list[str], kept: list[str]) -> Floats:
    """Sum an array, whose axes have `names`, over all but the `kept` ones."""
    return np.einsum(values, list(range(values.ndim)), [names.index(name) for name in kept])


def _colour_lines(estimator: Any, along: Floats, plane: list[int], ax: Axes | None) -> Axes:
    """`along[line, i]` is the importance of the i-th of equal pieces of a line's span."""
    lines = estimator.lines_
    start, end = time_spans(lines, estimator.box_).T
    edges = np.linspace(start, end, along.shape[1] + 1, axis=1)
    pieces = np.stack([edges[:, :-1], edges[:, 1:]], axis=2)
    segments = np.concatenate([points_on(lines, i, times, plane) for i, times in enumerate(pieces)])
    order = np.argsort(along.ravel())  # the most important on top
    drawn = LineCollection(
        list(segments[order]),
        array=along.ravel()[order],
        cmap="magma_r",
        linewidths=3,
        capstyle="round",
    )
    ax = axes_or_new(ax)
    ax.add_collection(drawn)
    ax.figure.colorbar(drawn, ax=ax, label="importance")
    frame_plane(ax, estimator.box_, plane, estimator.parameter_names_)
    return ax


def _axes_of(estimator: Any, kinds: str) -> FeatureAxes:
    """Return what the features of one degree run over. `kinds` names those that are wanted."""
    if not (isinstance(estimator, Fibered) and estimator._has_features):
        raise _other_kind(estimator, kinds)
    return feature_layout(estimator)[1]


def _other_kind(estimator: Any, kinds: str) -> TypeError:
    return TypeError(f"estimator must be a fitted {kinds}, not a {type(estimator).__name__}.")


def _of_degree(estimator: Fibered, features: ArrayLike, degree: int) -> Floats:
    """Return the features of one degree, by their axes."""
    row = check_finite(features, "features")
    n_features = len(estimator.get_feature_names_out())
    if row.shape not in ((n_features,), (1, n_features)):
        raise ValueError(f"Expected one row of {n_features} features, not shape {row.shape}.")
    degrees, _ = feature_layout(estimator)
    if degree not in degrees:
        raise ValueError(f"degree must be one of the estimator's, {degrees}, not {degree}.")
    return estimator._by_axes(row.ravel())[degrees.index(degree)]


def _member(array: Floats, index: int, name: str) -> Floats:
    if check_integer(index, name, 0) >= len(array):
        raise ValueError(f"{name} must be below {len(array)}, not {index}.")
    return array[index]


def _heat_map(
    estimator: Any, values: Floats, plane: list[int], label: str, ax: Axes | None
) -> Axes:
    if values.ndim != 2:
        raise ValueError(f"A heat map has 2 parameters, and this estimator {values.ndim}.")
    marks = list(estimator._marks().values())
    xs, ys = (marks[axis] for axis in plane)
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(xs, ys, values.T, cmap="magma_r")
    ax.figure.colorbar(mesh, ax=ax, label=label)
    frame_plane(ax, estimator.box_, plane, estimator.parameter_names_, margin=0)
    return ax


def _table(values: Floats, axes: FeatureAxes, label: str, ax: Axes | None) -> Axes:
    """Draw features that run over the lines and over axes whose places have names."""
    named: dict[str, Any] = {name: axis for name, axis in axes.items() if name != "line"}
    title = " and ".join(named)
    names = [" ".join(parts) for parts in product(*named.values())]
    values = values.reshape(len(values), -1)
    ax = axes_or_new(ax)
    largest = np.abs(values).max(axis=0)
    shares = (values / np.where(largest > 0, largest, 1)).T
    picture = ax.imshow(shares, aspect="auto", interpolation="nearest", cmap="magma_r")
    ax.figure.colorbar(picture, ax=ax, label=label)
    ax.set_yticks(range(len(names)), [name.replace("_", " ") for name in names])
    ax.set(xlabel="line", ylabel=title)
    return ax
