"""Graphs as users bring them: views, labelled frames, masks, and objects of other libraries."""

import io

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from strategies import generators

from skmorse import FiberedStatistics, MorseReduction
from skmorse._support import limits
from skmorse.filtrations import Graph
from skmorse.functions import Column, Degree, EdgeAttribute, HeatKernel
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("error")

PATH = nx.path_graph("abcd")
MATRIX = nx.to_numpy_array(PATH)
FRAME = nx.to_pandas_adjacency(PATH)
CHARGES = pd.Series([1, 2, 3, 4], index=list("abcd"), name="charge")


def values_of(function, sample):
    return Graph(function).build(sample, 0).grades[:, 0].tolist()


def edges_of(sample):
    return [x for x in Graph(Degree()).build(sample).simplices if len(x) == 2]


def degrees(graph):
    return dict(graph.degree)


@pytest.mark.parametrize(
    "function",
    [
        degrees,
        nx.degree,
        lambda graph: [graph.degree[node] for node in graph],
        lambda graph: pd.Series(degrees(graph)).sort_values(),
    ],
)
@pytest.mark.parametrize("nodes", [[7, 8, 15], [15, 8, 7], [0, 1, 8, 16, 17]])
def test_values_on_a_view_reach_their_own_nodes(function, nodes):
    view = nx.path_graph(20).subgraph(nodes)
    assert values_of(function, view) == [view.degree[node] for node in view]


def test_views_in_other_processes_and_in_a_cache(tmp_path):
    views = [nx.path_graph(20).subgraph(nodes) for nodes in ([7, 8, 15], [0, 1, 8, 16, 17])]
    expected = [Graph(Degree()).reduce(view).grades.tolist() for view in views]
    reduction = MorseReduction(Graph(lambda graph: dict(graph.degree)), n_jobs=2, memory=tmp_path)
    for backend in ("loky", "threading"):
        with joblib.parallel_config(backend=backend):
            assert [morse.grades.tolist() for morse in reduction.transform(views)] == expected
    assert len(list(tmp_path.rglob("*.sqlite"))) == 1


def test_a_callable_may_name_the_nodes_of_a_pair_or_a_frame():
    assert values_of(lambda pair: degrees(pair[0]), (PATH, CHARGES)) == [1, 2, 2, 1]
    assert values_of(lambda graph: graph.nodes(data="mass", default=3), PATH) == [3] * 4
    assert values_of(lambda pair: pair[1].to_numpy(), (PATH, CHARGES[::-1])) == [1, 2, 3, 4]
    assert values_of(lambda pair: pair[1][::-1], (MATRIX, CHARGES)) == [1, 2, 3, 4]
    for result in (CHARGES[::-1], CHARGES.to_dict(), dict(enumerate(CHARGES))):
        assert values_of(lambda _, result=result: result, FRAME) == [1, 2, 3, 4]


@given(generators, st.integers(1, 7), st.sampled_from([int, str]))
def test_no_order_of_rows_or_columns_changes_a_labelled_graph(random, n_nodes, kind):
    graph = nx.gnp_random_graph(n_nodes, 0.5, int(random.integers(999)))
    graph = nx.relabel_nodes(graph, lambda node: kind(node + 1))
    rows, columns, table_rows = (random.permutation(n_nodes) for _ in range(3))
    frame = nx.to_pandas_adjacency(graph).iloc[rows, columns]
    table = pd.DataFrame({"label": map(int, graph)}, index=list(graph)).iloc[table_rows]
    nodes = list(frame.index)
    assert values_of(Column("label"), (frame, table)) == list(map(int, nodes))
    assert values_of(Column("label"), (graph, table)) == list(map(int, graph))
    found = {frozenset((nodes[a], nodes[b])) for a, b in edges_of(frame)}
    assert found == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    ("source", "target", "edges"),
    [
        ("abc", "bcd", [(0, 1), (1, 2), (2, 3)]),
        ([0, 1, 2], [1, 2, 3], [(0, 1), (1, 2), (2, 3)]),
        ("aab", "bcd", [(0, 1), (0, 2), (1, 3)]),
        ("ab", "cd", [(0, 2), (1, 3)]),
    ],
)
@pytest.mark.parametrize("dtype", [None, "category"])
def test_a_cross_table_has_the_nodes_of_both_axes(source, target, edges, dtype):
    table = pd.crosstab(pd.Series(list(source), dtype=dtype), pd.Series(list(target), dtype=dtype))
    assert edges_of(table) == edges_of(table > 0) == edges


