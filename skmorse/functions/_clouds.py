"""Functions of the coordinates or distances of a cloud."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._reading.clouds.space import Space
from skmorse._reading.clouds.table import Table
from skmorse._reading.labels import Labels, find, row_labels
from skmorse._support.checks import check_finite, check_positive
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse.functions._base import BuiltIn, Column, check_values, in_order


class CloudFunction(BuiltIn):
    """A function of the coordinates."""

    def __call__(self, points: ArrayLike) -> Floats:
        """Return the value at each of the points, an array of shape (n_points, n_coordinates)."""
        table = Table(points, "points")
        if table.n_rows == 0:
            return np.empty(0)
        return self._values(Space(table.numbers(list(range(table.n_columns)))))

    def _values(self, space: Space) -> Floats:
        """Return the values on a cloud that is not empty, or on a stack of such clouds.

        They depend neither on the order of the rows nor on the other clouds.
        """
        raise NotImplementedError


@public("skmorse.functions")
class DTM(CloudFunction):
    """How sparse a cloud is around each point, so that outliers enter last.

    It is the distance to measure: the root mean square distance to the nearest share of the points.

    Parameters
    ----------
    mass : float in (0, 1], default=0.1
        The share. The mean is over the ``ceil(mass * n_points)`` nearest points, of which the point
        itself is the first, as in gudhi.

    Examples
    --------
    >>> from skmorse.functions import DTM
    >>> (DTM(mass=0.5)([[0], [2], [4], [10]]) ** 2).round(6).tolist()
    [2.0, 2.0, 2.0, 18.0]
    """

    def __init__(self, mass: float = 0.1) -> None:
        self.mass = mass

    def _values(self, space: Space) -> Floats:
        if not isinstance(self.mass, Real) or not 0 < float(self.mass) <= 1:
            raise ValueError(f"mass must be a number above 0 and at most 1, not {self.mass!r}.")
        k = math.ceil(float(self.mass) * len(space) * (1 - 1e-12))  # 0.07 * 100 is a hair above 7
        sums = space.nearest_square_sums(k)
        if np.isinf(sums).any():
            raise ValueError(
                f"DTM(mass={self.mass}) needs the distances to each point's {k - 1} nearest "
                f"others, and some are missing for point {np.isinf(sums).argmax()}. Lower the "
                "mass, or give the values as a Column."
            )
        return np.sqrt(sums / k)


@public("skmorse.functions")
class Codensity(CloudFunction):
    """How sparse a cloud is around each point, by a Gaussian kernel density estimate.

    The value is minus the logarithm of the density, so outliers enter last. With precomputed
    distances the dimension is unknown, and the kernel is not normalised.

    Parameters
    ----------
    bandwidth : float, default=None
        The standard deviation of the kernel. None is Scott's rule for each cloud:
        ``n_points ** (-1 / (dimension + 4))`` times the root mean variance of a coordinate, where
        precomputed distances count as two dimensions.
    """

    def __init__(self, bandwidth: float | None = None) -> None:
        self.bandwidth = bandwidth

    def _values(self, space: Space) -> Floats:
        dimension = 2 if space.is_precomputed else space.points.shape[1]
        bandwidths = self._bandwidths(space, dimension)
        by_point = np.repeat(bandwidths, len(space))[:, None]

        def gaussian(rows: slice, distances: Floats) -> Floats:
            return np.exp(-0.5 * np.square(distances / by_point[rows]))

        with np.errstate(over="ignore"):
            means = _row_means(self, space, gaussian)
        if space.is_precomputed:
            return 0.0 - np.log(means)  # unlike negating, this leaves no -0.0
        volumes = [dimension * math.log(bandwidth * math.tau**0.5) for bandwidth in bandwidths]
        return np.repeat(volumes, len(space)) - np.log(means)

    def _bandwidths(self, space: Space, dimension: int) -> list[float]:
        """Return one for each cloud."""
        if self.bandwidth is not None:
            return [check_positive(self.bandwidth, "bandwidth")] * space.n_clouds
        n_points = len(space)
        mean_squares = _row_means(self, space, lambda _, distances: np.square(distances))
        bandwidths = []
        for own in mean_squares.reshape(space.n_clouds, n_points).tolist():
            deviation = math.sqrt(math.fsum(own) / n_points / (2 * dimension)) or 1.0
            bandwidths.append(deviation * n_points ** (-1 / (dimension + 4)))
        return bandwidths


@public("skmorse.functions")
class Eccentricity(CloudFunction):
    """The mean distance to all points of the cloud. It is low at the centre."""

    def _values(self, space: Space) -> Floats:
        return _row_means(self, space, lambda _, distances: distances)


@public("skmorse.functions")
class Height(CloudFunction):
    """How far along a direction each point or pixel lies: their inner product.

    Parameters
    ----------
    direction : array-like of shape (n_coordinates,)
        It is not normalised.
    """

    def __init__(self, direction: ArrayLike) -> None:
        self.direction = direction

    def _values(self, space: Space) -> Floats:
        direction = check_finite(self.direction, "direction")
        if space.is_precomputed:
            raise ValueError("Height needs coordinates. With precomputed distances, use a Column.")
        if direction.shape != space.points.shape[1:]:
            raise ValueError(
                f"The direction of Height has shape {direction.shape}, but the points have "
                f"{space.points.shape[1]} coordinates."
            )
        return (space.points * direction).sum(axis=1)


def _row_means(
    function: CloudFunction, space: Space, term: Callable[[slice, Floats], Floats]
) -> Floats:
    """Return each point's mean of a term of its distances. Sorting makes the rounding canonical."""
    means = np.empty(space.points.shape[0])
    for rows, block in space.blocks():
        if np.isinf(block).any():
            row, column = np.argwhere(np.isinf(block))[0]
            raise ValueError(
                f"{type(function).__name__} needs every distance, and that between points "
                f"{rows.start + row} and {column} is missing. Use DTM, or give values as a Column."
            )
        means[rows] = term(rows, np.sort(block, axis=1)).mean(axis=1)
    return means


def takes_stacks(function: Any) -> bool:
    """Return whether a function can have several clouds at once. A user's own gets one."""
    if isinstance(function, CloudFunction):
        return type(function).__call__ is CloudFunction.__call__
    return isinstance(function, Column)


def values_on_cloud(function: Any, space: Space, rows: Labels | None = None) -> Floats:
    """Return the checked values of one of these functions, or of a callable.

    `rows` is the index of the frame that the points came in.
    """
    if takes_stacks(function):
        return check_values(function._values(space), function, space.points.shape[0], "point")
    result = function(space.points.copy())
    if row_labels(result) not in (None, rows):
        positions = range(len(space))
        if rows is None or find(positions, rows) is not None:
            rows = positions  # the callable got an array, so these numbers mean positions to it
        result = in_order(result, function, rows, "point")
    return check_values(result, function, len(space), "point")
