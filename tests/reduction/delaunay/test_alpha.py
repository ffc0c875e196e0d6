"""Without functions, the alpha complex on our own triangulation is as good as gudhi's."""

from unittest.mock import patch

import gudhi
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import fields, generators

from skmorse import MultiFiltration
from skmorse._reduction.delaunay.alpha import alpha_complex
from skmorse.filtrations import Alpha, _alpha
from skmorse.functions import Column
from skmorse.lines import Lines

SCALE = Lines([0], [1])


def from_size(n_points):
    return patch.object(_alpha, "OWN_TRIANGULATION_FROM", n_points)


def lattice(*shape):
    return np.indices(shape, float).reshape(len(shape), -1).T


def diagrams(points, field=2, max_scale=None):
    morse = Alpha([], max_scale=max_scale).reduce(points, 2, field)
    return [bars for (bars,) in morse.diagrams(SCALE, (0, 1, 2))]


@settings(max_examples=30)
@given(generators, st.integers(1, 150), st.integers(2, 3))
def test_points_in_general_position_have_gudhis_simplices_and_values(random, n_points, dimension):
    points = random.random((n_points, dimension))
    simplices, squares = alpha_complex(points)
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    assert sum(map(len, simplices)) == tree.num_simplices()
    for of_dimension, own in zip(simplices, squares, strict=True):
        expected = [4 * tree.filtration(simplex) for simplex in of_dimension.tolist()]
        np.testing.assert_allclose(own, expected, rtol=1e-7)


@pytest.mark.filterwarnings("ignore:.*code for missing data")
@given(
    generators,
    st.integers(0, 60),
    st.integers(2, 3),
    st.sampled_from([1, 0.1, 2.0**-400, 2.0**400]),
    fields,
    st.booleans(),
)
def test_ties_and_duplicates_have_the_bars_of_gudhis_triangulation(
    random, n_points, dimension, unit, field, cut
):
    points = unit * random.integers(0, random.integers(1, 7, dimension), (n_points, dimension))
    max_scale = 2.1 * unit if cut else None
    with from_size(0):
        ours = diagrams(points, field, max_scale)
        built = Alpha([], max_scale=max_scale).build(points, 3)
    with from_size(np.inf):
        theirs = diagrams(points, field, max_scale)
    MultiFiltration(built.simplices, built.grades)  # it passes the checks on users' filtrations
    oracles.assert_same_diagrams([x / unit for x in ours], [x / unit for x in theirs], 1e-9)


@pytest.mark.parametrize(
    ("points", "counts"),
    [
        (lattice(12, 12), [144, 121, 0]),
        (0.1 * lattice(25, 25), [625, 576, 0]),
        (lattice(6, 6, 6), [216, 325, 125]),
    ],
)
def test_rounding_makes_no_bar_on_a_lattice(points, counts):
    assert list(map(len, diagrams(points))) == counts


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cloud_with_a_flat_simplex_goes_to_gudhi(dimension):
    points = lattice(*[12 if dimension == 2 else 5] * dimension)
    points += np.random.default_rng(0).normal(0, 1e-12, points.shape)
    assert alpha_complex(points / 16) is None
    with from_size(np.inf):
        expected = diagrams(points)
    oracles.assert_same_diagrams(diagrams(points), expected)


def test_functions_keep_gudhis_triangulation_of_a_lattice():
    points = lattice(12, 12)
    built = Alpha(Column(2)).build(np.column_stack([points, points[:, 0]]))
    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    assert set(built.simplices) == {tuple(simplex) for simplex, _ in tree.get_simplices()}


def test_the_loops_of_a_lattice_run_along_its_edges():
    points = lattice(12, 12)
    loops = Alpha([]).cycles(points, SCALE)
    assert len(loops) == 121
    for loop in loops:
        assert (np.abs(points[loop[:, 0]] - points[loop[:, 1]]).sum(axis=1) == 1).all()
