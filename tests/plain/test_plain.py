"""Features without topology, against loops over all pairs and pixels."""

import pickle
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils import estimator_checks
from strategies import generators, numbers

from skmorse.filtrations import Alpha, Cubical, Graph, Rips
from skmorse.functions import Column, Height, Smoothed
from skmorse.plain import NearestDistances, PairDistances, RawValues, _histograms

pytestmark = pytest.mark.filterwarnings("error")
each_kind = pytest.mark.parametrize("kind", [NearestDistances, PairDistances, RawValues])
BELL = BSpline.basis_element([-2, -1, 0, 1, 2], extrapolate=False)
LEVELS = [0, 0.25, 0.5, 1]


def bell(length, n_bins, reach):
    spacing = reach / (n_bins + 1)
    return np.nan_to_num(BELL(length / spacing - np.arange(n_bins))) / max(length, spacing) ** 2


def as_frame(estimator, X):
    return estimator.set_output(transform="pandas").fit_transform(X)


@st.composite
def typed_clouds(draw):
    """Return clouds of (x, y, type). The first has the types 0, 1 and 2."""
    random, tied = draw(generators), draw(st.booleans())
    sizes = [draw(st.integers(0, 9)) for _ in range(2)]
    clouds = [
        np.column_stack([numbers(random, (n, 2), tied), random.integers(0, 4, n)]) for n in sizes
    ]
    return [np.array([[0, 0, 0], [1, 0, 1], [0, 2, 2.0]]), *clouds]


@given(typed_clouds(), st.sampled_from(["euclidean", "cityblock"]), st.booleans())
def test_pair_distances_by_types(X, metric, searches):
    groups = {"a": [0], "b": [1, 2], "c": [0, 2]}
    estimator = PairDistances(Rips(types=2, metric=metric, max_scale=3), n_bins=7, among=groups)
    with pytest.MonkeyPatch.context() as patch:
        if searches:
            patch.setattr(_histograms, "_FEW_POINTS", 0)
            patch.setattr(_histograms, "_FEW_NEIGHBOURS", 1)
        rows = as_frame(estimator, X)
    for cloud, (_, row) in zip(X, rows.iterrows(), strict=True):
        expected = {f"{a}+{b}": np.zeros(7) for a, b in combinations_with_replacement(groups, 2)}
        expected["all"] = np.zeros(7)
        for p, q in combinations(cloud, 2):
            own = bell(cdist([p[:2]], [q[:2]], metric)[0, 0], 7, 3)
            expected["all"] += own
            for a, b in combinations_with_replacement(groups, 2):
                if any(u in groups[a] and v in groups[b] for u, v in [(p[2], q[2]), (q[2], p[2])]):
                    expected[f"{a}+{b}"] += own
        assert list(row.index) == [f"{name}_bin{i}" for name in expected for i in range(7)]
        np.testing.assert_allclose(row, np.concatenate(list(expected.values())), atol=1e-12)


@given(generators, st.booleans())
def test_pair_distances_by_a_column(random, tied):
    cloud = numbers(random, (8, 3), tied)
    cloud[:2, 2] = 0, 3
    estimator = PairDistances(Rips(Column(2)), n_bins=5, max_distance=4, by="columns", root=True)
    expected = np.zeros((18, 5))
    for p, q in combinations(cloud, 2):
        by_difference = 1 - np.abs(11 * np.sqrt(abs(p[2] - q[2]) / 3) - np.arange(12))
        by_mean = 1 - np.abs(5 * (p[2] + q[2]) / 6 - np.arange(6))
        shares = np.append(by_difference, by_mean).clip(0)
        expected += np.outer(shares, bell(np.linalg.norm(p[:2] - q[:2]), 5, 4))
    row = as_frame(estimator, [cloud]).iloc[0]
    np.testing.assert_allclose(row**2, expected.ravel(), atol=1e-12)
    assert row.index[61] == "column 2_mean0_bin1"


