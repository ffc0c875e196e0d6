"""Lexicographic order of the rows of an array."""

import numpy as np

from skmorse._support.kernel import Flags, Ints

_FEW_ROWS = 2000
_KEY_LIMIT = 2**62


def lexicographic_order(rows: Ints) -> Ints:
    """Return the stable order of rows, first column first.

    Many rows are packed into one integer each, which sorts several times faster than `np.lexsort`.
    """
    n_rows, width = rows.shape
    if width == 0:
        return np.arange(n_rows)
    if n_rows <= _FEW_ROWS:
        return np.lexsort(rows.T[::-1])
    key, span = np.zeros(n_rows, np.int64), 1
    for column in (*rows.T, np.arange(n_rows)):
        digit, base = _digits(column)
        if span * base > _KEY_LIMIT:
            key, span = _ranks(key)
        key, span = key * base + digit, span * base
    key.sort()
    return key % n_rows


def starts_of_runs(rows: Ints) -> Flags:
    """Return which rows differ from the row before them."""
    differs = np.zeros(len(rows), bool)
    differs[:1] = True
    for column in rows.T:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def unique_rows(rows: Ints) -> Ints:
    """Return the distinct rows, in lexicographic order."""
    rows = rows[lexicographic_order(rows)]
    return rows[starts_of_runs(rows)]


def inverse_permutation(order: Ints) -> Ints:
    position = np.empty(len(order), order.dtype)
    position[order] = np.arange(len(order))
    return position


def _digits(column: Ints) -> tuple[Ints, int]:
    """Return small non-negative integers in the order of a column, and a bound on them."""
    if column.dtype.kind == "i" and column.min() >= 0 and column.max() < 2**31:
        return column, int(column.max()) + 1
    return _ranks(column)


def _ranks(column: Ints) -> tuple[Ints, int]:
    values, ranks = np.unique(column, return_inverse=True)
    return ranks, len(values)
