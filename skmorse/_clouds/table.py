"""One cloud as the user gave it: the shared check that turns its columns into numbers."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from skmorse._checks import is_integer
from skmorse._kernel import Floats

_NUMERIC_KINDS = "biuf"


class Table:
    """An array, nested list or DataFrame with a point a row. `name` is what errors call it."""

    def __init__(self, cloud: Any, name: str) -> None:
        self.name = name
        self.labels: list[Any] | None = None
        if hasattr(cloud, "columns") and hasattr(cloud, "shape"):
            self.labels, self._data = list(cloud.columns), cloud
        else:
            self._data = _as_array(cloud, name)
        self.n_rows, self.n_columns = self._data.shape

    def position(self, key: Any) -> int:
        """Return the position of a column that is given by position or by name."""
        if is_integer(key):
            if not -self.n_columns <= key < self.n_columns:
                raise ValueError(
                    f"{self.name} has no column {key}: it has {self.n_columns} columns."
                )
            return int(key) % self.n_columns
        if self.labels is None:
            raise ValueError(
                f"{self.name} has no column {key!r}: it has no column names. "
                "Pass DataFrames, or give the column's position."
            )
        if self.labels.count(key) != 1:
            count = "more than one" if key in self.labels else "no"
            raise ValueError(f"{self.name} has {count} column {key!r}. Its columns: {self.labels}.")
        return self.labels.index(key)

    def positions(self, keys: Any) -> list[int]:
        """Return the positions of one column or of several. A name may be a tuple."""
        if isinstance(keys, str | bytes) or not isinstance(keys, Iterable):
            return [self.position(keys)]
        tuples = [label for label in self.labels or () if isinstance(label, tuple)]
        if isinstance(keys, tuple) and keys in tuples:
            return [self.position(keys)]
        return [
            position
            for key in keys
            for position in (
                [self.position(key)] if tuples and isinstance(key, tuple) else self.positions(key)
            )
        ]

    def label(self, position: int) -> Any:
        return position if self.labels is None else self.labels[position]

    def numbers(self, positions: list[int]) -> Floats:
        """Return columns as a new C-ordered array of finite floats."""
        if self.labels is None and self._data.dtype.kind in _NUMERIC_KINDS:
            result = np.ascontiguousarray(self._data.take(positions, axis=1), np.float64)
        else:
            result = np.empty((self.n_rows, len(positions)))
            for i, position in enumerate(positions):
                result[:, i] = self._column(position)
        if not np.isfinite(result).all():
            row, i = np.argwhere(~np.isfinite(result))[0]
            raise ValueError(
                f"{self.name} has {'NaN' if np.isnan(result[row, i]) else 'infinity'} in column "
                f"{self.label(positions[i])!r} (row {row}). Drop or fill it first."
            )
        return result

    def _column(self, position: int) -> Any:
        column = np.asarray(getattr(self._data, "iloc", self._data)[:, position])
        if column.dtype.kind in _NUMERIC_KINDS:
            return column
        return [self._number(value, row, position) for row, value in enumerate(column)]

    def _number(self, value: Any, row: int, position: int) -> float:
        if value is None or type(value).__name__ == "NAType":
            return np.nan
        is_number = isinstance(value, Real | np.bool_) or type(value).__name__ == "Decimal"
        if is_number and not isinstance(value, np.timedelta64):
            return float(value)
        what = "text" if isinstance(value, str | bytes) else "a value that is no real number"
        raise ValueError(
            f"{self.name} has {what} in column {self.label(position)!r} (row {row}: {value!r}). "
            "Name the coordinate columns with coordinates=, or make it numeric."
        )


def _as_array(cloud: Any, name: str) -> Any:
    if hasattr(cloud, "toarray"):
        raise TypeError(f"{name} is a sparse matrix. Pass a dense array.")
    if hasattr(cloud, "to_list"):  # a Series of points
        cloud = cloud.to_list()
    if isinstance(cloud, np.ma.MaskedArray):
        cloud = np.ma.filled(cloud.astype(object), np.nan)
    try:
        array = np.asarray(cloud)
        if array.dtype.kind in "US" and not isinstance(cloud, np.ndarray):
            array = np.asarray(cloud, object)  # or one text would make text of every number
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. A point is a row.") from error
    if array.ndim == 0:
        raise TypeError(f"{name} is no point cloud but a {type(cloud).__name__}: {cloud!r:.60}")
    if array.shape == (0,):
        return array.reshape(0, 0)
    if array.ndim != 2:
        raise ValueError(
            f"{name} has shape {array.shape}, but a cloud has shape (n_points, n_columns)."
            + (" For points on a line, use reshape(-1, 1)." if array.ndim == 1 else "")
        )
    return array
