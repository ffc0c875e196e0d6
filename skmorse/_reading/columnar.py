"""Data from columnar stores: pyarrow, polars, and what pandas makes of a Parquet file.

These keep a matrix as a list of rows, and a table within a column as a list of records. Here such
things become the arrays and frames that the readers know. No library is imported to look at them.
"""

from collections.abc import Sized
from typing import Any

import numpy as np

_LIBRARIES = ("pyarrow", "polars")


def is_columnar(values: Any) -> bool:
    """Tell whether values are a column or a table of pyarrow or polars."""
    return _library_of(values) in _LIBRARIES and hasattr(values, "__len__")


def is_frame(sample: Any) -> bool:
    return hasattr(sample, "columns") and hasattr(sample, "shape")


def column_names(frame: Any) -> list[Any]:
    """Return the names of a frame's columns, less those in which pandas has stored its index."""
    if _library_of(frame) != "pyarrow":
        return list(frame.columns)
    of_index = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    return [name for name in frame.column_names if name not in of_index]


def plain(sample: Any) -> Any:
    """Return a column of rows as an array, and a pyarrow table or a column of records as a frame.

    A column of single values becomes an array too, unless it is pandas'. Rows that differ in length
    become a list. All else is returned as it is.
    """
    if isinstance(sample, np.ndarray):
        return _from_rows(sample) if _has_rows(sample) else sample
    if isinstance(sample, list):
        return _from_rows(sample) if _are_records(sample) else sample
    library = _library_of(sample)
    if library == "pyarrow":
        return _from_arrow(sample)
    if library == "polars" and hasattr(sample, "dtype"):
        is_struct = hasattr(sample.dtype, "fields")
        return sample.struct.unnest() if is_struct else plain(sample.to_numpy())
    if hasattr(sample, "iloc") and sample.ndim == 1 and _has_rows(sample.to_numpy()):
        return _from_rows(sample.to_numpy())
    return sample


def members_of(X: Any) -> list[Any]:
    """Return the items of a column, or the rows of a table, of pyarrow or polars."""
    if not is_frame(X):
        return list(_items_of(X))
    columns = [_items_of(X[name]) for name in column_names(X)]
    if columns and all(isinstance(column, np.ndarray) for column in columns):
        return list(np.column_stack(columns))
    return list(zip(*columns, strict=True))


def _library_of(values: Any) -> str:
    return type(values).__module__.partition(".")[0]


def _items_of(column: Any) -> Any:
    """Return a column of numbers as an array, and any other as a list of plain items."""
    if len(column) > 0 and isinstance(plain(column[0]), int | float):
        return plain(column)
    return [plain(item) if _library_of(item) in _LIBRARIES else item for item in column]


def _has_rows(array: Any) -> bool:
    if array.dtype.kind != "O" or array.ndim != 1 or len(array) == 0:
        return False
    first = array[0]
    has_length = isinstance(first, Sized) and getattr(first, "ndim", 1) > 0
    return has_length and not isinstance(first, str | bytes)


def _are_records(rows: Any) -> bool:
    return len(rows) > 0 and all(isinstance(row, dict) for row in rows)


def _from_rows(rows: Any) -> Any:
    if _are_records(rows):
        return _pandas().DataFrame(list(rows))
    rows = [plain(row) for row in rows]
    are_arrays = all(type(row) is np.ndarray for row in rows)  # not masked ones, nor tensors
    if are_arrays and len({row.shape for row in rows}) == 1:
        return np.array(rows)
    return rows


def _from_arrow(values: Any) -> Any:
    if is_frame(values):
        _pandas()
        return values.to_pandas()
    if not hasattr(values, "as_py"):  # a column, not one of its items
        is_tensors = hasattr(values.type, "shape")  # which `to_numpy` would flatten
        return _from_rows(values) if is_tensors else plain(values.to_numpy(zero_copy_only=False))
    if not values.is_valid:
        return None
    if hasattr(values.type, "shape"):
        return values.to_numpy()
    return plain(values.values) if hasattr(values, "values") else values.as_py()


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError(
            "A sample that is a pyarrow table or a list of records is read with pandas. Install "
            "it, or pass arrays or polars frames."
        ) from error
    return pandas
