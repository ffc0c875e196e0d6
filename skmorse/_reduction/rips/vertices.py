"""The vertex sets of one sample as bitsets, while its edges are inserted in order of length.

Here vertices are numbered from 0 within their sample. To tell whether a vertex is above a simplex,
it is enough to know the simplex's highest vertex in each function. In the first function that is
its `latest` vertex, since vertices are sorted by that function. In the j-th of the other functions
it is `highest[j]`.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.rips.bitsets import blank_sets, intersect, subtract, toggle
from skmorse._support.kernel import NONE, Bitset, Floats, Ints, choose, fill, inline
from skmorse._support.limits import require_memory


class Vertices(NamedTuple):
    """A table of vertex sets, and what it takes to compare the heights of vertices.

    Here j counts the functions other than the first.
    """

    sets: Bitset  # row v has v and its neighbours so far; the later rows are described below
    last_not_above: Ints  # for each vertex, the last that is not above it in the first function
    heights: Floats  # [j, vertex]
    not_above: Ints  # row `not_above[j] + v` has the vertices that are at most as high as v
    not_below: Ints  # row `not_below[j] + v` has those that are at least as high as v
    spare: int  # the first of the rows that are working space


def blank_vertices(most_vertices: int, n_functions: int, n_spare: int) -> Vertices:
    """Return room for a sample of up to `most_vertices`, with `n_spare` rows of working space."""
    n_others = max(n_functions - 1, 0)
    not_above = most_vertices * np.arange(1, n_others + 1)
    spare = most_vertices * (2 * n_others + 1)
    require_memory(
        (spare + n_spare) * most_vertices / 8,
        f"The sets of neighbours among {most_vertices:,} vertices",
        "Use fewer points, or leave out those that are joined to very many.",
    )
    return Vertices(
        blank_sets(spare + n_spare, most_vertices),
        np.empty(most_vertices, np.int64),
        np.empty((n_others, most_vertices)),
        not_above,
        not_above + most_vertices * n_others,
        spare,
    )


@inline
def _compare_heights(vertices: Vertices, function: int, n_vertices: int) -> None:
    """Fill in the rows `not_above` and `not_below` of every vertex, for one function."""
    heights = vertices.heights[function, :n_vertices]
    for v in range(n_vertices):
        for word in range((n_vertices + 63) >> 6):
            others = heights[64 * word : 64 * word + 64]
            not_above = 0
            not_below = 0
            for bit in range(len(others)):
                not_above |= choose(others[bit] <= heights[v], 1 << bit, 0)
                not_below |= choose(others[bit] >= heights[v], 1 << bit, 0)
            vertices.sets[vertices.not_above[function] + v, word] = not_above
            vertices.sets[vertices.not_below[function] + v, word] = not_below


@inline
def start_sample(vertices: Vertices, heights: Floats) -> None:
    """Reset the table to a sample's vertices, with no edges. `heights` is [vertex, function]."""
    n_vertices, n_functions = heights.shape
    last = n_vertices - 1
    for v in range(n_vertices - 1, -1, -1):
        fill(vertices.sets[v], 0)
        toggle(vertices.sets, v, v)
        if n_functions > 0 and heights[v, 0] < heights[last, 0]:
            last = v
        vertices.last_not_above[v] = last
        for j in range(1, n_functions):
            vertices.heights[j - 1, v] = heights[v, j]
    for j in range(len(vertices.heights)):
        _compare_heights(vertices, j, n_vertices)


@inline
def higher(vertices: Vertices, function: int, u: int, v: int) -> int:
    """Return the higher of two vertices in one of the other functions, or `v` if they tie."""
    heights = vertices.heights[function]
    return u if heights[u] > heights[v] else v


@inline
def first_not_above(
    vertices: Vertices, among: int, first: int, latest: int, highest: Ints, w: int
) -> int:
    """Return the first vertex of a set that is not above a simplex extended by `w`, or NONE.

    The set is the row `among`, whose first member is `first`. The simplex is given by `latest` and
    `highest`.
    """
    for j in range(len(highest)):
        low = vertices.not_above[j] + higher(vertices, j, highest[j], w)
        first = intersect(vertices.sets, vertices.spare, among, low)
        among = vertices.spare
    return first if first <= vertices.last_not_above[max(latest, w)] else NONE


@inline
def clear_covered(vertices: Vertices, uncovered: int, highest: Ints, u: int) -> int:
    """Remove from the row `uncovered` each w for which `u` cones off the simplex extended by w.

    Return the first vertex that is left, or NONE. The first function is not checked. There, `u`
    must be above none of the extended simplices that are still uncovered.
    """
    covered = u
    for j in range(len(highest)):
        is_above = higher(vertices, j, u, highest[j]) == u
        allowed = choose(is_above, vertices.not_below[j] + u, u)  # row u restricts nothing further
        intersect(vertices.sets, vertices.spare, covered, allowed)
        covered = vertices.spare
    return subtract(vertices.sets, uncovered, uncovered, covered)


@inline
def join(sets: Bitset, first_row: int, a: int, b: int) -> None:
    """Add the new edge `ab` to the sets of neighbours that begin at `first_row`."""
    toggle(sets, first_row + a, b)
    toggle(sets, first_row + b, a)
