"""A simplicial complex with the homology of the cubes, at every grade.

A simplex is a *chain* of corners that starts at the base of a cube, goes along one or more further
axes at each step, and ends at the opposite corner. It enters with that cube.
"""

from collections.abc import Iterator

import numpy as np

from skmorse._reduction.algebra.sorting import lexicographic_order
from skmorse._reduction.cubes.grid import Grid, corner_offsets, grades_at
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_simplices


def triangulate(grid: Grid, max_dimension: int) -> tuple[Ints, list[Ints], list[Floats]]:
    """Return the labels of the pixels that enter, the sorted simplices on those, and grades."""
    n_axes = len(grid.strides)
    is_in = grid.values[:, 0] < np.inf
    pixels = np.flatnonzero(is_in)
    number = np.cumsum(is_in) - 1
    simplices = []
    grades = []
    for dimension in range(min(n_axes, max_dimension) + 1):
        chains = list(_chains([0], dimension, n_axes))
        require_simplices(len(chains) * len(pixels), dimension, "Use reduce, or a smaller image.")
        rows = []
        of_rows = []
        for extents in chains:
            of_cubes = grades_at(grid, pixels[:, None] + corner_offsets(grid, extents[-1]))
            enters = of_cubes[:, 0] < np.inf
            offsets = [corner_offsets(grid, extent)[-1] for extent in extents]
            rows.append(number[pixels[enters, None] + offsets])
            of_rows.append(of_cubes[enters])
        order = lexicographic_order(np.concatenate(rows))
        simplices.append(np.concatenate(rows)[order])
        grades.append(np.concatenate(of_rows)[order])
    return grid.labels[pixels].astype(np.int64), simplices, grades


def _chains(extents: list[int], n_steps: int, n_axes: int) -> Iterator[list[int]]:
    """Yield each chain that continues `extents` by some more corners.

    A corner is given by the set of axes along which it lies away from the base.
    """
    if n_steps == 0:
        yield extents
        return
    for extent in range(extents[-1] + 1, 1 << n_axes):
        if (extent & extents[-1]) == extents[-1]:
            yield from _chains([*extents, extent], n_steps - 1, n_axes)
