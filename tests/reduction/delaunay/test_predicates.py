"""The signs of determinants, against exact fractions."""

from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from strategies import generators

from skmorse._reduction.delaunay.history import insertion_history
from skmorse._reduction.delaunay.insertion import orientations
from skmorse._reduction.delaunay.predicates import exact_points


def as_fractions(points):
    return [tuple(map(Fraction, point)) for point in points.tolist()]


def twice_the_area(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def is_inside_circle(point, a, b, c):
    def square(other):
        return (other[0] - point[0]) ** 2 + (other[1] - point[1]) ** 2

    lifted = sum(
        square(u) * twice_the_area(point, v, w) for u, v, w in [(a, b, c), (b, c, a), (c, a, b)]
    )
    return lifted * twice_the_area(a, b, c) > 0


@given(generators, st.sampled_from([0, 30, 1000]))
def test_orientation_is_exact_on_nearly_flat_triangles(random, spread):
    sizes = 2.0 ** random.integers(-spread, spread + 1, (3, 1))
    points = random.random((3, 1)) * [0.3, 0.7] * sizes
    area = twice_the_area(*as_fractions(points))
    triangles = np.array([[0, 1, 2], [1, 0, 2]], np.int32)
    signs = np.empty(2, np.int64)
    orientations(exact_points(points), triangles, np.arange(2), signs)
    assert signs.tolist() == [np.sign(area), -np.sign(area)]


@given(generators)
def test_no_circle_holds_a_point_though_all_are_nearly_on_it(random):
    angles = random.permutation(100)[:8] * (2 * np.pi / 100)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    exact = as_fractions(points)
    cells, _ = insertion_history(points)
    assert len(cells) == len(points) - 2
    for cell in cells:
        corners = [exact[vertex] for vertex in cell]
        assert not any(is_inside_circle(point, *corners) for point in exact)
