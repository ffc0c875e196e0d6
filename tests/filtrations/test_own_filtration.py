"""Filtrations of the user's own, and subclasses of ours."""

import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from joblib import parallel_config
from matplotlib import pyplot
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from strategies import noisy_circle

from skmorse import FiberedStatistics, MorseReduction, MultiFiltration, plot
from skmorse.filtrations import Cubical, Filtration, Graph, Rips
from skmorse.functions import Degree
from skmorse.lines import LineGrid, Lines

DOCS = Path(__file__).parents[2] / "docs"
ALONE = Lines([0], [1])
X = [noisy_circle(12, seed) for seed in range(4)]
BUILT = []


@pytest.fixture(autouse=True)
def tidy():
    BUILT.clear()
    yield
    pyplot.close("all")


def first_block(page):
    return re.search(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


def defined_in(page, name):
    names = {"__name__": "guide"}
    exec(first_block(page), names)
    return names[name]


class Stretched(Filtration):
    def __init__(self, factor=2):
        self.factor = factor

    def build(self, sample, max_dimension):
        BUILT.append(len(sample))
        return Rips().build(self.factor * sample, max_dimension)


class ByBuild(Rips):
    def build(self, cloud, max_dimension=2):
        return super().build(2 * cloud, max_dimension)


class ByReduce(Rips):
    def reduce(self, cloud, max_degree=1, field=2):
        return super().reduce(2 * cloud, max_degree, field)


class ByBoth(Rips):
    def build(self, cloud, max_dimension=2):
        return super().build(2 * cloud, max_dimension)

    def reduce(self, cloud, max_degree=1, field=2):
        return super().reduce(2 * cloud, max_degree, field)


class Inheriting(ByBuild):
    def reduce(self, cloud, max_degree=1, field=2):
        return super().reduce(cloud, max_degree, field)


def test_the_guides_filtration_in_a_search_a_cache_cycles_and_a_plot(tmp_path):
    assert len(first_block("extending.md").splitlines()) < 20
    contacts = defined_in("extending.md", "Contacts")
    random = np.random.default_rng(0)
    drifts = [0.0, 2.0] * 6
    chains = [random.normal([drift, 0], 1, (30, 2)).cumsum(axis=0) for drift in drifts]
    features = FiberedStatistics(contacts(), memory=tmp_path)
    grid = {"fiberedstatistics__filtration__cutoff": [0.0, 2.0]}
    search = GridSearchCV(make_pipeline(features, SVC()), grid, cv=3).fit(chains, drifts)
    assert search.best_params_ == {"fiberedstatistics__filtration__cutoff": 2.0}
    assert search.best_estimator_[0].parameter_names_ == ("scale", "separation")
    assert len(list(tmp_path.rglob("*.sqlite"))) == 2

    hook = np.array([[0, 0], [3, 0], [3, 3], [0, 3], [0, 1.0]])
    line = Lines([0, 9], [1, 0])
    (loop,) = contacts().cycles(hook, line)
    assert sorted(loop[:, 0]) == [0, 1, 2, 3, 4]
    drawn = plot.cycles(contacts(), hook, line).collections[-1].get_segments()
    np.testing.assert_array_equal(drawn, hook[loop])


def test_the_guides_vectorizer_has_its_importances_drawn():
    count = defined_in("architecture.md", "FiberedCount")(lines=LineGrid(1, 3)).fit(X)
    ax = plot.feature_importances(count, [1, 2, 4, 8, 16, -32])
    assert ax.collections[0].get_array().tolist() == [9, 18, 36]


def test_the_guides_vectorizer_describes_and_shows_its_features():
    count = defined_in("architecture.md", "FiberedCount")(lines=LineGrid(1, 3)).fit(X)
    table = count.describe_features()
    assert (table["degree"], table["line"]) == ([0, 0, 0, 1, 1, 1], [0, 1, 2] * 2)
    ax = plot.feature(count, "h0_line1", X[0])
    assert ax.figure.axes[0].get_title().endswith(f"line 1: {count.transform(X)[0, 1]:g}")
    assert len(ax.get_legend().texts) == 3


@pytest.mark.parametrize("kind", [Stretched, ByBuild, ByReduce, ByBoth, Inheriting])
def test_the_estimators_go_through_the_users_methods(kind):
    expected = FiberedStatistics().fit([2 * x for x in X[:3]])
    estimator = FiberedStatistics(kind()).fit(X[:3])
    assert estimator.parameter_names_ == ("scale", "DTM")
    for fitted in estimator, pickle.loads(pickle.dumps(estimator)):
        np.testing.assert_allclose(fitted.transform(X), expected.transform([2 * x for x in X]))
    line = expected.lines_[20]
    bars = expected.morse_complexes_[0].diagrams(line, 1)
    np.testing.assert_allclose(kind().reduce(X[0]).diagrams(line, 1), bars)
    with pytest.raises(ValueError, match=f"{kind.__name__} has no gradient"):
        estimator._check_gradient()


@pytest.mark.parametrize("kind", [ByBuild, ByBoth])
def test_cycles_are_those_of_the_users_build(kind):
    assert len(kind([]).cycles(X[0], ALONE)) == 1
    labels = plot.cycles(kind([]), X[0], ALONE).get_legend_handles_labels()[1]
    assert labels == plot.cycles(Rips([]), 2 * X[0], ALONE).get_legend_handles_labels()[1]


def test_cycles_are_refused_if_reduce_has_other_bars():
    for attempt in ByReduce([]).cycles, lambda *given: plot.cycles(ByReduce([]), *given):
        with pytest.raises(ValueError, match="other bars than its build"):
            attempt(X[0], ALONE)


def test_each_sample_is_built_once_and_the_cache_knows_the_options(tmp_path):
    estimator = FiberedStatistics(Stretched(), memory=tmp_path)
    rows = estimator.fit_transform(X)
    np.testing.assert_array_equal(estimator.transform(X), rows)
    np.testing.assert_array_equal(estimator.fit_transform(X), rows)
    assert len(BUILT) == len(X)
    assert (estimator.set_params(filtration__factor=3).fit(X).box_[1] > 0).all()
    assert len(BUILT) == 2 * len(X)


def test_the_cache_knows_the_code(tmp_path):
    for factor in 1, 2:

        class Same(Filtration):
            def build(self, sample, max_dimension, factor=factor):
                return MultiFiltration([[0]], [factor * sample])

        (morse,) = MorseReduction(Same(), memory=tmp_path).transform([5])
        assert morse.grades.tolist() == [[5 * factor]]


def test_other_processes_give_the_same():
    estimator = FiberedStatistics(defined_in("extending.md", "Contacts")())
    expected = estimator.fit_transform(X)
    with parallel_config(backend="loky", n_jobs=2):
        np.testing.assert_array_equal(estimator.fit_transform(X), expected)


def test_images_and_graphs_are_drawn_as_such():
    class Negated(Filtration):
        def build(self, sample, max_dimension):
            return Cubical().build(-sample, max_dimension)

    class Hubs(Filtration):
        def build(self, sample, max_dimension):
            return Graph(Degree()).build(sample, max_dimension)

    assert plot.cycles(Negated(), np.pad([[0.0]], 1, constant_values=1), ALONE).images
    assert len(plot.cycles(Hubs(), nx.cycle_graph(5), ALONE).collections[0].get_segments()) == 5


class Giving(Filtration):
    def build(self, sample, max_dimension):
        return sample()


class Forgetful(Rips):
    def reduce(self, cloud, max_degree=1, field=2):
        return super().reduce(cloud)


def one_vertex(*grade):
    return lambda: MultiFiltration([[0]], [grade])


@pytest.mark.parametrize(
    ("estimator", "samples", "message"),
    [
        (MorseReduction(Filtration()), X, "has no method build"),
        (MorseReduction(Giving()), [list], r"X\[0\]: Giving.build returned a list"),
        (MorseReduction(Giving()), [one_vertex(1), one_vertex(np.nan)], r"X\[1\]: .*NaN"),
        (MorseReduction(Giving()), [one_vertex(1), one_vertex(1, 2)], r"X\[1\]: .*2 parameters"),
        (MorseReduction(Forgetful(), field=3), X, r"X\[0\]: .*Pass both arguments on"),
    ],
)
def test_a_fault_of_the_users_code_is_named(estimator, samples, message):
    with pytest.raises((TypeError, ValueError), match=message):
        estimator.transform(samples)
