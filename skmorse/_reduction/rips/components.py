"""H0 alone of a dense graph, from the edges that no vertex hides. None is sorted or swept."""

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, vertex_cells, with_functions
from skmorse._reduction.algebra.matrix import simplicial_boundary
from skmorse._reduction.rips.shadows import dense_shadows, scene_of
from skmorse._support.kernel import NONE, Floats, Ints

_WORTH = 50
_MOST_EDGES = 200  # to a vertex; ties can leave more


def component_chains(
    distances: Floats, order: Ints, heights: Floats, reach: Floats, field: int
) -> Chains | None:
    """Return the vertices and some edges with the H0 of all, or None if too many are left."""
    hiding = dense_shadows(scene_of(None, distances, order, heights), _WORTH)
    if hiding is None or len(left := np.flatnonzero(hiding == NONE)) > _MOST_EDGES * len(order):
        return None
    starts = np.cumsum(np.arange(len(order))) - np.arange(len(order))
    later = starts.searchsorted(left, "right") - 1
    ends = np.column_stack([left - starts[later], later])
    lengths = distances[order[later], order[ends[:, 0]]]
    ends, lengths = ends[lengths <= reach[later]], lengths[lengths <= reach[later]]
    edges = Cells(
        with_functions(lengths, ends, heights), ends, simplicial_boundary(ends[:, ::-1], field)
    )
    return Chains((vertex_cells(heights), edges), field)
