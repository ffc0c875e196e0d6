"""The classifier and the regressor as estimators of scikit-learn."""

import gc
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.datasets import make_classification, make_friedman1
from sklearn.exceptions import DataConversionWarning, NotFittedError
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils import estimator_checks
from strategies import noisy_circle

from skmorse import (
    ByType,
    FiberedClassifier,
    FiberedDistance,
    FiberedImage,
    FiberedRegressor,
    FiberedStatistics,
    MorseReduction,
    recipes,
)
from skmorse._estimators.batches import parallel
from skmorse._estimators.cache import store
from skmorse._model import base
from skmorse._model.views import is_of_one_kind
from skmorse.filtrations import Rips
from skmorse.lines import LineGrid
from skmorse.plain import NearestDistances, PairDistances, RawValues

pytestmark = pytest.mark.filterwarnings("error")
each_model = pytest.mark.parametrize("kind", [FiberedClassifier, FiberedRegressor])

RADII = np.tile([1.0, 2.0], 10)
RINGS = [radius * noisy_circle(15 + i, i) for i, radius in enumerate(RADII)]
TABLE = [("table", "passthrough")]


def views():
    return [("bars", FiberedStatistics(lines=LineGrid(1, 3))), ("nearest", NearestDistances())]


@pytest.fixture
def reductions(monkeypatch):
    """The number of clouds in each batch that Rips has reduced."""
    sizes = []
    reduce_clouds = Rips._reduce_clouds

    def counted(self, clouds, *options):
        sizes.append(len(clouds))
        return reduce_clouds(self, clouds, *options)

    monkeypatch.setattr(Rips, "_reduce_clouds", counted)
    return sizes


@each_model
@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_no_attributes_set_in_init",
        "check_get_params_invariance",
        "check_set_params",
        "check_parameters_default_constructible",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_mixin_order",
        "check_valid_tag_types",
        "check_estimators_overwrite_params",
        "check_estimators_unfitted",
        "check_estimators_pickle",
        "check_dict_unchanged",
        "check_methods_subset_invariance",
        "check_methods_sample_order_invariance",
        "check_requires_y_none",
        "check_fit_idempotent",
    ],
)
def test_scikit_learns_checks(kind, check):
    getattr(estimator_checks, check)(kind.__name__, kind([("table", StandardScaler())]))


@each_model
def test_it_learns_and_reports_each_view(kind):
    model = kind(views()).fit(RINGS[:14], RADII[:14])
    assert model.score(RINGS[14:], RADII[14:]) > 0.8
    assert list(model.scores_) == list(model.weights_) == ["bars", "nearest", "all"]
    assert sum(model.weights_.values()) == pytest.approx(1)
    assert min(model.weights_.values()) >= 0
    again = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(again.predict(RINGS), model.predict(RINGS))
    alone = [model.predict([ring])[0] for ring in RINGS]
    np.testing.assert_allclose(alone, model.predict(RINGS), atol=1e-7)


def test_the_scores_tell_a_useful_view_from_noise_and_foresee_the_test():
    X, y = make_friedman1(900, 15, noise=0.5, random_state=0)
    parts = {"useful": slice(5), "noise": slice(5, 15)}
    features = [(name, ColumnTransformer([("x", "passthrough", x)])) for name, x in parts.items()]
    model = FiberedRegressor(features).fit(X[:300], y[:300])
    assert model.scores_["noise"] < 0.05
    assert model.weights_["useful"] > 0.9
    assert model.scores_["useful"] == pytest.approx(model.score(X[300:], y[300:]), abs=0.02)


@pytest.mark.parametrize("sizes", [(15, 15), (10, 10, 10), (24, 6)])
def test_a_view_that_knows_nothing_scores_as_chance_does(sizes):
    y = np.repeat(range(len(sizes)), sizes)
    chance = max(sizes) / len(y)
    assert FiberedClassifier("passthrough").fit(np.ones((30, 2)), y).scores_["all"] == chance
    noise = np.random.default_rng(0).normal(size=(40, 30, 5))
    scores = [FiberedClassifier("passthrough").fit(X, y).scores_["all"] for X in noise]
    assert np.mean(scores) == pytest.approx(chance, abs=0.08)


