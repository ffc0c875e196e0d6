"""The smallest balls around flat simplices, against exact fractions."""

from itertools import combinations

import numpy as np
import pytest
from oracles import enclosing_diameter

from skmorse._complexes.simplices import find_facets
from skmorse._reduction.delaunay.balls import ball_diameters


@pytest.mark.parametrize(
    "points",
    [
        [[0, 0, 0], [1, 0, 0], [4, 0, 0], [2, 0, 0]],
        [[0, 0, 0], [4, 0, 0], [2, 3, 0], [2, 1, 0]],
    ],
    ids=["on a line", "in a plane"],
)
def test_a_simplex_without_a_circumball_has_the_ball_of_a_face(points):
    points = np.array(points, float)
    simplices = [np.array(list(combinations(range(4), size)), np.int32) for size in range(1, 5)]
    diameters = ball_diameters(points, simplices, find_facets(simplices))
    for ours, of_dimension in zip(diameters, simplices, strict=True):
        expected = [enclosing_diameter(points[simplex]) for simplex in of_dimension]
        np.testing.assert_allclose(ours, expected, rtol=1e-14)
