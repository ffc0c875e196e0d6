"""Explicit complexes, higher degrees, and the sizes at which closures and atlases are practical."""

import time
from argparse import Namespace
from functools import partial

import numpy as np
from ripser import ripser

from benchmarks.inputs import Array, hundred_lines, noisy_circle, with_functions
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.peers import largest_gap
from skmorse import MorseComplex
from skmorse.filtrations import Alpha, Graph, Rips
from skmorse.functions import DTM, Column, EdgeAttribute, Height


def run(options: Namespace) -> None:
    _alpha()
    _higher_degrees()
    flag_complexes()
    _atlases()


def _alpha() -> None:
    cloud = np.random.default_rng(0).random((20_000, 4))
    alpha = Alpha([Column(3), Height([1, 0, 0])])
    filtration = alpha.build(cloud, 3)
    lines = hundred_lines(filtration.reduce())

    def fibers() -> list[list[Array]]:
        morse = filtration.reduce()
        return morse.diagrams(lines, range(3))

    ours, building = best_times(fibers, partial(alpha.build, cloud, 3))
    making = computing = 0.0
    found = []
    for line in zip(lines.basepoints, lines.directions, strict=True):
        start = time.perf_counter()
        tree = filtration.to_simplex_tree(*line)
        made = time.perf_counter()
        tree.compute_persistence(homology_coeff_field=2)
        found.append([tree.persistence_intervals_in_dimension(degree) for degree in range(3)])
        making += made - start
        computing += time.perf_counter() - made
    gap = max(map(largest_gap, fibers(), zip(*found, strict=True)))
    heading(
        "Alpha",
        "simplices",
        "skmorse",
        "gudhi",
        "ratio",
        "of gudhi's, persistence alone",
        "triangulating",
        "largest difference",
    )
    ratio = f"{ours / (making + computing):.3f}"
    row(
        f"{len(filtration):,}",
        duration(ours),
        duration(making + computing),
        ratio,
        duration(computing),
        duration(building),
        f"{gap:.0e}",
    )


def _higher_degrees() -> None:
    heading("Higher degrees", "points on a sphere", "functions", "max_degree", "field", "reduce")
    for n_points, n_functions, degree, field in (
        (150, 1, 2, 2),
        (150, 2, 2, 3),
        (400, 1, 2, 2),
        (100, 1, 3, 2),
    ):
        points = np.random.default_rng(0).normal(size=(n_points, 3))
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        rips = Rips([DTM(), Height([1, 0, 0])][:n_functions])
        row(
            n_points,
            n_functions,
            degree,
            field,
            duration(*best_times(partial(rips.reduce, points, degree, field), rounds=2)),
        )


def flag_complexes() -> None:
    heading("H2 of flag complexes", "input", "reduce", "against", "its time", "ratio")
    random = np.random.default_rng(0)
    points = random.random((3000, 3))
    correlations = np.corrcoef(random.normal(size=(177, 200)))
    graph = Graph(EdgeAttribute(descending=True), cliques=True)
    for name, job, peer_name, peer in (
        (
            "3,000 points in a cube, DTM, max_scale=0.15",
            partial(Rips(max_scale=0.15).reduce, points, 2),
            "ripser",
            partial(ripser, points, maxdim=2, thresh=0.15),
        ),
        (
            "the cliques of 177 x 177 correlations",
            partial(graph.reduce, correlations, 2),
            "precomputed Rips",
            partial(Rips([], metric="precomputed").reduce, 1 - correlations, 2),
        ),
    ):
        ours, theirs = best_times(job, peer, rounds=2)
        row(name, duration(ours), peer_name, duration(theirs), f"{ours / theirs:.2f}")


def _atlases() -> None:
    heading(
        "Closures and atlases",
        "cloud",
        "parameters",
        "critical values",
        "closure",
        "classes",
        "atlas",
    )
    for n_points, n_functions, n_bins in (
        (12, 1, None),
        (30, 1, None),
        (300, 1, None),
        (300, 1, 12),
        (300, 1, 20),
        (300, 2, None),
        (300, 2, 3),
        (300, 2, 4),
        (300, 3, 2),
    ):
        rips, cloud = with_functions(noisy_circle(n_points, 2), n_functions)
        rips.set_params(functions__0__mass=max(0.05, 3 / n_points))
        morse = rips.reduce(cloud).coarsen(n_bins) if n_bins else rips.reduce(cloud)
        name = f"{n_points} points" + (f", {n_bins} bins" if n_bins else "")
        row(
            name,
            n_functions + 1,
            f"{len(morse.critical_values):,}",
            _attempt(morse, "closure")[0],
            *_attempt(morse, "atlas"),
        )


def _attempt(morse: MorseComplex, method: str) -> tuple[str, str]:
    """Return the size of what a method builds, and the time to build or refuse it."""
    start = time.perf_counter()
    try:
        size = f"{len(getattr(morse, method)()):,}"
    except ValueError:
        size = "refused"
    return size, duration(time.perf_counter() - start)
