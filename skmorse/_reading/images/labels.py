"""The names along an axis of a sample, and whether two samples agree on them."""

from collections.abc import Collection
from typing import Any

import numpy as np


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
        if position not in positions or label == other:
            continue
        if label in others or other in labels:
            return True
    return False


def in_order_of_pixels(result: Any) -> Any:
    """Sort a pandas Series or DataFrame along each axis whose labels are its positions, shuffled.

    A callable is given an array, so such labels are the pixels that its values belong to.
    """
    if not hasattr(result, "iloc"):
        return result
    for axis, labels in enumerate(result.axes):
        are_integers = labels.dtype.kind in "iu"
        if are_integers and np.array_equal(labels.sort_values(), range(len(labels))):
            result = result.sort_index(axis=axis)
    return result
