"""From the gradient of critical cells to that of the clouds, as they were given."""

from functools import cache

import numpy as np

from skmorse._gradients.cells import CreditedCells, Samples, through_vertices
from skmorse._gradients.functions import THROUGH_FUNCTION
from skmorse._gradients.scales import through_balls, through_diameters
from skmorse._gradients.spaces import Spaces, spaces_of
from skmorse._reading.clouds.table import Table
from skmorse._support.kernel import Floats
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
    return _as_given(filtration, samples, spaces, np.reshape(of_columns, (-1, len(all_values))))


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
    filtration: CloudFiltration, samples: Samples, spaces: Spaces, of_columns: Floats
) -> list[Floats]:
    """Put the gradients of the points and of the Columns where each cloud has those."""

    @cache
    def positions(n_columns: int) -> tuple[list[int], list[int]]:
        return filtration._positions(Table(np.empty((0, n_columns)), "cloud"))

    def table_of(of_points: Floats, of_own_columns: Floats, n_columns: int) -> Floats:
        """Take both with a row for each column. A column that is read twice gets the sum."""
        coordinates, columns = positions(n_columns)
        transposed = np.zeros((n_columns, of_points.shape[1]))
        np.add.at(transposed, coordinates + columns, np.concatenate([of_points, of_own_columns]))
        return transposed.T

    if not spaces.is_precomputed:
        n_columns = next(cloud.shape[1] for cloud in samples.given if len(cloud))
        of_all = table_of(spaces.gradient, of_columns, n_columns)
    gradients = []
    for i, cloud in enumerate(samples.given):
        rows = slice(spaces.starts[i], spaces.starts[i + 1])
        if len(cloud) == 0:
            gradients.append(np.zeros(cloud.shape))
        elif spaces.is_precomputed:
            entries = spaces.gradient[0, spaces.matrix_starts[i] : spaces.matrix_starts[i + 1]]
            of_matrix = entries.reshape(len(cloud), len(cloud))
            gradients.append(table_of(of_matrix, of_columns[:, rows], cloud.shape[1]))
        else:
            gradients.append(of_all[rows])
    return gradients
