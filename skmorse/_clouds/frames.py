"""Other coordinates for a cloud: without units, without correlations, or within its own flat.

Each column is rounded in proportion to its own size, so a direction counts as flat only if the
cloud is no thicker there than that rounding. No result depends on the order of the rows, and equal
points stay equal.
"""

import numpy as np

from skmorse._kernel import Floats

_ROUNDINGS = 8  # that a coordinate may have been through
_EPSILON = float(np.finfo(np.float64).eps)


def standardised(points: Floats) -> Floats:
    """Return the points in units of each column's standard deviation."""
    offsets = _relative_offsets(points)
    if len(points) < 2:
        return offsets
    deviations = np.sort(offsets, axis=0).std(axis=0, ddof=1)
    return offsets / np.where(deviations > 0, deviations, 1)


def whitened(points: Floats) -> Floats:
    """Return coordinates in which the Euclidean distance is the cloud's Mahalanobis distance."""
    offsets = _relative_offsets(points)
    spreads, axes = _principal_axes(offsets, _EPSILON)
    if len(axes) == 0:
        return np.zeros((len(points), 1))
    return _along(offsets, axes) * (np.sqrt(len(points) - 1) / spreads)


def _relative_offsets(points: Floats) -> Floats:
    """Return the points less their lowest corner, in units of each column's largest size."""
    if len(points) == 0:
        return points
    scaled = np.ldexp(points, -np.frexp(np.abs(points).max(axis=0))[1])  # which changes no digit
    return scaled - scaled.min(axis=0)


def _principal_axes(offsets: Floats, precision: float) -> tuple[Floats, Floats]:
    """Return the singular values and axes of the directions that are more than rounding."""
    if len(offsets) < 2:
        return np.empty(0), np.empty((0, offsets.shape[1]))
    rows = offsets[np.lexsort(offsets.T)]
    rows -= rows.mean(axis=0)
    _, spreads, axes = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    is_real = spreads > _ROUNDINGS * precision * np.sqrt(offsets.size)
    return spreads[is_real], axes[is_real]


def _along(points: Floats, axes: Floats) -> Floats:
    """Return `points @ axes.T`, with every row rounded alike, which BLAS does not promise."""
    result = np.zeros((len(points), len(axes)))
    for column, weights in zip(points.T, axes.T, strict=True):
        result += column[:, None] * weights
    return result
