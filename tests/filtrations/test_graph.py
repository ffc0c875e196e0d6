import tracemalloc
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import assert_matches_gudhi
from scipy import sparse
from scipy.linalg import expm
from strategies import fields, generators, numbers, random_lines

from skmorse import FiberedImage, FiberedLandscape, MorseReduction
from skmorse._reduction.cliques import triangles_per_edge
from skmorse._reduction.rips import ways
from skmorse.filtrations import Graph
from skmorse.functions import (
    DTM,
    Column,
    Degree,
    EdgeAttribute,
    FormanCurvature,
    HeatKernel,
    Height,
)

pytestmark = pytest.mark.filterwarnings("error")


def random_graph(random, n_nodes, tied=False, density=None):
    graph = nx.gnp_random_graph(n_nodes, density or random.random(), int(random.integers(999)))
    nx.set_node_attributes(graph, dict(enumerate(numbers(random, n_nodes, tied))), "charge")
    weights = 0.5 + numbers(random, len(graph.edges), tied)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def curvature(graph, a, b):
    return 4 - graph.degree[a] - graph.degree[b] + 3 * len(set(graph[a]) & set(graph[b]))


def entry(graph, clique, function):
    """Return where a clique enters under a function, from the definitions."""
    sign = -1 if function.descending else 1
    if isinstance(function, Degree | Column):
        values = graph.degree if isinstance(function, Degree) else graph.nodes(data="charge")
        return max(sign * values[node] for node in clique)

    def values_on(edges):
        is_weight = isinstance(function, EdgeAttribute)
        return [
            sign * (graph[a][b]["weight"] if is_weight else curvature(graph, a, b))
            for a, b in edges
        ]

    if len(clique) > 1:
        return max(values_on(graph.subgraph(clique).edges))
    return min(values_on(graph.edges(clique)) or values_on(graph.edges), default=0)


KINDS = [Degree, FormanCurvature, EdgeAttribute, lambda descending: Column("charge", descending)]
functions = st.builds(
    lambda kind, flag: kind(descending=flag), st.sampled_from(KINDS), st.booleans()
)


@settings(max_examples=150)
@given(
    generators,
    st.integers(0, 9),
    st.booleans(),
    st.lists(functions, min_size=1, max_size=4),
    st.booleans(),
    fields,
    st.integers(0, 2),
)
def test_diagrams_equal_gudhis(random, n_nodes, tied, functions, cliques, field, max_degree):
    graph, lines = random_graph(random, n_nodes, tied), random_lines(random, len(functions))
    simplices = [x for x in nx.enumerate_all_cliques(graph) if len(x) <= (4 if cliques else 2)]
    grades = [[entry(graph, clique, function) for function in functions] for clique in simplices]
    filtration = Graph(functions, cliques=cliques)
    assert_matches_gudhi(
        filtration.reduce(graph, max_degree, field), simplices, grades, lines, max_degree + 1
    )
    built = filtration.build(graph, 3)
    assert dict(zip(built.simplices, built.grades.tolist(), strict=True)) == dict(
        zip(map(tuple, map(sorted, simplices)), grades, strict=True)
    )


@pytest.mark.parametrize("share", [0, 2], ids=["bitsets", "neighbours"])
@given(
    generators,
    st.integers(0, 10),
    st.booleans(),
    st.lists(functions, min_size=1, max_size=3),
    fields,
    st.integers(1, 3),
)
def test_swept_cliques_equal_gudhis(share, random, n_nodes, tied, functions, field, max_degree):
    graph = random_graph(random, n_nodes, tied)
    simplices = [x for x in nx.enumerate_all_cliques(graph) if len(x) <= max_degree + 2]
    grades = [[entry(graph, clique, function) for function in functions] for clique in simplices]
    filtration = Graph(functions, cliques=True)
    listed = filtration.reduce(graph, max_degree, field)
    thresholds = {"SWEPT_FROM": 1, "SWEPT_TRIANGLES": 0, "LIST_SHARE": share, "DENSE_SHARE": share}
    with patch.multiple(ways, **thresholds):
        morse = filtration.reduce(graph, max_degree, field)
    lines = random_lines(random, len(functions))
    assert_matches_gudhi(morse, simplices, grades, lines, max_degree + 1)
    np.testing.assert_array_equal(morse._core.bounds, listed._core.bounds)
    grade_of = dict(zip(map(frozenset, simplices), grades, strict=True))
    assert [grade_of[frozenset(cell)] for cell in morse.cells] == morse.grades.tolist()


