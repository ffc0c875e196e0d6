"""The gradient of sums over the distances from each point to the others of its cloud.

The functions of clouds are made of such sums. Each routine here adds to `spaces.gradient`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from skmorse._gradients.spaces import Spaces, credit_square, write_squares
from skmorse._reading.clouds.shells import _N_BINS, _kth_smallest
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.kernel import Floats, Ints, kernel
from skmorse._support.steps import fill_in_steps

_SQUARES_AT_ONCE = 1 << 23
_LARGEST = float(np.finfo(np.float64).max)


def through_nearest_squares(spaces: Spaces, of_sums: Floats, n_nearest: Ints) -> None:
    """Pass on the gradient of each point's sum of its `n_nearest[cloud]` smallest squares."""
    buffers = (np.empty(spaces.sizes.max() + 1), np.empty(_N_BINS + 1, np.int64))
    _at_each_point(_credit_nearest, spaces, of_sums, n_nearest, *buffers)


def through_distances(spaces: Spaces, of_sums: Floats) -> None:
    """Pass on the gradient of each point's sum of distances."""
    _at_each_point(_credit_distances, spaces, of_sums)


def through_pairs(spaces: Spaces, a: Ints, b: Ints, lengths: Floats, of_lengths: Floats) -> None:
    """Pass on the gradient of the distances between the points `a[i]` and `b[i]`."""
    of_squares = np.divide(of_lengths, 2 * lengths, out=np.zeros(len(a)), where=lengths > 0)
    _credit_pairs(spaces, sample_of_rows(spaces.starts)[a], a, b, of_squares)


def sums_of_squares(spaces: Spaces) -> Floats:
    """Return each cloud's sum of squared distances, which has each pair twice."""
    sums = np.zeros(len(spaces.sizes))
    _at_each_point(_sum_squares, spaces, sums)
    return sums


def through_sums_of_squares(spaces: Spaces, of_sums: Floats) -> None:
    """Pass on the gradient of the result of `sums_of_squares`."""
    _at_each_point(_credit_squares, spaces, of_sums)


def through_gaussians(
    spaces: Spaces, gradient: Floats, bandwidths: Floats, power_of_h: int
) -> Floats:
    """Pass on the gradient of `power_of_h * log(h) - log(sum(exp(-square / (2 * h**2))))`.

    That is a value for each point, and h is its cloud's bandwidth. Return the gradient of log(h).
    """
    of_log_h = np.zeros(len(bandwidths))
    terms = np.empty(spaces.sizes.max())
    _at_each_point(_credit_gaussians, spaces, gradient, bandwidths, power_of_h, terms, of_log_h)
    return of_log_h


def _at_each_point(run: Callable[..., None], spaces: Spaces, *arguments: Any) -> None:
    """Run a kernel on all points, in steps between which it can be interrupted."""
    samples = sample_of_rows(spaces.starts)
    room = np.empty(spaces.sizes.max())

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


@kernel
def _credit_pairs(spaces: Spaces, samples: Ints, a: Ints, b: Ints, of_squares: Floats) -> None:
    for i in range(len(samples)):
        credit_square(spaces, samples[i], a[i], b[i], of_squares[i])
