"""Turning any container of an image into one array, which keeps its type and its mask."""

import math
import os
from collections.abc import Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._reading.columnar import plain
from skmorse._reading.images.pictures import is_picture, picture_array
from skmorse._reading.strangers import is_networkx
from skmorse._support.checks import as_array, check_numbers, is_missing, is_tensor
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory

SMALLER = "Crop the image, or lower its resolution."
_MOST_AXES = 4  # those of a volume with channels


def image_array(image: Any, name: str, has_channels: bool) -> NDArray[Any]:
    """Return an array, masked if any part of the image is. It may be the caller's own.

    `has_channels` tells whether a palette is to be read as colours.
    """
    if type(image) is np.ndarray and image.dtype.kind != "O":
        return image
    _refuse_other_kinds(image, name)
    try:
        array = _joined(image, name, has_channels)
    except (TypeError, ValueError) as error:
        if _is_labelled_pair(image):
            raise ValueError(
                f"{name} looks like a pair of an image and its label. Pass the images alone: "
                "[image for image, label in X]."
            ) from error
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from error
    if array.ndim == 0 and array.dtype.kind == "O" and not _is_value(array.item()):
        raise TypeError(
            f"{name} is no array but a {type(image).__name__}. Pass its pixels as an array, a "
            "nested list, a DataFrame or a PIL image."
        )
    return array


def as_floats(image: Any, name: str) -> Floats:
    """Return an image to be drawn, with NaN where it is masked."""
    array = image_array(image, name, has_channels=True)
    return np.where(np.ma.getmask(array), np.nan, check_numbers(array, name))


def _refuse_other_kinds(image: Any, name: str) -> None:
    if issparse(image):
        raise TypeError(f"{name} is a sparse matrix. Pass a dense array.")
    if is_networkx(image):
        raise TypeError(f"{name} is a networkx graph, not an image. Use the filtration Graph().")
    if isinstance(image, str | os.PathLike):
        raise ValueError(
            f"{name} is text or a path, {image!r:.60}. If it names a file, read that first, as "
            "with PIL.Image.open."
        )
    if isinstance(image, Mapping):
        raise TypeError(f"{name} has the keys {list(image)!r:.80}. Pass the image alone.")
    shape = getattr(image, "shape", None)
    if isinstance(shape, tuple) and not isinstance(image, np.ndarray):  # it may be on a disk still
        require_memory(8 * math.prod(shape), f"{name}, of shape {shape},", SMALLER)


def _joined(image: Any, name: str, has_channels: bool) -> NDArray[Any]:
    """Stack an image's nested slices into one array. `np.asarray` would drop their masks."""
    if is_picture(image):
        return picture_array(image, name, has_channels)
    image = plain(image)
    if _has_slices(image):
        slices = [_joined(own, name, has_channels) for own in image]
        if any(np.ma.isMaskedArray(own) for own in slices):
            return np.ma.stack(slices)
        return np.stack(slices)
    if is_tensor(image):
        return as_array(image)
    array = np.asanyarray(image)  # a variable of a netCDF file gives a masked array
    return array if np.ma.isMaskedArray(array) else np.asarray(array)


def _has_slices(image: Any) -> bool:
    """Tell whether an image is a list of slices that must be read one by one."""
    if isinstance(image, np.ndarray):
        is_list_of_objects = image.dtype.kind == "O" and image.ndim == 1
        return is_list_of_objects and len(image) > 0 and np.ndim(image[0]) > 0
    if not isinstance(image, Sequence) or isinstance(image, str | bytes | memoryview):
        return False
    # Go down through plain lists and tuples. If only numbers are below, numpy reads all at once.
    members = image
    for _ in range(_MOST_AXES):
        types = set(map(type, members))
        if not types or not types <= {list, tuple}:
            return not all(issubclass(kind, Number | np.generic) for kind in types)
        members = list(chain.from_iterable(members))
    return False


def _is_value(member: Any) -> bool:
    return isinstance(member, Number | str | np.generic) or is_missing(member)


def _is_labelled_pair(image: Any) -> bool:
    if not isinstance(image, tuple | list) or len(image) != 2:
        return False
    first, second = image
    is_label = _is_value(second) or isinstance(second, Mapping)
    is_short = getattr(second, "ndim", 2) < getattr(first, "ndim", 2)  # such as a one-hot vector
    return not _is_value(first) and (is_label or is_short)
