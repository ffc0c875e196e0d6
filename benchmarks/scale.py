"""How time and memory grow from 10,000 to 100,000 points."""

from argparse import Namespace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.inputs import reference_file
from benchmarks.measure import best_times, duration, heading, peak_memory, row
from skmorse import FiberedLandscape
from skmorse.filtrations import Delaunay, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import LineGrid

N_NEIGHBOURS = 30


def job(kind: str, function: str, n_points: int) -> partial:
    """Return the landscapes of uniform points in the unit square, from the points on."""
    cloud = np.random.default_rng(0).random((n_points, 3))
    functions = {
        "noise": Column(2),
        "DTM of 30 points": DTM(N_NEIGHBOURS / n_points),
        "DTM()": DTM(),
    }
    if kind == "Delaunay":
        filtration, lines = Delaunay(functions[function], coordinates=[0, 1]), LineGrid(5, 20)
    else:
        reach = np.sqrt(N_NEIGHBOURS / (np.pi * n_points))
        filtration, lines = Rips(functions[function], max_scale=reach, coordinates=[0, 1]), None
    return partial(FiberedLandscape(filtration=filtration, lines=lines).fit_transform, [cloud])


def run(options: Namespace) -> None:
    heading(
        "Large clouds",
        "filtration",
        "function",
        "10,000 points",
        "100,000 points",
        "ratio",
        "peak, MiB",
    )
    both = ("noise", "DTM of 30 points")
    for kind, function in [
        *(("Rips", name) for name in (*both, "DTM()")),
        *(("Delaunay", name) for name in both),
    ]:
        small, large = best_times(job(kind, function, 10_000), job(kind, function, 100_000))
        peak = peak_memory(job(kind, function, 100_000), job(kind, function, 1000))[1]
        row(
            kind, function, duration(small), duration(large), f"{large / small:.1f}", f"{peak:,.0f}"
        )

    if (path := reference_file("immune_cells/LargeHypoxicRegion.csv")) is not None:
        cells = pd.read_csv(path)
        heading("A whole region of tissue", "cells", "parameters", "max_scale", "time", "peak, MiB")
        rips = Rips([DTM(0.001), Column("CAIX+")], max_scale=100, coordinates=["x", "y"])
        whole, part = (
            partial(FiberedLandscape(filtration=rips).fit_transform, [x])
            for x in (cells, cells[:999])
        )
        peak = peak_memory(whole, part)[1]
        row(
            f"{len(cells):,}",
            "scale, DTM, CAIX+",
            "100 µm",
            duration(*best_times(whole)),
            f"{peak:,.0f}",
        )
