"""The decorators, types and small functions with which kernels are written.

A *kernel* is a compiled function that Python calls (`@kernel`). A *callee* is a function that
kernels call (`@inline` or `@subroutine`). The rules for both are:

- They check nothing and allocate nothing. The caller hands them every buffer.
- An index never counts from the end.
- `fastmath` is never used, since it breaks comparisons with infinity.

`compiler` gives the reasons, and `dispatch` lists the three ways in which a kernel may be run.

A branch that the processor cannot predict is slow, so kernels avoid it in two ways. One is to call
`choose`. The other is to write an item at the end of a list in any case, but to count it only if it
belongs there (`n += is_wanted`).
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from skmorse._support.callees import Callee, add_callee
from skmorse._support.dispatch import Kernel

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Bitset: TypeAlias = NDArray[np.int64]
"""A set of integers, as bits in *words* of 64: i is bit `i & 63` of the word `i >> 6`."""

Index = np.int32
"""The type that numbers cells. `limits.require_indexable` guards its range."""

NONE = -1
"""Stands for "no such item" where an index is expected."""

LOOKAHEAD = 32
"""How many iterations ahead a loop prefetches the memory that it will read out of order."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It frees the GIL, and is cached on disk."""
    handle = Kernel(function)
    add_callee(Callee(handle, function, is_inlined=False))
    return cast(_Function, handle)


def inline(function: _Function) -> _Function:
    """Let kernels call a function. Its code is copied into each place that calls it."""
    add_callee(Callee(function, function, is_inlined=True))
    return function


def subroutine(function: _Function) -> _Function:
    """Let kernels call a function without inlining it: it is large, and called in many places."""
    add_callee(Callee(function, function, is_inlined=False))
    return function


def with_instructions(instructions: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Let kernels call a function, which `compiler` replaces by hand-written LLVM instructions.

    `instructions` is written as for `numba.extending.intrinsic`: from the types of the arguments,
    it returns a signature and a function that generates code. The decorated function must do the
    same in Python: it is what runs under plain numba, with bounds checking, and in the interpreter.
    """

    def decorate(function: _Function) -> _Function:
        add_callee(Callee(function, function, is_inlined=True, instructions=instructions))
        return function

    return decorate


def _count_leading_zeros(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(types.boolean, True))
        return builder.xor(zeros, context.get_constant(types.int64, 63))

    return types.int64(types.int64), generate


@with_instructions(_count_leading_zeros)
def highest_bit(word: int) -> int:
    """Return the position of the highest set bit of a word that is not zero."""
    position = 0
    for step in (32, 16, 8, 4, 2, 1):
        if word >> (position + step):
            position += step
    return position


def _count_trailing_zeros(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@with_instructions(_count_trailing_zeros)
def lowest_bit(word: int) -> int:
    """Return the position of the lowest set bit of a word, or 64."""
    return highest_bit(word & -word) if word else 64


def _select(context: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    kind = context.unify_types(types.unliteral(if_true), types.unliteral(if_false))
    return kind(types.boolean, kind, kind), generate


@with_instructions(_select)
def choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Return one of two values without a branch, for conditions that no processor can predict."""
    return if_true if condition else if_false


def _prefetch(context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = context.make_array(signature.args[0])(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(table.strides, 0))
        address = builder.gep(builder.bitcast(table.data, ir.IntType(8).as_pointer()), [offset])
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, into every cache, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *flags)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *flags])

    return types.void(array, types.int64), generate


@with_instructions(_prefetch)
def prefetch_row(array: Any, row: int) -> None:
    """Ask the processor to cache an item or a row of a contiguous array. It may be out of range."""


@inline
def ahead(iteration: int, n_iterations: int) -> int:
    """Return the later iteration of a loop whose data should be prefetched in this one."""
    return min(iteration + LOOKAHEAD, n_iterations - 1)


@inline
def without_lowest_bit(word: int) -> int:
    return word & (word - 1)


@inline
def set_bit(bits: Bitset, position: int) -> None:
    bits[position >> 6] |= 1 << (position & 63)


@inline
def fill(array: Any, value: Any) -> None:
    for i in range(len(array)):
        array[i] = value


def n_words(n_bits: int) -> int:
    """Return the length of a bitset with room for `n_bits`."""
    return max(1, (n_bits + 63) >> 6)
