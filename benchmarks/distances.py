"""FiberedDistance against Hera and persim, and the matching distance against Hera's.

`python -m benchmarks.distances` prints only the tables of many bars.
"""

import math
import tempfile
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import gudhi
import numpy as np
import persim
from gudhi import hera

from benchmarks import peers
from benchmarks.inputs import Array, noisy_circle, with_functions
from benchmarks.measure import best_times, duration, heading, row
from skmorse import (
    FiberedDiagrams,
    FiberedDistance,
    MorseComplex,
    MorseReduction,
    matching_distance,
)
from skmorse._distances.samples import bottleneck_matrix
from skmorse.filtrations import Cubical
from skmorse.io import write_scc
from skmorse.lines import Lines

PEERS = {
    "bottleneck": lambda a, b: hera.bottleneck_distance(a, b, 0),
    "sliced_wasserstein": persim.sliced_wasserstein,
}
HERA_SETTINGS = list(
    product(
        ("local_combined", "local_dual_bound_refined", "local_dual_bound_for_each_point"),
        ("breadth_first", "breadth_first_value", "upper_bound"),
    )
)


def run(options: Namespace) -> None:
    _on_given_lines()
    many_bars()
    _matching(options)
    _tolerances()


def _on_given_lines() -> None:
    heading(
        "200 circles of 100 points",
        *(
            "metric",
            "the matrix, from the points",
            "a pair",
            "the peer, a pair",
            "ratio",
            "two threads",
        ),
    )
    X = [noisy_circle(100, 2, seed) for seed in range(200)]
    diagrams = [
        [bars[bars[:, 1] < np.inf] for of_degree in sample for bars in of_degree]
        for sample in FiberedDiagrams().fit(X).transform(X[:4])
    ]
    for metric, peer in PEERS.items():
        one, two, theirs = best_times(
            *(partial(FiberedDistance(metric, n_jobs=n).fit_transform, X) for n in (1, 2)),
            lambda peer=peer: [list(map(peer, *diagrams[i : i + 2])) for i in range(3)],
            rounds=3 if metric == "bottleneck" else 1,
        )
        pair, theirs = one / (len(X) * (len(X) - 1) / 2), theirs / 3
        speed_up = f"{one / two:.2f} times as fast"
        row(metric, *map(duration, (one, pair, theirs)), f"{pair / theirs:.4f}", speed_up)


def many_bars(sizes: tuple[int, ...] = (3, 30, 300, 3_000, 10_000)) -> None:
    """Print the time for a pair of diagrams, and its ratio to gudhi's quicker algorithm."""
    heading("The bottleneck distance of many bars", "bars", *DIAGRAMS)
    random = np.random.default_rng(0)
    for n_bars in sizes:
        row(f"{n_bars:,}", *(_against_gudhi(make, n_bars, random) for make in DIAGRAMS.values()))

    heading("The matching distance of two random 64 x 64 images", "degree", "time", "interval")
    pair = [Cubical(channel_axis=-1).reduce(image) for image in random.random((2, 64, 64, 2))]
    for degree in (0, 1):
        job = partial(matching_distance, *pair, degree)
        lower, upper, _ = job()
        (time,) = best_times(job, seconds=0, rounds=1)
        row(degree, duration(time), f"{lower:.4f} to {upper:.4f}")


def _against_gudhi(make: Callable[..., Array], n_bars: int, random: np.random.Generator) -> str:
    """Small diagrams are timed in a matrix, as they are used. Hera has a turn only at those."""
    is_small = n_bars < 100
    n_diagrams = 10 if is_small else 1
    rows = [make(n_bars, random) for _ in range(n_diagrams)]
    columns = [make(n_bars, random) for _ in range(n_diagrams)]
    bottleneck_matrix(rows, columns)  # which may compile

    def matrix(distance: Callable[[Array, Array], float]) -> list[float]:
        return [distance(a, b) for a in rows for b in columns]

    jobs = [partial(bottleneck_matrix, rows, columns), partial(matrix, gudhi.bottleneck_distance)]
    if is_small:
        jobs.append(partial(matrix, PEERS["bottleneck"]))
    ours, *theirs = best_times(*jobs, seconds=0, rounds=1)
    return f"{duration(ours / n_diagrams**2)}, {ours / min(theirs):.3f} of gudhi"


