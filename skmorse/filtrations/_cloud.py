"""The reading of a cloud, or of the vertices of a mesh."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from skmorse._complexes.legend import Legend
from skmorse._reading.clouds.types import Types
from skmorse._reading.crystals.cell import Crystal
from skmorse._support.checks import EPSILON
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._route import Fact

_SAME_COLUMNS = "All clouds must have the same columns, in the same order."
_DISTANCES_PER_POINT = 128  # of work: a batch then has at most a million, which take 30 MB
_WORK_PER_ATOM = 5  # of a crystal


class Cloud(NamedTuple):
    """A cloud as a filtration reads it. It has only the points that enter."""

    legend: Legend
    points: Any  # coordinates, or distances, which may be sparse
    columns: Floats  # the values of `Column` and `DistanceTo`, in the order of the functions
    n_columns: int | None = None  # None where it says nothing: no rows, or a distance matrix
    labels: list[Any] | None = None  # the names of the coordinates and then of the Columns
    precision: float = EPSILON  # of the type that the points came in
    categories: list[list[Any]] | None = None  # of the Columns that have some
    rows: list[Any] | None = None  # a frame's index, if a callable's result may refer to it
    types: Types | None = None
    crystal: Crystal | None = None  # if the cloud is one cell of it
    whole: "Cloud | None" = None  # all points of the sample, if some may have been cut out
    kept: Ints | None = None  # the rows of the points in that whole

    @property
    def n_vertices(self) -> int:
        """The number of points of the whole sample, by whose rows the cells go."""
        return len((self.whole or self).columns)

    def size(self) -> int:
        n_points = len(self.columns)
        if self.crystal is not None:
            return n_points * _WORK_PER_ATOM
        return n_points + n_points * n_points // _DISTANCES_PER_POINT

    def content(self) -> list[Any]:
        points = self.points
        arrays = [points.indptr, points.indices, points.data] if issparse(points) else [points]
        arrays.append(self.columns)
        if self.precision != EPSILON:
            arrays.append(np.array(self.precision))
        if self.rows is not None:
            arrays.append(np.array(repr(self.rows)))
        if self.kept is not None:
            arrays.append(self.kept)
        if self.crystal is not None:
            crystal = self.crystal
            arrays += [crystal.positions, crystal.vectors, np.array(crystal.rounding)]
        return arrays

    def facts(self) -> list[Fact]:
        return [
            Fact(self.n_columns, "columns", _SAME_COLUMNS),
            Fact(self.labels, "as its coordinates and Columns", _SAME_COLUMNS),
            same_categories(self.categories),
        ]

    def cut(self, legend: Legend, kept: Ints, columns: Floats, is_matrix: bool) -> "Cloud":
        """Return the cloud of some rows of a whole one, with the values of its functions there."""
        if is_matrix and len(kept) == 0:
            points: Any = np.empty((0, 0))
        elif is_matrix:
            points = self.points[kept][:, kept]
            points = points.sorted_indices() if issparse(points) else np.ascontiguousarray(points)
        else:
            points = self.points.take(kept, axis=0)
        return Cloud(
            legend,
            points,
            columns,
            self.n_columns,
            self.labels,
            self.precision,
            self.categories,
            None if self.rows is None else [self.rows[row] for row in kept],
            None if self.types is None else Types(self.types.names, self.types.codes.take(kept)),
            None if self.crystal is None else self.crystal.subset(kept),
            self,
            kept,
        )


def same_categories(categories: list[list[Any]] | None) -> Fact:
    advice = "A category counts by its place, so give all samples the same ordered categories."
    return Fact(categories, "as the categories of its Columns", advice)
