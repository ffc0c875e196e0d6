"""The bars of a crystal do not depend on how it is described, down to the shortest bar."""

import math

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
)
from hypothesis import given
from hypothesis import strategies as st

from skmorse._reduction.periodic import triangulation
from skmorse.lines import Lines

LINES = Lines([[0, 0], [0, 1], [1, 0], [0, 1.5]], [[1, 1], [1, 0], [1, 2], [2, 1]])
REPEATS = st.lists(st.integers(1, 3), min_size=3, max_size=3)
SEEDS = st.integers(0, 2**32)


def repeated(diagrams, times):
    return [bars.repeat(times, axis=0) for bars in diagrams]


def both(positions, cell, max_scale):
    by_rips = rips_complex(positions, cell, max_scale, 2)
    return bars_of(by_rips, 3) + bars_of(alpha_complex(positions, cell), 3)


@given(crystals(max_atoms=6), SEEDS, REPEATS)
def test_rips_is_the_same_for_any_description_and_k_cells_have_each_bar_k_times(
    crystal, seed, repeats
):
    positions, cell = crystal
    random = np.random.default_rng(seed)
    values = random.integers(0, 3, (len(positions), 1))
    expected = bars_of(rips_complex(positions, cell, 3, 2, values), 3, LINES)

    *anew, order = described_anew(positions, cell, random)
    assert_same_bars(bars_of(rips_complex(*anew, 3, 2, values[order]), 3, LINES), expected)

    k = math.prod(repeats[: len(cell)])
    *large, order = described_anew(*supercell(positions, cell, repeats[: len(cell)]), random)
    morse = rips_complex(*large, 3, 2, np.tile(values, (k, 1))[order])
    assert_same_bars(bars_of(morse, 3, LINES), repeated(expected, k))


@given(crystals(is_full=True, max_atoms=6), SEEDS, REPEATS, st.sampled_from([None, 2, 3]))
def test_alpha_is_the_same_for_any_description_and_k_cells_have_each_bar_k_times(
    crystal, seed, repeats, max_scale
):
    random = np.random.default_rng(seed)
    repeats = repeats[: len(crystal[1])]
    expected = bars_of(alpha_complex(*crystal, max_scale), 3)
    anew = described_anew(*crystal, random)[:2]
    assert_same_bars(bars_of(alpha_complex(*anew, max_scale), 3), expected)
    large = described_anew(*supercell(*crystal, repeats), random)[:2]
    found = bars_of(alpha_complex(*large, max_scale), 3)
    assert_same_bars(found, repeated(expected, math.prod(repeats)))


def symmetric_crystals():
    build = pytest.importorskip("ase.build")
    spacegroup = pytest.importorskip("ase.spacegroup")
    for element in ("Cu", "Fe", "Mg", "Si", "Po", "Bi", "In"):
        yield build.bulk(element, *(["sc", 3.35] if element == "Po" else []))
    yield build.bulk("NaCl", "rocksalt", a=5.64, cubic=True)
    yield build.bulk("ZnO", "wurtzite", a=3.25, c=5.2)
    yield build.bulk("CaF2", "fluorite", a=5.46)
    for group, lengths, angles, site in (
        (14, [5, 6, 7], [90, 104, 90], [0.1, 0.2, 0.3]),
        (136, [4.6, 4.6, 2.95], [90, 90, 90], [0.3, 0.3, 0]),
        (167, [4.8, 4.8, 13], [90, 90, 120], [0.306, 0, 0.25]),
        (191, [9, 9, 4], [90, 90, 120], [0.1, 0.4, 0.25]),
        (229, [8.9, 8.9, 8.9], [90, 90, 90], [0.25, 0, 0.5]),  # the cages of sodalite
        (225, [14, 14, 14], [90, 90, 90], [0, 0.12, 0.25]),
    ):
        yield spacegroup.crystal("C", [site], spacegroup=group, cellpar=[*lengths, *angles])


def test_symmetric_crystals_have_no_bar_from_rounding():
    random = np.random.default_rng(0)
    for atoms in symmetric_crystals():
        crystal = (atoms.positions, atoms.cell.array)
        expected = both(*crystal, 4.5)
        assert np.diff(np.concatenate(expected)).min() > 1e-5
        assert np.isfinite(np.concatenate(expected[3:])).all()
        assert len(expected[0]) == len(expected[3]) == len(atoms)
        anew = described_anew(*crystal, random)[:2]
        assert_same_bars(both(*anew, 4.5), expected, tolerance=0)
        doubled = described_anew(*supercell(*crystal, [1, 2, 1]), random)[:2]
        assert_same_bars(both(*doubled, 4.5), repeated(expected, 2), tolerance=0)


