"""Cancelling the edges of a graph with nodes of their own grade, by union-find.

To cancel an edge with one of its ends is to contract it: that end is merged into the other. The
merged nodes form a forest, in which `parent[node]` is the node itself for a *root*. The roots are
the nodes that are left. One pass over the edges cancels all that can be cancelled, in any order.

The same serves for the *dual graph* of a complex in the plane, whose nodes are its faces. There an
edge joins the faces on its two sides.
"""

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, blank_matrix
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, choose, inline, kernel


def contract_edges(parent: Ints, node_grades: Floats, ends: Ints, edge_grades: Floats) -> Ints:
    """Contract each edge that has the grade of the root at one end, and return the other edges.

    The grades are arrays of [parameter, node] and [parameter, edge].
    """
    is_left = np.empty(len(ends), bool)
    _contract(parent, node_grades, ends, edge_grades, is_left)
    return np.flatnonzero(is_left)


def incidence_matrix(parent: Ints, roots: Ints, ends: Ints, field: int) -> Matrix:
    """Return a column for each edge: the root of its second end, less that of its first.

    The rows are positions in `roots`. A root that is not listed there has no entry.
    """
    row_of = np.full(len(parent), NONE, Index)
    row_of[roots] = np.arange(len(roots), dtype=Index)
    matrix = blank_matrix(len(ends), 2 * len(ends))
    _write_incidences(parent, row_of, ends, field, matrix)
    return matrix._replace(entries=matrix.entries[: matrix.used[0]])


@inline
def find_root(parent: Ints, node: int) -> int:
    """Return the root of a node's tree, and shorten the path to it.

    The first two steps are taken without a test. That is mostly enough, and spares branches.
    """
    root = parent[parent[node]]
    while parent[root] != root:
        grandparent = parent[parent[root]]
        parent[root] = grandparent
        parent[node] = grandparent
        root = grandparent
    return root


@kernel
def _contract(
    parent: Ints, node_grades: Floats, ends: Ints, edge_grades: Floats, is_left: Flags
) -> None:
    for edge in range(len(ends)):
        a = find_root(parent, ends[edge, 0])
        b = find_root(parent, ends[edge, 1])
        a_goes = a != b
        b_goes = a != b
        for axis in range(len(node_grades)):
            a_goes &= node_grades[axis, a] == edge_grades[axis, edge]
            b_goes &= node_grades[axis, b] == edge_grades[axis, edge]
        b_goes &= not a_goes
        # Without a branch: a root that stays is made its own parent again.
        parent[a] = choose(a_goes, b, a)
        parent[b] = choose(b_goes, a, b)
        is_left[edge] = not (a_goes | b_goes)


@kernel
def _write_incidences(parent: Ints, row_of: Ints, ends: Ints, field: int, matrix: Matrix) -> None:
    at = 0
    for edge in range(len(ends)):
        first = row_of[find_root(parent, ends[edge, 0])]
        second = row_of[find_root(parent, ends[edge, 1])]
        matrix.start[edge] = at
        matrix.entries[at, 0] = first
        matrix.entries[at, 1] = field - 1
        at += (first != NONE) & (first != second)  # without a branch
        matrix.entries[at, 0] = second
        matrix.entries[at, 1] = 1
        at += (second != NONE) & (first != second)
        matrix.size[edge] = at - matrix.start[edge]
    matrix.used[0] = at
