"""The importances that a model gives to features, summed by where those features are taken."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from skmorse._estimators.description import points_of_features
from skmorse._estimators.fibered import Fibered, feature_layout, grid_axes
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Flags, Floats
from skmorse.lines._lines import time_spans
from skmorse.plot._common import (
    axes_or_new,
    check_plane,
    colour_of,
    frame_plane,
    name_of_degree,
    points_on,
    two_axes,
)
from skmorse.plot._layouts import (
    check_estimator,
    check_row,
    colour_scale,
    heat_map,
    parts_of,
    position_of,
)

Rows = list[tuple[Fibered, Floats]]
"""Estimators with the same lines, each with the importances of its features."""

_NUMBERED_LINES = 5
_SHIFTS = np.array([0.15, -0.15, 0.3, -0.3, 0])  # of a number from its peak, in lengths of its line
_MOST_ROWS = 15  # of a bar chart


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
    plane. The five strongest lines have their numbers.

    With one parameter there is no plane. The sums are then drawn along that parameter, or, for
    features of the whole line, as a bar for each statistic. A `ByType` gets a second picture, with
    the sum for each subset of the types. A recipe's view of several filtrations has only the sum
    for each, since their lines differ.

    Parameters
    ----------
    estimator : any of skmorse's whose rows are features
        It must be fitted.
    importances : array-like of shape (n_features,) or (n_classes, n_features)
        Such as a forest's ``feature_importances_`` or a linear model's ``coef_``.
    degree : int, default=None
        None sums over the degrees.
    parameters : (int, int), default=(0, 1)
        The plane onto which the lines are projected.
    ax : matplotlib Axes, default=None
        Under `ByType` it has the subsets, and gives up half of its room for the lines. None makes a
        new figure.

    See Also
    --------
    feature : One feature, on a sample.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.ensemble import RandomForestClassifier
    >>> from skmorse import FiberedStatistics, plot
    >>> X = np.random.default_rng(0).normal(size=(20, 60, 2))
    >>> X[:10] /= np.linalg.norm(X[:10], axis=2, keepdims=True) ** 0.5  # half are rings
    >>> features = FiberedStatistics()
    >>> forest = RandomForestClassifier(random_state=0)
    >>> forest = forest.fit(features.fit_transform(X), np.arange(20) < 10)
    >>> ax = plot.feature_importances(features, forest.feature_importances_)
    """
    check_estimator(estimator)
    by_class = np.atleast_2d(check_finite(importances, "importances"))
    sizes = check_row(estimator, np.abs(by_class).sum(axis=0)) * _is_of_degree(estimator, degree)
    if isinstance(estimator, Fibered):
        plane = _plane_or_none(estimator, parameters)
        ax = axes_or_new(ax)
        _draw_lines(ax, estimator, [(estimator, sizes)], plane)
        return ax

    parts = parts_of(estimator)
    if hasattr(estimator, "lines_"):  # which all its parts have
        plane = _plane_or_none(estimator, parameters)
        left, ax = two_axes(ax)
        _draw_lines(left, estimator, [(part, sizes[own]) for _, part, own in parts], plane)
    elif len(parts) == 1:
        return feature_importances(parts[0][1], sizes, parameters=parameters, ax=ax)
    ax = axes_or_new(ax)
    _bar_chart(ax, {name: sizes[own].sum() for name, _, own in parts})
    return ax


def _plane_or_none(estimator: Any, parameters: Any) -> list[int] | None:
    n_parameters = len(estimator.parameter_names_)
    return None if n_parameters == 1 else check_plane(parameters, n_parameters)


def _draw_lines(ax: Axes, estimator: Any, rows: Rows, plane: list[int] | None) -> None:
    """Draw the summed importances of some estimators that have the lines of `estimator`."""
    if plane is None:
        _draw_one_parameter(ax, rows)
        return
    total = sum(part._by_axes(row).sum(axis=0) for part, row in rows)
    _draw_plane(ax, rows[0][0], total, plane)
    frame_plane(ax, estimator.box_, plane, estimator.parameter_names_)


def _is_of_degree(estimator: Any, degree: int | None) -> Flags:
    """Return which features are of a degree; for None, all."""
    if not isinstance(estimator, Fibered):
        of_parts = [_is_of_degree(part, degree) for _, part in estimator._parts()]
        return np.concatenate([np.empty(0, bool), *of_parts])
    positions = estimator._indices()["degree"]
    if degree is None:
        return np.ones(len(positions), bool)
    return positions == position_of(estimator, degree)


