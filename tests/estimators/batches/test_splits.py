"""Any split of X into batches gives the same output, bit for bit, and the same critical cells."""

from itertools import pairwise

import numpy as np
import pytest
from gudhi.representations import BettiCurve
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from strategies import fields, filtrations, generators, numbers

import skmorse
from skmorse import FiberedStatistics, MorseReduction, MultiFiltration
from skmorse._estimators.batches import parallel
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM, Column, Degree, EdgeAttribute, Height
from skmorse.lines import LineGrid, ParallelLines

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LINES = [LineGrid(2, 3), ParallelLines(2)]
ESTIMATORS = [
    lambda **options: FiberedStatistics(lines=LINES, **options),
    lambda **options: skmorse.FiberedLandscape(2, 4, lines=LINES, **options),
    lambda **options: skmorse.FiberedImage(3, weight=lambda b, p: p / p.max(), **options),
    lambda **options: skmorse.FiberedVectorizer(BettiCurve(3), lines=LINES[1], **options),
    lambda **options: skmorse.FiberedDistance(infinite_bars="clip", lines=LINES, **options),
    lambda **options: skmorse.BettiSurface(3, **options),
    lambda **options: skmorse.MultiparameterLandscape(1, 3, **options),
]


def image(n_axes, channel_axis=None):
    def make(random):
        shape = list(random.choice([0, 1, 2, 5, 5, 5, 5, 6, 9], n_axes))
        if channel_axis is not None:
            shape.insert(channel_axis % (n_axes + 1), 2)
        values = numbers(random, shape, tied=random.random() < 0.5)
        if random.random() < 0.15:
            values[random.random(shape) < 0.2] = np.inf
        return values

    return make


def cloud(random):
    return numbers(random, (random.choice([0, 1, 2, 6, 6, 13]), 3), tied=random.random() < 0.5)


def graph(random):
    n_nodes = random.choice([0, 1, 3, 6, 6, 9])
    return np.triu(numbers(random, (n_nodes, n_nodes), tied=True) * (random.random() < 0.9), 1)


KINDS = {
    "series": (Cubical([Column(0), Height([1])]), image(1)),
    "series with channels first": (Cubical(channel_axis=0), image(1, 0)),
    "images": (Cubical([Column(0, descending=True), Height([1, 0])]), image(2)),
    "colour images": (Cubical(channel_axis=-1), image(2, -1)),
    "volumes": (Cubical([Column(0), lambda x: -x]), image(3)),
    "rips": (Rips([Column(2), DTM(0.4)]), cloud),
    "rips with a cut-off": (Rips(Column(2), max_scale=2), cloud),
    "degree-rips": (DegreeRips([0, 2]), cloud),
    "alpha": (Alpha(Column(2)), cloud),
    "delaunay": (Delaunay(Column(2)), cloud),
    "graphs": (Graph(), graph),
    "cliques": (Graph([Degree(), EdgeAttribute()], cliques=True), graph),
}


def random_split(random):
    def batch_ranges(sizes, n_workers):
        cuts = np.flatnonzero(random.random(len(sizes) - 1) < 0.3) + 1
        return [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(sizes)])]

    return batch_ranges


def each_alone(sizes, n_workers):
    return [slice(i, i + 1) for i in range(len(sizes))]


def assert_independent_of_the_split(make_estimator, X, random):
    results = []
    for batch_ranges in (each_alone, random_split(random), parallel.batch_ranges):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(parallel, "batch_ranges", batch_ranges)
            estimator = make_estimator()
            output = estimator.fit_transform(X)
            states = [morse.__getstate__() for morse in estimator.morse_complexes_]
            order = np.random.default_rng(0).permutation(len(X))
            shuffled = estimator.transform([estimator.morse_complexes_[i] for i in order])
        np.testing.assert_array_equal(shuffled, output[order])
        results.append((output, estimator.box_, estimator.line_classes_, states))
    np.testing.assert_equal(results[1], results[0])
    np.testing.assert_equal(results[2], results[0])
    return results[0][-1]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15, phases=[Phase.generate])  # seeds do not shrink
@given(generators, st.sampled_from(ESTIMATORS), st.sampled_from([0, (0, 1), (2, 0)]), fields)
def test_no_result_depends_on_the_batch(kind, random, make, degrees, field):
    filtration, make_sample = KINDS[kind]
    X = [make_sample(random) for _ in range(9)]
    if kind == "volumes":
        X = [np.nan_to_num(volume, posinf=7) for volume in X]
    options = {"filtration": filtration, "homology_dimensions": degrees, "field": field}
    states = assert_independent_of_the_split(lambda: make(**options), X, random)
    alone = [filtration.reduce(sample, np.max(degrees), field).__getstate__() for sample in X]
    np.testing.assert_equal(states, alone)


@settings(max_examples=25)
@given(st.lists(filtrations(2, 2), min_size=2, max_size=6), generators, fields)
def test_explicit_complexes_and_a_mix_of_kinds(cases, random, field):
    X = [MultiFiltration(*case) for case in cases]
    X += [X[0].reduce(field=field), Cubical(channel_axis=-1).reduce(image(2, -1)(random), 1, field)]
    X += [cloud(random), cloud(random), X[1]]
    assert_independent_of_the_split(lambda: FiberedStatistics(field=field), X, random)


@pytest.mark.parametrize("kind", KINDS)
def test_the_cache_works_by_sample(kind, tmp_path, monkeypatch):
    filtration, make_sample = KINDS[kind]
    random = np.random.default_rng(1)
    X = [np.nan_to_num(make_sample(random), posinf=7) for _ in range(8)]
    expected = [morse.__getstate__() for morse in MorseReduction(filtration).transform(X)]
    cached = MorseReduction(filtration, memory=tmp_path)
    cached.transform(X[1::3])

    reduced = []
    reduce_batch = type(filtration)._reduce_batch

    def counted(self, readings, *options):
        reduced.extend(readings)
        return reduce_batch(self, readings, *options)

    monkeypatch.setattr(type(filtration), "_reduce_batch", counted)
    for n_missing in (range(1, len(X) - 2), [0]):  # empty samples may be equal
        reduced.clear()
        np.testing.assert_equal([morse.__getstate__() for morse in cached.transform(X)], expected)
        assert len(reduced) in n_missing


@pytest.mark.parametrize("filtration", [Cubical(), Rips(), Graph(EdgeAttribute())])
def test_a_bad_value_among_arrays_that_are_read_at_once_names_its_sample(filtration):
    X = np.random.default_rng(0).random((700, 5, 5))
    X[613, 2, 3] = np.nan
    with pytest.raises(ValueError, match=r"X\[613\] has NaN"):
        MorseReduction(filtration).transform(X)


def test_an_error_within_a_batch_names_its_sample():
    X = np.ones((40, 4, 4))
    X[27, 0, 0] = 2
    with pytest.raises(ValueError, match=r"X\[27\]: .*NaN"):
        MorseReduction(Cubical(lambda x: np.where(x == 2, np.nan, x))).transform(X)


@given(st.lists(st.sampled_from([0, 20, 3000, 10**5]), min_size=1, max_size=40), st.integers(1, 4))
def test_batches_cover_the_samples_and_a_large_one_is_alone(sizes, n_workers):
    ranges = parallel.batch_ranges(sizes, n_workers)
    assert [size for own in ranges for size in sizes[own]] == sizes
    for own in ranges:
        assert len(sizes[own]) == 1 or sum(sizes[own]) < 2 * parallel.BATCH_SIZE
        assert len(sizes[own]) == 1 or max(sizes[own]) < parallel.BATCH_SIZE
