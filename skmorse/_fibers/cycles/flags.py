"""Degree 1 of a flag complex, from its edges alone.

The *ordinal* of an edge is its number plus 1. With ordinals for lengths no two edges tie, and no
edge enters with a vertex, so the Morse complex of that Rips filtration cancels no vertex: its edges
are real ones, and its boundaries are real cycles. Any other edge has an *apex*, a vertex that
earlier edges join to both its ends. Those boundaries, and one triangle for each other edge, are all
the fillings that degree 1 needs.
"""

from collections.abc import Callable

import numpy as np

from skmorse._fibers.cycles.basis import basis_of
from skmorse._fibers.cycles.layers import Layer, Located, stars_of
from skmorse._fibers.cycles.limits import require_flag_complex
from skmorse._fibers.cycles.loops import locate_loops
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.templates import staged_pairs
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.matrix import (
    Matrix,
    matrix_of,
    renumber_rows,
    select_columns,
    span,
)
from skmorse._support.kernel import NONE, Floats, Index, Ints, kernel

ByOrdinal = Callable[[Layer, int, int], Chains]
"""From edges, the number of vertices and a degree to that Morse complex."""


def ordinals_of(edges: Layer) -> Floats:
    return np.arange(1.0, len(edges.times) + 1)


def ordinal_pairs(morse: Chains, degree: int) -> Ints:
    """Return the ordinals at which each bar starts and ends. A bar that never dies ends at 0."""
    ordinals = np.concatenate([cells.grades[:, 0] for cells in morse.cells]).astype(np.int64)
    pairs = staged_pairs(incidence_of(morse), ordinals, [degree])[0]
    return np.where(pairs == NONE, 0, ordinals[pairs])


def locate_flag_loops(edges: Layer, n_vertices: int, by_ordinal: ByOrdinal) -> Located:
    require_flag_complex(n_vertices, len(edges.times))
    morse = by_ordinal(edges, n_vertices, 1)
    ordinals = [cells.grades[:, 0].astype(np.int64) for cells in morse.cells]
    critical = ordinals[1] - 1
    births, deaths = ordinal_pairs(morse, 1).T
    lasting = births[deaths == 0] - 1

    sides = np.full((len(edges.times), 2), NONE, Index)
    _find_apexes(stars_of(edges, n_vertices), np.full(n_vertices, len(sides), Index), sides)
    sides[critical] = NONE
    coned = np.flatnonzero(sides[:, 0] != NONE)
    sizes = [np.full(len(coned), 3)]
    rows = [np.column_stack([coned, sides[coned]]).ravel()]
    last_edges = [coned]

    if len(morse.cells) > 2:
        order = np.argsort(ordinals[2], kind="stable")
        boundary = renumber_rows(select_columns(morse.cells[2].boundary, order), critical)
        sizes.append(boundary.size)
        rows.append(boundary.entries[:, 0])
        last_edges.append(ordinals[2][order] - 1)

    fillings = matrix_of(np.concatenate(sizes), np.concatenate(rows), 1)
    basis = basis_of(edges, fillings, edges.times[np.concatenate(last_edges)], lasting)
    return locate_loops(basis, n_vertices, least_length=4)


@kernel
def _find_apexes(stars: Matrix, edge_to: Ints, sides: Ints) -> None:
    """Write the two edges from each edge's ends to an apex, if it has one.

    `edge_to` has, for each vertex, its edge to the one in hand, or else a number after all edges.
    """
    for a in range(len(edge_to)):
        for k in span(stars, a):
            edge = stars.entries[k, 0]
            b = stars.entries[k, 1]
            if b < a:
                for i in span(stars, b):
                    side = stars.entries[i, 0]
                    if side == edge:
                        break
                    if edge_to[stars.entries[i, 1]] < edge:
                        sides[edge, 0] = side
                        sides[edge, 1] = edge_to[stars.entries[i, 1]]
                        break
            edge_to[b] = edge
        for k in span(stars, a):
            edge_to[stars.entries[k, 1]] = len(sides)