def _draw_plane(ax: Axes, estimator: Fibered, total: Any, plane: list[int]) -> None:
    """`total` has the importances of one degree's features, by their axes."""
    names = list(feature_layout(estimator)[1])
    if "line" not in names:
        kept = [grid_axes(estimator.box_.shape[1])[axis] for axis in plane]
        heat_map(estimator, _summed(total, names, kept), plane, "importance", ax)
        return
    if estimator._time_axis is None:
        along = _summed(total, names, ["line"])[:, None]
    else:
        along = _summed(total, names, ["line", estimator._time_axis])
    _colour_lines(ax, estimator, along, plane)
    _number_lines(ax, estimator, along, plane)


def _summed(values: Any, names: list[str], kept: list[str]) -> Floats:
    """Sum an array, whose axes have `names`, over all but the `kept` ones."""
    return np.einsum(values, list(range(values.ndim)), [names.index(name) for name in kept])


def _colour_lines(ax: Axes, estimator: Fibered, along: Floats, plane: list[int]) -> None:
    """`along[line, i]` is the importance of the i-th of equal pieces of a line in the box."""
    lines = estimator.lines_
    start, end = time_spans(lines, estimator.box_).T
    edges = np.linspace(start, end, along.shape[1] + 1, axis=1)
    pieces = np.stack([edges[:, :-1], edges[:, 1:]], axis=2)
    segments = np.concatenate([points_on(lines, i, times, plane) for i, times in enumerate(pieces)])
    order = np.argsort(along.ravel())  # the most important on top
    scale = colour_scale(along)
    drawn = LineCollection(
        list(segments[order]),
        array=along.ravel()[order],
        cmap=scale["cmap"],
        clim=(scale["vmin"], scale["vmax"]),
        linewidths=3,
        capstyle="round",
    )
    ax.add_collection(drawn)
    ax.figure.colorbar(drawn, ax=ax, label="importance")


def _number_lines(ax: Axes, estimator: Fibered, along: Floats, plane: list[int]) -> None:
    """Write the numbers of the strongest lines on them, near their most important pieces."""
    totals = along.sum(axis=1)
    spans = time_spans(estimator.lines_, estimator.box_)
    widths = np.ptp(estimator.box_, axis=0)[plane]
    strongest = np.argsort(-totals, kind="stable")[:_NUMBERED_LINES]
    taken = np.full((1, 2), np.inf)
    for line in strongest[totals[strongest] > 0]:
        peak = (along[line].argmax() + 0.5) / along.shape[1]
        shares = np.clip(peak + _SHIFTS, 0.05, 0.95)
        times = np.interp(shares, [0, 1], spans[line])
        places = points_on(estimator.lines_, line, times, plane)
        gaps = np.linalg.norm((places[:, None] - taken) / widths, axis=2).min(axis=1)
        place = places[np.minimum(gaps, 0.1).argmax()]  # the first that has room enough
        taken = np.vstack([taken, place])
        box = {"boxstyle": "round,pad=0.2", "facecolor": "w", "edgecolor": "0.3"}
        ax.annotate(str(line), place, ha="center", va="center", fontsize="small", bbox=box)


def _draw_one_parameter(ax: Axes, rows: Rows) -> None:
    """Sum over the lines, which are all one: by the place on it, or else by the other axes."""
    first, _ = rows[0]
    points = points_of_features(first)
    if points is None:
        _bar_chart(ax, _sums_by_name(rows))
        return
    degrees, axes = feature_layout(first)
    along = first._time_axis or grid_axes(1)[0]
    steps = first._indices()[along]
    _, first_of_step = np.unique(steps, return_index=True)
    total = sum(part._by_axes(row) for part, row in rows)
    curves = _summed(total, ["degree", *axes], ["degree", along])
    for degree, curve in zip(degrees, curves, strict=True):
        label = name_of_degree(degree)
        ax.plot(points[first_of_step, 0], curve, ".-", color=colour_of(degree), label=label)
    ax.set(xlabel=first.parameter_names_[0], ylabel="importance")
    ax.legend(fontsize="small")


def _sums_by_name(rows: Rows) -> dict[str, float]:
    """Sum the importances of features whose names differ only in their line."""
    sums: dict[str, float] = defaultdict(float)
    for part, row in rows:
        names = part.get_feature_names_out()
        for name, line, size in zip(names, part._indices()["line"], row, strict=True):
            sums[name.replace(f"_line{line}", "", 1)] += size
    return sums


def _bar_chart(ax: Axes, sums: dict[str, float]) -> None:
    """Draw the largest sums, from the top down."""
    largest = sorted(sums, key=lambda name: -sums[name])[:_MOST_ROWS]
    ax.barh(range(len(largest)), [sums[name] for name in largest], color="0.4")
    ax.set_yticks(range(len(largest)), largest)
    ax.invert_yaxis()
    shown = f", the largest {len(largest)} of {len(sums)}" if len(largest) < len(sums) else ""
    ax.set_xlabel(f"importance{shown}")
