"""What the filtrations of point clouds share: their options, and reading a cloud."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import accumulate, pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._gradients.cells import CreditedCells, Samples
from skmorse._gradients.spaces import Spaces, spaces_of
from skmorse._reading.clouds.layouts import doubt_coordinates, doubt_picture, trust_varying_sizes
from skmorse._reading.clouds.precomputed import CONDENSED, are_exact_distances, check_distances
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reading.clouds.table import NOT_A_CLOUD, Table
from skmorse._reading.labels import row_labels
from skmorse._reading.pairs import read_table, split_pair
from skmorse._reading.strangers import is_networkx
from skmorse._reading.values import are_ordinary
from skmorse._reduction.algebra.chains import with_functions
from skmorse._support.checks import is_real_number, is_row_of_values
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._points import Cloud, PointFiltration, require_coordinates
from skmorse.filtrations._route import Scene
from skmorse.functions import DTM
from skmorse.functions._base import names_of, sign_of


class CloudFiltration(PointFiltration):
    """A filtration with a scale. Subclasses say which simplices there are, and at what scale."""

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

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": DTM}

    @property
    def _legend(self) -> Legend:
        return Legend(("scale", *names_of(self._functions)), has_scale=True)

    @property
    def _scale_limit(self) -> float:
        return EVERY_SCALE if self.max_scale is None else min(float(self.max_scale), EVERY_SCALE)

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
        if table.n_rows and self.coordinates is None:
            doubt_coordinates(table)
            if self._is_euclidean:  # who chose a metric has not forgotten the filtration
                doubt_picture(cloud, table)
        return self._read_points(table)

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
        require_coordinates(matrix, coordinates)
        values = self._column_values(table, given)
        precision = matrix.precision(coordinates)
        distances = check_distances(matrix.distances(coordinates), name, precision)
        rows = rows if self._has_callable else None
        categories = table.shared_categories(given)
        return Cloud(self._legend, distances, values, categories=categories, rows=rows)

    def _table_of(self, cloud: Any, name: str) -> Table:
        if is_networkx(cloud):
            cloud = self._nodes_as_points(cloud, name)
        if self._is_precomputed:
            return Table(cloud, name, sparse=True, advice=CONDENSED)
        return Table(cloud, name)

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

    def _scene(self, sample: Any, cloud: Cloud) -> Scene:
        matrix, table = split_pair(sample, "sample")
        labels = row_labels(matrix) or row_labels(table)
        if self._is_precomputed:
            return Scene(cloud.n_vertices, labels, distances=cloud.points)
        return Scene(cloud.n_vertices, labels, points=cloud.points)

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        spaces = spaces_of([cloud.points for cloud in samples.readings], self._is_precomputed)
        for of_dimension in cells[1:]:
            self._through_scales(of_dimension, spaces)
        of_columns = self._through_functions(samples.readings, cells, spaces)
        return self._as_tables(samples.given, spaces, of_columns)

    def _through_scales(self, cells: CreditedCells, spaces: Spaces) -> None:
        """Add to `spaces.gradient` what comes from the scales at which some simplices enter."""
        raise NotImplementedError
