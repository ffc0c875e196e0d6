"""persim's vectorizers, against persim called by hand on each diagram."""

import pickle

import numpy as np
import pytest
from gudhi.representations import DiagramSelector, ProminentPoints
from persim import PersistenceImager, PersistenceLandscaper, PersLandscapeApprox
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from strategies import noisy_circle

from skmorse import FiberedDiagrams, FiberedVectorizer
from skmorse.filtrations import Rips
from skmorse.lines import LineGrid, Lines

PLAIN = {"filtration": Rips([]), "lines": Lines([0], [1]), "box": [0, 10]}
SEGMENT = [[0, 0], [1, 0]]
KINDS = [PersistenceImager, PersistenceLandscaper]
WRAPS = [lambda part: part, make_pipeline, make_union]

random = np.random.default_rng(0)
TRAINING = [3 * random.random((size, 2)) for size in (25, 40, 30)]
X = [SEGMENT, *TRAINING, 3 * random.random((150, 2)), 3 * noisy_circle(20)]


def loops(vectorizer):
    return FiberedVectorizer(vectorizer, homology_dimensions=1, **PLAIN)


def diagrams_of(samples, degree=1):
    diagrams = FiberedDiagrams(homology_dimensions=degree, **PLAIN).fit_transform(samples)
    return [bars[bars[:, 1] < np.inf] for (bars,) in diagrams]


@pytest.mark.parametrize("wrap", WRAPS)
def test_images_are_persims(wrap):
    options = {"pixel_size": 0.05, "kernel_params": {"sigma": 0.01}}
    theirs, given = PersistenceImager(**options), PersistenceImager(**options)
    theirs.fit(diagrams_of(TRAINING))
    expected = [theirs.transform(bars).ravel() for bars in diagrams_of(X)]
    np.testing.assert_array_equal(loops(wrap(given)).fit(TRAINING).transform(X), expected)
    assert given.resolution == (20, 20)


def test_an_image_of_equal_births_has_one_column_of_pixels():
    estimator = FiberedVectorizer(PersistenceImager(), "drop", homology_dimensions=0, **PLAIN)
    theirs = PersistenceImager()
    theirs.fit(diagrams_of(X, 0))
    theirs.birth_range = (-0.1, 0.1)
    expected = [theirs.transform(bars)[0] for bars in diagrams_of(X, 0)]
    np.testing.assert_array_equal(estimator.fit_transform(X), expected)


@pytest.mark.parametrize("wrap", WRAPS)
@pytest.mark.parametrize("options", [{}, {"hom_deg": 1, "flatten": True}, {"start": 0, "stop": 1}])
def test_landscapes_are_persims_and_as_deep_as_in_training(wrap, options, capsys):
    rows = loops(wrap(PersistenceLandscaper(num_steps=60, **options))).fit(TRAINING).transform(X)
    assert capsys.readouterr().out == ""
    bars = np.concatenate(diagrams_of(TRAINING))
    grid = options.get("start", bars.min()), options.get("stop", bars.max()), 60
    expected = np.zeros((len(X), 30, 60))
    for landscapes, diagram in zip(expected[1:], diagrams_of(X[1:]), strict=True):
        values = PersLandscapeApprox(*grid, [diagram]).values
        if values.ndim == 2:
            landscapes[: len(values)] = values
    depth = expected[1:4].any(axis=(0, 2)).sum()
    assert depth > 1
    np.testing.assert_array_equal(rows, expected[:, :depth].reshape(len(X), -1))


@pytest.mark.parametrize("kind", KINDS)
def test_clones_and_pickles_give_the_same_rows_in_any_batch(kind):
    estimator = FiberedVectorizer(kind(), lines=LineGrid(1, 2))
    rows = clone(estimator).fit_transform(X[:4])
    stored = pickle.loads(pickle.dumps(estimator.fit(X[:4])))
    np.testing.assert_array_equal([stored.transform([x])[0] for x in X[:4]], rows)
    assert rows.any(axis=1).all()
    assert len(stored.get_feature_names_out()) == rows.shape[1]


@pytest.mark.parametrize("kind", KINDS)
def test_training_without_any_bar(kind):
    nothing_left = make_pipeline(ProminentPoints(use=True, threshold=100), kind())
    for estimator in (loops(kind()).fit([SEGMENT]), loops(nothing_left).fit(TRAINING)):
        assert estimator.transform(X).shape[1] > 0
        assert not estimator.transform([SEGMENT]).any()


@pytest.mark.parametrize("kind", KINDS)
def test_between_other_steps(kind):
    shared = {"homology_dimensions": 0, **PLAIN}
    steps = make_pipeline(DiagramSelector(use=True), kind(), StandardScaler())
    alone = FiberedVectorizer(kind(), "drop", **shared).fit_transform(TRAINING)
    rows = FiberedVectorizer(steps, "keep", **shared).fit_transform(TRAINING)
    np.testing.assert_allclose(rows, StandardScaler().fit_transform(alone))
    with pytest.raises(ValueError, match=f"{kind.__name__} .*never dies"):
        FiberedVectorizer(make_pipeline(kind()), "keep", **shared).fit(TRAINING)


@pytest.mark.parametrize(
    ("vectorizer", "option", "values"),
    [
        (PersistenceImager(), "pixel_size", [0.3, 0.1]),
        (make_union(PersistenceImager()), "persistenceimager__pixel_size", [0.3, 0.1]),
        (PersistenceLandscaper(), "num_steps", [10, 20]),
    ],
)
def test_a_search_reaches_their_options(vectorizer, option, values):
    samples = [noisy_circle(20, seed) * (1 + seed % 2) for seed in range(8)]
    model = make_pipeline(loops(vectorizer), KNeighborsClassifier(1))
    key = f"fiberedvectorizer__vectorizer__{option}"
    search = GridSearchCV(model, {key: values}, cv=2, error_score="raise").fit(samples, [0, 1] * 4)
    assert search.best_score_ > 0.8
    assert search.best_estimator_.get_params()[key] == search.best_params_[key]
    coarse, fine = (clone(model).set_params(**{key: x})[0].fit_transform(samples) for x in values)
    assert coarse.shape[1] < fine.shape[1]


def test_options_that_cannot_work_are_refused():
    with pytest.raises(ValueError, match="'pixels' for PersistenceImager"):
        loops(PersistenceImager()).set_params(vectorizer__pixels=3)
    with pytest.raises(ValueError, match="larger pixel_size"):
        loops(PersistenceImager((0, 1e-6), (0, 1e-6), 1e-6)).fit(X)
    with pytest.raises(ValueError, match="num_steps of at least 3"):
        loops(PersistenceLandscaper(num_steps=2)).fit(X)
