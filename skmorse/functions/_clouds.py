"""Functions of the coordinates or distances of a cloud."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from skmorse._gradients.spaces import Spaces
from skmorse._gradients.sums import (
    sums_of_squares,
    through_distances,
    through_gaussians,
    through_nearest_squares,
    through_sums_of_squares,
)
from skmorse._reading.clouds.space import Space
from skmorse._reading.clouds.table import Table
from skmorse._reading.labels import Labels, find, row_labels
from skmorse._support.checks import check_finite, check_positive
from skmorse._support.inheritance import is_in_step
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse.functions._base import BuiltIn, Column, check_values, in_order

_DIMENSION_OF_DISTANCES = 2  # that precomputed ones count as


class CloudFunction(BuiltIn):
    """A function of the coordinates or distances of a cloud. A subclass needs only `_values`.

    It has a gradient if it also has `_backward(values, of_values, spaces)`. That gets the values on
    a batch of clouds and their gradient, and adds to `spaces.gradient`.
    """

    _takes_stacks: ClassVar[bool] = False
    """Whether `_values` may be given several clouds of one size at once, as one `Space`."""

    def __call__(self, points: ArrayLike) -> Floats:
        """Return the value at each of the points, an array of shape (n_points, n_coordinates)."""
        table = Table(points, "points")
        if table.n_rows == 0:
            return np.empty(0)
        return self._values(Space(table.numbers(list(range(table.n_columns)))))

    def _values(self, space: Space) -> Floats:
        """Return the values on a cloud that is not empty. The order of its rows must not matter."""
        raise NotImplementedError

    @property
    def _has_gradient(self) -> bool:
        return is_in_step(type(self), "_backward", "_values", "__call__")


@public("skmorse.functions")
class DTM(CloudFunction):
    """How sparse a cloud is around each point, so that outliers enter last.

    It is the distance to measure: the root mean square distance to the nearest share of the points.

    Parameters
    ----------
    mass : float in (0, 1], default=0.1
        The share. The mean is over the ``ceil(mass * n_points)`` nearest points, of which the point
        itself is the first, as in gudhi.

    See Also
    --------
    Codensity : A smoother measure of density.
    skmorse.filtrations.DegreeRips : Density at the scale itself.

    Examples
    --------
    >>> from skmorse.functions import DTM
    >>> (DTM(mass=0.5)([[0], [2], [4], [10]]) ** 2).round(6).tolist()
    [2.0, 2.0, 2.0, 18.0]
    """

    _takes_stacks = True

    def __init__(self, mass: float = 0.1) -> None:
        self.mass = mass

    def _count_nearest(self, n_points: int) -> int:
        if not isinstance(self.mass, Real) or not 0 < float(self.mass) <= 1:
            raise ValueError(f"mass must be a number above 0 and at most 1, not {self.mass!r}.")
        return math.ceil(float(self.mass) * n_points * (1 - 1e-12))  # 0.07 * 100 is a hair above 7

    def _values(self, space: Space) -> Floats:
        k = self._count_nearest(len(space))
        sums = space.nearest_square_sums(k)
        if np.isinf(sums).any():
            raise ValueError(
                f"DTM(mass={self.mass}) needs the distances to each point's {k - 1} nearest "
                f"others, and some are missing for point {np.isinf(sums).argmax()}. Lower the "
                "mass, or give the values as a Column."
            )
        return np.sqrt(sums / k)

    def _backward(self, values: Floats, of_values: Floats, spaces: Spaces) -> None:
        k = np.array([self._count_nearest(size) for size in spaces.sizes.tolist()], np.int64)
        of_sums = np.zeros(len(values))
        np.divide(of_values, 2 * k.repeat(spaces.sizes) * values, out=of_sums, where=values > 0)
        through_nearest_squares(spaces, of_sums, k)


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

    See Also
    --------
    DTM : A measure of density that needs only the nearest points.
    """

    _takes_stacks = True

    def __init__(self, bandwidth: float | None = None) -> None:
        self.bandwidth = bandwidth

    def _values(self, space: Space) -> Floats:
        dimension = _DIMENSION_OF_DISTANCES if space.is_precomputed else space.points.shape[1]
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
        by_cloud = mean_squares.reshape(space.n_clouds, n_points).tolist()
        return [_scotts_rule(math.fsum(own) / n_points, n_points, dimension) for own in by_cloud]

    def _backward(self, values: Floats, of_values: Floats, spaces: Spaces) -> None:
        dimension = _DIMENSION_OF_DISTANCES if spaces.is_precomputed else len(spaces.numbers)
        power_of_h = 0 if spaces.is_precomputed else dimension  # that the density is divided by
        if self.bandwidth is not None:
            bandwidths = np.full(len(spaces.sizes), float(self.bandwidth))
            through_gaussians(spaces, of_values, bandwidths, power_of_h)
            return

        # Under Scott's rule the values also depend on the distances through the bandwidth h.
        sums = sums_of_squares(spaces)
        sizes = np.maximum(spaces.sizes, 1).tolist()
        bandwidths = np.array(
            [_scotts_rule(total / n**2, n, dimension) for total, n in zip(sums, sizes, strict=True)]
        )
        of_log_h = through_gaussians(spaces, of_values, bandwidths, power_of_h)
        of_sums = np.divide(of_log_h, 2 * sums, out=np.zeros(len(sums)), where=sums > 0)
        through_sums_of_squares(spaces, of_sums)


