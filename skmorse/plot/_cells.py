"""A bar traced back to the points, pixels or nodes of its sample."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from skmorse._complexes.cycles import check_one_line, times_on
from skmorse._complexes.morse import MorseComplex
from skmorse._support.checks import is_integer
from skmorse._support.kernel import NONE, Floats
from skmorse.lines._lines import Lines
from skmorse.lines._words import point_text
from skmorse.plot._common import as_morse, axes_or_new, legend_beside
from skmorse.plot._samples import sample_picture


def critical_cells(
    morse: MorseComplex,
    points: Any,
    line: Lines,
    degree: int = 1,
    bar: int | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sample with the two critical cells that start and end one bar.

    Those are the vertex, edge or triangle whose entry gives birth to the bar, and the one that ends
    it. In a cloud or a graph, critical vertices that have not entered when the bar ends are faint.
    A volume is seen along its first axis, and a graph is laid out by its nodes' attribute "pos", if
    they have one.

    Parameters
    ----------
    morse : MorseComplex
        A reduced sample.
    points : cloud, image or graph
        The sample that was reduced. For a cloud or a graph it may be any embedding of the rows or
        nodes instead, in their order: a complex has no labels. Of a table, the first two columns
        are drawn.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=1
        0 for a cluster, 1 for a loop and 2 for a void.
    bar : int, default=None
        A row of that line's diagram. None is the longest bar.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    cycles : The whole cluster, loop or void of a bar.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import plot
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> ax = plot.critical_cells(Rips().reduce(ring), ring, Lines([0, 0.3], [1, 0.1]))
    """
    morse = as_morse(morse)
    line = check_one_line(line, morse._n_parameters)
    (bars,) = morse.diagrams(line, degree)
    (pairs,) = morse.critical_pairs(line, degree)
    bar = _check_bar(bar, bars, degree)
    birth, death = bars[bar]
    birth_cell, death_cell = pairs[bar]

    cells = morse._core.chains.cells
    times = times_on(line, cells[0].grades)
    late = cells[0].vertices[(times > death) | (times == np.inf)].ravel()
    picture = sample_picture(points, morse._legend)
    places = picture.places
    vertices = np.concatenate([part.vertices.ravel() for part in cells])
    if len(vertices) == 0 or vertices.min() < 0 or vertices.max() >= len(places):
        raise ValueError(
            f"The cells of this complex are not made of the {len(places)} rows of points."
        )

    ax = axes_or_new(ax)
    picture.draw(ax, late)
    along = morse.parameter_names, line.basepoints[0], line.directions[0]
    corners = places[list(morse.cells[birth_cell])]
    _draw_cell(ax, corners, f"birth at {point_text(*along, birth)}", color="C2", zorder=4)
    if death_cell != NONE:
        corners = places[list(morse.cells[death_cell])]
        _draw_cell(ax, corners, f"death at {point_text(*along, death)}", color="C3", zorder=3)
    legend_beside(ax, 1)
    return ax


def _check_bar(bar: int | None, bars: Floats, degree: int) -> int:
    if len(bars) == 0:
        raise ValueError(f"This line has no bar in degree {degree}.")
    if bar is None:
        return int((bars[:, 1] - bars[:, 0]).argmax())
    if not is_integer(bar) or not -len(bars) <= bar < len(bars):
        raise ValueError(f"bar must be a row of a diagram with {len(bars)} bars, not {bar!r}.")
    return bar


def _draw_cell(ax: Axes, corners: Floats, label: str, **style: Any) -> None:
    triangles = list(combinations(corners, 3))
    edges = list(combinations(corners, 2))
    ax.add_collection(PolyCollection(triangles, alpha=0.2, **style))
    ax.add_collection(LineCollection(edges, linewidths=2, **style))
    ax.scatter(corners[:, 0], corners[:, 1], s=30, label=label, **style)
