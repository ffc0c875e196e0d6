"""Pictures of one row of features. Each goes by the axes that the estimator says it has."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from skmorse._estimators.fibered import FeatureAxes, Fibered, feature_layout
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats
from skmorse.plot._common import axes_or_new, check_plane, label_times, plural_of
from skmorse.plot._layouts import check_row, colour_scale, heat_map, other_kind, position_of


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
        0 for clusters, 1 for loops and 2 for voids.
    index : int, default=0
        For `FiberedLandscape` the line, whose landscapes are drawn as curves. For
        `MultiparameterLandscape` the landscape, which is drawn as a heat map.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    image : A row of the other estimators.
    feature : The bars behind one value.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedLandscape, plot
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> features = FiberedLandscape()
    >>> ax = plot.landscape(features, features.fit_transform([ring])[0], index=3)
    """
    kinds = "FiberedLandscape or MultiparameterLandscape"
    axes = _axes_of(estimator, kinds)
    if "landscape" not in axes:
        raise other_kind(estimator, kinds)
    values = _of_degree(estimator, features, degree)
    if "line" not in axes:
        label = f"landscape {index} of the {plural_of(degree)}"
        return heat_map(estimator, _member(values, index, "index"), [0, 1], label, ax)
    curves = _member(values, index, "index")
    ax = axes_or_new(ax)
    for k, curve in enumerate(curves):
        ax.plot(estimator._marks()["t"][index], curve, label=f"landscape {k}")
    label_times(ax, {"x": ""}, estimator.parameter_names_, estimator.lines_[index])
    ax.set_ylabel(f"landscapes of the {plural_of(degree)} on line {index}")
    ax.legend(fontsize="small")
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
        0 for clusters, 1 for loops and 2 for voids.
    line : int, default=0
        For `FiberedImage`.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    landscape : A row of landscapes.
    feature : The bars behind one value.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedImage, plot
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> features = FiberedImage(resolution=30)
    >>> ax = plot.image(features, features.fit_transform([ring])[0], line=3)
    """
    kinds = "FiberedImage, FiberedStatistics, FiberedQuantiles or BettiSurface"
    axes = _axes_of(estimator, kinds)
    marks = estimator._marks()
    others = [name for name in axes if name != "line"]
    is_table = bool(others) and not any(isinstance(axes[name], int) for name in others)
    if not is_table and not (others and others == list(marks)):
        raise other_kind(estimator, kinds)
    values = _of_degree(estimator, features, degree)
    if "line" not in axes:
        plane = check_plane((0, 1), values.ndim)
        while values.ndim > 2:
            values = values[..., -1]  # the top of a further parameter
        return heat_map(estimator, values, plane, f"number of {plural_of(degree)}", ax)
    if is_table:
        return _table(values, axes, f"{plural_of(degree)}, as a share of the row's largest", ax)
    pixels = _member(values, line, "line")
    across, up = others
    ax = axes_or_new(ax)
    mesh = ax.pcolormesh(marks[across][line], marks[up][line], pixels.T, **colour_scale(pixels))
    ax.figure.colorbar(mesh, ax=ax, label=f"{plural_of(degree)} on line {line}")
    ax.set(xlabel=across, ylabel=up)
    if across == estimator._time_axis:
        label_times(ax, {"x": across}, estimator.parameter_names_, estimator.lines_[line])
        ax.set_ylabel(f"{up} (t)")
    return ax


def _axes_of(estimator: Any, kinds: str) -> FeatureAxes:
    """Return what the features of one degree run over. `kinds` names those that are wanted."""
    if not (isinstance(estimator, Fibered) and estimator._has_features):
        raise other_kind(estimator, kinds)
    return feature_layout(estimator)[1]


def _of_degree(estimator: Fibered, features: ArrayLike, degree: int) -> Floats:
    """Return the features of one degree, by their axes."""
    return estimator._by_axes(check_row(estimator, features))[position_of(estimator, degree)]


def _member(array: Floats, index: int, name: str) -> Floats:
    if check_integer(index, name, 0) >= len(array):
        raise ValueError(f"{name} must be below {len(array)}, not {index}.")
    return array[index]


def _table(values: Floats, axes: FeatureAxes, label: str, ax: Axes | None) -> Axes:
    """Draw features that run over the lines and over axes whose places have names."""
    named: dict[str, Any] = {name: axis for name, axis in axes.items() if name != "line"}
    title = " and ".join(named)
    names = [" ".join(parts) for parts in product(*named.values())]
    values = values.reshape(len(values), -1)
    ax = axes_or_new(ax)
    largest = np.abs(values).max(axis=0)
    shares = (values / np.where(largest > 0, largest, 1)).T
    picture = ax.imshow(shares, aspect="auto", interpolation="nearest", **colour_scale(shares))
    ax.figure.colorbar(picture, ax=ax, label=label)
    ax.set_yticks(range(len(names)), [name.replace("_", " ") for name in names])
    ax.set(xlabel="line", ylabel=title)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    return ax
