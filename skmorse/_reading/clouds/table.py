"""One cloud as the user gave it: the shared check that turns its columns into numbers."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._reading.columnar import is_frame, plain
from skmorse._reading.labels import column_order, find, is_default, row_labels
from skmorse._reading.strangers import is_array_like, no_cloud, refuse_labelled_pair
from skmorse._support.checks import (
    EPSILON,
    as_array,
    is_bfloat16,
    is_integer,
    is_missing,
    is_real_number,
)
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory, simplex_bytes
from skmorse._support.masks import filled
from skmorse._support.threads import cached_property

NOT_A_CLOUD = "For series, images or volumes, pass filtration=Cubical()."

GROUP_KEYS = "skmorse: grouped by"
"""The entry in a frame's `attrs` that names the columns by which a `groupby` has made it."""

_FOR_TEXT_IN_COORDINATES = (
    "If it has the types of the points, name it with types=. Otherwise name the coordinate columns "
    "with coordinates=, or make it numeric."
)
_FOR_TEXT_IN_VALUES = (
    "A Column must be numeric, or an ordered categorical. If it has the types of the points, name "
    "it with types=, and use only=, DistanceTo or ByType."
)
_NUMERIC_KINDS = "biuf"
_PRECISIONS = {name: float(np.finfo(name).eps) for name in ("float16", "float32")}
_PRECISION_OF_BFLOAT16 = 2.0**-7


