"""The bars of a crystal are those of the endless one, for one cell."""

import math
from collections import Counter

import numpy as np
import pytest
from crystal_adapter import alpha_complex, rips_complex
from crystal_oracles import (
    DIAMOND,
    assert_same_bars,
    bars_of,
    crystals,
    multiplicities,
    patch_multiplicities,
    torus_multiplicities,
    twisted_bars,
    twisted_complex,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import enclosing_diameter

from skmorse import MorseComplex
from skmorse._reduction.periodic.simplices import FIELD, UNITS
from skmorse.filtrations import Rips
from skmorse.lines import Lines

FEWER = settings(max_examples=settings().max_examples // 2)


def random_crystal(seed, n_atoms, n_vectors, n_coordinates):
    random = np.random.default_rng(seed)
    cell = 2 * np.eye(n_coordinates) + random.uniform(-0.3, 0.3, (n_coordinates, n_coordinates))
    return random.random((n_atoms, n_coordinates)) @ cell, cell[:n_vectors]


def test_simple_cubic_and_diamond_have_their_known_bars():
    cubic = [[(0, 2)], [(2, 2.828)] * 2, [(2.828, 3.464)]]
    assert_same_bars(bars_of(alpha_complex([[0, 0, 0]], [2, 2, 2]), 3), cubic, 1e-3)
    voids = [(2.912, 2.958)] * 4 + [(2.912, 3.089)] * 2  # the cell has two atoms
    by_alpha = [[(0, 1.545)] * 2, [(1.545, 2.912)] * 2, voids]
    assert_same_bars(bars_of(alpha_complex(*DIAMOND), 3), by_alpha, 1e-3)
    by_rips = [[(0, 1.545)] * 2, [(1.545, 2.522)] * 2]
    assert_same_bars(bars_of(rips_complex(*DIAMOND, 3.2), 2), by_rips, 1e-3)


def test_an_endless_component_has_no_lasting_bar_and_a_finite_one_has():
    dimer = [[0, 0, 0], [1, 0, 0]]
    apart = [[(0, 1), (0, np.inf)], []]
    in_wires = [[(0, 1), (0, 2)], []]
    for reduce in (rips_complex, alpha_complex):
        assert_same_bars(bars_of(reduce(dimer, [3, 9, 9], 1.5), 2), apart)
        assert_same_bars(bars_of(reduce(dimer, [3, 9, 9], 2.5), 2), in_wires)


def test_a_ring_in_a_wide_cell_has_the_bars_of_the_ring_alone():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 30)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    alone = Rips([], max_scale=1.9).reduce(ring)
    assert_same_bars(bars_of(rips_complex(ring % 5, [5, 5], 1.9), 2), bars_of(alone, 2))


@given(crystals(), st.sampled_from([2, 2.5, 3, 1]), st.integers(0, 3), st.integers(0, 3))
def test_rips_agrees_with_the_plain_reduction(crystal, max_scale, max_degree, n_functions):
    positions, cell = crystal
    if max_degree > 1:
        max_scale = min(max_scale, 2.5)
    random = np.random.default_rng(len(positions))
    values = random.integers(0, 3, (len(positions), n_functions)).astype(float)
    directions = random.integers(0, 3, (4, 1 + n_functions))
    directions[:, 0] += 1
    lines = Lines(random.integers(0, 3, directions.shape), directions)
    grades = twisted_complex(positions, cell, values, max_scale, max_degree + 1)
    morse = rips_complex(positions, cell, max_scale, max_degree, values)
    expected = twisted_bars(grades, max_degree + 1, lines)
    assert_same_bars(bars_of(morse, max_degree + 1, lines), expected)


@pytest.mark.parametrize(("n_functions", "max_degree"), [(0, 2), (1, 1), (1, 2), (2, 1), (2, 2)])
def test_rips_agrees_with_the_plain_reduction_on_a_dense_crystal(n_functions, max_degree):
    positions, cell = random_crystal(1, 9, 3, 3)
    random = np.random.default_rng(max_degree)
    values = random.random((9, n_functions))
    lines = Lines(random.random((4, 1 + n_functions)), 0.1 + random.random((4, 1 + n_functions)))
    grades = twisted_complex(positions, cell, values, 1.6, max_degree + 1)
    morse = rips_complex(positions, cell, 1.6, max_degree, values)
    expected = twisted_bars(grades, max_degree + 1, lines)
    assert any(expected[-4:])
    assert_same_bars(bars_of(morse, max_degree + 1, lines), expected)


@FEWER
@given(crystals(is_full=True, max_atoms=3), st.sampled_from([2.5, 2, 3]), st.integers(0, 2))
def test_alpha_has_the_bars_of_the_cech_complex(crystal, max_scale, max_degree):
    positions, cell = crystal
    if max_degree == 2:
        max_scale = min(max_scale, 2.5)
    no_values = positions[:, :0]
    cech = twisted_complex(positions, cell, no_values, max_scale, max_degree + 1, _ball)
    morse = alpha_complex(positions, cell, max_scale, max_degree)
    assert_same_bars(bars_of(morse, max_degree + 1), twisted_bars(cech, max_degree + 1))


def _ball(points):
    is_far = np.ptp(points, axis=0).max() > 3  # which saves time, and is above every max_scale
    return np.inf if is_far else enclosing_diameter(points)


@pytest.mark.parametrize(
    ("crystal", "max_scale", "sides"),
    [
        (DIAMOND, 3.2, (4, 6, 8)),
        (random_crystal(0, 3, 3, 3), 1.9, (4, 6, 8)),
        (random_crystal(1, 5, 2, 2), 1.5, (4, 8, 16)),
        (random_crystal(2, 6, 2, 3), 1.7, (4, 8, 12)),
        (random_crystal(3, 8, 1, 3), 1.7, (4, 16, 64)),
        (random_crystal(4, 3, 1, 1), 2.5, (8, 16, 64)),
    ],
)
def test_growing_tori_under_gudhi_come_ever_closer(crystal, max_scale, sides):
    ours = multiplicities(bars_of(rips_complex(*crystal, max_scale, 2), 3))
    errors = []
    for side in sides:
        torus = torus_multiplicities(*crystal, side, max_scale, 3)
        n_cells = side ** len(crystal[1])
        errors.append(sum(abs(torus[bar] / n_cells - ours[bar]) for bar in torus | ours))
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < min(0.5, 0.6 * errors[0])


@pytest.mark.parametrize(
    "crystal",
    [DIAMOND, *(random_crystal(seed, 4, d, d) for d in (1, 2, 3) for seed in (0, 1))],
)
def test_blocks_under_gudhis_alpha_gain_those_bars_with_each_cell(crystal):
    """A bar's count is a polynomial in the side of the block, whose top coefficient is ours."""
    dimension = len(crystal[1])
    difference = Counter()
    for k in range(dimension + 1):
        weight = (-1) ** (dimension - k) * math.comb(dimension, k)
        for bar, count in patch_multiplicities(*crystal, 3 + k).items():
            difference[bar] += weight * count
    top = {bar: count / math.factorial(dimension) for bar, count in difference.items() if count}
    assert multiplicities(bars_of(alpha_complex(*crystal), dimension)) == top


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_no_atom_has_no_bar(dimension):
    nothing = np.empty((0, dimension))
    for reduce in (rips_complex, alpha_complex):
        morse = reduce(nothing, np.ones(dimension), 3, 2)
        assert isinstance(morse, MorseComplex)
        assert_same_bars(bars_of(morse, 3), [[], [], []])


def test_degrees_far_above_any_simplex_cost_nothing():
    for reduce in (rips_complex, alpha_complex):
        morse = reduce(*DIAMOND, 3.2, 10**6)
        assert_same_bars(bars_of(morse, 2), bars_of(reduce(*DIAMOND, 3.2, 1), 2))


def test_no_short_offset_has_the_coefficient_1():
    """A wire along such an offset would count as a loop, and as a finite component."""
    x, y, z = (np.array([pow(unit, k, FIELD) for k in range(-200, 201)]) for unit in UNITS)
    assert np.isin(np.outer(x, y) % FIELD, z).sum() == 1  # for the offset 0