def test_a_dense_graph_is_swept_whatever_its_batch(monkeypatch):
    random = np.random.default_rng(0)
    X = [np.corrcoef(random.normal(size=(n, 20))) for n in (5, 40, 6, 30)]
    filtration = Graph([HeatKernel(), EdgeAttribute(descending=True)], cliques=True)
    estimator = FiberedImage(filtration=filtration, homology_dimensions=(0, 1, 2))
    swept = estimator.fit_transform(X)
    states = [morse.__getstate__() for morse in estimator.morse_complexes_]
    np.testing.assert_equal(states, [filtration.reduce(x, 2).__getstate__() for x in X])
    assert ways.graph_is_swept(30, np.column_stack(np.triu_indices(30, 1)), 2)
    monkeypatch.setattr(ways, "SWEPT_FROM", 10**6)
    np.testing.assert_array_equal(estimator.fit_transform(X), swept)


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (nx.complete_graph(9), 7),
        (nx.complete_multipartite_graph(20, 20, 20), 20),
        (nx.star_graph(5), 0),
    ],
)
def test_the_triangles_on_an_edge_are_counted(graph, count):
    assert triangles_per_edge(len(graph), np.array(graph.edges)) == count


@pytest.mark.parametrize(("n_nodes", "density"), [(1, 1), (12, 0.15), (40, 0.3), (300, 0.005)])
@pytest.mark.parametrize("time", [1e-9, 0.1, 2, 10, 300, 5000])  # by the series, then by spectra
def test_the_heat_kernel_is_the_diagonal_of_an_exponential(n_nodes, density, time):
    graph = random_graph(np.random.default_rng(0), n_nodes, density=density)
    expected = expm(-time * nx.normalized_laplacian_matrix(graph, weight=None).toarray()).diagonal()
    values = Graph(HeatKernel(time, descending=True)).build(graph, 0).grades[:, 0]
    np.testing.assert_allclose(values, -expected, rtol=1e-10)


SYMMETRIC = [
    nx.petersen_graph(),
    nx.cycle_graph(9),
    nx.grid_2d_graph(6, 6),
    nx.balanced_tree(3, 3),
    nx.barbell_graph(5, 30),
    nx.disjoint_union_all([nx.lollipop_graph(4, 3)] * 30),
]


@settings(max_examples=15)
@given(generators, st.booleans(), st.sampled_from([None, HeatKernel(1), [HeatKernel(), Degree()]]))
def test_renumbering_the_nodes_changes_no_feature(random, cliques, functions):
    graphs = [*SYMMETRIC, random_graph(random, 12, density=0.7 * random.random())]
    matrices = [nx.to_numpy_array(graph) for graph in graphs]
    shuffled = [x[order][:, order] for x in matrices for order in [random.permutation(len(x))]]
    estimator = FiberedImage(weight="uniform", filtration=Graph(functions, cliques=cliques))
    for part in (slice(None), slice(1), slice(2, 3)):  # uniform weights count the shortest bars too
        expected = estimator.fit_transform(graphs[part])
        np.testing.assert_allclose(estimator.fit_transform(shuffled[part]), expected, atol=1e-7)


GRAPHS = [random_graph(np.random.default_rng(i), 8 + i, density=0.4) for i in range(3)]


def with_loops_and_parallel_edges(graph):
    result = nx.MultiDiGraph(graph)
    result.add_edges_from([(0, 0), (3, 3)])
    result.add_edges_from((b, a, {"weight": 99}) for a, b in graph.edges)
    return result


