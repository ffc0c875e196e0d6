"""Checking a matrix of distances that the user has computed, dense or sparse.

Two points whose distance is infinite, or absent from a sparse matrix, are never joined. A matrix
must be symmetric, with no negative entry and with zeros on its diagonal. It may miss that by the
rounding of its type of floats, and is then mended.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from skmorse._reading.clouds.space import ROUNDINGS, Space
from skmorse._support.kernel import Flags, Floats, Index, Ints

CONDENSED = "For condensed or triangular distances, use scipy.spatial.distance.squareform."

# Errors that are allowed, as shares of the largest distance.
_ASYMMETRY = 1e-6  # in any type, since the numbers may have been through float32
_MOST_ROUNDING = 1 / 32  # in the coarsest type: four steps of bfloat16

# Errors that are allowed in a squared distance, as shares of the largest square.
_GRAM_ROUNDINGS = 256  # in steps of the type, which covers points some way from the origin
_MOST_GRAM_ERROR = 1e-4  # in the coarsest type


def check_distances(matrix: Any, name: str, precision: float) -> Any:
    """Return an exactly symmetric distance matrix, or say why it is none.

    `precision` is the relative rounding error of the type that the user's numbers had.
    """
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"{name} is not square: with metric='precomputed' its coordinate columns must form a "
            f"distance matrix, but they have shape {matrix.shape}. {CONDENSED}"
        )
    if isinstance(matrix, np.ndarray):
        return _check_dense(matrix, name, precision)
    return _check_sparse(matrix, name, precision)


def are_exact_distances(matrices: Floats) -> bool:
    """Tell whether each of some square matrices is a distance matrix with nothing to mend."""
    is_symmetric = np.array_equal(matrices, matrices.swapaxes(1, 2))
    return is_symmetric and matrices.min() >= 0 and not matrices.diagonal(0, 1, 2).any()


def _check_dense(matrix: Floats, name: str, precision: float) -> Floats:
    """Check an array. Of the two entries of a pair, the result has the larger."""
    larger = np.maximum(matrix, matrix.T, order="C")
    on_diagonal = np.eye(len(matrix), dtype=bool)
    fault = _first_fault(matrix, matrix.T, on_diagonal, precision)
    if fault is not None:
        at, reason = fault
        is_triangular = not (np.tril(matrix).any() and np.triu(matrix).any())
        advice = f" For one triangle D, pass D + D.T. {CONDENSED}" if is_triangular else ""
        if on_diagonal.flat[at]:
            advice = " If only the diagonal is off, use np.fill_diagonal(D, 0)."
        raise ValueError(_message(name, reason, *divmod(at, len(matrix)), matrix.flat[at]) + advice)
    larger[on_diagonal | (larger <= 0)] = 0
    return larger


def _check_sparse(matrix: Any, name: str, precision: float) -> csr_array:
    """Check a sparse matrix. A pair is an edge if either of its entries is stored, even as 0."""
    entries = matrix.tocoo()
    n_points = matrix.shape[0]
    is_edge = entries.data < np.inf
    rows, columns = np.array(entries.coords, np.int64)[:, is_edge]
    lengths = entries.data[is_edge]
    keys = np.minimum(rows, columns) * n_points + np.maximum(rows, columns)
    pairs, pair_of = np.unique(keys, return_inverse=True)
    larger = np.full(len(pairs), -np.inf)
    np.maximum.at(larger, pair_of, lengths)
    fault = _first_fault(lengths, larger[pair_of], rows == columns, precision)
    if fault is not None:
        at, reason = fault
        raise ValueError(_message(name, reason, rows[at], columns[at], lengths[at]))
    ends = np.column_stack(np.divmod(pairs, max(n_points, 1)))
    is_edge = ends[:, 0] != ends[:, 1]
    return sparse_distances(n_points, ends[is_edge], np.where(larger > 0, larger, 0.0)[is_edge])


def sparse_distances(n_points: int, pairs: Ints, lengths: Floats) -> csr_array:
    """Return the symmetric sparse matrix of some distinct pairs. A length of 0 is stored too."""
    rows, columns = np.concatenate([pairs, pairs[:, ::-1]]).T
    return csr_array((np.tile(lengths, 2), (rows, columns)), shape=(n_points, n_points))


def _first_fault(
    lengths: Floats, mirrored: Floats, on_diagonal: Any, precision: float
) -> tuple[int, str] | None:
    """Return the flat index of an entry that no distance matrix has, with the reason, or None.

    `lengths` are the entries (i, j), and `mirrored` the entries (j, i) in the same order. An error
    that rounding explains is no fault.
    """
    largest = lengths.max(where=lengths < np.inf, initial=0)
    rounding = min(ROUNDINGS * precision, _MOST_ROUNDING)
    with np.errstate(invalid="ignore"):
        gaps = np.where(lengths == mirrored, 0, np.abs(mirrored - lengths))
    for errors, share, reason in (
        (-lengths, rounding, "has a negative distance"),
        (gaps, max(rounding, _ASYMMETRY), "is not symmetric"),
        (
            np.where(on_diagonal, lengths, 0),
            max(rounding, _ASYMMETRY),
            "has a diagonal that is not zero",
        ),
    ):
        suspects = np.flatnonzero(errors > share * largest)
        if len(suspects) == 0:
            continue
        due = np.where(on_diagonal.flat[suspects], 0, mirrored.flat[suspects])
        suspects = suspects[~_agree_as_squares(lengths.flat[suspects], due, largest, precision)]
        sizes = np.minimum(errors.flat[suspects], 1)
        # A distance computed as `1 - similarity` is off by whole rounding steps of the number 1,
        # however small the distances themselves are.
        is_rounding = (sizes <= rounding) & (sizes % (precision / 4) == 0)
        if not is_rounding.all():
            return int(suspects[is_rounding.argmin()]), reason
    return None


def _agree_as_squares(given: Floats, due: Floats, largest: float, precision: float) -> Flags:
    """Tell which `given` distances equal the `due` ones, up to the rounding of their squares.

    Distances that are computed from dot products are the roots of rounded squares. Near 0 that
    makes a far larger error than rounding the distances themselves.
    """
    with np.errstate(all="ignore"):
        errors = np.abs(np.square(given / largest) - np.square(due / largest))
    return (given >= 0) & (errors <= min(_GRAM_ROUNDINGS * precision, _MOST_GRAM_ERROR))


def _message(name: str, reason: str, row: int, column: int, value: float) -> str:
    return (
        f"{name} {reason} (row {row}, column {column}: {value}). "
        "With metric='precomputed' it must be a distance matrix."
    )


class SparseSpace(Space):
    """A `Space` whose distances are a matrix from `sparse_distances`. It never becomes dense."""

    is_sparse = True

    def __init__(self, matrix: csr_array) -> None:
        super().__init__(matrix, "precomputed")
        self._matrix = None
        self._edges = matrix

    def distances(self, rows: slice | Ints, out: Floats | None = None) -> Floats:
        chosen = np.arange(len(self))[rows]
        entries = self._edges[chosen].tocoo()
        block = np.full((len(chosen), len(self)), np.inf)
        block[entries.coords] = entries.data
        block[np.arange(len(chosen)), chosen] = 0
        return block

    def near(self, point: int, max_scale: float, among: Ints | None = None) -> Ints:
        row = slice(*self._edges.indptr[point : point + 2])
        found = self._edges.indices[row][self._edges.data[row] <= max_scale]
        return found if among is None else np.intersect1d(found, among, assume_unique=True)

    def sample_degrees(self, max_scale: float) -> tuple[Ints, Ints]:
        counts = np.append(0, np.cumsum(self._edges.data <= max_scale))
        return np.arange(len(self)), np.diff(counts[self._edges.indptr])

    def nearest_square_sums(self, k: int) -> Floats:
        first = self._edges.indptr[:-1]
        counts = np.diff(self._edges.indptr)
        if counts.min() < k - 1:
            return np.where(counts < k - 1, np.inf, np.nan)
        by_length = np.lexsort((self._edges.data, np.repeat(np.arange(len(self)), counts)))
        nearest = np.zeros((len(self), k))
        nearest[:, 1:] = self._edges.data[by_length[first[:, None] + np.arange(k - 1)]]
        return np.square(nearest).sum(axis=1)

    def nearest_among(self, rows: Ints, targets: Ints) -> tuple[Floats, Ints]:
        entries = self._edges[rows][:, targets].tocoo()
        lengths = np.full(len(rows), np.inf)
        nearest = rows.copy()
        np.minimum.at(lengths, entries.row, entries.data)
        is_shortest = entries.data == lengths[entries.row]
        nearest[entries.row[is_shortest]] = targets[entries.col[is_shortest]]
        return lengths, nearest

    def close_pairs(self, max_scale: float) -> tuple[Ints, Floats]:
        entries = self._edges.tocoo()
        kept = (entries.row < entries.col) & (entries.data <= max_scale)
        return np.column_stack(entries.coords)[kept].astype(Index), entries.data[kept]
