"""Samples and X as they come out of Parquet files, pyarrow and polars."""

import io
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from oracles import distance_matrix

from skmorse import FiberedStatistics, MorseReduction
from skmorse.filtrations import Cubical, Graph, Rips
from skmorse.functions import Column, Degree, EdgeAttribute

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")
pytestmark = pytest.mark.filterwarnings("error")

CLOUDS = np.random.default_rng(0).random((3, 6, 3))
MATRICES = np.array([distance_matrix(cloud) for cloud in CLOUDS])
KINDS = {
    "clouds": (Rips(Column(2)), CLOUDS),
    "two points": (Rips(), CLOUDS[:, :2]),
    "distances": (Rips(metric="precomputed"), MATRICES),
    "two distances": (Rips(metric="precomputed"), MATRICES[:, :2, :2]),
    "graphs": (Graph([EdgeAttribute(), lambda matrix: matrix.sum(axis=1)]), MATRICES),
    "two nodes": (Graph(EdgeAttribute()), MATRICES[:, :2, :2]),
    "series": (Cubical(), CLOUDS[:, :, 0]),
    "images": (Cubical(), MATRICES),
    "channels": (Cubical(channel_axis=-1), np.stack([MATRICES, -MATRICES], axis=-1)),
}


def parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file)
    file.seek(0)
    return file


COLUMNS = {
    "pandas Series": lambda table: pd.read_parquet(parquet(table))["sample"],
    "pandas frame": lambda table: pd.read_parquet(parquet(table)),
    "pandas on arrow": lambda table: pd.read_parquet(parquet(table), dtype_backend="pyarrow"),
    "polars Series": lambda table: pl.read_parquet(parquet(table))["sample"],
    "polars frame": lambda table: pl.read_parquet(parquet(table)),
    "polars items": lambda table: list(pl.read_parquet(parquet(table))["sample"]),
    "table": lambda table: pq.read_table(parquet(table)),
    "batch": lambda table: table.to_batches()[0],
    "chunks": lambda table: pa.chunked_array([*table[:1][0].chunks, *table[1:][0].chunks]),
    "array": lambda table: table["sample"].chunk(0),
    "items": lambda table: list(table["sample"]),
}


def as_table(samples, is_fixed=False):
    kind = pa.from_numpy_dtype(samples.dtype)
    for length in samples.shape[:0:-1]:
        kind = pa.list_(kind, length if is_fixed else -1)
    return pa.table({"sample": pa.array(samples.tolist(), kind)})


def assert_same(filtration, X, expected):
    reduction = MorseReduction(filtration)
    for found, due in zip(reduction.transform(X), reduction.transform(expected), strict=True):
        assert found.cells == due.cells
        np.testing.assert_array_equal(found.grades, due.grades)


@pytest.mark.parametrize("form", COLUMNS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_column_of_nested_lists_is_its_arrays(kind, form):
    filtration, samples = KINDS[kind]
    for is_fixed in (False, True):
        assert_same(filtration, COLUMNS[form](as_table(samples, is_fixed)), samples)


@pytest.mark.parametrize("kind", KINDS)
def test_a_column_of_tensors_keeps_their_shape(kind):
    filtration, samples = KINDS[kind]
    column = pa.FixedShapeTensorArray.from_numpy_ndarray(np.ascontiguousarray(samples))
    for X in (column, pa.table({"sample": column})):
        assert_same(filtration, X, samples)


@pytest.mark.parametrize("form", COLUMNS)
def test_records_are_rows_of_a_frame(form):
    frames = [pd.DataFrame(x, columns=["q", "x", "y"]) for x in (CLOUDS[0], CLOUDS[1, :2])]
    table = pa.table({"sample": [frame.to_dict("records") for frame in frames]})
    for filtration in (Rips(Column("q")), Cubical(Column("q"))):
        assert_same(filtration, COLUMNS[form](table), frames)


@pytest.mark.parametrize("form", COLUMNS)
def test_float32_distances_are_judged_by_their_own_rounding(form):
    vectors = np.random.default_rng(0).normal(1, 1, (2, 20, 30)).astype(np.float32)
    vectors /= np.linalg.norm(vectors, axis=2, keepdims=True)
    matrices = 1 - vectors @ vectors.swapaxes(1, 2)
    assert matrices.min() < 0
    assert_same(Rips(metric="precomputed"), COLUMNS[form](as_table(matrices)), matrices)


@pytest.mark.parametrize("form", COLUMNS)
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (None, "is no point cloud"),
        ([[0.0, 1], [2.0, None]], r"has NaN in column 1 \(row 1\)"),
        ([[0.0, 1], [2.0]], "has rows of different lengths"),
        ([[0.0, 1], None, [2.0, 3]], "has rows of different lengths"),
    ],
)
def test_gaps_are_refused_with_their_sample(form, sample, message):
    table = pa.table({"sample": [[[0.0, 1]], [], sample]})
    with pytest.raises((TypeError, ValueError), match=rf"^X\[2\] {message}"):
        MorseReduction().transform(COLUMNS[form](table))


