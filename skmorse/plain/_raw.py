"""The pixels themselves."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse.filtrations import Cubical
from skmorse.filtrations._cubical import Image
from skmorse.plain._base import OfReading, Plain

Shape = tuple[int, ...]


@public("skmorse.plain")
class RawValues(Plain):
    """The values of each series, image or volume, as one row.

    Samples that differ in shape, or have very many pixels, are resampled to one shape: by means
    where they shrink, and linearly where they grow. A pixel that is left out gets the mean of its
    sample's others. A row runs over (each axis, channel), with names such as ``at3_7_channel0``.

    Parameters
    ----------
    filtration : Cubical, default=None
        It says where the channels are. The channels that its functions read are taken, as they are:
        without filters, and not negated. None is ``Cubical()``.
    max_pixels : int, default=4096
        The most pixels of the one shape.
    {plain parameters}
    {on_error}

    Attributes
    ----------
    shape_ : tuple of int
        The one shape, less the channels. It has the training samples' median length on each axis,
        or is shrunk from that.

    See Also
    --------
    skmorse.recipes.images, skmorse.recipes.series : Topological views to put beside it.

    Examples
    --------
    >>> from skmorse.plain import RawValues
    >>> RawValues().fit_transform([[0, 1, 2], [3, 5, 4], [0, 2, 4, 6, 8, 8]]).tolist()
    [[0.0, 1.0, 2.0], [3.0, 5.0, 4.0], [1.0, 5.0, 8.0]]
    """

    _is_of_one_kind = True
    _filtration_class = Cubical
    _filtration_names = "Cubical"

    def __init__(
        self,
        filtration: Cubical | None = None,
        *,
        max_pixels: int = 4096,
        n_jobs: int | None = None,
        verbose: bool | int = False,
        on_error: str = "raise",
    ) -> None:
        self.filtration = filtration
        self.max_pixels = max_pixels
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.on_error = on_error

    def _survey(self) -> OfReading:
        check_integer(self.max_pixels, "max_pixels")
        return partial(_shape_and_channels, self._filtration)

    def _learn(self, surveys: list[tuple[Shape, int]]) -> None:
        shapes = [shape for shape, _ in surveys if math.prod(shape)] or [surveys[0][0]]
        medians = np.quantile(shapes, 0.5, axis=0, method="lower")
        self.shape_ = _shrunk([max(int(length), 1) for length in medians], int(self.max_pixels))
        self._n_channels = surveys[0][1]

    def _row(self) -> OfReading:
        return partial(_values, self._filtration, self.shape_)

    def _names(self) -> list[str]:
        pixels = ["_".join(map(str, pixel)) for pixel in np.ndindex(self.shape_)]
        return [f"at{pixel}_channel{i}" for pixel, i in product(pixels, range(self._n_channels))]

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"filtration": Cubical}


def _shape_and_channels(filtration: Cubical, image: Image) -> tuple[Shape, int]:
    channels = filtration._channels_read(image)
    if not channels:
        raise ValueError("RawValues has nothing to take: no function of Cubical reads a channel.")
    return image.pixels.shape, len(channels)


def _shrunk(lengths: list[int], most: int) -> Shape:
    """Return a shape of about the same proportions with at most so many pixels."""
    if math.prod(lengths) <= most:
        return tuple(lengths)
    shrunk = list(lengths)
    waiting = sorted(range(len(lengths)), key=lengths.__getitem__)  # an axis cannot fall below 1
    while waiting:
        factor = (most / math.prod(lengths[axis] for axis in waiting)) ** (1 / len(waiting))
        axis = waiting.pop(0)
        shrunk[axis] = max(1, int(lengths[axis] * min(factor, 1) + 1e-9))
        most //= shrunk[axis]
    return tuple(shrunk)


def _values(filtration: Cubical, shape: Shape, image: Image) -> Floats:
    pixels = image.pixels
    values = pixels.channels.take(filtration._channels_read(image), axis=1)
    if pixels.is_masked.all():
        return np.zeros(math.prod(shape) * values.shape[1])
    if pixels.is_masked.any():
        values[pixels.is_masked] = values[~pixels.is_masked].mean(axis=0)
    values = values.reshape(*pixels.shape, -1)
    for axis, length in enumerate(shape):
        if values.shape[axis] != length:
            values = np.moveaxis(_resampled(np.moveaxis(values, axis, 0), length), 0, axis)
    return values.ravel()


def _resampled(values: Floats, length: int) -> Floats:
    """Bring the first axis to another length. Each pixel stands for an equal part of it."""
    n_given = len(values)
    rows = values.reshape(n_given, -1)
    if length > n_given:
        centres = (np.arange(length) + 0.5) * n_given / length - 0.5
        result = _interpolated(rows, centres.clip(0, n_given - 1))
    else:
        changes = rows - rows[0]  # so that a constant stays exactly so
        sums = np.concatenate([np.zeros_like(rows[:1]), changes.cumsum(axis=0)])
        at_edges = _interpolated(sums, np.linspace(0, n_given, length + 1))
        result = rows[0] + np.diff(at_edges, axis=0) * length / n_given
    return result.reshape(length, *values.shape[1:])


def _interpolated(rows: Floats, positions: Floats) -> Floats:
    below = positions.astype(np.int64)
    above = np.minimum(below + 1, len(rows) - 1)
    return rows[below] + (positions - below)[:, None] * (rows[above] - rows[below])
