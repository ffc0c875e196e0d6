from collections import Counter

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import fields, filtrations, generators, noisy_circle, numbers, random_lines

from skmorse import MorseComplex, MultiFiltration
from skmorse._fibers import barcodes, sharing
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import LineGrid, Lines


@given(filtrations(), fields, generators)
def test_ranks_equal_brute_force_and_only_see_floors(case, field, random):
    morse, n_parameters = MultiFiltration(*case).reduce(field=field), case[1].shape[1]
    for degree in range(3):
        u = numbers(random, n_parameters, tied=True) + random.choice([0, 0.5, 1.5])
        v = u + random.integers(0, 3, n_parameters)
        assert morse.rank(u, v, degree) == oracles.homology_rank(*case, u, v, degree, field)
        assert morse.rank(u, None, degree) == oracles.homology_rank(*case, u, np.inf, degree, field)
        if morse.floor(u) is None:
            assert morse.rank(u, v, degree) == 0
        else:
            assert morse.rank(u, v, degree) == morse.rank(morse.floor(u), morse.floor(v), degree)


@given(filtrations(max_vertices=5), generators)
def test_closure_and_floor_equal_their_definitions(case, random):
    morse = MultiFiltration(*case).reduce()
    expected = oracles.closure(morse.grades)
    assert list(map(tuple, morse.closure().tolist())) == expected
    assert morse.critical_values.tolist() == sorted(
        map(list, set(map(tuple, morse.grades.tolist())))
    )
    u = numbers(random, case[1].shape[1], tied=True)
    below = [value for value in expected if (value <= u).all()]
    assert tuple(morse.floor(u)) == max(below) if below else morse.floor(u) is None


@given(filtrations(tied=True), generators, fields)
def test_multiplicities_equal_the_diagrams(case, random, field):
    morse, n_parameters = MultiFiltration(*case).reduce(field=field), case[1].shape[1]
    base, direction = random.integers(-1, 2, n_parameters), random.integers(1, 3, n_parameters)
    expected = oracles.gudhi_diagrams(*case, Lines(base, direction), 2, field)
    times = np.arange(-1, 4.5, 0.5)
    for degree in range(2):
        counts = Counter(map(tuple, expected[degree][0].tolist()))
        for s in times:
            for t in (*times[times > s], np.inf):
                v = None if t == np.inf else base + t * direction
                assert morse.multiplicity(base + s * direction, v, degree) == counts[s, t]


@given(filtrations(max_vertices=4, tied=True) | filtrations(max_vertices=3), generators)
def test_line_classes_equal_the_papers_definition_on_the_closure(case, random):
    morse = MultiFiltration(*case).reduce()
    lines, closure = (
        random_lines(random, case[1].shape[1], 60, False),
        oracles.closure(morse.grades),
    )
    pairs = zip(lines.basepoints, lines.directions, strict=True)
    positions = [oracles.reciprocal_position(closure, *line) for line in pairs]
    assert morse.line_classes(lines).tolist() == [positions.index(x) for x in positions]


def test_lines_of_one_class_share_a_template_and_get_their_own_diagrams(monkeypatch):
    cloud = np.column_stack([noisy_circle(9, seed=3), np.arange(9) % 3])
    filtration = Rips(Column(2)).build(cloud)
    lines = Lines(
        [[0, 0.5], [1e-4, 0.5], [0, 0.5001], [0, -5]], [[1, 2], [1, 2.0002], [3, 6], [1, 2]]
    )
    morse, computed, find = filtration.reduce(), [], barcodes.find_templates
    monkeypatch.setattr(
        barcodes, "find_templates", lambda *a: computed.append(len(a[4])) or find(*a)
    )
    monkeypatch.setattr(sharing, "LINES_PER_GRADE", 0)
    assert morse.line_classes(lines).tolist() == [0, 0, 0, 3]
    oracles.assert_matches_gudhi(morse, filtration.simplices, filtration.grades, lines, 2)
    assert computed == [2, 2]
    first, second, third, _ = morse.diagrams(lines, 0)
    assert len({first.tobytes(), second.tobytes(), third.tobytes()}) == 3


@given(filtrations(), st.sampled_from([1e15, 1e16, 1e17]), generators)
def test_diagrams_stay_sorted_and_right_when_rounding_merges_times(case, far, random):
    n_parameters = case[1].shape[1]
    lines = Lines(random.integers(0, 9, (6, n_parameters)) - far, np.full(n_parameters, 3.0))
    oracles.assert_matches_gudhi(MultiFiltration(*case).reduce(), *case, lines, 3)


