"""Checks of the arguments of `cycles`, and the cycles of an explicit filtration."""

from typing import Any

import numpy as np

from skmorse._complexes.listing import Listing
from skmorse._fibers.cycles.layers import Layer, Located, with_vertices
from skmorse._fibers.cycles.listed import locate_listed
from skmorse._support.checks import is_integer
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import Lines, check_lines, entry_times


def check_one_line(line: Any, n_parameters: int) -> Lines:
    """Return `line` as checked `Lines`. Raise ValueError unless it has exactly one line."""
    line = check_lines(line, n_parameters)
    if len(line) != 1:
        raise ValueError(f"line must be one line, such as lines[0], not {len(line)}.")
    return line


def check_bars(bars: Any, n_bars: int) -> list[int]:
    """Check the argument `bars`, and return it as a list of rows that count from the start.

    It may be one row of a diagram or several. Negative ones count from the end.
    """
    rows = np.atleast_1d(np.array(bars, object))
    if rows.ndim != 1 or not all(map(is_integer, rows)):
        raise ValueError(f"bars must be a list of row numbers of the diagram, not {bars!r:.80}.")
    for row in rows:
        if not -n_bars <= row < n_bars:
            raise ValueError(
                f"bars has the row {row}, but the diagram of this line has {n_bars} bars in this "
                "degree. The rows are those of reduce(...).diagrams(line, degree)[0]."
            )
    return [int(row) % n_bars for row in rows]


def chosen_cycles(located: Located, bars: Any) -> list[Ints]:
    """Return the cycles of the rows that the argument `bars` names, or of all if it is None."""
    n_bars = len(located.bars)
    rows = list(range(n_bars)) if bars is None else check_bars(bars, n_bars)
    return located.cycles_of(rows) if rows else []


def times_on(line: Lines, grades: Floats) -> Floats:
    """Return the time at which each grade enters one line."""
    return entry_times(grades, line.basepoints[0], line.directions[0])


def locate_in_listing(listing: Listing, line: Lines, degree: int) -> Located:
    """Return the bars of a listed complex along one line, in one degree, with their cycles."""
    times = [times_on(line, grades) for grades in listing.grades[: degree + 2]]
    layers = list(map(Layer, times, listing.simplices, listing.facets))
    return with_vertices(locate_listed(layers, degree), listing.labels, times[0])
