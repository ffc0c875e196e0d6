"""A radix sort of 64-bit keys that kernels can call, most significant digit first.

A *stretch* is a range of the keys. It is split into about as many *buckets* as it has keys, which
divide the range from its least to its greatest key evenly. A bucket that is still large becomes a
stretch itself. That leaves every key near its place, and one pass of insertion sort puts it there.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Index, Ints, fill, highest_bit, inline, subroutine

_FEW_KEYS = 24  # that are left to the insertion sort
_MOST_BITS = 11  # of a bucket's number: more buckets would not stay in the processor's cache
_ALL_BUT_THE_SIGN = 2**63 - 1


class SortBuffers(NamedTuple):
    keys: Ints
    items: Ints
    places: Ints  # for each bucket, where its next key goes
    stretches: Ints  # a stack of (start, stop)


def sort_buffers(n_keys: int) -> SortBuffers:
    return SortBuffers(
        np.empty(n_keys, np.int64),
        np.empty(n_keys, Index),
        np.empty(2**_MOST_BITS + 1, Index),
        np.empty((n_keys // _FEW_KEYS + 1, 2), np.int64),
    )


@inline
def key_of_bits(bits: int) -> int:
    """Turn the bits of a float into a key with the float's order, or such a key back into them."""
    return bits ^ ((bits >> 63) & _ALL_BUT_THE_SIGN)


@inline
def _deal(keys: Ints, items: Ints, buffers: SortBuffers) -> int:
    """Sort a stretch by bucket. Return the number of buckets, or 0 if the stretch is in order."""
    least = keys[0]
    greatest = keys[0]
    for i in range(len(keys)):
        least = min(least, keys[i])
        greatest = max(greatest, keys[i])
    if least == greatest:
        return 0
    half_range = (greatest >> 1) - (least >> 1)  # the whole range could overflow
    n_bits = min(highest_bit(len(keys)) + 1, _MOST_BITS)
    shift = max(highest_bit(half_range | 1) + 2 - n_bits, 0)
    lowest_digit = least >> shift
    places = buffers.places[: (greatest >> shift) - lowest_digit + 1]

    fill(places, 0)
    for i in range(len(keys)):
        places[(keys[i] >> shift) - lowest_digit] += 1
    total = 0
    for bucket in range(len(places)):
        size = places[bucket]
        places[bucket] = total
        total += size
    for i in range(len(keys)):
        bucket = (keys[i] >> shift) - lowest_digit
        place = places[bucket]
        buffers.keys[place] = keys[i]
        buffers.items[place] = items[i]
        places[bucket] = place + 1
    for i in range(len(keys)):
        keys[i] = buffers.keys[i]
        items[i] = buffers.items[i]
    return len(places) if shift > 0 else 0


@inline
def _insertion_sort(keys: Ints, items: Ints) -> None:
    for i in range(1, len(keys)):
        key = keys[i]
        item = items[i]
        place = i
        while place > 0 and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            items[place] = items[place - 1]
            place -= 1
        keys[place] = key
        items[place] = item


@subroutine
def sort_by_key(keys: Ints, items: Ints, buffers: SortBuffers) -> None:
    """Sort keys in place, and the item of each with it. Equal keys keep their order."""
    stretches = buffers.stretches
    stretches[0, 0] = 0
    stretches[0, 1] = len(keys)
    n_waiting = 1 if len(keys) > _FEW_KEYS else 0
    while n_waiting:
        n_waiting -= 1
        start = stretches[n_waiting, 0]
        stop = stretches[n_waiting, 1]
        n_buckets = _deal(keys[start:stop], items[start:stop], buffers)
        bucket_start = start
        for bucket in range(n_buckets):
            bucket_stop = start + buffers.places[bucket]
            if bucket_stop - bucket_start > _FEW_KEYS:
                stretches[n_waiting, 0] = bucket_start
                stretches[n_waiting, 1] = bucket_stop
                n_waiting += 1
            bucket_start = bucket_stop
    _insertion_sort(keys, items)
