"""Cycles are the ones that a person would draw."""

import networkx as nx
import numpy as np
import pytest
from oracles import distance_matrix
from scipy.ndimage import binary_dilation, binary_fill_holes
from strategies import noisy_circle

from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM
from skmorse.lines import Lines

LINE = Lines([0], [1])
FLAT_GRAPH = Graph(lambda graph: np.zeros(len(graph)))


def longest(filtration, sample, line=LINE):
    """Return the longest bar and its loop."""
    (bars,) = filtration.reduce(sample).diagrams(line, 1)
    row = np.argmax(bars[:, 1] - bars[:, 0])
    return bars[row], filtration.cycles(sample, line, bars=[row])[0]


def is_one_closed_walk(loop):
    return np.array_equal(loop[:, 1], np.roll(loop[:, 0], -1))


@pytest.mark.parametrize("n_points", [100, 300, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_a_ring_has_at_most_a_quarter_more_edges_than_the_shortest_cycle(n_points, seed):
    distances = distance_matrix(noisy_circle(n_points, seed))
    (birth, _), loop = longest(Rips([], metric="precomputed"), distances)
    ((a, b),) = np.argwhere(np.triu(distances == birth))
    earlier = nx.Graph(np.argwhere(distances < birth).tolist())
    assert is_one_closed_walk(loop)
    assert len(loop) <= 1.25 * (nx.shortest_path_length(earlier, a, b) + 1)


@pytest.mark.parametrize(
    ("filtration", "line"),
    [
        *((kind(DTM(0.05)), Lines([0, 0.25], [1, 0.05])) for kind in (Rips, Alpha, Delaunay)),
        (DegreeRips(range(30)), Lines([0, -20], [1, 2])),
    ],
)
def test_the_loop_of_a_ring_among_outliers_goes_once_around_the_hole(filtration, line):
    outliers = np.random.default_rng(1).uniform(-1.5, 1.5, (30, 2))
    cloud = np.vstack([noisy_circle(200), outliers])
    _, loop = longest(filtration, cloud, line)
    starts, ends = (cloud @ [1, 1j])[loop].T
    assert is_one_closed_walk(loop)
    assert abs(np.angle(ends / starts).sum()) == pytest.approx(2 * np.pi)
    assert 0.5 < np.abs(starts).min() < np.abs(starts).max() < 1.3


@pytest.mark.parametrize("kind", [Rips, Alpha])
@pytest.mark.parametrize("seed", range(5))
def test_with_tied_edges_the_loop_is_as_short_as_the_rim(kind, seed):
    lattice = np.indices((19, 19)).reshape(2, -1).T - 9.0
    cloud = np.random.default_rng(seed).permutation(lattice[np.abs(lattice).max(axis=1) >= 3])
    _, loop = longest(kind([]), cloud)
    assert len(loop) == 24


@pytest.mark.parametrize("seed", range(10))
def test_fused_rings_come_out_one_by_one_however_their_atoms_are_numbered(seed):
    molecule = nx.hexagonal_lattice_graph(3, 3)
    order = np.random.default_rng(seed).permutation(len(molecule))
    adjacency = nx.to_numpy_array(molecule)[np.ix_(order, order)]
    assert [len(loop) for loop in FLAT_GRAPH.cycles(adjacency, LINE)] == [6] * 9


@pytest.mark.parametrize("seed", range(10))
def test_equal_bars_of_a_graph_get_a_shortest_basis(seed):
    graph = nx.gnm_random_graph(16, 28, seed)
    lengths = sorted(map(len, FLAT_GRAPH.cycles(graph, LINE)))
    assert lengths == sorted(map(len, nx.minimum_cycle_basis(graph)))


@pytest.mark.parametrize("value", [1, np.inf])
def test_the_loop_of_an_image_is_the_rim_of_its_hole_without_islands(value):
    is_hole = np.zeros((30, 30), bool)
    is_hole[5:25, 5:25] = True
    is_hole[5:15, 12:18] = False  # a bay
    is_hole[19:22, 8:11] = False  # an island
    (loop,) = Cubical().cycles(np.where(is_hole, value, 0), LINE)
    filled = binary_fill_holes(is_hole)
    rim = binary_dilation(filled, np.ones((3, 3))) & ~filled
    assert is_one_closed_walk(loop)
    assert sorted(loop[:, 0]) == np.flatnonzero(rim).tolist()


def test_a_moat_has_two_shores_only_if_its_island_outlives_it():
    distances = np.abs(np.indices((11, 11)) - 5).max(axis=0)
    for peak, expected in ((3, [False, True]), (2, [True, True]), (1, [True, True])):
        image = np.array([peak, 0, 0, 2, 0, 0])[distances]
        assert list(map(is_one_closed_walk, Cubical().cycles(image, LINE))) == expected


def test_the_tunnel_of_a_binary_volume_gets_a_loop_close_around_it():
    volume = np.zeros((5, 15, 15))
    volume[:, 6:9, 6:9] = 1
    assert [len(loop) for loop in Cubical().cycles(volume, LINE)] == [16]
