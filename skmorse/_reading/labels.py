"""Matching the rows of pandas objects to the nodes, points or vertices that they are about.

An index that pandas makes by itself, 0, 1, 2 and so on without a name, is a *default* one. It is
read as positions. But pandas 3 makes the same index of real labels, such as the keys of a dict, so
there is a warning wherever reading it as labels would give another order.

Labels match if they are equal or else are written alike, since a CSV file turns the numbers in its
header into text.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats

Labels = Sequence[Any]


def row_labels(values: Any) -> list[Any] | None:
    """Return the index of a pandas Series or DataFrame, and None for anything else."""
    return list(values.index) if hasattr(values, "iloc") else None


def is_default(index: Any) -> bool:
    is_range = type(index).__name__ == "RangeIndex"
    return is_range and index.name is None and (index.start, index.step) == (0, 1)


def is_numbering(labels: Labels) -> bool:
    """Tell whether labels are 0, 1, 2 and so on, in that order."""
    return find(range(len(labels)), labels) == list(range(len(labels)))


def are_shuffled_numbers(labels: Labels) -> bool:
    """Tell whether labels are 0, 1, 2 and so on, in another order."""
    order = find(range(len(labels)), labels)
    return order is not None and order != sorted(order)


def find(wanted: Labels, labels: Labels) -> list[int] | None:
    """Return where each wanted label is. None if one is absent, or if any label is repeated."""
    found = _find(wanted, labels)
    if found is None:
        return _find([str(label) for label in wanted], [str(label) for label in labels])
    return found


def _find(wanted: Labels, labels: Labels) -> list[int] | None:
    position = {label: i for i, label in enumerate(labels)}
    if len(position) < len(labels) or len(set(wanted)) < len(wanted):
        return None
    if not all(label in position for label in wanted):
        return None
    return [position[label] for label in wanted]


def share_some(first: Labels, second: Labels) -> bool:
    return not set(first).isdisjoint(second)


def refuse_disagreement(labels: Labels, wanted: Labels, what: str, item: str) -> None:
    """Refuse distinct labels that name some of the wanted items, and leave others out."""
    present = set(labels)
    missing = [label for label in wanted if label not in present]
    if not missing or len(present) < len(labels) or not share_some(labels, wanted):
        return
    if not is_numbering(labels) and not is_numbering(wanted):
        raise ValueError(
            f"{what} has no value for {item} {missing[0]!r}, though its index names other {item}s. "
            "Mend the index, or call reset_index(drop=True) to go by position."
        )


def aligned_rows(table: Any, wanted: Labels | None, what: str, item: str) -> Any:
    """Return a frame or Series in the order of the nodes or points, whose labels are `wanted`."""
    if is_default(table.index):
        if wanted is not None and are_shuffled_numbers(wanted):
            doubt(
                "table labels",
                f"{what} has no index of its own, and the {item}s are 0 to {len(wanted) - 1} in "
                f"another order, so row i goes to the i-th {item}. If row i is about {item} i, "
                f"pass table.rename_axis('{item}'). If not, index the table by the {item}s.",
            )
        return table
    labels = list(table.index)
    if wanted is None:
        if are_shuffled_numbers(labels):
            _doubt_positions(what, item)
        return table
    if labels == wanted:
        return table
    order = find(wanted, labels)
    if order is not None:
        return table.iloc[order]
    refuse_disagreement(labels, wanted, what, item)
    if share_some(labels, wanted) or not (is_numbering(wanted) or is_numbering(labels)):
        _doubt_positions(what, item)
    return table


def _doubt_positions(what: str, item: str) -> None:
    doubt(
        "table labels",
        f"The index of {what} cannot be matched to labels of the {item}s, so row i goes to the "
        f"i-th {item}. If that is meant, pass table.reset_index(drop=True). If not, give both the "
        "same labels.",
    )


def column_order(rows: Labels, columns: Labels, matrix: Floats) -> list[int] | None:
    """Return the order that puts a matrix's columns as its rows are, if they have the same labels.

    Mere numbers on one axis may be pandas' own. They are left alone where going by them would
    spoil a symmetric matrix.
    """
    order = find(rows, columns) if len(rows) == len(columns) else None
    if order is None or order == sorted(order):
        return order
    may_be_positions = is_numbering(rows) or is_numbering(columns)
    if may_be_positions and is_symmetric(matrix) and not is_symmetric(matrix[:, order]):
        return list(range(len(order)))
    return order


def is_symmetric(matrix: Floats) -> bool:
    return np.allclose(matrix, matrix.T, rtol=1e-3, atol=0, equal_nan=True)
