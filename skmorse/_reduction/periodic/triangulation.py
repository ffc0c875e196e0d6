"""The Delaunay triangulation of an endless crystal, one copy of each simplex.

The atoms of one cell are triangulated together with a *halo* of their copies. The *star* of an atom
is the simplices that have it. If the stars of the atoms at home agree with each other wherever they
overlap, and leave no gap, their copies make up the triangulation of the crystal. Otherwise the halo
is widened, up to a width that is known to be enough.

Symmetric crystals are full of ties, which all copies must break alike. So positions and lattice
vectors are rounded to a grid on which floats add exactly, and the copies are exact translates. The
triangulation breaks ties by the order of the points, and no translation changes the order of codes.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.neighbours import copies_between
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._reduction.delaunay.history import insertion_history
from skmorse._reduction.periodic.simplices import (
    at_home,
    codes_of,
    distinct_simplices,
    ends_of,
    home_code,
    require_codes,
    with_facets,
)
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import require_memory

_MARGIN = 1e-3  # of a cell, around the halo that is known to be enough
_BYTES_PER_COPY = (0, 300, 1000, 3000)  # of the triangulation, by dimension
_BYTES_PER_ATOM = (0, 600, 1500, 7000)  # of the whole reduction
_WAY_OUT = "Use a smaller cell, or Rips with a small max_scale."


class Triangulation(NamedTuple):
    """Atom i lies at `positions[i]` and is the row `rows[i]`. Of duplicates, one is kept."""

    rows: Ints
    positions: Floats
    vectors: Floats
    spacing: float  # of the grid
    simplices: list[Ints]  # by dimension, as codes
    facets: list[Ints]


def require_alpha(crystal: Crystal) -> None:
    """Raise ValueError if a crystal is a slab or a wire, or has too many atoms."""
    n_atoms = len(crystal.positions)
    n_vectors, n_coordinates = crystal.vectors.shape
    if n_vectors < n_coordinates:
        raise ValueError(
            f"The cell has {n_vectors} of {n_coordinates} lattice vectors, and Alpha needs all. "
            "Use Rips, or add lattice vectors that leave a vacuum wider than a max_scale."
        )
    require_codes(n_atoms)
    what = f"The alpha complex of a cell of {n_atoms:,} atoms"
    require_memory(n_atoms * _BYTES_PER_ATOM[n_vectors], what, _WAY_OUT)


def triangulate(crystal: Crystal) -> Triangulation:
    """Return the triangulation of a crystal that has an atom, and all its lattice vectors."""
    # Both ends of an edge are nearest to the centre of a ball, among their own copies too.
    enough = 2 * crystal.voronoi_reach() + _MARGIN
    extent = (enough + 2) @ np.abs(crystal.vectors)
    spacing = math.ulp(2 * extent.max())
    vectors = np.rint(crystal.vectors / spacing) * spacing
    positions = np.rint(crystal.positions / spacing) * spacing
    centre, gaps = _between_gaps(positions @ crystal.duals)
    positions -= np.rint(positions @ crystal.duals - centre) @ vectors
    distinct = _distinct_atoms(positions)
    positions = positions[distinct]

    fractions = positions @ crystal.duals
    lowest = fractions.min(axis=0)
    highest = fractions.max(axis=0)
    reach = _likely_reach(crystal)
    while True:
        widths = np.minimum(gaps + reach, enough)
        atoms, offsets = copies_between(fractions, lowest - widths, highest + widths)
        found = _agreeing_stars(positions, vectors, atoms, offsets)
        if found is not None:
            return Triangulation(crystal.rows[distinct], positions, vectors, spacing, *found)
        if (widths == enough).all():
            raise RuntimeError("The triangulations of neighbouring cells do not fit together.")
        reach *= 2


def _between_gaps(fractions: Floats) -> tuple[Floats, Floats]:
    """Return the centre of the cell whose walls lie in the widest gaps between atoms, and those.

    Then no wall runs between duplicates, and the halo need not be wider for a vacuum.
    """
    ordered = np.sort(fractions % 1, axis=0)
    gaps = np.diff(ordered, axis=0, append=ordered[:1] + 1)
    widest = (gaps.argmax(axis=0), np.arange(fractions.shape[1]))
    walls = ordered[widest] + gaps[widest] / 2
    return walls % 1 - 0.5, gaps[widest]


def _distinct_atoms(positions: Floats) -> Ints:
    """Return the first atom at each position, in a random order: that is quick to insert."""
    order = lexicographic_order(positions)
    firsts = order[starts_of_runs(positions[order])]
    return np.random.default_rng(0).permutation(firsts)


def _likely_reach(crystal: Crystal) -> Floats:
    """Return, in cells along each axis, about the longest edge that uniform atoms would have."""
    n_atoms = len(crystal.positions)
    per_length = crystal.cells_per_length()
    volume = abs(np.linalg.det(crystal.vectors))
    return per_length * ((3 * math.log(n_atoms) + 1) * volume / n_atoms) ** (1 / len(per_length))


def _agreeing_stars(
    positions: Floats, vectors: Floats, atoms: Ints, offsets: Ints
) -> tuple[list[Ints], list[Ints]] | None:
    """Triangulate some copies. Return the simplices and their facets, or None if it takes more."""
    what = f"Triangulating {len(atoms):,} atoms, which are one cell and those around it,"
    require_memory(len(atoms) * _BYTES_PER_COPY[len(vectors)], what, _WAY_OUT)
    cells, _ = insertion_history(positions[atoms] + offsets @ vectors)
    width = len(vectors) + 1
    is_at_home = np.count_nonzero(offsets, axis=1) == 0
    n_at_home = is_at_home[cells].sum(axis=1)
    in_stars = codes_of(atoms, offsets)[np.sort(cells[n_at_home > 0], axis=1)]
    top, numbers = distinct_simplices(at_home(in_stars))
    is_in_every_star = np.bincount(numbers, n_at_home[n_at_home > 0]) == width
    if not is_in_every_star.all():
        return None

    simplices = [top]
    facets: list[Ints] = []
    while simplices[0].shape[1] > 2:
        faces, numbers = with_facets(simplices[0])
        simplices.insert(0, faces)
        facets.insert(0, numbers)
    facets = [np.empty((len(positions), 0), Index), ends_of(simplices[0]), *facets]
    simplices = [home_code(np.arange(len(positions)))[:, None], *simplices]
    has_no_gap = width * len(top) == 2 * len(simplices[-2])  # each facet lies between two
    return (simplices, facets) if has_no_gap else None