@given(
    filtrations(max_parameters=2, max_vertices=4, tied=True),
    generators,
    st.sampled_from([(1, 0), [2], range(4), np.array([0, 5])]),
)
def test_several_degrees_come_in_one_call(case, random, degrees):
    morse, lines = MultiFiltration(*case).reduce(), random_lines(random, case[1].shape[1])
    expected, pairs = oracles.gudhi_diagrams(*case, lines, 6), morse.critical_pairs(lines, degrees)
    for source in (morse, morse.atlas()):
        for degree, found in zip(degrees, source.diagrams(lines, degrees), strict=True):
            oracles.assert_same_diagrams(found, expected[degree])
    np.testing.assert_equal(pairs, [morse.critical_pairs(lines, degree) for degree in degrees])


@pytest.mark.parametrize("degree", [(), (0, 0), (0, 2), (0, -1), [0.5], "01"])
def test_degrees_that_a_complex_does_not_have(degree):
    with pytest.raises(ValueError, match="degree"):
        Rips().reduce(noisy_circle(5)).diagrams(Lines([0, 0], [1, 1]), degree)


def test_answers_do_not_depend_on_what_was_asked_before():
    points, random = noisy_circle(40), np.random.default_rng(0)
    morse, line_sets = Rips().reduce(points), [random_lines(random, 2), random_lines(random, 2)]
    for which, degree in random.integers(0, 2, (40, 2)):
        answer = morse.diagrams(line_sets[which], degree)
        oracles.assert_same_diagrams(
            answer, Rips().reduce(points, 2).diagrams(line_sets[which], degree)
        )
        for bars in answer:
            bars[:] = -1


@given(filtrations(), st.integers(1, 5), fields, generators)
def test_coarsening_rounds_every_grade_up(case, n_bins, field, random):
    simplices, grades = case
    morse = MultiFiltration(simplices, grades).reduce(field=field)
    coarse, rounded = morse.coarsen(n_bins), grades.copy()
    for axis, values in enumerate(morse.grades.T if len(morse) else ()):
        grid = np.linspace(values.min(), values.max(), n_bins + 1)[1:]
        rounded[:, axis] = np.append(grid, np.inf)[grid.searchsorted(grades[:, axis])]
        assert set(coarse.grades[:, axis]) <= set(grid)
    assert len(coarse) <= len(morse)
    lines = random_lines(random, grades.shape[1])
    oracles.assert_matches_gudhi(coarse, simplices, np.minimum(rounded, 1e9), lines, 3)


def test_queries_work_where_the_closure_is_refused():
    morse = Rips([DTM(), Height([1, 0]), Height([0, 1])]).reduce(noisy_circle(300))
    with pytest.raises(ValueError, match=r"about \d.*e\+\d+ members.*coarsen"):
        morse.closure()
    assert morse.rank([0.8, 9, 9, 9], [1, 9, 9, 9], 1) == 1
    assert (morse.floor([9] * 4) == morse.grades.max(axis=0)).all()
    assert morse.multiplicity([0.8, 9, 9, 9], None, 1) == 0
    assert len(morse.coarsen(4).closure()) <= 4**4


def test_it_is_immutable():
    morse = Rips().reduce(noisy_circle(10))
    for array in (morse.grades, morse.dimensions, morse.critical_values):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        morse.grades = None
    with pytest.raises(TypeError, match="reduce"):
        MorseComplex()


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda m: m.diagrams(Lines([0, 0], [1, 1]), 2), ValueError, "above.*max_degree"),
        (lambda m: m.diagrams(Lines([0, 0], [1, 1]), -1), ValueError, "degree must be"),
        (lambda m: m.diagrams(Lines([0], [1]), 0), ValueError, "have 1 parameters.*has 2"),
        (lambda m: m.diagrams(LineGrid(), 0), TypeError, "family needs a box"),
        (lambda m: m.rank([1, 1], [0, 2], 0), ValueError, r"u=\[1.0, 1.0\] is not below v"),
        (lambda m: m.rank([0, 0], [1, 1], 2), ValueError, "above.*max_degree"),
        (lambda m: m.multiplicity([1, 1], [1, 2], 0), ValueError, "not strictly below"),
        (lambda m: m.floor([0, np.nan]), ValueError, "u must be 2 numbers"),
        (lambda m: m.coarsen(0), ValueError, "n_bins must be"),
    ],
)
def test_bad_questions(ask, error, message):
    with pytest.raises(error, match=message):
        ask(Rips().reduce(noisy_circle(10)))
