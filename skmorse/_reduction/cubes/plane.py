"""The Morse complex of a series or a flat image, from two forests.

In the plane an edge has two ends and two sides. So it belongs to two graphs: that of the pixels,
and the dual graph, whose nodes are the squares. A Morse matching is a forest in each, with no edge
in both: a node is matched with the edge to its parent, and the roots are critical. The boundary of
a critical edge is then the roots of its ends, and its coboundary the roots of its sides.

Most nodes find a parent among their neighbours, for all pixels at once. Union-find then cancels
what is left of equal grade, so the complex has the fewest cells. A series has no dual graph.

An edge or a square goes by its first pixel. Squares that never enter are the outside of the image:
they are roots that make no cell.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.contraction import contract_edges, incidence_matrix
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, transposed
from skmorse._reduction.cubes.grid import Grid, corner_offsets
from skmorse._support.kernel import Flags, Floats, Index, Ints, kernel


class _Graph(NamedTuple):
    """The graph of the pixels, or that of the squares."""

    grades: Floats  # [function, node]
    ends: Ints  # [axis, end]: the offsets from an edge's first pixel to its two nodes
    parent: Ints
    unmatched: Ints  # the nodes that enter and have no parent among their neighbours


def plane_chains(grid: Grid, field: int) -> Chains:
    """Return the critical cubes of a grid of one or two axes. Their vertices are its labels."""
    pixels, squares, is_unmatched = _two_forests(grid)
    edges = np.flatnonzero(is_unmatched)
    bases = edges // len(grid.strides)
    axes = edges - bases * len(grid.strides)
    ends = _ends(pixels, bases, axes)
    grades = np.maximum(pixels.grades.take(bases, axis=1), pixels.grades.take(ends[:, 1], axis=1))
    left = contract_edges(pixels.parent, pixels.grades, ends, grades)
    if squares is not None:
        sides = _ends(squares, bases[left], axes[left])
        kept = contract_edges(squares.parent, squares.grades, sides, grades.take(left, axis=1))
        sides = sides.take(kept, axis=0)
        left = left[kept]
    ends = ends.take(left, axis=0)

    vertices = _roots(pixels)
    of_vertices = pixels.grades.take(vertices, axis=1)
    boundary = incidence_matrix(pixels.parent, vertices, ends, field)
    cells = [
        _cells(grid, vertices[:, None], of_vertices, blank_matrix(len(vertices))),
        _cells(grid, ends, grades.take(left, axis=1), boundary),
    ]
    if squares is not None:
        faces = _roots(squares)
        boundary = transposed(incidence_matrix(squares.parent, faces, sides, field), len(faces))
        corners = faces[:, None] + corner_offsets(grid, 0b11)
        cells.append(_cells(grid, corners, squares.grades.take(faces, axis=1), boundary))
    return Chains(tuple(cells), field)


def _two_forests(grid: Grid) -> tuple[_Graph, _Graph | None, Flags]:
    """Return the graphs of pixels and of squares, and which edges [pixel, axis] are left."""
    strides = grid.strides.tolist()
    values = np.ascontiguousarray(grid.values.T)
    edge_grades = [_highest_of_two(values, stride) for stride in strides]
    is_free = [grades[0] < np.inf for grades in edge_grades]
    ends = [[0, stride] for stride in strides]
    pixels = _forest(values, ends, edge_grades, is_free, toward=-1)
    squares = None
    if len(strides) == 2:
        # An edge is in the boundary of its first side with the sign -1, and of its second with 1.
        sides = [[-strides[1], 0], [0, -strides[0]]]
        square_grades = _highest_of_two(edge_grades[0], strides[1])
        squares = _forest(square_grades, sides, edge_grades, is_free, toward=1)
    return pixels, squares, np.stack(is_free, axis=1)


def _highest_of_two(grades: Floats, stride: int) -> Floats:
    """Return the maximum of each grade and the next along an axis: that of the cube between."""
    result = np.empty_like(grades)
    np.maximum(grades[:, :-stride], grades[:, stride:], out=result[:, :-stride])
    result[:, -stride:] = np.inf
    return result


def _forest(
    grades: Floats,
    ends: list[list[int]],
    edge_grades: list[Floats],
    is_free: list[Flags],
    toward: int,
) -> _Graph:
    """Return a graph in which each node hangs from a neighbour, by an edge of its own grade.

    A node takes the first such edge that is free, and that is then no longer free. The node at the
    other end is its parent. If that has the same grade too, it must lie in the direction `toward`
    in the grid, so that no path can close. `ends` is as in `_Graph`.
    """
    n_nodes = grades.shape[1]
    margin = max(abs(end) for pair in ends for end in pair)  # no edge in it enters
    edges = slice(margin, n_nodes - margin)
    with_ties = []
    without_ties = []
    for axis, pair in enumerate(ends):
        behind, ahead = sorted(pair)[::toward]
        own_grades = edge_grades[axis][:, edges]
        meets_behind = (own_grades == grades[:, _shifted(edges, behind)]).all(axis=0)
        meets_ahead = (own_grades == grades[:, _shifted(edges, ahead)]).all(axis=0)
        with_ties.append((axis, behind, ahead, meets_behind))
        without_ties.append((axis, ahead, behind, meets_ahead & ~meets_behind))

    steps = [0]  # from a node to its parent, by the number of its choice
    choices = np.zeros(n_nodes, np.uint8)
    for axis, child, parent, has_grade in with_ties + without_ties[::-1]:
        own_choices = choices[_shifted(edges, child)]
        is_matched = has_grade & is_free[axis][edges] & (own_choices == 0)
        is_free[axis][edges] ^= is_matched
        own_choices += is_matched.view(np.uint8) * len(steps)
        steps.append(parent - child)
    parents = np.arange(n_nodes, dtype=Index)
    _link(choices, np.array(steps), toward, parents)
    unmatched = np.flatnonzero((choices == 0) & (grades[0] < np.inf))
    return _Graph(grades, np.array(ends), parents, unmatched)


def _shifted(nodes: slice, offset: int) -> slice:
    return slice(nodes.start + offset, nodes.stop + offset)


def _ends(graph: _Graph, bases: Ints, axes: Ints) -> Ints:
    ends = graph.ends.take(axes, axis=0)
    ends[:, 0] += bases
    ends[:, 1] += bases
    return ends


def _roots(graph: _Graph) -> Ints:
    """Return the roots that enter."""
    return graph.unmatched.compress(graph.parent.take(graph.unmatched) == graph.unmatched)


def _cells(grid: Grid, corners: Ints, grades: Floats, boundary: Matrix) -> Cells:
    starts = corners[:, 0].searchsorted(grid.starts)
    return Cells(np.ascontiguousarray(grades.T), grid.labels.take(corners), boundary, starts)


@kernel
def _link(choices: Ints, steps: Ints, toward: int, parent: Ints) -> None:
    """Hang each node from the parent that it chose, or from what that one hangs from already.

    Most parents lie in the direction `toward`, so the nodes at that end are taken first.
    """
    n_nodes = len(parent)
    for i in range(n_nodes):
        node = i if toward < 0 else n_nodes - 1 - i
        parent[node] = parent[node + steps[choices[node]]]
