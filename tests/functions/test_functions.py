import numpy as np
import pytest
from gudhi.point_cloud.dtm import DistanceToMeasure
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.neighbors import KernelDensity
from strategies import generators, noisy_circle, numbers

from skmorse import MorseReduction
from skmorse._reading.clouds.shells import nearest_square_sums
from skmorse._reading.clouds.space import PATCHES_UP_TO, Space
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Codensity, Column, Eccentricity, Height
from skmorse.functions._clouds import CloudFunction


@pytest.mark.parametrize(
    ("n_points", "mass", "k"),
    [(100, 0.07, 7), (100, 0.071, 8), (5, 0.1, 1), (30, 1, 30), (900, 0.01, 9), (4500, 0.1, 450)],
)
def test_dtm_is_gudhis_with_the_share_rounded_up(n_points, mass, k):
    points = np.round(noisy_circle(n_points), 2)
    expected = DistanceToMeasure(k, implementation="ckdtree").fit_transform(points)
    np.testing.assert_allclose(DTM(mass)(points), expected, rtol=1e-12)


@settings(max_examples=60)
@given(
    generators, st.integers(1, 1500), st.integers(1, 3), st.booleans(), st.sampled_from([0, 1e12])
)
def test_shells_equal_brute_force(random, n_points, dimension, tied, shift):
    points = numbers(random, (n_points, dimension), tied) ** random.choice([1, 9]) + shift
    k = int(random.choice([1, n_points, random.integers(1, n_points + 1)]))
    expected = np.sort(cdist(points, points, "sqeuclidean"))[:, :k].sum(axis=1)
    np.testing.assert_allclose(nearest_square_sums(points, k), expected, rtol=1e-11)


def test_dtm_of_a_large_cloud_keeps_its_bits_in_any_order():
    points, order = np.round(noisy_circle(5000), 2), np.random.default_rng(0).permutation(5000)
    np.testing.assert_array_equal(DTM()(points[order]), DTM()(points)[order])


def test_codensity_is_minus_scikit_learns_log_density():
    points = noisy_circle(700)
    scott = np.sqrt(points.var(axis=0).mean()) * 700 ** (-1 / 6)
    for function, bandwidth in ((Codensity(0.3), 0.3), (Codensity(), scott)):
        expected = -KernelDensity(bandwidth=bandwidth).fit(points).score_samples(points)
        np.testing.assert_allclose(function(points), expected)


def test_eccentricity_and_height():
    points = noisy_circle(20)
    np.testing.assert_allclose(Eccentricity()(points), cdist(points, points).mean(axis=1))
    np.testing.assert_allclose(Height([2, -1])(points), 2 * points[:, 0] - points[:, 1])


@pytest.mark.parametrize("function", [DTM(0.3), Codensity(), Eccentricity(), Height([0.3, 0.7])])
def test_values_keep_their_bits_in_any_order_and_are_finite_on_degenerate_clouds(function):
    points, order = noisy_circle(200), np.random.default_rng(0).permutation(200)
    np.testing.assert_array_equal(function(points[order]), function(points)[order])
    for n_points in (0, 1, 4):
        values = function(np.ones((n_points, 2)))
        assert values.shape == (n_points,)
        assert np.isfinite(values).all()


def test_axes_follow_the_order_given_and_columns_are_no_coordinates():
    def second_coordinate(points):
        values = points[:, 1].copy()
        points[:] = 0  # no other function may see this
        return values

    functions = [Column(-1, descending=True), second_coordinate, Column(0), Height([1, 0])]
    grades = Rips(functions).build([[7, 0, 0, 1], [8, 3, 4, 2]], 1).grades
    assert grades.tolist() == [[0, -1, 0, 7, 0], [0, -2, 4, 8, 3], [5, -1, 4, 8, 3]]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (DTM(0), "mass must be"),
        (DTM(1.5), "mass must be"),
        (Codensity(-1), "bandwidth must be"),
        (Height([1, 0, 0]), "have 2 coordinates"),
    ],
)
def test_bad_options(function, message):
    with pytest.raises(ValueError, match=message):
        function(noisy_circle(5))


class FromCentroid(CloudFunction):
    def _values(self, space):
        return np.linalg.norm(space.points - space.points.mean(axis=0), axis=1)


class CentredDTM(DTM):
    def _values(self, space):
        values = super()._values(space)
        return values - values.mean()


@pytest.mark.parametrize("function", [FromCentroid(), CentredDTM(0.5)])
def test_a_new_function_gets_one_cloud_at_a_time_and_inherits_no_gradient(function):
    X = np.random.default_rng(0).random((3, 8, 2)) * [[[1]], [[2]], [[5]]]
    for cloud, morse in zip(X, MorseReduction(Rips(function)).transform(X), strict=True):
        assert sorted(morse.grades[:8, 1]) == sorted(function(cloud))
    with pytest.raises(ValueError, match="has no gradient"):
        Rips(function)._check_gradient()


@settings(max_examples=30)
@given(generators, st.integers(25, 600), st.integers(1, 5), st.booleans(), st.floats(-170, 100))
def test_patches_give_the_bits_of_all_distances(random, n_points, dimension, tied, exponent):
    points = numbers(random, (n_points, dimension), tied) ** random.choice([1, 9]) * 10**exponent
    points += random.choice([0, 1e12]) * 10**exponent
    k = int(random.integers(n_points // PATCHES_UP_TO + 1, (n_points - 1) // 24 + 1))
    with_matrix = Space(points)
    with_matrix.matrix()
    sums = Space(points).nearest_square_sums(k)
    np.testing.assert_array_equal(sums, with_matrix.nearest_square_sums(k))
    expected = np.sort(cdist(points, points, "sqeuclidean"))[:, :k].sum(axis=1)
    np.testing.assert_allclose(sums, expected, rtol=1e-11, atol=1e-300)
