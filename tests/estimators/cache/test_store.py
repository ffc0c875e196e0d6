"""The complexes that clones share."""

import gc
import os
import pickle
from copy import deepcopy

import joblib
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skmorse import ByType, FiberedStatistics, MorseReduction
from skmorse._estimators.cache import store
from skmorse.filtrations import DegreeRips, Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import LineGrid, ParallelLines

X = np.random.default_rng(0).random((12, 15, 3))
Y = [0, 1] * 6
GRID = {"fiberedstatistics__lines": [LineGrid(1, 2), ParallelLines(3)], "svc__C": [1, 10]}


@pytest.fixture
def reduced(monkeypatch):
    """The clouds that `Rips` has reduced."""
    clouds = []
    reduce = Rips._reduce_clouds

    def counted(self, batch, *options):
        clouds.extend(batch)
        return reduce(self, batch, *options)

    monkeypatch.setattr(Rips, "_reduce_clouds", counted)
    return clouds


def scores(*steps, samples=X, n_jobs=None):
    search = GridSearchCV(make_pipeline(*steps, SVC()), GRID, cv=3, n_jobs=n_jobs)
    return search.fit(samples, Y).decision_function(samples).tolist()


def test_a_search_reduces_each_sample_once_and_gives_the_same(reduced):
    found = scores(FiberedStatistics())
    assert len(reduced) == len(X)
    assert scores(MorseReduction(), FiberedStatistics()) == found
    assert len(reduced) == 2 * len(X)
    assert scores(FiberedStatistics(keep_complexes=False)) == found
    assert len(reduced) > 20 * len(X)


class Mine(Rips):
    pass


@pytest.mark.parametrize("filtration", [Rips(lambda points: points[:, 0]), Mine()])
def test_the_users_code_is_never_stored(reduced, filtration):
    cross_val_score(make_pipeline(FiberedStatistics(filtration), SVC()), X, Y, cv=3)
    assert len(reduced) == 3 * len(X)


def test_without_a_clone_there_is_no_store(reduced):
    estimator = FiberedStatistics()
    for same in estimator, estimator, deepcopy(estimator), pickle.loads(pickle.dumps(estimator)):
        same.fit(X)
    assert len(reduced) == 4 * len(X)


def test_by_type_shares_only_when_it_is_cloned(reduced):
    typed = np.dstack([X, np.tile([0, 1, 1], (12, 5))])
    features = ByType(FiberedStatistics(Rips(types=3)), "singles")
    features.fit(typed).fit(typed)
    assert len(reduced) == 2 * 3 * len(X)
    cross_val_score(make_pipeline(features, SVC()), typed, Y, cv=3)
    assert len(reduced) == 3 * 3 * len(X)


def test_every_option_and_every_change_of_a_sample_counts():
    original = MorseReduction()
    cloud = X[0].copy()
    for options in [
        {},
        {"field": 3},
        {"homology_dimensions": 2},
        {"filtration": Rips(DTM(0.5))},
        {"filtration": Rips(max_scale=0.5)},
        {"filtration": Rips(Column(0))},
        {"filtration": Rips(Column(0, descending=True))},
        {"filtration": Rips(Height(np.array([1, 0, 0])))},
        {"filtration": Rips(Height(np.array([1, 0, 1e-17])))},
        {"filtration": DegreeRips([0, 1])},
        {"filtration": DegreeRips([0.0, 1.0])},
    ]:
        for cloud[0, 0] in 0.1, 0.2:
            (found,) = clone(original).set_params(**options).transform([cloud])
            (expected,) = MorseReduction(**options).transform([cloud])
            np.testing.assert_equal(found.__getstate__(), expected.__getstate__())


def test_no_pickle_and_no_hash_shows_the_store():
    original = FiberedStatistics()
    before = pickle.dumps(original)
    samples = [*X, X[0]]
    clone(original).fit(X[::-2])
    assert pickle.dumps(original) == before
    warm = clone(original).fit(samples)
    cold = FiberedStatistics().fit(samples)
    assert warm.line_classes_.shape == (13, 36)
    assert pickle.dumps(warm) == pickle.dumps(cold)
    assert joblib.hash(warm) == joblib.hash(cold)


def test_it_is_freed_with_its_last_estimator():
    gc.collect()
    n_before = len(store._registry.stores)
    original = FiberedStatistics()
    last = clone(clone(original).fit(X))
    del original
    assert len(store._registry.stores) == n_before + 1
    del last
    assert len(store._registry.stores) == n_before


def test_all_stores_have_one_bound_and_a_full_one_keeps_what_it_has(reduced, monkeypatch):
    gc.collect()
    first, second = MorseReduction(), MorseReduction()
    clone(first).transform(X[:6])
    n_held = sum(own.n_bytes for own in store._registry.stores)
    monkeypatch.setattr(store, "MOST_BYTES", n_held + 100)
    reduced.clear()
    for _ in range(2):
        clone(first).transform(X)
        clone(second).transform(X[:1])
    assert len(reduced) == 2 * (6 + 1)


def test_each_worker_of_a_search_reduces_a_sample_at_most_once():
    def by_process(pipeline, samples, labels):
        own = store.store_of(pipeline[0])
        (shelf,) = (shelf for key, shelf in own._shelves.items() if "0.125" in key[0])
        batches = {id(batch): len(batch.legends) for batch, _ in shelf.values()}
        return {"process": os.getpid(), "reduced": sum(batches.values()), "id": id(own)}

    pipeline = make_pipeline(FiberedStatistics(Rips(DTM(0.125))), SVC())
    search = GridSearchCV(pipeline, GRID, cv=3, n_jobs=2, scoring=by_process, refit=False)
    results = search.fit(X, Y).cv_results_
    found = {
        name: np.ravel([results[f"split{i}_test_{name}"] for i in range(3)])
        for name in ("process", "reduced", "id")
    }
    assert os.getpid() not in found["process"]
    assert len(set(zip(found["process"], found["id"], strict=True))) <= 2
    assert found["reduced"].max() == len(X)
