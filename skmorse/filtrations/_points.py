"""What clouds and meshes share: a table with a row for each point, and functions on the points."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any, ClassVar

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._gradients.cells import CreditedCells, through_vertices
from skmorse._gradients.spaces import Spaces, places_of, spaces_of
from skmorse._gradients.sums import through_pairs
from skmorse._reading.clouds.space import Space
from skmorse._reading.clouds.table import Table
from skmorse._reading.clouds.types import read_types
from skmorse._reading.values import doubt_no_data_in_columns
from skmorse._support.kernel import Floats, Ints
from skmorse._support.options import Options
from skmorse._support.stored import public
from skmorse.filtrations._built_in import BuiltInFiltration
from skmorse.filtrations._cloud import Cloud
from skmorse.functions import Column, DistanceTo
from skmorse.functions._base import BuiltIn, sign_of
from skmorse.functions._clouds import CloudFunction, values_on_cloud
from skmorse.functions._elements import LogAtomicNumber


@public("skmorse.recipes", hidden=True)
class AllBut(Options):
    """As ``coordinates``, this is None, but keeps some more columns from being coordinates."""

    def __init__(self, columns: Sequence[Hashable]) -> None:
        self.columns = columns


class PointFiltration(BuiltInFiltration):
    """A filtration whose vertices are the rows of a table of coordinates and other columns."""

    coordinates: Sequence[Hashable] | None
    _fitting_functions: ClassVar[tuple[type[BuiltIn], ...]] = (Column, CloudFunction)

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
    def _named_coordinates(self) -> Any:
        return None if isinstance(self.coordinates, AllBut) else self.coordinates

    @property
    def _columns(self) -> list[Column]:
        return [function for function in self._functions if isinstance(function, Column)]

    def _position_of_types(self, table: Table) -> int | None:
        """Return which column has the types of the points, if any has."""
        return None

    def _positions(
        self, table: Table, of_columns: Table | None = None
    ) -> tuple[list[int], list[int]]:
        """Return where a table has its coordinates, and where it, or another, has the Columns."""
        of_columns = of_columns or table
        given = [of_columns.position(column.key) for column in self._columns]
        of_types = self._position_of_types(of_columns)
        taken = [*given, *([] if of_types is None else [of_types])] if of_columns is table else []
        if isinstance(self.coordinates, AllBut):
            taken += [table.position(key) for key in self.coordinates.columns]
        coordinates = table.coordinates(self._named_coordinates, taken)
        if not coordinates:
            raise ValueError(
                f"{table.name} has no coordinates left: it has {table.n_columns} columns."
            )
        return coordinates, given

    def _read_points(self, table: Table) -> Cloud:
        if table.n_rows == 0:
            return self._empty_cloud()
        coordinates, given = self._positions(table)
        values = self._column_values(table, given)
        if self._named_coordinates is None:
            points = table.numbers(coordinates)
        else:
            points = table.numbers(coordinates, "coordinates= names it, so it must be numeric.")
        doubt_no_data_in_columns(points, table.name)
        return Cloud(
            self._legend,
            points,
            values,
            table.n_columns if table.has_fixed_columns else None,
            None if table.labels is None else [table.labels[i] for i in coordinates + given],
            table.precision(coordinates),
            table.shared_categories(given),
            table.row_labels() if self._has_callable else None,
        )

    def _empty_cloud(self) -> Cloud:
        return Cloud(self._legend, np.empty((0, 0)), np.empty((0, len(self._columns))))

    def _column_values(self, table: Table, given: list[int]) -> Floats:
        if not given:
            return np.empty((table.n_rows, 0))
        columns = self._columns
        if any(isinstance(column, LogAtomicNumber) for column in columns):
            pairs = zip(columns, given, strict=True)
            values = np.column_stack([_values_of(column, table, at) for column, at in pairs])
        else:
            values = table.values(given)
        doubt_no_data_in_columns(values, table.name)
        values *= [sign_of(column) for column in columns]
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
            if isinstance(function, Column | DistanceTo):
                values[:, i] = next(given)
            else:
                values[:, i] = values_on_cloud(function, space, cloud.rows)
        return values + 0.0  # turns -0.0 into 0.0

    def _whole_spaces(self, clouds: list[Cloud]) -> Spaces:
        """Return the spaces of all points of some samples, whose gradient is to be found."""
        return spaces_of([(cloud.whole or cloud).points for cloud in clouds], self._is_precomputed)

    def _through_functions(
        self, clouds: list[Cloud], cells: list[CreditedCells], spaces: Spaces
    ) -> Floats:
        """Add the functions' share to `spaces.gradient`. Return the gradient of [Column, point]."""
        first_axis = 1 if self._legend.has_scale else 0
        kept = [np.arange(x.n_vertices) if x.kept is None else x.kept for x in clouds]
        entering = np.concatenate([own + spaces.starts[i] for i, own in enumerate(kept)])
        all_values = self._values_in_batch(clouds, kept, cells[0], spaces.starts, first_axis)
        are_all = len(entering) == len(all_values)
        seen = spaces  # by the functions of coordinates
        if not are_all and len(entering):
            seen = spaces_of([cloud.points for cloud in clouds], self._is_precomputed)

        of_columns = []
        for i, function in enumerate(self._functions):
            values = all_values[:, i]
            of_values = through_vertices(cells, first_axis + i, values)
            if isinstance(function, Column):
                of_columns.append(sign_of(function) * of_values)
            elif isinstance(function, DistanceTo):
                self._through_distances(function, clouds, kept, of_values, spaces)
            elif len(entering):
                function._backward(values[entering], of_values[entering], seen)
        if seen is not spaces:
            spaces.gradient[:, places_of(spaces, kept)] += seen.gradient
        return np.reshape(of_columns, (-1, len(all_values)))

    def _through_distances(
        self,
        function: DistanceTo,
        clouds: list[Cloud],
        kept: list[Ints],
        of_values: Floats,
        spaces: Spaces,
    ) -> None:
        """Add to `spaces.gradient` at each point, and at its nearest neighbour of the type."""
        found = []
        for cloud, rows, start in zip(clouds, kept, spaces.starts, strict=False):
            whole: Any = cloud.whole
            targets = np.flatnonzero(whole.types.among(function._targets))
            lengths, nearest = self._space(whole).nearest_among(rows, targets)
            found.append((rows + start, nearest + start, lengths))
        points, neighbours, lengths = map(np.concatenate, zip(*found, strict=True))
        through_pairs(spaces, points, neighbours, lengths, sign_of(function) * of_values[points])

    def _values_in_batch(
        self,
        clouds: list[Cloud],
        kept: list[Ints],
        vertices: CreditedCells,
        starts: Ints,
        first_axis: int,
    ) -> Floats:
        """Return [point, function]. The grades have them, unless a vertex has been cancelled."""
        values = np.zeros((starts[-1], len(self._functions)))
        values[vertices.vertices.ravel()] = vertices.grades[:, first_axis:]
        n_critical = np.bincount(vertices.samples, minlength=len(clouds))
        for i in np.flatnonzero(n_critical < list(map(len, kept))):
            values[starts[i] + kept[i]] = self._values(clouds[i], self._space(clouds[i]))
        return values

    def _as_tables(self, given: list[Any], spaces: Spaces, of_columns: Floats) -> list[Floats]:
        """Put the gradients of the coordinates and of the Columns where each table has those."""

        @cache
        def positions(n_columns: int) -> list[int]:
            coordinates, columns = self._positions(Table(np.empty((0, n_columns)), "cloud"))
            return coordinates + columns

        def table_of(of_points: Floats, of_own_columns: Floats, n_columns: int) -> Floats:
            """Put two gradients, each with a row for each of its columns, into one table."""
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
        """Return the gradients of a matrix of distances, and of the table that has its Columns."""
        matrix, table = given
        of_matrix = np.zeros(matrix.shape)
        of_table = np.zeros(table.shape)
        if len(matrix):
            by_column = of_table.reshape(len(table), -1)  # a table of one column may be flat
            coordinates, columns = self._positions(Table(matrix, "X"), Table(by_column, "X"))
            np.add.at(of_matrix.T, coordinates, of_distances)
            np.add.at(by_column.T, columns, of_columns)
        return of_matrix, of_table


def _values_of(column: Column, table: Table, position: int) -> Floats:
    if isinstance(column, LogAtomicNumber):
        return column._of_types(read_types(table, position))
    return table.values([position])[:, 0]
