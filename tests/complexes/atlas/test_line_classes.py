"""One line of every class, and the atlas."""

import pickle
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import filtrations, generators, noisy_circle, random_lines

from skmorse import MultiFiltration
from skmorse._complexes.atlas.divisions import space_lines
from skmorse._fibers import templates
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Height
from skmorse.lines import Lines
from skmorse.lines._lines import union


def with_values(values):
    return MultiFiltration([[i] for i in range(len(values))], values).reduce()


@st.composite
def critical_values(draw, n_parameters, max_values):
    """Return values on a lattice, on one that is collinear only up to rounding, or anywhere."""
    random, shape = draw(generators), (draw(st.integers(1, max_values)), n_parameters)
    spacing = draw(st.sampled_from([1, 0.1, None]))
    return random.integers(-1, 4, shape) * spacing if spacing else random.normal(size=shape)


def count_plane_classes(closure):
    """Try every slope and intercept at which anything changes, and one between every two."""

    def with_gaps(values):
        values = sorted(values)
        return [*values, *((a + b) / 2 for a, b in pairwise(values)), values[-1] + 1]

    points, found = [tuple(map(Fraction, point)) for point in closure], set()
    slopes = {(d - b) / (c - a) for (a, b), (c, d) in combinations(points, 2) if c != a}
    for slope in with_gaps({Fraction(0)} | {slope for slope in slopes if slope > 0})[1:]:
        heights = [y - slope * x for x, y in points]
        for level in with_gaps({min(heights) - 1, *heights}):
            found.add(tuple((height > level) - (height < level) for height in heights))
    return len(found)


def lines_through_values(random, values, n_lines):
    """Return lines of positive slope that tie one or two values, on all axes or on some."""
    shape, axes = (n_lines, values.shape[1]), np.arange(values.shape[1])
    a, b = values[random.integers(len(values), size=(2, n_lines))]
    mixed = values[random.integers(len(values), size=shape), axes]
    basepoints = np.where(random.random((n_lines, 1)) < 0.5, a, mixed)
    return Lines(basepoints, np.where(b > basepoints, b - basepoints, random.integers(1, 4, shape)))


@settings(max_examples=40)
@given(critical_values(2, 5))
def test_the_number_of_classes_in_the_plane_equals_an_exact_count(values):
    morse = with_values(values)
    lines = morse.representative_lines()
    assert (lines.directions > 0).all()
    assert len(lines) == count_plane_classes(oracles.closure(values))
    assert morse.line_classes(lines).tolist() == list(range(len(lines)))
    assert len(list(space_lines(morse.critical_values))) == len(lines)  # the general method


def test_the_classes_of_more_values_than_a_fingerprint_takes():
    random = np.random.default_rng(0)
    values = np.arange(220)[:, None] + random.integers(0, 3, (220, 2))
    values = np.vstack([values, np.repeat(values[-10:], 16, axis=0)])  # many of them high
    offsets = [-9, -8, -1, -0.5, -0.25, 0, 0.25, 0.5, 8, 9]
    basepoints = [[offset, 0] for offset in offsets] + [[0, 100], [0, 100.125], [0, 101]]
    lines = Lines(basepoints, [[1, 1]] * len(offsets) + [[2, 1]] * 3)
    closure = oracles.closure(values)
    pairs = zip(lines.basepoints, lines.directions, strict=True)
    positions = [oracles.reciprocal_position(closure, *line) for line in pairs]
    expected = [positions.index(position) for position in positions]
    assert 1 < len(set(expected)) < len(lines)
    classes = with_values(values).line_classes(lines)
    np.testing.assert_array_equal(
        np.equal.outer(classes, classes), np.equal.outer(expected, expected)
    )


def test_on_integers_plain_floats_hold_every_class_in_the_plane():
    values = np.array([[0, 0], [1, 1], [2, 2], [3, 1], [0, 4], [6, 3]])
    lines, closure = with_values(values).representative_lines(), oracles.closure(values)
    pairs = zip(lines.basepoints, lines.directions, strict=True)
    assert len({oracles.reciprocal_position(closure, *line) for line in pairs}) == len(lines)


