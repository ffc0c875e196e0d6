import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_matches_gudhi, degree_rips_complex, distance_matrix, entry_times
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from strategies import clouds_with_values, columns, fields, generators, noisy_circle, random_lines

from skmorse import FiberedLandscape, FiberedStatistics, io, plot
from skmorse._reduction.rips import ways
from skmorse.filtrations import DegreeRips, Rips
from skmorse.functions import DTM, HeatKernel
from skmorse.lines import Lines

counts = st.lists(st.integers(0, 9), min_size=1, max_size=6)
cut_offs = st.sampled_from([None, None, 0, 1, 2, 2.5])


@pytest.fixture(params=[0, 2], ids=["bitsets", "lists"])
def sets(request, monkeypatch):
    monkeypatch.setattr(ways, "LIST_SHARE", request.param)
    monkeypatch.setattr(ways, "DENSE_SHARE", request.param)


def lines_through_degrees(lines, scale=1):
    """Return lines with an axis for the degrees, slices at and along them included."""
    random = np.random.default_rng(len(lines.basepoints[0]))
    more = random_lines(random, 2, len(lines))
    return Lines(
        np.insert(lines.basepoints, 1, (more.basepoints[:, 0] - 4) * scale, axis=1),
        np.insert(lines.directions, 1, more.directions[:, 0] * scale, axis=1),
    )


def expected(distances, values, degrees, max_dimension, max_scale=None):
    heights = [-k for k in degrees]
    return degree_rips_complex(distances, values, degrees, heights, max_dimension, max_scale)


@given(
    case=clouds_with_values(11, 2),
    degrees=counts,
    max_scale=cut_offs,
    field=fields,
    max_degree=st.integers(0, 2),
)
def test_diagrams_equal_gudhis_of_the_definition(sets, case, degrees, max_scale, field, max_degree):
    points, values, lines = case
    functions = columns(points.shape[1], values.shape[1])
    filtration = DegreeRips(degrees, functions=functions, max_scale=max_scale)
    cloud, lines = np.hstack([points, values]), lines_through_degrees(lines)
    full = expected(distance_matrix(points), values, degrees, max_degree + 1, max_scale)
    assert_matches_gudhi(filtration.reduce(cloud, max_degree, field), *full, lines, max_degree + 1)
    built = filtration.build(cloud, max_degree + 1).reduce(field=field)
    assert_matches_gudhi(built, *full, lines, max_degree + 1)


@given(clouds_with_values(12, 0), st.lists(st.integers(0, 10), min_size=1, max_size=4))
def test_shares_count_a_part_of_the_other_points(case, tenths):
    points, values, lines = case
    degrees = [max(0, math.ceil(Fraction(x, 10) * (len(points) - 1))) for x in tenths]
    shares = [x / 10 for x in tenths]
    full = degree_rips_complex(distance_matrix(points), values, degrees, np.negative(shares), 2)
    morse = DegreeRips(shares).reduce(points)
    assert_matches_gudhi(morse, *full, lines_through_degrees(lines, 0.25), 2)


@pytest.mark.parametrize("share", [0.07, np.float32(0.07)])
def test_rounding_does_not_raise_a_share_to_the_next_degree(share):
    morse = DegreeRips([share]).reduce(np.arange(101)[:, None] ** 2, 0)
    assert morse.diagrams(Lines([0, 0], [1, 0]), 0)[0][0, 0] == 25  # from 25 to 0, 1, ..., 49


@pytest.mark.parametrize("max_scale", [None, 0.8])
def test_a_larger_cloud_with_a_function(sets, max_scale):
    points, degrees = noisy_circle(30).round(1), [0, 1, 2, 4, 7, 12]
    morse = DegreeRips(degrees, functions=DTM(), max_scale=max_scale).reduce(points)
    full = expected(distance_matrix(points), DTM()(points)[:, None], degrees, 2, max_scale)
    lines = Lines([[0, k, f] for k in (-9, -4) for f in (0, 0.3)], [1, 10, 0.5])
    assert_matches_gudhi(morse, *full, lines, 2)


