"""What the pictures share: their axes, colours and checks."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from skmorse._complexes.box import check_box, extents_of, learn_box
from skmorse._complexes.morse import MorseComplex, bounds_of
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats
from skmorse.lines._lines import Lines

_PLURALS = ("clusters", "loops", "voids")
_REACH_OF_VIEW = 2.5  # times the scale at which the last bar of the whole sample ends
_LARGEST_SIGN = 60  # the area of a marker in a legend
_NOTE_WIDTH = 62  # characters


def axes_or_new(
    ax: Axes | None, size: tuple[float, float] | None = None, layout: str | None = "tight"
) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    _, new_axes = pyplot.subplots(figsize=size, layout=layout)
    return new_axes


def two_axes(ax: Axes | None) -> tuple[Axes, Axes]:
    """Return new axes, and to their right `ax`, which has given them half of its room."""
    if ax is None:
        from matplotlib import pyplot

        _, (left, right) = pyplot.subplots(1, 2, figsize=(11, 5), layout="tight")
        return left, right
    room = ax.get_subplotspec()
    if room is None:  # it lies on no grid
        x, y, width, height = ax.get_position(original=True).bounds
        ax.set_position((x + 0.55 * width, y, 0.45 * width, height))
        return ax.figure.add_axes((x, y, 0.45 * width, height)), ax
    halves = room.subgridspec(1, 2)
    ax.set_subplotspec(halves[1])
    return ax.figure.add_subplot(halves[0]), ax


def legend_beside(ax: Axes, n_columns: int = 2, handles: list[Any] | None = None) -> None:
    """Put the legend above the picture, where it hides nothing, and the title above that."""
    legend = ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=n_columns,
        fontsize="small",
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.3,
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):  # a ring or a star would not fit its row
            handle.set_sizes(np.minimum(handle.get_sizes(), _LARGEST_SIGN))
    n_rows = math.ceil(len(legend.get_texts()) / n_columns)
    ax.set_title(ax.get_title(), pad=8 + 13 * n_rows)


def note_below(ax: Axes, sentences: list[str]) -> None:
    """Write some sentences under a picture. Empty ones are left out."""
    text = textwrap.fill(" ".join(filter(None, sentences)), _NOTE_WIDTH)
    if text:
        style: dict[str, Any] = {"va": "top", "fontsize": "small", "color": "0.3"}
        drop = 38 if ax.get_xlabel() else 24  # points, to clear what is under the axis
        ax.annotate(text, (0, 0), (0, -drop), "axes fraction", "offset points", **style)


def plural_of(degree: int) -> str:
    """Return the plain word for what the bars of a degree stand for."""
    return _PLURALS[degree] if degree < len(_PLURALS) else f"holes of degree {degree}"


def name_of_degree(degree: int) -> str:
    return f"{plural_of(degree)} ($H_{{{degree}}}$)"


def label_times(ax: Axes, what: dict[str, str], names: Sequence[str], line: Lines) -> None:
    """Label axes that are in the t of a line. `what` has the quantity on "x", on "y" or on both.

    Opposite each goes a second scale, with the first parameter that grows along the line. Where t
    is that parameter itself, its name is enough.
    """
    axis = np.flatnonzero(line.directions[0])[0]
    start = line.basepoints[0, axis]
    speed = line.directions[0, axis]
    both_ways = (lambda t: start + t * speed, lambda value: (value - start) / speed)
    for side, quantity in what.items():
        in_units = f"{quantity} ({names[axis]})" if quantity else names[axis]
        if start == 0 and speed == 1:
            ax.set(**{f"{side}label": in_units})
            continue
        ax.set(**{f"{side}label": f"{quantity} (t)" if quantity else "t"})
        if side == "x":
            ax.secondary_xaxis("top", functions=both_ways).set_xlabel(in_units)
        else:
            ax.secondary_yaxis("right", functions=both_ways).set_ylabel(in_units)


def colour_of(degree: int) -> str:
    return f"C{degree % 10}"


def as_morse(sample: Any) -> MorseComplex:
    """Return a complex, reduced if it is not yet. Raise TypeError for anything else."""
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
    """Return the box to show: the given one, or that of the critical values with a margin.

    The few points that enter first are far apart, and their critical values would squeeze all
    others to the edge. So a scale is cut off some way after the last bar of the whole sample.
    """
    if box is not None:
        return check_box(box, len(morse.parameter_names))
    lower, upper = learn_box(np.array([bounds_of(morse.grades)]), morse._legend.has_scale)
    if morse._legend.has_scale:
        top_degree = degrees_to_draw(morse, None)[-1]
        reach = extents_of([morse], top_degree)[0, 1, 0] - lower[0]
        if reach > 0:
            upper[0] = min(upper[0], lower[0] + _REACH_OF_VIEW * reach)
    return np.array([lower, upper + 0.05 * (upper - lower)])


def check_plane(parameters: Any, n_parameters: int) -> list[int]:
    """Check the option `parameters`, and return the two that span the plane of a picture."""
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
    """Make some axes show the box in a plane of two parameters, under their names."""
    lower, upper = box[:, plane]
    left, bottom = lower - margin * (upper - lower)
    right, top = upper + margin * (upper - lower)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=names[plane[0]], ylabel=names[plane[1]])


def points_on(lines: Lines, line: int, times: Floats, plane: list[int]) -> Floats:
    """Return the points of a line at some times, projected to a plane, along a new last axis."""
    return lines.basepoints[line, plane] + times[..., None] * lines.directions[line, plane]
