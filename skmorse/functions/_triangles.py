"""Counting the triangles on each edge of a graph.

Each edge points from its end of lower degree to the other, so that no node, a hub least of all, has
many edges *out*. A triangle is found once, from the node with two of its edges out.
"""

import numpy as np

from skmorse._support.kernel import NONE, Index, Ints, kernel
from skmorse._support.steps import fill_in_steps

_WORK_AT_ONCE = 1 << 27  # nodes times edges, which bounds the turns of the kernel's inner loop


def degrees_of(n_nodes: int, edges: Ints) -> Ints:
    return np.bincount(edges.ravel(), minlength=n_nodes)


def renumbered_by_degree(n_nodes: int, edges: Ints) -> tuple[Ints, Ints]:
    """Return the nodes by increasing degree, and the edges by position there, the lower first."""
    nodes = np.argsort(degrees_of(n_nodes, edges), kind="stable")
    position = np.empty(n_nodes, Index)
    position[nodes] = np.arange(n_nodes)
    a = position[edges[:, 0]]
    b = position[edges[:, 1]]
    return nodes, np.column_stack([np.minimum(a, b), np.maximum(a, b)])


def count_triangles(n_nodes: int, edges: Ints) -> Ints:
    _, renumbered = renumbered_by_degree(n_nodes, edges)
    tails, heads = renumbered.T
    order = np.argsort(tails)
    heads = heads[order]
    first = np.append(0, np.cumsum(np.bincount(tails, minlength=n_nodes)))
    edge_to = np.full(n_nodes, NONE, np.int64)
    counts = np.zeros(len(edges), np.int64)
    fill_in_steps(
        lambda _, node, stop: _count(first, heads, edge_to, counts, node, stop),
        None,
        n_nodes,
        at_once=_WORK_AT_ONCE // (len(edges) + 1) + 1,
    )
    result = np.empty_like(counts)
    result[order] = counts
    return result


@kernel
def _count(first: Ints, heads: Ints, edge_to: Ints, counts: Ints, node: int, stop: int) -> int:
    """Count the triangles on each edge.

    `edge_to[c]` is the last edge seen that points to the node c. It starts at the current node if
    its number is at least that of this node's first edge.
    """
    for a in range(node, stop):
        for ac in range(first[a], first[a + 1]):
            edge_to[heads[ac]] = ac
        for ab in range(first[a], first[a + 1]):
            for bc in range(first[heads[ab]], first[heads[ab] + 1]):
                ac = edge_to[heads[bc]]
                if ac >= first[a]:
                    counts[ab] += 1
                    counts[bc] += 1
                    counts[ac] += 1
    return stop
