import tracemalloc

import gudhi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    assert_matches_gudhi,
    assert_same_diagrams,
    distance_matrix,
    entry_times,
    rips_complex,
    tree_diagrams,
)
from sklearn.metrics import pairwise_distances
from strategies import clouds_with_values, columns, fields, generators, noisy_circle, random_lines

from skmorse import FiberedLandscape
from skmorse._reduction.rips import shadows, stars, tracing, ways
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column, Eccentricity
from skmorse.lines import Lines

LARGE_WAYS = ("DUPLICATES_FROM", "SHADOWS_FROM", "COMPONENTS_FROM", "CROWD")
cut_offs = st.sampled_from([None, None, 0, 1, 2, 2.5])


@given(case=clouds_with_values(), max_scale=cut_offs, field=fields, max_degree=st.integers(0, 1))
def test_low_degrees_equal_gudhi(route, case, max_scale, field, max_degree):
    points, values, lines = case
    rips = Rips(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    morse = rips.reduce(np.hstack([points, values]), max_degree, field)
    full = rips_complex(distance_matrix(points), values, max_degree + 1, max_scale)
    assert_matches_gudhi(morse, *full, lines, max_degree + 1)


@given(case=clouds_with_values(11), max_scale=cut_offs, field=fields, max_degree=st.integers(2, 3))
def test_high_degrees_equal_gudhi(route, case, max_scale, field, max_degree):
    points, values, lines = case
    rips = Rips(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    morse = rips.reduce(np.hstack([points, values]), max_degree, field)
    full = rips_complex(distance_matrix(points), values, max_degree + 1, max_scale)
    assert_matches_gudhi(morse, *full, lines, max_degree + 1)


@given(clouds_with_values(10), cut_offs, st.integers(0, 3))
def test_build_lists_the_rips_complex(case, max_scale, max_dimension):
    points, values, _ = case
    rips = Rips(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    built = rips.build(np.hstack([points, values]), max_dimension)
    simplices, grades = rips_complex(distance_matrix(points), values, max_dimension, max_scale)
    assert built.simplices == simplices
    np.testing.assert_array_equal(built.grades, grades)


@given(clouds_with_values(12), st.integers(1, 2))
def test_cells_are_simplices_of_the_users_rows_at_their_own_grades(case, max_degree):
    points, values, lines = case
    rips = Rips(columns(points.shape[1], values.shape[1]))
    morse = rips.reduce(np.hstack([points, values]), max_degree)
    grade_of = dict(
        zip(*rips_complex(distance_matrix(points), values, max_degree + 1), strict=True)
    )
    assert [len(cell) - 1 for cell in morse.cells] == morse.dimensions.tolist()
    assert [grade_of[cell].tolist() for cell in morse.cells] == morse.grades.tolist()
    for degree in (0, 1):
        both = zip(morse.diagrams(lines, degree), morse.critical_pairs(lines, degree), strict=True)
        for line, (bars, pairs) in enumerate(both):
            times = entry_times(morse.grades, lines.basepoints[line], lines.directions[line])
            np.testing.assert_array_equal(np.append(times, np.inf)[pairs], bars)
            assert (morse.dimensions[pairs[:, 0]] == degree).all()
            assert (np.append(morse.dimensions, degree + 1)[pairs[:, 1]] == degree + 1).all()


@pytest.mark.parametrize(
    ("n_points", "n_functions", "max_scale", "field", "spacing"),
    [
        (130, 0, None, 2, 0),
        (130, 1, None, 3, 0),
        (130, 2, None, 2, 0.1),
        (100, 3, None, 5, 0),
        (600, 1, 0.35, 2, 0.1),
        (1100, 2, 0.15, 3, 0),
    ],
)
def test_clouds_wider_than_a_bitset_word(route, n_points, n_functions, max_scale, field, spacing):
    random = np.random.default_rng(n_points)
    points, values = noisy_circle(n_points), random.random((n_points, n_functions)) / 2
    if spacing:  # lengths that are equal, or equal but for their last bit
        points, values = np.round(points / spacing) * spacing, np.round(values, 1)
    rips = Rips(columns(2, n_functions), max_scale=max_scale)
    morse = rips.reduce(np.hstack([points, values]), field=field)
    lines = Lines(random.uniform(-0.1, 0.3, (3, n_functions + 1)), np.arange(n_functions + 1) + 1)
    for line, (base, direction) in enumerate(zip(lines.basepoints, lines.directions, strict=True)):
        births = entry_times(np.column_stack([np.zeros(n_points), values]), base, direction)
        distances = distance_matrix(points)
        times = np.maximum((distances - base[0]) / direction[0], np.maximum.outer(births, births))
        times[distances > (max_scale or np.inf)] = np.inf
        tree = gudhi.SimplexTree.create_from_array(times, 1e9)
        tree.expansion(2)
        ours = [morse.diagrams(lines, degree)[line] for degree in (0, 1)]
        assert_same_diagrams(ours, tree_diagrams(tree, 2, field))


@pytest.mark.parametrize("n_functions", [1, 2])
def test_explicit_and_implicit_routes_agree(n_functions):
    random = np.random.default_rng(1)
    points = random.normal(size=(32, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    cloud, rips = (
        np.hstack([points, random.random((32, n_functions))]),
        Rips(columns(3, n_functions)),
    )
    implicit, explicit = rips.reduce(cloud, 2, 3), rips.build(cloud, 3).reduce(2, 3)
    lines = random_lines(random, n_functions + 1, 30)
    for degree in range(3):
        assert_same_diagrams(implicit.diagrams(lines, degree), explicit.diagrams(lines, degree))
    assert any(len(bars) for bars in implicit.diagrams(lines, 2))
    if n_functions == 1:  # pruning is complete, so both are minimal
        np.testing.assert_array_equal(implicit.critical_values, explicit.critical_values)


@pytest.mark.parametrize(("n_functions", "max_degree"), [(0, 3), (1, 2), (2, 2)])
def test_stars_find_the_cells_that_bitsets_do(monkeypatch, n_functions, max_degree):
    cloud = np.random.default_rng(0).random((300, 3 + n_functions))
    rips = Rips(columns(3, n_functions), max_scale=0.3)
    monkeypatch.setattr(stars, "_PAIRS_AT_ONCE", 5000)
    monkeypatch.setattr(tracing, "_AT_ONCE", 500)
    states = []
    for share in (0, 2):
        monkeypatch.setattr(ways, "DENSE_SHARE", share)
        states.append(rips.reduce(cloud, max_degree, 3).__getstate__())
    np.testing.assert_equal(*states)
    lines = random_lines(np.random.default_rng(0), n_functions + 1)
    ours = rips.reduce(cloud, max_degree, 3).diagrams(lines, 2)
    assert_same_diagrams(ours, rips.build(cloud, 3).reduce(2, 3).diagrams(lines, 2))
    assert any(map(len, ours))


@pytest.fixture
def shadows_everywhere(monkeypatch):
    for name in LARGE_WAYS:
        monkeypatch.setattr(ways, name, 3)
    monkeypatch.setattr(ways, "FEW_POINTS", 0)
    monkeypatch.setattr(shadows, "_VERTICES_PER_TEST", 0.001)
    monkeypatch.setattr(shadows, "_N_PROBES", 1)


@given(case=clouds_with_values(22), max_scale=cut_offs, field=fields, max_degree=st.integers(0, 1))
def test_shadows_change_no_diagram(route, shadows_everywhere, case, max_scale, field, max_degree):
    points, values, lines = case
    rips = Rips(columns(points.shape[1], values.shape[1]), max_scale=max_scale)
    morse = rips.reduce(np.hstack([points, values]), max_degree, field)
    full = rips_complex(distance_matrix(points), values, max_degree + 1, max_scale)
    assert_matches_gudhi(morse, *full, lines, max_degree + 1)


def test_shadows_of_nearly_collinear_points_change_no_diagram(route, shadows_everywhere):
    random = np.random.default_rng(0)
    points = random.random((18, 2)) * [3, 0.4]
    values = random.random((18, 2))
    morse = Rips(columns(2, 2)).reduce(np.hstack([points, values]))
    full = rips_complex(distance_matrix(points), values, 2)
    assert_matches_gudhi(morse, *full, random_lines(random, 3), 2)


@given(
    generators,
    st.integers(1, 3),
    st.integers(0, 3),
    st.sampled_from([1, 1e-70, 1e-73, 1e-150, 1e75, 1e100]),
    st.booleans(),
)
def test_what_hides_an_edge_is_joined_to_its_whole_lune(
    random, dimension, n_functions, scale, tied
):
    points = random.integers(0, 8, (60, dimension)) if tied else random.random((60, dimension))
    points = points * float(scale)
    distances = distance_matrix(points)
    heights = np.sort(random.random((60, n_functions)), axis=0)
    heights[:, 1:] = random.permutation(heights[:, 1:])
    # The kernel itself, since `dense_shadows` would give up on so few dominated edges.
    hiding = np.empty(60 * 59 // 2, np.int32)
    scene = shadows.scene_of(points, None, np.arange(60), heights)
    shadows._shade_vertices(scene, 10**4, hiding, 0, 60)
    if 1e-70 <= scale <= 1e75:
        assert (hiding >= 0).any()
    if scale == 1e-150 or (scale == 1e100 and not tied):  # products of squares are out of range
        assert (hiding == -1).all()
    for b, a, v in zip(*np.tril_indices(60, -1), hiding, strict=True):
        if v >= 0:
            in_lune = np.maximum(distances[a], distances[b]) <= distances[a, b]
            assert distances[v, in_lune].max() < distances[a, b]
            assert (heights[v] <= np.maximum(heights[a], heights[b])).all()


@pytest.mark.parametrize(("max_scale", "max_degree"), [(None, 0), (None, 1), (0.05, 1)])
def test_large_clouds_with_crowds_are_the_same_without_shadows(monkeypatch, max_scale, max_degree):
    random = np.random.default_rng(0)
    points = np.vstack(
        [random.random((1100, 2)), random.normal(0.5, 0.002, (200, 2)), np.full((50, 2), 0.3)]
    )
    rips, lines = Rips([DTM(0.02), Column(2)], max_scale=max_scale), random_lines(random, 3)
    cloud, lines = (
        np.column_stack([points, random.random(1350)]),
        Lines(lines.basepoints / 9, lines.directions),
    )
    ours = rips.reduce(cloud, max_degree).diagrams(lines, range(max_degree + 1))
    for name in LARGE_WAYS:
        monkeypatch.setattr(ways, name, 10**6)
    np.testing.assert_equal(
        ours, rips.reduce(cloud, max_degree).diagrams(lines, range(max_degree + 1))
    )


def test_a_sampled_sphere_has_its_void():
    points = np.random.default_rng(0).normal(size=(150, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    (bars,) = Rips().reduce(points, max_degree=2).diagrams(Lines([0, 9], [1, 0]), 2)
    lengths = np.sort(bars[:, 1] - bars[:, 0])
    assert lengths[-1] > 0.7
    assert (lengths[:-1] < 0.2).all()


def test_a_late_centre_does_not_cut_the_early_circle_short():
    angles = np.arange(12) * np.pi / 6
    cloud = np.vstack([np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), [0, 0, 1]])
    early, late = Rips(Column(2)).reduce(cloud).diagrams(Lines([[0, 0], [0, 1]], [1, 0]), 1)
    np.testing.assert_allclose([early[0, 1], late[0, 1]], [np.sqrt(3), 1])


@pytest.mark.parametrize(
    "metric",
    ["manhattan", "chebyshev", "cosine", "sqeuclidean", "seuclidean", "mahalanobis", "l2", "max"],
)
def test_a_metric_is_its_precomputed_distances(route, metric):
    metric = (lambda a, b: np.abs(a - b).max()) if metric == "max" else metric
    points, lines = noisy_circle(30), random_lines(np.random.default_rng(0), 3)
    functions, distances = [DTM(0.2), Eccentricity()], pairwise_distances(points, metric=metric)
    cut_off = float(np.mean(distances))
    ours = Rips(functions, metric=metric, max_scale=cut_off).reduce(points)
    theirs = Rips(functions, metric="precomputed", max_scale=cut_off).reduce(distances)
    for degree in (0, 1):
        assert_same_diagrams(ours.diagrams(lines, degree), theirs.diagrams(lines, degree), 1e-9)


@pytest.mark.parametrize(
    ("metric", "change"),
    [
        ("mahalanobis", np.diag([1e8, 1])),
        ("mahalanobis", np.diag([1e-200, 1e200])),
        ("mahalanobis", [[1e8, 1e8], [1, -1]]),
        ("mahalanobis", [[1, 0, 0.3, 0], [0, 1e-9, 0.7, 0]]),  # with two needless columns
        ("seuclidean", np.diag([1e-200, 1e200])),
    ],
)
def test_a_metric_that_learns_the_units_loses_no_coordinate(metric, change):
    points, line = noisy_circle(40), Lines([0], [1])
    theirs = Rips([], metric="precomputed").reduce(pairwise_distances(points, metric=metric))
    ours = Rips([], metric=metric).reduce(points @ change)
    assert np.ptp(ours.diagrams(line, 1)[0], axis=1).max() > 1
    for degree in (0, 1):
        assert_same_diagrams(ours.diagrams(line, degree), theirs.diagrams(line, degree), 1e-6)


@pytest.mark.parametrize("metric", ["mahalanobis", "seuclidean"])
@pytest.mark.parametrize("n_points", [0, 1, 3])
def test_such_a_metric_takes_equal_points(metric, n_points):
    assert len(Rips(metric=metric).reduce(np.full((n_points, 2), 0.1))) == min(n_points, 1)


def test_precomputed_distances_need_no_triangle_inequality_and_may_carry_columns():
    random = np.random.default_rng(0)
    distances, values = np.triu(random.random((12, 12)) * 3, 1), random.random((12, 1))
    distances += distances.T
    morse = Rips(Column(0), metric="precomputed").reduce(np.hstack([values, distances]), 2)
    assert_matches_gudhi(morse, *rips_complex(distances, values, 3), random_lines(random, 2), 3)


def test_the_routes_give_the_same_bits(monkeypatch):
    points, lines = noisy_circle(900), random_lines(np.random.default_rng(0), 2)
    rips = Rips(DTM(0.01), max_scale=0.12)
    sparse = rips.reduce(points)
    monkeypatch.setattr(ways, "DENSE_SHARE", 0)
    for degree in (0, 1):
        assert_same_diagrams(
            sparse.diagrams(lines, degree), rips.reduce(points).diagrams(lines, degree)
        )


@pytest.mark.parametrize(("metric", "mass"), [("euclidean", 0.1), ("sqeuclidean", 0.002)])
def test_few_edges_need_no_square_array(metric, mass):
    points = np.random.default_rng(0).random((6000, 2))
    max_scale = 0.03 if metric == "euclidean" else 0.03**2
    features = FiberedLandscape(filtration=Rips(DTM(mass), max_scale=max_scale, metric=metric))
    features.fit_transform([points[::12]])  # compiling would count as memory
    tracemalloc.start()
    features.fit_transform([points])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(points) ** 2  # an eighth of a matrix of floats


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda points: Rips().reduce(points), r"200,000 points.* GiB.*Set max_scale"),
        (lambda points: Rips(max_scale=0.5).reduce(points), r"GiB.*Lower max_scale"),
        (lambda points: Rips().reduce(points[:3000], 3), r"H3 of 3,000 points.*3.4e\+12.*Lower"),
        (lambda points: Rips().build(points[:5000]), r"2.08e\+10 simplices.*Lower max_scale"),
        (
            lambda points: Rips([], max_scale=0.9).build(points[:3000], 3),
            "simplices of dimension 2",
        ),
    ],
)
def test_what_cannot_fit_is_refused_with_an_estimate(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt(np.random.default_rng(0).random((200_000, 2)))


def test_a_high_degree_is_refused_for_a_small_cloud_only_if_it_is_dense():
    X = np.random.default_rng(0).random((2, 200, 2))
    X[0] *= 20
    reduction = FiberedLandscape(filtration=Rips(max_scale=1), homology_dimensions=6)
    assert not reduction.fit_transform(X[[0, 0]]).any()
    with pytest.raises(ValueError, match=r"X\[1\]: H6 of 200 points"):
        reduction.fit(X)


def test_a_degree_above_the_number_of_points_is_empty():
    morse = Rips([]).reduce(noisy_circle(5), max_degree=40)
    assert morse.diagrams(Lines([0], [1]), 40)[0].shape == (0, 2)


@given(generators)
def test_lengths_of_every_magnitude_keep_their_order(random):
    distances = np.triu(random.choice([0, 5e-324, 1e-30, 1, 1e30, 1e300], (9, 9)), 1)
    distances *= 1 + 2.0 ** -random.integers(1, 53, (9, 9))
    distances += distances.T
    morse = Rips([], metric="precomputed").reduce(np.where(distances == 0, -0.0, distances))
    assert_matches_gudhi(morse, *rips_complex(distances, np.empty((9, 0)), 2), Lines([0], [1]), 2)
