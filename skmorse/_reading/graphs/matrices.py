"""The links of adjacency matrices: of any one, or of many plain arrays at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._reading.graphs.links import Links, are_unequal, is_nearly_complete
from skmorse._reading.graphs.union import Graphs
from skmorse._reading.strangers import WHAT_A_GRAPH_IS, is_array_like, no_graph
from skmorse._support.checks import check_numbers
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory, simplex_bytes
from skmorse._support.masks import filled

_MANY_NODES = 10_000  # below which no estimate is worth its time


class Entries(NamedTuple):
    """Some entries of a matrix, by their rows, columns and values, sorted by row."""

    rows: Ints
    columns: Ints
    weights: Floats

    def links(self) -> "Entries":
        """Return the entries that are neither 0 nor on the diagonal."""
        is_link = (self.rows != self.columns) & (self.weights != 0)
        if is_link.all():
            return self
        return Entries(self.rows[is_link], self.columns[is_link], self.weights[is_link])


class Matrices:
    """Square arrays of real numbers, read as the blocks on the diagonal of one matrix."""

    def __init__(self, matrices: list[NDArray[Any]]) -> None:
        self.sizes = [len(matrix) for matrix in matrices]
        sizes = np.array(self.sizes)
        node_starts = np.cumsum([0, *self.sizes])
        entry_starts = np.append(0, np.cumsum(sizes**2))

        flat = np.concatenate([matrix.ravel() for matrix in matrices])
        places = np.flatnonzero(flat != 0)
        weights = flat[places].astype(np.float64)
        counts = np.diff(places.searchsorted(entry_starts))
        rows, columns = np.divmod(places - entry_starts[:-1].repeat(counts), sizes.repeat(counts))
        first_nodes = node_starts[:-1].repeat(counts)
        entries = Entries(rows + first_nodes, columns + first_nodes, weights).links()

        self.weights = entries.weights
        self._link_starts = entries.rows.searchsorted(node_starts)
        self._links = Links(entries.rows, entries.columns)
        edges = self._links.edges
        self.graphs = Graphs(node_starts, edges[:, 0].searchsorted(node_starts), edges)

    def edge_values(self, sign: float) -> list[Floats]:
        """Return each graph's weights times a sign; of an edge's two entries, the lower."""
        return self.graphs.by_graph(self._links.lowest_on_edges(sign * self.weights))

    def need_their_weights(self) -> bool:
        """Tell whether some graph is so nearly complete that only its weights say anything."""
        n_edges = np.diff(self.graphs.edge_starts).tolist()
        for i, n_nodes in enumerate(self.sizes):
            if is_nearly_complete(n_nodes, n_edges[i]):
                own = slice(self._link_starts[i], self._link_starts[i + 1])
                if are_unequal(self.weights[own]):
                    return True
        return False


def read_matrix(matrix: Any, name: str) -> tuple[int, Entries]:
    """Check an adjacency matrix, and return its number of nodes and its links."""
    is_sparse = issparse(matrix)
    if not is_sparse:
        matrix = _as_numbers(matrix, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} has shape {matrix.shape}, which is not square. {WHAT_A_GRAPH_IS}")
    n_nodes = matrix.shape[0]
    if n_nodes >= _MANY_NODES:
        what = f"The {n_nodes:,} nodes of {name}"
        require_memory(n_nodes * simplex_bytes(0), what, "Leave out those without edges.")

    entries = _sparse_entries(matrix, name) if is_sparse else _dense_entries(matrix)
    entries = entries.links()
    is_finite = np.isfinite(entries.weights)
    if not is_finite.all():
        first = is_finite.argmin()
        raise ValueError(
            f"{name} has NaN or infinity (row {entries.rows[first]}, column "
            f"{entries.columns[first]}). Where there is no edge, an adjacency matrix has 0."
        )
    return n_nodes, entries


def _as_numbers(matrix: Any, name: str) -> NDArray[Any]:
    """Return an array of real numbers, which may be the caller's own."""
    is_plain = type(matrix) is np.ndarray and matrix.dtype.kind in "biuf"
    if not is_plain:
        if not is_array_like(matrix):
            raise no_graph(matrix, name)
        matrix = check_numbers(filled(matrix, 0), name)
    return matrix.reshape(0, 0) if matrix.shape == (0,) else matrix


def _dense_entries(matrix: NDArray[Any]) -> Entries:
    places = (matrix != 0).ravel().nonzero()[0]
    rows, columns = np.divmod(places, max(len(matrix), 1))
    return Entries(rows, columns, matrix[rows, columns].astype(np.float64))


def _sparse_entries(matrix: Any, name: str) -> Entries:
    """Return the entries of a sparse matrix. Repeated ones are summed, as in scipy."""
    compressed = matrix.tocsr()
    entries = _stored_entries(compressed, name)
    places = entries.rows * matrix.shape[1] + entries.columns
    if (places[1:] > places[:-1]).all():
        return entries
    compressed = compressed.copy()
    compressed.sum_duplicates()
    return _stored_entries(compressed, name)


def _stored_entries(compressed: Any, name: str) -> Entries:
    starts = compressed.indptr
    rows = np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])
    columns = compressed.indices[: len(rows)].astype(np.int64)
    return Entries(rows, columns, check_numbers(compressed.data[: len(rows)], name))
