"""Distances between the atoms of an endless crystal, from a k-d tree of their copies.

A *halo* is the atoms of the home cell together with their copies up to some width around it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.snapping import snapped, with_tolerance
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory

_MARGIN = 1e-3  # of a cell, for the rounding of fractions
_BALL_VOLUMES = (1, 2, math.pi, 4 * math.pi / 3)  # of radius 1, by dimension
_MOST_NEIGHBOURS = 1e30  # that an estimate says, so that it fits a float
_BYTES_PER_PAIR = 300
_FEW_PAIRS = 10**6
_N_PROBES = 256
_SPACINGS = 2  # within which most atoms have a target, in the targets' mean distances


class Pairs(NamedTuple):
    """Pair k is of the atom `first[k]` at home, and the atom `second[k]` moved by `offsets[k]`."""

    first: Ints
    second: Ints
    offsets: Ints
    lengths: Floats


class Halo(NamedTuple):
    """Point k of the tree is the atom `atoms[k]` moved by `offsets[k]`. They are sorted by both."""

    atoms: Ints
    offsets: Ints
    tree: cKDTree


def close_pairs(crystal: Crystal, max_scale: float) -> Pairs:
    """Return the pairs of atoms up to a distance, shortest first, with snapped lengths.

    Of all pairs that are translates of each other one is listed, which has `first <= second`. So
    they are the pairs of one cell. Raise ValueError if they would not fit in memory.
    """
    n_atoms = len(crystal.positions)
    radius = with_tolerance(max_scale, crystal.rounding)
    _require_pairs(n_atoms, fewest_neighbours(crystal, radius), max_scale)
    halo = halo_within(crystal, radius)
    if n_atoms * len(halo.atoms) > _FEW_PAIRS:
        probes = crystal.positions[np.random.default_rng(0).integers(n_atoms, size=_N_PROBES)]
        counts = halo.tree.query_ball_point(probes, radius, return_length=True)
        _require_pairs(n_atoms, counts.mean() - 1, max_scale)

    home = _tree_of(crystal.positions)
    found = home.sparse_distance_matrix(halo.tree, radius, output_type="ndarray")
    place_at_home = np.flatnonzero(~halo.offsets.any(axis=1))
    kept = np.flatnonzero(found["j"] > place_at_home[found["i"]])  # each is found from both ends
    kept = kept[found["v"][kept].argsort()]
    copies = found["j"][kept]
    lengths = np.minimum(snapped(found["v"][kept], crystal.rounding), max_scale)
    return Pairs(found["i"][kept], halo.atoms[copies], halo.offsets.take(copies, axis=0), lengths)


def nearest_distances(crystal: Crystal, targets: Ints) -> Floats:
    """Return each atom's snapped distance to the nearest other atom among some targets.

    `targets` are numbers of atoms, or a mask. An atom's own copies count as others. Without
    targets, the distances are infinite.
    """
    is_target = np.zeros(len(crystal.positions), bool)
    is_target[targets] = True
    distances = np.full(len(is_target), np.inf)
    if not is_target.any():
        return distances
    of_targets = crystal.subset(is_target)
    per_length = crystal.cells_per_length()
    # No atom's nearest copy is farther than this, be it of another atom or its own.
    enough = np.maximum(crystal.voronoi_reach(), 1)
    radius = _SPACINGS * (is_target.sum() * per_length.prod()) ** (-1 / len(per_length))
    waiting = np.arange(len(is_target))
    while len(waiting):
        widths = np.minimum(radius * per_length, enough)
        nearest, second = _halo(of_targets, widths).tree.query(crystal.positions[waiting], k=2)[0].T
        distances[waiting] = np.where(is_target[waiting], second, nearest)  # a target finds itself
        if (widths == enough).all():
            break
        waiting = waiting[distances[waiting] > radius]
        radius *= 4
    return snapped(distances, crystal.rounding)


def fewest_neighbours(crystal: Crystal, radius: float) -> float:
    """Return about how many neighbours an atom has if the atoms are spread evenly, the best case.

    In a slab or a wire they may be far from each other, so that only an atom's own copies count.
    """
    n_vectors, n_coordinates = crystal.vectors.shape
    lengths = np.sqrt((crystal.vectors * crystal.vectors).sum(axis=1))
    reach = [radius / length for length in lengths.tolist()]
    repeating = [cells for cells in reach if cells > 1]
    count = _BALL_VOLUMES[len(repeating)] * math.prod(repeating)
    if n_vectors == n_coordinates:
        ball = _BALL_VOLUMES[n_vectors] * math.prod([radius] * n_vectors)  # `**` may overflow
        cell = abs(float(np.linalg.det(crystal.vectors)))
        count = max(count, len(crystal.positions) * ball / cell)
    return min(count - 1, _MOST_NEIGHBOURS)


def halo_within(crystal: Crystal, radius: float) -> Halo:
    """Return a halo that has all copies within a radius of the home cell."""
    return _halo(crystal, radius * crystal.cells_per_length())


def copies_between(fractions: Floats, lower: Floats, upper: Floats) -> tuple[Ints, Ints]:
    """Return the atoms and offsets of all copies with fractions in a range, sorted by both."""
    firsts = np.ceil(lower - fractions).astype(np.int64)
    sides = np.floor(upper - fractions).astype(np.int64) + 1 - firsts
    counts = sides.prod(axis=1)
    atoms = np.arange(len(fractions)).repeat(counts)
    # The copies of an atom form a block. Its sides are the bases in which they are counted.
    numbers = np.arange(len(atoms)) - (counts.cumsum() - counts).repeat(counts)
    offsets = firsts.repeat(counts, axis=0)
    for axis in reversed(range(fractions.shape[1])):
        numbers, digits = np.divmod(numbers, sides[:, axis].repeat(counts))
        offsets[:, axis] += digits
    return atoms, offsets


def _halo(crystal: Crystal, widths: Floats) -> Halo:
    """Return the halo that is so many cells wide along each lattice vector."""
    limits = widths + (0.5 + _MARGIN)
    atoms, offsets = copies_between(crystal.positions @ crystal.duals, -limits, limits)
    copies = crystal.positions.take(atoms, axis=0) + offsets @ crystal.vectors
    return Halo(atoms, offsets, _tree_of(copies))


def _tree_of(points: Floats) -> cKDTree:
    return cKDTree(points, leafsize=32, balanced_tree=False, compact_nodes=False)  # quick to build


def lower_max_scale(max_scale: float, n_neighbours: float) -> str:
    """Return the way out of an error about too many pairs or simplices."""
    return (
        f"At max_scale={max_scale:g} an atom has about {n_neighbours:.3g} neighbours. "
        "Lower max_scale, or check that it has the unit of the cell and the atoms."
    )


def _require_pairs(n_atoms: int, n_neighbours: float, max_scale: float) -> None:
    n_pairs = n_atoms * n_neighbours / 2
    if n_pairs > _FEW_PAIRS:
        what = f"Listing about {n_pairs:.3g} pairs of atoms"
        require_memory(n_pairs * _BYTES_PER_PAIR, what, lower_max_scale(max_scale, n_neighbours))
