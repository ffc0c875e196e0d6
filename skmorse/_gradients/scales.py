"""From the gradient of the scales of simplices to that of their points."""

import math

import numpy as np

from skmorse._gradients.cells import CreditedCells
from skmorse._gradients.spaces import Spaces, credit_square, square_between
from skmorse._reduction.delaunay.balls import _central_radius
from skmorse._support.kernel import Floats, Ints, inline, kernel


def through_diameters(cells: CreditedCells, spaces: Spaces) -> None:
    """Add to the gradient of the spaces, if a simplex enters with its longest edge."""
    _credit_longest_edges(cells.samples, cells.vertices, cells.gradient[0], spaces)


def through_balls(cells: CreditedCells, spaces: Spaces) -> None:
    """Add to the gradient of the spaces, if a simplex enters with its smallest enclosing ball."""
    _credit_balls(
        cells.samples,
        cells.vertices,
        np.ascontiguousarray(cells.grades[:, 0]),
        cells.gradient[0],
        np.empty(cells.vertices.shape[1], np.int64),
        np.empty(cells.vertices.shape[1]),
        np.empty((3, 3)),
        np.empty((3, 4)),
        spaces,
    )


@kernel
def _credit_longest_edges(samples: Ints, simplices: Ints, gradient: Floats, spaces: Spaces) -> None:
    for cell in range(len(simplices)):
        if gradient[cell] == 0:
            continue
        sample = samples[cell]
        simplex = simplices[cell]
        largest = 0.0
        n_tied = 0
        for i in range(len(simplex)):
            for other in simplex[:i]:
                square = square_between(spaces, sample, simplex[i], other)
                if square > largest:
                    largest = square
                    n_tied = 0
                if square == largest:
                    n_tied += 1
        if largest == 0:
            continue
        of_square = gradient[cell] / (2 * math.sqrt(largest) * n_tied)
        for i in range(len(simplex)):
            for other in simplex[:i]:
                if square_between(spaces, sample, simplex[i], other) == largest:
                    credit_square(spaces, sample, simplex[i], other, of_square)


@inline
def _write_face(simplex: Ints, bits: int, room: Ints) -> int:
    """Write the vertices of a simplex whose bits are set, and return their number."""
    size = 0
    for i in range(len(simplex)):
        if (bits >> i) & 1:
            room[size] = simplex[i]
            size += 1
    return size


@inline
def _radius_of(face: Ints, columns: Floats, unit: float, sides: Floats, system: Floats) -> float:
    """Return the circumradius of a face that holds its centre, in some unit, and 0 for any other.

    The centre's barycentric coordinates, less the first, are left in a column of `system`.
    """
    n_sides = len(face) - 1
    if n_sides > len(columns):
        return 0.0
    for i in range(n_sides):
        for axis in range(len(columns)):
            sides[i, axis] = (columns[axis, face[i + 1]] - columns[axis, face[0]]) / unit
    return _central_radius(sides, n_sides, len(columns), system)


@kernel
def _credit_balls(
    samples: Ints,
    simplices: Ints,
    diameters: Floats,
    gradient: Floats,
    room: Ints,
    weights: Floats,
    sides: Floats,
    system: Floats,
    spaces: Spaces,
) -> None:
    """Pass the gradient of each simplex's smallest enclosing ball on to its vertices.

    That ball is the largest circumball of a face that holds its own centre. With the centre's
    barycentric coordinates w, the squared radius sums `w[i] * w[j]` times the square of each edge
    ij. No other weights give more, so a change in them has no effect.
    """
    for cell in range(len(simplices)):
        diameter = diameters[cell]
        if gradient[cell] == 0 or diameter == 0:
            continue
        simplex = simplices[cell]
        largest = 0.0
        bits_of_largest = 1
        for bits in range(1, 1 << len(simplex)):
            size = _write_face(simplex, bits, room)
            radius = _radius_of(room[:size], spaces.numbers, diameter, sides, system)
            if radius > largest:
                largest = radius
                bits_of_largest = bits

        size = _write_face(simplex, bits_of_largest, room)
        face = room[:size]
        _radius_of(face, spaces.numbers, diameter, sides, system)
        weights[0] = 1.0
        for i in range(1, len(face)):
            weights[i] = system[i - 1, len(face) - 1]
            weights[0] -= weights[i]
        of_squared_radius = 2 * gradient[cell] / diameter
        for i in range(len(face)):
            for j in range(i):
                of_square = of_squared_radius * weights[i] * weights[j]
                credit_square(spaces, samples[cell], face[i], face[j], of_square)
