"""Pictures of the parameter plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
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
    points_on,
    view_of,
)

_BAR_GAP = 0.007  # between bars that lie side by side, as a share of the picture
_CELL_STYLES = (("o", "0.65"), ("x", "0.3"), ("^", "C3"), ("s", "C4"))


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
    """Draw the critical values, and lines with their bars beside them.

    Parameters
    ----------
    morse : MorseComplex
    lines : Lines, default=None
        Such as a fitted estimator's ``lines_``.
    degree : int, default=1
        The degree of the bars.
    parameters : (int, int), default=(0, 1)
        The plane onto which everything is projected.
    box : array-like of shape (2, n_parameters), default=None
        What to show. None covers the critical values.
    max_bars : int, default=8
        How many of each line's longest bars to draw.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    morse = as_morse(morse)
    plane = check_plane(parameters, len(morse.parameter_names))
    view = view_of(morse, box)
    max_bars = check_integer(max_bars, "max_bars", 0)
    ax = axes_or_new(ax)
    for dimension in np.unique(morse.dimensions):
        marker, colour = _CELL_STYLES[dimension % len(_CELL_STYLES)]
        x, y = morse.grades[morse.dimensions == dimension][:, plane].T
        ax.scatter(x, y, 9, colour, marker=marker, linewidths=0.6, label=f"{dimension}-cells")
    if lines is not None:
        lines = check_lines(lines, len(morse.parameter_names))
        spans = time_spans(lines, view)
        bars = []
        for line, of_line in enumerate(morse.diagrams(lines, degree)):
            bars += bar_segments(lines, line, of_line, view, plane, max_bars)
        ends = [points_on(lines, line, span, plane) for line, span in enumerate(spans)]
        ax.add_collection(LineCollection(ends, colors="0.55", linewidths=0.6))
        ax.add_collection(
            LineCollection(bars, colors=colour_of(degree), label=f"$H_{degree}$ bars")
        )
    frame_plane(ax, view, plane, morse.parameter_names)
    if len(morse):
        legend_beside(ax, 4)
    return ax


def bar_segments(
    lines: Lines, line: int, bars: Floats, view: Floats, plane: list[int], max_bars: int
) -> list[Any]:
    """Return the longest bars as segments along a line, side by side where they overlap."""
    widths = (view[1] - view[0])[plane]
    run, rise = lines.directions[line, plane] / widths
    if run == rise == 0:
        return []
    aside = _BAR_GAP * np.array([-rise, run]) / np.hypot(run, rise) * widths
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
    """Draw the dimension of the homology at each grade, as a heat map.

    Parameters
    ----------
    morse : MorseComplex
    degree : int, default=1
    parameters : (int, int), default=(0, 1)
        The plane to show.
    at : array-like of shape (n_parameters,), default=None
        A grade that fixes the other parameters. None is the upper corner of the box.
    box : array-like of shape (2, n_parameters), default=None
        What to show. None covers the critical values.
    resolution : int, default=200
        The number of pixels each way. A pixel has the exact number at its centre.
    ax : matplotlib Axes, default=None
        None makes a new figure.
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

    ax = axes_or_new(ax)
    picture = ax.imshow(
        np.ma.masked_equal(counts, 0),
        origin="lower",
        extent=(lower[0], upper[0], lower[1], upper[1]),
        aspect="auto",
        interpolation="nearest",
        cmap="viridis_r",
        vmin=0.5,
        vmax=max(counts.max(), 1) + 0.5,
    )
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    ax.figure.colorbar(picture, ax=ax, ticks=ticks, label=rf"$\beta_{degree}$ (blank is 0)")
    frame_plane(ax, view, plane, morse.parameter_names, margin=0)
    return ax
