"""Samples that are pairs: a graph or a distance matrix, and a table of its nodes or points."""

from numbers import Real
from typing import Any

import numpy as np

from skmorse._reading.clouds.table import Table
from skmorse._reading.columnar import plain
from skmorse._reading.labels import Labels, aligned_rows
from skmorse._reading.strangers import refuse_labelled_pair
from skmorse._support.checks import as_array, is_row_of_values
from skmorse._support.masks import filled


def is_pair(sample: Any) -> bool:
    """Tell (matrix, table) from the two rows of a matrix."""
    is_sequence = isinstance(sample, tuple | list) or getattr(sample, "shape", None) == (2,)
    if not is_sequence or len(sample) != 2:
        return False
    first, second = sample
    if isinstance(first, dict) and isinstance(second, dict):  # rows, as records
        return False
    return not isinstance(first, Real) and not is_row_of_values(plain(first))


def split_pair(sample: Any, name: str) -> tuple[Any, Any]:
    """Return the matrix and the table of a pair, and any other sample with None for its table."""
    refuse_labelled_pair(sample, name)
    matrix, table = sample if is_pair(sample) else (sample, None)
    return matrix, table


def read_table(
    given: Any, labels: Labels | None, count: int, name: str, item: str
) -> tuple[Any, Table]:
    """Return the table of `count` nodes or points in their order: for callables, and to be read.

    `labels` are those of the items, if they have any. Errors call the sample `name`.
    """
    if not hasattr(given, "to_frame"):  # a Series keeps its name, its index and its categories
        given = plain(given)
    what = f"{name}'s table"
    if hasattr(given, "iloc") and len(given) == count:
        given = aligned_rows(given, labels, what, item)
    table = Table(_with_columns(given), what)
    if table.n_rows != count:
        raise ValueError(f"{name} has {count} {item}s, but its table has {table.n_rows} rows.")
    return given, table


def _with_columns(given: Any) -> Any:
    """Return a table of one value for each item as a column, and any other as an array or frame."""
    table = plain(given)
    is_flat = table.ndim == 1 if hasattr(table, "ndim") else is_row_of_values(table)
    if not is_flat:
        return table
    if hasattr(given, "to_frame"):
        return given.to_frame()
    return as_array(filled(table, np.nan))[:, None]