@settings(max_examples=25)
@given(critical_values(3, 4) | critical_values(4, 2) | critical_values(1, 4), generators)
def test_every_line_falls_in_exactly_one_listed_class(values, random):
    morse = with_values(values)
    listed = pickle.loads(pickle.dumps(morse.representative_lines()))
    others = [random_lines(random, values.shape[1], 400, slices=False)]
    if (values == np.round(values)).all():  # elsewhere, rounding can make ties that no line has
        others.append(lines_through_values(random, values, 400))
    classes = morse.line_classes(union([listed, *others]))
    assert classes[: len(listed)].tolist() == list(range(len(listed)))
    assert classes.max() < len(listed)


@pytest.mark.parametrize("n_parameters", [1, 2, 3, 4, 5])
def test_one_value_has_a_class_for_each_face_of_its_cone(n_parameters):
    assert (
        len(with_values(np.ones((1, n_parameters))).representative_lines()) == 2**n_parameters - 1
    )


@settings(max_examples=40)
@given(
    filtrations(max_parameters=2, max_vertices=4)
    | filtrations(3, 3, max_vertices=3, tied=True)
    | filtrations(3, 4, max_vertices=2),
    st.sampled_from([1, 0.1]),
    generators,
)
def test_the_atlas_equals_direct_computation(case, spacing, random):
    simplices, grades = case[0], case[1] * spacing
    morse = MultiFiltration(simplices, grades).reduce()
    atlas = pickle.loads(pickle.dumps(morse.atlas()))
    parts = [random_lines(random, grades.shape[1], 30), morse.representative_lines()[::7]]
    if len(morse):
        parts.append(lines_through_values(random, morse.closure(), 60))
    for degree in range(3):
        direct = morse.diagrams(union(parts), degree)
        located = atlas.diagrams(union(parts), degree)
        oracles.assert_same_diagrams(located, direct, 1e-9 if (grades % 1).any() else 0)


def test_the_atlas_reduces_no_matrix_when_asked(monkeypatch):
    morse, lines = (
        Rips().reduce(noisy_circle(40)).coarsen(6),
        random_lines(np.random.default_rng(0), 2),
    )
    atlas, expected = morse.atlas(), morse.diagrams(lines, 1)
    monkeypatch.setattr(templates, "_pair_along_lines", None)
    oracles.assert_same_diagrams(atlas.diagrams(lines, 1), expected)
    with pytest.raises(ValueError, match="max_degree"):
        atlas.diagrams(lines, 2)


@pytest.mark.parametrize("n_points", [40, 300])
@pytest.mark.parametrize("functions", [[DTM()], [DTM(), Height([1, 0])]])
def test_too_many_classes_are_refused_with_an_estimate(functions, n_points):
    morse = Rips(functions).reduce(noisy_circle(n_points))
    for build in (morse.representative_lines, morse.atlas):
        with pytest.raises(
            ValueError, match=r"about \d.* classes.*max_classes is 100,000.*coarsen"
        ):
            build()


@pytest.mark.parametrize("shape", [(5, 10), (1, 18), (2, 30)])
def test_few_values_in_many_parameters_are_refused_too(shape):
    with pytest.raises(ValueError, match="at least about.*coarsen"):
        with_values(np.random.default_rng(0).random(shape)).atlas()


def test_lines_beyond_the_range_of_floats_are_refused():
    with pytest.raises(ValueError, match="more than lines of floats"):
        with_values([[1e-200, 1e200, 1], [1, 1e-200, 2], [1e200, 2, 3]]).atlas()


@pytest.mark.parametrize("values", [[[0, 1], [1, 0], [2, 3]], [[0, 1, 2], [1, 0, 1], [2, 3, 0]]])
def test_the_limit_is_exact(values):
    morse = with_values(values)
    n_classes = len(morse.representative_lines())
    assert len(morse.atlas(max_classes=n_classes)) == n_classes
    with pytest.raises(ValueError, match="max_classes"):
        morse.representative_lines(max_classes=n_classes - 1)


@given(filtrations(), generators)
def test_fingerprints_change_no_class(case, random):
    """A few lines are compared by their whole signatures, and many by fingerprints first."""
    morse = MultiFiltration(*case).reduce()
    lines = random_lines(random, case[1].shape[1], 400)
    np.testing.assert_array_equal(morse.line_classes(lines)[:100], morse.line_classes(lines[:100]))


def test_values_that_rounding_ties_on_one_line_only_do_not_split_its_class():
    morse = with_values([[1, 0], [np.nextafter(1, 2), 0]])
    assert morse.line_classes(Lines([[0, 50], [-1000, 50]], [1, 1e-3])).tolist() == [0, 0]
