"""Slow, plain computations that share no code with skmorse."""

from fractions import Fraction
from itertools import combinations

import gudhi
import gudhi.hera
import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.spatial.distance import cdist


def entry_times(grades, basepoint, direction):
    grades = np.asarray(grades, float).reshape(-1, len(basepoint))
    times = np.full(len(grades), -np.inf)
    for column, base, speed in zip(grades.T, basepoint, direction, strict=True):
        passed = (column - base) / speed if speed else np.where(column <= base, -np.inf, np.inf)
        times = np.maximum(times, passed)
    return times


def distance_matrix(points):
    return cdist(points, points) if len(points) else np.empty((0, 0))


def rips_complex(distances, values, max_dimension, max_scale=None):
    """Return every simplex of the Rips complex, and its grade."""
    simplices, grades = [], []
    for size in range(1, max_dimension + 2):
        rows = np.array(list(combinations(range(len(values)), size)), int).reshape(-1, size)
        diameters = distances[rows[:, :, None], rows[:, None, :]].max(axis=(1, 2))
        kept = diameters <= (np.inf if max_scale is None else max_scale)
        simplices += map(tuple, rows[kept].tolist())
        grades.append(np.column_stack([diameters, values[rows].max(axis=1)])[kept])
    return simplices, np.concatenate(grades)


def degree_rips_complex(distances, values, degrees, heights, max_dimension, max_scale=None):
    """Return every simplex once for each degree k that it reaches, with the grade where it does."""
    cores = np.column_stack([np.sort(distances, axis=1), np.full(len(distances), np.inf)])
    limit, simplices, grades = 1e300 if max_scale is None else max_scale, [], []
    for simplex, grade in zip(*rips_complex(distances, values, max_dimension), strict=True):
        for k, height in zip(degrees, heights, strict=True):
            if (scale := max(grade[0], *cores[list(simplex), min(k, len(cores))])) <= limit:
                simplices.append(simplex)
                grades.append([scale, height, *grade[1:]])
    return simplices, np.reshape(grades, (-1, 2 + values.shape[1]))


def tree_diagrams(tree, n_degrees, field=2):
    tree.compute_persistence(homology_coeff_field=field, persistence_dim_max=True)
    found = [tree.persistence_intervals_in_dimension(d).reshape(-1, 2) for d in range(n_degrees)]
    return [bars[np.lexsort(bars.T[::-1])] for bars in found]


def gudhi_diagrams(simplices, grades, lines, n_degrees, field=2):
    """Return result[degree][line], computed by gudhi on the whole complex, line by line.

    A simplex that is listed several times enters at the earliest.
    """
    by_line = []
    for basepoint, direction in zip(lines.basepoints, lines.directions, strict=True):
        tree, times = gudhi.SimplexTree(), entry_times(grades, basepoint, direction)
        for simplex, time in zip(simplices, times.tolist(), strict=True):
            if time < np.inf:
                tree.insert(simplex, time)
        by_line.append(tree_diagrams(tree, n_degrees, field))
    return [[diagrams[d] for diagrams in by_line] for d in range(n_degrees)]


def assert_same_diagrams(actual, expected, tolerance=0.0):
    """Compare lists of diagrams: bit for bit, or up to a bottleneck distance."""
    assert len(actual) == len(expected)
    for ours, theirs in zip(actual, expected, strict=True):
        assert ours.dtype == np.float64
        assert ours.shape == (len(ours), 2)
        if tolerance:
            is_close = ours.shape == theirs.shape and np.allclose(ours, theirs, 0, tolerance)
            assert is_close or gudhi.hera.bottleneck_distance(ours, theirs, 0) <= tolerance
        else:
            np.testing.assert_array_equal(ours, theirs)


def assert_matches_gudhi(morse, simplices, grades, lines, n_degrees, tolerance=0.0):
    expected = gudhi_diagrams(simplices, grades, lines, n_degrees, morse.field)
    for degree in range(n_degrees):
        assert_same_diagrams(morse.diagrams(lines, degree), expected[degree], tolerance)


def matching_costs(a, b):
    """Return the square matrix of costs between two diagrams, each padded with the diagonal."""
    costs = np.zeros((len(a) + len(b),) * 2)
    with np.errstate(invalid="ignore"):
        gaps = np.abs(a[:, None] - b[None])
    costs[: len(a), : len(b)] = np.where(np.isnan(gaps), 0, gaps).max(axis=2)
    costs[: len(a), len(b) :] = (a[:, 1:] - a[:, :1]) / 2
    costs[len(a) :, : len(b)] = (b[:, 1] - b[:, 0]) / 2
    return costs


