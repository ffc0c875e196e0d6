"""Sets of vertices as the rows of one table of bits, with operations on 512 bits at a time.

The rows are too short for a compiler to vectorise a loop over them, so the vector instructions are
written out here. LLVM turns them into whatever the processor has.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from skmorse._support.kernel import (
    NONE,
    Bitset,
    choose,
    inline,
    lowest_bit,
    with_instructions,
)

_WORDS = 8  # 64-bit words in one vector


def blank_sets(n_sets: int, n_vertices: int) -> Bitset:
    """Return a table of empty sets, each aligned with the processor's cache lines."""
    width = _WORDS * (n_vertices // (64 * _WORDS) + 1)
    memory = np.zeros(n_sets * width + _WORDS, np.int64)
    address_in_words = memory.ctypes.data // memory.itemsize
    first = -address_in_words % _WORDS
    return memory[first : first + n_sets * width].reshape(n_sets, width)


def _masked_in_vectors(context: Any, sets: Any, out: Any, a: Any, b: Any, flip: Any) -> Any:
    """Generate the LLVM instructions of `_masked`: see `kernel.with_instructions`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba.core import cgutils  # private to numba, so importing skmorse must not need it

        word = ir.IntType(64)
        vector = ir.VectorType(word, _WORDS)
        zeros = ir.Constant(vector, None)
        table = context.make_array(signature.args[0])(context, builder, arguments[0])
        width = builder.extract_value(table.shape, 1)
        out, a, b = (builder.mul(row, width) for row in arguments[1:4])  # where each row starts
        flips = zeros
        for lane in range(_WORDS):
            flips = builder.insert_element(flips, arguments[4], word(lane))

        def address(start: Any, at: Any) -> Any:
            first_word = builder.gep(table.data, [builder.add(start, at)])
            return builder.bitcast(first_word, vector.as_pointer())

        def combine(at: Any, later: Any) -> Any:
            """Do the vector that starts at a word; return its first nonzero word, or `later`."""
            masks = builder.xor(builder.load(address(b, at), align=8), flips)
            bits = builder.and_(builder.load(address(a, at), align=8), masks)
            builder.store(bits, address(out, at), align=8)
            is_nonzero = builder.icmp_unsigned("!=", bits, zeros)
            lanes = builder.zext(builder.bitcast(is_nonzero, ir.IntType(_WORDS)), word)
            here = builder.add(at, builder.cttz(lanes, ir.IntType(1)(0)))
            return builder.select(builder.icmp_unsigned("==", lanes, word(0)), later, here)

        # From the last vector down. The first is outside the loop, since often it is the only one.
        first = cgutils.alloca_once(builder, word)
        builder.store(word(NONE), first)
        with builder.if_then(builder.icmp_signed(">", width, word(_WORDS))):
            backwards = (builder.sub(width, word(_WORDS)), word(0), word(-_WORDS))
            with cgutils.for_range_slice(builder, *backwards, inc=False) as (at, _):
                builder.store(combine(at, builder.load(first)), first)
        return combine(word(0), builder.load(first))

    return types.int64(sets, types.int64, types.int64, types.int64, types.int64), generate


@with_instructions(_masked_in_vectors)
def _masked(sets: Bitset, out: int, a: int, b: int, flip: int) -> int:
    """Set row `out` to `a & (b ^ flip)`. Return the position of its first nonzero word, or NONE.

    `flip` is 0 for an intersection, and -1 for a difference.
    """
    first = NONE
    for word in range(sets.shape[1] - 1, -1, -1):
        sets[out, word] = sets[a, word] & (sets[b, word] ^ flip)
        if sets[out, word]:
            first = word
    return first


@inline
def _first(sets: Bitset, row: int, word: int) -> int:
    """Return the first vertex of a set, given the position of its first nonzero word or NONE."""
    bit = lowest_bit(sets[row, max(word, 0)])
    return choose(word == NONE, NONE, (word << 6) | bit)


@inline
def intersect(sets: Bitset, out: int, a: int, b: int) -> int:
    """Make row `out` the vertices in both `a` and `b`, and return the first of them, or NONE."""
    return _first(sets, out, _masked(sets, out, a, b, 0))


@inline
def subtract(sets: Bitset, out: int, a: int, b: int) -> int:
    """Make row `out` the vertices in `a` but not in `b`, and return the first of them, or NONE."""
    return _first(sets, out, _masked(sets, out, a, b, -1))


@inline
def assign(sets: Bitset, out: int, a: int) -> int:
    """Make row `out` the vertices in `a`, and return the first of them, or NONE."""
    return _first(sets, out, _masked(sets, out, a, a, 0))


@inline
def first_member(sets: Bitset, row: int) -> int:
    """Return the first vertex of a set, or NONE."""
    return assign(sets, row, row)


@inline
def toggle(sets: Bitset, row: int, vertex: int) -> None:
    """Add a vertex to a set, or remove it if it is there."""
    sets[row, vertex >> 6] ^= 1 << (vertex & 63)
