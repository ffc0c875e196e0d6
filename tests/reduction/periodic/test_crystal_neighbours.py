"""Distances in a crystal, and the cells and scales that are refused."""

import tracemalloc

import numpy as np
import pytest
from crystal_adapter import alpha_complex, rips_complex
from crystal_oracles import DIAMOND, copies_near, crystals, described_anew, supercell
from hypothesis import given
from hypothesis import strategies as st

from skmorse._reading.crystals.cell import read_crystal
from skmorse._reading.crystals.neighbours import close_pairs, nearest_distances
from skmorse._support import limits


@given(crystals(max_atoms=6), st.sampled_from([2, 5, 0.5]))
def test_close_pairs_has_each_pair_once(crystal, max_scale):
    positions, cell = crystal
    expected = sorted(
        (atom, other, length)
        for atom in range(len(positions))
        for (other, offset), length in copies_near(positions, cell, atom, max_scale).items()
        if (other, offset) > (atom, (0,) * len(cell))
    )
    read = read_crystal(positions, cell, "X")
    first, second, offsets, lengths = close_pairs(read, max_scale)
    found = sorted(zip(first, second, lengths, strict=True))
    np.testing.assert_allclose(found, expected, atol=1e-8)
    assert (np.diff(lengths) >= 0).all()
    steps = read.positions[second] + offsets @ read.vectors - read.positions[first]
    np.testing.assert_allclose(np.linalg.norm(steps, axis=1), lengths, atol=1e-8)


@given(crystals(max_atoms=6), st.integers(0, 2**32))
def test_the_nearest_target_may_be_a_copy_of_the_atom_itself(crystal, seed):
    positions, cell = crystal
    random = np.random.default_rng(seed)
    is_target = random.random(len(positions)) < 0.5
    expected = np.full(len(positions), np.inf)
    for atom in range(len(positions)):
        near = copies_near(positions, cell, atom, 9)
        lengths = [length for (other, _), length in near.items() if is_target[other]]
        expected[atom] = min(lengths, default=np.inf)
    *anew, order = described_anew(positions, cell, random)
    found = nearest_distances(read_crystal(*anew, "X"), is_target[order])
    np.testing.assert_allclose(found, expected[order], atol=1e-8)


def test_the_nearest_target_is_found_across_a_vacuum():
    random = np.random.default_rng(0)
    positions = np.vstack([random.random((500, 3)) + 1, random.uniform(0, 40, (50, 3))])
    steps = (positions[:, None] - positions[:500] + 20) % 40 - 20
    distances = np.linalg.norm(steps, axis=2)
    np.fill_diagonal(distances, 40)
    found = nearest_distances(read_crystal(positions, [40, 40, 40], "X"), np.arange(500))
    np.testing.assert_allclose(found, distances.min(axis=1), rtol=1e-8)


def test_a_distance_is_one_float_as_a_length_and_as_a_function():
    anew = described_anew(*supercell(*DIAMOND, [3, 3, 3]), np.random.default_rng(0))
    crystal = read_crystal(*anew[:2], "X")
    bonds = {*close_pairs(crystal, 2).lengths, *nearest_distances(crystal, np.arange(54))}
    assert bonds == {1.544556308}


def test_a_subset_keeps_the_rows_of_its_sample():
    crystal = read_crystal(np.array([[0.0], [1], [3], [6]]), [10], "X").subset([1, 3])
    assert crystal.rows.tolist() == [1, 3]
    assert close_pairs(crystal, 6).lengths.tolist() == [5, 5]


def test_the_callers_arrays_are_not_changed():
    positions, cell, _ = described_anew(*DIAMOND, np.random.default_rng(0))
    before = (positions.copy(), cell.copy())
    rips_complex(positions, cell, 3)
    alpha_complex(positions, cell)
    np.testing.assert_array_equal(positions, before[0])
    np.testing.assert_array_equal(cell, before[1])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (np.zeros((3, 3)), "is flat"),
        ([[1, 0, 0], [0, 1, 0], [0, 0, 0]], "is flat.*slab"),
        ([[1, 2, 3], [0.1, 0.2, 0.3]], "is flat"),
        ([1, 1, 0], "must be positive"),
        ([1, -1, 1], "must be positive"),
        ([1, np.nan, 1], "NaN or infinity"),
        (np.diag([1, 1, np.inf]), "NaN or infinity"),
        (None, "NaN or infinity"),
        ([3, 3, 3, 90, 90, 90], r"shape \(6,\)"),
        (3, r"shape \(\)"),
        (np.eye(2), "atoms have 3 coordinates"),
        (np.ones((4, 3)), "at most 3 rows"),
        (np.empty((0, 3)), r"shape \(0, 3\)"),
        ("cubic", "not text"),
        ([1e200] * 3, "Use a unit"),
        ([1e-12] * 3, "one unit"),
    ],
)
def test_a_bad_cell_is_refused(cell, message):
    with pytest.raises(ValueError, match=message):
        rips_complex(np.eye(3), cell, 1)


def test_a_crystal_has_at_most_three_coordinates_and_alpha_needs_all_lattice_vectors():
    with pytest.raises(ValueError, match="4 coordinates"):
        rips_complex(np.eye(4), np.ones(4), 1)
    with pytest.raises(ValueError, match="2 of 3 lattice vectors.*Use Rips"):
        alpha_complex(np.eye(3), np.eye(2, 3))


CLUSTER = np.random.default_rng(0).random((20_000, 3))


@pytest.mark.parametrize(
    ("crystal", "max_scale", "max_degree", "message"),
    [
        (DIAMOND, 1e300, 1, "simplices of dimension 1"),
        (DIAMOND, 1000, 0, r"about 7.38e\+08 neighbours"),
        (DIAMOND, 100, 1, "simplices of dimension 2"),
        (DIAMOND, 15, 3, "simplices of dimension 3"),
        (DIAMOND, 8, 1000, "simplices of dimension"),
        ((CLUSTER, [99, 99, 99]), 2, 0, r"about 2e\+08 simplices of dimension 1"),
        ((CLUSTER, [[99, 0, 0]]), 0.4, 1, "simplices of dimension"),
        (([[0]], [1]), 2000, 0, r"across 2e\+03 cells"),
    ],
)
def test_too_large_a_scale_is_refused_before_much_is_allocated(
    monkeypatch, crystal, max_scale, max_degree, message
):
    monkeypatch.setattr(limits, "available_memory", lambda: 8 * 2**30)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{message}.*Lower"):
            rips_complex(*crystal, max_scale, max_degree)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_too_many_pairs_or_atoms_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**28)
    with pytest.raises(ValueError, match=r"about 7.38e\+08 pairs"):
        close_pairs(read_crystal(*DIAMOND, "X"), 1000)
    with pytest.raises(ValueError, match=r"about 2e\+08 pairs"):
        close_pairs(read_crystal(CLUSTER, [99, 99, 99], "X"), 2)
    with pytest.raises(ValueError, match="20,000 atoms.*smaller cell"):
        alpha_complex(CLUSTER, [1, 1, 1])
