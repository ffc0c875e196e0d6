"""What the filtrations of point clouds share: their options, and reading a cloud."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from skmorse._algebra.chains import with_functions
from skmorse._clouds.precomputed import CONDENSED, check_distances
from skmorse._clouds.space import EVERY_SCALE, Space
from skmorse._clouds.table import Table
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._support.checks import EPSILON, is_row_of_values
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._base import Fact, Filtration, Functions
from skmorse.functions import DTM, Column
from skmorse.functions._base import names_of, sign_of
from skmorse.functions._clouds import CloudFunction, values_on_cloud

_SAME_COLUMNS = "All clouds must have the same columns, in the same order."


class Cloud(NamedTuple):
    """A cloud as a filtration reads it."""

    legend: Legend
    points: Any  # coordinates, or distances, which may be sparse
    columns: Floats  # the values of the Column functions, in their order
    n_columns: int | None = None  # None where it says nothing: no rows, or a distance matrix
    labels: list[Any] | None = None  # the names of the coordinates and then of the Columns
    precision: float = EPSILON  # of the type that the points came in

    def size(self) -> int:
        return len(self.columns)

    def content(self) -> list[Any]:
        points = self.points
        arrays = [points.indptr, points.indices, points.data] if issparse(points) else [points]
        return [*arrays, self.columns] + [np.array(self.precision)] * (self.precision != EPSILON)

    def facts(self) -> list[Fact]:
        return [
            Fact(self.n_columns, "columns", _SAME_COLUMNS),
            Fact(self.labels, "as its coordinates and Columns", _SAME_COLUMNS),
        ]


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

    def _check(self) -> None:
        super()._check()
        scale = self.max_scale
        if scale is not None and not (isinstance(scale, Real) and float(scale) >= 0):
            raise ValueError(f"max_scale must be None or a number of at least 0, not {scale!r}.")

    def _check_batch(self, members: list[Any], max_degree: int) -> None:
        if is_row_of_values(members[0]):
            raise ValueError(
                f"X looks like one cloud of shape {(len(members), len(members[0]))}. Pass a "
                "sequence of clouds: [X]." + (f" {CONDENSED}" if self._is_precomputed else "")
            )

    def _read(self, cloud: Any, name: str) -> Cloud:
        is_matrix = self._is_precomputed
        table = Table(cloud, name, sparse=is_matrix, advice=CONDENSED if is_matrix else "")
        columns = [function for function in self._functions if isinstance(function, Column)]
        if table.n_rows == 0:
            return Cloud(self._legend, np.empty((0, 0)), np.empty((0, len(columns))))
        given = [table.position(column.key) for column in columns]
        if self.coordinates is None:
            coordinates = [i for i in range(table.n_columns) if i not in given]
        else:
            coordinates = table.positions(self.coordinates)
        if not coordinates:
            raise ValueError(f"{name} has no coordinates left: it has {table.n_columns} columns.")
        signs = [sign_of(column) for column in columns]
        values, precision = table.numbers(given) * signs, table.precision(coordinates)
        if is_matrix:
            matrix = check_distances(table.distances(coordinates), name, precision)
            return Cloud(self._legend, matrix, values)
        labels = None if table.labels is None else [table.labels[i] for i in coordinates + given]
        points = table.numbers(coordinates)
        return Cloud(self._legend, points, values, table.n_columns, labels, precision)

    def _values(self, cloud: Cloud, space: Space) -> Floats:
        """Return the value of each function at each point."""
        values, given = np.empty((len(space), len(self._functions))), iter(cloud.columns.T)
        for i, function in enumerate(self._functions if len(space) else ()):
            is_given = isinstance(function, Column)
            values[:, i] = next(given) if is_given else values_on_cloud(function, space)
        return values + 0.0  # turns -0.0 into 0.0
