"""Distances that the user brings: missing, sparse, rounded or condensed."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import assert_matches_gudhi, assert_same_diagrams, distance_matrix, rips_complex
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.neighbors import kneighbors_graph, radius_neighbors_graph
from strategies import clouds_with_values, generators, noisy_circle

from skmorse import FiberedLandscape
from skmorse.filtrations import DegreeRips, Rips
from skmorse.functions import DTM, Codensity, Column, Eccentricity
from skmorse.lines import Lines

LINE = Lines([0], [1])
CYCLE = np.array([[0, 1, np.inf, 1], [1, 0, 1, np.inf], [np.inf, 1, 0, 1], [1, np.inf, 1, 0]])
ONE_WAY = sparse.coo_array(([1] * 4, ([0, 1, 2, 3], [1, 2, 3, 0])))
FORMATS = ["coo", "csr", "csc", "lil", "dok", "dia"]
SPELLINGS = {
    "inf": ("precomputed", CYCLE),
    "frame": ("precomputed", pd.DataFrame(CYCLE)),
    "callable": (lambda a, b: CYCLE[int(a[0]), int(b[0])], np.c_[:4]),
    "stored inf": ("precomputed", sparse.csr_matrix(CYCLE)),
    **{f"one way, {name}": ("precomputed", ONE_WAY.asformat(name)) for name in FORMATS},
}


@pytest.mark.parametrize("max_degree", [1, 2])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_missing_distance_is_an_edge_that_never_enters(route, spelling, max_degree):
    metric, sample = SPELLINGS[spelling]
    rips = Rips([], metric=metric)
    for morse in (rips.reduce(sample, max_degree), rips.build(sample).reduce()):
        assert morse.diagrams(LINE, 0)[0].tolist() == [[0, 1]] * 3 + [[0, np.inf]]
        assert morse.diagrams(LINE, 1)[0].tolist() == [[1, np.inf]]


@pytest.mark.parametrize("function", [DTM(1), Codensity(), Codensity(1), Eccentricity()])
@pytest.mark.parametrize("spelling", ["inf", "callable", "one way, csr"])
def test_a_function_that_needs_a_missing_distance_says_so(spelling, function):
    metric, sample = SPELLINGS[spelling]
    with pytest.raises(ValueError, match=rf"X\[0\]: {type(function).__name__}.* missing"):
        FiberedLandscape(filtration=Rips(function, metric=metric)).fit([sample])
    np.testing.assert_allclose(
        Rips(DTM(0.75), metric=metric).reduce(sample).grades[:, 1] ** 2, 2 / 3
    )


@given(clouds_with_values(10), generators, st.integers(0, 2), st.sampled_from([None, 2]))
def test_sparse_and_infinite_distances_equal_gudhi(case, random, max_degree, max_scale):
    points, values, lines = case
    distances, is_stored = distance_matrix(points), random.random((len(points),) * 2) < 0.5
    table = np.hstack([distances, values])
    at = np.nonzero(np.hstack([is_stored, values != 0]))
    stored = sparse.coo_array((table[at], at), table.shape)  # with zeros, for duplicates
    distances[~(is_stored | is_stored.T | np.eye(len(points), dtype=bool))] = np.inf
    functions = [Column(len(points) + i) for i in range(values.shape[1])]
    rips = Rips(functions, metric="precomputed", max_scale=max_scale)
    expected = rips_complex(distances, values, max_degree + 1, max_scale or 1e9)
    for sample in (stored, np.hstack([distances, values])):
        assert_matches_gudhi(rips.reduce(sample, max_degree), *expected, lines, max_degree + 1)


def test_neighbour_graphs_need_no_square_array(tmp_path):
    points = noisy_circle(6000)
    graph = kneighbors_graph(points, 12, mode="distance")
    features = FiberedLandscape(filtration=Rips(DTM(0.002), metric="precomputed"), memory=tmp_path)
    features.fit([kneighbors_graph(points[:600], 12, mode="distance")])
    before = graph.copy()
    tracemalloc.start()
    features.fit_transform([graph])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(points) ** 2
    assert (graph != before).nnz == 0
    values = DTM(0.002)(points)
    top = values.max() + np.ptp(values) / 10  # raised, since the only sample reaches it
    np.testing.assert_allclose(features.box_[:, 1], [values.min(), top])

    ours = Rips([], metric="precomputed").reduce(
        radius_neighbors_graph(points, 0.03, mode="distance")
    )
    theirs = Rips([], max_scale=0.03).reduce(points)
    assert_same_diagrams(ours.diagrams(LINE, 1), theirs.diagrams(LINE, 1), 1e-12)


@pytest.mark.parametrize("wrap", [np.asarray, pd.DataFrame, sparse.csr_array])
@pytest.mark.parametrize("spread", [1, 0.03])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_is_judged_by_the_inputs_own_precision(dtype, spread, wrap):
    vectors = np.random.default_rng(0).normal(1, spread, (40, 30)).astype(dtype)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    matrix = 1 - vectors @ vectors.T
    assert matrix.diagonal().min() < 0 < matrix.diagonal().max()
    ours = Rips([], metric="precomputed").reduce(wrap(matrix))
    theirs = Rips([], metric="cosine").reduce(vectors)
    assert_same_diagrams(ours.diagrams(LINE, 0), theirs.diagrams(LINE, 0), 8 * np.finfo(dtype).eps)


def test_a_callable_metric_may_round_below_zero():
    points = np.tile(np.random.default_rng(0).normal(size=(20, 9)), (2, 1))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    assert min(1 - x @ x for x in points) < 0
    assert Rips([], metric=lambda a, b: 1 - a @ b).reduce(points).rank([1e-9], [1e-9], 0) == 20


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.array([[-1e-9, 1], [1, 0]]), "negative"),
        (np.array([[0, -1], [-1, 0]]) * 1e-20, "negative"),
        (np.array([[0, 1], [2, 0]]) * 1e-20, "not symmetric"),
        (np.array([[0, 1], [np.inf, 0]]), "not symmetric"),
        (np.array([[np.inf, 1], [1, 0]]), "diagonal"),
        (np.array([[0, -np.inf], [-np.inf, 0]]), "negative"),
        (sparse.csr_array([[0, 1], [2, 0]]), r"not symmetric \(row 0, column 1"),
        (sparse.csr_array([[0, -1], [0, 0]]), "negative"),
        (sparse.csr_array([[1, 1], [1, 1]]), "diagonal"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), r"NaN in column 1 \(row 0\)"),
        (sparse.csr_array([[0, 1j], [1, 0]]), "real numbers"),
        (sparse.csr_array((2, 3)), "not square"),
        (pdist(noisy_circle(5)), "squareform"),
        (np.triu(distance_matrix(noisy_circle(5))), "squareform"),
        ([[], [1], [2, 3]], "squareform"),
        ([[1, 2], [3]], "squareform"),
    ],
)
def test_what_is_no_matrix_of_distances(matrix, message):
    rips = Rips([], metric="precomputed")
    for attempt in (rips.reduce, lambda x: FiberedLandscape(filtration=rips).fit([x, x])):
        with pytest.raises(ValueError, match=message):
            attempt(matrix)


@given(clouds_with_values(8), st.sampled_from([np.asarray, np.ndarray.tolist, pd.DataFrame]))
def test_a_pair_of_a_matrix_and_a_table_equals_gudhi(case, wrap):
    points, values, lines = case
    distances = distance_matrix(points)
    rips = Rips([Column(i) for i in range(values.shape[1])], metric="precomputed")
    morse = rips.reduce((wrap(distances), wrap(values)))
    assert_matches_gudhi(morse, *rips_complex(distances, values, 2, 1e9), lines, 2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [Rips, DegreeRips])
def test_the_table_of_a_pair_goes_by_its_labels(kind):
    charges = pd.Series([1, 2, 3, 4], index=list("abcd"), name="charge")
    named = pd.DataFrame(CYCLE, index=charges.index, columns=charges.index)
    beside = kind(functions=Column(4), metric="precomputed").build(np.c_[CYCLE, charges])
    for function, pair in [
        (Column("charge"), (ONE_WAY, charges)),
        (Column(0), [CYCLE, [1, 2, 3, 4]]),
        (Column("charge"), (named[list("cabd")], charges[::-1].to_frame().assign(kind="C"))),
        (Column("charge"), (named.reset_index(drop=True), charges[::-1])),
        (Column("charge"), (pd.DataFrame(CYCLE)[[2, 0, 1, 3]], charges.reset_index(drop=True))),
        (lambda _: charges[::-1], (CYCLE, charges)),
    ]:
        found = kind(functions=function, metric="precomputed").build(pair)
        np.testing.assert_array_equal(found.grades, beside.grades)


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ((CYCLE, [1, 2, 3]), " has 4 points, but its table has 3 rows"),
        ((CYCLE, [1, 2, np.nan, 4]), r"'s table has NaN in column 0 \(row 2\)"),
        ((CYCLE[:, :3], [1, 2, 3, 4]), " is not square"),
        ((CYCLE, 1), " looks like a pair of a sample and its label"),
    ],
)
def test_a_bad_pair_is_named(pair, message):
    features = FiberedLandscape(filtration=Rips(Column(0), metric="precomputed"))
    with pytest.raises((TypeError, ValueError), match=rf"^X\[1\]{message}"):
        features.fit([(CYCLE, [1, 2, 3, 4]), pair])
