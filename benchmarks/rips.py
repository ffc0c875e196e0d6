"""Rips on 100 lines, against ripser's one barcode, gudhi line by line, and multipers."""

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
    all_cases = list(cases())
    columns = ("skmorse, 100 lines", "ripser, 1 barcode", "ratio", "skmorse, MiB", "ripser, MiB")
    heading("Against ripser", "cloud", *columns)
    for name, *case in all_cases:
        row(name, *_against_ripser(*case))

    heading("Against gudhi", "cloud", "gudhi, line by line", "times slower", "largest difference")
    for name, *case in all_cases:
        if name.startswith("circle, 300 points"):
            row(name, *_against_gudhi(*case))

    if options.multipers:
        _against_multipers(options.multipers)


def _against_ripser(filtration: Rips, cloud: Array, points: Array) -> list[str]:
    lines = hundred_lines(filtration.reduce(cloud))
    job = partial(fibers, filtration, cloud, lines)
    ours, theirs = best_times(job, partial(ripser, points))
    our_peaks = peak_memory(job, partial(fibers, filtration, cloud[:40], lines))
    their_peaks = peak_memory(partial(ripser, points), partial(ripser, points[:40]))
    growths = [f"{after - before:.0f}" for before, after in (our_peaks, their_peaks)]
    return [duration(ours), duration(theirs), f"{ours / theirs:.3f}", *growths]


def _against_multipers(python: str) -> None:
    columns = ("multipers", "times slower", "its best setting", "largest difference")
    heading("Against multipers", "cloud", *columns)
    settings = [(collapse, *route) for collapse in COLLAPSES for route in peers.ROUTES]
    for name, filtration, points in _for_multipers():
        morse = filtration.reduce(points)
        lines = hundred_lines(morse)
        times, gap = peers.multipers(python, settings, points, DTM(0.05)(points), lines, morse)
        theirs, best = times[0]
        (ours,) = best_times(partial(fibers, filtration, points, lines))
        row(name, duration(theirs), f"{theirs / ours:,.0f}", peers.describe(best), f"{gap:.0e}")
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


def _against_gudhi(filtration: Rips, cloud: Array, points: Array) -> list[str]:
    lines = hundred_lines(filtration.reduce(cloud))
    values = filtration.build(cloud, 0).grades[:, 1:]
    found = []

    def line_by_line() -> None:
        distances = cdist(points, points)
        coordinates = zip(lines.basepoints, lines.directions, strict=True)
        found[:] = [peers.gudhi_rips_line(distances, values, *line) for line in coordinates]

    job = partial(fibers, filtration, cloud, lines)
    ours, theirs = best_times(job, line_by_line, rounds=1)
    gap = max(map(peers.largest_gap, job(), zip(*found, strict=True)))
    return [duration(theirs), f"{theirs / ours:,.0f}", f"{gap:.0e}"]