def one_way(graph):
    result = nx.DiGraph()
    result.add_nodes_from(graph.nodes(data=True))
    result.add_edges_from((b, a, data) for a, b, data in graph.edges(data=True))
    return result


def table(graph):
    return pd.DataFrame({"kind": "C", "charge": dict(graph.nodes(data="charge"))})


def with_stored_zeros(graph):
    matrix = sparse.csr_matrix(nx.to_numpy_array(graph) - 77)
    matrix.data = nx.to_numpy_array(graph).ravel()
    return matrix


FORMS = {
    "string labels": lambda x: nx.relabel_nodes(x, lambda node: f"atom {-node}"),
    "directed": one_way,
    "loops and parallel edges": with_loops_and_parallel_edges,
    "dense": lambda x: (nx.to_numpy_array(x), table(x)),
    "triangular, with loops": lambda x: [np.triu(nx.to_numpy_array(x)) + np.eye(len(x)), table(x)],
    "lists": lambda x: (nx.to_numpy_array(x).tolist(), table(x)),
    "frame": lambda x: (nx.to_pandas_adjacency(x), table(x)),
    "sparse": lambda x: (nx.to_scipy_sparse_array(x, format="coo"), table(x)),
    "stored zeros": lambda x: (with_stored_zeros(x), table(x)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_graph_gives_the_same_features(form):
    functions = [FormanCurvature(), HeatKernel(), Degree(), EdgeAttribute(), Column("charge")]
    estimator = FiberedLandscape(filtration=Graph(functions, cliques=True))
    expected = estimator.fit_transform(GRAPHS)
    assert estimator.parameter_names_ == (
        "FormanCurvature",
        "HeatKernel",
        "Degree",
        "weight",
        "charge",
    )
    np.testing.assert_array_equal(
        estimator.fit_transform([FORMS[form](x) for x in GRAPHS]), expected
    )
    np.testing.assert_array_equal(
        estimator.fit_transform(pd.Series([FORMS[form](x) for x in GRAPHS])), expected
    )


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_matrices_of_any_type_and_plain_tables(dtype):
    cycle = nx.to_numpy_array(nx.cycle_graph(4)).astype(dtype)
    filtration = Graph([EdgeAttribute(descending=True), Column(0)])
    for matrix in (cycle, sparse.csr_array(cycle)):
        for values in ([5, 6, 7, 8], np.c_[5:9], np.arange(5, 9)):
            assert filtration.reduce((matrix, values)).grades.tolist() == [[-1, 5], [-1, 8]]
    assert len(Graph(Degree()).reduce([[0, 1], [1, 0]])) == 1


def test_a_callable_gets_a_copy_and_is_cached_by_all_that_it_can_see(tmp_path):
    calls = []

    def charges(graph):
        calls.append(len(graph))
        return {node: graph.nodes[node].pop("charge") for node in reversed(list(graph))}

    graph, reduction = GRAPHS[0].copy(), MorseReduction(Graph(charges), memory=tmp_path)
    for charge in (1, 1, -5):
        graph.nodes[0]["charge"] = charge
        expected = Graph(Column("charge")).reduce(graph).grades
        np.testing.assert_array_equal(reduction.transform([graph])[0].grades, expected)
    assert len(calls) == 2


@pytest.mark.parametrize(
    "sample", [nx.Graph(), nx.empty_graph(3), np.zeros((0, 0)), [], [[0]], sparse.csr_array((4, 4))]
)
@pytest.mark.parametrize("cliques", [False, True])
def test_graphs_without_nodes_or_edges_are_ordinary(sample, cliques):
    estimator = FiberedImage(
        filtration=Graph([FormanCurvature(), HeatKernel(), EdgeAttribute()], cliques=cliques)
    )
    for training in ([sample], [sample, GRAPHS[0]]):
        assert np.isfinite(estimator.fit(training).transform([sample, GRAPHS[1]])).all()
    assert (estimator.morse_complexes_[0].grades == [0, 1, 0]).all()


def changed(kind, item, value):
    graph = nx.relabel_nodes(GRAPHS[0], {0: "first"})
    graph.add_edge("first", 1, weight=1)
    data, key = (graph.nodes[item], "charge") if kind == "node" else (graph.edges[item], "weight")
    data.pop(key) if value is None else data.update({key: value})
    return graph


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (changed("node", "first", None), "has no attribute 'charge' on node 'first'"),
        (changed("edge", ("first", 1), None), r"has no attribute 'weight' on edge \('first', 1\)"),
        (changed("node", 2, "high"), "has text as its attribute 'charge' on node 2"),
        (changed("node", 2, [1, 2]), "no real number"),
        (changed("edge", ("first", 1), np.nan), "NaN.* on edge"),
        (np.ones((3, 3)), "no attribute 'charge': it is a bare matrix"),
        (np.ones((3, 2)), "not square"),
        (sparse.csr_array((3, 2)), "not square"),
        (np.full((2, 2), "a"), "text"),
        (np.array([[0, np.nan], [1, 0]]), r"NaN or infinity \(row 0, column 1\)"),
        (sparse.csr_array([[0, 1], [np.nan, 0]]), r"NaN or infinity \(row 1, column 0\)"),
        ((np.ones((3, 3)), table(GRAPHS[0])), "3 nodes, but its table has 8 rows"),
        ((np.ones((8, 8)), table(GRAPHS[0]).assign(charge="high")), "text in column 'charge'"),
    ],
)
def test_a_bad_graph_is_named_with_its_cause(sample, message):
    with pytest.raises(ValueError, match=rf"^X\[1\].*{message}"):
        FiberedImage(filtration=Graph([Column("charge"), EdgeAttribute()])).fit([GRAPHS[0], sample])


