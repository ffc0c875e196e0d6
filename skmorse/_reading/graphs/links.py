"""Turning the entries of a graph, which may be directed or repeated, into undirected edges.

A *link* is an entry of an adjacency matrix, or an edge of a networkx graph, between two different
nodes. All links between two nodes, whatever their direction, make one edge.
"""

import numpy as np

from skmorse._support.kernel import Floats, Index, Ints

_NEARLY_ALL = 0.9  # of the pairs of nodes: some correlations are rounded to 0
_FEWEST_COMPLETE = 4  # nodes: an edge or a triangle is complete by chance
_NODE_BITS = 32


class Links:
    """The links from `tails` to `heads`, and their `edges`: sorted, with the earlier node first."""

    def __init__(self, tails: Ints, heads: Ints) -> None:
        self._keys = (np.minimum(tails, heads) << _NODE_BITS) | np.maximum(tails, heads)
        ascending = np.sort(self._keys)
        is_new = np.ones(len(ascending), bool)
        is_new[1:] = ascending[1:] != ascending[:-1]
        distinct = ascending[is_new]
        self.edges = np.empty((len(distinct), 2), Index)
        self.edges[:, 0] = distinct >> _NODE_BITS
        self.edges[:, 1] = distinct & ((1 << _NODE_BITS) - 1)

    def lowest_on_edges(self, of_links: Floats) -> Floats:
        """Return for each edge the lowest value of its links."""
        _, edge_of_link = np.unique(self._keys, return_inverse=True)
        values = np.full(len(self.edges), np.inf)
        np.minimum.at(values, edge_of_link, of_links)
        return values


def is_nearly_complete(n_nodes: int, n_edges: int) -> bool:
    n_pairs = n_nodes * (n_nodes - 1) / 2
    return n_nodes >= _FEWEST_COMPLETE and n_edges >= _NEARLY_ALL * n_pairs


def are_unequal(weights: Floats) -> bool:
    return len(weights) > 0 and weights.min() < weights.max()
