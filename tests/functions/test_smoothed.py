"""Gaussian filters, against sums over pixels that are written out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from strategies import generators, numbers

from skmorse import FiberedStatistics, MorseReduction
from skmorse._estimators.cache.keys import plain_key
from skmorse._estimators.gradients import features_of
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column, Smoothed
from skmorse.lines import ParallelLines

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*is read as")


def values_of(filtration, image):
    """Return the first parameter of each pixel, which is infinite where it is left out."""
    built = filtration.build(image, 0)
    values = np.full(np.size(image), np.inf)
    values[[pixel for (pixel,) in built.simplices]] = built.grades[:, 0]
    return values


def weights_along(length, sigma, order):
    """Return the filter along an axis as a matrix, from the derivatives of the bell curve."""
    offsets = np.arange(-int(4 * sigma + 0.5), int(4 * sigma + 0.5) + 1)
    bell = np.exp(-(offsets**2) / (2 * sigma**2))
    factor = [1, offsets / sigma**2, (offsets**2 - sigma**2) / sigma**4][order]
    matrix = np.zeros((length, length))
    for pixel in range(length):
        np.add.at(
            matrix[pixel], np.clip(pixel + offsets, 0, length - 1), factor * bell / bell.sum()
        )
    return matrix


def by_definition(image, is_out, sigmas, orders):
    smoothing, derivative = np.eye(1), np.eye(1)
    for length, sigma, order in zip(image.shape, sigmas, orders, strict=True):
        smoothing = np.kron(smoothing, weights_along(length, sigma, 0))
        derivative = np.kron(derivative, weights_along(length, sigma, order))
    is_kept = ~is_out.ravel()
    result = np.full(image.size, np.inf)
    for pixel in np.flatnonzero(is_kept):
        mean = np.average(image.ravel()[is_kept], weights=smoothing[pixel, is_kept])
        result[pixel] = derivative[pixel] @ np.where(is_kept, image.ravel(), mean)
    return result


@st.composite
def cases(draw):
    """Return an image, which of its pixels are left out, and a filter."""
    random, n_axes = draw(generators), draw(st.integers(1, 3))
    shape = random.integers(1, [25, 8, 5][n_axes - 1], n_axes)
    image = numbers(random, shape, draw(st.booleans()))
    is_out = random.random(shape) < draw(st.sampled_from([0, 0.3, 0.9]))
    orders = tuple(random.integers(0, 3, n_axes).tolist())
    derivative = draw(st.sampled_from([None, "laplacian", "magnitude", orders]))
    relative = draw(st.booleans())
    sigma = random.uniform(0.1, 1 if relative else 3)
    return image, is_out, Smoothed(sigma, derivative, relative=relative)


@given(cases(), st.booleans())
def test_the_values_are_their_definition(case, descending):
    image, is_out, function = case
    sigmas = function.sigma * np.where(function.relative, image.shape, 1)
    along = np.eye(image.ndim, dtype=int)
    if function.derivative == "laplacian":
        expected = sum(by_definition(image, is_out, sigmas, orders) for orders in 2 * along)
    elif function.derivative == "magnitude":
        expected = sum(by_definition(image, is_out, sigmas, x) ** 2 for x in along) ** 0.5
    else:
        expected = by_definition(image, is_out, sigmas, function.derivative or 0 * along[0])
    if descending:
        expected = np.where(is_out.ravel(), np.inf, -expected)
    filtration = Cubical(function.set_params(descending=descending))
    masked = np.ma.masked_array(np.where(is_out, np.nan, image), is_out)
    for sample in (masked, np.where(is_out, np.inf, image)):
        np.testing.assert_allclose(values_of(filtration, sample), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("derivative", "of_scipy"),
    [
        (None, ndimage.gaussian_filter),
        ("laplacian", ndimage.gaussian_laplace),
        ("magnitude", ndimage.gaussian_gradient_magnitude),
    ],
)
def test_without_a_mask_they_are_scipys_to_the_last_digit(derivative, of_scipy):
    image = np.random.default_rng(0).integers(0, 256, (9, 12), np.uint8)
    expected = of_scipy(image.astype(float), 1.5, mode="nearest").ravel()
    np.testing.assert_array_equal(values_of(Cubical(Smoothed(1.5, derivative)), image), expected)


@given(generators, st.sampled_from([None, "magnitude", (1, 2)]))
def test_an_image_gets_the_same_in_any_batch(random, derivative):
    shapes = random.choice([0, 5, 6], (6, 2), p=[0.1, 0.6, 0.3])
    X = [random.random(shape) for shape in shapes]
    X[::2] = [np.ma.masked_less(image, 0.2) for image in X[::2]]
    filtration = Cubical(Smoothed(0.2, derivative, relative=True))
    for image, morse in zip(X, MorseReduction(filtration).transform(X), strict=True):
        np.testing.assert_array_equal(morse.grades, filtration.reduce(image).grades)


def test_what_another_function_leaves_out_takes_no_part():
    series = np.array([1.0, 2, 500, 4, 3])
    expected = values_of(Cubical(Smoothed()), np.ma.masked_equal(series, 500))
    filtration = Cubical([Smoothed(), lambda x: np.ma.masked_greater(x, 100)])
    np.testing.assert_array_equal(values_of(filtration, series), expected)


def test_a_channel_by_position_or_by_name():
    frame = pd.DataFrame({"note": list("abcde"), "pulse": [1.0, 5, 2, 7, 3]})
    expected = values_of(Cubical(Smoothed()), frame["pulse"].to_numpy())
    np.testing.assert_array_equal(
        values_of(Cubical(Smoothed(channel="pulse")), frame)[:5], expected
    )
    table = np.column_stack([np.full(5, np.nan), frame["pulse"]])
    filtration = Cubical(Smoothed(channel=1), channel_axis=1)
    np.testing.assert_array_equal(values_of(filtration, table)[:5], expected)


@pytest.mark.parametrize("derivative", [None, "magnitude", "laplacian", (1, 0)])
def test_the_gradient_beside_pixels_that_are_left_out(derivative):
    random = np.random.default_rng(0)
    X, steps = random.random((2, 3, 7, 6))
    X[random.random(X.shape) < 0.2] = np.inf
    filtration = Cubical(Smoothed(0.8, derivative))
    estimator = FiberedStatistics(filtration, lines=ParallelLines(1), box=[[-2], [2]]).fit(X)
    features, way_back = features_of(estimator, X)
    of_features = random.normal(size=features.shape)
    gradient = np.array(way_back(X, of_features)[0])
    change = estimator.transform(X + 1e-7 * steps) - estimator.transform(X - 1e-7 * steps)
    assert np.vdot(gradient, steps) == pytest.approx(np.vdot(change, of_features) / 2e-7, rel=1e-5)
    assert not gradient[np.isinf(X)].any()


def test_the_names_of_the_axes():
    functions = [
        Column(0),
        Smoothed(2),
        Smoothed(1, "laplacian", descending=True),
        Smoothed(1, "magnitude"),
        Smoothed(1, (1,)),
        Smoothed(1, [3]),
    ]
    assert Cubical(functions).reduce([1, 2, 3]).parameter_names == (
        "channel 0",
        "smoothed channel 0",
        "-Laplacian of channel 0",
        "gradient magnitude of channel 0",
        "slope of channel 0",
        "derivative (3,) of channel 0",
    )
    assert len(set(Cubical([Smoothed(1), Smoothed(2)]).reduce([1, 2]).parameter_names)) == 2


def test_clones_can_share_its_complexes():
    assert plain_key(Cubical(Smoothed(2, (1, 0)))) not in (None, plain_key(Cubical(Smoothed(2))))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (Smoothed(0), "sigma must be a positive"),
        (Smoothed(1e9), r"1e\+09 pixels, but X\[0\] has only"),
        (Smoothed(2, relative=True), "a share of the length"),
        (Smoothed(relative="yes"), "relative must be"),
        (Smoothed(1, 1), r"as \(1,\) for the slope"),
        (Smoothed(1, "sobel"), "derivative must be"),
        (Smoothed(1, (-1, 0)), "derivative must be"),
        (Smoothed(1, (1,)), r"X\[0\] has pixels of shape \(5, 5\)"),
        (Smoothed(channel=1), r"X\[0\] has no channel 1"),
        (Smoothed(1, "magnitude"), r"X\[0\]: Smoothed overflows"),
    ],
)
def test_what_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        MorseReduction(Cubical(function)).transform([1e300 * np.eye(5) + 1e299])


def test_it_is_no_function_for_clouds():
    with pytest.raises(TypeError, match="Smoothed is no function for Rips"):
        Rips(Smoothed()).reduce(np.eye(3))
