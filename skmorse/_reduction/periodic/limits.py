"""Refusing a crystal whose Rips complex is too large, before any of it is listed."""

import math

import numpy as np
from scipy.spatial import cKDTree

from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.neighbours import fewest_neighbours, halo_within, lower_max_scale
from skmorse._reading.crystals.snapping import with_tolerance
from skmorse._reduction.periodic.simplices import MOST_CELLS, require_codes
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_indexable, require_memory, simplex_bytes

_FEW_SIMPLICES = 10**7  # as a bound that is far from tight
_N_PROBES = 64
_HOPELESS = 1e15  # simplices of a dimension, after which no higher one is counted
_OVERHEAD = 3  # for the simplices of the next dimension, and the arrays that find their facets


def require_rips(crystal: Crystal, max_scale: float, max_degree: int) -> None:
    """Raise ValueError, with an estimate, if a crystal has too many simplices up to a scale."""
    n_atoms, n_coordinates = crystal.positions.shape
    require_codes(n_atoms)
    top = max_degree + 1
    radius = with_tolerance(max_scale, crystal.rounding)
    reach = [radius * cells for cells in crystal.cells_per_length().tolist()]
    most_neighbours = n_atoms * math.prod(2 * cells + 1 for cells in reach)
    may_be_many = _may_be_many(n_atoms, most_neighbours, top)
    if may_be_many:
        # The neighbours within half the radius are all joined to each other.
        n_neighbours = fewest_neighbours(crystal, radius)
        fewest = _counts(n_atoms, n_neighbours, n_neighbours / 2**n_coordinates, top)
        _require_counts(fewest, max_scale, max_degree)
    if max(reach) > MOST_CELLS:
        raise ValueError(
            f"max_scale={max_scale:g} reaches across {max(reach):.3g} cells, and the limit is "
            f"{MOST_CELLS:,}. Lower it, or check that it has the unit of the cell and the atoms."
        )
    if not may_be_many:
        return
    tree = halo_within(crystal, radius).tree
    probes = np.random.default_rng(0).choice(crystal.positions, _N_PROBES)
    most_neighbours = int(tree.query_ball_point(probes, radius, return_length=True).max())
    if _may_be_many(n_atoms, most_neighbours, top):
        counts = [n_atoms * count for count in _estimate_counts(tree, probes, radius, top)]
        _require_counts(counts, max_scale, max_degree)


def _may_be_many(n_atoms: int, most_neighbours: float, top: int) -> bool:
    return max(_counts(n_atoms, most_neighbours, most_neighbours, top)) > _FEW_SIMPLICES


def _counts(n_atoms: int, n_neighbours: float, n_common: float, top: int) -> list[float]:
    """Return the numbers of simplices by dimension, if each edge is in a clique of `n_common`."""
    counts = [n_atoms, n_atoms * n_neighbours / 2]
    while len(counts) <= top and 0 < counts[-1] < _HOPELESS:
        dimension = len(counts)
        counts.append(counts[-1] * max(n_common + 1 - dimension, 0) / (dimension + 1))
    return counts


def _estimate_counts(tree: cKDTree, probes: Floats, radius: float, top: int) -> list[float]:
    """Return about how many simplices of each dimension there are for one atom.

    One is grown from each probed atom, a random vertex at a time, as in `estimate_cliques`.
    """
    random = np.random.default_rng(0)
    counts: list[float] = []
    for position in probes:
        choices = tree.data[tree.query_ball_point(position, radius)]
        chosen = np.linalg.norm(choices - position, axis=1).argmin()
        count = 1 / len(probes)
        for dimension in range(top + 1):
            if dimension == len(counts):
                counts.append(0.0)
            counts[dimension] += count
            is_near = np.linalg.norm(choices - choices[chosen], axis=1) <= radius
            is_near[chosen] = False
            choices = choices[is_near]
            if len(choices) == 0 or count > _HOPELESS:
                break
            count *= len(choices) / (dimension + 2)
            chosen = random.integers(len(choices))
    return counts


def _require_counts(counts: list[float], max_scale: float, max_degree: int) -> None:
    """Check the numbers of simplices by dimension. Of the top one, most are only looked at."""
    for dimension, count in enumerate(counts[1:], 1):
        way_out = lower_max_scale(max_scale, 2 * counts[1] / counts[0])
        if dimension <= max(max_degree, 1):
            what = f"Listing about {count:.3g} simplices of dimension {dimension}"
            require_memory(_OVERHEAD * count * simplex_bytes(dimension), what, way_out)
        require_indexable(count, f"The simplices of dimension {dimension}", way_out)