def test_frames_whose_labels_say_nothing_go_by_position():
    numbered = pd.DataFrame(MATRIX, index=[5, 6, 7, 8], columns=[5, 6, 7, 8])
    for frame in (
        pd.read_csv(io.StringIO(numbered.to_csv()), index_col=0),
        FRAME.reset_index(drop=True),
        pd.DataFrame(MATRIX, index=[1, 2, 0, 3]),
        pd.DataFrame(MATRIX, columns=[1, 2, 3, 4]),
        pd.DataFrame(MATRIX, index=list("CCOC"), columns=list("CCOC")),
    ):
        assert edges_of(frame) == [(0, 1), (1, 2), (2, 3)]
    assert edges_of(pd.DataFrame(MATRIX).iloc[[1, 0, 2, 3]]) == [(0, 1), (0, 2), (2, 3)]
    with pytest.warns(UserWarning, match="other labels on its rows"):
        assert edges_of(FRAME.rename(columns={"a": "X.a"})) == [(0, 1), (1, 2), (2, 3)]


def test_a_table_goes_by_position_only_without_matching_labels():
    for sample in [
        (PATH, CHARGES.reset_index(drop=True)),
        (MATRIX, CHARGES),
        (MATRIX, CHARGES.set_axis([0, 2, 5, 9])),
        (nx.path_graph(4), CHARGES),
    ]:
        assert values_of(Column(0), sample) == [1, 2, 3, 4]
    shuffled = nx.path_graph([2, 0, 1, 3])
    numbered = CHARGES.reset_index(drop=True)
    assert values_of(Column(0), (shuffled, numbered.rename_axis("node"))) == [3, 1, 2, 4]
    for sample in [
        (shuffled, numbered),
        (MATRIX, CHARGES.set_axis([3, 1, 2, 0])),
        (PATH, CHARGES.rename(str.upper)),
    ]:
        with pytest.warns(UserWarning, match="row i goes to the i-th node"):
            assert values_of(Column(0), sample) == [1, 2, 3, 4]


@pytest.mark.parametrize("kind", [int, str])
def test_a_default_index_is_doubted_where_it_may_name_the_nodes(kind):
    graph = nx.relabel_nodes(nx.Graph([(1, 0), (0, 2)]), kind)
    series = pd.Series([5.0, 1, 2])  # pandas 3 makes the same of {0: 5, 1: 1, 2: 2}
    for function, sample in [
        (lambda _: series, graph),
        (lambda _: series.to_frame(), nx.to_pandas_adjacency(graph)),
        (Column(0), (graph, series)),
    ]:
        with pytest.warns(UserWarning, match=r"goes to the i-th node.*rename_axis\('node'\)"):
            assert values_of(function, sample) == [5, 1, 2]
    assert values_of(lambda _: series.rename_axis("node"), graph) == [1, 5, 2]
    assert values_of(lambda _: series.to_numpy(), graph) == [5, 1, 2]
    for nodes in ("012", "213"):
        assert values_of(lambda _: series, nx.path_graph(map(kind, nodes))) == [5, 1, 2]


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("estimator", [MorseReduction, FiberedStatistics])
def test_a_callables_result_is_doubted_once_a_call(estimator, n_jobs):
    filtration = Graph([lambda _: pd.Series([5.0, 1, 2]), Degree()])
    with pytest.warns(UserWarning, match="rename_axis") as caught:
        estimator(filtration, n_jobs=n_jobs).fit_transform([nx.Graph([(1, 0), (0, 2)])] * 8)
    assert len(caught) == 1


def test_a_series_of_a_dict_goes_by_its_keys_or_is_doubted():
    filtration = Graph(lambda _: pd.Series({0: 5.0, 1: 1.0, 2: 2.0}))
    graph = nx.Graph([(1, 0), (0, 2)])
    if pd.__version__.startswith("2."):
        (bars,) = filtration.reduce(graph).diagrams(Lines([0], [1]), 0)
        assert bars.tolist() == [[1, np.inf], [2, 5]]
    else:
        with pytest.warns(UserWarning, match="rename_axis"):
            filtration.reduce(graph)


@pytest.mark.parametrize(
    ("entries", "edges"),
    [
        (np.eye(3), [(0, 1), (1, 2), (2, 3)]),
        ([[1, 1, 0], [0, 0, 1], [0, 0, 0]], [(0, 1), (0, 2), (1, 3)]),
    ],
)
def test_a_default_axis_is_doubted_where_it_may_name_other_nodes(entries, edges):
    frame = pd.DataFrame(entries, columns=[1, 2, 3])  # as pandas 3 makes it of a dict of dicts
    for given_frame in (frame, frame.T):
        with pytest.warns(UserWarning, match="default index.*rename_axis"):
            assert edges_of(given_frame) == edges_of(entries)
        assert edges_of(given_frame.rename_axis(index="a", columns="b")) == edges


def test_labels_that_disagree_are_refused():
    other = CHARGES.set_axis(list("bcde"))
    for function, sample in [(Column(0), (PATH, other)), (lambda _: other, PATH)]:
        with pytest.raises(ValueError, match="no value for node 'a'"):
            values_of(function, sample)


