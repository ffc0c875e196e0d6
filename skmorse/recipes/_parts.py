"""Variants of public classes that the recipes need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._estimators.fibered import FeatureAxes, Fibered
from skmorse._estimators.quantiles import USUAL_QUANTILES, quantile_names
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import Summary
from skmorse._reading.images.layouts import likely_channel_axis
from skmorse._reading.images.pixels import Form
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.checks import check_integer
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import public
from skmorse._vectors.quantiles import QUANTITIES, Quantiles
from skmorse._vectors.statistics import STATISTICS, Statistics
from skmorse.filtrations import Cubical, Filtration
from skmorse.filtrations._built_in import Functions
from skmorse.functions import Smoothed
from skmorse.functions._images import Orders
from skmorse.lines._lines import time_spans

_LEVELS = np.array(USUAL_QUANTILES, np.float64)


@public("skmorse.recipes", hidden=True)
class StatisticsAndQuantiles(Fibered):
    """The features of `FiberedStatistics` and of `FiberedQuantiles`, from one pass.

    Parameters
    ----------
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}
    """

    _is_of_one_kind = False

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        quantiles = [f"{name}_{level}" for name in QUANTITIES for level in quantile_names(_LEVELS)]
        return {"line": n_lines, "statistic": [*STATISTICS, *quantiles]}

    def _summary(self) -> Summary:
        return _Both(time_spans(self.lines_, self.box_))


@dataclass(frozen=True)
class _Both:
    spans: Floats

    @property
    def horizons(self) -> Floats:
        return self.spans[:, 1]

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Floats:
        statistics = Statistics(self.spans)(barcodes, lines)
        quantiles = Quantiles(self.spans, _LEVELS)(barcodes, lines)
        return np.hstack([statistics, quantiles.reshape(len(statistics), -1)])

    def backward(self, barcodes: Barcodes, lines: Ints, gradient: Floats) -> Floats:
        """Return the gradient of the bars, by which `plot.feature` finds the bar of a quantile."""
        of_statistics = np.ascontiguousarray(gradient[:, : len(STATISTICS)])
        of_quantiles = gradient[:, len(STATISTICS) :]
        of_bars = Statistics(self.spans).backward(barcodes, lines, of_statistics)
        return of_bars + Quantiles(self.spans, _LEVELS).backward(barcodes, lines, of_quantiles)


@public("skmorse.recipes", hidden=True)
class BettiCurves(Fibered):
    """The number of living bars at the upper ends of equal parts of each line's span.

    On slices that is like `BettiSurface`, but its lines can be chosen.

    Parameters
    ----------
    resolution : int, default=10
        The number of parts.
    {filtration}
    {lines}
    {box}
    {shared parameters}
    {on_error}
    """

    _time_axis = "t"

    def __init__(
        self,
        resolution: int = 10,
        *,
        filtration: Filtration | None = None,
        lines: Any = None,
        box: ArrayLike | None = None,
        keep_complexes: bool = True,
        homology_dimensions: int | Sequence[int] = (0, 1),
        field: int = 2,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: bool | int = False,
        on_error: str = "raise",
    ) -> None:
        super().__init__(
            filtration,
            lines=lines,
            box=box,
            keep_complexes=keep_complexes,
            homology_dimensions=homology_dimensions,
            field=field,
            n_jobs=n_jobs,
            memory=memory,
            verbose=verbose,
            on_error=on_error,
        )
        self.resolution = resolution

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        return {"line": n_lines, "t": check_integer(self.resolution, "resolution")}

    def _marks(self) -> dict[str, Floats]:
        start, end = time_spans(self.lines_, self.box_).T
        return {"t": np.linspace(start, end, self.resolution + 1, axis=1)[:, 1:]}

    def _summary(self) -> Summary:
        return partial(_count_living, self._marks()["t"])


def _count_living(times: Floats, barcodes: Barcodes, lines: Ints) -> Ints:
    """Return [fiber, time], where `times` has a row for each line."""
    fibers = sample_of_rows(barcodes.first)
    counts = np.empty((barcodes.n_fibers, times.shape[1]), np.int64)
    line_of_bar = lines[fibers % len(lines)]
    births, deaths = barcodes.bars.T
    for i, of_lines in enumerate(times.T):
        time = of_lines[line_of_bar]
        is_alive = (births <= time) & (time < deaths)
        counts[:, i] = np.bincount(fibers[is_alive], minlength=len(counts))
    return counts


@public("skmorse.recipes", hidden=True)
class SmoothedInPlane(Smoothed):
    """A `Smoothed` whose two orders are of the last two axes, so that it fits volumes too."""

    def _check_shape(self, shape: tuple[int, ...], name: str) -> None:
        super()._check_shape(shape[-2:], name)

    def _terms(self, n_axes: int) -> list[Orders]:
        return [(0,) * (n_axes - 2) + self._orders]


@public("skmorse.recipes", hidden=True)
class CheckedCubical(Cubical):
    """A `Cubical` that refuses samples which its recipe is not for, in the recipe's own terms."""

    def __init__(
        self,
        functions: Functions = None,
        *,
        channel_axis: int | None = None,
        n_channels: int = 1,
        is_series: bool = False,
    ) -> None:
        super().__init__(functions, channel_axis=channel_axis)
        self.n_channels = n_channels
        self.is_series = is_series

    def _check_form(self, form: Form, name: str) -> None:
        opening = f"{name} has pixels of shape {form.shape}"
        if form.n_channels != self.n_channels:
            raise ValueError(
                f"{name} has {form.n_channels} channels on its axis {form.channel_axis}, but "
                f"n_channels is {self.n_channels}. Check n_channels and channel_axis."
            )
        if self.is_series and len(form.shape) > 1:
            raise ValueError(
                f"{opening}, and this recipe is for series. If one axis has channels, pass "
                "n_channels and channel_axis. For images, take recipes.images()."
            )
        if not self.is_series and len(form.shape) == 1:
            raise ValueError(
                f"{opening}, and this recipe is for images. If they are flattened, reshape them, "
                "as in X.reshape(-1, 8, 8). For series, take recipes.series()."
            )
        if form.channel_axis is None and len(form.shape) == 3:
            axis = likely_channel_axis(form)
            if axis is not None:
                doubt(
                    "channel_axis",
                    f"{opening}, and is read as a volume. If it has colours or other channels, "
                    f"pass n_channels={form.shape[axis]} and channel_axis={axis} to the recipe.",
                )
        super()._check_form(form, name)
