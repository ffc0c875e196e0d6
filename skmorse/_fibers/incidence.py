"""A complex as the line kernels read it: one numbering of the cells, and their coboundaries."""

from typing import NamedTuple

import numpy as np

from skmorse._algebra.chains import Chains, edge_ends
from skmorse._algebra.matrix import Matrix, matrix_of, transposed
from skmorse._fibers.levels import Axes, axes_of
from skmorse._support.kernel import Floats, Index, Ints


class Incidence(NamedTuple):
    """Dimension d has the cells from `first[d]` to `first[d + 1]`; a last dimension is empty."""

    grades: Floats
    axes: Axes
    first: Ints
    coboundary: Matrix
    is_graph: bool
    ends: Ints  # the two vertices of each 1-cell, if `is_graph`
    field: int


def incidence_of(chains: Chains) -> Incidence:
    grades = np.concatenate([cells.grades for cells in chains.cells])
    first = np.cumsum([0, *(len(cells.grades) for cells in chains.cells), 0])
    rows = [cells.boundary.entries[:, 0] + first[d - 1] for d, cells in enumerate(chains.cells)]
    boundary = matrix_of(
        np.concatenate([cells.boundary.size for cells in chains.cells]),
        np.concatenate(rows),
        np.concatenate([cells.boundary.entries[:, 1] for cells in chains.cells]),
    )
    coboundary, ends = transposed(boundary, len(grades)), None
    if len(chains.cells) > 1 and first[1] > 0:
        ends = edge_ends(chains.cells[1].boundary, chains.field)
    return Incidence(
        grades,
        axes_of(grades),
        first,
        coboundary,
        ends is not None,
        np.empty((0, 2), Index) if ends is None else ends.astype(Index),
        chains.field,
    )
