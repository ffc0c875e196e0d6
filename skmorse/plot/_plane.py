"""Pictures of the parameter plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from skmorse._complexes.morse import MorseComplex
from skmorse._support.checks import check_finite, check_integer
from skmorse._support.kernel import Floats
from skmorse.lines._lines import Lines, check_lines, time_spans
from skmorse.plot._common import (
    as_morse,
    axes_or_new,
    check_plane,
    colour_of,
    frame_plane,
    legend_beside,
    name_of_degree,
    plural_of,
    points_on,
    view_of,
)

_BAR_GAP = 0.007  # between bars that lie side by side, as a share of the picture
_CELL_STYLES = (("o", "0.65"), ("x", "0.3"), ("^", "C3"), ("s", "C4"))
_EFFECTS = ("a cluster starts", "clusters join, or a loop closes", "a loop fills, or a void closes")
_MOST_MARKERS = 600  # critical values; more would run into each other
_N_BINS = 60  # each way, in which more are counted
_MOST_LINEAR = 20  # the largest count that still gets a linear scale of colours


def parameter_plane(
    morse: MorseComplex,
    lines: Lines | None = None,
    degree: int = 1,
    *,
    parameters: tuple[int, int] = (0, 1),
    box: ArrayLike | None = None,
    max_bars: int = 8,
    ax: Axes | None = None,
) -> Axes:
    """Draw the plane of two parameters, and lines through it with their bars beside them.

    Behind the lines are the critical values: the places at which a cluster or a loop can start or
    end. Up to 600 are drawn one by one, and more as a shade that is darker where they are dense.

    Parameters
    ----------
    morse : MorseComplex
        A reduced sample.
    lines : Lines, default=None
        Such as a fitted estimator's ``lines_``.
    degree : int, default=1
        The degree of the bars.
    parameters : (int, int), default=(0, 1)
        The plane onto which everything is projected.
    box : array-like of shape (2, n_parameters), default=None
        What to show. None is the box of the estimator that the lines come from, if any, and else as
        in `betti_numbers`.
    max_bars : int, default=8
        How many of each line's longest bars to draw.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    betti_numbers : The number of loops at each place of the plane.
    diagram : All bars of one line.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedStatistics, plot
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> features = FiberedStatistics().fit([ring])
    >>> ax = plot.parameter_plane(features.morse_complexes_[0], features.lines_[:12])
    """
    morse = as_morse(morse)
    plane = check_plane(parameters, len(morse.parameter_names))
    if lines is not None:
        lines = check_lines(lines, len(morse.parameter_names))
        if box is None and lines._frame is not None:
            box = lines._frame.box
    view = view_of(morse, box)
    max_bars = check_integer(max_bars, "max_bars", 0)
    ax = axes_or_new(ax)
    if len(morse) <= _MOST_MARKERS:
        _mark_critical_values(ax, morse, plane)
    else:
        _shade_critical_values(ax, morse.grades[:, plane], view[:, plane])
    if lines is not None:
        spans = time_spans(lines, view)
        bars = []
        for line, of_line in enumerate(morse.diagrams(lines, degree)):
            bars += bar_segments(lines, line, of_line, view, plane, max_bars)
        ends = [points_on(lines, line, span, plane) for line, span in enumerate(spans)]
        ax.add_collection(LineCollection(ends, colors="0.55", linewidths=0.6))
        label = f"bars of {name_of_degree(degree)}"
        ax.add_collection(LineCollection(bars, colors=colour_of(degree), label=label))
    frame_plane(ax, view, plane, morse.parameter_names)
    if len(morse):
        legend_beside(ax)
    return ax


def _mark_critical_values(ax: Axes, morse: MorseComplex, plane: list[int]) -> None:
    for dimension in np.unique(morse.dimensions):
        marker, colour = _CELL_STYLES[dimension % len(_CELL_STYLES)]
        x, y = morse.grades[morse.dimensions == dimension][:, plane].T
        is_usual = dimension < len(_EFFECTS)
        label = _EFFECTS[dimension] if is_usual else f"{plural_of(dimension - 1)} fill"
        ax.scatter(x, y, 9, colour, marker=marker, linewidths=0.6, label=label)


def _shade_critical_values(ax: Axes, values: Floats, view: Floats) -> None:
    """Draw a histogram of points in the plane, pale enough for lines to show on it."""
    counts, xs, ys = np.histogram2d(values[:, 0], values[:, 1], bins=_N_BINS, range=view.T)
    greys = LinearSegmentedColormap.from_list("greys", ["0.93", "0.5"])
    norm = LogNorm(1, max(counts.max(), 2))
    ax.pcolormesh(xs, ys, np.ma.masked_equal(counts.T, 0), cmap=greys, norm=norm, zorder=0)
    ax.scatter([], [], marker="s", color="0.7", label="where bars can start or end")


def step_aside(lines: Lines, line: int, view: Floats, plane: list[int]) -> Floats:
    """Return the step from a line to a bar beside it. It is 0 if the line is seen end on."""
    widths = (view[1] - view[0])[plane]
    run, rise = lines.directions[line, plane] / widths
    return _BAR_GAP * np.array([-rise, run]) / (np.hypot(run, rise) or 1) * widths


def bar_segments(
    lines: Lines, line: int, bars: Floats, view: Floats, plane: list[int], max_bars: int
) -> list[Any]:
    """Return the longest bars as segments along a line, side by side where they overlap."""
    aside = step_aside(lines, line, view, plane)
    if not aside.any():
        return []
    _, time_of_leaving = time_spans(lines[line], view)[0]
    bars = np.minimum(bars, time_of_leaving)
    longest_first = np.argsort(bars[:, 0] - bars[:, 1], kind="stable")
    longest = np.sort(longest_first[:max_bars])

    # A lane runs beside the line. Each bar goes into the first lane that is free at its birth.
    lane_ends = np.full(max_bars, -np.inf)
    segments = []
    for bar in bars[longest]:
        lane = (lane_ends <= bar[0]).argmax()
        lane_ends[lane] = bar[1]
        segments.append(points_on(lines, line, bar, plane) + lane * aside)
    return segments


def betti_numbers(
    morse: MorseComplex,
    degree: int = 1,
    *,
    parameters: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
    box: ArrayLike | None = None,
    resolution: int = 200,
    ax: Axes | None = None,
) -> Axes:
    """Draw the number of clusters or loops at each place of the plane, as a heat map.

    Those are the Betti numbers. The scale of colours is logarithmic if any is above 20.

    Parameters
    ----------
    morse : MorseComplex
        A reduced sample.
    degree : int, default=1
        0 counts clusters, 1 loops and 2 voids.
    parameters : (int, int), default=(0, 1)
        The plane to show.
    at : array-like of shape (n_parameters,), default=None
        A grade that fixes the other parameters. None is the upper corner of the box.
    box : array-like of shape (2, n_parameters), default=None
        What to show, such as an estimator's ``box_``. None covers the critical values, up to 2.5
        times the scale at which the last bar of the whole sample ends.
    resolution : int, default=200
        The number of pixels each way. A pixel has the exact number at its centre.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    parameter_plane : Lines through the plane, with their bars.
    skmorse.BettiSurface : These numbers as features.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import plot
    >>> from skmorse.filtrations import Rips
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> ax = plot.betti_numbers(Rips().reduce(ring))
    """
    morse = as_morse(morse)
    resolution = check_integer(resolution, "resolution")
    plane = check_plane(parameters, len(morse.parameter_names))
    view = view_of(morse, box)
    fixed = view[1] if at is None else check_finite(at, "at")
    if fixed.shape != view[1].shape:
        raise ValueError(
            f"at must be a grade of {len(morse.parameter_names)} parameters, not {at!r}."
        )
    lower, upper = view[:, plane]
    edges_and_centres = np.linspace(lower, upper, 2 * resolution + 1)
    xs, ys = edges_and_centres[1::2].T
    grid = list(fixed[:, None])
    grid[plane[0]] = xs
    grid[plane[1]] = ys
    counts = morse.betti_numbers(grid, degree)
    counts = np.moveaxis(counts, plane, (1, 0)).reshape(len(ys), len(xs))

    norm, ticks = _scale_of_counts(counts.max())
    ax = axes_or_new(ax)
    picture = ax.imshow(
        np.ma.masked_equal(counts, 0),
        origin="lower",
        extent=(lower[0], upper[0], lower[1], upper[1]),
        aspect="auto",
        interpolation="nearest",
        cmap="viridis_r",
        norm=norm,
    )
    label = f"number of {plural_of(degree)} (blank is 0)"
    scale = ax.figure.colorbar(picture, ax=ax, ticks=ticks, format="{x:,.0f}", label=label)
    scale.ax.yaxis.set_minor_locator(NullLocator())
    frame_plane(ax, view, plane, morse.parameter_names, margin=0)
    return ax


def _scale_of_counts(largest: int) -> tuple[Normalize, Locator]:
    """Return a scale of colours for the counts from 1 up, and its ticks."""
    if largest > _MOST_LINEAR:
        return LogNorm(1, largest), LogLocator(subs=(1, 3))
    return Normalize(0.5, max(largest, 1) + 0.5), MaxNLocator(integer=True, min_n_ticks=1)
