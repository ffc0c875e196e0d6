"""The paper's interactive step: a line to drag, and its diagram."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseButton
from matplotlib.collections import LineCollection
from matplotlib.widgets import Slider
from mpl_toolkits.axes_grid1 import make_axes_locatable
from numpy.typing import ArrayLike

from skmorse._complexes.morse import MorseComplex
from skmorse._support.checks import check_degree
from skmorse._support.kernel import Floats
from skmorse.lines import Lines
from skmorse.plot._common import as_morse, axes_or_new, colour_of, degrees_to_draw, view_of
from skmorse.plot._fiber import DiagramPicture
from skmorse.plot._plane import bar_segments, parameter_plane

_GRIP = 12  # pixels
_MAX_BARS = 10
_MAX_SLOPE = 3.0


def explore(
    morse: MorseComplex,
    degree: int | None = None,
    *,
    box: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the parameter plane with a line to drag, and beside it that line's diagram.

    Drag a handle to turn the line, or anywhere else to move it. The handles are at ``t = 0`` and
    ``t = 1``. Each parameter beyond the second has two sliders: its value at ``t = 0``, and its
    slope in units of the box, where 0 is a slice. It needs an interactive backend, such as a window
    after ``pyplot.show()``, or ``%matplotlib widget`` in a notebook.

    Parameters
    ----------
    morse : MorseComplex
        It must have two parameters or more.
    degree : int, default=None
        None shows every degree in the diagram, and the highest along the line.
    box : array-like of shape (2, n_parameters), default=None
        What to show. None is as in `betti_numbers`.
    ax : matplotlib Axes, default=None
        The parameter plane. It gives up room for the diagram and the sliders.

    See Also
    --------
    parameter_plane : The same plane, with fixed lines.
    diagram : The diagram of one line.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import plot
    >>> from skmorse.filtrations import Rips
    >>> ring = np.random.default_rng(0).normal(size=(120, 2))
    >>> ring /= np.linalg.norm(ring, axis=1, keepdims=True) ** 0.8
    >>> ax = plot.explore(Rips().reduce(ring))
    """
    morse = as_morse(morse)
    degrees = [check_degree(d, morse.max_degree) for d in degrees_to_draw(morse, degree)]
    view = view_of(morse, box)
    n_further_parameters = view.shape[1] - 2
    size = (10, 4.5 + 0.6 * n_further_parameters)
    ax = axes_or_new(ax, size, layout=None)  # a layout would be done again at each move
    parameter_plane(morse, box=view, ax=ax)
    explorer = _Explorer(morse, degrees, view, ax)
    # A canvas holds methods only weakly; these functions keep the explorer alive with its figure.
    ax.figure.canvas.mpl_connect("button_press_event", lambda event: explorer.grab(event))
    ax.figure.canvas.mpl_connect("motion_notify_event", lambda event: explorer.drag(event))
    ax.figure.canvas.mpl_connect("button_release_event", lambda event: explorer.release())
    return ax


class _Explorer:
    """The line in the plane, its handles and sliders, and the diagram that follows them."""

    def __init__(self, morse: MorseComplex, degrees: list[int], view: Floats, ax: Axes) -> None:
        self._morse = morse
        self._degrees = degrees
        self._view = view
        self._ax = ax
        self._widths = view[1] - view[0]
        self._handles = view[0, :2] + np.array([[0.1, 0.2], [0.6, 0.7]]) * self._widths[:2]
        self._held: list[int] = []  # the handles that move with the pointer
        self._grip = np.zeros((2, 2))  # from the pointer to the handles, when it was pressed

        (self._line,) = ax.plot([], [], color="k", linewidth=0.8)
        (self._marks,) = ax.plot(
            [], [], "o", color="k", markerfacecolor="w", markersize=9, zorder=5
        )
        self._bars = LineCollection([], colors=colour_of(degrees[-1]), linewidths=2)
        ax.add_collection(self._bars, autolim=False)
        divider = make_axes_locatable(ax)
        self._diagram = DiagramPicture(divider.append_axes("right", "90%", pad=0.8), degrees)
        self._sliders: list[Slider] = []
        for parameter in range(2, len(self._widths)):
            low, high = view[:, parameter]
            self._add_slider(divider, morse.parameter_names[parameter], low, high, start=high)
            self._add_slider(divider, "its slope", 0, _MAX_SLOPE, start=0)
        self._update()

    def _add_slider(self, divider: Any, label: str, low: float, high: float, start: float) -> None:
        gap = 0.08 if self._sliders else 0.55  # the first clears the label of the axis
        room = divider.append_axes("bottom", 0.18, pad=gap)
        slider = Slider(room, label, low, high, valinit=start, valfmt="%.3g")
        slider.on_changed(lambda _: self._update())
        self._sliders.append(slider)

    def grab(self, event: Any) -> None:
        is_zooming = self._ax.figure.canvas.widgetlock.locked()
        if event.inaxes is self._ax and event.button == MouseButton.LEFT and not is_zooming:
            on_screen = self._ax.transData.transform(self._handles)
            gaps = np.linalg.norm(on_screen - (event.x, event.y), axis=1)
            self._held = [int(gaps.argmin())] if gaps.min() <= _GRIP else [0, 1]
            self._grip = self._handles - (event.xdata, event.ydata)

    def drag(self, event: Any) -> None:
        if not self._held or event.inaxes is not self._ax:
            return
        handles = self._handles.copy()
        pointer = np.array([event.xdata, event.ydata])
        handles[self._held] = pointer + self._grip[self._held]
        if self._held == [0]:  # a line cannot fall, so a handle stops level with the other
            handles[0] = handles.min(axis=0)
        else:
            handles[1] = handles.max(axis=0)
        if (handles[0] != handles[1]).any():
            self._handles = handles
            self._update()

    def release(self) -> None:
        self._held = []

    def _update(self) -> None:
        values, slopes = np.reshape([slider.val for slider in self._sliders], (-1, 2)).T
        start = self._handles[0]
        step = self._handles[1] - start
        pace = (step / self._widths[:2]).max()  # in widths of the box for each unit of t
        basepoint = np.append(start, values)
        direction = np.append(step, slopes * pace * self._widths[2:])
        line = Lines(basepoint, direction)
        diagrams = [bars for (bars,) in self._morse.diagrams(line, self._degrees)]

        self._marks.set_data(*self._handles.T)
        far_ends = start + np.outer([-3 / pace, 3 / pace], step)
        self._line.set_data(*far_ends.T)
        in_plane = Lines(start, step)
        self._bars.set_segments(
            bar_segments(in_plane, 0, diagrams[-1], self._view[:, :2], [0, 1], _MAX_BARS)
        )
        self._diagram.show(diagrams)
        self._ax.figure.canvas.draw_idle()
