"""Sparse matrices over a prime field, stored by column, to which kernels can append.

An *entry* is a row with its coefficient. Columns may lie anywhere among the entries, so a kernel
rewrites one by appending it anew. A matrix is *packed* if they lie in order, with nothing between.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Index, Ints, inline, kernel


class Matrix(NamedTuple):
    """Column j is the (row, coefficient) pairs `entries[start[j]:start[j] + size[j]]`.

    Coefficients lie in 1 .. field - 1. Entries from `used[0]` on are free.
    """

    start: Ints
    size: Ints
    entries: Ints
    used: Ints


def blank_matrix(n_columns: int, capacity: int = 0) -> Matrix:
    """Return a zero matrix with room for `capacity` entries."""
    return Matrix(
        start=np.zeros(n_columns, np.int64),
        size=np.zeros(n_columns, Index),
        entries=np.empty((capacity, 2), Index),
        used=np.zeros(1, np.int64),
    )


def matrix_of(size: Ints, rows: Ints, coefficients: Ints | int) -> Matrix:
    """Return the matrix whose columns have the given sizes and, one after another, entries."""
    entries = np.empty((len(rows), 2), Index)
    entries[:, 0] = rows
    entries[:, 1] = coefficients
    return Matrix(
        start=np.cumsum(size, dtype=np.int64) - size,
        size=np.array(size, Index),
        entries=entries,
        used=np.array([len(rows)], np.int64),
    )


def uniform_matrix(rows: Ints, signs: Ints, field: int) -> Matrix:
    """Return the matrix whose column j has the rows `rows[j]`; `signs` broadcasts against those."""
    n_columns, width = rows.shape
    entries = np.empty((n_columns, width, 2), Index)
    entries[:, :, 0] = rows
    entries[:, :, 1] = 1 if field == 2 else signs % field
    return Matrix(
        start=np.arange(n_columns, dtype=np.int64) * width,
        size=np.full(n_columns, width, Index),
        entries=entries.reshape(-1, 2),
        used=np.array([rows.size], np.int64),
    )


def facet_signs(n_facets: int) -> Ints:
    """Return 1, -1, 1 and so on: the sign of each facet in the boundary of a simplex."""
    return (-1) ** np.arange(n_facets)


def simplicial_boundary(facets: Ints, field: int) -> Matrix:
    """Return the boundary of simplices, where `facets[j, i]` is simplex j less its i-th vertex."""
    return uniform_matrix(facets, facet_signs(facets.shape[1]), field)


def select_columns(matrix: Matrix, columns: Ints | slice) -> Matrix:
    """Return some columns of a matrix. They share its entries."""
    return Matrix(matrix.start[columns], matrix.size[columns], matrix.entries, matrix.used)


def packed(matrix: Matrix) -> Matrix:
    """Return a copy whose entries are its columns, one after another, and nothing else."""
    total = int(matrix.size.sum(dtype=np.int64))
    result = blank_matrix(len(matrix.size), total)
    _pack(matrix, result)
    return result


def renumber_rows(matrix: Matrix, new_row: Ints) -> Matrix:
    """Return a packed copy in which row i has become `new_row[i]`."""
    result = packed(matrix)
    result.entries[:, 0] = new_row.take(result.entries[:, 0])
    return result


def transposed(matrix: Matrix, n_rows: int) -> Matrix:
    """Return the transpose, packed."""
    result = blank_matrix(n_rows, int(matrix.size.sum(dtype=np.int64)))
    _transpose(matrix, result)
    return result


@inline
def span(matrix: Matrix, j: int) -> range:
    """Return the positions of the entries of a column."""
    return range(matrix.start[j], matrix.start[j] + matrix.size[j])


@inline
def append_entry(matrix: Matrix, j: int, row: int, coefficient: int) -> None:
    """Add an entry to column j, which must be empty or the last one written, and have room."""
    at = matrix.used[0]
    matrix.entries[at, 0] = row
    matrix.entries[at, 1] = coefficient
    matrix.size[j] += 1
    matrix.start[j] = at + 1 - matrix.size[j]
    matrix.used[0] = at + 1


@kernel
def _pack(matrix: Matrix, result: Matrix) -> None:
    at = 0
    for j in range(len(matrix.size)):
        result.start[j] = at
        result.size[j] = matrix.size[j]
        for k in span(matrix, j):
            result.entries[at, 0] = matrix.entries[k, 0]
            result.entries[at, 1] = matrix.entries[k, 1]
            at += 1
    result.used[0] = at


@kernel
def _transpose(matrix: Matrix, result: Matrix) -> None:
    for j in range(len(matrix.size)):
        for k in span(matrix, j):
            result.size[matrix.entries[k, 0]] += 1
    # Each column of the result is filled from its end, to which its start points at first.
    for row in range(len(result.size)):
        result.used[0] += result.size[row]
        result.start[row] = result.used[0]
    for j in range(len(matrix.size) - 1, -1, -1):
        for k in span(matrix, j):
            row = matrix.entries[k, 0]
            result.start[row] -= 1
            result.entries[result.start[row], 0] = j
            result.entries[result.start[row], 1] = matrix.entries[k, 1]
