"""The Morse complex for H2 and above: the critical simplices, with their Morse boundaries."""

import numpy as np

from skmorse._reduction.algebra.cancel import prune_top
from skmorse._reduction.algebra.chains import Cells, Chains, with_functions
from skmorse._reduction.algebra.flow import morse_boundary
from skmorse._reduction.algebra.matrix import select_columns
from skmorse._reduction.rips.descent import critical_simplices
from skmorse._reduction.rips.skeleton import Lengths, Skeleton, graph_cells, vertices_of
from skmorse._reduction.rips.stars import sparse_critical_simplices
from skmorse._reduction.rips.tracing import trace
from skmorse._support.kernel import NONE, Floats, Index, Ints


def high_degree_chains(
    skeleton: Skeleton, lengths: Lengths, heights: Floats, max_degree: int, field: int
) -> Chains:
    """Return the Morse complex of a skeleton's flag filtration, for homology up to `max_degree`.

    Of the critical simplices of dimension `max_degree + 1`, those that can end no bar are dropped.
    """
    found = _critical_simplices(skeleton, heights, max_degree)
    dimensions = 1 + (found[:, 1:] != NONE).sum(axis=1)
    cells = graph_cells(skeleton, lengths, heights, found[dimensions == 1, 0], field)
    for dimension in range(2, max(dimensions.max(initial=0), 2) + 1):
        chosen = found[dimensions == dimension]
        last_edges = chosen[:, 0]
        lune = chosen[:, 1:][chosen[:, 1:] != NONE].reshape(len(chosen), dimension - 1)
        simplices = np.column_stack([vertices_of(skeleton, last_edges), lune]).astype(Index)
        simplices.sort(axis=1)
        grades = with_functions(lengths(last_edges), simplices, heights)

        critical_facets = np.ascontiguousarray(cells[-1].vertices, Index)
        flow, boundary = trace(skeleton, heights, critical_facets, simplices, field)
        kept = np.arange(len(simplices))
        if dimension > max_degree:
            kept = prune_top(cells, flow, boundary, grades, field)
        boundary = morse_boundary(flow, select_columns(boundary, kept), field)
        starts = last_edges[kept].searchsorted(skeleton.edge_starts)
        cells.append(Cells(grades[kept], simplices[kept], boundary, starts))
    return Chains(tuple(cells), field)


def _critical_simplices(skeleton: Skeleton, heights: Floats, max_degree: int) -> Ints:
    """Return the rows of `descent.critical_simplices` for a dense or a sparse skeleton."""
    # No lune has more vertices than its sample has, or an end of its edge has neighbours.
    if len(skeleton.first_pair):
        depth = min(max_degree, int(np.diff(skeleton.vertex_starts).max(initial=1)))
        return critical_simplices(skeleton, heights, np.ones(len(skeleton.keys), bool), depth)
    depth = min(max_degree, int(skeleton.neighbours.size.max(initial=1)))
    return sparse_critical_simplices(skeleton, heights, depth)
