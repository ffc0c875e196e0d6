"""Changes of a cloud's coordinates: standardising, whitening, and dropping flat directions.

A cloud's *flat* is the smallest affine subspace that holds it. A direction counts as flat only if
the cloud is thin there whatever the units of its columns, and no thicker than their rounding. No
result depends on the order of the rows, and equal points stay equal.
"""

import numpy as np

from skmorse._support.checks import EPSILON
from skmorse._support.kernel import Floats

_ROUNDINGS = 4  # that a coordinate may have been through
_THIN = 1e-4  # in standard deviations


def standardised(points: Floats) -> Floats:
    """Return the points in units of each column's standard deviation."""
    return points if len(points) < 2 else _standardise(points)[0]


def whitened(points: Floats) -> Floats:
    """Return coordinates in which the Euclidean distance is the cloud's Mahalanobis distance."""
    spreads, axes = _principal_axes(points, EPSILON)
    return _along(standardised(points), axes) / spreads if len(axes) else 0 * points


def flat_dimension(points: Floats) -> int:
    return len(_principal_axes(points, EPSILON)[1])


def within_flat(points: Floats, precision: float) -> Floats:
    """Return the points, at the same distances, with no more coordinates than their flat needs.

    `precision` is the relative rounding error of the type that the coordinates came in.
    """
    if len(points) == 0:
        return points
    extents = np.ptp(points, axis=0)
    points = points[:, extents >= _ROUNDINGS * EPSILON * extents.max()]
    axes = _principal_axes(points, precision)[1]
    if len(axes) in (points.shape[1], 0) or len(np.unique(points, axis=0)) == len(axes) + 1:
        return points
    deviations = np.nan_to_num(_standardise(points)[1], posinf=0)
    basis = np.linalg.qr((axes * (deviations / deviations.max())).T)[0]
    return _along(points - points.min(axis=0), basis.T)


def _standardise(points: Floats) -> tuple[Floats, Floats]:
    """Return the standardised points and the deviations, infinite for a constant column."""
    exponents = np.frexp(np.abs(points).max(axis=0))[1]
    offsets = np.ldexp(points, -exponents)  # which changes no digit, and keeps the squares in range
    offsets -= offsets.min(axis=0)
    deviations = np.sort(offsets, axis=0).std(axis=0, ddof=1)
    deviations[offsets.max(axis=0) <= EPSILON] = np.inf
    return offsets / deviations, np.ldexp(deviations, exponents)


def _principal_axes(points: Floats, precision: float) -> tuple[Floats, Floats]:
    """Return the deviations and directions in which the standardised cloud is not flat."""
    if len(points) < 2:
        return np.empty(0), np.empty((0, points.shape[1]))
    rows, deviations = _standardise(points)
    rows = rows[np.lexsort(rows.T)]
    _, spreads, axes = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    spreads /= np.sqrt(len(points) - 1)
    rounding = precision * (1 + np.abs(points).max(axis=0) / deviations)
    is_real = spreads > np.minimum(_ROUNDINGS * np.abs(axes) @ rounding, _THIN)
    return spreads[is_real], axes[is_real]


def _along(points: Floats, axes: Floats) -> Floats:
    """Return `points @ axes.T`, with every row rounded alike, which BLAS does not promise."""
    result = np.zeros((len(points), len(axes)))
    for column, weights in zip(points.T, axes.T, strict=True):
        result += column[:, None] * weights
    return result
