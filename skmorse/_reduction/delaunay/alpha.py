"""The alpha complex of distinct points in two or three dimensions.

A Delaunay simplex enters at the smallest ball that has its vertices on its sphere and no point
inside. That is its own circumball, unless the opposite vertex of a cofacet lies in that: the
simplex is then *attached*, and enters with its first cofacet. So the dimensions are taken in turn,
from the highest down.

A squared diameter is one quotient of polynomials in the coordinates. For small integers both are
exact, so equal balls get equal scales, and rounding makes no bar.
"""

import math

import numpy as np

from skmorse._reduction.delaunay.history import insertion_history, with_faces
from skmorse._support.kernel import Flags, Floats, Index, Ints, inline, kernel

_FLATTEST = 1e-8  # a simplex's volume over that of a rectangular one with the same sides
_UNDERFLOW = 1e-200
_ROUNDING = 1 + 4e-15  # a ball this close to a cofacet's is that ball: a right angle makes no bar

_Vector = tuple[float, float, float]


def alpha_complex(points: Floats) -> tuple[list[Ints], list[Floats]] | None:
    """Return the simplices of each dimension and their squared diameters.

    The points must have an extent of about 1. Return None if a simplex is so flat or so small that
    floats cannot tell its circumball.
    """
    order = np.random.default_rng(0).permutation(len(points)).astype(Index)
    cells, _ = insertion_history(points.take(order, axis=0))
    simplices, facets = with_faces([order.take(cells)])

    in_space = np.zeros((len(points), 3))
    in_space[:, : points.shape[1]] = points
    squares = [np.full(len(of_dimension), np.inf) for of_dimension in simplices]
    is_attached = [np.zeros(len(of_dimension), bool) for of_dimension in simplices]
    for d in range(len(simplices) - 1, 0, -1):
        own = (simplices[d], facets[d], squares[d], is_attached[d])
        if not _find_squares(in_space, *own, squares[d - 1], is_attached[d - 1]):
            return None
    squares[0][:] = 0
    return simplices, squares


@inline
def _side(points: Floats, start: int, end: int) -> _Vector:
    a = points[start]
    b = points[end]
    return b[0] - a[0], b[1] - a[1], b[2] - a[2]


@inline
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def _is_flat(squared_volume: float, product_of_squared_sides: float) -> bool:
    return squared_volume < _FLATTEST**2 * product_of_squared_sides + _UNDERFLOW


@inline
def _triangle(points: Floats, vertices: Ints, facets: Ints, is_attached: Flags) -> float:
    """Return the squared circumdiameter, or NaN. Mark the edge opposite an obtuse angle."""
    a = _side(points, vertices[0], vertices[1])
    b = _side(points, vertices[0], vertices[2])
    c = _side(points, vertices[1], vertices[2])
    is_attached[facets[0]] |= _dot(a, b) < 0
    is_attached[facets[1]] |= _dot(a, c) > 0
    is_attached[facets[2]] |= _dot(b, c) < 0
    normal = _cross(a, b)
    squared_sides = _dot(a, a) * _dot(b, b)
    if _is_flat(_dot(normal, normal), squared_sides):
        return math.nan
    return squared_sides * _dot(c, c) / _dot(normal, normal)


@inline
def _tetrahedron(points: Floats, vertices: Ints, facets: Ints, is_attached: Flags) -> float:
    """Return the squared circumdiameter, or NaN. Mark the triangles that hide the centre."""
    a = _side(points, vertices[0], vertices[1])
    b = _side(points, vertices[0], vertices[2])
    c = _side(points, vertices[0], vertices[3])
    squared_sides = (_dot(a, a), _dot(b, b), _dot(c, c))
    bc = _cross(b, c)
    ca = _cross(c, a)
    ab = _cross(a, b)
    squared_volume = _dot(a, bc) ** 2
    if _is_flat(squared_volume, squared_sides[0] * squared_sides[1] * squared_sides[2]):
        return math.nan

    # The circumcentre less the first vertex, times twice the determinant of the sides.
    centre = (
        _dot(squared_sides, (bc[0], ca[0], ab[0])),
        _dot(squared_sides, (bc[1], ca[1], ab[1])),
        _dot(squared_sides, (bc[2], ca[2], ab[2])),
    )
    # Its barycentric coordinates but the first, times twice the squared determinant.
    weights = (_dot(centre, bc), _dot(centre, ca), _dot(centre, ab))
    is_attached[facets[0]] |= weights[0] + weights[1] + weights[2] > 2 * squared_volume
    for i in range(3):
        is_attached[facets[i + 1]] |= weights[i] < 0
    return _dot(centre, centre) / squared_volume


@kernel
def _find_squares(
    points: Floats,
    simplices: Ints,
    facets: Ints,
    squares: Floats,
    is_attached: Flags,
    facet_squares: Floats,
    is_facet_attached: Flags,
) -> bool:
    """Settle the simplices of one dimension, and return False if one is too flat.

    `squares` comes with the least value of each one's cofacets, and `facet_squares` gets the same.
    """
    for j in range(len(simplices)):
        if simplices.shape[1] == 2:
            side = _side(points, simplices[j, 0], simplices[j, 1])
            square = _dot(side, side)
        elif simplices.shape[1] == 3:
            square = _triangle(points, simplices[j], facets[j], is_facet_attached)
        else:
            square = _tetrahedron(points, simplices[j], facets[j], is_facet_attached)
        if math.isnan(square):
            return False
        if not is_attached[j] and square * _ROUNDING < squares[j]:
            squares[j] = square
        for facet in facets[j]:
            facet_squares[facet] = min(facet_squares[facet], squares[j])
    return True
