"""Graph: images of a set of small graphs against gudhi, and one graph of a million edges."""

from argparse import Namespace
from functools import partial

import gudhi
import numpy as np
from gudhi.representations import PersistenceImage
from scipy.sparse import coo_array
from sklearn.base import clone

from benchmarks.inputs import graph_set
from benchmarks.measure import best_times, duration, heading, peak_memory, row
from skmorse import FiberedImage, MultiFiltration
from skmorse.filtrations import Graph
from skmorse.functions import Degree, FormanCurvature


def _by_gudhi(filtrations: list[MultiFiltration], fitted: FiberedImage) -> None:
    """Make the same images. The grades are given, and each line's images are made in one call."""
    parts = []
    for filtration in filtrations:
        edges = np.reshape([x for x in filtration.simplices if len(x) == 2], (-1, 2))
        nodes = np.arange(len(filtration) - len(edges))
        parts.append((filtration.grades, nodes[None], edges.T))
    lines = zip(fitted.lines_.basepoints, fitted.lines_.directions, strict=True)
    for (base, direction), births, bandwidth in zip(
        lines, fitted.birth_edges_, fitted.bandwidth_, strict=True
    ):
        diagrams = []
        for grades, nodes, edges in parts:
            times = ((grades - base) / direction).max(axis=1)
            tree = gudhi.SimplexTree()
            tree.insert_batch(nodes, times[: nodes.size])
            tree.insert_batch(edges, times[nodes.size :])
            tree.compute_persistence(2, persistence_dim_max=True)
            for degree in (0, 1):
                bars = tree.persistence_intervals_in_dimension(degree).reshape(-1, 2)
                bars = np.where(bars < np.inf, bars, births[-1])
                diagrams.append(bars[bars[:, 0] < bars[:, 1]])
        limits = [births[0], births[-1], 0, births[-1] - births[0]]
        PersistenceImage(bandwidth, lambda bar: bar[1], [10, 10], limits).fit_transform(diagrams)


def _random_graph(n_edges: int) -> None:
    ends = np.random.default_rng(0).integers(n_edges // 5, size=(2, n_edges))
    graph = coo_array((np.ones(n_edges), tuple(ends)), (n_edges // 5,) * 2)
    filtration = Graph([FormanCurvature(), Degree()], cliques=True)
    FiberedImage(filtration=filtration).fit_transform([graph])


def _small_graphs(name: str, X: list[np.ndarray]) -> None:
    estimator = FiberedImage(filtration=Graph()).fit(X)
    threaded = clone(estimator).set_params(n_jobs=2)
    filtrations = [Graph().build(x) for x in X]
    ours, two_threads, theirs = best_times(
        partial(estimator.fit_transform, X),
        partial(threaded.fit_transform, X),
        partial(_by_gudhi, filtrations, estimator),
    )
    heading("Graphs", "graphs", "skmorse", "gudhi, line by line", "ratio", "gain from two threads")
    ratios = (f"{ours / theirs:.3f}", f"{ours / two_threads:.2f}")
    row(f"{name}, {len(X):,}", duration(ours), duration(theirs), *ratios)


def run(options: Namespace) -> None:
    proteins = graph_set("PROTEINS")
    if proteins is not None:
        graphs, _ = proteins
        _small_graphs("PROTEINS", [matrix for matrix, _ in graphs])

    heading("A large graph", "edges", "time", "peak, MiB")
    large = partial(_random_graph, 10**6)
    peak = peak_memory(large, partial(_random_graph, 1000))[1]
    row(f"{10**6:,}", duration(*best_times(large, rounds=1)), f"{peak:,.0f}")
