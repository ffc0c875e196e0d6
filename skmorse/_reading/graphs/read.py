"""One graph as the user gave it: its nodes and edges by number, and the values that they carry.

Node i is the i-th in the graph's own order. An edge is a pair of different nodes, the earlier
first, whatever its direction and however often the graph has it.
"""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from skmorse._reading.clouds.table import Table
from skmorse._reading.columnar import plain
from skmorse._reading.graphs.labels import aligned_adjacency
from skmorse._reading.graphs.links import Links, are_unequal, is_nearly_complete
from skmorse._reading.graphs.matrices import read_matrix
from skmorse._reading.labels import row_labels
from skmorse._reading.pairs import read_table, split_pair
from skmorse._reading.strangers import is_networkx
from skmorse._support.checks import as_array, is_real_number
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_indexable
from skmorse._support.masks import filled


class GivenGraph:
    """A networkx graph or an adjacency matrix, perhaps with a table. Errors call it `name`.

    `nodes` are the labels of the nodes, if the graph has any.
    """

    def __init__(self, sample: Any, name: str) -> None:
        self._name = name
        self._graph, self._given_table = split_pair(sample, name)
        self.networkx = self._graph if is_networkx(self._graph) else None
        self.nodes: list[Any] | None = None
        tails, heads = self._read_matrix() if self.networkx is None else self._read_networkx()
        self._table: Table | None = None
        if self._given_table is not None:
            self._given_table, self._table = read_table(
                self._given_table, self.nodes, self.n_nodes, name, "node"
            )
        require_indexable(self.n_nodes + len(tails), f"The nodes and edges of {name}", "")
        self._links = Links(tails, heads)
        self.edges = self._links.edges

    def _read_matrix(self) -> tuple[Ints, Ints]:
        """Note the nodes and the weights, and return the two ends of each link."""
        self.nodes = row_labels(self._graph)  # a Series of rows has them too
        self._graph = plain(self._graph)
        if hasattr(self._graph, "iloc") and self._graph.ndim == 2:
            self._graph, self.nodes = aligned_adjacency(self._graph, self._name)
        self.n_nodes, entries = read_matrix(self._graph, self._name)
        self._weights = entries.weights
        return entries.rows, entries.columns

    def _read_networkx(self) -> tuple[Ints, Ints]:
        """Note the nodes, and return the two ends of each link."""
        self.nodes = list(self._graph.nodes)
        self.n_nodes = len(self.nodes)
        number = {node: i for i, node in enumerate(self.nodes)}
        labels = chain.from_iterable(self._graph.edges())
        ends = np.fromiter(map(number.__getitem__, labels), np.int64)
        tails = ends[0::2]
        heads = ends[1::2]
        is_link = tails != heads
        return tails[is_link], heads[is_link]

    def for_callables(self) -> Any:
        """Return the sample for a user's function, with its frames in the order of the nodes."""
        graph = self._graph
        if self.networkx is not None and hasattr(graph, "_graph"):
            graph = graph.copy()  # a view may go through its nodes in the order of a set
        return graph if self._given_table is None else (graph, self._given_table)

    def labels_of_results(self) -> list[Any] | None:
        """Return the labels by which a user's function may name the nodes, or None."""
        return row_labels(self._given_table) if self.nodes is None else self.nodes

    def shared_categories(self, keys: list[Any]) -> list[list[Any]] | None:
        """Return the categories of some columns of the table, as `Table.shared_categories` does."""
        if self._table is None or self.n_nodes == 0:
            return None
        return self._table.shared_categories([self._table.position(key) for key in keys])

    def doubt_unread_weights(self) -> None:
        """Doubt a graph that is complete, or nearly, so that only its weights say anything."""
        if not is_nearly_complete(self.n_nodes, len(self.edges)):
            return
        if self.networkx is None:
            weights = self._weights
        else:
            links = self.networkx.edges(data="weight")
            weights = np.array([x for a, b, x in links if a != b and is_real_number(x)])
        if are_unequal(weights):
            doubt(
                "unread weights",
                f"{self._name} joins nearly all pairs of its nodes, as a correlation matrix does, "
                "and its weights go unread, so all such graphs of one size look alike. Read them "
                "with Graph(EdgeAttribute(descending=True), cliques=True), or drop the weak edges.",
            )

    def node_values(self, key: Any) -> Floats:
        if self.n_nodes == 0:
            return np.empty(0)
        if self._table is not None:
            return self._table.values([self._table.position(key)])[:, 0]
        if self.networkx is None:
            raise ValueError(
                f"{self._name} has no attribute {key!r}: it is a bare matrix. Pass a pair (matrix, "
                "table) with a row for each node."
            )
        return self._attributes("node", self.networkx.nodes(data=True), key)

    def edge_values(self, key: Any, sign: float) -> Floats:
        """Return an attribute times a sign; for parallel edges, the lowest."""
        if self.networkx is not None:
            links = (((a, b), data) for a, b, data in self.networkx.edges(data=True) if a != b)
            given = self._attributes("edge", links, key)
        elif key == "weight":
            given = self._weights
        else:
            raise ValueError(
                f"{self._name} has no edge attribute {key!r}: a matrix has only its entries, which "
                "are called 'weight'."
            )
        return self._links.lowest_on_edges(sign * given)

    def _attributes(self, kind: str, items: Iterable[tuple[Any, Any]], key: Any) -> Floats:
        values = []
        for item, data in items:
            value = data.get(key)
            if not is_real_number(value):
                value = _only_member(value)
            if not (is_real_number(value) and math.isfinite(value)):
                raise self._bad_attribute(value, f"attribute {key!r} on {kind} {item!r}")
            values.append(value)
        return np.array(values, np.float64)

    def _bad_attribute(self, value: Any, where: str) -> ValueError:
        if value is None:
            return ValueError(f"{self._name} has no {where}.")
        if is_real_number(value):
            what = "NaN or infinity"
        elif isinstance(value, str | bytes):
            what = "text"
        else:
            what = "no real number"
        return ValueError(f"{self._name} has {what} as its {where}: {value!r:.60}.")


def _only_member(value: Any) -> Any:
    """Return what a list, array or tensor of one value holds, and anything else as it is."""
    if isinstance(value, list | tuple):
        return _only_member(value[0]) if len(value) == 1 else value
    if not hasattr(value, "__array__"):
        return value
    array = as_array(filled(value, np.nan))
    return array.item() if array.size == 1 else value
