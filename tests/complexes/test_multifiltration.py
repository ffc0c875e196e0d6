import graphlib
from itertools import combinations

import gudhi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_matches_gudhi, assert_same_diagrams, matrix_rank, tree_diagrams
from strategies import fields, filtrations, generators, random_lines

from skmorse import MultiFiltration
from skmorse.lines import Lines

PROJECTIVE_PLANE = ["123", "134", "145", "156", "126", "235", "346", "245", "356", "246"]


def faces_of(simplices):
    sizes = range(1, max(map(len, simplices)) + 1)
    return sorted(
        {face for simplex in simplices for k in sizes for face in combinations(simplex, k)}
    )


@given(filtrations())
def test_the_gradient_is_a_consistent_acyclic_matching(case):
    simplices, grades = case
    filtration, grade_of = MultiFiltration(simplices, grades), dict(zip(*case, strict=True))
    pairs = filtration.gradient()
    matched = [simplex for pair in pairs for simplex in pair]
    assert len(matched) == len(set(matched))
    for facet, cofacet in pairs:
        assert facet in combinations(cofacet, len(cofacet) - 1)
        assert (grade_of[facet] == grade_of[cofacet]).all()
    steps = {facet: set(combinations(cofacet, len(facet))) - {facet} for facet, cofacet in pairs}
    graphlib.TopologicalSorter(steps).prepare()  # raises on a closed path
    assert set(filtration.reduce().cells).isdisjoint(matched)


@given(filtrations(), fields, st.sampled_from([None, 0, 1, 2]), generators)
def test_diagrams_equal_gudhi(case, field, max_degree, random):
    morse = MultiFiltration(*case).reduce(max_degree, field)
    lines = random_lines(random, case[1].shape[1])
    assert_matches_gudhi(morse, *case, lines, 5 if max_degree is None else max_degree + 1)


@given(filtrations(tied=True), fields)
def test_no_complex_with_fewer_cells_has_the_same_homology(case, field):
    """The least number is the homology of the boundary between simplices of equal grade."""
    simplices, grades = case
    level = np.zeros((len(simplices), len(simplices)), int)
    for j, simplex in enumerate(simplices):
        for k in range(len(simplex) if len(simplex) > 1 else 0):
            i = simplices.index(simplex[:k] + simplex[k + 1 :])
            level[i, j] = (-1) ** k * (grades[i] == grades[j]).all()
    morse = MultiFiltration(simplices, grades).reduce(field=field)
    assert len(morse) == len(simplices) - 2 * matrix_rank(level, field)


@given(filtrations(), generators)
def test_order_labels_and_repeats_change_nothing(case, random):
    simplices, grades = case
    labels = random.permutation([-(2**62), -5, 0, 3, 17, 2**40, 2**62])
    order = random.permutation(2 * len(simplices)) % max(len(simplices), 1)
    shuffled = [random.permutation(labels[list(simplices[i])]) for i in order]
    plain, other = (
        MultiFiltration(*case).reduce(),
        MultiFiltration(shuffled, grades[order]).reduce(),
    )
    assert {vertex for cell in other.cells for vertex in cell} <= set(labels.tolist())
    lines = random_lines(random, grades.shape[1])
    for degree in range(3):
        assert_same_diagrams(other.diagrams(lines, degree), plain.diagrams(lines, degree))


@pytest.mark.parametrize(
    ("field", "betti"), [(2, [1, 1, 1]), (3, [1, 0, 0]), (2**30 - 35, [1, 0, 0])]
)
@pytest.mark.parametrize("by_dimension", [0, 1])
def test_the_projective_plane_depends_on_the_field(field, betti, by_dimension):
    simplices = faces_of([tuple(map(int, name)) for name in PROJECTIVE_PLANE])
    grades = [[by_dimension * len(simplex), 0] for simplex in simplices]
    morse = MultiFiltration(simplices, grades).reduce(field=field)
    assert [morse.rank([9, 9], None, degree) for degree in range(3)] == betti


@given(filtrations(), generators)
def test_a_line_as_a_simplex_tree(case, random):
    filtration, lines = MultiFiltration(*case), random_lines(random, case[1].shape[1], 2)
    tree = filtration.to_simplex_tree(lines.basepoints[0], lines.directions[0])
    ours = [filtration.reduce().diagrams(lines, degree)[0] for degree in range(3)]
    assert_same_diagrams(ours, tree_diagrams(tree, 3))


