"""Reading one image in two steps: first its shape and channels, and then its values."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._reading.columnar import is_frame
from skmorse._reading.images.arrays import SMALLER, image_array
from skmorse._reading.images.pictures import band_names, is_picture
from skmorse._reading.values import are_ordinary, doubt_no_data, left_out
from skmorse._support.checks import check_numbers, is_integer
from skmorse._support.kernel import Flags, Floats
from skmorse._support.limits import require_indexable, require_memory

_BYTES_PER_CUBE = 60
_SMALL = 2**20  # values, which can be converted without asking whether there is room


class Form(NamedTuple):
    """An image whose values have been neither converted nor looked at."""

    array: NDArray[Any]  # with the channels last, and perhaps masked
    channel_axis: int | None  # where the sample had them
    channel_names: list[Any] | None
    column_names: list[Any] | None  # of a frame whose columns are pixels, not channels

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape[:-1]

    @property
    def n_channels(self) -> int:
        return self.array.shape[-1]

    def position(self, key: Any, name: str) -> int:
        """Return the position of a channel that is given by position or by name."""
        if is_integer(key):
            if not -self.n_channels <= key < self.n_channels:
                raise ValueError(f"{name} has no channel {key}: it has {self.n_channels}.")
            return int(key) % self.n_channels
        names = self.channel_names
        if names is None:
            raise ValueError(
                f"{name} has no channel {key!r}: its channels have no names. Pass DataFrames with "
                "a column for each channel, or give the channel's position."
            )
        if names.count(key) != 1:
            count = "more than one" if key in names else "no"
            raise ValueError(f"{name} has {count} channel {key!r}. Its channels: {names!r:.200}.")
        return names.index(key)


class Pixels(NamedTuple):
    """An image as floats, with a row for each pixel and a column for each channel."""

    shape: tuple[int, ...]  # less the channels
    channels: Floats
    is_masked: Flags  # where it is left out


def read_form(image: Any, name: str, channel_axis: int | None) -> Form:
    """Check an image's type, shape and size, and find the names of its channels."""
    array = image_array(image, name, has_channels=channel_axis is not None)
    n_axes = array.ndim if channel_axis is None else array.ndim - 1
    if not 1 <= n_axes <= 3:
        advice = " For one series, pass a sequence of them: [X]." if array.ndim == 0 else ""
        raise ValueError(
            f"{name} has shape {array.shape}, but an image has 1, 2 or 3 axes, and one more if "
            f"channel_axis is given.{advice}"
        )
    if channel_axis is None:
        channels_last = array[..., None]
    elif -array.ndim <= channel_axis < array.ndim:
        channel_axis %= array.ndim
        channels_last = np.moveaxis(array, channel_axis, -1)
    else:
        raise ValueError(f"{name} has shape {array.shape}, with no channel_axis={channel_axis}.")
    are_columns_pixels = is_frame(image) and channel_axis != 1
    column_names = list(image.columns) if are_columns_pixels else None
    form = Form(channels_last, channel_axis, _channel_names(image, channel_axis), column_names)
    if form.n_channels == 0:
        raise ValueError(f"{name} has no channels.")
    if array.size > _SMALL:
        require_room(form.shape, form.n_channels, f"{name}, of shape {array.shape},")
    return form


def _channel_names(image: Any, channel_axis: int | None) -> list[Any] | None:
    if channel_axis == 0 and is_frame(image) and hasattr(image, "index"):
        return list(image.index)
    if channel_axis == 1 and is_frame(image):
        return list(image.columns)
    if channel_axis == 2 and is_picture(image):
        return band_names(image)
    return None


def require_room(shape: tuple[int, ...], n_channels: int, what: str) -> None:
    """Refuse an image whose cubes could not be held or numbered."""
    # Along each axis a pixel has two cubes, itself and an edge, and there is a border at both ends.
    n_cubes = math.prod(2 * (length + 2) for length in shape if length != 1)
    n_values = math.prod(shape) * n_channels
    require_memory(_BYTES_PER_CUBE * n_cubes + 8 * n_values, what, SMALLER)
    require_indexable(n_cubes, "The cubes", SMALLER)


def read_values(form: Form, read: Collection[int], name: str) -> Pixels:
    """Copy an image as floats, and check the channels whose positions are in `read`."""
    if form.array.dtype.kind == "O" and form.channel_names is not None:
        values = np.zeros(form.array.shape)  # a frame's other columns may be dates or text
        for position in read:
            channel = form.array[..., position]
            values[..., position] = check_numbers(channel, _channel_of(form, position, name))
    else:
        values = check_numbers(form.array, name)
    is_masked: Any = np.zeros(form.shape, bool)
    if np.ma.isMaskedArray(form.array):
        is_masked = np.ma.getmaskarray(form.array).any(axis=-1)
    is_out = is_masked
    if not are_ordinary(values):
        for position in read:
            what = _channel_of(form, position, name)
            channel = values[..., position]
            is_out = is_out | left_out(channel, is_masked, what)
            doubt_no_data(channel[~is_out], what)
    return Pixels(form.shape, values.reshape(-1, form.n_channels), is_out.ravel())


def read_plain_values(
    images: list[NDArray[Any]], shape: tuple[int, ...], channel_axis: int | None
) -> list[Pixels] | None:
    """Copy plain arrays of one form at once, or return None if any value needs a closer look."""
    stack = np.array(images, np.float64)
    if not are_ordinary(stack):
        return None
    if channel_axis is not None:
        stack = np.ascontiguousarray(np.moveaxis(stack, 1 + channel_axis, -1))
    n_pixels = math.prod(shape)
    nothing_masked = np.zeros(n_pixels, bool)
    by_image = stack.reshape(len(images), n_pixels, -1)
    return [Pixels(shape, channels, nothing_masked) for channels in by_image]


def _channel_of(form: Form, position: int, name: str) -> str:
    """Return what a message calls a channel."""
    if form.channel_axis is None:
        return name
    key = position if form.channel_names is None else form.channel_names[position]
    return f"{name}, in channel {key!r},"
