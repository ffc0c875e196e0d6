"""Union-find in the dual graph gives the pairs that the reduction of the coboundary gives."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_matches_gudhi, assert_same_diagrams
from strategies import fields, generators, numbers, random_lines

from skmorse import FiberedDiagrams, MultiFiltration
from skmorse._fibers import templates
from skmorse.filtrations import Cubical
from skmorse.lines import Lines

PROJECTIVE_PLANE = [
    *[(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 5), (0, 1, 5)],
    *[(1, 2, 4), (2, 3, 5), (1, 3, 4), (2, 4, 5), (1, 3, 5)],
]
SPHERE = [(a, b, c) for a in (0, 1) for b in (2, 3) for c in (4, 5)]
BOOK = [(0, 1, 2), (0, 1, 3), (0, 1, 4), (0, 1, 5)]  # four triangles on one edge


def random_filtration(random, triangles, tied):
    grades = {(vertex,): numbers(random, 2, tied) for vertex in range(6)}
    edges = sorted({edge for a, b, c in triangles for edge in ((a, b), (a, c), (b, c))})
    for simplex in [*edges, *triangles]:
        facets = [grades[simplex[:i] + simplex[i + 1 :]] for i in range(len(simplex))]
        grades[simplex] = np.max(facets, axis=0) + numbers(random, 2, tied) // 2
    return list(grades), np.array(list(grades.values()))


@given(generators, st.integers(2, 3), st.integers(1, 3), st.booleans(), fields)
def test_the_top_degree_of_a_grid_has_the_same_pairs_either_way(random, n_axes, k, tied, field):
    image = numbers(random, (*random.integers(3, 22 // n_axes, n_axes), k), tied)
    image[random.random(image.shape) < 0.03] = np.inf
    degree = n_axes - 1
    morse = Cubical(channel_axis=-1).reduce(image, degree, field)
    lines = random_lines(random, k)
    pairs = morse.critical_pairs(lines, degree)
    diagrams = morse.diagrams(lines, degree)
    with patch.object(templates, "DUAL_FROM_DEGREE", np.inf):
        assert_same_diagrams(diagrams, morse.diagrams(lines, degree))
        for ours, general in zip(pairs, morse.critical_pairs(lines, degree), strict=True):
            assert sorted(ours.tolist()) == sorted(general.tolist())


@pytest.mark.parametrize("triangles", [PROJECTIVE_PLANE, SPHERE, BOOK])
@given(generators, st.booleans(), fields)
def test_surfaces_that_are_not_flat_equal_gudhi(triangles, random, tied, field):
    simplices, grades = random_filtration(random, triangles, tied)
    morse = MultiFiltration(simplices, grades).reduce(field=field)
    assert_matches_gudhi(morse, simplices, grades, random_lines(random, 2, 4), 3)


def test_a_batch_may_have_samples_with_and_without_a_dual_graph():
    random = np.random.default_rng(0)
    X = [MultiFiltration(*random_filtration(random, x, False)) for x in [SPHERE, BOOK] * 5]
    lines = Lines([[0, 0], [1, 0]], [1, 1])
    rows = FiberedDiagrams(lines=lines, homology_dimensions=1).fit_transform(X)
    for row, sample in zip(rows, X, strict=True):
        assert_same_diagrams(row, sample.reduce(1).diagrams(lines, 1))
