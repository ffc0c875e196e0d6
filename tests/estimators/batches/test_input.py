"""What X may be, and what is said when it is not."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from oracles import distance_matrix

from skmorse import (
    FiberedDistance,
    FiberedImage,
    FiberedLandscape,
    FiberedVectorizer,
    MorseReduction,
    MultiFiltration,
    MultiparameterLandscape,
)
from skmorse.filtrations import Alpha, Delaunay, Rips
from skmorse.functions import DTM, Codensity, Column, Height
from skmorse.lines import LineGrid, Lines, ParallelLines


def frame(cloud):
    return pd.DataFrame(cloud, columns=["x", "y", "charge"])


def read_only(cloud):
    cloud = cloud.copy()
    cloud.flags.writeable = False
    return cloud


def object_array(members):
    array = np.empty(len(members), object)
    array[:] = members
    return array


FORMS = {
    "nested lists": lambda X: [cloud.tolist() for cloud in X],
    "integers": lambda X: tuple(cloud.astype(np.int16) for cloud in X),
    "float32": lambda X: [cloud.astype(np.float32) for cloud in X],
    "big-endian": lambda X: [cloud.astype(">f8") for cloud in X],
    "read-only": lambda X: [read_only(cloud) for cloud in X],
    "Fortran": lambda X: [np.asfortranarray(cloud) for cloud in X],
    "strided": lambda X: [np.repeat(cloud, 2, axis=1)[:, ::2] for cloud in X],
    "objects": lambda X: object_array([cloud.astype(object) for cloud in X]),
    "DataFrames": lambda X: [frame(cloud).set_axis(range(len(cloud), 0, -1)) for cloud in X],
    "nullable": lambda X: [frame(cloud).convert_dtypes() for cloud in X],
    "Series": lambda X: pd.Series(X, index=[5, 5, "a", 0, -1, 2]),
    "polars Series": lambda X: pl.Series([cloud.tolist() for cloud in X]),
    "polars objects": lambda X: pl.Series(X, dtype=pl.Object),
    "polars column": lambda X: pl.DataFrame({"cloud": [cloud.tolist() for cloud in X]}),
    "polars members": lambda X: [pl.Series(cloud.tolist()) for cloud in X],
    "polars frames": lambda X: [pl.DataFrame(cloud) for cloud in X],
    "generator": lambda X: (cloud for cloud in X),
    "shuffled": lambda X: [np.random.default_rng(0).permutation(cloud) for cloud in X],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "filtration",
    [
        Rips([DTM(0.2), Column(2, descending=True)]),
        Alpha([Column(2), Codensity()]),
        Delaunay(Column(2)),
    ],
    ids=["Rips", "Alpha", "Delaunay"],
)
def test_every_form_of_input_gives_the_same_features(clouds, filtration, form):
    estimator, copies = FiberedLandscape(filtration=filtration), [cloud.copy() for cloud in clouds]
    expected = estimator.fit_transform(clouds)
    np.testing.assert_allclose(estimator.fit_transform(FORMS[form](clouds)), expected, atol=1e-13)
    np.testing.assert_array_equal(np.concatenate(clouds), np.concatenate(copies))


def test_a_three_dimensional_array_and_text_that_coordinates_leaves_out(clouds):
    X = np.array([cloud[:20] for cloud in clouds])
    expected = FiberedImage(filtration=Rips(Column(2))).fit_transform(X)
    frames = [frame(cloud).assign(kind="T cell", gap=np.nan) for cloud in X]
    frames[1] = frames[1].iloc[:, ::-1]
    by_name = Rips(Column("charge"), coordinates=["x", "y"])
    np.testing.assert_array_equal(FiberedImage(filtration=by_name).fit_transform(frames), expected)
    lists = [[[*point, "T cell"] for point in cloud.tolist()] for cloud in X]
    by_position = Rips(Column(2), coordinates=[0, 1])
    np.testing.assert_array_equal(
        FiberedImage(filtration=by_position).fit_transform(lists), expected
    )


def test_column_names_may_be_tuples(clouds):
    names = pd.MultiIndex.from_tuples([("place", "x"), ("place", "y"), ("value", "charge")])
    frames = [pd.DataFrame(cloud, columns=names) for cloud in clouds]
    for keys, positions in ((list(names[:2]), (0, 1)), (names[:2], [0, 1]), (names[1], 1)):
        by_name, by_position = (
            Rips(Column(names[2]), coordinates=keys),
            Rips(Column(2), coordinates=positions),
        )
        np.testing.assert_array_equal(
            FiberedImage(filtration=by_name).fit_transform(frames),
            FiberedImage(filtration=by_position).fit_transform(clouds),
        )
    with pytest.raises(ValueError, match=r"no column \('place', 'z'\)"):
        Rips(coordinates=[("place", "z")]).reduce(frames[0])


DEGENERATE = {
    "empty list": [],
    "empty": np.empty((0, 3)),
    "one point": [[1, 2, 3]],
    "all equal": np.ones((9, 3)),
    "duplicates": np.tile(np.eye(3), (3, 1)),
    "collinear": np.outer(np.arange(9), [0.1, 0.3, 0.7]),
    "constant function": np.column_stack([np.indices((3, 3)).reshape(2, -1).T, np.full(9, 1e15)]),
    "far away": np.random.default_rng(0).random((20, 3)) + 1e12,
    "huge": np.random.default_rng(0).random((20, 3)) * 1e12,
}


@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.parametrize(
    "filtration",
    [
        Rips(),
        Rips(Column(2), max_scale=1),
        Rips([Codensity(), Column(2)]),
        Rips([]),
        Alpha(),
        Delaunay(Column(2)),
    ],
    ids=range(6),
)
def test_degenerate_clouds_are_ordinary(clouds, filtration, name):
    estimators = [FiberedLandscape(infinite_bars=policy) for policy in ("keep", "clip", "drop")]
    estimators += [FiberedImage(infinite_bars=policy) for policy in ("clip", "drop")]
    X = [DEGENERATE[name], clouds[0]]
    for estimator in estimators:
        for training in (X[:1], X[1:], X):
            rows = estimator.set_params(filtration=filtration).fit(training).transform(X)
            assert rows.shape == (2, 7200)
            assert np.isfinite(rows).all()
            assert (estimator.box_[0] < estimator.box_[1]).all()


def test_distances_far_from_the_origin_are_exact(clouds):
    estimator = FiberedLandscape()
    expected = estimator.fit_transform(clouds)
    np.testing.assert_array_equal(estimator.fit_transform([x + 1e12 for x in clouds]), expected)


def spoiled(cloud, value, dtype=float):
    cloud = cloud.astype(dtype)
    cloud[4, 2] = value
    return cloud


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: spoiled(x, np.nan), r"has NaN in column 2 \(row 4\)"),
        (lambda x: frame(spoiled(x, -np.inf)), r"has infinity in column 'charge' \(row 4\)"),
        (lambda x: frame(spoiled(x, np.nan)).convert_dtypes(), "has NaN in column 'charge'"),
        (lambda x: spoiled(x, None, object).tolist(), "has NaN"),
        (lambda x: np.ma.masked_invalid(spoiled(x, np.inf)), "has NaN"),
        (lambda x: spoiled(x, "7", object).tolist(), r"has text in column 2 \(row 4: '7'\)"),
        (lambda x: frame(x).assign(y="left"), "has text in column 'y'"),
        (lambda x: x.astype(str), "has text"),
        (lambda x: x * 1j, "no real number"),
        (lambda x: frame(x).assign(y=pd.Timestamp(2020, 1, 1)), "no real number"),
        (lambda x: [[1, 2, 3], [1, 2]], "rows of different lengths"),
        (lambda x: x[:, 0], r"has shape \(26,\)"),
        (lambda x: x[None], r"has shape \(1, 26, 3\)"),
        (lambda x: np.hstack([x, x]), r"has 6 columns, but (X\[0\]|the training set) has 3"),
        (lambda x: x[:, :2], "has no column 2"),
        (
            lambda x: frame(x)[["y", "x", "charge"]],
            r"has \['y', 'x', 'charge'\] as its coordinates",
        ),
        (lambda x: None, "is no point cloud"),
        (lambda x: "cells.csv", "is no point cloud"),
        (lambda x: scipy.sparse.csr_array(x), "is a sparse matrix"),
        (lambda x: x * 1e200, "distances overflow"),
        (lambda x: Rips([]).reduce(x), "has 1 parameters"),
        (lambda x: Rips().reduce(x, 0), "max_degree=0"),
        (lambda x: Rips().reduce(x, 1, 3), "over Z/3"),
        (lambda x: MultiFiltration([[0]], [0]).to_simplex_tree([0], [1]), "from_simplex_tree"),
    ],
)
def test_a_bad_sample_is_named_with_its_cause(clouds, spoil, message):
    good = [frame(cloud) for cloud in clouds]
    X, estimator = (
        [*good[:2], spoil(clouds[2]), good[3]],
        FiberedLandscape(filtration=Rips(Column(2))),
    )
    for attempt in (
        estimator.fit(good).transform,
        estimator.fit,
        MorseReduction(Rips(Column(2))).transform,
    ):
        with pytest.raises((ValueError, TypeError), match=rf"^X\[2\].*{message}"):
            attempt(X)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda x: x, r"one cloud of shape \(20, 3\).*\[X\]"),
        (lambda x: x.tolist(), r"one cloud of shape \(20, 3\)"),
        (frame, r"one cloud of shape \(20, 3\)"),
        (lambda x: x[:, :1], r"one cloud of shape \(20, 1\)"),
        (lambda x: Rips().reduce(x), r"one MorseComplex.*\[X\]"),
        (lambda x: [], "no clouds"),
        (lambda x: np.empty((0, 5, 2)), "no clouds"),
        (lambda x: None, "sequence of point clouds"),
        (lambda x: {1, 2}, "sequence of point clouds"),
    ],
)
def test_what_is_no_sequence_of_clouds(clouds, make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        FiberedLandscape().fit(make(clouds[0]))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: -d, "has a negative distance"),
        (lambda d: d[:, 1:], "is not square"),
        (np.triu, r"is not symmetric \(row 0, column 1"),
        (lambda d: d + 1, "has a diagonal that is not zero"),
    ],
)
def test_what_is_no_distance_matrix(clouds, spoil, message):
    X, estimator = (
        [distance_matrix(x) for x in clouds],
        FiberedLandscape(filtration=Rips(metric="precomputed")),
    )
    np.testing.assert_array_equal(
        estimator.fit_transform(X), FiberedLandscape().fit_transform(clouds)
    )
    with pytest.raises(ValueError, match=rf"X\[1\] {message}"):
        estimator.fit([X[0], spoil(X[1])])


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            lambda x: np.ones(20),
            r"X\[1\]: The function <lambda> returned shape \(20,\) for 23 points",
        ),
        (lambda x: np.full(len(x), np.nan if len(x) == 26 else 0), r"X\[2\]: .*NaN"),
    ],
)
def test_a_bad_function_is_named_with_its_sample(clouds, function, message, n_jobs):
    with pytest.raises(ValueError, match=message):
        FiberedLandscape(filtration=Rips(function), n_jobs=n_jobs).fit(
            clouds[:3] if "NaN" in message else clouds[:2]
        )


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (FiberedLandscape(lines=Lines([0, 0, 0], [1, 1, 1])), "lines have 3 parameters.*has 2"),
        (FiberedLandscape(lines=ParallelLines(3, [1, -1])), "negative"),
        (FiberedLandscape(lines=ParallelLines(3, [1])), "direction has shape"),
        (FiberedImage(lines=Lines([0, 0], [1, 1e-320])), "Line 0 is so slow"),
        (FiberedLandscape(lines=LineGrid(0)), "n_directions must be"),
        (FiberedLandscape(lines=[]), "lines must be"),
        (FiberedLandscape(lines=LineGrid), "lines must be"),
        (FiberedLandscape(box=[0, 1]), "box must be"),
        (FiberedLandscape(box=[[0, 1], [1, 1]]), "lower below upper"),
        (FiberedLandscape(filtration="rips"), "filtration must be"),
        (FiberedLandscape(filtration=Rips(DTM)), "functions must be"),
        (FiberedLandscape(filtration=Rips(max_scale=np.nan)), "max_scale must be"),
        (FiberedLandscape(filtration=Rips(metric="nearness")), "nearness"),
        (FiberedLandscape(filtration=Rips(Column("mass"))), r"X\[0\] has no column 'mass'"),
        (FiberedLandscape(filtration=Rips(coordinates=[])), "no coordinates"),
        (FiberedLandscape(filtration=Rips(Height([1]))), r"X\[0\]: The direction of Height"),
        (FiberedLandscape(homology_dimensions=()), "homology_dimensions must be"),
        (FiberedLandscape(homology_dimensions=(0, 0.5)), "homology_dimensions must be"),
        (FiberedLandscape(field=6), "field must be a prime"),
        (FiberedLandscape(n_jobs=0), "n_jobs must be"),
        (FiberedLandscape(memory=3), "memory must be"),
        (FiberedLandscape(resolution=2.5), "resolution must be"),
        (FiberedLandscape(infinite_bars="ignore"), "infinite_bars must be"),
        (FiberedImage(infinite_bars="keep"), "infinite_bars must be one of 'clip', 'drop'"),
        (FiberedImage(resolution=(1, 2, 3)), "resolution must be"),
        (FiberedImage(bandwidth=0), "bandwidth must be"),
        (FiberedImage(weight="linear"), "weight must be"),
        (FiberedVectorizer(None), "vectorizer must be"),
        (FiberedDistance("euclidean"), "metric must be"),
        (FiberedDistance(aggregate="sum"), "aggregate must be"),
        (FiberedLandscape(resolution=3_000_000), "1,080,000,000 features.*GiB.*fewer lines"),
        (FiberedImage(lines=LineGrid(10**5, 10**5)), "10,000,000,000 lines.*GiB"),
        (MultiparameterLandscape(filtration=Rips([DTM()] * 5)), "features.*GiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:A grid of resolution")
def test_bad_options(clouds, estimator, message):
    with pytest.raises((ValueError, TypeError), match=message):
        estimator.fit(clouds)
