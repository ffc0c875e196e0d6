"""H0 alone of a dense graph, from the edges that no vertex hides. None is sorted or swept."""

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, vertex_cells, with_functions
from skmorse._reduction.algebra.matrix import simplicial_boundary
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._reduction.rips.shadows import dense_shadows, scene_of
from skmorse._support.kernel import NONE, Floats, Ints

_WORTH = 50  # tests, for an edge that need not be sorted and swept
_MOST_EDGES = 200  # to a vertex; ties can leave more


def component_chains(
    distances: Floats, order: Ints, heights: Floats, reach: Floats, field: int
) -> Chains | None:
    """Return the vertices and some edges with the H0 of all, or None if too many are left."""
    hiding = dense_shadows(scene_of(None, distances, order, heights), _WORTH)
    if hiding is None:
        return None
    pairs = np.flatnonzero(hiding == NONE)
    if len(pairs) > _MOST_EDGES * len(order):
        return None
    first_pair = starts_of(np.arange(len(order)))
    later = first_pair.searchsorted(pairs, "right") - 1
    earlier = pairs - first_pair[later]
    lengths = distances[order[later], order[earlier]]
    is_edge = lengths <= reach[later]
    ends = np.column_stack([earlier, later])[is_edge]
    grades = with_functions(lengths[is_edge], ends, heights)
    edges = Cells(grades, ends, simplicial_boundary(ends[:, ::-1], field))
    return Chains((vertex_cells(heights), edges), field)
