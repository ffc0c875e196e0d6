"""Pictures of an estimator's features."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.betti import BettiSurface
from skmorse._estimators.fibered import feature_layout, lengths_of
from skmorse._estimators.image import FiberedImage
from skmorse._estimators.landscape import FiberedLandscape, MultiparameterLandscape
from skmorse._estimators.statistics import FiberedStatistics
from skmorse._estimators.vectorizer import FiberedVectorizer
from skmorse._support.checks import check_finite, check_integer
from skmorse._support.kernel import Floats
from skmorse._vectors.statistics import STATISTICS
from skmorse.lines._lines import time_spans
from skmorse.plot._common import axes_or_new, check_plane, frame_plane, legend_beside, points_on


def landscape(
    estimator: FiberedLandscape | MultiparameterLandscape,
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
    values = _of_degree(estimator, (FiberedLandscape, MultiparameterLandscape), features, degree)
    if isinstance(estimator, MultiparameterLandscape):
        return _heat_map(estimator, _member(values, index, "index"), [0, 1], "landscape", ax)
    curves = _member(values, index, "index")
    ax = axes_or_new(ax)
    for k, curve in enumerate(curves):
        ax.plot(estimator.grid_[index], curve, label=rf"$\lambda_{{{k + 1}}}$")
    ax.set(xlabel="t", ylabel=f"$H_{degree}$ landscapes of line {index}")
    legend_beside(ax, 5)
    return ax


def image(
    estimator: FiberedImage | FiberedStatistics | BettiSurface,
    features: ArrayLike,
    degree: int = 1,
    line: int = 0,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw one row of an estimator's output as a heat map.

    That is the persistence image of one line, the statistics of all lines (each as a share of its
    largest size), or the Betti numbers over the first two parameters, with any others at their top.

    Parameters
    ----------
    estimator : FiberedImage, FiberedStatistics or BettiSurface
        It must be fitted.
    features : array-like of shape (n_features,)
        One row of its output, or a mean or a difference of rows.
    degree : int, default=1
    line : int, default=0
        For `FiberedImage`.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    kinds = (FiberedImage, FiberedStatistics, BettiSurface)
    values = _of_degree(estimator, kinds, features, degree)
    if isinstance(estimator, FiberedStatistics):
        return _table(values, f"$H_{degree}$, as a share of the largest", ax)
    if isinstance(estimator, BettiSurface):
        plane = check_plane((0, 1), values.ndim)
        while values.ndim > 2:
            values = values[..., -1]  # the top of a further parameter
        return _heat_map(estimator, values, plane, rf"$\beta_{degree}$", ax)
    pixels = _member(values, line, "line")
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(estimator.birth_edges_[line], estimator.persistence_edges_[line], pixels.T)
    ax.figure.colorbar(mesh, ax=ax, label=f"$H_{degree}$ image of line {line}")
    ax.set(xlabel="birth", ylabel="persistence")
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
    on_lines = (FiberedLandscape, FiberedImage, FiberedStatistics, FiberedVectorizer)
    kinds = (*on_lines, MultiparameterLandscape, BettiSurface)
    _check_estimator(estimator, kinds)
    by_class = np.atleast_2d(check_finite(importances, "importances"))
    sizes = np.abs(by_class).sum(axis=0)
    degrees = feature_layout(estimator)[0] if degree is None else [degree]
    total = np.sum([_of_degree(estimator, kinds, sizes, d) for d in degrees], axis=0)
    plane = check_plane(parameters, estimator.box_.shape[1])
    if not isinstance(estimator, on_lines):
        on_grid = total if isinstance(estimator, BettiSurface) else total.sum(axis=0)
        in_plane = np.einsum(on_grid, list(range(on_grid.ndim)), plane)  # sums the other axes
        return _heat_map(estimator, in_plane, plane, "importance", ax)

    if isinstance(estimator, FiberedLandscape):
        along = total.sum(axis=1)  # over the landscapes
    elif isinstance(estimator, FiberedImage):
        along = total.sum(axis=2)  # over the persistences
    else:
        along = total.sum(axis=1, keepdims=True)
    return _colour_lines(estimator, along, plane, ax)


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


def _check_estimator(estimator: Any, kinds: tuple[type, ...]) -> None:
    if not isinstance(estimator, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"estimator must be a fitted {names}, not a {type(estimator).__name__}.")
    check_is_fitted(estimator)


def _of_degree(estimator: Any, kinds: tuple[type, ...], features: ArrayLike, degree: int) -> Floats:
    """Return the features of one degree, by their axes; for a vectorizer, each line's sum."""
    _check_estimator(estimator, kinds)
    row = check_finite(features, "features")
    names = estimator.get_feature_names_out()
    if row.shape not in ((len(names),), (1, len(names))):
        raise ValueError(f"Expected one row of {len(names)} features, not shape {row.shape}.")
    degrees, axes = feature_layout(estimator)
    if degree not in degrees:
        raise ValueError(f"degree must be one of the estimator's, {degrees}, not {degree}.")
    if isinstance(estimator, FiberedVectorizer):
        starts = [i for i, name in enumerate(names) if name.endswith("_x0")]
        by_degree = np.add.reduceat(row.ravel(), starts).reshape(len(degrees), -1, 1)
    else:
        by_degree = row.reshape(len(degrees), *lengths_of(axes))
    return by_degree[degrees.index(degree)]


def _member(array: Floats, index: int, name: str) -> Floats:
    if check_integer(index, name, 0) >= len(array):
        raise ValueError(f"{name} must be below {len(array)}, not {index}.")
    return array[index]


def _heat_map(
    estimator: Any, values: Floats, plane: list[int], label: str, ax: Axes | None
) -> Axes:
    if values.ndim != 2:
        raise ValueError(f"A heat map has 2 parameters, and this estimator {values.ndim}.")
    n_marks = len(values)  # a landscape has its values at nodes
    if isinstance(estimator, BettiSurface):
        n_marks += 1  # the edges of its bins
    lower, upper = estimator.box_[:, plane]
    xs, ys = np.linspace(lower, upper, n_marks).T
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(xs, ys, values.T, cmap="magma_r")
    ax.figure.colorbar(mesh, ax=ax, label=label)
    frame_plane(ax, estimator.box_, plane, estimator.parameter_names_, margin=0)
    return ax


def _table(values: Floats, label: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    largest = np.abs(values).max(axis=0)
    shares = (values / np.where(largest > 0, largest, 1)).T
    picture = ax.imshow(shares, aspect="auto", interpolation="nearest", cmap="magma_r")
    ax.figure.colorbar(picture, ax=ax, label=label)
    ax.set_yticks(range(len(STATISTICS)), [name.replace("_", " ") for name in STATISTICS])
    ax.set(xlabel="line", ylabel="statistic")
    return ax
