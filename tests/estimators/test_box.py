"""The top of a learned box leaves room for a value that samples share."""

import pickle

import networkx as nx
import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skmorse import (
    BettiSurface,
    FiberedStatistics,
    MultiFiltration,
    MultiparameterLandscape,
)
from skmorse.filtrations import Cubical, DegreeRips, Graph, Rips
from skmorse.functions import Column, Degree
from skmorse.lines import ParallelLines


def marked_cells(random, is_ring):
    """Cells marked 1 in a ring or a disc, far from some that are marked 0."""
    angles = random.uniform(0, 2 * np.pi, 40)
    radii = np.ones(40) if is_ring else np.sqrt(random.random(40))
    marked = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.ones(40)])
    others = np.column_stack([random.uniform(2, 4, (20, 2)), np.zeros(20)])
    return np.vstack([marked, others])


def test_cells_marked_1_are_seen():
    random = np.random.default_rng(0)
    y = [0, 1] * 20
    X = [marked_cells(random, label) for label in y]
    model = make_pipeline(FiberedStatistics(Rips(Column(2))), StandardScaler(), SVC())
    assert cross_val_score(model, X, y, cv=2).mean() > 0.9


def test_a_cycle_through_the_node_of_highest_degree_is_seen():
    graph = nx.cycle_graph(6)
    graph.add_edge(0, "leaf")
    features = FiberedStatistics(Graph(Degree()), lines=ParallelLines(1), homology_dimensions=1)
    count, length = features.fit_transform([graph])[0, :2]
    np.testing.assert_allclose(features.box_, [[1], [3.2]])
    assert count == 1
    assert length == pytest.approx(0.2 / 2.2)


@pytest.mark.parametrize("kind", [FiberedStatistics, MultiparameterLandscape, BettiSurface])
@pytest.mark.parametrize(
    ("tops", "upper"),
    [
        ([[10, 10]], [11, 11]),
        ([[10, 10], None], [11, 11]),
        ([[10, 9], [10, 10]], [11, 10]),
        ([[9, 10], [10, 9], [9, 9]], [10, 10]),
        ([[10, 10]] * 20 + [[1000, 9]], [11, 11]),
    ],
)
def test_only_a_shared_upper_end_is_raised(kind, tops, upper):
    X = [np.empty((0, 2)) if top is None else np.array([[0, 0], top]) for top in tops]
    estimator = kind(filtration=Cubical(channel_axis=1)).fit(X)
    np.testing.assert_allclose(
        estimator.box_, [[0, 0], [10, 10] if kind is BettiSurface else upper]
    )
    given = [[0, 0], [10, 10]]
    assert estimator.set_params(box=given).fit(X).box_.tolist() == given


def test_the_lowest_degree_of_degree_rips_is_inside_the_box(clouds):
    box = FiberedStatistics(DegreeRips([0, 10])).fit(clouds).box_
    assert box[:, 1].tolist() == [-10, 1]


def path(late=0, **options):
    """A path with a dent near its lowest point, by height and a second function."""
    heights = [-50, -48, -49, 10, 20, 50]
    values = np.column_stack([heights, range(6)])
    edges = [[i, i + 1] for i in range(5)]
    grades = np.concatenate([values, values[edges].max(axis=1) + np.array([late, 0])])
    return MultiFiltration([*([i] for i in range(6)), *edges], grades, **options)


@pytest.mark.parametrize(
    ("late", "names", "upper_end"),
    [
        (0, None, 50),
        (0, ["scale", "width"], -48),
        (1, None, 51),
        (1, ["height", "width"], 51),
        (1, ["width", "scale"], 51),
    ],
)
def test_a_function_on_vertices_is_no_scale(late, names, upper_end):
    sample = path(late, parameter_names=names)
    default = ("scale" if late else "parameter 0", "parameter 1")
    for given in (sample, sample.reduce(), pickle.loads(pickle.dumps(sample))):
        fitted = BettiSurface().fit([given])
        assert fitted.box_[:, 0].tolist() == [-50, upper_end]
        assert fitted.parameter_names_ == given.parameter_names == tuple(names or default)


def test_a_tree_of_a_function_on_vertices_has_no_scale():
    tree = path().to_simplex_tree([0, 9], [1, 0])
    for values in (None, range(6)):
        sample = MultiFiltration.from_simplex_tree(tree, values)
        assert BettiSurface().fit([sample]).box_[:, 0].tolist() == [-50, 50]


@pytest.mark.parametrize("names", ["xy", ["x"], [0, 1], {"x", "y"}, 2])
def test_each_axis_needs_a_name(names):
    with pytest.raises(ValueError, match="parameter_names must be a list with a text for each"):
        path(parameter_names=names)
