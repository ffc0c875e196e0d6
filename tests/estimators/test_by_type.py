"""`ByType` against its estimator on clouds that are cut by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skmorse import BettiSurface, ByType, FiberedDistance, FiberedImage, FiberedStatistics
from skmorse._estimators.gradients import features_of
from skmorse.filtrations import Cubical, Delaunay, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import LineGrid, RandomLines, RepresentativeLines

pytestmark = pytest.mark.filterwarnings("error")

LINES = LineGrid(1, 3)


def slide(kinds, seed):
    points = np.random.default_rng(seed).random((len(kinds), 2))
    return pd.DataFrame(points, columns=["x", "y"]).assign(kind=list(kinds))


X = [slide(kinds, i) for i, kinds in enumerate(["bbbaaac" * 3, "abab" * 4, "aacbz" * 4, ""])]


def by_type(*arguments, **options):
    return ByType(FiberedStatistics(Rips(types="kind"), lines=LINES), *arguments, **options)


def points_of(sample, kinds):
    return sample.loc[sample.kind.isin(list(kinds)), ["x", "y"]].to_numpy()


@pytest.mark.parametrize(
    ("subsets", "among", "expected"),
    [
        ("singles", 8, "a b c z abcz"),
        ("pairs", 3, "a b c abcz ab ac bc"),
        ("pairs", ["z", "a"], "z a abcz za"),
        ("singles", {"A": "a", "rest": ["b", "c"]}, "a bc abcz"),
        ([["a", "c"], ["b"]], 1, "ac b"),
        ([["rest", "z"]], {"rest": ["b", "c"]}, "bcz"),
    ],
)
def test_the_rows_are_those_of_the_subsets_in_one_box(subsets, among, expected):
    features = by_type(subsets, among)
    rows = features.fit_transform(X)
    alone = FiberedStatistics(lines=LINES, box=features.box_)
    blocks = [alone.fit_transform([points_of(x, kinds) for x in X]) for kinds in expected.split()]
    np.testing.assert_array_equal(rows, np.hstack(blocks))
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(features)).transform(X), rows)
    np.testing.assert_array_equal(clone(features.estimators_[-1]).fit_transform(X), blocks[-1])
    assert len(set(features.get_feature_names_out())) == rows.shape[1]
    assert len(features.subsets_) == len(blocks)


def test_neighbours_enter_by_their_distance_to_the_other_type():
    features = ByType(FiberedImage(3, filtration=Delaunay(types="kind"), lines=LINES), "neighbours")
    rows = features.set_params(among=2).fit_transform(X[:3])
    assert features.subsets_ == [("a", "b"), ("b", "a")]
    assert features.get_feature_names_out()[-1].startswith("b_near_a__h1_line2")
    alone = FiberedImage(3, filtration=Delaunay(Column(2)), lines=LINES, box=features.box_)
    clouds = [(points_of(x, "b"), points_of(x, "a")) for x in X[:3]]
    clouds = [np.column_stack([b, cdist(b, a).min(axis=1)]) for b, a in clouds]
    np.testing.assert_allclose(np.hsplit(rows, 2)[1], alone.fit_transform(clouds), atol=1e-12)


def test_the_box_covers_every_subset_unless_one_is_given():
    features = by_type("singles", 2).set_params(estimator__filtration__functions__mass=0.5)
    features.fit(X[:2])
    for kinds in "a", "b", "abc":
        own = FiberedStatistics(Rips(DTM(0.5))).fit([points_of(x, kinds) for x in X[:2]]).box_
        assert (features.box_[0] <= own[0]).all()
        assert (features.box_[1] >= own[1]).all()
    features.set_params(estimator__box=[[0, 0], [1, 2]], estimator__keep_complexes=False).fit(X)
    assert {str(own.box_.tolist()) for own in features.estimators_} == {"[[0.0, 0.0], [1.0, 2.0]]"}


@pytest.mark.parametrize("lines", [RandomLines(3), RepresentativeLines(3)])
def test_all_clones_have_the_same_lines(lines):
    features = by_type().set_params(estimator__lines=lines).fit(X)
    assert all(own.lines_ is features.lines_ for own in features.estimators_)


def test_each_sample_is_fetched_once_and_new_types_count_among_all():
    fetched = []

    class Slides:
        def __len__(self):
            return 2

        def __getitem__(self, index):
            fetched.append(index)
            return X[index]

    features = by_type("singles").set_params(estimator__keep_complexes=False).fit(Slides())
    assert fetched == [0, 1]
    blocks = np.hsplit(features.transform([slide("zzzzzz", 0)]), 4)
    assert [block.any() for block in blocks] == [False, False, False, True]


def test_the_filtrations_only_limits_the_types():
    features = ByType(BettiSurface(2, filtration=Rips(types="kind", only=["a", "c"])), "singles")
    assert features.fit(X).subsets_ == [("a",), ("c",), ("a", "c")]


def test_a_search_and_pandas_output():
    grid = {"bytype__subsets": ["singles", "pairs"], "bytype__estimator__lines__n_offsets": [1, 2]}
    search = GridSearchCV(make_pipeline(by_type(), SVC()), grid, cv=2, error_score="raise")
    assert search.fit(X[:2] * 4, [0, 1] * 4).best_score_ == 1
    table = by_type().set_output(transform="pandas").fit_transform({"p": X[0], "q": X[1]})
    assert (list(table.index), table.columns[0]) == (["p", "q"], "a__h0_line0_count")


def test_a_bad_sample_is_named_or_is_nan_for_all_subsets():
    spoilt = [X[0], X[1].assign(x=np.nan), X[2]]
    with pytest.raises(ValueError, match=r"^X\[1\] has NaN"):
        by_type().fit(spoilt)
    features = by_type().set_params(estimator__on_error="nan")
    with pytest.warns(UserWarning, match=r"1 of 3 samples.*X\[1\]") as caught:
        rows = features.fit_transform(spoilt)
    assert len(caught) == 1
    assert np.isnan(rows[1]).all()
    np.testing.assert_array_equal(rows[::2], by_type().fit_transform(spoilt[::2]))


def test_a_misspelt_type_is_doubted():
    with pytest.warns(UserWarning, match="type 'B'.*'a', 'b', 'c', 'z'"):
        by_type(among=["a", "B"]).fit(X)


@pytest.mark.parametrize(
    ("features", "samples", "message"),
    [
        (by_type("triples"), X, "subsets must be one of"),
        (by_type([]), X, "subsets must be one of"),
        (by_type(among=0), X, "among must be"),
        (by_type(among=2.5), X, "among must be"),
        (by_type("neighbours", 1), X, "at least two types"),
        (by_type(), [Rips().reduce(np.eye(3))], "has no types"),
        (ByType(FiberedStatistics()), [np.eye(3)], r"X\[0\] has no types.*types="),
        (ByType(FiberedStatistics(Cubical())), X, "filtration that has types"),
        (ByType(FiberedDistance()), X, "rows are features"),
    ],
)
def test_bad_arguments(features, samples, message):
    with pytest.raises((TypeError, ValueError), match=message):
        features.fit(samples)
    with pytest.raises(NotFittedError):
        features.transform(samples)


def test_the_gradient_gives_the_slope():
    random = np.random.default_rng(0)
    clouds = np.dstack([random.random((4, 15, 2)), np.tile(np.arange(15) % 3, (4, 1))])
    features = ByType(FiberedImage(2, filtration=Rips(types=2), lines=LINES), "neighbours")
    features.fit(clouds[:2])
    rows, backward = features_of(features, clouds[2:])
    np.testing.assert_array_equal(rows, features.transform(clouds[2:]))
    of_rows = random.normal(size=rows.shape)
    step = 1e-7 * random.normal(size=clouds[2:].shape) * [1, 1, 0]
    change = features.transform(clouds[2:] + step) - features.transform(clouds[2:] - step)
    of_clouds, _ = backward(clouds[2:], of_rows)
    assert 2 * np.vdot(of_clouds, step) == pytest.approx(np.vdot(change, of_rows), rel=1e-4)
