"""The alpha filtration of endless crystals.

A simplex of the Delaunay triangulation enters at the diameter of the smallest ball around it. That
gives the same bars as the alpha complex (Bauer and Edelsbrunner), and a sliver cannot disturb it.
"""

import math
from collections.abc import Sequence

import numpy as np

from skmorse._reading.crystals.cell import Crystal
from skmorse._reading.crystals.snapping import snapped, with_tolerance
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Cells, Chains, subcomplex
from skmorse._reduction.algebra.matrix import blank_matrix
from skmorse._reduction.algebra.sorting import one_sample
from skmorse._reduction.algebra.unions import union_of
from skmorse._reduction.delaunay.balls import ball_diameters
from skmorse._reduction.periodic.simplices import FIELD, atom_of, offsets_of, twisted_chains
from skmorse._reduction.periodic.triangulation import Triangulation, require_alpha, triangulate
from skmorse._support.kernel import Floats, Index

_GRID_STEPS = 16  # by which rounding to the grid may change a scale


def alpha_filtration(crystal: Crystal, max_scale: float) -> Chains:
    """Return the simplices of one crystal up to a scale, which may be infinite."""
    require_alpha(crystal)
    if len(crystal.positions) == 0:
        return Chains((Cells(np.empty((0, 1)), np.empty((0, 1), Index), blank_matrix(0)),), FIELD)
    found = triangulate(crystal)
    rounding = crystal.rounding + _GRID_STEPS * found.spacing
    diameters = _diameters(found)
    sizes = [len(own) for own in diameters]
    scales = np.split(snapped(np.concatenate(diameters), rounding), np.cumsum(sizes)[:-1])

    rows = found.rows.astype(Index)
    atoms = [np.sort(rows[atom_of(own)], axis=1) for own in found.simplices]
    grades = [np.minimum(own, max_scale)[:, None] for own in scales]
    starts = [one_sample(size) for size in sizes]
    chains = twisted_chains(atoms, found.simplices[1], found.facets, grades, starts)
    if max_scale == math.inf:
        return chains
    kept = [np.flatnonzero(own <= with_tolerance(max_scale, rounding)) for own in scales]
    return subcomplex(chains, kept, [one_sample(len(own)) for own in kept])


def alpha_chains(filtrations: Sequence[Chains], max_degree: int) -> Chains:
    """Return the reduced union of some filtrations from `alpha_filtration`."""
    union = union_of(filtrations)
    # The simplices of a crystal's own dimension form no cycle, so none of them is needless.
    has_needless = len(union.cells) > max_degree + 2
    return reduce_chains(union, max_degree if has_needless else None)


def _diameters(found: Triangulation) -> list[Floats]:
    """Return the diameters of the smallest balls, by dimension.

    The *corners* are the atoms at home, and then the second end of each edge. A simplex has the
    corners of its last facet, and the last corner of the facet before that.
    """
    n_atoms, n_coordinates = found.positions.shape
    first, second = found.simplices[1].T
    offsets = offsets_of(second)[:, :n_coordinates]
    ends = found.positions[atom_of(second)] + offsets @ found.vectors
    edges = np.column_stack([atom_of(first), n_atoms + np.arange(len(ends))])
    corners = [np.arange(n_atoms, dtype=Index)[:, None], edges.astype(Index)]
    for facets in found.facets[2:]:
        below = corners[-1]
        corners.append(np.column_stack([below[facets[:, -1]], below[facets[:, -2], -1]]))
    return ball_diameters(np.concatenate([found.positions, ends]), corners, found.facets)