def _similar_bars(n_bars: int, random: np.random.Generator) -> Array:
    """Return the finite bars of a noisy sine, which has a minimum at every third step."""
    steps = np.arange(3 * n_bars)
    series = np.sin(2.1 * steps) + random.normal(0, 0.01, len(steps))
    (bars,) = Cubical().reduce(series, 0).diagrams(Lines([0], [1]), 0)
    return bars[bars[:, 1] < np.inf]


def _tied_bars(n_bars: int, random: np.random.Generator) -> Array:
    return random.integers(0, 8, (n_bars, 2)) + np.array([0.0, 12.0])


def _shifted_lattice(n_bars: int, random: np.random.Generator) -> Array:
    side = math.ceil(math.sqrt(n_bars))
    nodes = np.column_stack(np.divmod(np.arange(n_bars), side))
    return nodes + np.array([0, 3 * side]) + 3 * random.random(2)


def _random_bars(n_bars: int, random: np.random.Generator) -> Array:
    return np.sort(random.random((n_bars, 2)))


DIAGRAMS = {
    "similar": _similar_bars,
    "tied": _tied_bars,
    "lattice": _shifted_lattice,
    "random": _random_bars,
}


def _matching(options: Namespace) -> None:
    heading(
        "The matching distance",
        *("points", "skmorse, 10 %", "interval", "Hera, 10 %", "its interval", "times faster"),
        *("skmorse, 1 %", "over 10 %"),
    )
    settings = HERA_SETTINGS
    for n_points in (30, 100, 300):
        pair = MorseReduction().transform([noisy_circle(n_points, 2, seed) for seed in (0, 1)])
        jobs = [partial(matching_distance, *pair, 1, rtol=rtol) for rtol in (0.1, 0.01)]
        (rough, fine), (lower, upper, _), theirs = best_times(*jobs), jobs[0](), [""] * 3
        if options.multipers:
            results = _by_hera(options.multipers, pair, settings)
            time, _, value, error = results[0]
            settings = [result[1] for result in results[:2]]  # larger clouds try the best two
            theirs = [
                duration(time),
                f"{value:.4f} to {value * (1 + error):.4f}",
                f"{time / rough:.0f}",
            ]
        interval = f"{lower:.4f} to {upper:.4f}"
        row(n_points, duration(rough), interval, *theirs, duration(fine), f"{fine / rough:.1f}")


def _by_hera(python: str, pair: list[MorseComplex], settings: list[tuple[str, str]]) -> list:
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in "ab"]
        for path, morse in zip(files, pair, strict=True):
            write_scc(path, morse)
        return peers.run_worker(python, {"files": files, "settings": settings, "rtol": 0.1})


def _tolerances() -> None:
    tolerances = (0.5, 0.2, 0.05, 0.01, 0.001)
    heading("Tolerances, for H1 of circles of 30 points", "parameters", *map(str, tolerances))
    for n_functions in (1, 2, 3):
        clouds = (with_functions(noisy_circle(30, 2, seed), n_functions) for seed in (0, 1))
        pair, cells = [rips.reduce(cloud) for rips, cloud in clouds], [""] * len(tolerances)
        for i, rtol in enumerate(tolerances):
            found = []
            with warnings.catch_warnings(action="ignore"):
                (time,) = best_times(
                    lambda pair=pair, rtol=rtol, found=found: found.append(
                        matching_distance(*pair, 1, rtol=rtol)
                    ),
                    seconds=0,
                    rounds=1,
                )
            reached, cells[i] = found[0].upper / found[0].lower - 1, duration(time)
            if reached > rtol * 1.001:
                cells[i] = f"ends at {reached:.2g} in {duration(time)}"
                break
        row(n_functions + 1, *cells)


if __name__ == "__main__":
    many_bars()