def test_from_a_simplex_tree():
    tree = gudhi.SimplexTree()
    tree.insert([0], 0.5)
    tree.insert([0, 3], 2)
    rows = [[1, 9], [0, 0], [0, 0], [4, 2]]
    for values, heights in (
        (None, [[], [], []]),
        (np.array(rows)[:, 0], [[1], [4], [4]]),
        (rows, [[1, 9], [4, 2], [4, 9]]),
        ({3: [4, 2], 0: [1, 9]}, [[1, 9], [4, 2], [4, 9]]),
    ):
        filtration = MultiFiltration.from_simplex_tree(tree, values)
        assert filtration.simplices == [(0,), (3,), (0, 3)]
        np.testing.assert_array_equal(filtration.grades, np.column_stack([[0.5, 2, 2], heights]))
    with pytest.raises(ValueError, match="no value for the vertex labelled 3"):
        MultiFiltration.from_simplex_tree(tree, [1, 2])
    assert len(MultiFiltration.from_simplex_tree(gudhi.SimplexTree(), [])) == 0


def test_a_large_mesh_of_one_grade_reduces_to_its_homology():
    side = 60
    corner = np.arange(side * side).reshape(side, side)
    right, below = np.roll(corner, 1, 0), np.roll(corner, 1, 1)
    across = np.roll(right, 1, 1)
    triangles = np.sort([np.dstack([corner, way, across]) for way in (right, below)], axis=3)
    torus = faces_of(list(map(tuple, triangles.reshape(-1, 3).tolist())))
    morse = MultiFiltration(torus, np.zeros((len(torus), 2))).reduce(field=3)
    assert morse.dimensions.tolist() == [0, 1, 1, 2]
    assert morse.diagrams(Lines([0, 0], [1, 1]), 2)[0].tolist() == [[0, np.inf]]


TRIANGLE = [[1], [2], [3], [1, 2], [1, 3], [2, 3], [1, 2, 3]]


@pytest.mark.parametrize(
    ("simplices", "grades", "message"),
    [
        ([[1], [2, 1]], [0, 0], r"simplex \(1, 2\) lacks its face \(2,\)"),
        *[
            (TRIANGLE[:k] + TRIANGLE[k + 1 :], [0] * 6, rf"\(1, 2, 3\) lacks its face \({a}, {b}\)")
            for k, (a, b) in enumerate(TRIANGLE[3:6], 3)
        ],
        ([[1], [2], [3], [1, 2, 3]], [0] * 4, r"\(1, 2, 3\) lacks its face"),
        (
            [*faces_of([(0,), (1, 2, 3)]), (0, 1, 2, 3)],
            [0] * 9,
            r"\(0, 1, 2, 3\) lacks its face \(0, ",
        ),
        (
            [[1], [2], [1, 2]],
            [[0, 0], [0, 2], [1, 1]],
            r"\(1, 2\) enters.*face \(2,\) enters after",
        ),
        ([[1], [2], [1, 2], [2, 1]], [0, 0, 1, 2], r"\(1, 2\) is listed twice"),
        ([[1], [5]], [[0, 0], [np.nan, 0]], r"\(5,\) has NaN"),
        ([[1], [1, 1]], [0, 0], r"\(1, 1\) has a vertex twice"),
        ([[1], []], [0, 0], r"simplices\[1\] is empty"),
        ([[1.5]], [0], "must be integers"),
        ([1, 2], [0, 0], "sequences of vertices"),
        ([[1]], [[0], [1]], "there are 1 simplices"),
        ([[1]], [["a"]], "grades must hold real numbers"),
    ],
)
def test_what_is_no_filtration_is_refused(simplices, grades, message):
    with pytest.raises(ValueError, match=message):
        MultiFiltration(simplices, grades)


@pytest.mark.parametrize("field", [0, 1, 4, 9, 2.0, "2", 2**31 - 1])
def test_the_field_must_be_prime(field):
    with pytest.raises(ValueError, match="field must be a prime"):
        MultiFiltration([[0]], [0]).reduce(field=field)
