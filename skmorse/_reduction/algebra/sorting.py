"""Sorting the rows of an array, and ranking the values in each column.

Grades repeat and vertices are small integers, so little needs comparing. A hash table finds the
distinct values of a column, only those are sorted, and each value gets its *position* among them.
Rows of positions are then ordered by counting, last column first.

An array may hold several samples, of which sample i has the rows from `starts[i]` to `starts[i +
1]`. Each is then sorted by itself.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.radix import SortBuffers, key_of_bits, sort_buffers, sort_by_key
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
_FEW_VALUES = 160  # up to which comparing all pairs, many at a time, is quicker than sorting
_MULTIPLIER = 0x2545F4914F6CDD1D


class Positions(NamedTuple):
    """The distinct values of each column in each sample, and which of them each row has.

    Those of column j in sample i are the `n_values[j, i]` that begin at `values[j, starts[i]]`, and
    increase. Row r has the one at `positions[j, r]` among them.
    """

    starts: Ints
    values: Floats
    n_values: Ints
    positions: Ints


class _Buffers(NamedTuple):
    slots: Ints  # the hash table: the number of a value, in the order of finding, or NONE
    numbers: Ints  # by position
    position_of_number: Ints
    sorting: SortBuffers


def one_sample(n_rows: int) -> Ints:
    """Return the `starts` of rows that all belong to one sample."""
    return np.array([0, n_rows])


def starts_of(sizes: Ints | list[int]) -> Ints:
    """Return where each of some consecutive ranges starts, and then where the last one stops."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def sample_of_rows(starts: Ints) -> Ints:
    """Return the number of the sample that each row belongs to."""
    return np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])


def lexicographic_order(rows: Ints, starts: Ints | None = None) -> Ints:
    """Return the stable order of the rows within each sample, first column first."""
    n_rows, width = rows.shape
    if starts is None:
        starts = one_sample(n_rows)
    if width and n_rows <= _FEW_ROWS and len(starts) == 2:
        return np.lexsort(rows.T[::-1])
    order = np.arange(n_rows)
    reordered = np.empty(n_rows, np.int64)
    for column in rows.T[::-1]:
        digits, bases = _digits(column, starts)
        places = np.empty(bases.max() + 1, Index)
        _sort_by_counting(digits.take(order), order, starts, bases, places, reordered)
        order, reordered = reordered, order
    return order


def increasing_order(lengths: Floats) -> Ints:
    """Return the stable order of floats that are not negative, whose bits are in the same order."""
    keys = (lengths + 0.0).view(np.int64)  # adding turns -0.0 into 0.0
    order = np.arange(len(lengths), dtype=Index)
    _sort(keys, order, sort_buffers(len(keys)))
    return order


def positions_in(rows: Floats, starts: Ints) -> Positions:
    """Return the positions of all values of some rows of floats."""
    columns = np.add(rows.T, 0.0, order="C")  # adding turns -0.0 into 0.0
    found = _positions_of_words(columns.view(np.int64), starts)
    return found._replace(values=found.values.view(np.float64))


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


