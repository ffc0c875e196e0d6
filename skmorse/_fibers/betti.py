"""Betti numbers on a grid, by counting the living bars on the lines along its rows."""

from collections.abc import Sequence

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.kernel import Floats, Ints


def slices_through(grid: Sequence[Floats], axis: int) -> tuple[Floats, Floats]:
    """Return the basepoints and direction of the lines of a grid that are parallel to an axis.

    The time on each line is the coordinate on that axis.
    """
    values = [np.zeros(1) if i == axis else np.nan_to_num(x) for i, x in enumerate(grid)]
    basepoints = np.stack(np.meshgrid(*values, indexing="ij"), axis=-1)
    return basepoints.reshape(-1, len(grid)), np.eye(len(grid))[axis]


def count_living(barcodes: Barcodes, lines: Ints, times: Floats) -> Ints:
    """Return how many bars of each fiber are alive at each of some times, in any order."""
    increasing, position = np.unique(np.nan_to_num(times), return_inverse=True)
    width = len(increasing) + 1
    row_starts = sample_of_rows(barcodes.first) * width
    births, deaths = barcodes.bars.T
    size = barcodes.n_fibers * width
    n_born = np.bincount(row_starts + increasing.searchsorted(births), minlength=size)
    n_died = np.bincount(row_starts + increasing.searchsorted(deaths), minlength=size)
    return (n_born - n_died).reshape(barcodes.n_fibers, width).cumsum(axis=1)[:, position]


def on_grid(counts: Ints, shape: Sequence[int], axis: int) -> Ints:
    """Turn [sample, degree, slice, time] into [sample, degree, axis 0, axis 1, ...]."""
    others = [length for i, length in enumerate(shape) if i != axis]
    return np.moveaxis(counts.reshape(*counts.shape[:2], *others, shape[axis]), -1, 2 + axis)
