"""The cycles of one line, against ripser's barcode and against the reduction alone."""

from argparse import Namespace
from functools import partial

import numpy as np
from matplotlib import cbook, image
from ripser import ripser

from benchmarks.images import PHOTOGRAPHS, photograph
from benchmarks.inputs import Array, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import DTM
from skmorse.lines import Lines

SIDE = 512


def _photographs() -> dict[str, Array]:
    """Return matplotlib's portrait, cropped, and scikit-learn's two, mirrored at the bottom."""
    portrait = image.imread(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False))
    found = {"portrait": portrait[:SIDE, :SIDE, :2]}
    for name in PHOTOGRAPHS:
        pixels = photograph(name, 427, SIDE)
        found[name] = np.pad(pixels, ((0, SIDE - len(pixels)), (0, 0), (0, 0)), "reflect")
    return found


def _clouds() -> None:
    heading(
        "All H1 cycles of one line, 1,000 points",
        *("cloud", "line", "bars", "cycles", "ripser's barcode", "ratio"),
    )
    clouds = {
        "noisy circle": noisy_circle(1000, 2),
        "uniform in a cube": np.random.default_rng(0).random((1000, 3)),
    }
    settings = {
        "the scale alone": (Rips([]), Lines([0], [1])),
        "slanted, with DTM": (Rips(DTM(0.05)), Lines([0, 0.2], [1, 0.3])),
    }
    for name, cloud in clouds.items():
        jobs = [partial(rips.cycles, cloud, line) for rips, line in settings.values()]
        *ours, theirs = best_times(*jobs, partial(ripser, cloud, maxdim=1))
        for setting, job, time in zip(settings, jobs, ours, strict=True):
            row(name, setting, len(job()), duration(time), duration(theirs), f"{time / theirs:.2f}")


def _images() -> None:
    heading(
        f"The ten longest H1 cycles of one line, {SIDE} x {SIDE} pixels",
        *("photograph", "channels", "edges", "cycles", "reduction", "ratio"),
    )
    cubical = Cubical(channel_axis=-1)
    for name, pixels in _photographs().items():
        for n_channels in (1, 2):
            sample = pixels[..., :n_channels]
            line = Lines(np.zeros(n_channels), np.ones(n_channels))
            births, deaths = cubical.reduce(sample).diagrams(line, 1)[0].T
            job = partial(cubical.cycles, sample, line, 1, np.argsort(births - deaths)[:10])
            ours, reduction = best_times(job, partial(cubical.reduce, sample))
            times = duration(ours), duration(reduction), f"{ours / reduction:.2f}"
            row(name, n_channels, sum(map(len, job())), *times)


def run(options: Namespace) -> None:
    _clouds()
    _images()
