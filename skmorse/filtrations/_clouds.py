"""What the filtrations of point clouds share: their options, and reading a cloud."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import accumulate, pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._reading.clouds.layouts import doubt_coordinates, doubt_picture, trust_varying_sizes
from skmorse._reading.clouds.precomputed import CONDENSED, are_exact_distances, check_distances
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reading.clouds.table import NOT_A_CLOUD, Table
from skmorse._reading.pairs import read_table, split_pair
from skmorse._reading.strangers import is_networkx
from skmorse._reading.values import are_ordinary, mark_of_no_data
from skmorse._reduction.algebra.chains import with_functions
from skmorse._support.checks import EPSILON, is_real_number, is_row_of_values
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._base import Fact, Filtration, Functions
from skmorse.functions import DTM, Column
from skmorse.functions._base import BuiltIn, names_of, sign_of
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
    scales: list[list[Any]] | None = None  # the categories of the Columns that have some
    rows: list[Any] | None = None  # a frame's index, if a callable's result may refer to it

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
            same_categories(self.scales),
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


def _require_coordinates(table: Table, coordinates: list[int]) -> None:
    if not coordinates:
        raise ValueError(f"{table.name} has no coordinates left: it has {table.n_columns} columns.")


def same_categories(scales: list[list[Any]] | None) -> Fact:
    advice = "A category counts by its place, so give all samples the same ordered categories."
    return Fact(scales, "as the categories of its Columns", advice)


class CloudFiltration(Filtration):
    """A filtration with a scale. Subclasses say which simplices there are, and at what scale."""

    _fitting_functions = (Column, CloudFunction)

    def __init__(
        self,
        functions: Functions = None,
        *,
        max_scale: float | None = None,
        coordinates: Sequence[Hashable] | None = None,
    ) -> None:
        self.functions = functions
        self.max_scale = max_scale
        self.coordinates = coordinates

    def reduce(self, cloud: Any, max_degree: int = 1, field: int = 2) -> MorseComplex:
        """Return the Morse complex of one cloud.

        Parameters
        ----------
        cloud : array-like or DataFrame of shape (n_points, n_columns)
        max_degree : int, default=1
            The highest degree of homology that the result has.
        field : int, default=2
            The prime p of the coefficients Z/p.
        """
        return self._reduce_one(cloud, "cloud", max_degree, field)

    def build(self, cloud: Any, max_dimension: int = 2) -> MultiFiltration:
        """Return the explicit filtration of one cloud. Vertex i is row i.

        Parameters
        ----------
        cloud : array-like or DataFrame of shape (n_points, n_columns)
        max_dimension : int, default=2
            The highest dimension of a simplex. Homology is the cloud's in the degrees below it.
        """
        return self._build_one(cloud, "cloud", max_dimension)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        """Return the simplices of each dimension, sorted by vertex and by row, and their scales."""
        raise NotImplementedError

    def _build(self, cloud: Cloud, max_dimension: int) -> MultiFiltration:
        space = self._space(cloud)
        values = cache(lambda: self._values(cloud, space))  # not before the size has been checked
        simplices, scales = self._simplices(space, values, max_dimension)
        grades = [with_functions(*pair, values()) for pair in zip(scales, simplices, strict=True)]
        return multifiltration(listing_of(np.arange(len(space)), simplices, grades), cloud.legend)

    def _space(self, cloud: Cloud) -> Space:
        return Space(cloud.points, precision=cloud.precision)

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": DTM}

    @property
    def _legend(self) -> Legend:
        return Legend(("scale", *names_of(self._functions)), has_scale=True)

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        return self._legend.names

    @property
    def _scale_limit(self) -> float:
        return EVERY_SCALE if self.max_scale is None else min(float(self.max_scale), EVERY_SCALE)

    @property
    def _is_precomputed(self) -> bool:
        return False

    @property
    def _is_euclidean(self) -> bool:
        return True

    def _check(self) -> None:
        super()._check()
        scale = self.max_scale
        if scale is not None and not (isinstance(scale, Real) and float(scale) >= 0):
            raise ValueError(f"max_scale must be None or a number of at least 0, not {scale!r}.")

    def _check_batch(self, members: list[Any]) -> None:
        if is_row_of_values(members[0]):
            raise ValueError(
                f"X looks like one cloud of shape {(len(members), len(members[0]))}. Pass a "
                f"sequence of clouds: [X]. {CONDENSED if self._is_precomputed else NOT_A_CLOUD}"
            )
        trust_varying_sizes(members)

    def _read(self, cloud: Any, name: str) -> Cloud:
        if self._is_precomputed:
            return self._read_distances(cloud, name)
        table = self._table_of(cloud, name)
        if table.n_rows == 0:
            return self._empty_cloud()
        if self.coordinates is None:
            doubt_coordinates(table)
            if self._is_euclidean:  # who chose a metric has not forgotten the filtration
                doubt_picture(cloud, table)
        coordinates, given = self._positions(table)
        _require_coordinates(table, coordinates)
        values = self._column_values(table, given)
        points = table.numbers(coordinates)
        doubt_no_data(points, name)
        return Cloud(
            self._legend,
            points,
            values,
            table.n_columns,
            None if table.labels is None else [table.labels[i] for i in coordinates + given],
            table.precision(coordinates),
            table.scales(given),
            table.row_labels() if self._has_callable else None,
        )

    def _read_distances(self, sample: Any, name: str) -> Cloud:
        """Read a matrix with the Columns beside it, or a pair of a matrix and a table of those."""
        given_matrix, given_table = split_pair(sample, name)
        matrix = self._table_of(given_matrix, name)
        table = matrix
        rows = matrix.row_labels()
        if given_table is not None:
            labels = matrix.point_labels()
            _, table = read_table(given_table, labels, matrix.n_rows, name, "point")
            rows = table.row_labels() if labels is None else labels
        if matrix.n_rows == 0:
            return self._empty_cloud()
        coordinates, given = self._positions(matrix, table)
        _require_coordinates(matrix, coordinates)
        values = self._column_values(table, given)
        precision = matrix.precision(coordinates)
        distances = check_distances(matrix.distances(coordinates), name, precision)
        rows = rows if self._has_callable else None
        return Cloud(self._legend, distances, values, scales=table.scales(given), rows=rows)

    def _table_of(self, cloud: Any, name: str) -> Table:
        if is_networkx(cloud):
            cloud = self._nodes_as_points(cloud, name)
        if self._is_precomputed:
            return Table(cloud, name, sparse=True, advice=CONDENSED)
        return Table(cloud, name)

    def _empty_cloud(self) -> Cloud:
        return Cloud(self._legend, np.empty((0, 0)), np.empty((0, len(self._columns))))

    def _column_values(self, table: Table, given: list[int]) -> Floats:
        values = table.values(given)
        doubt_no_data(values, table.name)
        values *= [sign_of(column) for column in self._columns]
        return values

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

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        if sample.ndim != 2:
            return None
        return sample.shape if self._is_precomputed else sample.shape[1]

    def _read_like(self, first: Cloud, samples: list[NDArray[Any]]) -> list[Cloud] | None:
        coordinates, given = self._positions(Table(samples[0], "X"))
        numbers = np.concatenate(samples, dtype=np.float64)
        points = numbers.take(coordinates, axis=1)
        values = numbers.take(given, axis=1)
        if not (are_ordinary(points) and are_ordinary(values)):
            return None
        if self._is_precomputed:
            if not are_exact_distances(points.reshape(len(samples), *first.points.shape)):
                return None
            points += 0.0  # turns -0.0 into 0.0
        values *= [sign_of(column) for column in self._columns]
        shared = first[3:]  # all but the legend, the points and the columns
        starts = accumulate(map(len, samples), initial=0)
        return [
            Cloud(first.legend, points[start:stop], values[start:stop], *shared)
            for start, stop in pairwise(starts)
        ]

    def _nodes_as_points(self, graph: Any, name: str) -> list[Any]:
        """Return the nodes of a networkx graph, if they are coordinates, as those of a grid are."""
        nodes = list(graph.nodes)
        opening = f"{name} is a networkx graph, and {type(self).__name__} takes point clouds"
        way_out = (
            "Use filtration=Graph(), or pass nx.floyd_warshall_numpy(graph) to "
            "Rips(metric='precomputed')."
        )
        if not all(is_row_of_values(node) and all(map(is_real_number, node)) for node in nodes):
            raise TypeError(f"{opening}. {way_out}")
        doubt(
            "graph as a cloud",
            f"{opening}: its nodes are read as coordinates, and its edges go unread. {way_out} If "
            "the nodes are meant, pass list(graph).",
        )
        return nodes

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