def _digits(column: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Return a column as small integers in the same order, for a counting sort.

    Also return, for each sample, a number that its integers are below.
    """
    n_samples = len(starts) - 1
    if column.dtype.kind == "i":
        digits = np.ascontiguousarray(column)
        base = int(digits.max(initial=0)) + 1
        if digits.min(initial=0) >= 0 and base * n_samples <= 4 * len(column):
            return digits.astype(Index, copy=False), np.full(n_samples, base)
        found = _positions_of_words(_as_float_bits(digits.astype(np.int64))[None], starts)
    else:
        found = positions_in(column[:, None], starts)
    return found.positions[0], found.n_values[0]


def _as_float_bits(integers: Ints) -> Ints:
    """Return words that, taken for the bits of floats, have the order of some integers."""
    return np.where(integers < 0, integers ^ np.iinfo(np.int64).max, integers)


def _positions_of_words(words: Ints, starts: Ints) -> Positions:
    """Do the work of `positions_in`, on the bits of floats as 64-bit integers.

    `words` is an array of [column, row]. The distinct values are returned as such integers too.
    """
    most = int((starts[1:] - starts[:-1]).max())
    result = Positions(
        starts,
        np.empty(words.shape, np.int64),
        np.empty((len(words), len(starts) - 1), np.int64),
        np.empty(words.shape, Index),
    )
    buffers = _Buffers(
        np.empty(4 * most + 2, Index),
        np.empty(most, Index),
        np.empty(most, Index),
        sort_buffers(most),
    )
    _find_positions(words, buffers, result)
    return result


@kernel
def _sort(keys: Ints, items: Ints, buffers: SortBuffers) -> None:
    sort_by_key(keys, items, buffers)


@kernel
def _sort_by_counting(
    digits: Ints, items: Ints, starts: Ints, bases: Ints, places: Ints, result: Ints
) -> None:
    for sample in range(len(bases)):
        fill(places[: bases[sample] + 1], 0)
        places[0] = starts[sample]
        for i in range(starts[sample], starts[sample + 1]):
            places[digits[i] + 1] += 1
        for digit in range(1, bases[sample]):
            places[digit] += places[digit - 1]
        for i in range(starts[sample], starts[sample + 1]):
            result[places[digits[i]]] = items[i]
            places[digits[i]] += 1


@inline
def _slot_of(word: int, distinct: Ints, slots: Ints) -> int:
    """Return the slot that has the number of a word, or the free one for it."""
    mask = len(slots) - 1
    slot = (((word ^ (word >> 32)) * _MULTIPLIER) >> 32) & mask
    while slots[slot] != NONE and distinct[slots[slot]] != word:
        slot = (slot + 1) & mask
    return slot


@inline
def _number(words: Ints, table: Ints, distinct: Ints, numbers: Ints) -> int:
    """List the distinct words, number each word by its place there, and return their count."""
    slots = table[: 2 << highest_bit(2 * len(words) + 1)]
    fill(slots, NONE)
    n_distinct = 0
    for i in range(len(words)):
        slot = _slot_of(words[i], distinct, slots)
        if slots[slot] == NONE:
            slots[slot] = n_distinct
            distinct[n_distinct] = words[i]
            n_distinct += 1
        numbers[i] = slots[slot]
    return n_distinct


@inline
def _sort_distinct(keys: Ints, buffers: _Buffers) -> None:
    """Sort distinct keys in place, and note the position to which each one has moved."""
    if len(keys) <= _FEW_VALUES:
        unsorted = buffers.sorting.keys
        for i in range(len(keys)):
            unsorted[i] = keys[i]
        for i in range(len(keys)):
            key = unsorted[i]
            position = 0
            for j in range(len(keys)):
                position += unsorted[j] < key  # without a branch
            keys[position] = key
            buffers.position_of_number[i] = position
        return
    for i in range(len(keys)):
        buffers.numbers[i] = i
    sort_by_key(keys, buffers.numbers[: len(keys)], buffers.sorting)
    for i in range(len(keys)):
        buffers.position_of_number[buffers.numbers[i]] = i


@kernel
def _find_positions(words: Ints, buffers: _Buffers, result: Positions) -> None:
    for column in range(len(words)):
        for sample in range(len(result.starts) - 1):
            start = result.starts[sample]
            stop = result.starts[sample + 1]
            values = result.values[column, start:stop]
            positions = result.positions[column, start:stop]
            n_values = _number(words[column, start:stop], buffers.slots, values, positions)
            result.n_values[column, sample] = n_values

            for i in range(n_values):
                values[i] = key_of_bits(values[i])
            _sort_distinct(values[:n_values], buffers)
            for i in range(n_values):
                values[i] = key_of_bits(values[i])
            for i in range(len(positions)):
                positions[i] = buffers.position_of_number[positions[i]]
