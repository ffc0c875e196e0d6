"""The backward pass against differences of `transform`. PyTorch is not needed."""

from functools import cache

import numpy as np
import pytest
from differentiable import CASES, ESTIMATORS, fitted
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import generators, noisy_circle

from skmorse import FiberedLandscape, FiberedStatistics
from skmorse._estimators.batches import parallel
from skmorse._estimators.gradients import diagrams_of, features_of
from skmorse._fibers import summaries
from skmorse._gradients.cells import CreditedCells
from skmorse._gradients.scales import through_balls
from skmorse._gradients.spaces import spaces_of
from skmorse.filtrations import Cubical, Delaunay, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about the layout of tiny images
sizes = st.lists(st.integers(0, 11), min_size=1, max_size=3)
few_examples = settings(max_examples=settings().max_examples // 4)


@cache
def estimator_for(name, kind):
    return fitted(ESTIMATORS[kind], CASES[name])


def products(of_samples, steps):
    """Return the inner product of a gradient with a step, part by part."""
    result = []
    for of_sample, step in zip(of_samples, steps, strict=True):
        if of_sample is not None:
            of_parts, parts = (x if isinstance(x, tuple) else (x,) for x in (of_sample, step))
            pairs = zip(of_parts, parts, strict=True)
            result += [np.vdot(of_part, part) for of_part, part in pairs if of_part is not None]
    return result


def assert_right_slope(estimator, case, frees, random):
    steps = [random.normal(size=free.shape) for free in frees]
    X = [case.sample(free) for free in frees]
    features, backward_pass = features_of(estimator, X)
    np.testing.assert_array_equal(features, estimator.transform(X))
    of_features = random.normal(size=features.shape)

    def loss(length):
        moved = [case.sample(x + length * step) for x, step in zip(frees, steps, strict=True)]
        return np.vdot(estimator.transform(moved), of_features)

    slope = sum(products(backward_pass(X, of_features)[0], map(case.sample, steps)))
    assert slope == pytest.approx((loss(1e-8) - loss(-1e-8)) / 2e-8, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("name", CASES)
@few_examples
@given(st.sampled_from(list(ESTIMATORS)), sizes, generators)
def test_the_gradient_gives_the_slope_in_any_direction(name, kind, sizes, random):
    frees = [CASES[name].draw(random, size, False) for size in sizes]
    assert_right_slope(estimator_for(name, kind), CASES[name], frees, random)


@pytest.mark.parametrize("name", CASES)
@few_examples
@given(st.sampled_from(list(ESTIMATORS)), sizes, generators)
def test_with_ties_it_is_finite_and_the_same_alone_as_in_a_batch(name, kind, sizes, random):
    estimator, case = estimator_for(name, kind), CASES[name]
    frees = [case.draw(random, size, True) for size in sizes]
    X = [case.sample(free) for free in frees]
    steps = [case.sample(random.normal(size=free.shape)) for free in frees]
    features, backward_pass = features_of(estimator, X)
    np.testing.assert_array_equal(features, estimator.transform(X))
    of_features = random.normal(size=features.shape)
    for i, of_sample in enumerate(backward_pass(X, of_features)[0]):
        alone, _ = features_of(estimator, [X[i]])[1]([X[i]], of_features[[i]])
        slope = sum(products([of_sample], [steps[i]]))
        assert np.isfinite(slope)
        assert slope == pytest.approx(sum(products(alone, [steps[i]])), rel=1e-9, abs=1e-9)


def test_a_graph_without_edges_breaks_its_ties_alone_as_beside_one_that_has_some():
    estimator = estimator_for("graph table", "landscapes")
    table = np.array([[2.0, 1], [3, 4], [3, 3], [3, 1]])
    X = [(np.zeros((4, 4)), table), (np.ones((4, 4)), table)]
    features, backward_pass = features_of(estimator, X)
    of_features = np.random.default_rng(0).normal(size=features.shape)
    (_, in_batch), _ = backward_pass(X, of_features)[0]
    ((_, alone),), _ = features_of(estimator, X[:1])[1](X[:1], of_features[:1])
    np.testing.assert_allclose(alone, in_batch)


@pytest.mark.parametrize("degrees", [(0,), (0, 1)])
@pytest.mark.parametrize("max_scale", [None, 0.5])
def test_on_each_route_of_rips(route, degrees, max_scale):
    case = CASES["rips dtm"]._replace(filtration=Rips(DTM(), max_scale=max_scale))
    estimator = FiberedLandscape(filtration=case.filtration, homology_dimensions=degrees)
    estimator.fit([noisy_circle(150)])
    assert_right_slope(estimator, case, [noisy_circle(200, 1)], np.random.default_rng(0))


def test_batches_threads_and_blocks_of_lines_change_nothing(monkeypatch):
    X = [noisy_circle(size, size) for size in (30, 0, 25, 40, 12)]
    estimator = FiberedStatistics().fit(X)
    features, backward_pass = features_of(estimator, X)
    of_features = np.random.default_rng(0).normal(size=features.shape)
    expected, _ = backward_pass(X, of_features)
    bars = diagrams_of(Rips(), X, estimator.lines_, 1)[0]

    monkeypatch.setattr(parallel, "BATCH_SIZE", 50)
    monkeypatch.setattr(summaries, "_CELLS_AT_ONCE", 500)
    monkeypatch.setattr(summaries, "_WORTH_THREADS", 0)
    np.testing.assert_array_equal(diagrams_of(Rips(), X, estimator.lines_, 1)[0], bars)
    for rows in (slice(None), slice(3, 4)):
        again, backward_pass = features_of(estimator.set_params(n_jobs=2), X[rows])
        assert all(len(x.blocks) > 2 for _, x in backward_pass.tapes if len(x.incidence.grades))
        np.testing.assert_array_equal(again, features[rows])
        found, _ = backward_pass(X[rows], of_features[rows])
        for ours, theirs in zip(found, expected[rows], strict=True):
            np.testing.assert_allclose(
                np.zeros((0, 2)) if ours is None else ours, theirs, atol=1e-9
            )


def gradient_of_deaths(filtration, sample, line, degree):
    sample = np.array(sample, float)
    bars, _, backward_pass = diagrams_of(filtration, [sample], line, degree)
    return backward_pass([sample], np.broadcast_to([0.0, 1.0], bars.shape))[0][0]


def test_ties_are_shared_among_the_vertices_of_the_cell_alone():
    line = Lines([0], [1])
    series = [5, 5, 0, 5, 1, 5]
    assert gradient_of_deaths(Cubical(), series, line, 0).tolist() == [0, 0, 0, 1, 0, 0]
    crater = [[1, 1, 1, 1, 9], [1, 9, 9, 1, 9], [1, 1, 1, 1, 9]]
    gradient = gradient_of_deaths(Cubical(), crater, line, 1)
    assert gradient[1, 1:3].sum() == np.abs(gradient).sum() == 1


def test_the_ball_of_an_acute_triangle_grows_with_its_corners():
    angles = 2 * np.pi * np.arange(3) / 3
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    gradient = gradient_of_deaths(Delaunay([]), corners, Lines([0], [1]), 1)
    np.testing.assert_allclose(gradient, 2 / 3 * corners, atol=1e-12)


def test_a_simplex_of_more_dimensions_than_its_space_has_the_ball_of_a_face():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
    points = np.vstack([corners, np.zeros(3)])
    spaces = spaces_of([points], is_precomputed=False)
    cell = CreditedCells(np.zeros(1, int), np.arange(5)[None], np.array([[2.0]]), np.ones((1, 1)))
    through_balls(cell, spaces)
    np.testing.assert_allclose(spaces.gradient.T, points / 2, atol=1e-12)


def test_a_loop_of_distances_zero_passes_nothing_on_from_its_birth():
    matrix = np.array([[0, 0, 2, 0], [0, 0, 0, 3], [2, 0, 0, 0], [0, 3, 0, 0]], float)
    bars, _, backward_pass = diagrams_of(
        Rips([], metric="precomputed"), [matrix], Lines([0], [1]), 1
    )
    assert bars.ravel().tolist() == [0, 2]
    (gradient,), _ = backward_pass([matrix], np.ones(bars.shape))
    np.testing.assert_array_equal(gradient, (matrix == 2) / 2)


@pytest.mark.parametrize("kind", [Rips, Delaunay])
def test_a_duplicate_that_enters_late_gets_no_gradient(kind):
    cloud = [[0, 0, 7], [0, 0, 1], [3, 4, 0]]  # x, y and a function
    gradient = gradient_of_deaths(kind(Column(2)), cloud, Lines([0, 0], [1, 1]), 0)
    np.testing.assert_allclose(gradient, [[0, 0, 0], [-0.6, -0.8, 0], [0.6, 0.8, 0]])


def test_missing_distances_and_pixels_get_no_gradient():
    matrix = [[0, 1, np.inf], [1, 0, 4], [np.inf, 4, 0]]
    filtration = Rips(DTM(0.5), metric="precomputed")
    gradient = gradient_of_deaths(filtration, matrix, Lines([0, 0], [1, 1]), 0)
    assert gradient.tolist() == [[0, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0]]
    series = [0, 3, 1, np.inf, 2]
    assert gradient_of_deaths(Cubical(), series, Lines([0], [1]), 0).tolist() == [0, 1, 0, 0, 0]
