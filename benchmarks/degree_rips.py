"""DegreeRips with 10 degrees, to H0 and H1 on 36 lines, against ripser and multipers."""

from argparse import Namespace
from functools import partial
from itertools import product

import numpy as np
from ripser import ripser
from scipy.sparse import coo_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from benchmarks import peers
from benchmarks.inputs import Array, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.rips import fibers
from skmorse import FiberedDiagrams
from skmorse.filtrations import DegreeRips
from skmorse.lines import Lines

_COLLAPSES = ["collapse=2", "collapse=3", "collapse=5", "collapse=8"]  # of multipers


def _by_ripser(points: Array, filtration: DegreeRips, lines: Lines, found: list) -> None:
    """On a line it is a flag filtration in which each point enters at its earliest degree."""
    degrees, max_scale = np.array(filtration.degrees), filtration.max_scale
    tree, rows = cKDTree(points), np.arange(len(points))
    cores = tree.query(points, degrees + 1, distance_upper_bound=max_scale or np.inf)[0]
    if max_scale is None:
        distances = cdist(points, points)
    else:
        a, b = tree.query_pairs(max_scale, output_type="ndarray").T
        lengths = np.linalg.norm(points[a] - points[b], axis=1)
    found.clear()
    for base, speed in zip(lines.basepoints, lines.directions, strict=True):
        births = np.maximum((cores - base[0]) / speed[0], (-degrees - base[1]) / speed[1]).min(1)
        start = births.min()  # ripser takes no negative times
        if max_scale is None:
            times = np.maximum((distances - base[0]) / speed[0], np.maximum.outer(births, births))
            cone = times.max(axis=1).min()
            a, b = np.nonzero(np.triu(times <= cone, 1))
            times = times[a, b]
        else:
            times = np.maximum((lengths - base[0]) / speed[0], np.maximum(births[a], births[b]))
        entries = np.append(times, births) - start, (np.append(a, rows), np.append(b, rows))
        diagrams = ripser(coo_matrix(entries), distance_matrix=True)["dgms"]
        found.append([bars + start for bars in diagrams])


def run(options: Namespace) -> None:
    heading(
        "Degree-Rips",
        *("cloud", "degrees", "skmorse", "ripser, line by line", "ratio", "largest difference"),
        *("multipers", "times faster", "largest difference"),
    )
    uniform = np.random.default_rng(0).random((20_000, 2))
    for name, points, step, max_scale in (
        ("circle, 300 points", noisy_circle(300, 2), 7, None),
        ("circle, 1,000 points", noisy_circle(1000, 2), 22, None),
        ("20,000 uniform points, max_scale 0.022", uniform, 3, 0.022),
    ):
        filtration = DegreeRips(range(0, 10 * step, step), max_scale=max_scale)
        lines, found, others = FiberedDiagrams(filtration).fit([points]).lines_, [], [""] * 3
        job = partial(fibers, filtration, points, lines)
        peer = partial(_by_ripser, points, filtration, lines, found)
        ours, theirs = best_times(job, peer, rounds=3 if len(points) == 300 else 1)
        gap = max(map(_gap_in_single_precision, job(), zip(*found, strict=True)))
        if options.multipers and len(points) == 300:
            task = {
                "settings": list(product(_COLLAPSES, (False, True), ["cohomology"])),
                "points": points,
                "values": points,
                "degrees": np.array(filtration.degrees),
                "basepoints": lines.basepoints,
                "directions": lines.directions,
            }
            times, diagrams = peers.run_worker(options.multipers, task)
            best = min(times, key=times.get)
            others = [
                f"{duration(times[best])} ({peers.describe(best)})",
                f"{times[best] / ours:,.0f}",
                f"{max(map(peers.largest_gap, job(), diagrams)):.0e}",
            ]
        cells = duration(ours), duration(theirs), f"{ours / theirs:.3f}", f"{gap:.0e}"
        row(name, f"0, {step}, ..., {9 * step}", *cells, *others)


def _gap_in_single_precision(ours: list[Array], theirs: list[Array]) -> float:
    """Return the largest difference of the births in order, and of the deaths in order."""
    gap = 0.0
    for pair in zip(ours, theirs, strict=True):
        a, b = (np.sort(np.minimum(bars, 1e9), axis=0) for bars in pair)
        if len(a) != len(b):
            return peers.largest_gap(ours, theirs)
        gap = max(gap, np.abs(a - b).max(initial=0))
    return gap
