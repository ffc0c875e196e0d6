"""The names along an axis of a sample, and whether two samples agree on them."""

from collections.abc import Collection
from typing import Any

import numpy as np

from skmorse._support.checks import is_integer


def is_frame(sample: Any) -> bool:
    return hasattr(sample, "columns") and hasattr(sample, "shape")


def as_texts(labels: Any) -> list[str]:
    """Return labels as an estimator stores them: its pickle must not need the frame's library."""
    return [str(label) for label in labels]


def are_positions(texts: list[str]) -> bool:
    """Tell whether labels only count from 0, as in a frame that was given none."""
    return texts == as_texts(range(len(texts)))


def are_reordered(labels: list[str], others: list[str]) -> bool:
    """Tell whether the labels that both lists have come in different orders."""
    shared = set(labels) & set(others)
    order = [label for label in dict.fromkeys(labels) if label in shared]
    other_order = [label for label in dict.fromkeys(others) if label in shared]
    return order != other_order


def has_moved(positions: Collection[int], labels: list[str], others: list[str]) -> bool:
    """Tell whether one list has a label at one of `positions` that the other has elsewhere."""
    for position, (label, other) in enumerate(zip(labels, others, strict=False)):
        if position in positions and label != other and (label in others or other in labels):
            return True
    return False


def channel_position(key: Any, labels: list[Any] | None, n_channels: int, name: str) -> int:
    """Return the position of a channel that is given by position or by name."""
    if is_integer(key):
        if not -n_channels <= key < n_channels:
            raise ValueError(f"{name} has no channel {key}: it has {n_channels}.")
        return int(key) % n_channels
    if labels is None:
        raise ValueError(
            f"{name} has no channel {key!r}: its channels have no names. Pass DataFrames with a "
            "column for each channel, or give the channel's position."
        )
    if labels.count(key) != 1:
        count = "more than one" if key in labels else "no"
        raise ValueError(f"{name} has {count} channel {key!r}. Its channels: {labels}.")
    return labels.index(key)


def in_order_of_pixels(result: Any) -> Any:
    """Sort a pandas Series or DataFrame along each axis whose labels are its positions, shuffled.

    A callable is given an array, so such labels are the pixels that its values belong to.
    """
    if not hasattr(result, "iloc"):
        return result
    for axis, labels in enumerate(result.axes):
        if labels.dtype.kind in "iu" and np.array_equal(labels.sort_values(), range(len(labels))):
            result = result.sort_index(axis=axis)
    return result