@pytest.mark.parametrize(
    ("filtration", "X", "message"),
    [
        (Graph(), GRAPHS[0], r"one Graph.*\[X\]"),
        (Graph(), np.ones((3, 3)), r"one graph.*\[X\]"),
        (Graph([]), GRAPHS, "needs a function"),
        (Graph(cliques=2), GRAPHS, "cliques must be"),
        (Graph(DTM()), GRAPHS, "DTM .* Graph"),
        (Graph(Height([1])), GRAPHS, "Height .* Graph"),
        (Graph(HeatKernel(0)), GRAPHS, "time must be"),
        (Graph(EdgeAttribute("length")), [np.eye(2)], "no edge attribute 'length'"),
        (Graph(lambda x: [1]), GRAPHS, r"X\[0\]: .*for 8 nodes"),
        (Graph(lambda x: {0: 1}), GRAPHS, r"X\[0\]: .*no value for node 1"),
        (Graph(), [sparse.eye_array(6000, k=1)], r"X\[0\]: HeatKernel .* 5,000 nodes.* 6,000"),
    ],
)
def test_bad_options(filtration, X, message):
    with pytest.raises((TypeError, ValueError), match=message):
        FiberedImage(filtration=filtration).fit(X)


def test_too_many_cliques_are_refused_with_an_estimate():
    crowd = sparse.block_diag([np.ones((1000, 1000)), sparse.eye_array(200_000, k=1)])
    with pytest.raises(ValueError, match=r"X\[0\]: .*visiting.*\de\+\d\d simplices.*cliques=False"):
        FiberedImage(filtration=Graph(cliques=True), homology_dimensions=3).fit([crowd])
    with pytest.raises(ValueError, match=r"\de\+\d\d simplices.*GiB.*cliques=False"):
        Graph(cliques=True).build(crowd, 3)


def test_a_large_sparse_graph_with_a_hub_never_becomes_dense():
    n_nodes = 100_000
    wheel = sparse.eye_array(n_nodes, k=1, format="lil")
    wheel[0, 1:] = 1
    filtration = Graph([FormanCurvature(), Degree()], cliques=True)
    filtration.reduce(nx.wheel_graph(200))
    tracemalloc.start()
    morse = filtration.reduce(wheel.tocsr())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000 * n_nodes
    assert [morse.rank([9, n_nodes], None, degree) for degree in (0, 1)] == [1, 0]
