"""Clouds as users bring them: labels, masks, categories, and objects of other libraries."""

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from oracles import distance_matrix
from scipy import sparse

from skmorse import FiberedStatistics, MorseReduction, MultiFiltration
from skmorse.filtrations import Alpha, DegreeRips, Delaunay, Rips
from skmorse.functions import Column

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.array([[3.0, 0], [0, 1], [7, 5], [1, 9]])
DISTANCES = Rips([], metric="precomputed")
every_filtration = pytest.mark.parametrize("filtration", [Rips, DegreeRips, Alpha, Delaunay])


def values_of(function, cloud):
    return Rips(function).build(cloud, 0).grades[:, 1].tolist()


def test_labelled_distances_go_by_their_labels():
    matrix = distance_matrix(POINTS)
    expected = DISTANCES.build(matrix).grades
    named = pd.DataFrame(matrix, index=list("abcd"), columns=list("abcd"))
    for frame in (
        named[list("cabd")],
        pd.DataFrame(matrix)[[2, 0, 1, 3]],
        pd.DataFrame(matrix, index=[2, 0, 1, 3]),
        named.reset_index(drop=True),
    ):
        np.testing.assert_array_equal(DISTANCES.build(frame).grades, expected)
    beside = named.assign(charge=[1, 2, 3, 4])[["d", "charge", "b", "a", "c"]]
    grades = Rips(Column("charge"), metric="precomputed").build(beside).grades
    np.testing.assert_array_equal(grades[:, :1], expected)
    assert grades[:4, 1].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("index", [None, list("dcba"), [2, 0, 3, 1], [0, 4, 5, 9]])
def test_a_callables_series_goes_by_its_index(index):
    frame = pd.DataFrame(POINTS, index=index)
    assert values_of(lambda x: pd.Series(x[:, 0]).sort_values(), frame) == [3, 0, 7, 1]
    assert values_of(lambda _: frame[0], frame) == [3, 0, 7, 1]
    masses = pd.Series([12, 16])
    assert values_of(lambda _: masses.loc[[1, 0, 0, 1]], frame) == [16, 12, 12, 16]


def test_the_index_of_a_cloud_counts_in_the_cache(tmp_path):
    charges = pd.Series([1, 2, 3], index=list("abc"))
    X = [pd.DataFrame([[0], [1], [9]], index=list(index)) for index in ("abc", "cba")]
    found = MorseReduction(Rips(lambda _: charges), memory=tmp_path).transform(X)
    for morse, frame in zip(found, X, strict=True):
        expected = Rips(Column("charge")).reduce(frame.assign(charge=charges))
        np.testing.assert_array_equal(morse.grades, expected.grades)


def test_vertex_values_go_by_their_index():
    tree = gudhi.SimplexTree()
    tree.insert([0, 1])

    def at_vertices(values):
        return MultiFiltration.from_simplex_tree(tree, values).grades[:2, 1].tolist()

    series = pd.Series([9, 6, 5], index=[7, 1, 0])
    assert at_vertices(series) == at_vertices(series.to_frame()) == [5, 6]
    assert at_vertices(pd.Series([5, 6], index=["a", "b"])) == [5, 6]
    with pytest.warns(UserWarning, match="does not name every vertex"):
        assert at_vertices(pd.Series([5, 6], index=[1, 2])) == [5, 6]
    with pytest.raises(ValueError, match="NaN"):
        at_vertices(np.ma.masked_equal([5, -9999], -9999))


def test_masks_are_kept_in_lists_and_results():
    masked = np.ma.masked_equal(POINTS, 5)
    with pytest.raises(ValueError, match=r"NaN in column 1 \(row 2\)"):
        Rips().reduce(list(masked))
    with pytest.raises(ValueError, match=r"point 2\), or a masked"):
        values_of(lambda _: masked[:, 1], POINTS)
    assert values_of(Column(0), list(np.ma.masked_equal(POINTS, -1))) == [3, 0, 7, 1]


