"""Bars drawn where they lie in their sample."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from skmorse._complexes.cycles import check_bars, check_one_line, locate_in_listing
from skmorse._complexes.legend import Legend
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._fibers.cycles.layers import Located
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.filtrations._route import Scene
from skmorse.lines._lines import Lines
from skmorse.plot._common import axes_or_new
from skmorse.plot._marks import Mark, bar_label, colour_of_bar, draw_marked, vertices_of
from skmorse.plot._scenes import count_axes, picture_of


def cycles(
    filtration: Filtration | MultiFiltration,
    sample: Any,
    line: Lines,
    degree: int = 1,
    bars: ArrayLike | None = None,
    *,
    positions: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sample with the clusters, loops or voids of some bars of one line.

    A loop is drawn as a line, a cluster by its points or pixels, and a void by its vertices. Points
    that enter after all of those are faint. Types are shown as colours, or in a small molecule as
    letters. The legend has the first few bars, with their ends in the data's own units.

    More than two coordinates are projected to the plane in which the cycles spread most, unless
    ``ax`` has three dimensions. A volume is seen along the axis in which they are thinnest.
    Precomputed distances and graphs are laid out, graphs by their nodes' attribute "pos" if they
    have one.

    Parameters
    ----------
    filtration : Filtration or MultiFiltration
        Such as an estimator's ``filtration``.
    sample : as the filtration takes it
        For a `MultiFiltration`, an array whose row v is the place of the vertex labelled v. A
        filtration of your own is drawn in the same way, unless ``positions`` are given.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=1
        0 for clusters, 1 for loops and 2 for voids.
    bars : list of int, default=None
        Rows of that line's diagram. None is the longest bar, if there is any. In degree 0 it is the
        longest that dies, since one that never does is a whole component.
    positions : array-like of shape (n_vertices, n_axes), default=None
        An embedding to draw on, with a row for each point, node or pixel. A DataFrame or Series
        goes by its index if the points or nodes have labels. For a graph it may also be a dict.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    feature : The bars that count most for one feature.
    critical_cells : Only the cells that start and end a bar.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import plot
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> ax = plot.cycles(Rips(), ring, Lines([0, 0.3], [1, 0.1]))
    """
    degree = check_integer(degree, "degree", 0)
    located, scene, legend = locate(filtration, sample, line, degree)
    line = check_one_line(line, len(legend.names))
    rows = _longest(located.bars, degree) if bars is None else check_bars(bars, len(located.bars))
    found = located.cycles_of(rows) if rows else []
    marks = [
        Mark(
            "edges" if degree == 1 else "vertices",
            cells,
            colour_of_bar(rank),
            bar_label(legend.names, line, located.bars, row),
        )
        for rank, (row, cells) in enumerate(zip(rows, found, strict=True))
    ]

    shown = vertices_of(marks)
    picture = picture_of(sample, scene, legend, positions, located.labels, shown, count_axes(ax))
    faint = faint_vertices(located, rows, shown, degree, len(picture.places))
    ax = axes_or_new(ax)
    draw_marked(ax, picture, faint, marks)
    return ax


def locate(
    filtration: Any, sample: Any, line: Lines, degree: int
) -> tuple[Located, Scene | None, Legend]:
    """Return the bars of one line with their cycles, what to draw, and the names of the axes."""
    if isinstance(filtration, MultiFiltration):
        line = check_one_line(line, filtration._n_parameters)
        return locate_in_listing(filtration._listing, line, degree), None, filtration._legend
    if not isinstance(filtration, Filtration):
        raise TypeError(
            f"filtration must be one such as Rips(), not a {type(filtration).__name__}. A reduced "
            "complex no longer has all cells, so pass the filtration that made it."
        )
    route = route_of(filtration)
    reading, located = route._read_and_locate(sample, line, degree)
    return located, route._scene(sample, reading), reading.legend


def _longest(bars: Floats, degree: int) -> list[int]:
    """Return the row of the longest bar, if any. In degree 0, those that never die come last."""
    lengths = bars[:, 1] - bars[:, 0]
    if degree == 0:
        lengths[np.isinf(lengths)] = 0
    return np.argsort(-lengths, kind="stable")[:1].tolist()


def faint_vertices(
    located: Located, rows: list[int], shown: Ints, degree: int, n_vertices: int
) -> Ints:
    """Return the vertices that have not entered when the last of some cycles is complete.

    That is when it is born, or for a cluster when its last vertex enters. `shown` are the vertices
    of those cycles. Without any, no vertex is faint.
    """
    if not rows or len(shown) == 0:
        return np.empty(0, int)
    if degree == 0:
        last_time = located.times[np.isin(located.labels, shown)].max()
    else:
        last_time = located.bars[rows, 0].max()
    return np.setdiff1d(np.arange(n_vertices), located.labels[located.times <= last_time])
