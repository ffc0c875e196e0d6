"""Lexicographic order of the rows of an array, and the ranks of numbers.

Grades repeat and vertices are small integers, so little needs comparing. A value's *rank* among the
distinct values comes from a hash table, and only those are sorted. Rows of ranks are then ordered
by counting, last column first.
"""

import numpy as np

from skmorse._support.kernel import (
    NONE,
    Flags,
    Floats,
    Index,
    Ints,
    fill,
    highest_bit,
    inline,
    kernel,
)

_FEW_ROWS = 300
_MULTIPLIER = 0x2545F4914F6CDD1D


def lexicographic_order(rows: Ints) -> Ints:
    """Return the stable order of rows, first column first."""
    n_rows, width = rows.shape
    if width and n_rows <= _FEW_ROWS:
        return np.lexsort(rows.T[::-1])
    order, other = np.arange(n_rows), np.empty(n_rows, np.int64)
    for column in rows.T[::-1]:
        digits, base = _digits(column)
        _sort_by_counting(digits.take(order), order, np.zeros(base + 1, Index), other)
        order, other = other, order
    return order


def increasing_order(lengths: Floats) -> Ints:
    """Return the order of floats that are not negative.

    numpy sorts several times faster than it finds an order. So each position takes the place of the
    last bits of its value, and only the values that then tie are ordered again.
    """
    shift = len(lengths).bit_length()
    keys = (lengths + 0.0).view(np.int64) >> shift << shift | np.arange(len(lengths))
    keys.sort()
    order, is_tied = keys & (1 << shift) - 1, np.diff(keys >> shift) == 0
    tied = np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))
    order[tied] = order[tied[np.argsort(lengths[order[tied]], kind="stable")]]
    return order


def ranks_of(values: Floats) -> tuple[Floats, Ints]:
    """Return the distinct values, increasing, and where each value is among them."""
    values = values + 0  # contiguous, and without -0.0
    distinct, ranks = np.empty_like(values), np.empty(len(values), Index)
    words, table = values.view(np.int64), np.empty(4 * len(values) + 2, Index)
    distinct = distinct[: _number(words, distinct.view(np.int64), 0, table, ranks)]
    distinct.sort()
    _number(words, distinct.view(np.int64), len(distinct), table, ranks)
    return distinct, ranks


def starts_of_runs(rows: Ints) -> Flags:
    """Return which rows differ from the row before them."""
    differs = np.zeros(len(rows), bool)
    differs[:1] = True
    for column in rows.T:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def unique_rows(rows: Ints) -> Ints:
    """Return the distinct rows, in lexicographic order."""
    rows = rows.take(lexicographic_order(rows), axis=0)
    return rows[starts_of_runs(rows)]


def inverse_permutation(order: Ints) -> Ints:
    position = np.empty(len(order), order.dtype)
    position[order] = np.arange(len(order))
    return position


def _digits(column: Ints) -> tuple[Ints, int]:
    """Return small non-negative integers in the order of a column, and a bound on them."""
    if column.dtype.kind == "i":
        digits = np.ascontiguousarray(column)
        if digits.min() >= 0 and (base := int(digits.max()) + 1) <= 4 * len(column):
            return digits.astype(Index, copy=False), base
        column = digits.astype(np.int64)
    values, ranks = ranks_of(column)
    return ranks, len(values)


@kernel
def _sort_by_counting(digits: Ints, items: Ints, places: Ints, result: Ints) -> None:
    for digit in digits:
        places[digit + 1] += 1
    for digit in range(1, len(places)):
        places[digit] += places[digit - 1]
    for i in range(len(digits)):
        result[places[digits[i]]] = items[i]
        places[digits[i]] += 1


@inline
def _slot_of(word: int, distinct: Ints, slots: Ints) -> int:
    """Return the slot that has the number of a value, given by its bits, or the free one for it."""
    mask = len(slots) - 1
    slot = (word ^ word >> 32) * _MULTIPLIER >> 32 & mask
    while slots[slot] != NONE and distinct[slots[slot]] != word:
        slot = slot + 1 & mask
    return slot


@kernel
def _number(words: Ints, distinct: Ints, n_distinct: int, table: Ints, numbers: Ints) -> int:
    """Number values by their place in `distinct`, adding new ones; return how many it then has."""
    slots = table[: 2 << highest_bit(2 * len(distinct) + 1)]
    fill(slots, NONE)
    for number in range(n_distinct):
        slots[_slot_of(distinct[number], distinct, slots)] = number
    for i in range(len(words)):
        slot = _slot_of(words[i], distinct, slots)
        if slots[slot] == NONE:
            slots[slot], distinct[n_distinct] = n_distinct, words[i]
            n_distinct += 1
        numbers[i] = slots[slot]
    return n_distinct