def test_the_carbons_are_the_same_in_another_description(reference_data):
    data = np.load(reference_data / "crystals/carbon.npz")
    atoms = np.split(data["atoms"][:, :3].astype(float), np.cumsum(data["sizes"])[:-1])
    given = list(zip(atoms, data["cells"].astype(float), strict=True))[::4]
    random = np.random.default_rng(0)
    anew = [described_anew(*crystal, random)[:2] for crystal in given]

    def complexes(samples):
        with_values = [(positions, cell, positions[:, :0]) for positions, cell in samples]
        return rips_complexes(with_values, 3.6, 2) + alpha_complexes(samples)

    for ours, theirs in zip(complexes(anew), complexes(given), strict=True):
        assert_same_bars(bars_of(ours, 3), bars_of(theirs, 3))


@pytest.mark.parametrize("shear", [30, 300])
def test_a_very_skewed_cell_is_as_good_as_a_plain_one(shear):
    positions, cell = DIAMOND
    for seed in range(5):
        random = np.random.default_rng(seed)
        moved, skewed, _ = described_anew(positions, cell, random, shear)
        inside = moved - np.floor(moved @ np.linalg.inv(skewed)) @ skewed
        for atoms in (moved, inside):
            assert_same_bars(both(atoms, skewed, 3.7), both(*DIAMOND, 3.7), 1e-6)


def test_atoms_far_from_the_origin_make_no_bar_from_rounding():
    positions, cell = supercell(*DIAMOND, [2, 2, 2])
    assert_same_bars(both(positions + np.pi * 1e7, cell, 3.7), both(positions, cell, 3.7), 1e-7)


@pytest.mark.parametrize("unit", [1e-10, 1e-40, 1e40])
@pytest.mark.filterwarnings("ignore:.*a code for missing data")
def test_the_unit_does_not_matter(unit):
    positions, cell = supercell(*DIAMOND, [2, 1, 1])
    found = both(positions * unit, cell * unit, 3.7 * unit)
    assert_same_bars([bars / unit for bars in found], both(positions, cell, 3.7))


def test_a_distance_that_equals_max_scale_counts_and_is_the_number_as_typed():
    random = np.random.default_rng(0)
    for _ in range(10):
        crystal = described_anew(np.zeros((1, 2)), 2.87 * np.eye(2), random)[:2]
        for reduce in (rips_complex, alpha_complex):
            bars = bars_of(reduce(*crystal, 2.87), 2)
            assert_same_bars(bars, [[(0, 2.87)], [(2.87, np.inf)]], tolerance=0)


def test_atoms_that_are_listed_on_both_walls_add_no_bar():
    corners, _ = supercell(np.zeros((1, 3)), 0.7 * np.eye(3), [2, 2, 2])
    crystal = described_anew(corners, 0.7 * np.eye(3), np.random.default_rng(0))[:2]
    assert_same_bars(both(*crystal, 1), both([[0, 0, 0]], [0.7] * 3, 1), tolerance=0)


@pytest.mark.parametrize("sides", [(1, 1, 1000), (1, 1000, 1000), (50, 50, 50)])
def test_alpha_finds_the_void_in_a_cell_that_is_nearly_empty(sides):
    random = np.random.default_rng(0)
    crystal = (random.random((20, 3)), np.diag(sides).astype(float))
    expected = bars_of(alpha_complex(*crystal), 3)
    assert np.linalg.norm(sides) - 2 < expected[2].max() < np.linalg.norm(sides)
    doubled = described_anew(*supercell(*crystal, [1, 1, 2]), random)[:2]
    assert_same_bars(bars_of(alpha_complex(*doubled), 3), repeated(expected, 2), 1e-5)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_halo_that_is_too_thin_is_widened(monkeypatch, dimension):
    random = np.random.default_rng(0)
    given = [(random.random((n, dimension)), np.ones(dimension)) for n in (1, 2, 3, 5, 9, 60) * 3]
    expected = alpha_complexes(given)
    monkeypatch.setattr(triangulation, "_likely_reach", lambda _: np.full(dimension, 0.01))
    for ours, theirs in zip(alpha_complexes(given), expected, strict=True):
        assert_same_bars(bars_of(ours, 3), bars_of(theirs, 3))
