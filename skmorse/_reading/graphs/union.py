"""Several graphs as one: their disjoint union."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Index, Ints


class Graphs(NamedTuple):
    """Nodes and edges are numbered through all graphs, one graph after another.

    Graph i has the nodes from `node_starts[i]` to `node_starts[i + 1]`, and likewise its edges.
    """

    node_starts: Ints
    edge_starts: Ints
    edges: Ints  # in lexicographic order, each with its earlier node first

    @property
    def n_nodes(self) -> int:
        return int(self.node_starts[-1])

    def for_each_node(self, of_graphs: Ints) -> Ints:
        """Return a value of each graph, repeated for each of its nodes."""
        return of_graphs.repeat(np.diff(self.node_starts))

    def own_edges(self) -> list[Ints]:
        """Return the edges of each graph, with its nodes numbered from 0."""
        return self.by_graph(self.edges - _first_nodes(self.node_starts, self.edge_starts))

    def by_graph(self, of_edges: Ints) -> list[Ints]:
        """Split an array that has an item for each edge."""
        starts = self.edge_starts.tolist()
        return [of_edges[starts[i] : starts[i + 1]] for i in range(len(starts) - 1)]


def union_of_graphs(n_nodes: Sequence[int], edges: Sequence[Ints]) -> Graphs:
    node_starts = np.cumsum([0, *n_nodes])
    edge_starts = np.cumsum([0, *map(len, edges)])
    if len(edges) == 1:
        return Graphs(node_starts, edge_starts, edges[0])
    renumbered = np.concatenate(edges) + _first_nodes(node_starts, edge_starts)
    return Graphs(node_starts, edge_starts, renumbered)


def _first_nodes(node_starts: Ints, edge_starts: Ints) -> Ints:
    """Return a column with the first node of each edge's graph."""
    return node_starts[:-1, None].astype(Index).repeat(np.diff(edge_starts), axis=0)
