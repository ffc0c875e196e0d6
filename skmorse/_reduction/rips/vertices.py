"""The vertices of one sample as bitsets, for a sweep that inserts its edges by length.

Here vertices are numbered from 0 within their sample. A simplex is known by where it is highest:
at its `latest` vertex in the first function, whose order is that of the vertices, and at
`highest[j]` in the j-th of the other functions.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.rips.bitsets import blank_sets, intersect, subtract, toggle
from skmorse._support.kernel import NONE, Bitset, Floats, Ints, choose, fill, inline
from skmorse._support.limits import require_memory


class Vertices(NamedTuple):
    """Row v of `sets` is v and its neighbours so far.

    For each function but the first, `not_above[j] + v` and `not_below[j] + v` are the rows of the
    vertices that compare so with v. The rows from `spare` on are for working.
    """

    sets: Bitset
    last_level: Ints  # for each vertex, the last that is not above it in the first function
    heights: Floats  # [function, vertex], without the first function
    not_above: Ints
    not_below: Ints
    spare: int


def blank_vertices(most_vertices: int, n_functions: int, n_spare: int) -> Vertices:
    """Return room for any sample with at most so many vertices."""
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
    """Write the sets of those that are not above and not below each vertex in one function."""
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
    """Take the vertices of a sample, without edges. `heights` is [vertex, function]."""
    n_vertices, n_functions = heights.shape
    last = n_vertices - 1
    for v in range(n_vertices - 1, -1, -1):
        fill(vertices.sets[v], 0)
        toggle(vertices.sets, v, v)
        if n_functions > 0 and heights[v, 0] < heights[last, 0]:
            last = v
        vertices.last_level[v] = last
        for j in range(1, n_functions):
            vertices.heights[j - 1, v] = heights[v, j]
    for j in range(len(vertices.heights)):
        _compare_heights(vertices, j, n_vertices)


@inline
def higher(vertices: Vertices, function: int, u: int, v: int) -> int:
    heights = vertices.heights[function]
    return u if heights[u] > heights[v] else v


@inline
def first_not_above(
    vertices: Vertices, among: int, first: int, latest: int, highest: Ints, w: int
) -> int:
    """Return the first vertex of a set that is not above a simplex extended by `w`, or NONE.

    The set is row `among`, and starts at `first`.
    """
    for j in range(len(highest)):
        low = vertices.not_above[j] + higher(vertices, j, highest[j], w)
        first = intersect(vertices.sets, vertices.spare, among, low)
        among = vertices.spare
    return first if first <= vertices.last_level[max(latest, w)] else NONE


@inline
def clear_covered(vertices: Vertices, uncovered: int, highest: Ints, u: int) -> int:
    """Remove each `w` for which `u` cones off the simplex extended by `w`; return the first left.

    In the first function, `u` must be above neither the simplex nor any uncovered vertex.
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
    toggle(sets, first_row + a, b)
    toggle(sets, first_row + b, a)