class Table:
    """An array, nested list or DataFrame with a point a row. `name` is what errors call it.

    A table of distances may also be a sparse matrix. `advice` is for one of the wrong shape.
    """

    default_types: str | None = None  # the column that has the types, unless another is named
    has_fixed_columns = True  # whether all samples must have equally many

    def __init__(self, cloud: Any, name: str, *, sparse: bool = False, advice: str = "") -> None:
        self.name = name
        self.labels: list[Any] | None = None
        self._is_bfloat16 = is_bfloat16(cloud)  # which is read as float32
        self._given = cloud
        cloud = plain(cloud)
        if is_frame(cloud):
            self.labels = list(cloud.columns)
            self._data = cloud
        elif sparse and issparse(cloud) and cloud.ndim == 2:
            n_points = max(cloud.shape)
            what = f"The {n_points:,} points of {name}"
            require_memory(n_points * simplex_bytes(0), what, "Leave out those without distances.")
            self._data = cloud.tocsr()
        else:
            self._data = _as_array(cloud, name, advice)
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
            listed = textwrap.shorten(str(self.labels), 1000, placeholder=" ...")
            raise ValueError(f"{self.name} has {count} column {key!r}. Its columns: {listed}.")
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

    def coordinates(self, named: Any, taken: list[int]) -> list[int]:
        """Return the positions of the `named` columns, or else of all that are not `taken`."""
        if named is not None:
            return self.positions(named)
        keys = getattr(self._given, "attrs", {}).get(GROUP_KEYS, ()) if self.labels else ()
        taken = [*taken, *(i for i, label in enumerate(self.labels or ()) if label in keys)]
        return [i for i in range(self.n_columns) if i not in taken]

    def label(self, position: int) -> Any:
        return position if self.labels is None else self.labels[position]

    def array_type(self) -> str | None:
        """Return the name of an array's type of numbers, and None for a frame."""
        return self._data.dtype.name if self.labels is None else None

    def row_labels(self) -> list[Any] | None:
        """Return the index of a frame, or of a Series of points."""
        return row_labels(self._given if self.labels is None else self._data)

    def point_labels(self) -> list[Any] | None:
        """Return the labels of a matrix's points: its index, or its columns if that is default."""
        is_square_frame = hasattr(self._data, "iloc") and self.n_rows == self.n_columns
        if is_square_frame and is_default(self._data.index):
            rows = list(self._data.index)
            return self.labels if find(rows, list(self._data.columns)) is None else rows
        return self.row_labels()

    def numbers(self, positions: list[int], for_text: str = _FOR_TEXT_IN_COORDINATES) -> Floats:
        """Return columns as a new C-ordered array of finite floats. `for_text` is advice."""
        result = self._floats(positions, for_text)
        result = result.toarray() if issparse(result) else result
        if not np.isfinite(result).all():
            row, i = np.argwhere(~np.isfinite(result))[0]
            raise self._error(result[row, i], row, positions[i])
        return result

    def values(self, positions: list[int]) -> Floats:
        """Return columns as `numbers` does, and for ordered categories their places, from 0."""
        if self.labels is None:
            return self.numbers(positions, _FOR_TEXT_IN_VALUES)
        result = np.empty((self.n_rows, len(positions)))
        for i, position in enumerate(positions):
            categories = self.categories(position)
            if categories is None:
                result[:, i] = self.numbers([position], _FOR_TEXT_IN_VALUES)[:, 0]
            else:
                result[:, i] = self._places(position, categories)
        return result

    def categories(self, position: int) -> list[Any] | None:
        """Return a column's categories in their order, if they have one and are no numbers."""
        if self.labels is None:
            return None
        dtype = self._dtype(position)
        is_ordered = getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum"  # polars'
        if not is_ordered or all(map(is_real_number, dtype.categories)):
            return None
        return list(dtype.categories)

    def shared_categories(self, positions: list[int]) -> list[list[Any]] | None:
        """Return the categories of some columns, on which all samples must agree, or None.

        Intervals are left out, since `pd.qcut` makes other ones for each sample.
        """
        found = [self.categories(position) for position in positions]
        return [x for x in found if x is not None and not hasattr(x[0], "left")] or None

    def distances(self, positions: list[int]) -> Any:
        """Return columns as a new array or sparse matrix of floats, which may be infinite.

        Columns that have the labels of the rows are put in the order of the rows.
        """
        result = self._floats(positions)
        if issparse(result):
            entries = result.tocoo()
            at_fault = np.column_stack(entries.coords)[np.isnan(entries.data)]
        else:
            rows = row_labels(self._data)
            if rows is not None:
                order = column_order(rows, [self.label(i) for i in positions], result)
                if order is not None:
                    result = result[:, order]
                    positions = [positions[i] for i in order]
            own = np.flatnonzero(np.isnan(result.diagonal()))  # the root of a rounding below 0
            result[own, own] = 0
            at_fault = np.argwhere(np.isnan(result))
        if len(at_fault):
            raise self._error(np.nan, at_fault[0, 0], positions[at_fault[0, 1]])
        return result

    def precision(self, positions: list[int]) -> float:
        """Return the relative rounding error of the least precise of some columns."""
        if self._is_bfloat16:
            return _PRECISION_OF_BFLOAT16
        if self.labels is None:
            return _PRECISIONS.get(self._data.dtype.type.__name__, EPSILON)
        dtypes = {self._dtype(position) for position in positions}
        return max(_PRECISIONS.get(str(dtype).lower(), EPSILON) for dtype in dtypes)

    def column(self, position: int) -> Any:
        """Return a column as it was given, unchecked."""
        return getattr(self._data, "iloc", self._data)[:, position]

    def _dtype(self, position: int) -> Any:
        """Return the type of a column of a frame."""
        return self._dtypes[position]

    @cached_property
    def _dtypes(self) -> list[Any]:
        return list(self._data.dtypes)

    def _floats(self, positions: list[int], for_text: str = _FOR_TEXT_IN_COORDINATES) -> Any:
        is_numeric = self.labels is None and self._data.dtype.kind in _NUMERIC_KINDS
        if issparse(self._data):
            if not is_numeric:
                raise ValueError(f"{self.name} must hold real numbers, not {self._data.dtype}.")
            result = self._data[:, positions].astype(np.float64)
            result.sum_duplicates()
        elif is_numeric:
            result = np.ascontiguousarray(self._data.take(positions, axis=1), np.float64)
        else:
            result = np.empty((self.n_rows, len(positions)))
            for i, position in enumerate(positions):
                result[:, i] = self._numeric_column(position, for_text)
        return result

    def _error(self, value: float, row: int, position: int) -> ValueError:
        return ValueError(
            f"{self.name} has {'NaN' if np.isnan(value) else 'infinity'} in column "
            f"{self.label(position)!r} (row {row}). Drop or fill it first."
        )

    def _places(self, position: int, categories: list[Any]) -> list[int]:
        place_of = {category: place for place, category in enumerate(categories)}
        places = [place_of.get(value, -1) for value in self.column(position)]
        if -1 in places:
            raise self._error(np.nan, places.index(-1), position)
        return places

    def _numeric_column(self, position: int, for_text: str) -> Any:
        column = np.asarray(self.column(position))
        if column.dtype.kind in _NUMERIC_KINDS:
            return column
        return [self._number(value, row, position, for_text) for row, value in enumerate(column)]

    def _number(self, value: Any, row: int, position: int, for_text: str) -> float:
        if is_missing(value):
            return np.nan
        if is_real_number(value):
            return float(value)
        value = value.item() if isinstance(value, np.str_) else value
        what = "text" if isinstance(value, str | bytes) else "a value that is no real number"
        raise ValueError(
            f"{self.name} has {what} in column {self.label(position)!r} (row {row}: {value!r}). "
            f"{for_text}"
        )


def _as_array(cloud: Any, name: str, advice: str) -> Any:
    if issparse(cloud):
        raise TypeError(
            f"{name} is a sparse matrix. If it holds distances, use Rips(metric='precomputed'); "
            "if coordinates, pass a dense array."
        )
    if not is_array_like(cloud):
        raise no_cloud(cloud, name)
    refuse_labelled_pair(cloud, name)
    cloud = filled(cloud, np.nan)
    try:
        array = as_array(cloud)
        if array.dtype.kind in "US" and not isinstance(cloud, np.ndarray):
            array = np.asarray(cloud, object)  # or one text would make text of every number
    except ValueError as error:
        advice = advice or "A point is a row."
        raise ValueError(f"{name} has rows of different lengths. {advice}") from error
    if array.ndim == 0:
        raise no_cloud(cloud, name)
    if array.shape == (0,):
        return array.reshape(0, 0)
    if array.ndim != 2:
        if array.ndim == 1:
            advice = advice or "For points on a line, use reshape(-1, 1)."
        advice = f"{advice} {NOT_A_CLOUD}".lstrip()
        raise ValueError(
            f"{name} has shape {array.shape}, but a cloud has shape (n_points, n_columns). {advice}"
        )
    return array
