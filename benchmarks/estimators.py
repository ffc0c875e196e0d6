"""The whole estimators: their cost over the kernels, and threads."""

from argparse import Namespace
from functools import partial

from benchmarks.inputs import Array, immune_cells, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.rips import fibers
from skmorse import FiberedImage, FiberedLandscape
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.lines import Lines


def kernels(filtration: Rips, X: list[Array], lines: Lines) -> None:
    for cloud in X:
        fibers(filtration, cloud, lines)


def run(options: Namespace) -> None:
    batches = {
        f"200 circles of {size:,} points": (
            Rips(),
            [noisy_circle(size, 3, seed) for seed in range(200)],
        )
        for size in (300, 600)
    }
    if (cells := immune_cells()) is not None:
        batches["212 clouds of immune cells"] = Rips(Column(2)), cells[0]

    heading(
        "Default estimators",
        "clouds",
        "reduction and diagrams",
        "FiberedLandscape",
        "FiberedImage",
        "two threads",
    )
    for name, (filtration, X) in batches.items():
        landscape = FiberedLandscape(filtration=filtration).fit(X)
        alone, one, image, two = best_times(
            partial(kernels, filtration, X, landscape.lines_),
            partial(landscape.fit_transform, X),
            partial(FiberedImage(filtration=filtration).fit_transform, X),
            partial(FiberedLandscape(filtration=filtration, n_jobs=2).fit_transform, X),
            rounds=5,
        )
        ratios = (f"{time / alone:.2f} times that" for time in (one, image))
        row(name, duration(alone), *ratios, f"{one / two:.2f} times as fast")
