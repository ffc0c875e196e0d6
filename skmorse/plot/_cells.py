"""A bar traced back to the points, pixels or nodes of its sample."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from skmorse._complexes.cycles import check_one_line
from skmorse._complexes.morse import MorseComplex
from skmorse._support.checks import is_integer
from skmorse._support.kernel import NONE
from skmorse.lines._lines import Lines, entry_times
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

    In a cloud or a graph, critical vertices that have not entered when the bar ends are faint. A
    volume is seen along its first axis, and a graph is laid out by its nodes' attribute "pos", if
    they have one.

    Parameters
    ----------
    morse : MorseComplex
    points : cloud, image or graph
        The sample that was reduced. For a cloud or a graph it may be any embedding of the rows or
        nodes instead. Of a table, the first two columns are drawn.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=1
    bar : int, default=None
        A row of that line's diagram. None is the longest bar.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    morse = as_morse(morse)
    line = check_one_line(line, morse._n_parameters)
    (bars,), (pairs,) = morse.diagrams(line, degree), morse.critical_pairs(line, degree)
    if len(bars) == 0:
        raise ValueError(f"This line has no bar in degree {degree}.")
    bar = int((bars[:, 1] - bars[:, 0]).argmax()) if bar is None else bar
    if not is_integer(bar) or not -len(bars) <= bar < len(bars):
        raise ValueError(f"bar must be a row of a diagram with {len(bars)} bars, not {bar!r}.")
    cells = morse._core.chains.cells
    times = entry_times(cells[0].grades, line.basepoints[0], line.directions[0])
    late = cells[0].vertices[(times > bars[bar, 1]) | (times == np.inf)].ravel()
    picture = sample_picture(points, morse._legend)
    rows = np.concatenate([part.vertices.ravel() for part in cells])
    if len(rows) == 0 or rows.min() < 0 or rows.max() >= len(picture.places):
        raise ValueError(
            f"The cells of this complex are not made of the {len(picture.places)} rows of points."
        )

    ax, places = axes_or_new(ax), picture.places
    picture.draw(ax, late)
    events = zip(("birth", "death"), pairs[bar], bars[bar], ("C2", "C3"), (4, 3), strict=True)
    for event, cell, time, colour, layer in events:
        if cell != NONE:
            corners = places[list(morse.cells[cell])]
            style: dict[str, Any] = {"color": colour, "zorder": layer}
            ax.add_collection(PolyCollection(list(combinations(corners, 3)), alpha=0.2, **style))
            ax.add_collection(LineCollection(list(combinations(corners, 2)), linewidths=2, **style))
            ax.scatter(
                corners[:, 0], corners[:, 1], s=30, label=f"{event} at t = {time:.3g}", **style
            )
    legend_beside(ax)
    return ax
