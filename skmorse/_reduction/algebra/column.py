"""The *working column* of a reduction, to which sparse columns are added one after another.

It is dense, so adding costs only the size of what is added. Its *pivot* is its last row that is not
zero. To find that, the rows lie under a tree of bits: a bit of the *leaves* for each row, one of
the *branches* for each word of leaves, and one of the *roots* for each word of branches. A word has
64 bits, so bit i is in the word `i >> 6`, at the position `i & 63`.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._support.kernel import (
    NONE,
    Bitset,
    Index,
    Ints,
    highest_bit,
    inline,
    n_words,
    set_bit,
)


class WorkingColumn(NamedTuple):
    """A dense column under a tree of bits.

    A set bit says that a row below it may be non-zero, and `pivot` clears the bits for which none
    is. Over Z/2 the leaves are the column itself, and `coefficients` is not used.
    """

    coefficients: Ints
    leaves: Bitset
    branches: Bitset
    roots: Bitset
    field: int


def working_column(n_rows: int, field: int) -> WorkingColumn:
    leaves = np.zeros(n_words(n_rows), np.int64)
    branches = np.zeros(n_words(len(leaves)), np.int64)
    roots = np.zeros(n_words(len(branches)), np.int64)
    coefficients = np.zeros(0 if field == 2 else n_rows, Index)
    return WorkingColumn(coefficients, leaves, branches, roots, field)


@inline
def product(a: int, b: int, field: int) -> int:
    return a if b == 1 else (a * b) % field


@inline
def cancelling_factor(coefficient: int, field: int) -> int:
    """Return the number whose product with `coefficient` is -1."""
    if coefficient == 1:
        return field - 1
    # The inverse is the power field - 2 (Fermat), which is found by repeated squaring.
    exponent = field - 2
    square = coefficient
    inverse = 1
    while exponent:
        if exponent & 1:
            inverse = (inverse * square) % field
        square = (square * square) % field
        exponent >>= 1
    return field - inverse


@inline
def _flip_bit(bits: Bitset, position: int) -> None:
    bits[position >> 6] ^= 1 << (position & 63)


@inline
def add_entry(column: WorkingColumn, row: int, coefficient: int) -> None:
    if column.field == 2:
        _flip_bit(column.leaves, row)
    else:
        total = column.coefficients[row] + coefficient
        column.coefficients[row] = total - column.field if total >= column.field else total
        set_bit(column.leaves, row)
    set_bit(column.branches, row >> 6)
    set_bit(column.roots, row >> 12)


@inline
def add_column(column: WorkingColumn, matrix: Matrix, j: int, factor: int) -> None:
    """Add `factor` times column j of a matrix."""
    for k in span(matrix, j):
        row = matrix.entries[k, 0]
        coefficient = matrix.entries[k, 1]
        add_entry(column, row, product(coefficient, factor, column.field))


@inline
def pivot(column: WorkingColumn) -> int:
    """Return the last row with a non-zero coefficient, or NONE."""
    for root in range(len(column.roots) - 1, -1, -1):
        while column.roots[root]:
            branch = (root << 6) | highest_bit(column.roots[root])
            while column.branches[branch]:
                leaf = (branch << 6) | highest_bit(column.branches[branch])
                word = column.leaves[leaf]
                while word:
                    bit = highest_bit(word)
                    row = (leaf << 6) | bit
                    if column.field == 2 or column.coefficients[row] != 0:
                        column.leaves[leaf] = word
                        return row
                    word ^= 1 << bit
                column.leaves[leaf] = 0
                column.branches[branch] ^= 1 << (leaf & 63)
            column.roots[root] ^= 1 << (branch & 63)
    return NONE


@inline
def pivot_coefficient(column: WorkingColumn, row: int) -> int:
    return 1 if column.field == 2 else column.coefficients[row]


@inline
def take(column: WorkingColumn, row: int) -> int:
    """Remove the entry of the pivot row, and return its coefficient."""
    coefficient = pivot_coefficient(column, row)
    _flip_bit(column.leaves, row)
    if column.field != 2:
        column.coefficients[row] = 0
    return coefficient


@inline
def _pop_highest(bits: Bitset, word: int) -> int:
    """Clear the highest set bit of one word of a bitset, and return its position in the bitset."""
    bit = highest_bit(bits[word])
    bits[word] ^= 1 << bit
    return (word << 6) | bit


@inline
def store(column: WorkingColumn, matrix: Matrix, j: int, factor: int) -> bool:
    """Move `factor` times the working column to column j of a matrix, if it has the room.

    The working column is zero afterwards either way. Without room the matrix is unchanged.
    """
    first = matrix.used[0]
    at = first
    for root in range(len(column.roots) - 1, -1, -1):
        while column.roots[root]:
            branch = _pop_highest(column.roots, root)
            while column.branches[branch]:
                leaf = _pop_highest(column.branches, branch)
                while column.leaves[leaf]:
                    row = _pop_highest(column.leaves, leaf)
                    coefficient = pivot_coefficient(column, row)
                    if column.field != 2:
                        column.coefficients[row] = 0
                    if at < len(matrix.entries):
                        matrix.entries[at, 0] = row
                        matrix.entries[at, 1] = product(coefficient, factor, column.field)
                    at += coefficient != 0
    if at > len(matrix.entries):
        return False
    matrix.start[j] = first
    matrix.size[j] = at - first
    matrix.used[0] = at
    return True


@inline
def clear(column: WorkingColumn) -> None:
    while True:
        row = pivot(column)
        if row == NONE:
            return
        take(column, row)
