import pickle
import tracemalloc
from itertools import product

import numpy as np
import oracles
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import fields, filtrations, generators, noisy_circle, numbers

from skmorse import MultiFiltration, matching_distance
from skmorse._distances import search
from skmorse._distances.equality import have_equal_ranks
from skmorse._distances.matching import _truncated
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column, Eccentricity, Height
from skmorse.io import read_scc
from skmorse.lines import Lines

may_run_out = pytest.mark.filterwarnings("ignore:After max_lines")


@st.composite
def pairs(draw, **options):
    """Return two filtrations of one complex, so that as many classes last in both."""
    (simplices, grades), random = (
        draw(filtrations(**{"max_vertices": 5, **options})),
        draw(generators),
    )
    noise = numbers(random, grades.shape, options.get("tied") or draw(st.booleans()))
    changed = np.where(
        random.random((len(grades), 1)) < draw(st.sampled_from([0.2, 1])), noise, grades
    )
    faces = np.array([[set(x) <= set(y) for x in simplices] for y in simplices], bool)
    return (simplices, grades), (
        simplices,
        np.reshape([changed[row].max(axis=0) for row in faces], grades.shape),
    )


def weighted_distances(a, b, lines, degree, field, widths=1):
    ours, theirs = (oracles.gudhi_diagrams(*x, lines, degree + 1, field)[degree] for x in (a, b))
    return list(map(oracles.bottleneck, ours, theirs)) * (lines.directions / widths).min(axis=1)


@may_run_out
@settings(max_examples=120)
@given(
    pairs(), generators, st.integers(0, 1), fields, st.booleans(), st.sampled_from([9, 300, 5000])
)
def test_no_line_exceeds_upper_and_the_line_attains_lower(
    pair, random, degree, field, has_box, max_lines
):
    n_parameters = pair[0][1].shape[1]
    widths = random.uniform(0.2, 5, n_parameters) if has_box else np.ones(n_parameters)
    a, b = (MultiFiltration(*case).reduce(field=field) for case in pair)
    box = [-widths / 3, 2 * widths / 3] if has_box else None
    lower, upper, line = matching_distance(a, b, degree, box=box, rtol=0.01, max_lines=max_lines)
    assert lower <= upper
    assert weighted_distances(*pair, line, degree, field, widths) == pytest.approx([lower])

    shape = (45, n_parameters)
    basepoints = random.uniform(-1, 4, shape) * random.choice([1, 1, 1, 100], shape)
    directions = widths * random.choice([1, 1, 1.3, 3, 1e3], shape)
    near = Lines(line.basepoints + random.normal(0, 0.1, shape)[:15], line.directions)
    for lines in (Lines(basepoints, directions), near):
        assert weighted_distances(*pair, lines, degree, field, widths).max() <= upper + 1e-9


@settings(max_examples=150)
@given(
    pairs(min_parameters=2, max_vertices=6),
    generators,
    st.integers(0, 1),
    st.sampled_from([0.02, 0.1, 0.3]),
)
def test_the_bound_of_a_region_holds_at_its_corners_and_inside(pair, random, degree, size):
    modules = [_truncated(MultiFiltration(*case).reduce()._core.chains, degree) for case in pair]
    if not any(len(x.cells[degree].grades) for x in modules):
        return
    evaluator, n = search._Evaluator(modules, degree), pair[0][1].shape[1]
    centre = np.append(random.uniform(0.35, 0.7, n), random.uniform(-1, 1, n))
    radius = size * random.random(2 * n)
    centre[0], radius[0], radius[n] = 1, 0, 0
    (bound,) = evaluator(centre[None], radius[None], 0.0).bound
    slopes, offsets = np.hsplit(centre + radius * random.choice([-1, 1, -0.4, 0.5], (20, 2 * n)), 2)
    assert (
        weighted_distances(*pair, Lines(offsets / slopes, 1 / slopes), degree, 2).max()
        <= bound + 1e-12
    )


@may_run_out
@given(filtrations(), st.integers(0, 2), st.sampled_from([0.001, 0.25, 7]))
def test_moving_every_grade_along_the_diagonal_gives_at_most_that(case, degree, shift):
    a, b = MultiFiltration(*case), MultiFiltration(case[0], case[1] + shift)
    assert matching_distance(a, b, degree, max_lines=2000).upper <= shift + 1e-12


@settings(max_examples=60)
@given(pairs(max_parameters=3, max_vertices=4, tied=True), st.integers(0, 1))
def test_staircases_see_every_rank(pair, degree):
    a, b = (MultiFiltration(*case).reduce() for case in pair)
    nodes = np.array(list(product(range(4), repeat=pair[0][1].shape[1])))
    intervals = ((u, v) for u in nodes for v in nodes[(nodes >= u).all(axis=1)])
    expected = all(a.rank(u, v, degree) == b.rank(u, v, degree) for u, v in intervals)
    assert (
        have_equal_ranks(*(_truncated(x._core.chains, degree) for x in (a, b)), degree, 10**6)
        == expected
    )


