"""Endless crystals, against ripser on 27 cells and gudhi on the atoms without their cell."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import product

import gudhi
import numpy as np
from ripser import ripser
from scipy.sparse import coo_matrix
from scipy.spatial import cKDTree

from benchmarks.inputs import Array, reference_file
from benchmarks.measure import best_times, duration, heading, row
from skmorse import FiberedDiagrams
from skmorse.filtrations import Alpha, Filtration, Rips
from skmorse.lines import Lines

Crystal = tuple[Array, Array]


def by_rips(crystals: list[Crystal], max_degree: int, max_scale: float) -> object:
    return _diagrams(Rips(max_scale=max_scale, periodic=True), crystals, max_degree)


def by_alpha(crystals: list[Crystal], max_degree: int) -> object:
    return _diagrams(Alpha(periodic=True), crystals, max_degree)


def _diagrams(filtration: Filtration, crystals: list[Crystal], max_degree: int) -> object:
    degrees = list(range(max_degree + 1))
    options = {"lines": Lines([0], [1]), "box": [0, 1], "keep_complexes": False}
    estimator = FiberedDiagrams(filtration, homology_dimensions=degrees, **options)
    return estimator.fit_transform(crystals)


def by_ripser(clouds: list[Array], max_degree: int, max_scale: float) -> None:
    """ripser is quickest on a sparse matrix of the close pairs."""
    for points in clouds:
        i, j = cKDTree(points).query_pairs(max_scale, output_type="ndarray").T
        order = np.lexsort((j, i))
        i, j = i[order], j[order]
        lengths = np.linalg.norm(points[i] - points[j], axis=1)
        matrix = coo_matrix((lengths, (i, j)), (len(points), len(points)))
        ripser(matrix, maxdim=max_degree, thresh=max_scale, distance_matrix=True)


def by_gudhi(clouds: list[Array]) -> None:
    for points in clouds:
        tree = gudhi.AlphaComplex(points=points, precision="fast").create_simplex_tree()
        tree.compute_persistence(homology_coeff_field=2)


def carbons() -> list[Crystal] | None:
    if (path := reference_file("crystals/carbon.npz")) is None:
        return None
    data = np.load(path)
    atoms = np.split(data["atoms"][:, :3], np.cumsum(data["sizes"])[:-1])
    return list(zip(atoms, data["cells"], strict=True))


def patch(points: Array, cell: Array) -> Array:
    """Return the atoms of 27 cells."""
    shifts = np.array(list(product(range(3), repeat=3))) @ cell
    return (shifts[:, None] + points).reshape(-1, 3)


def box(n_atoms: int) -> Crystal:
    """Return uniform atoms, one to a unit of volume."""
    side = n_atoms ** (1 / 3)
    return side * np.random.default_rng(0).random((n_atoms, 3)), np.full(3, side)


def run(options: Namespace) -> None:
    heading("Crystals", "input", "filtration", "skmorse", "peer", "its input", "its time", "ratio")
    if crystals := carbons():
        patches = [patch(*crystal) for crystal in crystals]
        name = f"a carbon crystal, of {len(crystals):,}"
        ours = partial(by_rips, crystals, 1, 3.6)
        theirs = partial(by_ripser, patches, 1, 3.6)
        _compare([name, "Rips to 3.6, H1"], ours, ["ripser", "27 cells"], theirs, len(crystals))
        ours = partial(by_alpha, crystals, 2)
        theirs = partial(by_gudhi, patches)
        _compare([name, "Alpha, H2"], ours, ["gudhi", "27 cells"], theirs, len(crystals))

    points, cell = box(10_000)
    name = "a box of 10,000 atoms"
    for degree in (1, 2):
        ours = partial(by_rips, [(points, cell)], degree, 1.93)
        theirs = partial(by_ripser, [points], degree, 1.93)
        _compare([name, f"Rips, 30 neighbours, H{degree}"], ours, ["ripser", "no cell"], theirs)
    ours = partial(by_alpha, [(points, cell)], 2)
    _compare([name, "Alpha, H2"], ours, ["gudhi", "no cell"], partial(by_gudhi, [points]))


def _compare(
    case: list[str], ours: Callable, peer: list[str], theirs: Callable, n_samples: int = 1
) -> None:
    our_time, their_time = (time / n_samples for time in best_times(ours, theirs))
    row(*case, duration(our_time), *peer, duration(their_time), f"{our_time / their_time:.2g}")
