"""The sublevel Delaunay bifiltration, from points and values to 100 lines, against multipers."""

from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.inputs import hundred_lines, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.rips import fibers
from skmorse.filtrations import Delaunay
from skmorse.functions import DTM, Column


def run(options: Namespace) -> None:
    heading(
        "Delaunay",
        "points",
        "dimension",
        "skmorse",
        "multipers",
        "times faster",
        "largest difference",
    )
    filtration = Delaunay(Column(-1))
    for n_points, dimension in ((1000, 2), (10_000, 2), (3000, 3)):
        points = noisy_circle(n_points, dimension)
        cloud = np.column_stack([points, DTM(0.05)(points)])
        morse = filtration.reduce(cloud)
        lines = hundred_lines(morse)
        (ours,), comparison = best_times(partial(fibers, filtration, cloud, lines)), ["not run"] * 3
        if options.multipers:
            settings = [
                ("DelaunayLowerstar", True, backend) for backend in ("vineyards", "cohomology")
            ]
            times, gap = peers.multipers(
                options.multipers, settings, points, cloud[:, -1], lines, morse
            )
            theirs, (_, _, backend) = times[0]
            comparison = [f"{duration(theirs)} ({backend})", f"{theirs / ours:.1f}", f"{gap:.0e}"]
        row(f"{n_points:,}", dimension, duration(ours), *comparison)

    heading("Orders of insertion", "30,000 uniform points in the plane", "reduce")
    points = np.random.default_rng(0).random((30_000, 3))
    orders = {
        "random": points[:, 2],
        "dense first": DTM(0.001)(points[:, :2]),
        "along an axis": points[:, 0],
    }
    for name, values in orders.items():
        row(
            name,
            duration(
                *best_times(partial(filtration.reduce, np.column_stack([points[:, :2], values])))
            ),
        )
