"""A crystal's complex, over its large prime and with no graph in it, goes wherever others go."""

import pickle

import numpy as np
import pytest
from crystal_adapter import alpha_complex, alpha_complexes, rips_complex, rips_complexes
from crystal_oracles import (
    DIAMOND,
    assert_same_bars,
    bars_of,
    crystals,
    described_anew,
    supercell,
    twisted_bars,
    twisted_complex,
)
from gudhi.representations import BettiCurve
from hypothesis import given
from hypothesis import strategies as st

import skmorse
from skmorse._complexes import reduction
from skmorse.io import load, save, write_scc
from skmorse.lines import Lines

RANDOM = np.random.default_rng(0)
LINES = Lines(RANDOM.uniform(-1, 1, (60, 2)), RANDOM.uniform(0.1, 1, (60, 2)))
MAX_SCALE = 1.8


def sample(seed, n_atoms=6):
    random = np.random.default_rng(seed)
    cell = 2 * np.eye(3) + random.uniform(-0.3, 0.3, (3, 3))
    return random.random((n_atoms, 3)) @ cell, cell, random.integers(0, 3, (n_atoms, 1)) / 2


def samples():
    """Return crystals, among them a molecule, whose complex is a graph, and an empty one."""
    positions, cell, values = sample(3)
    return [sample(0), (positions, 9 * cell, values), sample(1, 0), sample(2, 1), sample(4, 9)]


def another_description(positions, cell, values):
    *anew, order = described_anew(positions, cell, np.random.default_rng(0))
    return *anew, values[order]


def assert_same_complex(ours, theirs):
    assert repr(ours) == repr(theirs)
    assert ours.cells == theirs.cells
    np.testing.assert_equal(ours.__getstate__(), theirs.__getstate__())


def test_every_question_to_a_complex_has_the_answer_of_the_plain_reduction():
    positions, cell, values = sample(0, 4)
    morse = rips_complex(positions, cell, MAX_SCALE, 1, values)
    grades = twisted_complex(positions, cell, values, MAX_SCALE, 2)
    expected = twisted_bars(grades, 2, LINES)
    assert_same_bars(bars_of(morse, 2, LINES), expected)
    atlas = morse.atlas()
    assert_same_bars(atlas.diagrams(LINES, 0) + atlas.diagrams(LINES, 1), expected)

    scales, heights = [0.5, 1, 1.3, 1.6, 2], [0, 0.5, 1]
    slices = Lines([[0, height] for height in heights], [1, 0])
    by_slice = twisted_bars(grades, 2, slices)
    counts = [[sum(b <= t < d for b, d in bars) for t in scales] for bars in by_slice]
    found = morse.betti_numbers([scales, heights], [0, 1])
    assert found.transpose(0, 2, 1).reshape(6, 5).tolist() == counts
    assert morse.rank([0, 1], [1.3, 1], 0) == counts[2][2]


def test_coarsening_may_leave_loops_and_no_vertex():
    positions, cell, values = sample(0, 4)
    morse = rips_complex(positions, cell, MAX_SCALE, 1, values)
    at_the_end = ([[np.inf], [np.inf]], [0, 1])
    expected = morse.betti_numbers(*at_the_end)
    np.testing.assert_array_equal(morse.coarsen(1).betti_numbers(*at_the_end), expected)


@pytest.mark.parametrize(
    "estimator",
    [
        skmorse.FiberedLandscape(),
        skmorse.FiberedImage(),
        skmorse.FiberedStatistics(),
        skmorse.FiberedVectorizer(BettiCurve(resolution=5), infinite_bars="clip"),
        skmorse.MultiparameterLandscape(resolution=5),
        skmorse.BettiSurface(),
        skmorse.FiberedDistance("bottleneck", infinite_bars="clip"),
        skmorse.FiberedDistance("wasserstein", infinite_bars="clip"),
        skmorse.FiberedDistance("sliced_wasserstein"),
    ],
    ids=repr,
)
def test_features_depend_neither_on_the_description_nor_on_the_batch(estimator):
    rows = estimator.fit_transform(rips_complexes(samples(), MAX_SCALE))
    assert len(np.unique(rows, axis=0)) == len(rows)
    for own, row in zip(samples(), rows, strict=True):
        alone = rips_complexes([another_description(*own)], MAX_SCALE)
        np.testing.assert_array_equal(estimator.transform(alone)[0], row)


def test_a_doubled_cell_has_twice_the_betti_surface():
    positions, cell, values = sample(0)
    doubled = (*supercell(positions, cell, [2, 1, 1]), np.tile(values, (2, 1)))
    complexes = rips_complexes([sample(0), doubled], MAX_SCALE)
    once, twice = skmorse.BettiSurface().fit_transform(complexes)
    assert once.any()
    np.testing.assert_array_equal(twice, 2 * once)


def test_the_matching_distance_sees_a_shift_of_the_function_and_no_other_description():
    positions, cell, values = sample(0, 3)
    given = [(positions, cell, values), another_description(positions, cell, values)]
    morse, same, raised = rips_complexes([*given, (positions, cell, values + 0.01)], 2.5)
    assert skmorse.matching_distance(morse, same, 0).upper == 0
    found = skmorse.matching_distance(morse, raised, 0, rtol=0.1)
    assert found.lower == pytest.approx(0.01, rel=0.11)


def test_pickles_and_files_keep_the_complex(tmp_path):
    complexes = [*rips_complexes(samples(), 2.5, 2), alpha_complex(*DIAMOND)]
    save(tmp_path / "crystals.npz", complexes)  # loading checks that each is a chain complex
    for copies in (load(tmp_path / "crystals.npz"), pickle.loads(pickle.dumps(complexes))):
        for copy, morse in zip(copies, complexes, strict=True):
            assert_same_complex(copy, morse)
    with pytest.raises(ValueError, match="over Z/2"):
        write_scc(tmp_path / "crystal.scc", complexes[0])


@given(
    st.lists(crystals(is_full=True, max_atoms=6), min_size=2, max_size=4),
    st.integers(0, 2),
    st.integers(0, 2),
    st.sampled_from([1.5, 3]),
)
def test_a_crystal_in_a_batch_gets_the_complex_that_it_gets_alone(
    batch, max_degree, n_functions, max_scale
):
    random = np.random.default_rng(0)
    with_values = [(*own, random.integers(0, 3, (len(own[0]), n_functions))) for own in batch]
    for reduce, members in ((rips_complexes, with_values), (alpha_complexes, batch)):
        for morse, own in zip(reduce(members, max_scale, max_degree), members, strict=True):
            assert_same_complex(morse, reduce([own], max_scale, max_degree)[0])


def test_a_large_batch_is_reduced_in_groups(monkeypatch):
    def complexes():
        return rips_complexes(samples(), MAX_SCALE) + alpha_complexes([x[:2] for x in samples()])

    at_once = complexes()
    monkeypatch.setattr(reduction, "SIMPLICES_AT_ONCE", 100)
    for ours, theirs in zip(complexes(), at_once, strict=True):
        assert_same_complex(ours, theirs)
