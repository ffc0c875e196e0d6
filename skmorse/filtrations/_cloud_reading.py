"""How the filtrations of clouds read a sample: first all its points, and then those that enter."""

from collections.abc import Collection, Hashable
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skmorse._reading.clouds.layouts import doubt_coordinates, doubt_picture, trust_varying_sizes
from skmorse._reading.clouds.long_tables import refuse_rows
from skmorse._reading.clouds.objects import is_object, table_of_object
from skmorse._reading.clouds.precomputed import CONDENSED, are_exact_distances, check_distances
from skmorse._reading.clouds.table import NOT_A_CLOUD, Table
from skmorse._reading.clouds.types import NO_TYPES, Types, check_types, doubt_absent, read_types
from skmorse._reading.crystals.cell import read_crystal
from skmorse._reading.crystals.neighbours import nearest_distances
from skmorse._reading.crystals.samples import refuse_crystal, split_crystal
from skmorse._reading.meshes import refuse_mesh
from skmorse._reading.pairs import read_table, split_pair
from skmorse._reading.strangers import is_networkx
from skmorse._reading.values import are_ordinary
from skmorse._support.checks import is_real_number, is_row_of_values
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._points import PointFiltration
from skmorse.filtrations._route import Outline
from skmorse.functions import Column, DistanceTo
from skmorse.functions._base import sign_of
from skmorse.functions._clouds import CloudFunction


class CloudReading(PointFiltration):
    """The methods of `CloudFiltration` that turn a sample into a `Cloud`."""

    _fitting_functions = (Column, CloudFunction, DistanceTo)
    # These stand in for the options of a subclass that does not take them.
    types: Hashable | None = None
    only: Any = None
    periodic: bool = False

    @property
    def _is_euclidean(self) -> bool:
        return True

    @property
    def _only(self) -> list[Hashable] | None:
        return None if self.only is None else check_types(self.only, "only")

    @property
    def _wanted_types(self) -> list[Hashable]:
        """The types that the options name."""
        targets = [x._targets for x in self._functions if isinstance(x, DistanceTo)]
        return [name for names in (self._only or [], *targets) for name in names]

    def _types_in(self, samples: list[Any]) -> set[Hashable]:
        if not self._wanted_types:
            return set()
        wholes: list[Any] = [sample.whole for sample in samples if isinstance(sample, Cloud)]
        return {name for whole in wholes for name in whole.types.counts()}

    def _doubt_types(self, seen: Collection[Hashable]) -> None:
        doubt_absent(self._wanted_types, seen)

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        if is_row_of_values(members[0]):
            read = [self.types, *(column.key for column in self._columns)]
            named = np.array(self._named_coordinates, object).ravel().tolist()
            advice = CONDENSED if self._is_precomputed else NOT_A_CLOUD
            refuse_rows(members, outline.n_samples, outline.column_names, read + named, advice)
        trust_varying_sizes(members)

    def _read(self, sample: Any, name: str) -> Cloud:
        (cloud,) = self._entering([self._read_whole(sample, name)], name)
        return cloud

    def _read_whole(self, sample: Any, name: str) -> Cloud:
        """Read all points of a sample, with their types and their cell."""
        if self._is_precomputed:
            return self._read_distances(sample, name)
        if self.periodic:
            sample, cell = split_crystal(sample, name)
        else:
            refuse_crystal(sample, name)
            refuse_mesh(sample, name)
        table = self._table_of(sample, name)
        if table.n_rows and self._named_coordinates is None and table.has_fixed_columns:
            doubt_coordinates(table)
            if self._is_euclidean:  # who chose a metric has not forgotten the filtration
                doubt_picture(sample, table)
        cloud = self._with_types(self._read_points(table), table)
        if not self.periodic:
            return cloud
        points = cloud.points if table.n_rows else np.empty((0, np.atleast_1d(cell).shape[-1]))
        return cloud._replace(crystal=read_crystal(points, cell, name))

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
            return self._with_types(self._empty_cloud(), table)
        coordinates, given = self._positions(matrix, table)
        values = self._column_values(table, given)
        precision = matrix.precision(coordinates)
        distances = check_distances(matrix.distances(coordinates), name, precision)
        rows = rows if self._has_callable else None
        categories = table.shared_categories(given)
        cloud = Cloud(self._legend, distances, values, categories=categories, rows=rows)
        return self._with_types(cloud, table)

    def _table_of(self, cloud: Any, name: str) -> Table:
        if is_networkx(cloud):
            cloud = self._nodes_as_points(cloud, name)
        if self._is_precomputed:
            return Table(cloud, name, sparse=True, advice=CONDENSED)
        if is_object(cloud):
            return table_of_object(cloud, name, self._named_coordinates)
        return Table(cloud, name)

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

    def _position_of_types(self, table: Table) -> int | None:
        key = table.default_types if self.types is None else self.types
        return None if key is None else table.position(key)

    def _with_types(self, cloud: Cloud, table: Table) -> Cloud:
        if table.n_rows == 0:
            return cloud._replace(types=NO_TYPES)
        position = self._position_of_types(table)
        return cloud if position is None else cloud._replace(types=read_types(table, position))

    def _entering(self, wholes: list[Cloud], name: str = "sample") -> list[Cloud]:
        """Cut whole clouds down to the points that enter, and add the values of `DistanceTo`."""
        if not self._wanted_types:
            return wholes
        only = self._only
        legend = self._legend
        is_matrix = self._is_precomputed
        has_distances = any(isinstance(function, DistanceTo) for function in self._functions)
        clouds = []
        for whole in wholes:
            if whole.types is None:
                raise ValueError(
                    f"{name} has no types, which only= and DistanceTo need. Name the column that "
                    "has them with types=."
                )
            if only is None:
                kept = np.arange(len(whole.columns))
            else:
                (kept,) = whole.types.among(only).nonzero()
            columns = whole.columns.take(kept, axis=0)
            if has_distances:
                columns = self._with_distances(whole, whole.types, kept, columns)
                has_neighbours = np.isfinite(columns).all(axis=1)
                kept = kept[has_neighbours]
                columns = columns[has_neighbours]
            clouds.append(whole.cut(legend, kept, columns, is_matrix))
        return clouds

    def _with_distances(self, whole: Cloud, types: Types, rows: Ints, columns: Floats) -> Floats:
        """Return the values of `Column` and `DistanceTo` at some rows, given the former."""
        given = iter(columns.T)
        values = []
        for function in self._functions:
            if isinstance(function, Column):
                values.append(next(given))
            elif isinstance(function, DistanceTo):
                (targets,) = types.among(function._targets).nonzero()
                if whole.crystal is None:
                    distances, _ = self._space(whole).nearest_among(rows, targets)
                else:
                    distances = nearest_distances(whole.crystal, targets)[rows]
                values.append(sign_of(function) * distances)
        return np.column_stack(values)

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        if sample.ndim != 2 or self.types is not None:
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