@given(typed_clouds())
def test_nearest_distances(X):
    estimator = NearestDistances(Rips(types=2), quantiles=LEVELS, among=[0, 1, 2])
    rows = as_frame(estimator, X)
    for cloud, (_, row) in zip(X, rows.iterrows(), strict=True):
        distances = cdist(cloud[:, :2], cloud[:, :2]) + np.diag(np.full(len(cloud), np.inf))
        for a, b in product(range(3), repeat=2):
            nearest = distances[cloud[:, 2] == a][:, cloud[:, 2] == b].min(axis=1, initial=np.inf)
            nearest = nearest[nearest < np.inf].tolist() or [estimator.far_]
            expected = np.quantile(nearest, LEVELS, method="averaged_inverted_cdf")
            np.testing.assert_allclose(row.filter(like=f"{a}_to_{b}"), expected)
            assert row[f"count_{a}"] == (cloud[:, 2] == a).sum()
    logs = estimator.set_params(log=True).fit_transform(X)
    np.testing.assert_allclose(np.expm1(logs.iloc[:, :3]), rows.iloc[:, :3])
    np.testing.assert_allclose(np.exp(logs.iloc[:, 3:]), rows.iloc[:, 3:] + estimator.far_ / 1e4)


@settings(max_examples=15)
@given(generators, st.integers(1, 4))
def test_a_crystal_is_endless_and_its_cell_does_not_matter(random, n_atoms):
    cell = 2 * np.eye(3) + random.uniform(-0.3, 0.3, (3, 3))
    atoms = np.column_stack([random.random((n_atoms, 3)) @ cell, np.arange(n_atoms) % 2])
    shifts = np.array(list(product(range(-4, 5), repeat=3))) @ cell
    lengths = cdist(atoms[:, :3], (shifts[:, None] + atoms[:, :3]).reshape(-1, 3))
    doubled = np.vstack([atoms, atoms + np.append(cell[0], 0)]), cell * [[2], [1], [1]]
    X = [(atoms, cell), doubled]
    pairs = as_frame(PairDistances(Rips(types=3, periodic=True, max_scale=3), n_bins=9), X)
    expected = sum(bell(x, 9, 3) for x in lengths[(lengths > 0) & (lengths < 3)]) / (2 * n_atoms)
    np.testing.assert_allclose(pairs.iloc[:, -9:], [expected] * 2, atol=1e-9)
    np.testing.assert_allclose(pairs.iloc[0], pairs.iloc[1], atol=1e-9)
    nearest = as_frame(NearestDistances(Alpha(types=3, periodic=True)), X)
    among_first = lengths[atoms[:, 3] == 0][:, np.tile(atoms[:, 3] == 0, len(shifts))]
    np.testing.assert_allclose(nearest["0_to_0_q0"], among_first[among_first > 0].min())
    np.testing.assert_allclose(nearest.iloc[0], nearest.iloc[1])


@pytest.mark.parametrize("kind", [NearestDistances, PairDistances])
def test_matrices_of_distances_and_only_some_types(kind):
    points = np.random.default_rng(0).random((12, 2))
    expected = kind(Rips(max_scale=1)).fit_transform([points])
    for matrix in (cdist(points, points), csr_array(cdist(points, points))):
        found = kind(Rips(max_scale=1, metric="precomputed")).fit_transform([matrix])
        np.testing.assert_allclose(found, expected)
    cells = pd.DataFrame(np.vstack([points, points + 0.1])).assign(kind=["T"] * 12 + ["B"] * 12)
    found = kind(Rips(max_scale=1, types="kind", only="T")).fit_transform([cells])
    np.testing.assert_allclose(found, expected)


@pytest.mark.filterwarnings("ignore:.*missing data")
def test_huge_values_of_a_column_go_to_the_outermost_histograms():
    cloud = np.array([[0, 1e308], [1, -1e308], [2, 1e308]])
    estimator = PairDistances(Rips(Column(1)), by="columns", max_distance=3)
    for training in (cloud, cloud * [1, 1e-320]):
        histograms = estimator.fit([training]).transform([cloud]).reshape(18, -1)
        assert np.flatnonzero(histograms.sum(axis=1)).tolist() == [0, 11, 12, 17]


def test_a_cloud_too_large_for_rips_has_nearest_distances():
    grid = np.indices((400, 400), float).reshape(2, -1).T
    assert NearestDistances(quantiles=[0, 1]).fit_transform([grid]).tolist() == [[160_000, 1, 1]]


def test_raw_values_are_the_channels_that_are_read():
    X = np.random.default_rng(0).random((3, 2, 5, 6))
    rows = as_frame(RawValues(Cubical(channel_axis=0)), X)
    np.testing.assert_array_equal(rows, np.moveaxis(X, 1, -1).reshape(3, -1))
    np.testing.assert_array_equal(rows["at4_2_channel1"], X[:, 1, 4, 2])
    second = Cubical([Smoothed(channel=-1, descending=True), Height([1, 0])], channel_axis=0)
    np.testing.assert_array_equal(RawValues(second).fit_transform(X), X[:, 1].reshape(3, -1))
    frame = pd.DataFrame({"note": ["a", "b"], "pulse": [60, 70]})
    assert RawValues(Cubical(Column("pulse"))).fit_transform([frame]).tolist() == [[60, 70]]


