"""Ridge regression with a Gaussian kernel, tuned by its leave-one-out error.

The prediction is a constant, which has no penalty, and a sum of Gaussians around some training
samples, the *landmarks*. If all samples are landmarks, that is exact kernel ridge regression. If
not, it is Nyström's approximation, whose cost is linear in the number of samples. Either way one
eigendecomposition gives the left-out errors under all penalties.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from skmorse._support.kernel import Floats, Ints

WIDTHS = (0.001, 0.01, 0.1, 0.3, 1.0, 3.0)
"""The factors w in the kernel exp(-w d), where the squared distances d have the mean 1."""

PENALTIES = np.logspace(-7, 1, 17)

_FIRST_WIDTHS = (0.01, 0.1, 1.0)
_JITTER = 1e-9  # on the diagonal of the landmarks' kernel, well above its rounding errors
_ROWS_AT_ONCE = 2000
# The widths are compared on at most so many landmarks, and so many other samples.
_LANDMARKS_IN_SEARCH = 2000
_OTHERS_IN_SEARCH = 6000


class Ridge(NamedTuple):
    width: float
    penalty: float
    coefficients: Floats  # [landmark, target]
    intercept: Floats
    residuals: Floats  # [sample, target]: its target less what the others predict for it


def tuned_ridge(distances: Floats, landmarks: Ints, targets: Floats) -> Ridge:
    """Return the best fit, from the squared distances as [sample, landmark].

    `landmarks` are increasing rows. `targets` are [sample, target], of at least two samples. The
    width is chosen on some thousands of samples, and the penalty on all.
    """
    if not distances.any():
        return _constant(len(landmarks), targets)
    centres = _some_of(np.arange(len(landmarks)), _LANDMARKS_IN_SEARCH)
    others = _some_of(np.setdiff1d(np.arange(len(distances)), landmarks), _OTHERS_IN_SEARCH)
    rows = np.union1d(landmarks[centres], others)
    if len(rows) == len(distances):
        return _best_of_widths(distances, landmarks, targets)
    own_landmarks = rows.searchsorted(landmarks[centres])
    width = _best_of_widths(distances[np.ix_(rows, centres)], own_landmarks, targets[rows]).width
    return _ridge_of_width(distances, landmarks, targets, width)


def _some_of(items: Ints, most: int) -> Ints:
    """Return all of some increasing items, or so many of them, always the same."""
    if len(items) <= most:
        return items
    return np.sort(np.random.default_rng(0).choice(items, most, replace=False))


def _ridge_of_width(distances: Floats, landmarks: Ints, targets: Floats, width: float) -> Ridge:
    if len(landmarks) == len(distances):
        return exact_ridge(distances, width, targets)
    return nystrom_ridge(distances, landmarks, width, targets)


def _best_of_widths(distances: Floats, landmarks: Ints, targets: Floats) -> Ridge:
    """Try three of the `WIDTHS`, and then those beside the best."""
    fit = partial(_ridge_of_width, distances, landmarks, targets)
    best = min(map(fit, _FIRST_WIDTHS), key=_error_of)
    place = WIDTHS.index(best.width)
    beside = [width for width in WIDTHS[place - 1 : place + 2] if width not in _FIRST_WIDTHS]
    return min([best, *map(fit, beside)], key=_error_of)


def gaussian_kernel(distances: Floats, width: float) -> Floats:
    return np.exp(-width * distances)


def blocks_of_rows(n_rows: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS_AT_ONCE) for start in range(0, n_rows, _ROWS_AT_ONCE))


def _error(residuals: Floats) -> float:
    return float(np.square(residuals).sum())


def _error_of(ridge: Ridge) -> float:
    return _error(ridge.residuals)


def _spectrum(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues and vectors of a matrix that, but for rounding, has none below 0."""
    values, vectors = np.linalg.eigh(matrix)
    return np.maximum(values, 0), vectors


def _constant(n_landmarks: int, targets: Floats) -> Ridge:
    """Return the fit of a view in which all samples are the same."""
    mean = targets.mean(axis=0)
    residuals = (targets - mean) * len(targets) / (len(targets) - 1)
    return Ridge(WIDTHS[0], PENALTIES[-1], np.zeros((n_landmarks, len(mean))), mean, residuals)


def exact_ridge(distances: Floats, width: float, targets: Floats) -> Ridge:
    """Let A be the inverse of the kernel plus the penalty, and u = A 1.

    The coefficients are P y, for P = A - u u' / (1' u). A sample's left-out residual is its
    coefficient over its diagonal entry of P.
    """
    values, vectors = _spectrum(gaussian_kernel(distances, width))
    rotated_targets = vectors.T @ targets
    inverses = 1 / (values[:, None] + PENALTIES)
    all_u = vectors @ (vectors.sum(axis=0)[:, None] * inverses)
    diagonals = np.square(vectors) @ inverses - np.square(all_u) / all_u.sum(axis=0)

    def fit(i: int) -> Ridge:
        u = all_u[:, i]
        intercept = u @ targets / u.sum()
        coefficients = vectors @ (inverses[:, [i]] * rotated_targets) - np.outer(u, intercept)
        residuals = coefficients / diagonals[:, [i]]
        return Ridge(width, PENALTIES[i], coefficients, intercept, residuals)

    return min(map(fit, range(len(PENALTIES))), key=_error_of)


def nystrom_ridge(distances: Floats, landmarks: Ints, width: float, targets: Floats) -> Ridge:
    """Fit ordinary ridge regression to the kernel's columns, once they are centred and whitened.

    A sample's left-out residual is its residual over 1 - h, where h is its leverage.
    """
    n_samples = len(distances)
    blocks = list(blocks_of_rows(n_samples))
    means = sum(gaussian_kernel(distances[rows], width).sum(axis=0) for rows in blocks) / n_samples
    mean_target = targets.mean(axis=0)
    centred_targets = targets - mean_target

    def centred(rows: slice) -> Floats:
        return gaussian_kernel(distances[rows], width) - means

    among_landmarks = gaussian_kernel(distances[landmarks], width)
    root = cholesky(among_landmarks + _JITTER * np.eye(len(landmarks)), lower=True)
    scatter = np.zeros(root.shape)
    products = np.zeros((len(landmarks), targets.shape[1]))
    for rows in blocks:
        whitened = solve_triangular(root, centred(rows).T, lower=True, check_finite=False)
        scatter += whitened @ whitened.T
        products += whitened @ centred_targets[rows]

    values, vectors = _spectrum(scatter)
    to_components = solve_triangular(root, vectors, lower=True, trans="T")
    inverses = 1 / (values[:, None] + PENALTIES)
    slopes = inverses.T[:, :, None] * (vectors.T @ products)  # [penalty, component, target]
    leverages = np.empty((n_samples, len(PENALTIES)))
    errors = np.zeros(len(PENALTIES))
    for rows in blocks:
        components = centred(rows) @ to_components
        leverages[rows] = 1 / n_samples + np.square(components) @ inverses
        for i, own in enumerate(slopes):
            errors[i] += _error(
                (centred_targets[rows] - components @ own) / (1 - leverages[rows, [i]])
            )

    best = int(errors.argmin())
    coefficients = to_components @ slopes[best]
    fitted = np.concatenate([centred(rows) @ coefficients for rows in blocks])
    residuals = (centred_targets - fitted) / (1 - leverages[:, [best]])
    intercept = mean_target - means @ coefficients
    return Ridge(width, PENALTIES[best], coefficients, intercept, residuals)
