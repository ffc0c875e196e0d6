"""A shortcut for H0 alone of a large dense graph.

An edge is not needed for H0 if some vertex that is not above it is nearer to both its ends.
`shadows` finds most such edges. The few others are kept as they are, so no edges are sorted and no
lunes are searched.
"""

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, vertex_cells, with_functions
from skmorse._reduction.algebra.matrix import simplicial_boundary
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._reduction.rips.shadows import dense_shadows, scene_of
from skmorse._support.kernel import NONE, Floats, Ints

_TESTS_PER_EDGE = 50  # the time that dropping an edge saves, in tests of `shadows`
_MOST_EDGES = 200  # for each vertex, on average. Tied distances can leave more


def component_chains(
    distances: Floats, order: Ints, heights: Floats, max_length: Floats, field: int
) -> Chains | None:
    """Return a small graph with the H0 of the whole filtration, or None if it would be large.

    Vertex i is the point `order[i]`. Its edges to earlier vertices are at most `max_length[i]`
    long.
    """
    dominators = dense_shadows(scene_of(None, distances, order, heights), _TESTS_PER_EDGE)
    if dominators is None:
        return None
    pairs = np.flatnonzero(dominators == NONE)
    if len(pairs) > _MOST_EDGES * len(order):
        return None
    first_pair = starts_of(np.arange(len(order)))
    later = first_pair.searchsorted(pairs, "right") - 1
    earlier = pairs - first_pair[later]
    lengths = distances[order[later], order[earlier]]
    is_edge = lengths <= max_length[later]
    ends = np.column_stack([earlier, later])[is_edge]
    grades = with_functions(lengths[is_edge], ends, heights)
    edges = Cells(grades, ends, simplicial_boundary(ends[:, ::-1], field))
    return Chains((vertex_cells(heights), edges), field)
