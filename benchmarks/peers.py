"""Running the other programs."""

import pickle
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import gudhi
import gudhi.hera
import numpy as np

from benchmarks.inputs import Array
from skmorse import MorseComplex
from skmorse.lines import Lines

Setting = tuple[str, bool, str]
"""How multipers builds its complex, whether it takes minimal presentations, and its backend."""


ROUTES = [(True, "default"), (True, "vineyards"), (True, "cohomology"), (False, "cohomology")]


def multipers(
    python: str,
    settings: list[Setting],
    points: Array,
    values: Array,
    lines: Lines,
    morse: MorseComplex,
) -> tuple[list[tuple[float, Setting]], float]:
    """Return the time of each setting, best first, and the largest distance from our diagrams."""
    scale = [0.5, 1] if settings[0][0] == "DelaunayLowerstar" else [1, 1]  # there it is a radius
    job = {
        "settings": settings,
        "points": points,
        "values": values,
        "basepoints": lines.basepoints * scale,
        "directions": lines.directions * scale,
    }
    times, theirs = run_worker(python, job)
    gap = max(largest_gap(morse.diagrams(lines, degree), theirs[degree]) for degree in (0, 1))
    return sorted((time, setting) for setting, time in times.items()), gap


def run_worker(python: str, job: dict[str, Any]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "job"), Path(folder, "result")]
        files[0].write_bytes(pickle.dumps(job))
        worker = Path(__file__).with_name("multipers_worker.py")
        finished = subprocess.run([python, "-P", worker, *files], capture_output=True, text=True)
        if finished.returncode:
            raise RuntimeError(f"multipers failed:\n{finished.stderr[-2000:]}")
        return pickle.loads(files[1].read_bytes())


def describe(setting: Setting) -> str:
    construction, presents, backend = setting
    if presents:
        return f"{construction}, minimal presentations, {backend}"
    return f"{construction}, {backend}"


def largest_gap(ours: list[Array], theirs: list[Array]) -> float:
    """Return a bound on the bottleneck distance between corresponding diagrams."""
    gap = 0.0
    for pair in zip(ours, theirs, strict=True):
        a, b = (np.reshape(bars, (-1, 2)) for bars in pair)
        a, b = (bars[bars[:, 1] > bars[:, 0] + 1e-9] for bars in (a, b))
        if len(a) == len(b):
            a, b = (bars[np.lexsort(bars.T[::-1].round(7))] for bars in (a, b))
            if np.allclose(a, b, rtol=0, atol=1e-9):
                gap = max(gap, 1e-9)
                continue
        gap = max(gap, 1e-9, gudhi.hera.bottleneck_distance(a, b, 0))
    return gap


def alpha_barcode(points: Array) -> None:
    gudhi.AlphaComplex(points=points).create_simplex_tree().compute_persistence(2)


def gudhi_rips_line(
    distances: Array, values: Array, basepoint: Array, direction: Array
) -> list[Array]:
    """Return H0 and H1 of one line by gudhi's quickest way that allows late vertices."""
    births = np.maximum(
        ((values - basepoint[1:]) / direction[1:]).max(axis=1), -basepoint[0] / direction[0]
    )
    times = np.maximum((distances - basepoint[0]) / direction[0], np.maximum.outer(births, births))
    tree = gudhi.SimplexTree.create_from_array(times)
    tree.collapse_edges()
    tree.expansion(2)
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=tree.dimension() < 2)
    return [tree.persistence_intervals_in_dimension(degree) for degree in (0, 1)]
