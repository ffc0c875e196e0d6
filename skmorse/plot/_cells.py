"""A bar traced back to the points of the cloud."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from skmorse._clouds.table import Table
from skmorse._complexes.morse import MorseComplex, core_of
from skmorse._support.checks import is_integer
from skmorse._support.kernel import NONE, Floats
from skmorse.lines._lines import Lines, entry_times
from skmorse.plot._common import as_morse, axes_or_new, one_line


def critical_cells(
    morse: MorseComplex,
    points: Any,
    line: Lines,
    degree: int = 1,
    bar: int | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a cloud with the two critical cells that start and end one bar.

    Critical vertices that have not entered when the bar ends are faint.

    Parameters
    ----------
    morse : MorseComplex
    points : array-like or DataFrame of shape (n_points, n_columns)
        The cloud that was reduced, or any embedding of its rows. The first two columns are drawn.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=1
    bar : int, default=None
        A row of that line's diagram. None is the longest bar.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    morse, places = as_morse(morse), _places(points)
    line = one_line(line, morse)
    (bars,), (pairs,) = morse.diagrams(line, degree), morse.critical_pairs(line, degree)
    if len(bars) == 0:
        raise ValueError(f"This line has no bar in degree {degree}.")
    bar = int((bars[:, 1] - bars[:, 0]).argmax()) if bar is None else bar
    if not is_integer(bar) or not -len(bars) <= bar < len(bars):
        raise ValueError(f"bar must be a row of a diagram with {len(bars)} bars, not {bar!r}.")
    rows = np.concatenate([cells.vertices.ravel() for cells in core_of(morse).chains.cells])
    if len(rows) == 0 or rows.min() < 0 or rows.max() >= len(places):
        raise ValueError(
            f"The cells of this complex are not made of the {len(places)} rows of points."
        )

    vertices, is_late = core_of(morse).chains.cells[0], np.zeros(len(places), bool)
    times = entry_times(vertices.grades, line.basepoints[0], line.directions[0])
    is_late[vertices.vertices[:, 0]] = (times > bars[bar, 1]) | (times == np.inf)
    ax = axes_or_new(ax)
    ax.scatter(places[is_late, 0], places[is_late, 1], s=8, color="0.82")
    ax.scatter(places[~is_late, 0], places[~is_late, 1], s=8, color="0.3")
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
    ax.set_aspect("equal", "datalim")
    ax.legend(loc="lower right", fontsize="small")
    return ax


def _places(points: Any) -> Floats:
    table = Table(points, "points")
    columns = table.numbers(list(range(min(table.n_columns, 2))))
    return np.pad(columns, ((0, 0), (0, 2 - columns.shape[1])))
