"""A k-d tree of bars, in which one near a given bar can be found and then removed.

The ends of bars lie in intervals, as in `bottleneck.Ends`. A bar in the tree is stored as four
*keys*: its high birth and death, and minus its low ones. A bar that is searched for is a *query* of
four numbers: minus its low ends, and then its high ones. The cost of matching the two is then the
largest of the four sums of a key and its entry in the query.

Each node has the minimum of each key over the bars that are still below it. With those for keys,
the same formula gives a lower bound on the costs of all these bars.

The root is node 1, and node k has the children 2k and 2k + 1. The bars lie in *slots*, of which
every leaf has the same number.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.bottleneck import Ends
from skmorse._support.kernel import NONE, Flags, Floats, Ints, inline
from skmorse._support.steps import stop_if_abandoned

_MOST_IN_A_LEAF = 8


class Tree(NamedTuple):
    """A k-d tree of the finite bars of one diagram."""

    keys: Floats  # [slot, 4]; infinite in a slot that has no bar
    is_present: Flags  # for each slot, whether it has not been removed
    least: Floats  # [node, 4]: the minimum of each key over the present slots below the node
    leaf_size: int  # the number of slots in each leaf

    def copy(self) -> "Tree":
        """Return a tree from which bars can be taken without changing this one."""
        return self._replace(is_present=self.is_present.copy(), least=self.least.copy())


def tree_of(bars: Ends) -> Tree:
    """Return the tree of some finite bars."""
    n_bars = len(bars.low)
    depth = (n_bars // _MOST_IN_A_LEAF).bit_length()
    n_leaves = 1 << depth
    leaf_size = n_bars // n_leaves + 1
    keys = np.full((n_leaves * leaf_size, 4), np.inf)
    if n_bars:
        order = _order_by_halving(bars.low, len(keys), depth)
        is_bar = order < n_bars
        keys[is_bar] = np.hstack([bars.high, -bars.low])[order[is_bar]]

    least = np.empty((2 * n_leaves, 4))
    least[n_leaves:] = keys.reshape(n_leaves, leaf_size, 4).min(axis=1)
    for level in reversed(range(depth)):
        children = least[2 << level : 4 << level]
        least[1 << level : 2 << level] = np.minimum(children[::2], children[1::2])
    return Tree(keys, np.ones(len(keys), bool), least, leaf_size)


def _order_by_halving(points: Floats, n_slots: int, depth: int) -> Ints:
    """Return the point in each slot, by splitting every node at the median of its wider axis.

    A number from `len(points)` on stands for an empty slot.
    """
    births, deaths = np.resize(points, (n_slots, 2)).T.copy()
    order = np.arange(n_slots)
    for level in range(depth):
        stop_if_abandoned()
        nodes = order.reshape(1 << level, -1)
        x = births[nodes]
        y = deaths[nodes]
        is_wide = np.ptp(x, axis=1) >= np.ptp(y, axis=1)
        halved = np.where(is_wide[:, None], x, y).argpartition(nodes.shape[1] // 2, axis=1)
        order = np.take_along_axis(nodes, halved, axis=1).ravel()
    return order


def queries_of(tree: Tree) -> Floats:
    """Return a tree's own bars as queries, in its order, which keeps near bars together."""
    return tree.keys[tree.keys[:, 0] < np.inf][:, [2, 3, 0, 1]].copy(order="C")


@inline
def cost_of(query: Floats, keys: Floats, row: int) -> float:
    """Return the cost of matching a query with a row of keys, or its lower bound for a node."""
    of_births = max(query[0] + keys[row, 0], query[2] + keys[row, 2])
    of_deaths = max(query[1] + keys[row, 1], query[3] + keys[row, 3])
    return max(of_births, of_deaths)


@inline
def _slots_of(tree: Tree, leaf: int) -> range:
    start = (leaf - len(tree.least) // 2) * tree.leaf_size
    return range(start, start + tree.leaf_size)


@inline
def _next_node(node: int) -> int:
    """Return the next node of a depth-first walk that skips those below a node; 0 at the end."""
    while node & 1:  # a second child, so its parent is done too
        node >>= 1
    return node + 1 if node else 0


@inline
def find_within(tree: Tree, query: Floats, limit: float) -> int:
    """Return the first slot whose bar is present and costs at most `limit`, or NONE."""
    node = 1
    while node:
        if cost_of(query, tree.least, node) <= limit:
            if 2 * node < len(tree.least):
                node *= 2
                continue
            for slot in _slots_of(tree, node):
                if tree.is_present[slot] and cost_of(query, tree.keys, slot) <= limit:
                    return slot
        node = _next_node(node)
    return NONE


@inline
def least_cost(tree: Tree, query: Floats, limit: float) -> float:
    """Return the least cost of a bar that is present, or `limit` if that is less."""
    node = 1
    while node:
        if cost_of(query, tree.least, node) < limit:
            if 2 * node < len(tree.least):
                node *= 2
                continue
            for slot in _slots_of(tree, node):
                if tree.is_present[slot]:
                    limit = min(limit, cost_of(query, tree.keys, slot))
        node = _next_node(node)
    return limit


@inline
def take_out(tree: Tree, slot: int) -> None:
    """Remove the bar in a slot, and update the minima of the nodes above it."""
    tree.is_present[slot] = False
    node = len(tree.least) // 2 + slot // tree.leaf_size
    for key in range(4):
        least = np.inf
        for other in _slots_of(tree, node):
            if tree.is_present[other]:
                least = min(least, tree.keys[other, key])
        tree.least[node, key] = least
    has_changed = True
    while has_changed and node > 1:
        node >>= 1
        has_changed = False
        for key in range(4):
            least = min(tree.least[2 * node, key], tree.least[2 * node + 1, key])
            has_changed |= least != tree.least[node, key]
            tree.least[node, key] = least
