"""The cubes of a grid of pixels, by number.

A cube is its first corner, its *base*, and the set of axes that it extends along, its *extent*: the
number `base << n_axes | extent`. The grid has a border of pixels that never enter, so that every
real pixel has all its neighbours.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import NONE, Floats, Ints, inline


class Grid(NamedTuple):
    values: Floats  # [pixel, function]; infinite for a pixel that never enters
    strides: Ints  # from a pixel to the next along each axis
    labels: Ints  # the flat index that each pixel has in the image


def bordered_grid(values: Floats, shape: tuple[int, ...]) -> Grid:
    """Return the grid of an image with a row of `values` for each pixel."""
    lengths = [length for length in shape if length != 1] or [1]
    inner = (slice(1, -1),) * len(lengths)
    labels = np.full([length + 2 for length in lengths], NONE)
    labels[inner] = np.arange(len(values)).reshape(lengths)
    bordered = np.full((*labels.shape, values.shape[1]), np.inf)
    bordered[inner] = values.reshape(*lengths, values.shape[1])
    strides = np.array(labels.strides, np.int64) // labels.itemsize
    return Grid(bordered.reshape(labels.size, -1), strides, labels.ravel())


def corner_offsets(grid: Grid, extent: int) -> Ints:
    """Return the corners of a cube less its base, increasing."""
    offsets = np.zeros(1, np.int64)
    for axis, stride in enumerate(grid.strides):
        if extent >> axis & 1:
            offsets = np.append(offsets, offsets + stride)
    return np.sort(offsets)


def grades_at(grid: Grid, corners: Ints) -> Floats:
    """Return the largest value of each function on each row of pixels."""
    grades = grid.values.take(corners[:, 0], axis=0)
    for pixels in corners.T[1:]:
        np.maximum(grades, grid.values.take(pixels, axis=0), out=grades)
    return grades


@inline
def write_facets(cube: int, strides: Ints, facets: Ints) -> int:
    """Write rows of a facet and its sign in the boundary of a cube, and return their number."""
    n_facets, sign = 0, 1
    for axis in range(len(strides)):
        if cube >> axis & 1:
            near = cube ^ 1 << axis
            facets[n_facets, 0], facets[n_facets, 1] = near, -sign
            facets[n_facets + 1, 0] = near + (strides[axis] << len(strides))
            facets[n_facets + 1, 1] = sign
            n_facets, sign = n_facets + 2, -sign
    return n_facets
