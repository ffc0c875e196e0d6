"""The persistence diagram of one line."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from skmorse._complexes.cycles import check_one_line
from skmorse._complexes.morse import MorseComplex
from skmorse._support.kernel import Floats, Ints
from skmorse.lines import Lines
from skmorse.plot._common import (
    as_morse,
    axes_or_new,
    colour_of,
    degrees_to_draw,
    label_times,
    name_of_degree,
)

_DOT_SIZE = 14
_SAME_BAR = 1e-6  # of the width of the picture: bars that are nearer are counted as copies
_CHANCE = 0.01  # the share of all bars that a dot must stand for, to get its number
_MOST_COUNTS = 12  # that are written into one picture


def diagram(
    morse: MorseComplex, line: Lines, degree: int | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the persistence diagram of one line: a dot for each bar, at its birth and its death.

    Long bars lie far above the diagonal, and those that never die on a dashed line on top. Equal
    bars, such as those of a crystal, make a larger dot with their number beside it. The axes are in
    t, and a second scale has the first parameter that grows along the line.

    Parameters
    ----------
    morse : MorseComplex
        A reduced sample.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=None
        None draws every degree that the complex has.
    ax : matplotlib Axes, default=None
        None makes a new figure.

    See Also
    --------
    parameter_plane : The bars of many lines, where they lie in the plane.
    explore : A line to drag, with its diagram.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import plot
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> ax = plot.diagram(Rips().reduce(ring), Lines([0, 0.3], [1, 0.1]))
    """
    morse = as_morse(morse)
    line = check_one_line(line, morse._n_parameters)
    degrees = degrees_to_draw(morse, degree)
    diagrams = [bars for (bars,) in morse.diagrams(line, degrees)]
    picture = DiagramPicture(axes_or_new(ax), degrees)
    picture.show(diagrams)
    label_times(picture.ax, {"x": "birth", "y": "death"}, morse.parameter_names, line)
    return picture.ax


class DiagramPicture:
    """A persistence diagram on some axes, which can be drawn again with other bars."""

    def __init__(self, ax: Axes, degrees: list[int]) -> None:
        self.ax = ax
        self.infinity = 1.0  # the height of the dashed line
        self._points = [
            ax.scatter([], [], _DOT_SIZE, colour_of(degree), label=name_of_degree(degree))
            for degree in degrees
        ]
        self._counts: list[Text] = []
        (self._diagonal,) = ax.plot([], [], color="0.5", linewidth=0.8)
        (self._dashes,) = ax.plot([], [], "--", color="0.5", linewidth=0.8, label="never dies")
        ax.set(xlabel="birth (t)", ylabel="death (t)")
        ax.legend(loc="lower right", fontsize="small")

    def show(self, diagrams: list[Floats]) -> None:
        """Replace the bars. There is a diagram for each degree."""
        ends = np.concatenate(diagrams).ravel()
        ends = ends[ends < np.inf] if len(ends) else np.zeros(1)
        width = float(np.ptp(ends))
        if width == 0:
            width = max(1, abs(ends[0]))
        margin = 0.05 * width
        self.infinity = ends.max() + 2 * margin
        while self._counts:
            self._counts.pop().remove()
        for points, bars in zip(self._points, diagrams, strict=True):
            dots = np.minimum(bars, self.infinity)
            steps = np.rint((dots - ends.min()) / (_SAME_BAR * width))
            _, first, copy_of, counts = np.unique(steps, True, True, True, axis=0)
            points.set_offsets(dots)
            points.set_sizes(_DOT_SIZE * (1 + np.log2(counts[copy_of.ravel()])))
            self._write_counts(dots[first], counts, _MOST_COUNTS // len(diagrams))
        limits = (ends.min() - margin, self.infinity + margin)
        self._diagonal.set_data(limits, limits)
        self._dashes.set_data(limits, [self.infinity, self.infinity])
        self.ax.set(xlim=limits, ylim=limits)

    def _write_counts(self, dots: Floats, counts: Ints, n_written: int) -> None:
        """Write their numbers beside the dots that stand for most bars.

        Among thousands of bars a few are equal by chance, and those are passed over.
        """
        for i in np.argsort(-counts, kind="stable")[:n_written]:
            if counts[i] > max(1, _CHANCE * counts.sum()):
                text = f"\N{MULTIPLICATION SIGN}{counts[i]:,}"
                style: dict[str, Any] = {
                    "textcoords": "offset points",
                    "va": "center",
                    "fontsize": "small",
                }
                self._counts.append(self.ax.annotate(text, dots[i], (7, 0), **style))
