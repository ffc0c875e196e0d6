"""The model's arithmetic, against fits that really leave a sample out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import softmax
from strategies import generators, numbers

from skmorse._model import ridge
from skmorse._model.blending import best_sharpness, best_weights
from skmorse._model.spaces import learn_space, squared_distances


def solved(kernel, targets, penalty):
    """Return the coefficients and the intercept, from the equations of the optimum."""
    n = len(kernel)
    system = np.block([[kernel + penalty * np.eye(n), np.ones((n, 1))], [np.ones(n), 0]])
    solution = np.linalg.solve(system, np.vstack([targets, np.zeros(targets.shape[1])]))
    return solution[:-1], solution[-1]


def solved_on_landmarks(kernel, among_landmarks, targets, penalty):
    design = np.column_stack([kernel, np.ones(len(kernel))])
    system = design.T @ design
    system[:-1, :-1] += penalty * among_landmarks
    solution = np.linalg.solve(system, design.T @ targets)
    return solution[:-1], solution[-1]


@st.composite
def problems(draw, fewest=2):
    random, n = draw(generators), draw(st.integers(fewest, 14))
    points = numbers(random, (n, 3), draw(st.booleans()))
    targets = np.sin(points[:, : draw(st.integers(1, 2))]) + random.normal(0, 0.1, (n, 1))
    return cdist(points, points, "sqeuclidean"), targets


@settings(max_examples=30)
@given(problems(), st.sampled_from(ridge.WIDTHS))
def test_the_exact_fit_has_the_least_error_of_refitting_without_each_sample(problem, width):
    distances, targets = problem
    kernel, n = np.exp(-width * distances), len(targets)

    def left_out(penalty):
        for i, rest in enumerate(~np.eye(n, dtype=bool)):
            coefficients, intercept = solved(kernel[rest][:, rest], targets[rest], penalty)
            yield targets[i] - kernel[i, rest] @ coefficients - intercept

    fit = ridge.exact_ridge(distances, width, targets)
    np.testing.assert_allclose(fit.residuals, list(left_out(fit.penalty)), atol=1e-5)
    least = min(np.square(list(left_out(penalty))).sum() for penalty in ridge.PENALTIES)
    assert np.square(fit.residuals).sum() == pytest.approx(least, rel=1e-4, abs=1e-9)
    coefficients, intercept = solved(kernel, targets, fit.penalty)
    np.testing.assert_allclose(
        kernel @ fit.coefficients + fit.intercept, kernel @ coefficients + intercept, atol=1e-5
    )


@pytest.mark.parametrize("seed", range(4))
def test_so_has_the_fit_on_landmarks(seed, monkeypatch):
    monkeypatch.setattr(ridge, "_ROWS_AT_ONCE", 7)
    random = np.random.default_rng(seed)
    points = random.normal(size=(30, 3))
    targets = np.sin(points[:, :2]) + random.normal(0, 0.1, (30, 2))
    landmarks = np.arange(seed, 30, 3)
    distances = cdist(points, points[landmarks], "sqeuclidean")
    kernel = np.exp(-0.3 * distances)

    def left_out(penalty):
        for i, rest in enumerate(~np.eye(30, dtype=bool)):
            found = solved_on_landmarks(kernel[rest], kernel[landmarks], targets[rest], penalty)
            yield targets[i] - kernel[i] @ found[0] - found[1]

    fit = ridge.nystrom_ridge(distances, landmarks, 0.3, targets)
    np.testing.assert_allclose(fit.residuals, list(left_out(fit.penalty)), atol=1e-6)
    least = min(np.square(list(left_out(penalty))).sum() for penalty in ridge.PENALTIES)
    assert np.square(fit.residuals).sum() == pytest.approx(least)
    coefficients, intercept = solved_on_landmarks(kernel, kernel[landmarks], targets, fit.penalty)
    np.testing.assert_allclose(fit.coefficients, coefficients, atol=1e-6)
    np.testing.assert_allclose(fit.intercept, intercept, atol=1e-6)


@given(problems(), st.sampled_from(ridge.WIDTHS))
def test_with_all_samples_as_landmarks_the_two_agree_even_among_duplicates(problem, width):
    distances, targets = problem
    exact = ridge.exact_ridge(distances, width, targets)
    on_landmarks = ridge.nystrom_ridge(distances, np.arange(len(targets)), width, targets)
    errors = [np.square(fit.residuals).sum() for fit in (exact, on_landmarks)]
    assert errors[0] == pytest.approx(errors[1], rel=0.05, abs=1e-6)


@pytest.mark.parametrize("n_landmarks", [40, 600])
def test_a_width_from_some_samples_is_fitted_to_all(n_landmarks, monkeypatch):
    random = np.random.default_rng(0)
    points = random.uniform(-2, 2, (600, 2))
    targets = np.sin(3 * points[:, :1]) + random.normal(0, 0.1, (600, 1))
    landmarks = np.sort(random.choice(600, n_landmarks, replace=False))
    distances = cdist(points, points[landmarks], "sqeuclidean")
    on_all = ridge.tuned_ridge(distances, landmarks, targets)
    monkeypatch.setattr(ridge, "_LANDMARKS_IN_SEARCH", 300)
    monkeypatch.setattr(ridge, "_OTHERS_IN_SEARCH", 200)
    on_some = ridge.tuned_ridge(distances, landmarks, targets)
    np.testing.assert_array_equal(on_some.residuals, on_all.residuals)


def test_the_width_follows_the_target():
    points = np.random.default_rng(0).normal(size=(200, 2)) / 2
    distances = cdist(points, points, "sqeuclidean")
    noise = np.random.default_rng(1).normal(0, 0.05, (200, 1))
    straight = ridge.tuned_ridge(distances, np.arange(200), points[:, :1] + noise)
    wavy = ridge.tuned_ridge(distances, np.arange(200), np.sin(4 * points[:, :1]) + noise)
    assert straight.width <= 0.1
    assert wavy.width >= 1


@given(generators, st.integers(1, 6), st.integers(2, 40))
def test_the_weights_are_those_of_a_general_optimizer(random, n_members, n_samples):
    shared = random.normal(size=(n_samples, 2))
    residuals = [
        shared + random.normal(0, 2 * random.random(), shared.shape) for _ in range(n_members)
    ]
    ridge_factor = 10 / n_samples * min(np.square(own).sum() for own in residuals)

    def loss(weights):
        return (
            np.square(np.tensordot(weights, residuals, 1)).sum() + ridge_factor * weights @ weights
        )

    start = np.full(n_members, 1 / n_members)
    sums_to_1 = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    best = minimize(loss, start, bounds=[(0, 1)] * n_members, constraints=sums_to_1, tol=1e-12)
    np.testing.assert_allclose(best_weights(residuals), best.x, atol=1e-4)


def test_members_without_error_share_all_weight():
    residuals = [np.zeros((4, 1)), np.ones((4, 1)), np.zeros((4, 1))]
    assert best_weights(residuals).tolist() == [0.5, 0, 0.5]


def test_the_sharpness_that_made_the_classes_is_found():
    random = np.random.default_rng(0)
    scores = random.random((20_000, 3))
    one_hot = random.multinomial(1, softmax(4 * scores, axis=1)).astype(float)
    assert best_sharpness(scores, one_hot) == pytest.approx(4, rel=0.05)


@given(generators, st.booleans(), st.sampled_from([1e-200, 1, 1e200]))
def test_a_space_scales_by_its_training_rows(random, standardizes, unit):
    rows = random.normal(size=(9, 4)) * [1, 10, 1e-3, 0] + [0, 5, 0, 7]
    train = rows[:6]
    spreads = train[:, :3].std(axis=0)
    scaled = rows[:, :3] / (spreads + 0.1 * spreads.mean() if standardizes else 1)
    expected = cdist(scaled, scaled[:6], "sqeuclidean")
    space = learn_space(unit * train, np.array([1, 4]), standardizes)
    found = squared_distances(space, unit * rows)
    np.testing.assert_allclose(found, expected[:, [1, 4]] / expected[:6].mean(), atol=1e-9)
