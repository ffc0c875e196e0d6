"""The persistence diagram of one line."""

import numpy as np
from matplotlib.axes import Axes

from skmorse._complexes.cycles import check_one_line
from skmorse._complexes.morse import MorseComplex
from skmorse._support.kernel import Floats
from skmorse.lines import Lines
from skmorse.plot._common import as_morse, axes_or_new, colour_of, degrees_to_draw


def diagram(
    morse: MorseComplex, line: Lines, degree: int | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the persistence diagram of one line. Bars that never die lie on a dashed line on top.

    Parameters
    ----------
    morse : MorseComplex
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=None
        None draws every degree that the complex has.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    morse = as_morse(morse)
    line = check_one_line(line, morse._n_parameters)
    degrees = degrees_to_draw(morse, degree)
    diagrams = [bars for (bars,) in morse.diagrams(line, degrees)]
    picture = DiagramPicture(axes_or_new(ax), degrees)
    picture.show(diagrams)
    return picture.ax


class DiagramPicture:
    """The artists of a diagram, which can be given other bars."""

    def __init__(self, ax: Axes, degrees: list[int]) -> None:
        self.ax = ax
        self._points = [ax.scatter([], [], 14, colour_of(d), label=f"$H_{d}$") for d in degrees]
        (self._diagonal,) = ax.plot([], [], color="0.5", linewidth=0.8)
        (self._infinity,) = ax.plot([], [], "--", color="0.5", linewidth=0.8, label=r"$\infty$")
        ax.set(xlabel="birth", ylabel="death")
        ax.legend(loc="lower right", fontsize="small")

    def show(self, diagrams: list[Floats]) -> None:
        ends = np.concatenate(diagrams).ravel()
        ends = ends[ends < np.inf] if len(ends) else np.zeros(1)
        width = float(np.ptp(ends))
        if width == 0:
            width = max(1, abs(ends[0]))
        margin = 0.05 * width
        infinity = ends.max() + 2 * margin  # the height of the dashed line
        for points, bars in zip(self._points, diagrams, strict=True):
            points.set_offsets(np.minimum(bars, infinity))
        limits = (ends.min() - margin, infinity + margin)
        self._diagonal.set_data(limits, limits)
        self._infinity.set_data(limits, [infinity, infinity])
        self.ax.set(xlim=limits, ylim=limits)
