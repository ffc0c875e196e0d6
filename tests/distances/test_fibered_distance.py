"""Distances on given lines, against brute force, Hera and persim."""

import numpy as np
import oracles
import persim
import pytest
from gudhi import hera
from hypothesis import given, settings
from hypothesis import strategies as st
from joblib import parallel_config
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from strategies import filtrations, generators, noisy_circle, numbers, random_lines

from skmorse import FiberedDiagrams, FiberedDistance, MultiFiltration
from skmorse._distances.samples import bottleneck_matrix
from skmorse._distances.wasserstein import wasserstein
from skmorse.filtrations import Rips
from skmorse.lines import LineGrid, Lines

METRICS = ["bottleneck", "sliced_wasserstein", "wasserstein"]


def finite(bars, death=-np.inf):
    bars = np.where(bars == np.inf, death, bars)
    return bars[bars[:, 0] < bars[:, 1]]


def oracle(metric, a, b):

    if metric == "bottleneck":
        return oracles.bottleneck(a, b)
    if metric == "wasserstein":
        return oracles.wasserstein(a, b)  # Hera may never return on such small, tied diagrams
    shift = np.concatenate([a, b]).min(initial=0)  # persim is wrong where midpoints are negative
    return persim.sliced_wasserstein(a - shift, b - shift)


@pytest.mark.filterwarnings("ignore:.*infinitely far")
@pytest.mark.parametrize(("metric", "error"), list(zip(METRICS, [1e-13, 1e-5, 1e-9], strict=True)))
@settings(max_examples=40)
@given(
    filtrations(2, 2),
    filtrations(2, 2),
    generators,
    st.sampled_from(["max", "mean"]),
    st.booleans(),
)
def test_distances_are_the_weighted_maximum_or_mean(metric, error, a, b, random, aggregate, drops):
    lines, drops = random_lines(random, 2, 4), drops or metric == "sliced_wasserstein"
    lines = Lines(lines.basepoints, lines.directions, random.choice([0, 0.3, 1], len(lines)))
    ours, theirs = (oracles.gudhi_diagrams(*case, lines, 2) for case in (a, b))
    terms = [
        weight and weight * oracle(metric, *(map(finite, pair) if drops else pair))
        for degree in (0, 1)
        for weight, *pair in zip(lines.weights, ours[degree], theirs[degree], strict=True)
    ]
    expected, X = getattr(np, aggregate)(terms), [MultiFiltration(*a), MultiFiltration(*b)]
    estimator = FiberedDistance(
        metric, "drop" if drops else "keep", aggregate=aggregate, lines=lines
    )
    for matrix in (estimator.fit_transform(X), estimator.transform(X[::-1])[::-1]):
        np.testing.assert_allclose(matrix, [[0, expected], [expected, 0]], error, 1e-13)


@settings(max_examples=300)
@given(
    generators, st.integers(0, 14), st.integers(0, 14), st.booleans(), st.sampled_from([0, 3, 9])
)
def test_the_bottleneck_kernel_equals_brute_force(random, n, m, tied, length):
    a, b = (np.sort(numbers(random, (k, 2), tied)) + np.array([0, length]) for k in (n, m))
    assert bottleneck_matrix([a], [b]) == bottleneck_matrix([b], [a]) == oracles.bottleneck(a, b)


@pytest.mark.parametrize("noise", [0.001, 0.02, 1])
def test_large_diagrams_equal_heras(noise):
    random = np.random.default_rng(0)
    a = np.sort(random.random((600, 2))) + np.array([0, 0.2])
    b = np.sort(a + random.normal(0, noise, a.shape))
    assert bottleneck_matrix([a], [b]).item() == pytest.approx(hera.bottleneck_distance(a, b, 0))
    assert wasserstein(a, b) == pytest.approx(hera.wasserstein_distance(a, b), rel=0.01)


@pytest.mark.parametrize("metric", METRICS)
def test_an_entry_depends_on_its_two_samples_alone(metric):
    X = [noisy_circle(8 + i, i) for i in range(11)]
    estimator = FiberedDistance(metric, aggregate="mean", lines=LineGrid(1, 2))
    matrix = estimator.fit_transform(X)
    np.testing.assert_array_equal([estimator.transform([x])[0] for x in X], matrix)
    with parallel_config(backend="loky", n_jobs=2, max_nbytes=100):
        np.testing.assert_array_equal(estimator.fit_transform(X), matrix)


def test_the_bottleneck_distance_where_gudhis_is_too_large():
    X = [np.c_[[0, 1, 2, 10, 28]], np.c_[[0, 7, 16, 27, 40]]]
    estimator = FiberedDistance(filtration=Rips([]), lines=Lines([0], [1]), homology_dimensions=0)
    assert estimator.fit(X).transform(X).tolist() == [[0, 5], [5, 0]]


@pytest.mark.parametrize("degree", [0, 1])
def test_bottleneck_distances_of_small_clouds_equal_brute_force(degree):
    X = np.random.default_rng(0).random((30, 25 if degree else 6, 2))
    shared = {"filtration": Rips([]), "lines": Lines([0], [1]), "homology_dimensions": degree}
    diagrams = [bars for (bars,) in FiberedDiagrams(**shared).fit_transform(X)]
    expected = [[oracles.bottleneck(a, b) for b in diagrams] for a in diagrams]
    np.testing.assert_array_equal(FiberedDistance(**shared).fit(X).transform(X), expected)


def test_sliced_wasserstein_is_persims_and_ignores_where_t_starts(clouds):
    shared = {"filtration": Rips([]), "box": [[0], [500]], "homology_dimensions": 0}
    (a,), (b,) = FiberedDiagrams(lines=Lines([0], [1]), **shared).fit_transform(clouds[:2])
    expected = persim.sliced_wasserstein(finite(a, 500), finite(b, 500))
    for start in (0, 300, -1.7e9, 1.7e9):
        estimator = FiberedDistance(
            "sliced_wasserstein", lines=Lines([start], [1], [0.5]), **shared
        )
        assert estimator.fit_transform(clouds[:2])[0, 1] == pytest.approx(expected / 2)


def test_infinite_distances_come_with_the_way_out():
    X, shared = [[[0], [5]], [[0], [1]]], {"filtration": Rips([], max_scale=2), "box": [0, 2]}
    with pytest.warns(UserWarning, match=r"X\[0\] is infinitely far.*clip"):
        assert FiberedDistance(**shared).fit_transform(X)[0, 1] == np.inf
    assert 0 < FiberedDistance(infinite_bars="clip", **shared).fit_transform(X)[0, 1] < np.inf


def test_distances_feed_a_precomputed_classifier():
    random = np.random.default_rng(0)
    X = [noisy_circle(25, i) if i % 2 else random.normal(0, 0.3, (25, 2)) for i in range(12)]
    model = make_pipeline(
        FiberedDistance(lines=LineGrid(1, 4)), KNeighborsClassifier(1, metric="precomputed")
    )
    assert model.fit(X[:8], [0, 1] * 4).score(X[8:], [0, 1] * 2) == 1
