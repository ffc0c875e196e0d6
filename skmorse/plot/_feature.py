"""One feature of an estimator, traced back to its line, its bars and the sample."""

from difflib import get_close_matches
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from skmorse._estimators.description import points_of_features
from skmorse._estimators.fibered import Fibered
from skmorse._estimators.influence import Explanation, complex_of, explain
from skmorse._support.checks import check_integer, is_integer
from skmorse._support.kernel import Floats
from skmorse.lines._lines import Lines, time_spans
from skmorse.lines._words import number_text
from skmorse.plot._common import (
    check_plane,
    frame_plane,
    note_below,
    plural_of,
    points_on,
    two_axes,
)
from skmorse.plot._evidence import drawing_of_bars
from skmorse.plot._layouts import check_estimator, parts_of
from skmorse.plot._marks import colour_of_bar
from skmorse.plot._plane import bar_segments, step_aside
from skmorse.plot._scenes import count_axes

_GREY_BARS = 12  # the longest, which lie beside the line
_MOST_LINES = 100  # that are drawn faintly; more would fill the box
_GREY = "0.55"
_CHOSEN: dict[str, Any] = {"linewidth": 3, "marker": "."}  # a bar of no length still shows


def feature(
    estimator: Any,
    feature: str | int,
    sample: Any,
    *,
    max_bars: int = 3,
    parameters: tuple[int, int] | None = None,
    positions: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Show what one feature measures in one sample.

    On the left is the feature's line through the box, with the sample's bars beside it. With one
    parameter, that is the barcode. The bars that count most for the feature have colours, and on
    the right they are drawn on the sample, as `cycles` does.

    A bar counts by how much the feature changes without it. A quantile or a landscape has the one
    or two bars that give its value. Of bars that count equally, as in a count, the longest come
    first. A cluster that covers more than half of the sample gets only a star, where it starts.

    A crystal or a `MorseComplex` has no cycles, so the points at which each bar starts and ends are
    marked instead. A note in the picture says so.

    Parameters
    ----------
    estimator : any of skmorse's whose rows are features
        It must be fitted. It may be a `ByType`, or a view of a model, as in
        ``dict(model.features_)["pairs"]``.
    feature : str or int
        A name from ``get_feature_names_out()``, or the index of a column.
    sample : as the estimator takes it
        One member of X. It need not be a training sample.
    max_bars : int, default=3
        The most bars to draw on the sample.
    parameters : (int, int), default=None
        The plane onto which the line is projected. None takes two that grow along it, if it can.
    positions : array-like of shape (n_vertices, n_axes), default=None
        An embedding to draw on, as in `cycles`. Without one, a complex gets its diagram.
    ax : matplotlib Axes, default=None
        For the sample. It gives up half of its room for the line. None makes a new figure.

    See Also
    --------
    feature_importances : Which lines a model uses.
    cycles : Any bars of a line, on the sample.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedStatistics, plot
    >>> X = np.random.default_rng(0).normal(size=(4, 120, 2))
    >>> X /= np.linalg.norm(X, axis=2, keepdims=True) ** 0.8  # rings
    >>> features = FiberedStatistics().fit(X)
    >>> ax = plot.feature(features, "h1_line3_total_length", X[0])
    """
    check_estimator(estimator)
    names = estimator.get_feature_names_out().tolist()
    column = _column_of(feature, names)
    part, own_column = _source_of(estimator, column)
    max_bars = check_integer(max_bars, "max_bars")
    n_parameters = len(part.parameter_names_)
    plane = None if parameters is None else check_plane(parameters, n_parameters)

    morse = complex_of(part, sample)
    found = explain(part, own_column, morse, max_bars)
    draw_bars = drawing_of_bars(part, sample, morse, found, positions, count_axes(ax))
    points = points_of_features(part)
    point = None if points is None else points[own_column]

    left, ax = two_axes(ax)
    if n_parameters == 1:
        _draw_barcode(left, part, found, point)
    else:
        _draw_plane(left, part, found, point, plane or _plane_for(part.lines_[found.line]))
    value = number_text(found.value)
    if scaling := getattr(estimator, "scaling", None):  # of a recipe's view
        value += f" before its {scaling} is taken"
    title = f"{names[column]}\n{plural_of(found.degree)} on line {found.line}: {value}"
    left.set_title(title, fontsize="medium")
    note_below(ax, [_note_on_choice(found), *draw_bars(ax)])
    return ax


def _column_of(feature: Any, names: list[str]) -> int:
    if is_integer(feature):
        if not -len(names) <= feature < len(names):
            raise ValueError(f"feature is {feature}, but the estimator has {len(names)} features.")
        return int(feature) % len(names)
    if not isinstance(feature, str):
        raise TypeError(f"feature must be one name or index of a column, not {feature!r:.80}.")
    if feature not in names:
        similar = get_close_matches(feature, names, n=3, cutoff=0)
        raise ValueError(
            f"The estimator has no feature {feature!r}. Its get_feature_names_out() has names such "
            f"as {', '.join(map(repr, similar))}."
        )
    return names.index(feature)


def _source_of(estimator: Any, column: int) -> tuple[Fibered, int]:
    """Return the innermost estimator that makes a column, and the column's index there."""
    if isinstance(estimator, Fibered):
        return estimator, column
    _, part, columns = next(x for x in parts_of(estimator) if column < x[2].stop)
    return _source_of(part, column - columns.start)


def _note_on_choice(found: Explanation) -> str:
    if len(found.bars) == 0:
        return f"This sample has no {plural_of(found.degree)} on this line."
    if not found.chosen:
        return "No bar of this sample changes this feature."
    return "Other bars count as much as these." if found.is_tied else ""


def _plane_for(line: Lines) -> list[int]:
    """Return the first two parameters that grow along a line, or the first others."""
    growing_first = np.argsort(line.directions[0] == 0, kind="stable")
    return sorted(growing_first[:2].tolist())


def _draw_plane(
    ax: Axes, estimator: Fibered, found: Explanation, point: Floats | None, plane: list[int]
) -> None:
    """Draw the line among the others, with the longest bars on one side and the chosen opposite."""
    lines = estimator.lines_
    box = estimator.box_
    spans = time_spans(lines, box)
    if len(lines) <= _MOST_LINES:
        others = [points_on(lines, line, span, plane) for line, span in enumerate(spans)]
        ax.add_collection(LineCollection(others, colors="0.9", linewidths=0.6, zorder=0))
    span = spans[found.line]
    ax.plot(*points_on(lines, found.line, span, plane).T, color="k", linewidth=1, label="the line")

    step = step_aside(lines, found.line, box, plane)
    rest = np.delete(found.bars, found.chosen, axis=0)
    grey = [bar + step for bar in bar_segments(lines, found.line, rest, box, plane, _GREY_BARS)]
    if grey:
        label = "other bars" if len(rest) <= _GREY_BARS else f"longest of {len(rest):,} other bars"
        ax.add_collection(LineCollection(grey, colors=_GREY, linewidths=1, label=label))
    for rank, row in enumerate(found.chosen):
        ends = points_on(lines, found.line, found.bars[row].clip(*span), plane)
        ax.plot(*(ends - 2 * (rank + 1) * step).T, color=colour_of_bar(rank), **_CHOSEN)
    if point is not None:
        style: dict[str, Any] = {"color": "k", "markerfacecolor": "w", "zorder": 5}
        ax.plot(*point[plane], "o", label="where the feature is taken", **style)
    frame_plane(ax, box, plane, estimator.parameter_names_, margin=0.05)
    ax.legend(loc="best", fontsize="small")


def _draw_barcode(ax: Axes, estimator: Fibered, found: Explanation, point: Floats | None) -> None:
    """Draw each bar at the height of its row, as far as it lies in the box."""
    lower, upper = estimator.box_[:, 0]
    starts, ends = points_on(estimator.lines_, found.line, found.bars, [0])[..., 0].T
    starts = starts.clip(lower, upper)
    ends = ends.clip(lower, upper)
    rows = np.arange(len(found.bars))
    ax.hlines(rows, starts, ends, colors=_GREY, linewidths=1)
    for rank, row in enumerate(found.chosen):
        ax.plot([starts[row], ends[row]], [row, row], color=colour_of_bar(rank), **_CHOSEN)
    if point is not None:
        ax.axvline(point[0], color="k", linestyle=":", label="where the feature is taken")
        ax.legend(loc="best", fontsize="small")
    # A box is made for all samples and degrees, so these bars may fill only a sliver of it.
    last = max([*starts, *ends[ends < upper], *([] if point is None else point)], default=lower)
    if last > lower:
        upper = min(upper, lower + 1.25 * (last - lower))
    margin = 0.02 * (upper - lower)
    ax.set(xlim=(lower - margin, upper + margin), xlabel=estimator.parameter_names_[0])
    ax.set_ylabel("bar")
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