def test_probabilities_are_calibrated():
    X, y = make_classification(3400, 6, n_informative=4, n_classes=3, flip_y=0.2, random_state=0)
    model = FiberedClassifier(TABLE).fit(X[:400], y[:400])
    probabilities = model.predict_proba(X[400:])
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    np.testing.assert_array_equal(probabilities.argmax(axis=1), model.predict(X[400:]))
    assert probabilities.max(axis=1).mean() == pytest.approx(
        model.score(X[400:], y[400:]), abs=0.04
    )
    assert log_loss(y[400:], probabilities) < 0.85


def test_landmarks_lose_little_and_are_seeded(monkeypatch):
    X, y = make_friedman1(1500, 5, noise=0.5, random_state=0)
    exact = FiberedRegressor(TABLE).fit(X[:150], y[:150]).score(X[1000:], y[1000:])
    monkeypatch.setattr(base, "MOST_EXACT", 300)
    monkeypatch.setattr(base, "N_LANDMARKS", 150)
    models = [
        FiberedRegressor(TABLE, random_state=seed).fit(X[:1000], y[:1000]) for seed in (0, 0, 1)
    ]
    first, same, other = (model.predict(X[1000:]) for model in models)
    assert models[0].score(X[1000:], y[1000:]) > exact > 0.9
    assert len(pickle.dumps(models[0])) < 15_000
    np.testing.assert_array_equal(first, same)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    "labels",
    [
        ["b", "a"] * 10,
        np.array([True, False] * 10),
        np.array([7, -1] * 10, object),
        pd.Series(["b", "a"] * 10, dtype="category"),
        pd.Series([3, 4] * 10, dtype="Int64"),
        RADII,
    ],
)
def test_labels_of_any_type(labels):
    model = FiberedClassifier(TABLE).fit(RADII[:, None], labels)
    assert model.classes_.tolist() == sorted(set(labels))
    assert model.predict(RADII[:, None]).tolist() == list(labels)
    assert model.score(RADII[:, None], labels) == 1


def test_several_targets():
    X = np.random.default_rng(0).normal(size=(150, 2))
    values = np.column_stack([1e12 + 1e3 * X[:, 0], 1e-9 * X[:, 1] ** 2, np.full(150, 0.1)])
    predicted = FiberedRegressor(TABLE).fit(X[:100], values[:100]).predict(X[100:])
    assert (np.abs(predicted - values[100:]).mean(axis=0) <= [10, 1e-11, 0]).all()
    assert FiberedRegressor(TABLE).fit(X, values[:, :1]).predict(X).shape == (150, 1)

    labels = pd.DataFrame(
        {"side": np.where(X[:, 0] > 0, "r", "l"), "band": np.digitize(X[:, 1], [-1, 1])}
    )
    model = FiberedClassifier(TABLE).fit(X[:100], labels[:100])
    assert [classes.tolist() for classes in model.classes_] == [["l", "r"], [0, 1, 2]]
    assert [table.shape for table in model.predict_proba(X)] == [(150, 2), (150, 3)]
    is_right = (model.predict(X[100:]) == labels[100:]).all(axis=1)
    assert model.score(X[100:], labels[100:]) == is_right.mean() > 0.75
    with pytest.warns(DataConversionWarning):
        assert FiberedClassifier(TABLE).fit(X, labels[["side"]]).predict(X).shape == (150,)


def test_degenerate_training_sets_give_sound_models():
    constant = np.ones((10, 3))
    regressor = FiberedRegressor(TABLE).fit(constant, np.arange(10))
    assert regressor.predict([[1, 1, 1], [5, 0, 9]]) == pytest.approx(4.5)
    classifier = FiberedClassifier(TABLE).fit(constant, list("aaaaaaabbc"))
    assert classifier.predict(constant[:1]).tolist() == ["a"]
    assert 0.5 < classifier.predict_proba(constant[:1])[0, 0] < 0.8

    lone = FiberedClassifier(TABLE).fit(
        [[0], [0.1], [0.2], [1], [1.1], [1.2], [3]], list("aaabbbc")
    )
    assert lone.predict([[0.15], [1.15]]).tolist() == ["a", "b"]
    assert FiberedClassifier(TABLE).fit([[0], [1]], [5, 5]).predict_proba([[9]]).tolist() == [[1]]
    assert np.isfinite(FiberedRegressor(TABLE).fit([[0], [1]], [0, 1]).predict([[1e308]])).all()


