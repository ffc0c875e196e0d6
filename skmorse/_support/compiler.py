"""The two ways in which kernels are compiled differently from other numba code.

1. An index never counts from the end: `array[-1]` is out of bounds. Testing every index for its
   sign costs a fifth of the time of the tight loops.
2. An argument annotated `int` has 64 bits, whatever array it came from. Left alone, numba compiles
   a function again for each width of integer.

Both only save time: code that keeps to the first gives the same results without either.
"""

import inspect
from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites


class KernelCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_IndexFromTheStart, NopythonRewrites)
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _IndexFromTheStart(FunctionPass):
    """Have every integer index of an array cast to an unsigned one."""

    _name = "skmorse_index_from_the_start"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_access = isinstance(node, ir.SetItem) or getattr(node, "op", None) == "getitem"
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(member) for member in index])
    return types.uint64 if isinstance(index, types.Integer) else index


def widen_integers(compiled: Any) -> None:
    """Make compiled callers of a function pass it 64 bits for each argument annotated `int`."""
    parameters = inspect.signature(compiled.py_func).parameters.values()
    is_int, resolve = [x.annotation is int for x in parameters], compiled.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        widened = (
            types.int64 if is_wanted and isinstance(kind, types.Integer) else types.unliteral(kind)
            for kind, is_wanted in zip(arguments, is_int, strict=True)
        )
        return resolve(tuple(widened), keywords)

    compiled.get_call_template = resolve_widened
