"""A cloud is read, given its values and reduced in a batch exactly as it would be alone."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import distance_matrix
from strategies import fields, generators, noisy_circle, numbers

from skmorse import MorseReduction
from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.cache.reducer import Reducer
from skmorse._reading.clouds.smallest import sorted_smallest
from skmorse._reading.clouds.space import Space
from skmorse._reduction.rips import lunes, shadows, tracing, ways
from skmorse._reduction.rips.dense import dense_skeleton, distances_of, joined_distances
from skmorse._reduction.rips.skeleton import vertices_of
from skmorse.filtrations import Delaunay, Rips
from skmorse.functions import DTM, Codensity, Column, Eccentricity, Height

FUNCTIONS = [
    Column(2),
    Column(2, descending=True),
    DTM(0.3),
    Height([1, -2]),
    Eccentricity(),
    Codensity(),
    Codensity(0.5),
    lambda points: points[:, 0] - points[:, 0].mean(),
]


def mixed_clouds(random, sizes=(0, 1, 2, 7, 7, 7, 16, 16, 30)):
    return [numbers(random, (n, 3), random.random() < 0.5) for n in random.choice(sizes, 12)]


def assert_same_in_any_split(rips, X, random, max_degree, field=2):
    clouds = [rips._read(sample, "X") for sample in X]
    cuts = np.flatnonzero(random.random(len(X) - 1) < 0.2) + 1
    together = []
    for first, stop in pairwise([0, *cuts, len(X)]):
        together += rips._reduce_batch(clouds[first:stop], max_degree, field)
    for sample, morse in zip(X, together, strict=True):
        ours = morse.__getstate__()
        alone = rips.reduce(sample, max_degree, field).__getstate__()
        assert ours.keys() == alone.keys()
        for name in ours:
            np.testing.assert_array_equal(ours[name], alone[name], name, strict=True)


@given(
    generators,
    st.lists(st.sampled_from(FUNCTIONS), max_size=3),
    st.sampled_from(["euclidean", "euclidean", "manhattan"]),
    st.sampled_from([None, None, 0, 1.5]),
    st.integers(0, 3),
    fields,
)
@settings(max_examples=40)
def test_no_complex_depends_on_the_batch(random, functions, metric, max_scale, max_degree, field):
    rips = Rips(functions, max_scale=max_scale, metric=metric, coordinates=[0, 1])
    assert_same_in_any_split(rips, mixed_clouds(random), random, max_degree, field)


@given(generators, st.sampled_from([None, 0.8, 1.5]), st.integers(0, 2))
@settings(max_examples=25)
def test_nor_where_its_clouds_go_different_ways(random, max_scale, max_degree):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ways, "FEW_POINTS", 7)
        patch.setattr(ways, "DENSE_SHARE", 0.25)
        for name in ("DUPLICATES_FROM", "SHADOWS_FROM", "COMPONENTS_FROM", "CROWD"):
            patch.setattr(ways, name, 20)
        patch.setattr(shadows, "_VERTICES_PER_TEST", 0.001)
        patch.setattr(lunes, "_BLOCKS_AT_ONCE", 5)
        rips = Rips(Column(2), max_scale=max_scale)
        assert_same_in_any_split(rips, mixed_clouds(random), random, max_degree)


def test_nor_on_the_width_of_a_neighbours_bitsets():
    X = [noisy_circle(size, size) for size in (70, 600, 5, 300, 70)]
    assert_same_in_any_split(Rips([DTM(), Height([1, 0])]), X, np.random.default_rng(1), 1)


@given(generators, st.integers(0, 2))
@settings(max_examples=15)
def test_nor_for_precomputed_distances(random, max_degree):
    X = [distance_matrix(points) for points in mixed_clouds(random)]
    rips = Rips([DTM(0.3), Codensity()], metric="precomputed")
    assert_same_in_any_split(rips, X, random, max_degree)


@pytest.mark.parametrize("function", [DTM(), DTM(1), Eccentricity(), Codensity(), Height([1] * 9)])
@pytest.mark.parametrize("n_points", [1, 9, 150])
def test_a_stack_has_the_bits_of_its_clouds(function, n_points):
    X = np.random.default_rng(0).normal(size=(14, n_points, 9))
    stacked = function._values(Space(X.reshape(-1, 9), n_clouds=14))
    np.testing.assert_array_equal(stacked, np.concatenate([function(points) for points in X]))


def test_clouds_that_are_far_from_each_other_do_not_overflow():
    assert len(MorseReduction().transform([np.full((3, 2), 1e19), np.full((3, 2), -1e19)])) == 2
    assert len(Space(np.repeat([[1e200], [-1e200]], 3, axis=0), n_clouds=2)) == 3


@given(generators, st.integers(1, 40), st.booleans())
def test_the_smallest_distances_are_those_of_a_sort(random, width, tied):
    scales = random.choice([0, 5e-324, 1e-30, 1, 1, 1, 1e300, np.inf], (9, width))
    distances = (1 + numbers(random, (9, width), tied)) * scales
    k = random.integers(1, width + 1)
    np.testing.assert_array_equal(sorted_smallest(distances, k), np.sort(distances)[:, :k])


@given(generators, st.sampled_from([[1], [0, 1], [0, 5e-324, 1e-30, 1, 1e30, 1e307, np.inf]]))
def test_edges_come_by_length_and_then_by_vertex(random, scales):
    parts = []
    expected = []
    first = 0
    for n in random.integers(0, 25, 4):
        digits = 1 + 2.0 ** -random.integers(1, 55, (n, n))
        matrix = np.triu(random.choice(scales, (n, n)) * digits, 1)
        matrix += matrix.T
        order = random.permutation(n)
        reach = random.choice([1.1, 1e308], n)
        parts.append(distances_of(matrix, order[None], reach))
        edges = [(matrix[order[a], order[b]], b, a) for b in range(n) for a in range(b)]
        expected += [[x, first + a, first + b] for x, b, a in sorted(edges) if x <= reach[b]]
        first += n
    skeleton, lengths = dense_skeleton(joined_distances(parts))
    edges = np.arange(len(skeleton.keys))
    assert np.column_stack([lengths(edges), vertices_of(skeleton, edges)]).tolist() == expected


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16, bool])
@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_arrays_that_are_read_at_once_are_read_as_each_alone(dtype, metric):
    X = mixed_clouds(np.random.default_rng(0))
    if metric == "precomputed":
        X = [np.column_stack([distance_matrix(x), x[:, 0]]) for x in X]
    X = [np.asfortranarray(x, dtype) for x in X]
    rips = Rips([Column(-1, descending=True), DTM()], metric=metric)
    clouds = Reader(Reducer(rips, 1, 2), Agreement()).read(X, 0, {})
    for cloud, sample in zip(clouds, X, strict=True):
        alone = rips._read(sample, "X")
        np.testing.assert_equal(tuple(cloud), tuple(alone))
        assert not np.shares_memory(cloud.points, sample)


def test_what_is_wrong_with_one_of_them_names_it():
    X = [distance_matrix(noisy_circle(6, seed)) for seed in range(9)]
    X[7][1, 2] += 1
    with pytest.raises(ValueError, match=r"X\[7\] is not symmetric"):
        MorseReduction(Rips(metric="precomputed")).transform(X)
    with pytest.raises(ValueError, match=r"X\[0\] has 6 coordinates"):
        MorseReduction(Delaunay()).transform(X)
    X[4][0, 0] = -9999
    with pytest.warns(UserWarning, match=r"X\[4\] has the value -9999"):
        MorseReduction().transform(X)


def test_the_flow_never_leaves_its_cloud(monkeypatch):
    traced = []
    numbers_of = tracing._Numbering.numbers_of
    monkeypatch.setattr(
        tracing._Numbering, "numbers_of", lambda *a: traced.append(a[1] // 8) or numbers_of(*a)
    )
    MorseReduction(Rips([]), homology_dimensions=2).transform(
        np.random.default_rng(0).random((60, 8, 3))
    )
    assert max(clouds.max(initial=0) for clouds in traced) == 59
    assert all((clouds == clouds[:, :1]).all() for clouds in traced)