def bottleneck(a, b):
    """Return the least cost that allows a perfect matching, trying each in turn."""
    costs = matching_costs(a, b)
    for limit in np.unique(np.append(costs, 0)):
        if not (costs > limit)[linear_sum_assignment(costs > limit)].any():
            return limit


def wasserstein(a, b):
    """Return the least total cost of a matching, as a linear program."""
    if np.isinf(a).sum() != np.isinf(b).sum():
        return np.inf
    costs = np.minimum(matching_costs(a, b), 1e6)
    if costs.size == 0:
        return 0.0
    ones, eye = np.ones(len(costs)), np.eye(len(costs))
    sums = np.vstack([np.kron(eye, ones), np.kron(ones, eye)])
    return linprog(costs.ravel(), A_eq=sums, b_eq=np.ones(len(sums))).fun


def matrix_rank(matrix, field):
    rows, rank = np.array(matrix, int) % field, 0
    for column in range(rows.shape[1]):
        pivots = rank + np.flatnonzero(rows[rank:, column])
        if len(pivots):
            rows[[rank, pivots[0]]] = rows[[pivots[0], rank]]
            rows[rank] = rows[rank] * pow(int(rows[rank, column]), -1, field) % field
            rows[rank + 1 :] = (rows[rank + 1 :] - rows[rank + 1 :, [column]] * rows[rank]) % field
            rank += 1
    return rank


def homology_rank(simplices, grades, u, v, degree, field):
    """Return the rank of H(K_u) -> H(K_v) by linear algebra on the boundary matrices."""
    boundary = np.zeros((len(simplices), len(simplices)), int)
    index = {simplex: i for i, simplex in enumerate(simplices)}
    for simplex in simplices:
        for i in range(len(simplex) if len(simplex) > 1 else 0):
            boundary[index[simplex[:i] + simplex[i + 1 :]], index[simplex]] = (-1) ** i
    dimensions = np.array([len(simplex) - 1 for simplex in simplices], int)
    at_u = (dimensions == degree) & (grades <= u).all(axis=1)
    filling = boundary[:, (dimensions == degree + 1) & (grades <= v).all(axis=1)]
    n_cycles = at_u.sum() - matrix_rank(boundary[:, at_u], field)
    return n_cycles - matrix_rank(filling, field) + matrix_rank(filling[~at_u], field)


def closure(values):
    found = set()
    for value in map(tuple, np.asarray(values).tolist()):
        found |= {value} | {tuple(map(max, value, other)) for other in found}
    return sorted(found)


def reciprocal_position(points, basepoint, direction):
    """Return the paper's definition of a line's class: the face hit on the cone of each point."""
    faces = []
    for point in points:
        triples = zip(point, basepoint, direction, strict=True)
        times = [(Fraction(x) - Fraction(base)) / Fraction(speed) for x, base, speed in triples]
        faces.append(tuple(time == max(times) for time in times))
    return tuple(faces)


def enclosing_diameter(points):
    """Return the diameter of the smallest ball around a few points, in rational arithmetic."""
    exact = np.array([[Fraction(x) for x in point] for point in np.unique(points, axis=0).tolist()])
    squares = []
    for size in range(1, min(len(exact), exact.shape[1] + 1) + 1):
        for support in map(list, combinations(range(len(exact)), size)):
            centre = _circumcentre(exact[support])
            if centre is not None:
                squares.append(((exact - centre) ** 2).sum(axis=1).max())
    return 2 * float(min(squares)) ** 0.5


def _circumcentre(points):
    sides = points[1:] - points[0]
    system = [[a @ b for b in sides] + [a @ a / 2] for a in sides]
    for i, row in enumerate(system):
        if row[i] == 0:
            return None
        row[:] = [x / row[i] for x in row]
        for other in system:
            if other is not row:
                other[:] = [x - other[i] * y for x, y in zip(other, row, strict=True)]
    return points[0] + sum(row[-1] * side for row, side in zip(system, sides, strict=True))


def cech_complex(points, values, max_dimension, max_scale=np.inf):
    """Return every simplex of the sublevel Cech complex, and its grade."""
    scales = {}
    for size in range(1, max_dimension + 2):
        for simplex in combinations(range(len(points)), size):
            scales[simplex] = max(scales.get(face, 0.0) for face in combinations(simplex, size - 1))
            if size <= points.shape[1] + 1:  # a larger simplex has the ball of a facet
                scales[simplex] = max(scales[simplex], enclosing_diameter(points[list(simplex)]))
    simplices = [simplex for simplex, scale in scales.items() if scale <= max_scale]
    grades = [[scales[simplex], *values[list(simplex)].max(axis=0)] for simplex in simplices]
    return simplices, np.reshape(grades, (len(simplices), values.shape[1] + 1))
