"""``python -m skmorse compile``: compile every kernel now, as for a container image or a cluster.

numba compiles a kernel for the types that it is called with, so this runs each route once.
"""

import argparse
import time

import numpy as np

import skmorse
from skmorse._distances.bisection import bisect_above
from skmorse._distances.bottleneck import Ends
from skmorse._gradients.outputs import features_of
from skmorse._support.kernel import Floats
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM, Codensity, Degree, Eccentricity, Height
from skmorse.lines import Lines


def _run_filtrations(points: Floats) -> None:
    few = points[:12]
    two = [DTM(), Height([1, 0])]
    for filtration, sample, max_degree in (
        (Rips(), points[:1000], 0),
        (Rips(), points[:1000], 1),
        (Rips(max_scale=0.02), np.vstack([points, points[:200] / 100]), 1),
        (Rips(two), few, 1),
        (Rips(two), few, 2),
        (Rips(max_scale=0.05), points[:300], 2),
        (DegreeRips(), few, 1),
        (Alpha(two), few, 1),
        (Delaunay(), few, 1),
        (Delaunay(), few.reshape(-1, 3), 2),
        (Cubical(channel_axis=-1), points.reshape(-1, 50, 2).round(1), 1),
        (Graph(cliques=True), 1 - np.eye(5), 1),
    ):
        skmorse.FiberedDiagrams(filtration, homology_dimensions=max_degree).fit_transform([sample])
    Rips().build(few).reduce()


def _run_cycles(points: Floats) -> None:
    octahedron = np.vstack([np.eye(3), -np.eye(3)])
    for filtration, sample, degree in (
        (Rips([]), points[:100], 0),
        (Rips([]), points[:100], 1),
        (Rips([], max_scale=0.04), points[:1000], 1),
        (Rips([]), octahedron, 2),
        (Alpha([]), octahedron, 2),
        (Cubical(), points.reshape(-1, 100)[:10], 1),
        (Graph(Degree()), 1 - np.eye(5), 1),
    ):
        filtration.cycles(sample, Lines([0], [1]), degree)


def _run_features(points: Floats) -> None:
    complexes = skmorse.MorseReduction().transform(points[:24].reshape(2, -1, 2))
    for estimator in (
        skmorse.FiberedLandscape(),
        skmorse.FiberedImage(),
        skmorse.FiberedStatistics(),
        skmorse.BettiSurface(),
        skmorse.MultiparameterLandscape(resolution=3),
        skmorse.FiberedDistance("bottleneck"),
        skmorse.FiberedDistance("sliced_wasserstein"),
    ):
        estimator.fit_transform(complexes)
    complexes[0].coarsen(1).atlas()
    ours, theirs = np.sort(points[:200]).reshape(2, -1, 2)
    bisect_above(Ends(ours, ours), Ends(theirs, theirs), 0.0)  # as for thousands of similar bars
    skmorse.matching_distance(complexes[0], complexes[1], 0, rtol=0.5)


def _run_gradients(points: Floats) -> None:
    clouds = points[:24].reshape(2, -1, 2)
    rips = Rips([DTM(0.3), Codensity(), Eccentricity()])
    for estimator in (
        skmorse.FiberedLandscape(filtration=rips),
        skmorse.FiberedImage(filtration=Delaunay()),
        skmorse.FiberedStatistics(),
    ):
        features, way_back = features_of(estimator.fit(clouds), clouds)
        way_back(clouds, np.ones_like(features))


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m skmorse")
    parser.add_argument("command", choices=["compile"], help="compile and cache every kernel")
    parser.parse_args()
    start = time.perf_counter()
    points = np.random.default_rng(0).random((4000, 2))
    _run_features(points)
    _run_filtrations(points)
    _run_cycles(points)
    _run_gradients(points)
    print(f"The kernels are ready, after {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    _main()
