"""Times multipers. This runs under its own interpreter, which need not have skmorse.

Usage: python multipers_worker.py JOB.pickle RESULT.pickle
"""

import os
import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

if hasattr(os, "sched_setaffinity"):  # one thread, whatever its thread pools think
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

import multipers
import numpy as np
from multipers.distances import matching_distance
from multipers.filtrations import Cubical, DegreeRips, DelaunayLowerstar, RipsLowerstar
from multipers.ops import one_criticalify

COLLAPSES = {
    "one strong collapse": {"num": 1},
    "strong collapses": {"num": -1},
    "one strong and one full collapse": {"num": 1, "full": True},
    "strong and full collapses": {"num": -2},
}
BACKENDS = {
    "default": {},
    "vineyards": {"vineyard": True},
    "cohomology": {"backend": "GudhiCohomology"},
}


def diagrams(
    job: dict[str, Any], setting: tuple[str, bool, str], n_points: int | None = None
) -> Any:
    """Return result[degree][line]. The default threshold would truncate, so there is none."""
    points, values = job["points"][:n_points], job["values"][:n_points]
    construction, presents, backend = setting
    if construction == "DelaunayLowerstar":
        slicer = DelaunayLowerstar(points, values)
    elif "degrees" in job:  # its own cut-off is right for these degrees
        n_collapses = int(construction.removeprefix("collapse="))
        slicer = DegreeRips(points=points, ks=job["degrees"], squeeze=False, collapse=n_collapses)
        slicer.expansion(2)
    elif construction == "Cubical":
        slicer = Cubical(np.ascontiguousarray(points[:, :n_points], np.float64))
    else:
        slicer = RipsLowerstar(points=points, function=values, threshold_radius=np.inf)
        slicer.collapse_edges(**COLLAPSES[construction])
        slicer.expansion(2)
    lines = job["basepoints"], job["directions"]
    if presents:
        slicer = multipers.Slicer(slicer)
        minimal = [
            one_criticalify(slicer, reduce=True, degree=degree, force_resolution=False)
            if slicer.is_kcritical
            else slicer.minpres(degree, full_resolution=False)
            for degree in (0, 1)
        ]
        found = [
            multipers.Slicer(part, **BACKENDS[backend]).persistence_on_lines(*lines)
            for part in minimal
        ]
    else:
        found = [multipers.Slicer(slicer, **BACKENDS[backend]).persistence_on_lines(*lines)] * 2
    return [[np.reshape(line[degree], (-1, 2)) for line in found[degree]] for degree in (0, 1)]


def matching_distances(job: dict[str, Any]) -> list[tuple[float, Any, float, float]]:
    """Return the time, setting, value and relative error of each. Presenting is not timed."""
    modules, results = [], []
    for path in job["files"]:
        slicer = multipers.Slicer(dtype=np.float64)
        slicer._build_from_scc_file(path)
        modules.append(slicer.minpres(1, full_resolution=False))
    for bound, order in job["settings"]:
        options = {"hera_bound_strategy": bound, "hera_traverse_strategy": order}
        start = time.perf_counter()
        value, statistics = matching_distance(
            *modules,
            strategy="hera",
            delta=job["rtol"],
            hera_max_depth=40,
            return_stats=True,
            **options,
        )
        elapsed = time.perf_counter() - start
        results.append((elapsed, (bound, order), float(value), statistics["actual_error"]))
    return sorted(results)


def gradient(
    job: dict[str, Any], setting: tuple[str, bool, str], n_points: int | None = None
) -> Any:
    """Return the gradient of the sum of the squared lengths of H1 bars, under Rips and DTM.

    The default threshold saves time, and cuts off none of these bars.
    """
    import torch

    torch.set_num_threads(1)
    construction, presents, backend = setting
    points = torch.tensor(job["points"][:n_points], requires_grad=True)
    distances = torch.cdist(points, points)
    nearest = distances.topk(job["n_nearest"], largest=False, sorted=False).values
    values = nearest.square().mean(dim=1).sqrt()
    tree = RipsLowerstar(distance_matrix=distances, function=values)
    tree.collapse_edges(**COLLAPSES[construction])
    tree.expansion(2)
    slicer = multipers.Slicer(tree)
    if presents:
        slicer = slicer.minpres(1, full_resolution=False)
    # Its grades are now positions in a grid of tensors. As floats, infinite bars would fail.
    slicer = multipers.Slicer(slicer, dtype=np.int32, **BACKENDS[backend])
    lines = torch.tensor(job["basepoints"]), torch.tensor(job["directions"])
    found = slicer.persistence_on_lines(*lines)
    torch.cat([line[1] for line in found]).diff().square().sum().backward()
    return points.grad.numpy()


def time_settings(compute: Callable[..., Any], job: dict[str, Any]) -> Any:
    """Return the best time of each setting, and the result of the quickest."""
    times: dict[Any, list[float]] = {}
    results = {}
    for setting in job["settings"]:
        compute(job, setting, 40)
        times[setting] = []
        while len(times[setting]) < 3 and sum(times[setting]) < 5:
            start = time.perf_counter()
            results[setting] = compute(job, setting)
            times[setting].append(time.perf_counter() - start)
    best = {setting: min(runs) for setting, runs in times.items()}
    return best, results[min(best, key=best.get)]


def time_diagrams(job: dict[str, Any]) -> Any:
    best, found = time_settings(diagrams, job)
    return best, [[bars.tolist() for bars in of_degree] for of_degree in found]


def time_gradient(job: dict[str, Any]) -> Any:
    best, found = time_settings(gradient, job)
    return best, found.tolist()


def main() -> None:
    job = pickle.loads(Path(sys.argv[1]).read_bytes())
    if "files" in job:
        result = matching_distances(job)
    elif "n_nearest" in job:
        result = time_gradient(job)
    else:
        result = time_diagrams(job)
    Path(sys.argv[2]).write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    main()