@pytest.mark.parametrize("column", [0, 2])
@pytest.mark.parametrize("code", [-3.4e38, np.finfo(np.float32).max, 9.96921e36, -9999])
def test_a_code_for_missing_data_is_doubted_once(clouds, code, column):
    for cloud in clouds[1:]:
        cloud[3, column] = code
    with pytest.warns(UserWarning, match=r"X\[1\].*code for missing data") as caught:
        MorseReduction(Rips(Column(2, descending=True))).transform(clouds)
    assert len(caught) == 1


def test_large_values_are_no_codes():
    for values in ([-9999, -9000, -20, 0], [2e30, 0, 1e29, 2], [3.4e38, 3e38, 1e38, 0]):
        assert values_of(Column(2), np.column_stack([POINTS, values])) == values


@every_filtration
def test_a_networkx_graph_is_no_cloud(filtration):
    with pytest.raises(TypeError, match=r"X\[0\] is a networkx graph.*Graph\(\)"):
        FiberedStatistics(filtration()).fit([nx.path_graph(5)])
    grid = nx.grid_2d_graph(3, 3)
    with pytest.warns(UserWarning, match=r"edges go unread.*Graph\(\)") as caught:
        morse, _ = MorseReduction(filtration()).transform([grid, grid])
    assert len(caught) == 1
    np.testing.assert_array_equal(morse.grades, filtration().reduce(list(grid)).grades)


@pytest.mark.parametrize("clip", [False, True])
@pytest.mark.parametrize("offset", [0, 3])
def test_float32_distances_from_a_gram_matrix(offset, clip):
    points = np.random.default_rng(0).normal(offset, 1, (60, 8)).astype(np.float32)
    points[1] = points[0] + 0.01
    norms = np.square(points).sum(axis=1)
    squares = norms[:, None] - 2 * points @ points.T + norms
    with np.errstate(invalid="ignore"):
        matrix = np.sqrt(np.maximum(squares, 0) if clip else squares)
    assert np.nanmax(matrix.diagonal()) > 1e-4
    expected = Rips([]).build(points, 1).grades
    np.testing.assert_allclose(DISTANCES.build(matrix, 1).grades, expected, atol=1e-3)
    with pytest.raises(ValueError, match="diagonal that is not zero.*fill_diagonal"):
        DISTANCES.reduce(matrix + np.eye(60, dtype=np.float32))


def test_an_ordered_categorical_counts_as_its_ranks():
    order, stages = ["low", "middle", "high"], ["high", "low", "middle", "low"]
    frame = pd.DataFrame(POINTS).assign(stage=pd.Categorical(stages, order, ordered=True))
    assert values_of(Column("stage"), frame) == [2, 0, 1, 0]
    polars = pl.DataFrame(POINTS).with_columns(stage=pl.Series(stages, dtype=pl.Enum(order)))
    assert values_of(Column("stage", descending=True), polars) == [-2, 0, -1, 0]
    numbers = frame.assign(stage=pd.Categorical([30, 10, 20, 10], ordered=True))
    assert values_of(Column("stage"), numbers) == [30, 10, 20, 10]
    reduction = MorseReduction(Rips(Column("stage")))
    reduction.transform([frame.assign(stage=pd.qcut(frame[i], 2)) for i in (0, 1)])
    for stage, message in [
        (frame.stage.cat.as_unordered(), "text in column 'stage'.*ordered categorical"),
        (frame.stage.cat.remove_categories("middle"), r"NaN in column 'stage' \(row 2\)"),
        (frame.stage.cat.reorder_categories(order[::-1]), "same ordered categories"),
    ]:
        with pytest.raises(ValueError, match=rf"X\[1\].*{message}"):
            reduction.transform([frame, frame.assign(stage=stage)])


@every_filtration
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (type("Graph", (), {"get_adjacency_sparse": None})(), r"igraph.*Graph\(\)"),
        (object(), "a row for each point"),
        ((POINTS, 1), "sample and its label.*as y"),
    ],
)
def test_what_is_no_cloud_gets_the_way_out(filtration, sample, message):
    with pytest.raises(TypeError, match=rf"^X\[0\] .*{message}"):
        FiberedStatistics(filtration()).fit([sample])


def test_the_points_of_a_sparse_matrix_are_estimated():
    with pytest.raises(ValueError, match="1,000,000,000,000 points of cloud.*GiB"):
        DISTANCES.reduce(sparse.coo_array((10**12, 10**12)))
