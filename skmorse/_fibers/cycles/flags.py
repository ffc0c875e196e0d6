"""The loops of a flag complex, found from its edges without listing its triangles.

The *ordinal* of an edge is its number plus 1. Take the Rips filtration in which each edge has its
ordinal for its length. No two edges tie there, and no edge enters together with a vertex, so its
reduction cancels no vertex. The edges of its Morse complex are therefore real edges, and the
boundaries of its triangles are real cycles.

Each edge that is not critical has an *apex*: a vertex that earlier edges join to both its ends. The
triangles of those edges with their apexes, and the boundaries from the Morse complex, are all the
columns that `basis` needs.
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
"""A function from the edges, the number of vertices and a degree to that Morse complex."""


def ordinals_of(edges: Layer) -> Floats:
    return np.arange(1.0, len(edges.times) + 1)


def ordinal_pairs(morse: Chains, degree: int) -> Ints:
    """Return the ordinals of the edges at which each bar starts and ends; 0 if it never ends."""
    ordinals = np.concatenate([cells.grades[:, 0] for cells in morse.cells]).astype(np.int64)
    pairs = staged_pairs(incidence_of(morse), ordinals, [degree])[0]
    return np.where(pairs == NONE, 0, ordinals[pairs])


def locate_flag_loops(edges: Layer, n_vertices: int, by_ordinal: ByOrdinal) -> Located:
    """Return the bars of degree 1 of the flag complex on some sorted edges, with their loops."""
    require_flag_complex(n_vertices, len(edges.times))
    morse = by_ordinal(edges, n_vertices, 1)
    ordinals = [cells.grades[:, 0].astype(np.int64) for cells in morse.cells]
    critical = ordinals[1] - 1
    births, deaths = ordinal_pairs(morse, 1).T
    essential = births[deaths == 0] - 1

    # The triangle of each edge that has an apex.
    sides = np.full((len(edges.times), 2), NONE, Index)
    edge_to = np.full(n_vertices, len(sides), Index)
    _find_apexes(stars_of(edges, n_vertices), edge_to, sides)
    sides[critical] = NONE
    coned = np.flatnonzero(sides[:, 0] != NONE)
    sizes = [np.full(len(coned), 3)]
    rows = [np.column_stack([coned, sides[coned]]).ravel()]
    last_edges = [coned]

    # The boundary of each critical triangle.
    if len(morse.cells) > 2:
        order = np.argsort(ordinals[2], kind="stable")
        boundary = renumber_rows(select_columns(morse.cells[2].boundary, order), critical)
        sizes.append(boundary.size)
        rows.append(boundary.entries[:, 0])
        last_edges.append(ordinals[2][order] - 1)

    boundaries = matrix_of(np.concatenate(sizes), np.concatenate(rows), 1)
    basis = basis_of(edges, boundaries, edges.times[np.concatenate(last_edges)], essential)
    return locate_loops(basis, n_vertices, least_length=4)


@kernel
def _find_apexes(stars: Matrix, edge_to: Ints, sides: Ints) -> None:
    """Write to `sides` the two edges from each edge's ends to an apex, if it has one.

    `edge_to` is working space. It has each vertex's edge to the current vertex a, or else a number
    after all edges.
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
