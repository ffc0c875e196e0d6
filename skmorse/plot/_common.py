"""What the pictures share: their axes, colours and checks."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skmorse._complexes.box import check_box, learn_box
from skmorse._complexes.morse import MorseComplex, bounds_of
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats
from skmorse.lines._lines import Lines


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    _, new_axes = pyplot.subplots(figsize=size)
    return new_axes


def legend_beside(ax: Axes, n_columns: int = 2) -> None:
    """Put the legend above the picture, where it hides nothing, and the title above that."""
    legend = ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=n_columns,
        fontsize="small",
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.3,
    )
    n_rows = math.ceil(len(legend.get_texts()) / n_columns)
    ax.set_title(ax.get_title(), pad=8 + 13 * n_rows)


def colour_of(degree: int) -> str:
    return f"C{degree % 10}"


def as_morse(sample: Any) -> MorseComplex:
    if isinstance(sample, MultiFiltration):
        return sample.reduce()
    if not isinstance(sample, MorseComplex):
        raise TypeError(
            f"Expected a MorseComplex, not a {type(sample).__name__}. Get one from "
            "Rips().reduce(cloud), or from a fitted estimator's morse_complexes_."
        )
    return sample


def degrees_to_draw(morse: MorseComplex, degree: int | None) -> list[int]:
    """Return the one degree asked for, or for None all that the complex has."""
    if degree is not None:
        return [degree]
    top = morse.dimensions.max(initial=0) if morse.max_degree is None else morse.max_degree
    return list(range(top + 1))


def view_of(morse: MorseComplex, box: Any) -> Floats:
    """Return the box to show: the given one, or that of the critical values with a margin."""
    if box is not None:
        return check_box(box, len(morse.parameter_names))
    lower, upper = learn_box(np.array([bounds_of(morse.grades)]), morse._legend.has_scale)
    return np.array([lower, upper + 0.05 * (upper - lower)])


def check_plane(parameters: Any, n_parameters: int) -> list[int]:
    plane = [check_integer(axis, "parameters", 0) for axis in parameters]
    if len(plane) != 2 or plane[0] == plane[1] or max(plane) >= n_parameters:
        raise ValueError(
            f"parameters must be two different ones of the {n_parameters} that there are, "
            f"not {parameters!r}."
        )
    return plane


def frame_plane(
    ax: Axes, box: Floats, plane: list[int], names: tuple[str, ...], margin: float = 0.02
) -> None:
    lower, upper = box[:, plane]
    left, bottom = lower - margin * (upper - lower)
    right, top = upper + margin * (upper - lower)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=names[plane[0]], ylabel=names[plane[1]])


def points_on(lines: Lines, line: int, times: Floats, plane: list[int]) -> Floats:
    """Return the points of a line at some times, projected to a plane, along a new last axis."""
    return lines.basepoints[line, plane] + times[..., None] * lines.directions[line, plane]
