"""A Morse matching on a grid, found around each pixel by itself.

Pixels are ordered by their values, and then by position. The cubes whose last corner is a pixel are
its *star*, or lower star. They have that pixel's value in the first function. Each is named by the
corner opposite the pixel, one of at most 27 *neighbours*, so a set of them fits one word. Within a
star, cubes of equal grade are paired by coreductions, as simplices are in `algebra.matching`. A
path of the flow can leave a star only for that of an earlier pixel.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from skmorse._reduction.cubes.grid import Grid
from skmorse._support.kernel import (
    NONE,
    Floats,
    Index,
    Ints,
    choose,
    inline,
    kernel,
    lowest_bit,
    without_lowest_bit,
)
from skmorse._support.steps import fill_in_steps

CRITICAL = -2
"""The partner of an unpaired cube. That of one paired with a facet, or never entering, is NONE."""


class _Neighbours(NamedTuple):
    """The cubes that have a pixel as a corner, relative to that pixel, by increasing dimension.

    The first is the pixel itself.
    """

    pixels: Ints  # the offset of each cube's opposite corner
    cubes: Ints  # the offset of each cube's number
    facets: Ints  # for each cube, a bitset of its facets in this list


def grid_matching(grid: Grid) -> Ints:
    """Return, for each cube, the cofacet that it is paired with, or CRITICAL, or NONE."""
    n_axes = len(grid.strides)
    neighbours = _neighbours(grid.strides)
    partners = np.full(len(grid.values) << n_axes, NONE, Index)
    grades = np.empty((3**n_axes, grid.values.shape[1]))
    level_facets = np.zeros(3**n_axes, np.int64)

    def step(_: None, first: int, stop: int) -> int:
        return _pair_stars(grid, neighbours, grades, level_facets, partners, first, stop)

    fill_in_steps(step, None, len(grid.values), at_once=1 << 18)
    return partners


def _neighbours(strides: Ints) -> _Neighbours:
    steps, extents, facets = _steps(len(strides))
    bases = np.minimum(steps, 0) @ strides
    return _Neighbours(steps @ strides, (bases << len(strides)) | extents, facets)


@cache
def _steps(n_axes: int) -> tuple[Ints, Ints, Ints]:
    """Return the step to each neighbour along each axis, and its cube's extent and facets."""
    steps = np.array(sorted(product((0, -1, 1), repeat=n_axes), key=np.count_nonzero))
    extents = (steps != 0) @ (1 << np.arange(n_axes))
    dimensions = np.abs(steps).sum(axis=1)
    are_adjacent = np.abs(steps[:, None] - steps).sum(axis=2) == 1
    is_facet = are_adjacent & (dimensions < dimensions[:, None])
    return steps, extents, is_facet @ (1 << np.arange(len(steps)))


@inline
def _is_earlier(values: Floats, pixel: int, other: int) -> bool:
    is_earlier = pixel < other
    for j in range(values.shape[1] - 1, -1, -1):
        own = values[pixel, j]
        others = values[other, j]
        is_earlier = (own < others) | ((own == others) & is_earlier)
    return is_earlier


@inline
def _find_star(values: Floats, pixel: int, neighbours: _Neighbours) -> int:
    star = 1
    for i in range(1, len(neighbours.pixels)):
        has_facets = (neighbours.facets[i] & ~star) == 0
        belongs = has_facets & _is_earlier(values, pixel + neighbours.pixels[i], pixel)
        star |= belongs << i  # without a branch
    return star


@inline
def _compare_grades(
    values: Floats,
    pixel: int,
    star: int,
    neighbours: _Neighbours,
    grades: Floats,
    level_facets: Ints,
) -> None:
    """Find, for each cube of a star, the set of its facets that have its own grade."""
    while star:
        i = lowest_bit(star)
        star = without_lowest_bit(star)
        level_facets[i] = neighbours.facets[i]
        for j in range(1, values.shape[1]):
            grade = values[pixel + neighbours.pixels[i], j]
            highest = 0  # the set of facets that reach `grade`
            left = neighbours.facets[i]
            while left:
                facet = lowest_bit(left)
                left = without_lowest_bit(left)
                highest = choose(grades[facet, j] > grade, 0, highest)
                highest |= (grades[facet, j] >= grade) << facet
                grade = max(grade, grades[facet, j])
            grades[i, j] = grade
            level_facets[i] &= highest


@inline
def _coreduce(own: int, star: int, level_facets: Ints, cubes: Ints, partners: Ints) -> None:
    """Remove each cube with its only facet while there is one, else the lowest cube as critical."""
    while star:
        before = star
        waiting = star
        while waiting:
            i = lowest_bit(waiting)
            waiting = without_lowest_bit(waiting)
            facets = level_facets[i] & star
            if facets and not without_lowest_bit(facets):
                partners[own + cubes[lowest_bit(facets)]] = own + cubes[i]
                star ^= facets | (1 << i)
        if star == before:
            partners[own + cubes[lowest_bit(star)]] = CRITICAL
            star = without_lowest_bit(star)


@kernel
def _pair_stars(
    grid: Grid,
    neighbours: _Neighbours,
    grades: Floats,
    level_facets: Ints,
    partners: Ints,
    first: int,
    stop: int,
) -> int:
    for pixel in range(first, stop):
        if grid.values[pixel, 0] < np.inf:
            star = _find_star(grid.values, pixel, neighbours)
            _compare_grades(grid.values, pixel, star, neighbours, grades, level_facets)
            _coreduce(pixel << len(grid.strides), star, level_facets, neighbours.cubes, partners)
    return stop