@given(generators, counts, st.sampled_from(["cityblock", "cosine", "dense", "sparse"]))
def test_any_metric_and_missing_distances(random, degrees, metric):
    sample = random.integers(1, 5, (9, 3)).astype(float)
    if metric in ("dense", "sparse"):
        distances = np.triu(random.choice([1, 2, 3, np.inf], (9, 9)), 1)
        sample = distances = distances + distances.T
        if metric == "sparse":
            sample = csr_array(np.nan_to_num(distances, posinf=0))
        metric = "precomputed"
    else:
        distances = cdist(sample, sample, metric) * (1 - np.eye(9))
    morse = DegreeRips(degrees, metric=metric).reduce(sample)
    full = expected(distances, np.empty((9, 0)), degrees, 2)
    assert_matches_gudhi(morse, *full, Lines([[0, -9], [0, -3.5]], [1, 2]), 2, 1e-12)


@given(case=clouds_with_values(10, 0), degrees=counts, max_degree=st.integers(1, 2))
def test_cells_name_the_rows(sets, case, degrees, max_degree):
    points, values, _ = case
    morse = DegreeRips(degrees).reduce(points, max_degree)
    simplices, grades = expected(distance_matrix(points), values, degrees, max_degree + 1)
    for cell, grade in zip(morse.cells, morse.grades, strict=True):
        own = grades[[simplex == cell for simplex in simplices]]
        assert entry_times(own, grade, [1, 1]).min() <= 0


def test_names_and_box():
    clouds = [noisy_circle(20), np.empty((0, 2)), noisy_circle(3)]
    estimator = FiberedLandscape(filtration=DegreeRips([30, 0, 5, 5], functions=DTM())).fit(clouds)
    assert estimator.parameter_names_ == ("scale", "-degree", "DTM")
    assert estimator.box_[:, 1].tolist() == [-30, 3]
    assert not estimator.transform(clouds)[1].any()
    default = FiberedLandscape(filtration=DegreeRips()).fit(clouds)
    assert default.box_[:, 1].round(9).tolist() == [-0.2, 0.02]


def test_it_stands_in_for_rips_in_searches_caches_files_and_plots(tmp_path):
    random = np.random.default_rng(0)
    X = [noisy_circle(30, i) if i % 2 else random.normal(size=(30, 2)) for i in range(12)]
    model = Pipeline([("tda", FiberedStatistics(memory=tmp_path)), ("ridge", RidgeClassifier())])
    grid = {"tda__filtration": [Rips(), DegreeRips()], "tda__filtration__max_scale": [None, 2]}
    search = GridSearchCV(model, grid, cv=2, error_score="raise").fit(X, [0, 1] * 6)
    assert search.cv_results_["mean_test_score"].min() > 0.8

    morse, line = DegreeRips().reduce(X[1]), Lines([0, -0.2], [1, 0.1])
    io.save(tmp_path / "saved.npz", [morse])
    assert io.load(tmp_path / "saved.npz")[0].cells == morse.cells
    assert plot.critical_cells(morse, X[1], line).collections


@pytest.mark.parametrize(
    ("degrees", "message"),
    [
        ([2, -1], "negative"),
        ([0.5, 1.5], "1.5 is above 1"),
        ([0.1, 3], "only integers, or only shares"),
        ([], "list of integers"),
        ([[1, 2]], "list of integers"),
        ([True], "list of integers"),
        ([np.nan], "NaN"),
        ("many", "text"),
    ],
)
def test_bad_degrees(degrees, message):
    with pytest.raises(ValueError, match=message):
        FiberedLandscape(filtration=DegreeRips(degrees)).fit([np.eye(3)])


def test_a_function_on_graphs_is_refused():
    with pytest.raises(TypeError, match="HeatKernel is no function for DegreeRips"):
        DegreeRips(functions=HeatKernel()).reduce(np.eye(3))


@pytest.mark.parametrize(
    ("degrees", "n_points", "max_degree", "message"),
    [
        (None, 200_000, 1, "about .* edges.*GiB.*max_scale"),
        (range(5000), 5000, 1, "about .* edges.*fewer and lower degrees"),
        (None, 3000, 2, "visiting about"),
    ],
)
def test_what_cannot_fit_is_refused_before_anything_is_listed(
    degrees, n_points, max_degree, message
):
    cloud = np.random.default_rng(0).random((n_points, 2))
    tracemalloc.start()
    with pytest.raises(ValueError, match=rf"X\[0\].*{message}"):
        FiberedLandscape(filtration=DegreeRips(degrees), homology_dimensions=max_degree).fit(
            [cloud]
        )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
