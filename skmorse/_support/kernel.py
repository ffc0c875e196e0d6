"""How kernels are compiled, and the words that they share.

A *kernel* is a compiled function that Python calls. It checks nothing and allocates nothing: its
caller hands it every buffer. That lets numba leave out reference counting, whose atomic operations
would otherwise dominate the small functions of inner loops. The option for that, `_nrt`, is not
documented, so this is the first place to look if a new numba breaks the build. `fastmath` is never
used, since it breaks comparisons with infinity. An index never counts from the end: see `compiler`.

Where no processor could predict a branch, kernels do without it, in two ways: `choose`, and writing
an item to the end of a list in any case, but counting it only if it belongs (`n += is_wanted`).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from skmorse._support.compiler import KernelCompiler, register_part
from skmorse._support.machine_code import KernelCache

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Bitset: TypeAlias = NDArray[np.int64]

Index = np.int32
"""The type that numbers cells. `limits.require_indexable` guards its range."""

NONE = -1

LOOKAHEAD = 32
"""How many turns ahead a loop prefetches what it will read out of order."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": KernelCompiler,
}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It frees the GIL, and is cached on disk."""
    compiled = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # numba found no folder that it may write to
        compiled._cache = KernelCache(function)
    return compiled


def inline(function: _Function) -> _Function:
    """Compile a function into the kernels that call it."""
    register_part(function, is_inlined=True)
    return function


def subroutine(function: _Function) -> _Function:
    """Compile a function that kernels call from many places, and that is too large to copy."""
    register_part(function, is_inlined=False)
    return function


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """Return the position of the lowest set bit of a word, or 64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@intrinsic
def highest_bit(context: Any, word: Any) -> Any:
    """Return the position of the highest set bit of a word that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(types.boolean, True))
        return builder.xor(zeros, context.get_constant(types.int64, 63))

    return types.int64(types.int64), generate


@intrinsic
def choose(context: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """Return one of two values without a branch, for conditions that no processor can predict."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    kind = context.unify_types(types.unliteral(if_true), types.unliteral(if_false))
    return kind(types.boolean, kind, kind), generate


@intrinsic
def prefetch_row(context: Any, array: Any, row: Any) -> Any:
    """Start loading an item or a row of a contiguous array. Any position is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = context.make_array(signature.args[0])(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(table.strides, 0))
        address = builder.gep(builder.bitcast(table.data, ir.IntType(8).as_pointer()), [offset])
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, into every cache, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *flags)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *flags])

    return types.void(array, types.int64), generate


@inline
def ahead(turn: int, n_turns: int) -> int:
    """Return the turn of a loop to prefetch for."""
    return min(turn + LOOKAHEAD, n_turns - 1)


@inline
def without_lowest_bit(word: int) -> int:
    return word & word - 1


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