@pytest.mark.filterwarnings("error")
def test_equal_modules_need_no_search(monkeypatch):
    monkeypatch.setattr(search, "_Evaluator", None)
    cloud, three = noisy_circle(25), Rips([DTM(), Height([1, 0])])
    empty, point = MultiFiltration([], np.empty((0, 2))), MultiFiltration([[0]], [[1, 2]])
    for a, b, degrees in (
        (three.reduce(cloud), three.reduce(cloud[::-1]), (0, 1)),
        (Rips().reduce(cloud), Rips().build(cloud).reduce(), (0, 1)),
        (Rips().reduce(cloud, 2), Rips().build(cloud), (0, 1)),
        (empty, empty, (0, 3)),
        (empty, point, (1, 3)),
    ):
        for degree in degrees:
            lower, upper, line = matching_distance(a, b, degree)
            assert (lower, upper, len(line)) == (0, 0, 1)


def test_different_numbers_of_lasting_classes_are_infinitely_far_apart():
    one, two = MultiFiltration([[0]], [[0, 0]]), MultiFiltration([[0], [1]], [[0, 0], [5, 5]])
    assert matching_distance(one, two, 0)[:2] == (np.inf, np.inf)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("degree", "rtol", "atol"), [(1, 0.01, 0), (0, 0.05, 0), (1, 0, 0.004)])
def test_the_interval_is_as_narrow_as_asked_whatever_the_units(degree, rtol, atol):
    clouds = [noisy_circle(40, seed) for seed in (0, 1)]
    found = matching_distance(*map(Rips().reduce, clouds), degree, rtol=rtol, atol=atol)
    assert 0 < found.lower <= found.upper <= found.lower * (1 + rtol) + atol + 1e-12
    assert pickle.loads(pickle.dumps(found))[:2] == found[:2]
    large = (Rips().reduce(cloud * 2**40) for cloud in clouds)
    assert (
        matching_distance(*large, degree, box=[[0, 0], [2**40] * 2], rtol=rtol, atol=atol)[:2]
        == found[:2]
    )


def test_running_out_of_lines_warns_and_takes_little_memory(monkeypatch):
    a, b = (Rips([DTM(0.3), Height([1, 0])]).reduce(noisy_circle(10, seed)) for seed in (0, 1))
    monkeypatch.setattr(search, "_FULL_POOL", 1000)
    monkeypatch.setattr(search, "_REGIONS_AT_ONCE", 200)
    with pytest.warns(UserWarning, match="max_lines=50, .*between"):
        rough = matching_distance(a, b, 0, max_lines=50)
    tracemalloc.start()
    with pytest.warns(UserWarning, match="max_lines=300,000"):
        fine = matching_distance(a, b, 0, rtol=0, max_lines=300_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rough.lower <= fine.lower <= fine.upper <= rough.upper
    assert peak < 6e6  # a fifth of what 300,000 regions would take


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (Rips([]).reduce, {}, "a has 2 parameters, but b has 1"),
        (lambda x: Rips().reduce(x, field=3), {}, "field Z/2, but b is over Z/3"),
        (lambda x: Rips().reduce(x, 0), {}, "max_degree, 0"),
        (Rips().reduce, {"rtol": -0.1}, "rtol must be"),
        (Rips().reduce, {"atol": np.nan}, "atol must be"),
        (Rips().reduce, {"max_lines": 0}, "max_lines must be"),
        (Rips().reduce, {"box": [0, 1]}, "box must be"),
    ],
)
def test_what_cannot_be_compared(other, options, message):
    with pytest.raises(ValueError, match=message):
        matching_distance(Rips().reduce(np.eye(3)), other(np.eye(3)), 1, **options)
    with pytest.raises(TypeError, match="b must be a MorseComplex"):
        matching_distance(Rips().reduce(np.eye(3)), np.eye(3), 1)


@pytest.mark.parametrize("reducing", ["reduce", "build"])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ([DTM(), Eccentricity()], [Eccentricity(), DTM()]),
        ([Column("charge")], [Column("charge", descending=True)]),
    ],
)
def test_swapped_or_negated_axes_get_a_warning(ours, theirs, reducing):
    cloud = pd.DataFrame(np.eye(3), columns=["x", "y", "charge"])
    a = Rips(ours).reduce(cloud)
    b = getattr(Rips(theirs), reducing)(cloud)
    with pytest.warns(UserWarning, match=r"b has the axes.*but a has.*by position"):
        matching_distance(a, b, 0)


def test_other_names_for_the_axes_get_a_warning():
    cloud = pd.DataFrame(np.eye(3), columns=["x", "y", "charge"])
    by_name = Rips(Column("charge")).reduce(cloud)
    by_position = Rips(Column(2)).reduce(cloud.to_numpy())
    with pytest.warns(UserWarning, match=r"b has the axes.*'column 2'.*but a has.*'charge'"):
        assert matching_distance(by_name, by_position, 0).upper == 0


@pytest.mark.filterwarnings("error::UserWarning")
def test_axes_without_names_go_with_any():
    named = Rips(Column(2)).build(np.eye(3))
    unnamed = MultiFiltration(named.simplices, named.grades)
    assert matching_distance(named, unnamed, 0).upper == 0


def test_heras_prisms_are_at_distance_one(reference_data):
    prisms = (read_scc(reference_data / f"scc/prism_{i}.scc") for i in (1, 2))
    lower, upper, _ = matching_distance(*prisms, 1, rtol=0.001)
    assert 0.999 <= lower <= 1 + 1e-12
    assert 1 - 1e-12 <= upper <= 1.001
