from unittest.mock import patch

import gudhi
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import assert_matches_gudhi, assert_same_diagrams, entry_times
from scipy.ndimage import gaussian_filter
from strategies import fields, generators, numbers, random_lines

from skmorse import FiberedImage, FiberedLandscape
from skmorse._reduction.algebra.chains import chain_fault
from skmorse._reduction.cubes import paths
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import DTM, Column, Degree, Height
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("error")


@st.composite
def images(draw):
    """Return an image with its channels last, perhaps with pixels at infinity, and lines."""
    random, n_axes, n_channels = draw(generators), draw(st.integers(1, 3)), draw(st.integers(1, 4))
    shape = random.integers(1, [30, 10, 7][n_axes - 1], n_axes)
    image = numbers(random, (*shape, n_channels), draw(st.booleans()))
    if draw(st.booleans()):
        image[random.random(image.shape) < 0.15 / n_channels] = np.inf
    return image, random_lines(random, n_channels)


def gudhi_cubical(image, lines, field=2):
    """Return result[degree][line] for the degrees 0 to 3."""
    by_line = []
    for line in zip(lines.basepoints, lines.directions, strict=True):
        cubes = gudhi.CubicalComplex(vertices=entry_times(image, *line).reshape(image.shape[:-1]))
        cubes.compute_persistence(field)
        found = [cubes.persistence_intervals_in_dimension(d).reshape(-1, 2) for d in range(4)]
        found = [bars[bars[:, 0] < bars[:, 1]] for bars in found]
        by_line.append([bars[np.lexsort(bars.T[::-1])] for bars in found])
    return list(zip(*by_line, strict=True))


@settings(max_examples=200)
@given(images(), fields, st.integers(0, 3))
def test_diagrams_equal_gudhis(case, field, max_degree):
    image, lines = case
    morse = Cubical(channel_axis=-1).reduce(image, max_degree, field)
    expected = gudhi_cubical(image, lines, field)
    for degree in range(max_degree + 1):
        assert_same_diagrams(morse.diagrams(lines, degree), expected[degree])


@given(images(), fields)
def test_forests_leave_the_fewest_cells_and_the_diagrams_of_followed_paths(case, field):
    image, lines = case
    cubical = Cubical(channel_axis=-1)
    image = image[0] if image.ndim == 4 else image
    morse = cubical.reduce(image, 2, field)
    with patch.object(paths, "MOST_FLAT_AXES", 0):
        followed = cubical.reduce(image, 2, field)
    for degree in range(3):
        assert_same_diagrams(morse.diagrams(lines, degree), followed.diagrams(lines, degree))
    assert chain_fault(morse._core.chains) is None
    assert len(morse) == len(cubical.build(image).reduce(field=field))


@pytest.mark.parametrize("shape", [(60, 50, 2), (14, 12, 13, 2), (12, 12, 12, 1)])
def test_long_paths_of_the_matching(shape):

    random = np.random.default_rng(0)
    image = 1.5 + 8 * gaussian_filter(random.normal(size=shape), 1.5, axes=range(len(shape) - 1))
    lines, morse = random_lines(random, shape[-1]), Cubical(channel_axis=-1).reduce(image, 2, 3)
    for ours, theirs in zip(
        morse.diagrams(lines, range(3)), gudhi_cubical(image, lines, 3), strict=False
    ):
        assert_same_diagrams(ours, theirs)


@settings(max_examples=30)
@given(images())
def test_build_has_the_same_homology_and_cells_are_cubes_of_pixels(case):
    image, lines = case
    cubical, pixels = Cubical(channel_axis=-1), image.reshape(-1, image.shape[-1])
    morse, built = cubical.reduce(image, 2), cubical.build(image, 3)
    assert_matches_gudhi(morse, built.simplices, built.grades, lines, 3)
    for cell, grade, dimension in zip(morse.cells, morse.grades, morse.dimensions, strict=True):
        assert list(cell) == sorted(set(cell))
        assert len(cell) == 2**dimension
        assert np.ptp(np.unravel_index(cell, image.shape[:-1]), axis=1).sum() == dimension
        np.testing.assert_array_equal(pixels[list(cell)].max(axis=0), grade)


X = [np.random.default_rng(i).integers(0, 256, (7 + i, 9, 2)).astype(float) for i in range(3)]
FUNCTIONS = [Column(1, descending=True), Column(0)]
FORMS = {
    **{kind: lambda x, kind=kind: x.astype(kind) for kind in ("u1", "i2", "u8", "f2", ">f4", "O")},
    "Fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(x, 2, axis=1)[:, ::2],
    "lists": np.ndarray.tolist,
    "read-only": lambda x: np.broadcast_to(x, x.shape),
    "an axis of length 1": lambda x: x[:, None],
    "transposed": lambda x: x.transpose(1, 0, 2)[::-1],
    "an empty mask": np.ma.masked_array,
    "a masked border": lambda x: np.ma.masked_invalid(
        np.pad(x, [(1, 2), (0, 1), (0, 0)], constant_values=np.nan)
    ),
    "an infinite border": lambda x: np.pad(x, [(1, 2), (0, 1), (0, 0)], constant_values=np.inf),
}


