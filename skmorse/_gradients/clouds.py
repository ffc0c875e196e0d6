"""From the gradient of critical cells to that of the clouds, as they were given."""

from functools import cache
from itertools import pairwise

import numpy as np

from skmorse._gradients.cells import CreditedCells, Samples, through_vertices
from skmorse._gradients.functions import THROUGH_FUNCTION
from skmorse._gradients.scales import through_balls, through_diameters
from skmorse._gradients.spaces import Spaces, spaces_of
from skmorse._reading.clouds.table import Table
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import Delaunay
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.functions import Column
from skmorse.functions._base import sign_of


def through_clouds(
    filtration: CloudFiltration, samples: Samples, all_cells: list[CreditedCells]
) -> list[Floats]:
    """Return the gradient of each cloud."""
    spaces = spaces_of([cloud.points for cloud in samples.readings], filtration._is_precomputed)
    through_scales = through_balls if isinstance(filtration, Delaunay) else through_diameters
    for cells in all_cells[1:]:
        through_scales(cells, spaces)

    all_values = _values_of_points(filtration, samples, all_cells[0])
    of_columns = []
    for i, function in enumerate(filtration._functions):
        values = all_values[:, i]
        of_values = through_vertices(all_cells, i + 1, values)
        if isinstance(function, Column):
            of_columns.append(sign_of(function) * of_values)
        else:
            THROUGH_FUNCTION[type(function)](function, values, of_values, spaces)
    return _as_given(filtration, samples, spaces, of_columns)


def _values_of_points(
    filtration: CloudFiltration, samples: Samples, vertices: CreditedCells
) -> Floats:
    """Return [point, function]. The grades have them, unless a vertex has been cancelled."""
    starts = samples.vertex_starts
    values = np.empty((starts[-1], len(filtration._functions)))
    values[vertices.vertices.ravel()] = vertices.grades[:, 1:]
    n_critical = np.bincount(vertices.samples, minlength=len(samples.readings))
    for i in np.flatnonzero(n_critical < np.diff(starts)):
        cloud = samples.readings[i]
        values[starts[i] : starts[i + 1]] = filtration._values(cloud, filtration._space(cloud))
    return values


def _as_given(
    filtration: CloudFiltration, samples: Samples, spaces: Spaces, of_columns: list[Floats]
) -> list[Floats]:
    """Put the gradients of the points and of the Columns where each cloud has those."""

    @cache
    def positions(n_columns: int) -> tuple[Ints, list[int]]:
        return _positions(filtration, n_columns)

    def table_of(of_points: Floats, rows: slice, n_columns: int) -> Floats:
        coordinates, columns = positions(n_columns)
        table = np.zeros((len(of_points), n_columns))
        np.add.at(table.T, coordinates, of_points.T)  # a column may be listed twice
        for column, of_column in zip(columns, of_columns, strict=True):
            table[:, column] += of_column[rows]
        return table

    ranges = [slice(start, stop) for start, stop in pairwise(spaces.starts.tolist())]
    if not spaces.is_precomputed:
        n_columns = next(cloud.shape[1] for cloud in samples.given if len(cloud))
        table = table_of(spaces.gradient.T, slice(None), n_columns)
        return [
            table[rows].reshape(cloud.shape)
            for rows, cloud in zip(ranges, samples.given, strict=True)
        ]
    matrices = np.split(spaces.gradient[0], spaces.matrix_starts[1:-1])
    return [
        table_of(matrix.reshape(len(cloud), -1), rows, cloud.shape[1])
        if len(cloud)
        else np.zeros(cloud.shape)
        for matrix, rows, cloud in zip(matrices, ranges, samples.given, strict=True)
    ]


def _positions(filtration: CloudFiltration, n_columns: int) -> tuple[Ints, list[int]]:
    """Return the positions of the coordinates, and that of each Column."""
    table = Table(np.empty((0, n_columns)), "cloud")
    columns = [table.position(x.key) for x in filtration._functions if isinstance(x, Column)]
    if filtration.coordinates is None:
        return np.delete(np.arange(n_columns), columns), columns
    return np.array(table.positions(filtration.coordinates)), columns
