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

_Row = tuple[float, float, float, float]
_Minor = tuple[float, float]  # a determinant, and the sum of the sizes of its terms


class Points(NamedTuple):
    """Points as floats and as integers modulo some primes, and the arrays of the exact test."""

    floats: Floats  # scaled by a power of two, to at most 1
    primes: Ints
    residues: Ints  # [point, prime, axis]
    inverses: Ints  # [i, j]: that of prime j modulo prime i, for j < i
    integer_matrix: Ints
    integer_minors: Ints  # by set of columns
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
        integer_matrix=np.empty((4, 4), np.int64),
        integer_minors=np.ones(16, np.int64),
        digits=np.empty(len(primes), np.int64),
    )


@cache
def _primes(n_primes: int) -> tuple[Ints, Ints]:
    """Return the largest primes below 2**30, and their inverses modulo each other."""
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


@inline
def determinant_sign(points: Points, rows: Ints, origin: int, axes: Ints) -> int:
    """Return the sign of the determinant whose rows are some points less the point `origin`.

    Its columns are `axes`, and then, if there is a row more, the squared length in all axes. Points
    in a flat need only the axes onto which the flat projects one to one.
    """
    value, bound = _determinant(points.floats, rows, origin, axes)
    if abs(value) > _RELATIVE_ERROR * bound + _UNDERFLOW:
        return 1 if value > 0 else -1
    return _exact_sign(points, rows, origin, axes)


@inline
def _row(floats: Floats, point: int, origin: int, axes: Ints) -> _Row:
    """Return a point less the origin along each of `axes`, filled up with its squared length."""
    square = 0.0
    for axis in range(floats.shape[1]):
        square += (floats[point, axis] - floats[origin, axis]) ** 2
    x = floats[point, axes[0]] - floats[origin, axes[0]]
    y = floats[point, axes[1]] - floats[origin, axes[1]] if len(axes) > 1 else square
    z = floats[point, axes[2]] - floats[origin, axes[2]] if len(axes) > 2 else square
    return x, y, z, square


@inline
def _minor_of_two(a: _Row, b: _Row, i: int, j: int) -> _Minor:
    return a[i] * b[j] - a[j] * b[i], abs(a[i] * b[j]) + abs(a[j] * b[i])


@inline
def _expanded(rest: _Minor, entry: float, minor: _Minor) -> _Minor:
    """Return an entry times its minor, less the terms of the columns before it."""
    return entry * minor[0] - rest[0], abs(entry) * minor[1] + rest[1]


@inline
def _minor_of_three(a: _Row, b: _Row, c: _Row, i: int, j: int, k: int) -> _Minor:
    result = _expanded((0.0, 0.0), c[i], _minor_of_two(a, b, j, k))
    result = _expanded(result, c[j], _minor_of_two(a, b, i, k))
    return _expanded(result, c[k], _minor_of_two(a, b, i, j))


@subroutine
def _determinant(floats: Floats, rows: Ints, origin: int, axes: Ints) -> _Minor:
    """Return the determinant in floats, by expanding along its last row."""
    a = _row(floats, rows[0], origin, axes)
    if len(rows) == 1:
        return a[0], abs(a[0])
    b = _row(floats, rows[1], origin, axes)
    if len(rows) == 2:
        return _minor_of_two(a, b, 0, 1)
    c = _row(floats, rows[2], origin, axes)
    if len(rows) == 3:
        return _minor_of_three(a, b, c, 0, 1, 2)
    d = _row(floats, rows[3], origin, axes)
    result = _expanded((0.0, 0.0), d[0], _minor_of_three(a, b, c, 1, 2, 3))
    result = _expanded(result, d[1], _minor_of_three(a, b, c, 0, 2, 3))
    result = _expanded(result, d[2], _minor_of_three(a, b, c, 0, 1, 3))
    return _expanded(result, d[3], _minor_of_three(a, b, c, 0, 1, 2))


@inline
def _last_row(columns: int) -> int:
    """Return the size of a set of columns, less one: the last row of their minor."""
    return (columns & 1) + ((columns >> 1) & 1) + ((columns >> 2) & 1) + (columns >> 3) - 1


@subroutine
def _exact_sign(points: Points, rows: Ints, origin: int, axes: Ints) -> int:
    """Return the sign of the determinant from its residues, by Garner's algorithm.

    That writes it with a digit for each prime, and the highest digit that is not zero has its sign.
    """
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