def features(samples, functions=FUNCTIONS, axis=-1):
    return FiberedImage(filtration=Cubical(functions, channel_axis=axis)).fit_transform(samples)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_an_image_gives_the_same_features(form):
    copies, expected = [x.copy() for x in X], features(X)
    assert expected.any(axis=1).all()
    callables = [lambda x: -x[..., 1], lambda x: np.negative(x, out=x)[..., 0] * -1]
    for functions in (FUNCTIONS, callables):
        np.testing.assert_array_equal(features([FORMS[form](x) for x in X], functions), expected)
    np.testing.assert_equal(X, copies)


def test_channels_first_booleans_and_heights():
    first = [np.moveaxis(x, -1, 0) for x in X]
    np.testing.assert_array_equal(features(first, axis=0), features(X))
    np.testing.assert_array_equal(features(first, [lambda x: -x[1], Column(0)], 0), features(X))
    np.testing.assert_array_equal(
        features([x > 99 for x in X]), features([1.0 * (x > 99) for x in X])
    )
    with_heights = [
        np.dstack([x[..., 0], np.tensordot([2, -1], np.indices(x.shape[:2]), 1)]) for x in X
    ]
    np.testing.assert_array_equal(
        features(X, [Column(0), Height([2, -1])]), features(with_heights, None)
    )


def test_a_table_of_series_is_an_x():
    table = np.random.default_rng(0).random((5, 20))
    estimator = FiberedLandscape(filtration=Cubical([Column(0), Height([1])]))
    expected = estimator.fit_transform(list(table))
    assert estimator.parameter_names_ == ("channel 0", "Height")
    last_time = 1.1 * 19  # all series reach 19, so that end is raised
    np.testing.assert_allclose(estimator.box_, [[table.min(), 0], [table.max(), last_time]])
    for samples in (table, table.tolist(), pd.DataFrame(table), pd.Series(list(table))):
        np.testing.assert_array_equal(estimator.fit_transform(samples), expected)
    assert estimator.fit_transform(table[:, :1]).shape == expected.shape


@pytest.mark.parametrize(
    ("image", "n_cells"),
    [
        (np.full((5, 6), 7), 1),
        (np.ones((1, 1)), 1),
        (np.ma.masked_array(np.ones((5, 6)), mask=True), 0),
        (np.full((5, 6), np.inf), 0),
        (np.empty((0, 6)), 0),
    ],
)
def test_degenerate_images_are_ordinary(image, n_cells):
    assert len(Cubical().reduce(image)) == len(Cubical().build(image).reduce()) == n_cells
    for training in ([image], [image, X[0][..., 0]]):
        assert np.isfinite(features(training, [Column(0), Height([1, 0]), np.sqrt], None)).all()


def test_only_channels_that_are_read_count():
    image = np.array([[0, np.nan], [1, np.inf], [0, 0]])
    morse = Cubical(Column(0), channel_axis=1).reduce(image)
    assert morse.diagrams(Lines([0], [1]), 0)[0].tolist() == [[0, 1], [0, np.inf]]


def spoiled(value, dtype=float):
    image = X[1].astype(dtype)
    image[2, 3, 1] = value
    return image


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (spoiled(np.nan), r"in channel 1, has NaN at pixel \(2, 3\)"),
        (spoiled(-np.inf), "has -inf at pixel"),
        (spoiled("dark", object), "text"),
        (X[1].astype(str), "text"),
        (X[1] * 1j, "real numbers"),
        (X[1][0], "has 1 axes, but"),
        (np.dstack([X[1], X[1]]), "has 4 channels, but"),
        (X[1][..., :1], "has no channel 1"),
        (X[1][None, None], "an image has 1, 2 or 3 axes"),
        ([[[1, 2]], [[1, 2], [3, 4]]], "rectangular"),
    ],
)
def test_a_bad_image_is_named_with_its_cause(sample, message):
    estimator = FiberedImage(filtration=Cubical(FUNCTIONS, channel_axis=-1))
    for attempt in (estimator.fit(X).transform, estimator.fit):
        with pytest.raises(ValueError, match=rf"^X\[1\].*{message}"):
            attempt([X[0], sample])


@pytest.mark.parametrize(
    ("cubical", "message"),
    [
        (Cubical([]), "needs a function"),
        (Cubical(channel_axis=2), "no channel_axis=2"),
        (Cubical(channel_axis="last"), "channel_axis must be"),
        (Cubical(Column("red")), "no channel 'red'"),
        (Cubical(Height([1])), "direction of Height"),
        (Cubical(np.transpose), r"transpose has shape \(9, 7\)"),
        (Cubical(lambda x: x * np.nan), "function <lambda> has NaN"),
    ],
)
def test_bad_options(cubical, message):
    with pytest.raises(ValueError, match=message):
        cubical.reduce(X[0][..., 0])


@pytest.mark.parametrize(
    ("filtration", "function"), [(Cubical, DTM), (Cubical, Degree), (Rips, Degree)]
)
def test_a_function_that_does_not_fit_is_named_with_its_filtration(filtration, function):
    with pytest.raises(TypeError, match=f"{function.__name__} .* {filtration.__name__}"):
        FiberedImage(filtration=filtration(function())).fit(X)


def test_colours_read_as_a_volume_get_a_warning():
    with pytest.warns(UserWarning, match="read as a volume.*channel_axis=-1"):
        Cubical().reduce(np.zeros((5, 5, 3)))
    assert len(Cubical(channel_axis=-1).reduce(np.zeros((5, 5, 3)))) == 1
