"""Cubical, from the pixels to H0 and H1 on the default 36 lines, against gudhi and multipers."""

from argparse import Namespace
from functools import partial

import gudhi
import numpy as np
from gudhi.sklearn import CubicalPersistence
from scipy.ndimage import gaussian_filter
from sklearn.datasets import load_sample_image

from benchmarks import peers
from benchmarks.inputs import Array
from benchmarks.measure import best_times, duration, heading, row
from benchmarks.rips import fibers
from skmorse import FiberedDiagrams
from skmorse.filtrations import Cubical
from skmorse.lines import Lines

CUBICAL = Cubical(channel_axis=-1)
PHOTOGRAPHS = ("china", "flower")


def photograph(name: str, height: int = 256, width: int = 256) -> Array:
    """Return the red and green of the middle of one of scikit-learn's photographs."""
    image = load_sample_image(f"{name}.jpg")
    top, left = (image.shape[0] - height) // 2, (image.shape[1] - width) // 2
    return image[top : top + height, left : left + width, :2]


def smooth_noise(*shape: int) -> Array:
    noise = np.random.default_rng(0).normal(size=(*shape, 2))
    return gaussian_filter(noise, 2, axes=range(len(shape)))


def default_lines(image: Array) -> Lines:
    return FiberedDiagrams(CUBICAL).fit([image]).lines_


def _restrictions(image: Array, lines: Lines) -> list[Array]:
    first, second = np.ascontiguousarray(np.moveaxis(image, -1, 0), np.float64)
    pairs = zip(lines.basepoints, lines.directions, strict=True)
    return [np.maximum((first - b[0]) / m[0], (second - b[1]) / m[1]) for b, m in pairs]


def _by_gudhi(image: Array, lines: Lines, found: list[list[Array]]) -> None:
    found.clear()
    for times in _restrictions(image, lines):
        cubes = gudhi.CubicalComplex(vertices=times)
        cubes.compute_persistence(2)
        found.append([cubes.persistence_intervals_in_dimension(degree) for degree in (0, 1)])


def _by_top_cells(image: Array, lines: Lines) -> None:
    CubicalPersistence([0, 1], homology_coeff_field=2).fit_transform(_restrictions(image, lines))


def run(options: Namespace) -> None:
    heading(
        "Images",
        *("two channels", "skmorse", "gudhi, line by line", "ratio", "gudhi's top cells", "ratio"),
        *("multipers", "times faster", "largest difference"),
    )
    samples = {f"{name}, 256 x 256": photograph(name) for name in PHOTOGRAPHS}
    for name, image in {**samples, "smooth noise, 64 x 64 x 64": smooth_noise(64, 64, 64)}.items():
        lines = default_lines(image)
        found = []
        others = [""] * 4
        job = partial(fibers, CUBICAL, image, lines)
        ours, theirs = best_times(job, partial(_by_gudhi, image, lines, found), rounds=1)
        gap = max(map(peers.largest_gap, job(), zip(*found, strict=True)))
        if name in samples:
            again, special = best_times(job, partial(_by_top_cells, image, lines))
            ours = min(ours, again)
            others[:2] = duration(special), f"{ours / special:.2f}"
        if name in samples and options.multipers:
            settings = [("Cubical", *route) for route in peers.ROUTES]
            morse = CUBICAL.reduce(image)
            times, their_gap = peers.multipers(
                options.multipers, settings, image, image, lines, morse
            )
            others[2:] = f"{duration(times[0][0])} ({times[0][1][2]})", f"{times[0][0] / ours:.0f}"
            gap = max(gap, their_gap)
        row(name, duration(ours), duration(theirs), f"{ours / theirs:.3f}", *others, f"{gap:.0e}")

    heading("Ten times the pixels", "image", "small", "large", "ratio")
    pairs = {
        f"{x}, 135 x 202 and 427 x 640": (photograph(x, 135, 202), photograph(x, 427, 640))
        for x in PHOTOGRAPHS
    }
    tiled = np.tile(photograph("china"), (5, 2, 1))
    pairs["china, 256 x 256 and ten copies"] = tiled[:256, :256], tiled
    pairs["smooth noise, 256 x 256 and 810 x 810"] = smooth_noise(256, 256), smooth_noise(810, 810)
    for name, pair in pairs.items():
        small, large = best_times(*(partial(fibers, CUBICAL, x, default_lines(x)) for x in pair))
        row(name, duration(small), duration(large), f"{large / small:.1f}")
