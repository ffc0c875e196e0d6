"""Forward and backward through a FiberedLayer, against `transform` and against multipers."""

import subprocess
from argparse import Namespace
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

import skmorse
from benchmarks import peers
from benchmarks.inputs import Array, noisy_circle
from benchmarks.measure import best_times, duration, heading, row
from skmorse import (
    FiberedDiagrams,
    FiberedImage,
    FiberedLandscape,
    FiberedStatistics,
    MultiparameterLandscape,
)
from skmorse.filtrations import Cubical, Delaunay, Rips
from skmorse.functions import DTM, Codensity
from skmorse.lines import Lines

ESTIMATORS = (FiberedLandscape, MultiparameterLandscape, FiberedImage, FiberedStatistics)
N_POINTS = 300
MASS = 0.1
SETTINGS = [  # without minimal presentations, it takes twice as long or more
    (collapses, True, backend)
    for collapses in ("one strong collapse", "strong collapses", "strong and full collapses")
    for backend in ("default", "vineyards", "cohomology")
]


def clouds(seed: int) -> Array:
    return np.stack([noisy_circle(N_POINTS, 2, 8 * seed + i) for i in range(8)])


def images(seed: int, smoothing: float) -> Array:
    noise = np.random.default_rng(seed).normal(size=(64, 2, 28, 28))
    return gaussian_filter(noise, smoothing, axes=(2, 3))


def step(layer: Any, X: Any, of_output: Any) -> None:
    X.grad = None
    layer(X).backward(of_output)


def against_transform(torch: Any) -> None:
    """The estimators are fitted to other samples, so `transform` has kept none of these."""
    heading("Gradients", "batch", "estimator", "`transform`", "forward and backward", "ratio")
    cubical = Cubical(channel_axis=0)
    for name, filtration, batch in (
        ("8 clouds of 300, Rips, DTM", Rips(DTM(MASS)), clouds),
        ("8 clouds of 300, Rips, codensity", Rips(Codensity()), clouds),
        ("8 clouds of 300, Delaunay, DTM", Delaunay(DTM(MASS)), clouds),
        ("64 smooth images, 2 x 28 x 28", cubical, partial(images, smoothing=2)),
        ("64 images of noise, 2 x 28 x 28", cubical, partial(images, smoothing=0)),
    ):
        X = batch(1)
        tensor = torch.tensor(X, requires_grad=True)
        for kind in ESTIMATORS:
            estimator = kind(filtration=filtration, keep_complexes=False).fit(batch(0))
            layer = skmorse.torch.FiberedLayer(estimator)
            of_output = torch.randn_like(layer(tensor))
            jobs = (partial(estimator.transform, X), partial(step, layer, tensor, of_output))
            plain, both = best_times(*jobs, seconds=1.5)
            row(name, kind.__name__, duration(plain), duration(both), f"{both / plain:.2f}")


def our_gradient(torch: Any, points: Array, lines: Lines) -> Array:
    """Return the gradient of the sum of the squared lengths of the H1 bars on all lines."""
    X = torch.tensor(points[None], requires_grad=True)
    bars, _ = skmorse.torch.diagrams(Rips(DTM(MASS)), X, lines, degree=1)
    bars.diff().square().sum().backward()
    return X.grad[0].numpy()


def against_multipers(torch: Any, python: str) -> None:
    if subprocess.run([python, "-c", "import torch"], capture_output=True).returncode:
        print("\nSkipping the gradient in multipers: its interpreter has no PyTorch.")
        return
    heading(
        "The gradient of the squared lengths of H1 bars on 36 lines, Rips and DTM",
        *("points", "skmorse", "multipers", "ratio", "its best setting", "largest difference"),
    )
    points = noisy_circle(N_POINTS, 2)
    lines = FiberedDiagrams(Rips(DTM(MASS))).fit(clouds(1)).lines_
    job = {
        "settings": SETTINGS,
        "points": points,
        "n_nearest": round(MASS * N_POINTS),
        "basepoints": np.array(lines.basepoints),
        "directions": np.array(lines.directions),
    }
    ours = partial(our_gradient, torch, points, lines)
    (before,) = best_times(ours, seconds=1)
    their_times, theirs = peers.run_worker(python, job)
    setting = min(their_times, key=their_times.get)
    their_time = their_times[setting]
    our_time = min(before, *best_times(ours, seconds=1))
    gap = np.abs(ours() - theirs).max() / np.abs(theirs).max()
    times = (duration(our_time), duration(their_time), f"{their_time / our_time:.0f}")
    row(N_POINTS, *times, peers.describe(setting), f"{gap:.0e} of the largest entry")


def run(options: Namespace) -> None:
    if find_spec("torch") is None:
        print("\nSkipping gradients: PyTorch is not installed.")
        return
    import torch

    torch.set_num_threads(1)
    against_transform(torch)
    if options.multipers:
        against_multipers(torch, options.multipers)
