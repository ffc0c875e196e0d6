"""The recipes for series and images."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sklearn.base import clone

from skmorse._estimators.statistics import FiberedStatistics
from skmorse._support.checks import check_integer
from skmorse.functions import Column, Height, Smoothed
from skmorse.lines import LineGrid, ParallelLines
from skmorse.plain import RawValues
from skmorse.recipes._common import Views, all_ways, both_ways, joined
from skmorse.recipes._parts import CheckedCubical, SmoothedInPlane, StatisticsAndQuantiles
from skmorse.recipes._view import View

Ways = Callable[..., list[tuple[str, Any]]]


class _Channels:
    """Makes the same filtrations for each channel of a sample."""

    def __init__(self, n_channels: int | None, channel_axis: int, is_series: bool) -> None:
        self._count = 1 if n_channels is None else check_integer(n_channels, "n_channels")
        self._cubical = partial(
            CheckedCubical,
            channel_axis=None if n_channels is None else channel_axis,
            n_channels=self._count,
            is_series=is_series,
        )

    def filtrations(self, ways: Ways, *functions: Any) -> list[tuple[str, Any]]:
        """Return those of some functions in several directions, on each channel in turn."""
        if self._count == 1:
            return ways(self._cubical, *functions)
        by_channel = {}
        for channel in range(self._count):
            own = [_on_channel(function, channel) for function in functions]
            by_channel[f"channel{channel}"] = ways(self._cubical, *own)
        return joined(by_channel)

    def raw_values(self) -> RawValues:
        return RawValues(self._cubical([Column(i) for i in range(self._count)]))


def _on_channel(function: Any, channel: int) -> Any:
    if isinstance(function, Smoothed):
        return clone(function).set_params(channel=channel)
    return Column(channel) if isinstance(function, Column) else function


def series(*, n_channels: int | None = None, channel_axis: int = -1) -> Views:
    """Return the views of time series, which may differ in length.

    The topological ones are `FiberedStatistics` of the dips and peaks of a signal. The *slope* and
    the *bend* are the first and second derivative. They are taken at three widths of `Smoothed`:
    *fine* is a step or two, *medium* 1/40 of the length, and *coarse* 1/12.

    - ``value``: the values, with the time as a second parameter.
    - ``fine_slope``, ``fine_bend``, and the same for ``medium`` and ``coarse``: with the time.
    - ``fine_shape``, ``medium_shape``, ``coarse_shape``: the slope and the bend, each with the
      value as a second parameter. These do not depend on when something happens.
    - ``raw``, the plain view: `RawValues`.

    Parameters
    ----------
    n_channels : int, default=None
        The number of channels, each of which is looked at by itself. None is a sample of one axis.
    channel_axis : int, default=-1
        The axis of a sample that has its channels, if ``n_channels`` is given.

    See Also
    --------
    images : For samples of two or three axes.
    skmorse.FiberedClassifier : The model that takes these views.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedClassifier, recipes
    >>> phases = np.random.default_rng(0).uniform(0, 7, (12, 1))
    >>> waves = np.sin(phases + np.outer([0.2, 0.3] * 6, np.arange(80)))
    >>> model = FiberedClassifier(recipes.series()).fit(waves[:10], ["slow", "quick"] * 5)
    >>> model.predict(waves[10:]).tolist()
    ['slow', 'quick']
    """
    channels = _Channels(n_channels, channel_axis, is_series=True)
    value = Column(0)
    time = Height([1])

    def view(filtrations: list[tuple[str, Any]], lines: LineGrid) -> View:
        return View(FiberedStatistics(homology_dimensions=0), filtrations, lines=lines)

    views: Views = [("value", view(channels.filtrations(all_ways, value, time), LineGrid(3, 6)))]
    for width, derivatives in {
        "fine": {"slope": Smoothed(1, (1,)), "bend": Smoothed(2, (2,))},
        "medium": _relative_derivatives(1 / 40),
        "coarse": _relative_derivatives(1 / 12),
    }.items():
        with_value = {}
        for name, derivative in derivatives.items():
            with_time = channels.filtrations(all_ways, derivative, time)
            views.append((f"{width}_{name}", view(with_time, LineGrid(3, 6))))
            with_value[name] = channels.filtrations(all_ways, derivative, value)
        views.append((f"{width}_shape", view(joined(with_value), LineGrid(1, 6))))
    return [*views, ("raw", channels.raw_values())]


def _relative_derivatives(share: float) -> dict[str, Smoothed]:
    return {
        "slope": Smoothed(share, (1,), relative=True),
        "bend": Smoothed(share, (2,), relative=True),
    }


def images(*, n_channels: int | None = None, channel_axis: int = -1) -> Views:
    """Return the views of images or volumes, which may differ in size and have masks.

    The topological ones are `FiberedStatistics` and `FiberedQuantiles` of the dark and bright spots
    and rings under a filter. The filters are one or two pixels wide, so shrink an image whose
    details are much larger.

    - ``value``, and ``smooth`` at a sigma of 2.
    - ``fine_laplacian`` and ``coarse_laplacian``, at 1 and 2, which show spots and ridges.
    - ``edges``: the magnitude of the gradient.
    - ``slopes`` and ``bends``: the first and second derivatives along the last two axes.
    - ``value_laplacian``: those two functions as two parameters, on 10 lines.
    - ``raw``, the plain view: `RawValues`.

    Parameters
    ----------
    n_channels : int, default=None
        The number of channels, each of which is looked at by itself: 3 for a colour image. None is
        a grey image, without an axis for channels.
    channel_axis : int, default=-1
        The axis of a sample that has its channels, if ``n_channels`` is given.

    See Also
    --------
    series : For samples of one axis.
    skmorse.FiberedClassifier : The model that takes these views.

    Examples
    --------
    >>> from sklearn.datasets import load_digits
    >>> from skmorse import FiberedClassifier, recipes
    >>> digits = load_digits(n_class=3)
    >>> model = FiberedClassifier(recipes.images()).fit(digits.images[:60], digits.target[:60])
    >>> model.predict(digits.images[60:66]).tolist() == digits.target[60:66].tolist()
    True
    """
    channels = _Channels(n_channels, channel_axis, is_series=False)

    def view(filtrations: list[tuple[str, Any]], n_lines: int = 1) -> View:
        return View(StatisticsAndQuantiles(), filtrations, lines=ParallelLines(n_lines))

    def of(*functions: Any) -> list[tuple[str, Any]]:
        return channels.filtrations(both_ways, *functions)

    def of_derivatives(**all_orders: tuple[int, int]) -> list[tuple[str, Any]]:
        return joined({name: of(SmoothedInPlane(1, x)) for name, x in all_orders.items()})

    return [
        ("value", view(of(Column(0)))),
        ("smooth", view(of(Smoothed(2)))),
        ("fine_laplacian", view(of(Smoothed(1, "laplacian")))),
        ("coarse_laplacian", view(of(Smoothed(2, "laplacian")))),
        ("edges", view(of(Smoothed(1, "magnitude")))),
        ("slopes", view(of_derivatives(x=(0, 1), y=(1, 0)))),
        ("bends", view(of_derivatives(xx=(0, 2), xy=(1, 1), yy=(2, 0)))),
        ("value_laplacian", view(of(Column(0), Smoothed(1, "laplacian")), n_lines=10)),
        ("raw", channels.raw_values()),
    ]
