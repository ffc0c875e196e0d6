"""``python -m skmorse compile``: compile every kernel now, as for a container image or a cluster.

numba compiles a kernel for the types that it is called with, so this makes small calls that reach
all kernels. A process on each core takes one call after another. Two that need the same kernel
must wait for each other, so neighbouring calls should have few kernels in common.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, zip_longest
from typing import Any

import numpy as np
from joblib import Parallel, cpu_count, delayed

import skmorse
from skmorse._distances.bisection import bisect_above
from skmorse._distances.bottleneck import Ends
from skmorse._estimators.gradients import features_of
from skmorse._support.kernel import Floats
from skmorse._support.limits import memory_budget
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM, Codensity, Degree, DistanceTo, Eccentricity, Height
from skmorse.lines import Lines

Call = Callable[[], Any]

_BYTES_PER_PROCESS = 2**29


def _filtration_calls(points: Floats) -> Iterator[Call]:
    few = points[:12]
    two = [DTM(), Height([1, 0])]
    for filtration, sample, max_degree in (
        (Rips(), points[:1000], 1),
        (Delaunay(), few, 1),
        (Rips(max_scale=1.5, periodic=True), ([[0, 0]], [1, 1]), 1),
        (Graph(cliques=True), 1 - np.eye(5), 1),
        (Rips(two), few, 2),
        (Rips(max_scale=0.02), np.vstack([points, points[:200] / 100]), 1),
        (Rips(max_scale=0.05), points[:300], 2),
        (DegreeRips(), few, 1),
        (Alpha(two), few, 1),
        (Alpha([]), points[:200], 1),
        (Rips(), points[:1000], 0),
        (Rips(two), few, 1),
        (Delaunay(), few.reshape(-1, 3), 2),
        (Cubical(channel_axis=-1), points.reshape(-1, 50, 2).round(1), 1),
        (Cubical(), points.reshape(20, 20, 20).round(1), 2),
    ):
        yield partial(filtration.reduce, sample, max_degree)
    yield lambda: Rips().build(few).reduce()


def _cycle_calls(points: Floats) -> Iterator[Call]:
    octahedron = np.vstack([np.eye(3), -np.eye(3)])
    for filtration, sample, degree in (
        (Graph(Degree()), 1 - np.eye(5), 1),
        (Cubical(), points.reshape(-1, 100)[:10], 1),
        (Alpha([]), octahedron, 2),
        (Rips([]), points[:100], 0),
        (Rips([]), points[:100], 1),
        (Rips([]), octahedron, 2),
        (Rips([], max_scale=0.04), points[:1000], 1),
    ):
        yield partial(filtration.cycles, sample, Lines([0], [1]), degree)


def _feature_calls(points: Floats) -> Iterator[Call]:
    def complexes() -> Any:
        images = points[:32].reshape(2, 4, 4, 2)
        return skmorse.MorseReduction(Cubical(channel_axis=-1)).transform(images)

    def fit_transform(estimator: Any) -> None:
        estimator.fit_transform(complexes())

    yield partial(fit_transform, skmorse.FiberedLandscape())
    yield lambda: skmorse.plain.PairDistances().fit_transform([points[:5]])
    ours, theirs = np.sort(points[:200]).reshape(2, -1, 2)
    # As for thousands of similar bars.
    yield partial(bisect_above, Ends(ours, ours), Ends(theirs, theirs), 0.0)
    yield lambda: skmorse.matching_distance(complexes()[0], complexes()[1], 0, rtol=0.5)
    yield lambda: complexes()[0].coarsen(1).atlas()
    yield lambda: complexes()[0].line_classes(Lines([[0, 0], [0, 0]], [1, 1]))
    for estimator in (
        skmorse.FiberedDistance("bottleneck"),
        skmorse.FiberedDistance("sliced_wasserstein"),
        skmorse.FiberedDiagrams(),
        skmorse.FiberedImage(),
        skmorse.FiberedStatistics(),
        skmorse.FiberedQuantiles(),
        skmorse.BettiSurface(),
        skmorse.MultiparameterLandscape(resolution=3),
    ):
        yield partial(fit_transform, estimator)


def _gradient_calls(points: Floats) -> Iterator[Call]:
    clouds = points[:24].reshape(2, -1, 2)

    def forward_and_backward(estimator: Any) -> None:
        features, backward_pass = features_of(estimator.fit(clouds), clouds)
        backward_pass(clouds, np.ones_like(features))

    clouds = np.dstack([clouds, np.ones((2, 12))])  # which is their type
    rips = Rips([DTM(0.3), Codensity(), Eccentricity(), DistanceTo(1)], types=2)
    for estimator in (
        skmorse.FiberedLandscape(filtration=rips),
        skmorse.FiberedImage(filtration=Delaunay()),
        skmorse.FiberedStatistics(),
    ):
        yield partial(forward_and_backward, estimator)


def _all_calls() -> list[Call]:
    points = np.random.default_rng(0).random((4000, 2))
    kinds = (_filtration_calls(points), _feature_calls(points), _cycle_calls(points))
    in_turn = [call for call in chain(*zip_longest(*kinds)) if call is not None]
    return [*in_turn, *_gradient_calls(points)]


def _warnings_of(call: Call) -> list[Warning | str]:
    """Make a call, and return its warnings for the main process to show once."""
    with warnings.catch_warnings(record=True) as caught:
        call()
    return [warning.message for warning in caught]


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m skmorse")
    parser.add_argument("command", choices=["compile"], help="compile and cache every kernel")
    parser.parse_args()
    start = time.perf_counter()
    calls = _all_calls()
    n_fitting = max(1, int(memory_budget() // _BYTES_PER_PROCESS))
    parallel = Parallel(min(cpu_count(), len(calls), n_fitting), batch_size=1)
    caught = parallel(delayed(_warnings_of)(call) for call in calls)
    for warning in {str(warning): warning for warning in chain(*caught)}.values():
        warnings.warn(warning, stacklevel=1)
    print(f"The kernels are ready, after {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    _main()
