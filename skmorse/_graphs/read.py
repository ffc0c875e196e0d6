"""One graph as the user gave it: its nodes and edges by number, and the values that they carry.

Node i is the i-th in the graph's own order. An edge is a pair of different nodes, the earlier
first, whatever its direction and however often the graph has it.
"""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._clouds.table import Table
from skmorse._support.checks import check_numbers, is_real_number, is_row_of_values
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import require_indexable


class GivenGraph:
    """A networkx graph or an adjacency matrix, perhaps with a table. Errors call it `name`."""

    def __init__(self, sample: Any, name: str) -> None:
        self._name, self._table = name, None
        if _is_pair(sample):
            sample, table = sample
            is_flat = np.ndim(table) == 1 if hasattr(table, "ndim") else is_row_of_values(table)
            self._table = Table(np.asarray(table)[:, None] if is_flat else table, f"{name}'s table")
        self.networkx = sample if is_networkx(sample) else None
        if self.networkx is None:
            self.n_nodes, ends, self._weights = _entries(sample, name)
        else:
            number = {node: i for i, node in enumerate(sample.nodes)}
            ends = np.fromiter((number[x] for edge in sample.edges() for x in edge), np.int64)
            self.n_nodes, ends = len(number), ends.reshape(-1, 2).T
        if self._table is not None and self._table.n_rows != self.n_nodes:
            raise ValueError(
                f"{name} has {self.n_nodes} nodes, but its table has {self._table.n_rows} rows."
            )
        require_indexable(self.n_nodes + ends.shape[1], f"The nodes and edges of {name}", "")
        self._is_link = ends[0] != ends[1]
        keys = (ends.min(axis=0) * self.n_nodes + ends.max(axis=0))[self._is_link]
        keys, self._edge_of_link = np.unique(keys, return_inverse=True)
        self.edges = np.column_stack(np.divmod(keys, max(self.n_nodes, 1))).astype(Index)

    def node_values(self, key: Any) -> Floats:
        if self.n_nodes == 0:
            return np.empty(0)
        if self._table is not None:
            return self._table.numbers([self._table.position(key)])[:, 0]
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
            given = self._weights[self._is_link]
        else:
            raise ValueError(
                f"{self._name} has no edge attribute {key!r}: a matrix has only its entries, which "
                "are called 'weight'."
            )
        values = np.full(len(self.edges), np.inf)
        np.minimum.at(values, self._edge_of_link, sign * given)
        return values

    def _attributes(self, kind: str, items: Iterable[tuple[Any, Any]], key: Any) -> Floats:
        values = []
        for item, data in items:
            value = data.get(key)
            if not (is_real_number(value) and math.isfinite(value)):
                where = f"attribute {key!r} on {kind} {item!r}"
                if value is None:
                    raise ValueError(f"{self._name} has no {where}.")
                what = "text" if isinstance(value, str | bytes) else "no real number"
                what = "NaN or infinity" if is_real_number(value) else what
                raise ValueError(f"{self._name} has {what} as its {where}: {value!r:.60}.")
            values.append(value)
        return np.array(values, np.float64)


def is_networkx(sample: Any) -> bool:
    return hasattr(sample, "is_multigraph") and hasattr(sample, "nodes")


def _is_pair(sample: Any) -> bool:
    """Tell (matrix, table) from the two rows of a matrix."""
    is_sequence = isinstance(sample, tuple | list) or getattr(sample, "shape", None) == (2,)
    if not is_sequence or len(sample) != 2:
        return False
    first = next(iter(sample))
    return not isinstance(first, Real) and not is_row_of_values(first)


def _entries(matrix: Any, name: str) -> tuple[int, Ints, Floats]:
    """Return the size of an adjacency matrix, and where and what its entries other than 0 are."""
    if not issparse(matrix):
        matrix = check_numbers(
            np.ma.filled(matrix, 0) if np.ma.isMaskedArray(matrix) else matrix, name
        )
        matrix = matrix.reshape(0, 0) if matrix.shape == (0,) else matrix
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"{name} has shape {matrix.shape}, which is not square. A graph is a networkx graph, "
            "an adjacency matrix, or a pair of such a matrix and a table of its nodes."
        )
    if issparse(matrix):
        entries = matrix.tocsr(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        ends, weights = (
            np.array(entries.tocoo().coords, np.int64),
            check_numbers(entries.data, name),
        )
    else:
        ends = np.array(np.nonzero(matrix))
        weights = matrix[ends[0], ends[1]]
    if not np.isfinite(weights).all():
        row, column = ends[:, np.isfinite(weights).argmin()]
        raise ValueError(
            f"{name} has NaN or infinity (row {row}, column {column}). Where there is no edge, an "
            "adjacency matrix has 0."
        )
    return matrix.shape[0], ends, weights
