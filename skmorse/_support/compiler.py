"""The ways in which kernels are compiled differently from other numba code.

1. An index never counts from the end: `array[-1]` is out of bounds. Testing every index for its
   sign costs a fifth of the time of the tight loops.
2. A kernel is optimised once, as a whole. numba would optimise each *part* that it calls and make
   machine code of it, and then optimise the whole twice, for the sake of reference counts.
3. An argument of a part that is annotated `int` has 64 bits, whatever array it came from. numba
   would translate the part again for each width of integer.

All three only save time: code that keeps to the first gives the same results without them.
"""

import gc
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder, Flags, compile_extra
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NopythonRewrites
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _Part(JITCodeLibrary):
    """Code that stops short of the optimiser, and is linked into kernels."""

    def _optimize_final_module(self) -> None:
        """Leave that to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Kernel(JITCodeLibrary):
    """Code that goes through the optimiser once."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class KernelCompiler(CompilerBase):
    def compile_extra(self, function: Any) -> Any:
        """Pause the garbage collector, which would keep going through numba's many objects."""
        if self.state.library is None:
            self.state.library = _Kernel(cpu_target.target_context.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()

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


def register_part(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let compiled code call a function, with positional arguments."""
    is_int = [x.annotation is int for x in inspect.signature(function).parameters.values()]

    @cache
    def translated(kinds: tuple[Any, ...]) -> Any:
        flags = Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", is_inlined
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Part(target.codegen(), function.__qualname__)
        return compile_extra(
            typing, target, function, kinds, None, flags, {}, library, KernelCompiler
        )

    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, keywords: Any) -> Any:
            widened = (
                types.int64 if is_wanted and isinstance(x, types.Integer) else types.unliteral(x)
                for x, is_wanted in zip(kinds, is_int, strict=True)
            )
            return translated(tuple(widened)).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = translated(tuple(signature.args))
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, arguments)