@each_model
def test_a_constant_view_changes_little(kind):
    nothing = FunctionTransformer(lambda X: np.zeros((len(X), 2)))
    model = kind([*views(), ("nothing", nothing)]).fit(RINGS, RADII)
    assert model.weights_["nothing"] < 0.1
    assert model.scores_["all"] == pytest.approx(kind(views()).fit(RINGS, RADII).scores_["all"])


@each_model
@pytest.mark.parametrize(
    ("y", "message"),
    [
        (None, "y is None"),
        (RADII[:-1], "X has 20 and y has 19"),
        ([*RADII[:-1], np.nan], r"NaN.* for X\[19\]"),
        (["a", np.nan] * 10, r"missing value for X\[1\]"),
        (pd.Series([1, None] * 10, dtype="Int64"), r"missing value for X\[1\]"),
        (np.ma.masked_equal(RADII, 2), r"missing value for X\[1\]"),
        (np.ones((20, 2, 2)), r"y has shape \(20, 2, 2\)"),
        ([[1], [1, 2]] * 10, "as many targets"),
        ([1], "at least 2"),
    ],
)
def test_bad_targets_are_refused_before_any_work(kind, y, message, reductions):
    with pytest.raises(ValueError, match=message):
        kind().fit(RINGS, y)
    assert not reductions


def test_the_other_model_is_named():
    with pytest.raises(ValueError, match="take FiberedRegressor"):
        FiberedClassifier().fit(RINGS, RADII / 3)
    with pytest.raises(ValueError, match="take FiberedClassifier"):
        FiberedRegressor().fit(RINGS, ["a", "b"] * 10)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([], "no view"),
        ([FiberedStatistics()], r"list of \(name, transformer\)"),
        (recipes.clouds, r"Call it"),
        (Rips(), "must be a transformer"),
        ([("all", FiberedStatistics())], "named 'all'"),
        ([("a", FiberedStatistics())] * 2, "must be distinct"),
        (MorseReduction(), "output of the view 'features'"),
        (FunctionTransformer(lambda X: np.ones((3, 2))), "X has 3 and y has 20"),
    ],
)
def test_what_are_no_views(features, message):
    model = FiberedRegressor(features)
    with pytest.raises((TypeError, ValueError), match=message):
        model.fit(RINGS, RADII)
    with pytest.raises(NotFittedError):
        model.predict(RINGS)


def test_a_bad_sample_is_named_with_its_view():
    X = [*RINGS[:-1], np.full((3, 2), np.nan)]
    with pytest.raises(ValueError, match=r"(?s)X\[19\] has NaN.*In the view 'bars'"):
        FiberedRegressor(views()).fit(X, RADII)
    lenient = FiberedRegressor(FiberedStatistics(on_error="nan"))
    with pytest.warns(UserWarning), pytest.raises(ValueError, match=r"NaN.* for X\[19\]"):
        lenient.fit(X, RADII)