def test_a_pyarrow_table_is_a_frame_without_its_stored_index():
    stages = pd.Categorical(list("lhlhll"), list("lh"), ordered=True)
    cloud = pd.DataFrame(CLOUDS[0], columns=list("xyz"), index=[9, 4, 7, 1, 0, 3]).assign(s=stages)
    adjacency = nx.to_pandas_adjacency(nx.path_graph("abcd"))[list("cadb")]
    for filtration, frame in [
        (Rips(Column("s")), cloud),
        (Cubical(Column("y")), cloud),
        (Graph(Degree()), adjacency),
    ]:
        table = pq.read_table(parquet(pa.Table.from_pandas(frame)))
        assert_same(filtration, [table, table.to_batches()[0]], [frame, frame])


def test_the_rows_of_a_pyarrow_table_are_samples():
    series = pd.DataFrame(CLOUDS[:, :, 0], columns=list("abcdef"), index=[9, 4, 7])
    table = pa.Table.from_pandas(series)
    assert_same(Cubical(), table, series)
    column = pd.DataFrame({"cloud": CLOUDS.tolist()}, index=[9, 4, 7])
    assert_same(Rips(), pa.Table.from_pandas(column), CLOUDS)
    with pytest.raises(ValueError, match="columns in the same order"):
        FiberedStatistics(Cubical([Column(0), Column(0, descending=True)])).fit(table).transform(
            table.select(list("fedcba"))
        )
    with pytest.raises(ValueError, match=r"one cloud of shape \(3, 6\)"):
        MorseReduction().transform(table)


VALUES = np.array([4.0, 1, 3, 9, 0, 2])
TABLES = {
    "polars Series": pl.Series("q", VALUES),
    "polars frame": pl.DataFrame({"q": VALUES}),
    "polars structs": pl.DataFrame({"q": VALUES}).to_struct(),
    "polars rows": pl.Series(VALUES[:, None].tolist()),
    "pyarrow array": pa.array(VALUES),
    "pyarrow chunks": pa.chunked_array([VALUES[:2], VALUES[2:]]),
    "pyarrow table": pa.table({"q": VALUES}),
    "pandas rows": pd.Series(list(VALUES[:, None])),
}


@pytest.mark.parametrize("form", TABLES)
def test_values_of_nodes_may_be_any_column(form):
    expected = Graph(Column(0)).build((MATRICES[0], VALUES)).grades
    table = TABLES[form]
    for function, sample in [(Column(0), (MATRICES[0], table)), (lambda _: table, MATRICES[0])]:
        np.testing.assert_array_equal(Graph(function).build(sample).grades, expected)


def test_a_series_of_nodes_keeps_its_name_and_its_labels():
    stages = pl.Series("stage", list("hlml"), pl.Enum(list("lmh")))
    grades = Graph(Column("stage")).build((nx.path_graph(4), stages), 0).grades
    assert grades[:, 0].tolist() == [2, 0, 1, 0]
    rows = pd.Series([[0, 1], [1, 0]], index=["a", "b"])
    grades = Graph(Column(0)).build((rows, pd.Series({"b": 7, "a": 5})), 0).grades
    assert grades[:, 0].tolist() == [5, 7]


@pytest.mark.parametrize("read", [pd.read_parquet, pl.read_parquet, pq.read_table])
def test_two_columns_are_pairs(read):
    table = pa.table({"matrix": MATRICES.tolist(), "nodes": CLOUDS.tolist()})
    pairs = list(zip(MATRICES, CLOUDS, strict=True))
    for filtration in (Graph([Column(1), EdgeAttribute()]), Rips(Column(1), metric="precomputed")):
        assert_same(filtration, read(parquet(table)), pairs)


def test_a_table_without_pandas_gets_the_way_out(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="read with pandas"):
        Rips().reduce(TABLES["pyarrow table"])
