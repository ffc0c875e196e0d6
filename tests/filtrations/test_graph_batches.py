"""No graph's complex depends on the graphs that are read or reduced with it."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.linalg import expm
from splits import assert_any_split_gives, assert_same_state
from strategies import fields, generators, numbers

from skmorse import MorseReduction
from skmorse._complexes import reduction
from skmorse.filtrations import Graph
from skmorse.functions import Column, Degree, EdgeAttribute, FormanCurvature, HeatKernel

pytestmark = pytest.mark.filterwarnings("error")


def random_matrix(random, tied):
    """Return one that is directed, and may have loops, isolated nodes, no edges or no nodes."""
    n_nodes = random.choice([0, 1, 2, 4, 4, 7, 7, 10])
    density = random.choice([0, 0.1, 0.3, 0.9])
    weights = numbers(random, (n_nodes, n_nodes), tied) - 1
    return np.where(random.random(weights.shape) < density, weights, 0)


def row_sums(sample):
    matrix = sample[0] if isinstance(sample, tuple) else sample
    return matrix.sum(axis=1)


OF_MATRICES = [
    Degree(),
    Degree(descending=True),
    FormanCurvature(),
    FormanCurvature(descending=True),
    HeatKernel(),
    EdgeAttribute(),
    EdgeAttribute(descending=True),
    row_sums,
]


def some_of(functions):
    return st.lists(st.sampled_from(functions), min_size=1, max_size=3)


@settings(max_examples=100)
@given(
    generators,
    st.booleans(),
    some_of([*OF_MATRICES, Column(0)]),
    st.booleans(),
    st.integers(0, 3),
    fields,
)
def test_any_split_gives_the_same_complexes(random, tied, functions, cliques, max_degree, field):
    matrices = [random_matrix(random, tied) for _ in range(7)]
    X = [(matrix, numbers(random, (len(matrix), 1), tied)) for matrix in matrices]
    filtration = Graph(functions, cliques=cliques)
    alone = [filtration.build(x, max_degree + 1).reduce(max_degree, field) for x in X]
    assert_any_split_gives(alone, filtration, X, random)


@given(generators, st.booleans(), some_of(OF_MATRICES), st.sampled_from([float, "f4", bool, int]))
def test_matrices_read_together_are_read_as_alone(random, tied, functions, dtype):
    X = [random_matrix(random, tied).astype(dtype) for _ in range(8)]
    X[3] = X[3].T  # not in the order of C
    filtration = Graph(functions)
    for matrix, morse in zip(X, MorseReduction(filtration).transform(X), strict=True):
        assert_same_state(morse, filtration.reduce(matrix))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_bad_matrix_among_plain_ones_is_named(value):
    X = [np.ones((3, 3)) for _ in range(4)]
    X[1][0, 0] = value  # a loop, which is ignored
    X[2][1, 2] = value
    with pytest.raises(ValueError, match=r"X\[2\] has NaN or infinity \(row 1, column 2\)"):
        MorseReduction(Graph()).transform(X)


@pytest.mark.parametrize(
    ("functions", "message"), [(None, "joins nearly all"), (EdgeAttribute(), "has the value -9999")]
)
def test_a_doubtful_matrix_among_plain_ones_is_named(functions, message):
    X = [np.ones((5, 5)) for _ in range(4)]
    X[2][1, 2] = -9999
    with pytest.warns(UserWarning, match=rf"X\[2\] {message}"):
        MorseReduction(Graph(functions)).transform(X)


def test_entries_stored_twice_are_summed_in_a_copy():
    stored = ([2.0, 1.0, 3.0, 5.0, -5.0], [2, 1, 2, 2, 2], [0, 3, 5, 5])
    matrix = sparse.csr_array(stored, (3, 3))
    built = Graph(EdgeAttribute()).build(matrix)
    assert built.simplices[3:] == [(0, 1), (0, 2)]
    assert built.grades[3:, 0].tolist() == [1, 5]
    assert matrix.data.tolist() == stored[0]


def test_the_heat_kernel_of_small_and_large_graphs_together():
    many_alike = nx.disjoint_union_all([nx.path_graph(100)] * 8 + [nx.empty_graph(2)])
    X = [nx.path_graph(100), many_alike, nx.Graph(), nx.gnp_random_graph(200, 0.008, 0)]
    X += [nx.gnp_random_graph(9, 0.2, seed) for seed in range(3)]
    filtration = Graph(HeatKernel(2))
    alone = [filtration.reduce(graph) for graph in X]
    assert_any_split_gives(alone, filtration, X, np.random.default_rng(0))
    laplacian = nx.normalized_laplacian_matrix(many_alike).toarray()
    values = filtration.build(many_alike, 0).grades[:, 0]
    np.testing.assert_allclose(values, expm(-2 * laplacian).diagonal(), rtol=1e-10)


def test_graphs_with_many_cliques_are_not_all_listed_at_once(monkeypatch):
    monkeypatch.setattr(reduction, "SIMPLICES_AT_ONCE", 1000)
    X = [np.ones((9, 9))] * 12
    filtration = Graph(Degree(), cliques=True)
    complexes = MorseReduction(filtration, homology_dimensions=2).transform(X)
    n_simplices = len(filtration.build(X[0], 3))
    for morse in complexes:
        assert n_simplices < n_simplices * morse._batch.chains.n_samples <= 1000
        assert_same_state(morse, filtration.reduce(X[0], 2))


@pytest.mark.parametrize("time", [0.5, 10, 200])
def test_sparse_and_dense_graphs_of_one_batch_get_their_heat_by_either_way(time):
    X = [nx.complete_graph(60), nx.star_graph(70), nx.empty_graph(3), nx.barbell_graph(50, 2)]
    X += [nx.disjoint_union(nx.complete_graph(70), nx.cycle_graph(64)), nx.path_graph(33)]
    filtration = Graph(HeatKernel(time))
    alone = [filtration.reduce(graph) for graph in X]
    assert_any_split_gives(alone, filtration, X, np.random.default_rng(0))
    for graph in X:
        expected = expm(-time * nx.normalized_laplacian_matrix(graph).toarray()).diagonal()
        np.testing.assert_allclose(filtration.build(graph, 0).grades[:, 0], expected, rtol=1e-10)