def test_every_form_of_x_gives_the_same_model(tmp_path):
    rings = np.array([ring[:15] for ring in RINGS])
    np.save(tmp_path / "rings.npy", rings)
    long = pd.DataFrame(np.vstack(rings), columns=["x", "y"]).assign(ring=np.arange(300) // 15)
    forms = [
        lambda: dict(enumerate(rings)),
        lambda: long.groupby("ring"),
        lambda: (ring for ring in rings),
        lambda: np.load(tmp_path / "rings.npy", mmap_mode="r"),
    ]
    expected = FiberedRegressor().fit(rings, RADII).predict(rings)
    for form in forms:
        np.testing.assert_array_equal(
            FiberedRegressor().fit(form(), RADII).predict(form()), expected
        )
    with pytest.raises(ValueError, match="X has 20 and y has 5"):
        FiberedRegressor().fit(long.groupby("ring"), RADII[:5])
    with pytest.warns(UserWarning, match="keys of X in another order"):
        FiberedRegressor().fit(long.groupby("ring"), pd.Series(RADII)[::-1])


def test_a_view_of_another_library_gets_x_as_it_is_and_may_be_sparse():
    texts = ["a ring", "one ring", "a blob", "one blob"] * 3
    model = FiberedClassifier(CountVectorizer()).fit(texts, [1, 1, 0, 0] * 3)
    assert model.predict(["the ring", "the blob"]).tolist() == [1, 0]


def test_only_columns_of_different_kinds_are_standardized():
    image, root = FiberedImage(), FunctionTransformer(np.sqrt)
    alike = [image, ByType(image), RawValues(), PairDistances(), make_union(image, image)]
    alike.append(make_pipeline(MorseReduction(), image, root))
    mixed = [FiberedStatistics(), ByType(FiberedStatistics()), NearestDistances(), root]
    mixed += [make_union(image, root), make_pipeline(FiberedStatistics(), root)]
    assert all(map(is_of_one_kind, alike))
    assert not any(map(is_of_one_kind, mixed))


def test_views_are_searched_by_their_names():
    grid = {"features__bars__lines__n_offsets": [2, 4], "features__nearest": ["drop"]}
    search = GridSearchCV(FiberedClassifier(views()), grid, cv=2).fit(RINGS, RADII)
    ((name, view),) = search.best_estimator_.features_
    assert (name, len(view.lines_)) == ("bars", search.best_params_[min(grid)])
    assert search.estimator.get_params()["features__bars__lines__n_offsets"] == 3

    default = FiberedClassifier().set_params(features__density__lines__n_offsets=2)
    assert default.get_params()["features__density__lines__n_offsets"] == 2
    lone = FiberedClassifier(FiberedStatistics()).set_params(features__lines__n_offsets=2)
    assert lone.features.lines.n_offsets == 2
    with pytest.raises(ValueError, match=r"names in features are \['bars', 'nearest'\]"):
        FiberedClassifier(views()).set_params(features__bar__lines=None)


def test_a_fitted_model_holds_no_complexes_at_any_depth():
    few = FiberedStatistics(lines=LineGrid(1, 2))
    features = [
        ("pipeline", make_pipeline(MorseReduction(), clone(few), StandardScaler())),
        ("union", make_union(clone(few), FiberedDistance(lines=LineGrid(1, 1)))),
    ]
    model = FiberedClassifier(features).fit(RINGS, RADII)
    assert b"MorseComplex" not in pickle.dumps(model)
    assert model.score(RINGS, RADII) == 1
    assert not hasattr(features[0][1][1], "box_")

    frozen = few.fit(RINGS)
    FiberedClassifier(FrozenEstimator(frozen)).fit(RINGS, RADII)
    assert len(frozen.morse_complexes_) == 20


@pytest.mark.parametrize("make", [lambda: None, recipes.clouds])
def test_a_sample_is_reduced_once_for_each_view_in_a_fit_and_in_all_folds(make, reductions):
    gc.collect()
    n_stores = len(store._registry.stores)
    model = FiberedClassifier(make())
    for _ in range(2):
        model.fit(RINGS, RADII)
        assert sum(reductions) == 2 * 20
        assert len(store._registry.stores) <= n_stores
        reductions.clear()
    cross_val_score(model, RINGS, RADII, cv=4)
    assert sum(reductions) == 2 * 20


def test_threads_change_nothing_and_a_bar_shows_only_when_verbose(capsys, monkeypatch):
    expected = FiberedRegressor().fit(RINGS, RADII).predict(RINGS)
    assert capsys.readouterr() == ("", "")
    n_workers = set()
    run_jobs = parallel.run_jobs
    monkeypatch.setattr(parallel, "run_jobs", lambda jobs, n: n_workers.add(n) or run_jobs(jobs, n))
    model = FiberedRegressor(n_jobs=2, verbose=True).fit(RINGS, RADII)
    np.testing.assert_array_equal(model.predict(RINGS), expected)
    assert n_workers == {2}
    assert "Fitting" in capsys.readouterr().err


def test_series_without_their_recipe_are_told_of_it():
    with pytest.raises(ValueError, match=r"recipes\.series\(\)"):
        FiberedClassifier().fit(np.zeros((4, 30)), [0, 1] * 2)
