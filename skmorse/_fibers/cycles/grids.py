"""The cycles of a series, an image or a volume."""

import math

import numpy as np

from skmorse._fibers.cycles.layers import NO_BARS, Layer, Located, with_vertices
from skmorse._fibers.cycles.limits import require_cells
from skmorse._fibers.cycles.listed import locate_listed
from skmorse._fibers.cycles.rims import locate_rims
from skmorse._reduction.cubes.grid import Grid, corner_offsets, grades_at
from skmorse._support.kernel import NONE, Index

_SMALLER_IMAGE = "Crop or downsample the image."


def locate_in_grid(grid: Grid, degree: int) -> Located:
    """Return the bars of one degree with their cycles. The grid's one function is the time."""
    n_axes = len(grid.strides)
    if degree >= n_axes or not (grid.values < np.inf).any():
        return NO_BARS
    if degree == n_axes - 1 > 0:
        located = locate_rims(grid)
    else:
        located = locate_listed(_cubes(grid, degree + 1), degree, _SMALLER_IMAGE)
    return with_vertices(located, grid.labels, grid.values[:, 0])


def _cubes(grid: Grid, max_dimension: int) -> list[Layer]:
    """Return a layer of all pixels, and one for each higher dimension, of the cubes that enter.

    As in `cubes.grid`, a cube is given by its first corner, its *base*, and by the set of axes that
    it extends along, its *extent*.
    """
    n_axes = len(grid.strides)
    n_pixels = len(grid.values)
    pixels = np.flatnonzero(grid.values[:, 0] < np.inf)
    most_cubes = [math.comb(n_axes, d) * len(pixels) for d in range(1, max_dimension + 1)]
    n_facets = [2 * d for d in range(max_dimension + 1)]
    require_cells([n_pixels, *most_cubes], n_facets, _SMALLER_IMAGE)
    number = {0: np.arange(n_pixels, dtype=Index)}  # of a cube in its layer, by extent and base
    layers = [Layer(grid.values[:, 0].copy(), number[0][:, None], np.empty((n_pixels, 0), Index))]
    for dimension in range(1, max_dimension + 1):
        by_extent = []
        n_cubes = 0
        for extent in range(1 << n_axes):
            if extent.bit_count() != dimension:
                continue
            corners = pixels[:, None] + corner_offsets(grid, extent)
            times = grades_at(grid, corners)[:, 0]
            enters = times < np.inf
            bases = pixels[enters]
            facets = [
                number[extent ^ (1 << axis)][bases + step]
                for axis in range(n_axes)
                if extent & (1 << axis)
                for step in (0, grid.strides[axis])
            ]
            by_extent.append(
                (times[enters], corners[enters].astype(Index), np.column_stack(facets))
            )
            number[extent] = np.full(n_pixels, NONE, Index)
            number[extent][bases] = n_cubes + np.arange(len(bases))
            n_cubes += len(bases)
        layers.append(Layer(*map(np.concatenate, zip(*by_extent, strict=True))))
    return layers
