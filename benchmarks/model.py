"""What `fit` of the model adds to its features, and how it grows with the number of samples."""

import time
from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion

from benchmarks.inputs import Array, noisy_circle
from benchmarks.measure import duration, heading, in_new_process, peak_so_far, row
from skmorse import FiberedClassifier, recipes

ALLOWANCE = 15  # seconds, beside twice the time of the features


def samples(recipe: str, n_samples: int) -> tuple[Any, Array]:
    """Return samples in three classes that overlap."""
    random = np.random.default_rng(0)
    labels = np.arange(n_samples) % 3
    sizes = labels + random.normal(3, 0.5, n_samples)
    if recipe == "clouds":
        return [size * noisy_circle(30, 2, seed) for seed, size in enumerate(sizes)], labels
    shape = (100,) if recipe == "series" else (28, 28)
    waves = np.sin(np.multiply.outer(sizes / 10, np.indices(shape).sum(axis=0)))
    return waves + random.normal(size=waves.shape), labels


def processor_time(recipe: str, n_samples: int, is_model: bool) -> float:
    X, y = samples(recipe, n_samples)
    views = getattr(recipes, recipe)()
    start = time.process_time()
    if is_model:
        FiberedClassifier(views).fit(X, y)
    else:
        FeatureUnion(views).fit_transform(X)
    return time.process_time() - start


def time_and_memory(n_samples: int) -> tuple[float, float]:
    """Return the time of a fit, and the MiB that it adds to a process that has made a small one."""
    processor_time("clouds", 30, is_model=True)
    before = peak_so_far()
    return processor_time("clouds", n_samples, is_model=True), peak_so_far() - before


def run(options: Namespace) -> None:
    heading("A fit to 1,000 samples", "recipe", "features", "fit", f"twice them and {ALLOWANCE} s")
    for recipe in ("clouds", "series", "images"):
        processor_time(recipe, 30, is_model=True)  # compiles
        features, fit = (processor_time(recipe, 1000, is_model) for is_model in (False, True))
        row(recipe, duration(features), duration(fit), duration(2 * features + ALLOWANCE))

    heading("A fit to many clouds of 30 points", "samples", "time", "memory")
    few, many = (in_new_process(partial(time_and_memory, n)) for n in (5000, 50_000))
    for name, (seconds, mebibytes) in ("5,000", few), ("50,000", many):
        row(name, duration(seconds), f"{mebibytes:,.0f} MiB")
    row("ratio", *(f"{large / small:.1f}" for small, large in zip(few, many, strict=True)))
