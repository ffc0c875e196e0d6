"""The cubes of a grid of pixels, by number.

A cube is its first corner, its *base*, and the set of axes that it extends along, its *extent*: the
number `base << n_axes | extent`. The grid has a border of pixels that never enter, so that every
real pixel has all its neighbours.

A batch of images is one grid, in which they follow each other along the first axis. Each has its
own border, and is filled up to the widest with more pixels that never enter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import NONE, Floats, Index, Ints, inline, kernel

_MOST_AXES = 3


class Grid(NamedTuple):
    """The pixels of a batch of images, with their borders, in one flat array."""

    values: Floats  # [pixel, function]; infinite for a pixel that never enters
    strides: Ints  # from a pixel to the next along each axis
    labels: Ints  # the flat index that each pixel has in its image
    starts: Ints  # the first pixel of each image, border included


def long_axes(shape: tuple[int, ...]) -> list[int]:
    """Return the lengths of an image's axes in its grid, which has no use for one of length 1."""
    return [length for length in shape if length != 1] or [1]


def kind_of_grid(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return what images must share to be in one grid: their widths, up to a factor of two."""
    return tuple(length.bit_length() for length in long_axes(shape)[1:])


def bordered_grid(values: Floats, shapes: Sequence[tuple[int, ...]]) -> Grid:
    """Return the grid of images of one kind. `values` has a row for each pixel of each in turn."""
    number_of = {shape: i for i, shape in enumerate(set(shapes))}
    distinct = np.array([long_axes(shape) for shape in number_of], np.int64)
    lengths = distinct.take([number_of[shape] for shape in shapes], axis=0)
    widths = lengths[:, 1:].max(axis=0) + 2
    strides = np.array([widths[axis:].prod() for axis in range(lengths.shape[1])], np.int64)
    starts = starts_of((lengths[:, 0] + 2) * strides[0])
    grid = Grid(
        np.full((starts[-1], values.shape[1]), np.inf),
        strides,
        np.full(starts[-1], NONE, Index),
        starts,
    )
    # To the kernel every image is a volume, whose first axes may have the length 1.
    volumes = np.ones((len(shapes), _MOST_AXES), np.int64)
    volumes[:, -len(strides) :] = lengths
    steps = np.zeros(_MOST_AXES, np.int64)
    steps[-len(strides) :] = strides
    _place_pixels(values, volumes, steps, grid)
    return grid


def corner_offsets(grid: Grid, extent: int) -> Ints:
    """Return the offsets from the base of a cube to its corners, increasing."""
    offsets = np.zeros(1, np.int64)
    for axis, stride in enumerate(grid.strides):
        if (extent >> axis) & 1:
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
    n_facets = 0
    sign = 1
    for axis in range(len(strides)):
        if (cube >> axis) & 1:
            near = cube ^ (1 << axis)
            far = near + (strides[axis] << len(strides))
            facets[n_facets, 0] = near
            facets[n_facets, 1] = -sign
            facets[n_facets + 1, 0] = far
            facets[n_facets + 1, 1] = sign
            n_facets += 2
            sign = -sign
    return n_facets


@kernel
def _place_pixels(values: Floats, volumes: Ints, steps: Ints, grid: Grid) -> None:
    row = 0
    for image in range(len(volumes)):
        corner = grid.starts[image] + steps[0] + steps[1] + steps[2]  # inside the border
        label = 0
        for i in range(volumes[image, 0]):
            for j in range(volumes[image, 1]):
                first = corner + i * steps[0] + j * steps[1]
                length = volumes[image, 2]
                for function in range(values.shape[1]):
                    for k in range(length):
                        grid.values[first + k, function] = values[row + k, function]
                for k in range(length):
                    grid.labels[first + k] = label + k
                label += length
                row += length
