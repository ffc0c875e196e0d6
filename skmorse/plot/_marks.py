"""Cycles and other cells, drawn in colour over the picture of their sample."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import Lines
from skmorse.lines._words import stretch_text
from skmorse.plot._common import legend_beside
from skmorse.plot._samples import Picture, add_segments, dot_size

_COLOURS = ("C3", "C0", "C2", "C1", "C4", "C9", "C6", "C8", "C5")  # all but grey, red first
_ROWS_IN_LEGEND = 6
_SHORT_LABEL = 32  # characters, of which two fit side by side
_LEAST_AREA = 60  # of all dots of a mark, so that a cluster of one point can be found
_TINY = 0.04  # of a large sample's width: so small a mark gets a ring, or nobody would find it
_LARGE_SAMPLE = 1000  # vertices


class Mark(NamedTuple):
    """What is drawn for one bar."""

    shape: Literal["edges", "vertices", "stars"]
    cells: Ints  # [cell, vertex]
    colour: str
    label: str


def colour_of_bar(rank: int) -> str:
    return _COLOURS[rank % len(_COLOURS)]


def bar_label(names: Sequence[str], line: Lines, bars: Floats, row: int) -> str:
    """Return "bar 3: scale 0.2 to 1.4", with the ends of that bar in the data's units."""
    return f"bar {row}: {stretch_text(names, line.basepoints[0], line.directions[0], bars[row])}"


def vertices_of(marks: list[Mark]) -> Ints:
    return np.unique(np.concatenate([np.empty(0, int), *(mark.cells.ravel() for mark in marks)]))


def draw_marked(ax: Axes, picture: Picture, faint: Ints, marks: list[Mark]) -> None:
    """Draw a sample in which some vertices are faint, the marks, and their legend."""
    n_images = len(ax.images)
    picture.draw(ax, faint)
    is_on_image = len(ax.images) > n_images
    places = picture.places

    n_columns = 2 if all(len(mark.label) <= _SHORT_LABEL for mark in marks) else 1
    n_listed = n_columns * _ROWS_IN_LEGEND
    marks = marks[:n_listed] + [mark._replace(label="") for mark in marks[n_listed:]]
    if is_on_image:
        _colour_pixels(ax, places, [mark for mark in marks if mark.shape == "vertices"])
    for mark in marks:
        if mark.shape == "edges":
            _draw_loop(ax, places, mark, has_halo=is_on_image)
        elif mark.shape == "stars":
            _draw_stars(ax, places, mark)
        elif is_on_image:  # a legend has no sign for an image
            ax.scatter([], [], marker="s", color=mark.colour, label=mark.label)
        else:
            _draw_vertices(ax, places, mark, picture.ring_size)
        if mark.shape != "stars" and len(places) > _LARGE_SAMPLE:
            _circle_if_tiny(ax, places, mark)
    if places.shape[1] == 3:
        _frame_in_space(ax, places)
    if marks:
        legend_beside(ax, n_columns)


def _layer_of(mark: Mark) -> float:
    """Return the height at which to draw a mark. Clusters are nested, so small ones go on top."""
    return 3 + 1 / max(len(mark.cells), 1)


def _draw_loop(ax: Axes, places: Floats, mark: Mark, has_halo: bool) -> None:
    segments = places[mark.cells]
    style = {"color": mark.colour, "label": mark.label, "zorder": _layer_of(mark)}
    add_segments(ax, segments, linewidths=2, capstyle="round", **style)
    if has_halo:
        add_segments(ax, segments, linewidths=3.2, capstyle="round", color="w", zorder=2)


def _draw_stars(ax: Any, places: Floats, mark: Mark) -> None:
    style = {"color": mark.colour, "edgecolors": "w", "label": mark.label, "zorder": 7}
    ax.scatter(*places[mark.cells.ravel()].T, s=220, marker="*", linewidths=0.5, **style)


def _draw_vertices(ax: Any, places: Floats, mark: Mark, ring_size: float) -> None:
    """Colour the vertices of a mark. Those with types get a ring, which leaves the type in view."""
    own = places[np.unique(mark.cells)]
    style = {"label": mark.label, "zorder": _layer_of(mark)}
    if ring_size == 0:
        size = max(2 * dot_size(len(own)), _LEAST_AREA / len(own))
        ax.scatter(*own.T, s=size, color=mark.colour, **style)
        return
    size = max(ring_size, 2 * _LEAST_AREA / len(own))
    width = min(2, np.sqrt(size) / 6)
    ax.scatter(*own.T, s=size, facecolors="none", edgecolors=mark.colour, linewidths=width, **style)


def _colour_pixels(ax: Axes, places: Floats, marks: list[Mark]) -> None:
    if not marks:
        return
    colours = np.zeros((*ax.images[-1].get_size(), 4))
    for mark in sorted(marks, key=_layer_of):
        columns, rows = places[mark.cells.ravel()].astype(int).T
        colours[rows, columns] = to_rgba(mark.colour, 0.6)
    ax.imshow(colours, interpolation="nearest")


def _circle_if_tiny(ax: Any, places: Floats, mark: Mark) -> None:
    own = places[mark.cells.ravel()]
    widths = np.nanmax(places, axis=0) - np.nanmin(places, axis=0)
    if (np.ptp(own, axis=0) <= _TINY * widths).all():
        style = {"facecolors": "none", "edgecolors": mark.colour, "linewidths": 2, "zorder": 4}
        ax.scatter(*own.mean(axis=0), s=450, **style)


def _frame_in_space(ax: Any, places: Floats) -> None:
    ax.computed_zorder = False  # or the sample's grey points would cover the coloured ones
    if len(places):
        centre = (places.min(axis=0) + places.max(axis=0)) / 2
        radius = 0.5 * np.ptp(places, axis=0).max() or 1
        x, y, z = np.column_stack([centre - radius, centre + radius])
        ax.set(xlim=x, ylim=y, zlim=z, box_aspect=(1, 1, 1))
