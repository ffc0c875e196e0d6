"""The diameter of the smallest ball around each simplex.

A simplex is *central* if it holds the centre of its circumball, and then that ball is the smallest.
Otherwise the largest ball of a facet is. So the dimensions are taken in turn, from the edges up.
"""

import numpy as np

from skmorse._support.kernel import Floats, Ints, inline, kernel

_ROUNDING = 1 + 2e-15  # a ball this close to a facet's is that ball: a right angle makes no bar


def ball_diameters(points: Floats, simplices: list[Ints], facets: list[Ints]) -> list[Floats]:
    """Return the diameters for each dimension, none of which is below that of a face."""
    diameters = [np.zeros(len(simplices[0]))]
    sides = np.empty((3, 3))
    system = np.empty((3, 4))
    for d in range(1, len(simplices)):
        result = np.empty(len(simplices[d]))
        _enclose(points, simplices[d], facets[d], diameters[d - 1], sides, system, result)
        diameters.append(result)
    return diameters


@inline
def _solve(system: Floats, size: int) -> bool:
    """Solve a positive definite system in its last column; return False if it is singular."""
    for i in range(size):
        if not system[i, i] > 0:
            return False
        for j in range(i + 1, size):
            factor = system[j, i] / system[i, i]
            for k in range(i, size + 1):
                system[j, k] -= factor * system[i, k]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            system[i, size] -= system[i, k] * system[k, size]
        system[i, size] /= system[i, i]
    return True


@inline
def _central_radius(sides: Floats, size: int, dimension: int, system: Floats) -> float:
    """Return the circumradius of a central simplex, and 0 for any other.

    `sides` are the vectors from its first vertex to the `size` others. The squared radius is taken
    as the variance of the vertices, weighted by the centre's barycentric coordinates. No weights
    give more than the smallest ball, so a sliver cannot inflate it.
    """
    for i in range(size):
        for j in range(size):
            system[i, j] = 0.0
            for axis in range(dimension):
                system[i, j] += sides[i, axis] * sides[j, axis]
        system[i, size] = system[i, i] / 2
    if not _solve(system, size):
        return 0.0
    first_weight = 1.0  # the other vertices have theirs in the last column
    for i in range(size):
        if not system[i, size] >= 0:
            return 0.0
        first_weight -= system[i, size]
    if not first_weight >= 0:
        return 0.0
    variance = 0.0
    for axis in range(dimension):
        mean = 0.0
        for i in range(size):
            mean += system[i, size] * sides[i, axis]
            variance += system[i, size] * sides[i, axis] ** 2
        variance -= mean**2
    return np.sqrt(max(variance, 0.0))


@kernel
def _enclose(
    points: Floats,
    simplices: Ints,
    facets: Ints,
    facet_diameters: Floats,
    sides: Floats,
    system: Floats,
    diameters: Floats,
) -> None:
    """Write the diameters of the simplices of one dimension, from those of their facets."""
    size = simplices.shape[1] - 1
    dimension = points.shape[1]
    for j in range(len(simplices)):
        simplex = simplices[j]
        diameter = 0.0
        for facet in facets[j]:
            diameter = max(diameter, facet_diameters[facet])
        if size == 1:
            for axis in range(dimension):
                diameter += (points[simplex[1], axis] - points[simplex[0], axis]) ** 2
            diameter = np.sqrt(diameter)
        elif size <= dimension and diameter > 0:
            for i in range(size):
                for axis in range(dimension):
                    side = points[simplex[i + 1], axis] - points[simplex[0], axis]
                    sides[i, axis] = side / diameter
            ratio = 2 * _central_radius(sides, size, dimension, system)
            if ratio > _ROUNDING:
                diameter *= ratio
        diameters[j] = diameter
