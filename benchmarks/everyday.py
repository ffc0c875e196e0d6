"""Ordinary work that is not the circle: dense clouds, batches and their memory, and files."""

import pickle
import tempfile
import tracemalloc
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np
from ripser import ripser

from benchmarks.measure import best_times, duration, heading, row
from benchmarks.peers import alpha_barcode
from benchmarks.rips import floor
from skmorse import FiberedImage, FiberedLandscape, MultiFiltration
from skmorse.filtrations import Cubical, Delaunay, Rips
from skmorse.functions import DTM, Height
from skmorse.io import read_rivet, read_scc, write_rivet, write_scc


def run(options: Namespace) -> None:
    dense()
    batches()
    files()


def dense() -> None:
    heading(
        "Dense Rips",
        "cloud",
        "functions",
        "max_degree",
        "4,000 points",
        "over the floor",
        "8,000 points",
        "ratio",
    )
    random = np.random.default_rng(0)
    clouds = {
        "Gaussian in the plane": random.normal(size=(8000, 2)),
        "uniform in a cube": random.random((8000, 3)),
    }
    cases = [(name, k, 1) for name in clouds for k in (1, 2)] + [("uniform in a cube", 1, 0)]
    for name, n_functions, degree in cases:
        points = clouds[name]
        rips = Rips([DTM(), Height(np.eye(points.shape[1])[0])][:n_functions])
        small, large, least = best_times(
            *(partial(rips.reduce, x, degree) for x in (points[:4000], points)),
            partial(floor, points[:4000]),
            rounds=2,
        )
        row(
            name,
            n_functions,
            degree,
            duration(small),
            f"{small / least:.1f}",
            duration(large),
            f"{large / small:.1f}",
        )


def batches() -> None:
    heading(
        "Batches",
        "fit_transform",
        "a cloud",
        "the peer's one barcode",
        "ratio",
        "held, MiB",
        "pickled, MiB",
    )
    random = np.random.default_rng(0)
    images = FiberedImage(filtration=Delaunay(DTM(0.02)))
    for name, estimator, X, peer in (
        (
            "Delaunay images, 1,000 points in the plane",
            images,
            random.random((30, 1000, 2)),
            alpha_barcode,
        ),
        (
            "FiberedLandscape(), 20 points in space",
            FiberedLandscape(),
            random.normal(size=(500, 20, 3)),
            ripser,
        ),
    ):
        ours, theirs = best_times(
            partial(estimator.fit_transform, X), lambda X=X, peer=peer: list(map(peer, X))
        )
        tracemalloc.start()
        estimator.fit_transform(X)
        sizes = tracemalloc.get_traced_memory()[0], len(pickle.dumps(estimator))
        tracemalloc.stop()
        times = duration(ours / len(X)), duration(theirs / len(X)), f"{ours / theirs:.2f}"
        row(name, *times, *(f"{size / len(X) / 2**20:.3f}" for size in sizes))


def files() -> None:
    heading("Reading a million simplices", "reader", "time", "MultiFiltration from lists", "ratio")
    built = Cubical(channel_axis=-1).build(np.random.default_rng(0).random((409, 409, 2)))
    lists = [list(simplex) for simplex in built.simplices], built.grades.tolist()
    with tempfile.TemporaryDirectory() as folder:
        for write, read in ((write_scc, read_scc), (write_rivet, read_rivet)):
            path = Path(folder, "file")
            write(path, built)
            ours, plain = best_times(
                partial(read, path), partial(MultiFiltration, *lists), rounds=2
            )
            row(read.__name__, duration(ours), duration(plain), f"{ours / plain:.1f}")
