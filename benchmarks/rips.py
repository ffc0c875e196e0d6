"""Rips on 100 lines, against ripser's one barcode, gudhi line by line, and multipers."""

import cProfile
import pstats
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np
from ripser import ripser
from scipy.spatial.distance import cdist, pdist

from benchmarks import peers
from benchmarks.inputs import Array, hundred_lines, immune_cells, noisy_circle, with_functions
from benchmarks.measure import best_times, duration, heading, peak_memory, row
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column
from skmorse.lines import Lines

STAGES = {
    "distances": ["matrix"],
    "functions": ["values_on_cloud"],
    "sorting": ["dense_skeleton"],
    "gradient": ["hiding_vertices", "dense_gradient"],
    "flows and pruning": ["low_degree_chains", "reduce_chains"],
    "lines": ["diagrams"],
}
COLLAPSES = [
    "one strong collapse",
    "strong collapses",
    "one strong and one full collapse",
    "strong and full collapses",
]


def cases() -> Iterator[tuple[str, Rips, Array, Array]]:
    """Yield a name, the filtration, its cloud and the bare points."""
    for n_points, dimension, k in (
        (300, 3, 1),
        (1000, 2, 1),
        (3000, 2, 1),
        (300, 3, 2),
        (300, 3, 3),
    ):
        points = noisy_circle(n_points, dimension)
        yield (
            f"circle, {n_points:,} points, {k} function{'s' * (k > 1)}",
            *with_functions(points, k),
            points,
        )
    points = np.random.default_rng(0).normal(size=(1000, 10))
    yield "Gaussian in 10-D, 1,000 points", *with_functions(points, 1), points
    points = np.indices((30, 30)).reshape(2, -1).T.astype(float)
    yield "30 x 30 lattice", *with_functions(points, 1), points
    if (cells := immune_cells()) is not None:
        by_size = sorted(cells[0], key=len)
        for cloud in (by_size[len(by_size) // 2], by_size[-1]):
            yield f"immune cells, {len(cloud):,} points", Rips(Column(2)), cloud, cloud[:, :2]


def fibers(filtration: Rips, cloud: Array, lines: Lines) -> list[list[Array]]:
    morse = filtration.reduce(cloud)
    return morse.diagrams(lines, (0, 1))


def floor(points: Array) -> None:
    pdist(points).sort()


def _jobs() -> list[tuple[str, Rips, Array, Array, Lines]]:
    return [
        (name, rips, cloud, points, hundred_lines(rips.reduce(cloud)))
        for name, rips, cloud, points in cases()
    ]


def run(options: Namespace) -> None:
    against_ripser()
    stages()
    against_gudhi()
    if options.multipers:
        against_multipers(options.multipers)


def against_ripser() -> None:
    heading(
        "Against ripser",
        "cloud",
        "critical cells",
        "skmorse, 100 lines",
        "ripser, 1 barcode",
        "ratio",
        "floor",
    )
    for name, filtration, cloud, points, lines in _jobs():
        ours, theirs, least = best_times(
            partial(fibers, filtration, cloud, lines),
            partial(ripser, points),
            partial(floor, points),
        )
        cells = " + ".join(f"{n:,}" for n in np.bincount(filtration.reduce(cloud).dimensions))
        row(name, cells, duration(ours), duration(theirs), f"{ours / theirs:.3f}", duration(least))


def stages() -> None:
    heading("Time by stage, and memory", "cloud", *STAGES, "skmorse, MiB", "ripser, MiB")
    for name, filtration, cloud, points, lines in _jobs():
        ours = peak_memory(
            partial(fibers, filtration, cloud, lines),
            partial(fibers, filtration, cloud[:40], lines),
        )
        theirs = peak_memory(partial(ripser, points), partial(ripser, points[:40]))
        shares = _shares(partial(fibers, filtration, cloud, lines), 1 + 3000 // len(cloud))
        row(name, *shares, *(f"{after - before:.0f}" for before, after in (ours, theirs)))


def against_gudhi() -> None:
    jobs = _jobs()
    heading(
        "Against gudhi",
        "cloud",
        "skmorse",
        "gudhi, line by line",
        "times faster",
        "largest difference",
    )
    for name, filtration, cloud, points, lines in (jobs[0], jobs[3], jobs[4]):
        row(name, *_against_gudhi(filtration, cloud, points, lines))


def against_multipers(python: str) -> None:
    heading(
        "Against multipers",
        "cloud",
        "skmorse",
        "multipers",
        "its best setting",
        "times faster",
        "largest difference",
    )
    settings = [(collapse, *route) for collapse in COLLAPSES for route in peers.ROUTES]
    for name, filtration, points in _for_multipers():
        morse = filtration.reduce(points)
        lines = hundred_lines(morse)
        times, gap = peers.multipers(python, settings, points, DTM(0.05)(points), lines, morse)
        (ours,) = best_times(partial(fibers, filtration, points, lines))
        theirs, best = times[0]
        row(
            name,
            duration(ours),
            duration(theirs),
            peers.describe(best),
            f"{theirs / ours:,.0f}",
            f"{gap:.0e}",
        )
        settings = [setting for _, setting in times[:2]]  # later clouds try the best two


def _for_multipers() -> Iterator[tuple[str, Rips, Array]]:
    random = np.random.default_rng(0)
    clouds = {
        "circle in space, 300 points": noisy_circle(300, 3),
        "circle in the plane, 300 points": noisy_circle(300, 2),
        "uniform in a square, 300 points": random.random((300, 2)),
        "Gaussian in 10-D, 300 points": random.normal(size=(300, 10)),
        "circle in the plane, 100 points": noisy_circle(100, 2),
        "circle in the plane, 1,000 points": noisy_circle(1000, 2),
    }
    return ((name, Rips(DTM(0.05)), points) for name, points in clouds.items())


def _shares(job: partial, n_runs: int) -> list[str]:
    with cProfile.Profile() as profile:
        for _ in range(n_runs):
            job()
    times = {
        name: entry[3]
        for (file, _, name), entry in pstats.Stats(profile).stats.items()
        if "skmorse" in file
    }
    totals = [sum(times.get(name, 0) for name in names) for names in STAGES.values()]
    return [f"{total / sum(totals):.0%}" for total in totals]


def _against_gudhi(filtration: Rips, cloud: Array, points: Array, lines: Lines) -> list[str]:
    values = filtration.build(cloud, 0).grades[:, 1:]
    found = []

    def line_by_line() -> None:
        distances = cdist(points, points)
        pairs = zip(lines.basepoints, lines.directions, strict=True)
        found[:] = [peers.gudhi_rips_line(distances, values, *line) for line in pairs]

    ours, theirs = best_times(partial(fibers, filtration, cloud, lines), line_by_line, rounds=2)
    gap = max(map(peers.largest_gap, fibers(filtration, cloud, lines), zip(*found, strict=True)))
    return [duration(ours), duration(theirs), f"{theirs / ours:,.0f}", f"{gap:.0e}"]
