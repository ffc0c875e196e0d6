"""Betti numbers on a grid, from the barcodes of the slices through its rows."""

import math
from collections.abc import Sequence

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints


def slices_through(grid: Sequence[Floats], axis: int) -> tuple[Floats, Floats]:
    """Return the basepoints and direction of the slices along an axis, on which t is that axis."""
    values = [np.zeros(1) if i == axis else np.nan_to_num(x) for i, x in enumerate(grid)]
    basepoints = np.stack(np.meshgrid(*values, indexing="ij"), axis=-1)
    return basepoints.reshape(-1, len(grid)), np.eye(len(grid))[axis]


def count_living(by_degree: list[Barcodes], grid: Sequence[Floats], axis: int) -> Ints:
    """Return an array of (degree, axis 0, axis 1, ...) from the barcodes of those slices."""
    times, position = np.unique(np.nan_to_num(grid[axis]), return_inverse=True)
    others = [len(values) for i, values in enumerate(grid) if i != axis]
    size, result = math.prod(others) * (len(times) + 1), []
    for first, bars, _ in by_degree:
        rows = np.repeat(np.arange(len(first) - 1) * (len(times) + 1), np.diff(first))
        born, died = (np.bincount(rows + times.searchsorted(x), minlength=size) for x in bars.T)
        living = (born - died).reshape(*others, len(times) + 1).cumsum(axis=-1)
        result.append(np.moveaxis(living[..., position], -1, axis))
    return np.array(result)
