"""One image as the user gave it: the check that turns it into numbers."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from skmorse._support.checks import check_numbers
from skmorse._support.kernel import Flags, Floats


class Pixels(NamedTuple):
    """An image as floats, with a row for each pixel and a column for each channel."""

    shape: tuple[int, ...]  # less the channels
    channels: Floats
    is_masked: Flags


def read_pixels(image: Any, name: str, channel_axis: int | None) -> Pixels:
    array = as_floats(image, name)
    mask = np.broadcast_to(
        np.ma.getmask(image) if np.ma.isMaskedArray(image) else False, array.shape
    )
    if not 1 <= array.ndim - (channel_axis is not None) <= 3:
        raise ValueError(
            f"{name} has shape {array.shape}, but an image has 1, 2 or 3 axes, and one more if "
            "channel_axis is given."
            + (" For one series, pass a sequence of them: [X]." if array.ndim == 0 else "")
        )
    if channel_axis is None:
        if array.ndim == 3 and array.shape[2] in (3, 4):
            warnings.warn(
                f"An array whose last axis has length {array.shape[2]} is read as a volume. If "
                "that axis has its colours, pass channel_axis=-1.",
                stacklevel=2,
            )
        array, mask = array[..., None], mask[..., None]
    elif -array.ndim <= channel_axis < array.ndim:
        array, mask = np.moveaxis(array, channel_axis, -1), np.moveaxis(mask, channel_axis, -1)
    else:
        raise ValueError(f"{name} has shape {array.shape}, with no channel_axis={channel_axis}.")
    *shape, n_channels = array.shape
    if n_channels == 0:
        raise ValueError(f"{name} has no channels.")
    return Pixels(tuple(shape), array.reshape(-1, n_channels), mask.any(axis=-1).ravel())


def as_floats(image: Any, name: str) -> Floats:
    if issparse(image):
        raise TypeError(f"{name} is a sparse matrix. Pass a dense array.")
    return check_numbers(image, name)


def left_out(values: Floats, is_masked: Flags, shape: tuple[int, ...], what: str) -> Flags:
    """Return which pixels are masked or +inf in a channel. The others must be numbers."""
    is_out = is_masked | (values == np.inf)
    at_fault = ~(is_out | np.isfinite(values))
    if at_fault.any():
        pixel = tuple(map(int, np.unravel_index(at_fault.argmax(), shape)))
        raise ValueError(
            f"{what} has {'NaN' if np.isnan(values[at_fault][0]) else '-inf'} at pixel {pixel}. "
            "Fill it, or leave it out with a mask or +inf."
        )
    return is_out
