"""A k-d tree of bars, to find one that is near another and take it out.

A bar in the tree has four *keys*: its high birth and death, and minus its low ones. A *query* is
minus the low ends of a bar, and then its high ones. So the cost of matching the two is the largest
sum of a key and its entry in the query. Each node has the least of each key among the bars that are
still below it, and the same sums then bound the cost of all those from below.

The root is node 1, and node k has the children 2k and 2k + 1. All leaves have as many places.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.bottleneck import Ends
from skmorse._support.kernel import NONE, Flags, Floats, Ints, inline
from skmorse._support.steps import stop_if_abandoned

_MOST_IN_A_LEAF = 8


class Tree(NamedTuple):
    keys: Floats  # of the bar in each place
    is_present: Flags  # for each place
    least: Floats  # keys below each node
    leaf_size: int

    def copy(self) -> "Tree":
        """Return a tree from which bars can be taken without changing this one."""
        return self._replace(is_present=self.is_present.copy(), least=self.least.copy())


def tree_of(bars: Ends) -> Tree:
    """Return a tree of finite bars. Spare places hold an infinitely distant one."""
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


def _order_by_halving(points: Floats, n_places: int, depth: int) -> Ints:
    """Return an order that halves each node on its wider axis. Numbers past the end are spare."""
    births, deaths = np.resize(points, (n_places, 2)).T.copy()
    order = np.arange(n_places)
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
    """Return the queries of a tree's own bars, in its order, which keeps near bars together."""
    return tree.keys[tree.keys[:, 0] < np.inf][:, [2, 3, 0, 1]].copy(order="C")


@inline
def cost_of(query: Floats, keys: Floats, row: int) -> float:
    of_births = max(query[0] + keys[row, 0], query[2] + keys[row, 2])
    of_deaths = max(query[1] + keys[row, 1], query[3] + keys[row, 3])
    return max(of_births, of_deaths)


@inline
def _places_of(tree: Tree, leaf: int) -> range:
    start = (leaf - len(tree.least) // 2) * tree.leaf_size
    return range(start, start + tree.leaf_size)


@inline
def _next_node(node: int) -> int:
    """Return the node that comes after all those below a node, or 0 at the end."""
    while node & 1:  # a second child, so its parent is done too
        node >>= 1
    return node + 1 if node else 0


@inline
def find_within(tree: Tree, query: Floats, limit: float) -> int:
    """Return the first place whose bar is present and costs at most `limit`, or NONE."""
    node = 1
    while node:
        if cost_of(query, tree.least, node) <= limit:
            if 2 * node < len(tree.least):
                node *= 2
                continue
            for place in _places_of(tree, node):
                if tree.is_present[place] and cost_of(query, tree.keys, place) <= limit:
                    return place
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
            for place in _places_of(tree, node):
                if tree.is_present[place]:
                    limit = min(limit, cost_of(query, tree.keys, place))
        node = _next_node(node)
    return limit


@inline
def take_out(tree: Tree, place: int) -> None:
    tree.is_present[place] = False
    node = len(tree.least) // 2 + place // tree.leaf_size
    for key in range(4):
        least = np.inf
        for other in _places_of(tree, node):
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
