"""Cycles either fit in memory or are refused, with a way out, before they have used it up."""

import subprocess
import sys
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy.sparse import coo_array

from skmorse._support import limits
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import Height
from skmorse.lines import Lines

LINE = Lines([0], [1])
ALONG_THE_SCALE = Lines([0, 9], [1, 0])

UNDER_A_CAP = """
import resource
import numpy as np
from skmorse.filtrations import Cubical
from skmorse.lines import Lines

def report(gibibytes, image, *arguments):
    with open("/proc/self/statm") as sizes:  # what the libraries map depends on the machine
        mapped = int(sizes.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + int(gibibytes * 2**30), -1))
    try:
        print(len(Cubical().cycles(image, Lines([0], [1]), *arguments)))
    except ValueError as error:
        print(error)

x, y, z = np.ogrid[-64:64, -64:64, -64:64]
report(2.5, np.hypot(np.hypot(x, y) - 40, z), 1, [0])
t = np.arange(200_000)
report(0.5, t * np.sin(2 * np.pi * t / 20), 0)
report(0.5, t * np.sin(2 * np.pi * t / 20), 0, [0, 1, 2])
"""


def uniform(*shape):
    return np.random.default_rng(0).random(shape)


def sphere(n_points, n_axes):
    points = np.random.default_rng(0).normal(size=(n_points, n_axes))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def symmetric(weights, ends):
    matrix = coo_array((weights, ends), shape=(np.max(ends) + 1,) * 2)
    return (matrix + matrix.T).tocsr()


def random_graph(n_nodes, n_edges):
    ends = np.random.default_rng(0).integers(n_nodes, size=(2, n_edges))
    ends = ends[:, ends[0] != ends[1]]
    return symmetric(np.ones(ends.shape[1]), tuple(ends)).sign()


def swelling_wave(n_steps):
    """Its clusters are nested, so their total size is quadratic."""
    t = np.arange(n_steps)
    return t * np.sin(2 * np.pi * t / 20)


def solid_ring(side):
    x, y, z = np.indices((side,) * 3) - side / 2
    return np.hypot(np.hypot(x, y) - side / 3, z)


def zeros(graph):
    return np.zeros(graph.shape[0])


def call(filtration, sample, line, degree, bars=None):
    return partial(filtration.cycles, sample, line, degree, bars)


CALLS = {
    "nested clusters": lambda: call(Cubical(), swelling_wave(5000), LINE, 0),
    "clusters of an image": lambda: call(Cubical(), uniform(100, 100), LINE, 0),
    "a loop of a volume": lambda: call(Cubical(), solid_ring(20), LINE, 1),
    "one hole, many times": lambda: call(
        Cubical(), solid_ring(60)[..., 0] * -1, LINE, 1, [-1] * 999
    ),
    "cavities": lambda: call(Cubical(), uniform(16, 16, 16), LINE, 2),
    "clusters with an outlier": lambda: call(
        Rips([]), np.vstack([uniform(500, 2), [9, 9]]), LINE, 0
    ),
    "a late loop": lambda: call(Rips([]), sphere(500, 2), LINE, 1),
    "a loop by degree": lambda: call(DegreeRips([0]), sphere(300, 2), ALONG_THE_SCALE, 1),
    "a void": lambda: call(Rips([]), sphere(80, 3), LINE, 2),
    "one void, many times": lambda: call(Rips([]), sphere(40, 3), LINE, 2, [-1] * 4000),
    "degree 3": lambda: call(Rips([]), sphere(35, 4), LINE, 3),
    "Delaunay": lambda: call(Delaunay(Height([1, 0, 0])), uniform(300, 3), ALONG_THE_SCALE, 2),
    "Alpha": lambda: call(Alpha([]), uniform(500, 3), LINE, 1, [0]),
    "loops of equal bars": lambda: call(Graph(zeros), random_graph(600, 1200), LINE, 1),
    "voids that never die": lambda: call(
        Graph(zeros, cliques=True), random_graph(200, 3000), LINE, 2
    ),
    "MultiFiltration": lambda: partial(Rips([]).build(uniform(50, 2)).cycles, LINE, 1),
}


@pytest.fixture
def traced():
    yield
    tracemalloc.stop()


def peak():
    return tracemalloc.get_traced_memory()[1]


@pytest.mark.parametrize("name", CALLS)
def test_cycles_are_refused_before_the_memory_runs_out(name, monkeypatch, traced):
    find_cycles = CALLS[name]()
    n_cycles = len(find_cycles())  # which also loads the kernels
    assert n_cycles > 0
    tracemalloc.start()
    find_cycles()
    needed = peak()

    monkeypatch.setattr(limits, "available_memory", lambda: 0.9 * needed)
    tracemalloc.reset_peak()
    with pytest.raises(ValueError, match="would take about .* GiB"):
        find_cycles()
    assert peak() < 0.9 * needed

    tracemalloc.stop()
    monkeypatch.setattr(limits, "available_memory", lambda: 5 * needed)
    assert len(find_cycles()) == n_cycles


def test_two_hubs_take_no_table_of_their_common_neighbours(traced):
    """The last edge joins the poles of an octahedron, which share many more neighbours."""
    n = 2000
    edges = [(0, 1), (1, 2), (2, 3), (3, 0)]
    edges += [(other, pole) for other in range(n) for pole in (n, n + 1)]
    distances = symmetric([1.0] * len(edges) + [2.0], tuple(np.transpose([*edges, (n, n + 1)])))
    rips = Rips([], metric="precomputed")
    (void,) = rips.cycles(distances, LINE, 2)
    assert np.unique(void).tolist() == [0, 1, 2, 3, n, n + 1]

    tracemalloc.start()
    rips.cycles(distances, LINE, 2)
    assert peak() < 4 * n**2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_volume_and_a_long_series_under_ulimit():
    Cubical().cycles(swelling_wave(100), LINE, 0)  # so that nothing is compiled under the limit
    output = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP], text=True)
    loop, all_clusters, three_clusters = output.splitlines()
    assert loop.endswith("Crop or downsample the image.")
    assert all_clusters.startswith("The 10,001 clusters, with 1,000,150,001 members in all,")
    assert "bars=" in all_clusters
    assert three_clusters == "3"
