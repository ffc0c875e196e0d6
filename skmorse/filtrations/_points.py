"""What clouds and meshes share: a table with a row for each point, and functions on the points."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from skmorse._complexes.legend import Legend
from skmorse._gradients.cells import CreditedCells, through_vertices
from skmorse._gradients.spaces import Spaces
from skmorse._reading.clouds.space import Space
from skmorse._reading.clouds.table import Table
from skmorse._reading.values import are_ordinary, mark_of_no_data
from skmorse._support.checks import EPSILON
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats
from skmorse.filtrations._built_in import BuiltInFiltration
from skmorse.filtrations._route import Fact
from skmorse.functions import Column
from skmorse.functions._base import BuiltIn, sign_of
from skmorse.functions._clouds import CloudFunction, values_on_cloud

_SAME_COLUMNS = "All clouds must have the same columns, in the same order."
_DISTANCES_PER_POINT = 128  # of work: a batch then has at most a million, which take 30 MB


class Cloud(NamedTuple):
    """A cloud as a filtration reads it."""

    legend: Legend
    points: Any  # coordinates, or distances, which may be sparse
    columns: Floats  # the values of the Column functions, in their order
    n_columns: int | None = None  # None where it says nothing: no rows, or a distance matrix
    labels: list[Any] | None = None  # the names of the coordinates and then of the Columns
    precision: float = EPSILON  # of the type that the points came in
    categories: list[list[Any]] | None = None  # of the Columns that have some
    rows: list[Any] | None = None  # a frame's index, if a callable's result may refer to it

    @property
    def n_vertices(self) -> int:
        return len(self.columns)

    def size(self) -> int:
        n_points = len(self.columns)
        return n_points + n_points * n_points // _DISTANCES_PER_POINT

    def content(self) -> list[Any]:
        points = self.points
        arrays = [points.indptr, points.indices, points.data] if issparse(points) else [points]
        arrays.append(self.columns)
        if self.precision != EPSILON:
            arrays.append(np.array(self.precision))
        if self.rows is not None:
            arrays.append(np.array(repr(self.rows)))
        return arrays

    def facts(self) -> list[Fact]:
        return [
            Fact(self.n_columns, "columns", _SAME_COLUMNS),
            Fact(self.labels, "as its coordinates and Columns", _SAME_COLUMNS),
            same_categories(self.categories),
        ]


def doubt_no_data(columns: Floats, name: str) -> None:
    """Warn if a value in one of some columns looks like a code for missing data."""
    if are_ordinary(columns):
        return
    for column in columns.T:
        mark = mark_of_no_data(column)
        if mark is not None:
            doubt(
                "no data",
                f"{name} has the value {mark:.10g}, which looks like a code for missing data. It "
                "is read as a number, and dwarfs the others in its column. Drop or fill it first.",
            )


def require_coordinates(table: Table, coordinates: list[int]) -> None:
    if not coordinates:
        raise ValueError(f"{table.name} has no coordinates left: it has {table.n_columns} columns.")


def same_categories(categories: list[list[Any]] | None) -> Fact:
    advice = "A category counts by its place, so give all samples the same ordered categories."
    return Fact(categories, "as the categories of its Columns", advice)


class PointFiltration(BuiltInFiltration):
    """A filtration whose vertices are the rows of a table of coordinates and other columns."""

    coordinates: Sequence[Hashable] | None
    _fitting_functions = (Column, CloudFunction)

    @property
    def _legend(self) -> Legend:
        raise NotImplementedError

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        return self._legend.names

    @property
    def _has_callable(self) -> bool:
        return not all(isinstance(function, BuiltIn) for function in self._functions)

    @property
    def _columns(self) -> list[Column]:
        return [function for function in self._functions if isinstance(function, Column)]

    def _positions(
        self, table: Table, of_columns: Table | None = None
    ) -> tuple[list[int], list[int]]:
        """Return where a table has its coordinates, and where it, or another, has the Columns."""
        of_columns = of_columns or table
        given = [of_columns.position(column.key) for column in self._columns]
        if self.coordinates is not None:
            return table.positions(self.coordinates), given
        taken = given if of_columns is table else []
        return [i for i in range(table.n_columns) if i not in taken], given

    def _read_points(self, table: Table) -> Cloud:
        if table.n_rows == 0:
            return self._empty_cloud()
        coordinates, given = self._positions(table)
        require_coordinates(table, coordinates)
        values = self._column_values(table, given)
        points = table.numbers(coordinates)
        doubt_no_data(points, table.name)
        return Cloud(
            self._legend,
            points,
            values,
            table.n_columns,
            None if table.labels is None else [table.labels[i] for i in coordinates + given],
            table.precision(coordinates),
            table.shared_categories(given),
            table.row_labels() if self._has_callable else None,
        )

    def _empty_cloud(self) -> Cloud:
        return Cloud(self._legend, np.empty((0, 0)), np.empty((0, len(self._columns))))

    def _column_values(self, table: Table, given: list[int]) -> Floats:
        values = table.values(given)
        doubt_no_data(values, table.name)
        values *= [sign_of(column) for column in self._columns]
        return values

    def _space(self, cloud: Cloud) -> Space:
        return Space(cloud.points, precision=cloud.precision)

    def _values(self, cloud: Cloud, space: Space) -> Floats:
        """Return the value of each function at each point."""
        functions = self._functions
        values = np.empty((len(cloud.columns), len(functions)))
        if len(values) == 0:
            return values
        given = iter(cloud.columns.T)
        for i, function in enumerate(functions):
            if isinstance(function, Column):
                values[:, i] = next(given)
            else:
                values[:, i] = values_on_cloud(function, space, cloud.rows)
        return values + 0.0  # turns -0.0 into 0.0

    def _through_functions(
        self, clouds: list[Cloud], cells: list[CreditedCells], spaces: Spaces
    ) -> Floats:
        """Add the functions' share to `spaces.gradient`. Return the gradient of [Column, point]."""
        first_axis = 1 if self._legend.has_scale else 0
        all_values = self._values_in_batch(clouds, cells[0], spaces, first_axis)
        of_columns = []
        for i, function in enumerate(self._functions):
            values = all_values[:, i]
            of_values = through_vertices(cells, first_axis + i, values)
            if isinstance(function, Column):
                of_columns.append(sign_of(function) * of_values)
            else:
                function._backward(values, of_values, spaces)
        return np.reshape(of_columns, (-1, len(all_values)))

    def _values_in_batch(
        self, clouds: list[Cloud], vertices: CreditedCells, spaces: Spaces, first_axis: int
    ) -> Floats:
        """Return [point, function]. The grades have them, unless a vertex has been cancelled."""
        starts = spaces.starts
        values = np.empty((starts[-1], len(self._functions)))
        values[vertices.vertices.ravel()] = vertices.grades[:, first_axis:]
        n_critical = np.bincount(vertices.samples, minlength=len(clouds))
        for i in np.flatnonzero(n_critical < spaces.sizes):
            values[starts[i] : starts[i + 1]] = self._values(clouds[i], self._space(clouds[i]))
        return values

    def _as_tables(self, given: list[Any], spaces: Spaces, of_columns: Floats) -> list[Floats]:
        """Put the gradients of the coordinates and of the Columns where each table has those."""

        @cache
        def positions(n_columns: int) -> list[int]:
            coordinates, columns = self._positions(Table(np.empty((0, n_columns)), "cloud"))
            return coordinates + columns

        def table_of(of_points: Floats, of_own_columns: Floats, n_columns: int) -> Floats:
            """Take both with a row for each column. A column that is read twice gets the sum."""
            transposed = np.zeros((n_columns, of_points.shape[1]))
            np.add.at(transposed, positions(n_columns), np.concatenate([of_points, of_own_columns]))
            return transposed.T

        if not spaces.is_precomputed:
            n_columns = next(table.shape[1] for table in given if len(table))
            of_all = table_of(spaces.gradient, of_columns, n_columns)
        gradients: list[Any] = []
        for i, table in enumerate(given):
            rows = slice(spaces.starts[i], spaces.starts[i + 1])
            if isinstance(table, tuple):
                gradients.append(self._as_pair(table, spaces.of_matrix(i), of_columns[:, rows]))
            elif len(table) == 0:
                gradients.append(np.zeros(table.shape))
            elif spaces.is_precomputed:
                gradients.append(table_of(spaces.of_matrix(i), of_columns[:, rows], table.shape[1]))
            else:
                gradients.append(of_all[rows])
        return gradients

    def _as_pair(
        self, given: tuple[Any, Any], of_distances: Floats, of_columns: Floats
    ) -> tuple[Floats, Floats]:
        """The same for a matrix of distances, and the table that has its Columns."""
        matrix, table = given
        of_matrix = np.zeros(matrix.shape)
        of_table = np.zeros(table.shape)
        if len(matrix):
            by_column = of_table.reshape(len(table), -1)  # a table of one column may be flat
            coordinates, columns = self._positions(Table(matrix, "X"), Table(by_column, "X"))
            np.add.at(of_matrix.T, coordinates, of_distances)
            np.add.at(by_column.T, columns, of_columns)
        return of_matrix, of_table
