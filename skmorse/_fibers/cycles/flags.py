"""The cycles of a flag complex, from its edges alone.

The *rank* of an edge is its number plus 1. With ranks for lengths no two edges tie, and no edge
enters with a vertex, so the Morse complex of that Rips filtration cancels no vertex: its edges are
real ones, and its boundaries are real cycles. Any other edge has an *apex*, a vertex that earlier
edges join to both its ends. Those boundaries, and one triangle for each other edge, are all the
fillings that degree 1 needs.
"""

import numpy as np
from scipy.sparse import coo_matrix

from skmorse._fibers.cycles.basis import basis_of
from skmorse._fibers.cycles.layers import Layer, Located, edge_layer, stars_of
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


def ranks_of(edges: Layer) -> Floats:
    return np.arange(1.0, len(edges.times) + 1)


def locate_flag_loops(edges: Layer, n_vertices: int, by_rank: Chains) -> Located:
    """`by_rank` is the Morse complex, up to degree 1, of the edges with their ranks for lengths."""
    ranks = [cells.grades[:, 0].astype(np.int64) for cells in by_rank.cells]
    critical = ranks[1] - 1
    pairs = staged_pairs(incidence_of(by_rank), np.concatenate(ranks), [1])[0]
    lasting = critical[pairs[pairs[:, 1] == NONE, 0] - len(ranks[0])]

    sides = np.full((len(edges.times), 2), NONE, Index)
    _find_apexes(stars_of(edges, n_vertices), np.full(n_vertices, len(sides), Index), sides)
    sides[critical] = NONE
    coned = np.flatnonzero(sides[:, 0] != NONE)
    sizes = [np.full(len(coned), 3)]
    rows = [np.column_stack([coned, sides[coned]]).ravel()]
    last_edges = [coned]

    if len(by_rank.cells) > 2:
        order = np.argsort(ranks[2], kind="stable")
        boundary = renumber_rows(select_columns(by_rank.cells[2].boundary, order), critical)
        sizes.append(boundary.size)
        rows.append(boundary.entries[:, 0])
        last_edges.append(ranks[2][order] - 1)

    fillings = matrix_of(np.concatenate(sizes), np.concatenate(rows), 1)
    basis = basis_of(edges, fillings, edges.times[np.concatenate(last_edges)], lasting)
    return locate_loops(basis, n_vertices, least_length=4)


def collapsed(edges: Layer, n_vertices: int) -> Layer:
    """Return few of the edges, some of them later, whose flag complex has the same homology.

    It is a subcomplex at every time, so its cycles are cycles of the whole.
    """
    from gudhi.flag_filtration.edge_collapse import reduce_graph

    graph = coo_matrix((ranks_of(edges), tuple(edges.facets.T)), (n_vertices, n_vertices))
    kept = reduce_graph(graph, nb_iterations=2)
    ends = np.sort(np.column_stack([kept.row, kept.col]), axis=1)
    return edge_layer(edges.times[kept.data.astype(np.int64) - 1], ends)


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
