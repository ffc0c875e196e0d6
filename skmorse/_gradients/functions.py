"""From the gradient of a function's values to that of the points that it was computed from."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from skmorse._gradients.spaces import Spaces, credit_square, write_squares
from skmorse._reading.clouds.shells import _N_BINS, _kth_smallest
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints, kernel
from skmorse._support.steps import fill_in_steps
from skmorse.functions import DTM, Codensity, Eccentricity, Height

_SQUARES_AT_ONCE = 1 << 23
_LARGEST = float(np.finfo(np.float64).max)


def _through_height(function: Height, values: Floats, gradient: Floats, spaces: Spaces) -> None:
    spaces.gradient[...] += np.outer(check_finite(function.direction, "direction"), gradient)


def _through_dtm(function: DTM, values: Floats, gradient: Floats, spaces: Spaces) -> None:
    sizes = np.diff(spaces.starts)
    n_nearest = np.ceil(float(function.mass) * sizes * (1 - 1e-12)).astype(np.int64)
    of_sums = np.zeros(len(values))
    np.divide(gradient, 2 * n_nearest.repeat(sizes) * values, out=of_sums, where=values > 0)
    buffers = (np.empty(sizes.max() + 1), np.empty(_N_BINS + 1, np.int64))
    _at_each_point(_credit_nearest, spaces, of_sums, n_nearest, *buffers)


def _through_eccentricity(
    function: Eccentricity, values: Floats, gradient: Floats, spaces: Spaces
) -> None:
    sizes = np.diff(spaces.starts)
    _at_each_point(_credit_distances, spaces, gradient / sizes.repeat(sizes))


def _through_codensity(
    function: Codensity, values: Floats, gradient: Floats, spaces: Spaces
) -> None:
    """It depends on the squares directly and, under Scott's rule, through the bandwidth h."""
    sizes = np.maximum(np.diff(spaces.starts), 1)
    dimension = 2 if spaces.is_precomputed else len(spaces.numbers)
    sums = np.zeros(len(sizes))  # of all squares of a cloud
    if function.bandwidth is None:
        _at_each_point(_sum_squares, spaces, sums)
        deviations = np.where(sums > 0, np.sqrt(sums / (2 * dimension)) / sizes, 1.0)
        bandwidths = deviations * sizes ** (-1 / (dimension + 4))
    else:
        bandwidths = np.full(len(sizes), float(function.bandwidth))

    power_of_h = 0 if spaces.is_precomputed else dimension  # that the density is divided by
    of_log_h = np.zeros(len(sizes))
    terms = np.empty(sizes.max())
    _at_each_point(_credit_gaussians, spaces, gradient, bandwidths, power_of_h, terms, of_log_h)
    if function.bandwidth is None:
        of_sums = np.divide(of_log_h, 2 * sums, out=np.zeros(len(sizes)), where=sums > 0)
        _at_each_point(_credit_squares, spaces, of_sums)


THROUGH_FUNCTION: dict[type, Callable[[Any, Floats, Floats, Spaces], None]] = {
    Height: _through_height,
    DTM: _through_dtm,
    Eccentricity: _through_eccentricity,
    Codensity: _through_codensity,
}
"""What takes a function, its values and their gradient, and adds to the gradient of the spaces."""


def _at_each_point(run: Callable[..., None], spaces: Spaces, *arguments: Any) -> None:
    """Run a kernel on all points, in steps between which it can be interrupted."""
    samples = sample_of_rows(spaces.starts)
    room = np.empty(np.diff(spaces.starts).max())

    def step(_: None, first: int, stop: int) -> int:
        run(spaces, samples, first, stop, room, *arguments)
        return stop

    fill_in_steps(step, None, len(samples), at_once=_SQUARES_AT_ONCE // len(room) + 1)


@kernel
def _credit_nearest(
    spaces: Spaces,
    samples: Ints,
    first: int,
    stop: int,
    room: Floats,
    of_sums: Floats,
    n_nearest: Ints,
    spare: Floats,
    counts: Ints,
) -> None:
    """Pass on the gradient of each point's sum of its smallest squares."""
    for point in range(first, stop):
        if of_sums[point] == 0:
            continue
        sample = samples[point]
        n_points = write_squares(spaces, sample, point, room)
        squares = room[:n_points]
        for i in range(len(squares)):
            squares[i] = min(squares[i], _LARGEST)  # a missing distance is infinite
        limit = _kth_smallest(squares, n_nearest[sample], spare, counts)
        n_nearer = 0
        n_tied = 0
        for i in range(len(squares)):
            n_nearer += squares[i] < limit  # without a branch
            n_tied += squares[i] == limit
        of_tied = of_sums[point] * (n_nearest[sample] - n_nearer) / n_tied
        for i in range(len(squares)):
            if squares[i] <= limit:
                of_square = of_tied if squares[i] == limit else of_sums[point]
                credit_square(spaces, sample, point, spaces.starts[sample] + i, of_square)


@kernel
def _credit_distances(
    spaces: Spaces, samples: Ints, first: int, stop: int, room: Floats, of_sums: Floats
) -> None:
    """Pass on the gradient of each point's sum of distances."""
    for point in range(first, stop):
        if of_sums[point] == 0:
            continue
        sample = samples[point]
        n_points = write_squares(spaces, sample, point, room)
        squares = room[:n_points]
        for i in range(len(squares)):
            if squares[i] > 0:
                of_square = of_sums[point] / (2 * math.sqrt(squares[i]))
                credit_square(spaces, sample, point, spaces.starts[sample] + i, of_square)


@kernel
def _sum_squares(
    spaces: Spaces, samples: Ints, first: int, stop: int, room: Floats, sums: Floats
) -> None:
    for point in range(first, stop):
        n_points = write_squares(spaces, samples[point], point, room)
        total = 0.0
        for square in room[:n_points]:
            total += square
        sums[samples[point]] += total


@kernel
def _credit_squares(
    spaces: Spaces, samples: Ints, first: int, stop: int, room: Floats, of_sums: Floats
) -> None:
    """Pass on the gradient of each cloud's sum of squares, which has each pair twice."""
    for point in range(first, stop):
        sample = samples[point]
        for other in range(spaces.starts[sample], point):
            credit_square(spaces, sample, point, other, 2 * of_sums[sample])


@kernel
def _credit_gaussians(
    spaces: Spaces,
    samples: Ints,
    first: int,
    stop: int,
    room: Floats,
    gradient: Floats,
    bandwidths: Floats,
    power_of_h: int,
    terms: Floats,
    of_log_h: Floats,
) -> None:
    """Pass on the gradient of `power_of_h * log(h) - log(sum(exp(-square / (2 * h**2))))`."""
    for point in range(first, stop):
        if gradient[point] == 0:
            continue
        sample = samples[point]
        n_points = write_squares(spaces, sample, point, room)
        squares = room[:n_points]
        bandwidth = bandwidths[sample]
        total = 0.0
        for i in range(len(squares)):
            terms[i] = math.exp(-0.5 * (squares[i] / bandwidth / bandwidth))
            total += terms[i]

        per_term = gradient[point] / (2 * total * bandwidth * bandwidth)
        of_own_log_h = gradient[point] * power_of_h
        for i in range(len(squares)):
            if squares[i] > 0 and terms[i] > 0:
                of_square = per_term * terms[i]
                credit_square(spaces, sample, point, spaces.starts[sample] + i, of_square)
                of_own_log_h -= 2 * of_square * squares[i]
        of_log_h[sample] += of_own_log_h