@given(generators)
def test_raw_values_shrink_by_means_and_grow_linearly(random):
    (n_rows, n_columns), (height, width) = random.integers(5, 12, (2, 2))
    image = random.random((height, width))
    expected = image
    for length in (n_rows, n_columns):
        given = len(expected)
        if length <= given:
            expected = expected.repeat(length, axis=0).reshape(length, given, -1).mean(axis=1).T
        else:
            centres = [(np.arange(n) + 0.5) / n for n in (length, given)]
            expected = np.array([np.interp(*centres, column) for column in expected.T])
    estimator = RawValues().fit([np.zeros((n_rows, n_columns))])
    np.testing.assert_allclose(estimator.transform([image])[0], expected.ravel(), atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "expected"), [((300, 300), (64, 64)), ((1, 10**4), (1, 4096)), ((32,) * 3, (16,) * 3)]
)
def test_many_pixels_become_few(shape, expected):
    assert RawValues().fit([np.zeros(shape)]).shape_ == expected


def test_pixels_that_are_left_out_get_the_mean():
    X = [[1, np.inf, 3], np.ma.masked_all(3), [], np.ma.masked_equal([4, 0, 0], 0)]
    assert RawValues().fit_transform(X).tolist() == [[1, 2, 3], [0] * 3, [0] * 3, [4] * 3]


@each_kind
def test_the_contract_of_an_estimator(kind):
    for check in ("check_no_attributes_set_in_init", "check_set_params", "check_mixin_order"):
        getattr(estimator_checks, check)(kind.__name__, kind())
    X = list(np.random.default_rng(0).random((6, 9, 5)))
    with pytest.raises(NotFittedError):
        kind().transform(X)
    estimator = kind()
    rows = estimator.fit_transform(X)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(estimator)).transform(X[2:]), rows[2:])
    np.testing.assert_array_equal(
        clone(estimator).set_params(n_jobs=2).fit_transform(iter(X)), rows
    )
    assert as_frame(kind(), dict(zip("abcdef", X, strict=True))).index.tolist() == list("abcdef")

    bad = [np.full((9, 5), np.nan), *X]
    with pytest.raises(ValueError, match=r"X\[0\] has NaN"):
        estimator.transform(bad)
    with pytest.warns(UserWarning, match="1 of 7 samples"):
        found = kind(on_error="nan").fit_transform(bad)
    assert np.isnan(found[0]).all()
    np.testing.assert_array_equal(found[1:], rows)


@each_kind
def test_a_collection_of_dask(kind):
    array = pytest.importorskip("dask.array")
    import skmorse.dask

    X = np.random.default_rng(0).random((6, 9, 5))
    lazy = array.from_array(X, chunks=(4, 9, 5))
    estimator = kind()
    np.testing.assert_array_equal(estimator.fit_transform(lazy), kind().fit_transform(X))
    np.testing.assert_array_equal(skmorse.dask.transform(estimator, lazy), estimator.transform(X))


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (RawValues(Rips()), "reads samples as Cubical"),
        (PairDistances(Graph()), "reads samples as Rips"),
        (RawValues(Cubical(Height([1, 0]))), "no function of Cubical reads a channel"),
        (RawValues(max_pixels=0), "max_pixels must"),
        (PairDistances(n_bins=0), "n_bins must"),
        (PairDistances(n_bins=10**12), "would take about"),
        (PairDistances(max_distance=-1), "max_distance must"),
        (PairDistances(max_distance=5e-324), "do not fit a float"),
        (PairDistances(by="columns"), "has a Column"),
        (PairDistances(among=["C"]), "the samples have none"),
        (NearestDistances(quantiles=[2]), "quantiles must"),
        (NearestDistances(log="yes"), "log must"),
    ],
)
def test_what_is_refused(estimator, message):
    with pytest.raises((TypeError, ValueError), match=message):
        estimator.fit([np.eye(5)])


def test_a_complex_has_no_plain_features():
    with pytest.raises(TypeError, match=r"X\[0\]: A MorseComplex has no plain features"):
        PairDistances().fit([Rips().reduce(np.eye(3))])