@pytest.mark.parametrize("dtype", [int, float])
def test_masks_are_kept(dtype):
    values = np.ma.masked_equal(np.array([1, -9999, 3, 4], dtype), -9999)
    for table in (values, values[:, None], list(values), list(values[:, None])):
        with pytest.raises(ValueError, match=r"table has NaN in column 0 \(row 1\)"):
            values_of(Column(0), (MATRIX, table))
    with pytest.raises(ValueError, match=r"node 1\), or a masked"):
        values_of(lambda _: values, PATH)
    matrix = np.ma.masked_equal(np.where(MATRIX, 1, -9999).astype(dtype), -9999)
    assert edges_of(list(matrix)) == edges_of(matrix) == edges_of(MATRIX)
    assert edges_of(list(matrix[:2, :2])) == [(0, 1)]


@pytest.mark.parametrize("code", [-9999, -3.4e38])
def test_a_code_for_missing_data_is_doubted(code):
    with pytest.warns(UserWarning, match="code for missing data"):
        values_of(Column(0, descending=True), (MATRIX, [1, code, 3, 4]))


def test_unread_weights_are_doubted_once():
    matrices = [np.corrcoef(x) for x in np.random.default_rng(0).random((3, 6, 20))]
    for X in (matrices, list(map(sparse.csr_array, matrices)), map(nx.from_numpy_array, matrices)):
        with pytest.warns(UserWarning, match=r"X\[0\].*weights go unread.*EdgeAttribute") as caught:
            FiberedStatistics(Graph()).fit_transform(list(X))
        assert len(caught) == 1
    MorseReduction(Graph([EdgeAttribute(), Degree()])).transform(matrices)
    club = nx.karate_club_graph()
    ordinary = [club, nx.to_numpy_array(club), nx.complete_graph(5), np.ones((5, 5)) + np.eye(5)]
    MorseReduction(Graph()).transform(ordinary)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_the_diagonal_is_not_read(value, wrap):
    matrix = MATRIX + np.diag([value] * 4)
    assert Graph(EdgeAttribute()).build(wrap(matrix)).grades.tolist() == [[1]] * 7


@pytest.mark.parametrize(
    "wrap",
    [
        lambda x: [x],
        np.array,
        np.atleast_1d,
        lambda x: pytest.importorskip("torch").tensor([x], requires_grad=True),
    ],
)
def test_an_attribute_may_be_a_list_of_one_number(wrap):
    graph = nx.Graph()
    graph.add_nodes_from((node, {"x": wrap(float(node))}) for node in range(2))
    graph.add_edge(0, 1, weight=wrap(5.0))
    grades = Graph([Column("x"), EdgeAttribute()]).build(graph).grades
    assert grades.tolist() == [[0, 5], [1, 5], [1, 5]]


def test_ordered_categories_of_nodes_count_as_their_ranks():
    stages = pd.Series(list("hlml"), dtype=pd.CategoricalDtype(list("lmh"), ordered=True))
    assert values_of(Column(0), (MATRIX, stages)) == [2, 0, 1, 0]
    other = stages.cat.reorder_categories(list("hml"))
    with pytest.raises(ValueError, match=r"X\[1\].*same ordered categories"):
        MorseReduction(Graph(Column(0))).transform([(MATRIX, stages), (MATRIX, other)])


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (type("Graph", (), {"get_adjacency_sparse": None})(), r"igraph.*to_networkx"),
        (type("Mol", (), {"GetAtoms": None})(), "GetAdjacencyMatrix"),
        (object(), "no graph but a object.*networkx graph"),
        ("CCO", "no graph but a str.*networkx graph"),
        ({0: [1], 1: [0]}, "no graph but a dict"),
        ((PATH, 1), "sample and its label.*as y"),
        ((MATRIX, "toxic"), "sample and its label"),
    ],
)
def test_what_is_no_graph_gets_the_way_out(sample, message):
    with pytest.raises(TypeError, match=rf"^X\[0\] .*{message}"):
        FiberedStatistics(Graph()).fit([sample])


def test_nodes_and_spectra_are_estimated_before_they_are_made(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**28)
    for n_nodes in (10**7, 10**12):
        with pytest.raises(ValueError, match=rf"{n_nodes:,} nodes of X\[0\].*GiB.*without edges"):
            FiberedStatistics(Graph()).fit([sparse.coo_array((n_nodes, n_nodes))])
    with pytest.raises(ValueError, match=r"X\[0\]: HeatKernel.*4,000 nodes.*0.6 GiB.*Degree"):
        FiberedStatistics(Graph(HeatKernel())).fit([sparse.eye_array(4000, k=1)])