def _scotts_rule(mean_square: float, n_points: int, dimension: int) -> float:
    """Return the bandwidth of a cloud, from the mean of the squares of all its distances."""
    deviation = math.sqrt(mean_square / (2 * dimension)) or 1.0
    return deviation * n_points ** (-1 / (dimension + 4))


@public("skmorse.functions")
class Eccentricity(CloudFunction):
    """The mean distance to all points of the cloud. It is low at the centre.

    See Also
    --------
    Height : The position along one direction.
    """

    _takes_stacks = True

    def _values(self, space: Space) -> Floats:
        return _row_means(self, space, lambda _, distances: distances)

    def _backward(self, values: Floats, of_values: Floats, spaces: Spaces) -> None:
        through_distances(spaces, of_values / spaces.sizes.repeat(spaces.sizes))


@public("skmorse.functions")
class Height(CloudFunction):
    """How far along a direction each point or pixel lies: their inner product.

    Parameters
    ----------
    direction : array-like of shape (n_coordinates,)
        It is not normalised.

    See Also
    --------
    Eccentricity : A position that does not change when the sample is turned.
    """

    _takes_stacks = True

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

    def _backward(self, values: Floats, of_values: Floats, spaces: Spaces) -> None:
        spaces.gradient[...] += np.outer(check_finite(self.direction, "direction"), of_values)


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
    """Return whether a function may be given several clouds at once. Its class must opt in."""
    if isinstance(function, CloudFunction):
        is_own_word = is_in_step(type(function), "_takes_stacks", "_values", "__call__")
        return is_own_word and function._takes_stacks
    return isinstance(function, Column)


def values_on_cloud(function: Any, space: Space, rows: Labels | None = None) -> Floats:
    """Return the checked values of one of these functions, or of a callable.

    `rows` is the index of the frame that the points came in.
    """
    if isinstance(function, CloudFunction) and type(function).__call__ is CloudFunction.__call__:
        return check_values(function._values(space), function, space.points.shape[0], "point")
    result = function(space.points.copy())
    if row_labels(result) not in (None, rows):
        positions = range(len(space))
        if rows is None or find(positions, rows) is not None:
            rows = positions  # the callable got an array, so these numbers mean positions to it
        result = in_order(result, function, rows, "point")
    return check_values(result, function, len(space), "point")
