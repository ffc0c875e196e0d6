"""The signs of the orientation and in-sphere determinants, always right.

A determinant is first taken in floats, with a bound on its error. If that cannot tell, it is taken
in the integers that the coordinates are multiples of, modulo enough primes to fix its sign. Unlike
sums of floats, residues cannot overflow or underflow, whatever the range of the coordinates.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Floats, Ints, inline, lowest_bit, subroutine, without_lowest_bit

_RELATIVE_ERROR = 1e-14  # about 90 roundings, where a term goes through fewer than 25
_UNDERFLOW = 1e-300
_PRIME_BITS = 29  # each prime is above 2**29 and below 2**30, so a sum of 4 products fits 63 bits


class Points(NamedTuple):
    """Points in the two forms that the predicates need, and their buffers."""

    floats: Floats  # scaled by a power of two, to at most 1
    primes: Ints
    residues: Ints  # [point, prime, axis]
    inverses: Ints  # [i, j]: that of prime j modulo prime i, for j < i
    matrix: Floats
    minors: Floats  # by set of columns: the minor, and the sum of the sizes of its terms
    integer_matrix: Ints
    integer_minors: Ints
    digits: Ints


def exact_points(points: Floats) -> Points:
    fractions, exponents = np.frexp(points)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    trailing_zeros = np.maximum(np.frexp(mantissas & -mantissas)[1] - 1, 0)
    # Each coordinate but 0 is `odd * 2**last_bits`, and below `2**highest` in size.
    odd = mantissas >> trailing_zeros
    last_bits = exponents - 53 + trailing_zeros
    nonzero = points != 0
    highest = int(exponents.max(where=nonzero, initial=-1074))
    lowest = int(last_bits.min(where=nonzero, initial=highest))
    shifts = np.where(nonzero, last_bits - lowest, 0)

    # A determinant has at most 72 terms, each a product of dimension + 2 differences.
    n_bits = (points.shape[1] + 2) * (highest - lowest + 1) + 8
    primes, inverses = _primes(n_bits // _PRIME_BITS + 1)
    residues = np.empty((len(points), len(primes), points.shape[1]), np.int32)
    for i, prime in enumerate(primes.tolist()):
        powers = np.array([pow(2, shift, prime) for shift in range(shifts.max() + 1)])
        residues[:, i] = ((odd % prime) * powers[shifts]) % prime
    return Points(
        floats=np.ascontiguousarray(np.ldexp(points, -highest)),
        primes=primes,
        residues=residues,
        inverses=inverses,
        matrix=np.empty((4, 4)),
        minors=np.ones((16, 2)),
        integer_matrix=np.empty((4, 4), np.int64),
        integer_minors=np.ones(16, np.int64),
        digits=np.empty(len(primes), np.int64),
    )


@cache
def _primes(n_primes: int) -> tuple[Ints, Ints]:
    """Return the largest primes that are small enough, and their inverses as `Points` has them."""
    limit = 2 << _PRIME_BITS
    divisors = np.arange(3, math.isqrt(limit) + 1, 2)
    primes: list[int] = []
    candidate = limit - 1
    while len(primes) < n_primes:
        if (candidate % divisors).all():
            primes.append(candidate)
        candidate -= 2
    inverses = np.zeros((n_primes, n_primes), np.int64)
    for i in range(n_primes):
        for j in range(i):
            inverses[i, j] = pow(primes[j], -1, primes[i])
    return np.array(primes), inverses


@subroutine
def determinant_sign(points: Points, rows: Ints, origin: int, axes: Ints) -> int:
    """Return the sign of the determinant whose rows are some points less the point `origin`.

    Its columns are `axes`, and then, if there is a row more, the squared length in all axes. Points
    in a flat need only the axes onto which the flat projects one to one.
    """
    size = len(rows)
    matrix = points.matrix
    minors = points.minors
    for i in range(size):
        square = 0.0
        for axis in range(points.floats.shape[1]):
            square += (points.floats[rows[i], axis] - points.floats[origin, axis]) ** 2
        matrix[i, size - 1] = square
        for j in range(len(axes)):
            matrix[i, j] = points.floats[rows[i], axes[j]] - points.floats[origin, axes[j]]
    for columns in range(1, 1 << size):
        row = _last_row(columns)
        minor = 0.0
        bound = 0.0
        left = columns
        while left:
            entry = matrix[row, lowest_bit(left)]
            others = columns ^ (left & -left)
            minor = entry * minors[others, 0] - minor
            bound += abs(entry) * minors[others, 1]
            left = without_lowest_bit(left)
        minors[columns, 0] = minor
        minors[columns, 1] = bound
    all_columns = (1 << size) - 1
    value = minors[all_columns, 0]
    bound = minors[all_columns, 1]
    if abs(value) > _RELATIVE_ERROR * bound + _UNDERFLOW:
        return 1 if value > 0 else -1
    return _exact_sign(points, rows, origin, axes)


@inline
def _last_row(columns: int) -> int:
    """Return the row along which the minor with a set of columns, and the first rows, expands."""
    return (columns & 1) + ((columns >> 1) & 1) + ((columns >> 2) & 1) + (columns >> 3) - 1


@inline
def _exact_sign(points: Points, rows: Ints, origin: int, axes: Ints) -> int:
    """Write the determinant in the mixed radix of the primes; its top digit has its sign."""
    sign = 0
    for i in range(len(points.primes)):
        prime = points.primes[i]
        digit = _residue(points, rows, origin, axes, i)
        for j in range(i):
            digit = (digit - points.digits[j]) * points.inverses[i, j] % prime
        points.digits[i] = digit - prime if 2 * digit > prime else digit
        if digit:
            sign = 1 if points.digits[i] > 0 else -1
    return sign


@inline
def _residue(points: Points, rows: Ints, origin: int, axes: Ints, index: int) -> int:
    """Return the determinant modulo the prime at `index`."""
    size = len(rows)
    prime = points.primes[index]
    residues = points.residues
    matrix = points.integer_matrix
    minors = points.integer_minors
    for i in range(size):
        square = 0
        for axis in range(residues.shape[2]):
            gap = residues[rows[i], index, axis] - residues[origin, index, axis]
            square += gap * gap
        matrix[i, size - 1] = square % prime
        for j in range(len(axes)):
            matrix[i, j] = residues[rows[i], index, axes[j]] - residues[origin, index, axes[j]]
    for columns in range(1, 1 << size):
        row = _last_row(columns)
        minor = 0
        left = columns
        while left:
            entry = matrix[row, lowest_bit(left)]
            others = columns ^ (left & -left)
            minor = entry * minors[others] - minor
            left = without_lowest_bit(left)
        minors[columns] = minor % prime
    return minors[(1 << size) - 1]
