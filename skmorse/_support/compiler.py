"""Compiling kernels with a pipeline of our own, which gives their *tuned* versions.

This is the only module that imports private names of numba. Its pipeline differs from numba's in
four ways:

1. An index never counts from the end: `array[-1]` is out of bounds. Testing every index for its
   sign costs a fifth of the time of the tight loops.
2. A kernel is optimised once, as a whole. numba would optimise each function that it calls (each
   *callee*) and make machine code of it, and then optimise the whole twice, for the sake of
   reference counts.
3. An argument of a callee that is annotated `int` has 64 bits, whatever array it came from. numba
   would translate the callee again for each width of integer.
4. References to arrays are not counted (`_nrt=False`). The atomic operations for that would
   dominate the small functions of inner loops.

All four only save time: code without negative indices gives the same results under plain numba. So
any exception from here makes `dispatch` fall back to that. Throughout, `kinds` are the numba types
of a call's arguments.
"""

import gc
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from typing import Any

import numpy as np
from numba import config, njit, types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import (
    CompilerBase,
    CompileResult,
    DefaultPassBuilder,
    Flags,
    compile_extra,
)
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.core.typed_passes import NopythonRewrites
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from skmorse._support.callees import CALLEES, Callee
from skmorse._support.machine_code import Entries, is_cacheable, is_first_to_compile

_NOTICE = (
    "skmorse is compiling its kernels, which takes some seconds and happens once for each. "
    "`python -m skmorse compile` compiles them all."
)


def tuned_version(function: Callable[..., Any]) -> Any:
    """Return a kernel that is loaded or compiled when it is called."""
    if is_cacheable(function):
        return _dispatcher(function, _Cache(Entries(function), before_compiling=_prepare))
    return _dispatcher(function, _Cache({}, before_compiling=_prepare))


def _dispatcher(function: Callable[..., Any], own_cache: "_Cache") -> Any:
    """Return numba's callable for a function, with our pipeline and our cache."""
    dispatcher = njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, pipeline_class=_Compiler
    )(function)
    dispatcher._cache = own_cache
    dispatcher.compile = partial(own_cache.compile_and_unlock, dispatcher.compile)
    if dispatcher.stats.cache_path != own_cache.cache_path:
        raise RuntimeError("numba ignores the cache that it is given")
    return dispatcher


class _Cache:
    """A replacement for numba's cache of one kernel, which keeps the machine code in `entries`.

    numba calls `load_overload` first. If that returns None, it compiles and calls `save_overload`.
    """

    cache_path = "(skmorse's own)"

    def __init__(
        self, entries: Entries | dict[str, bytes], before_compiling: Callable[[], None]
    ) -> None:
        self._entries = entries
        self._before_compiling = before_compiling
        self._held_lock = ExitStack()

    def compile_and_unlock(self, numba_compile: Callable[[Any], Any], kinds: Any) -> Any:
        """Run numba's `compile`, and then free the file lock that `load_overload` may have taken.

        The lock is freed after an error or Ctrl-C too.
        """
        with global_compiler_lock, self._held_lock:
            return numba_compile(kinds)

    def load_overload(self, kinds: Any, context: Any) -> Any:
        context.refresh()
        key = _key(kinds, context.codegen())
        code = self._entries.get(key)
        if code is None and isinstance(self._entries, Entries):
            _announce_compiling()
            self._held_lock.enter_context(self._entries.lock(key))
            code = self._entries.get(key)  # another process may have compiled it meanwhile
        if code is None:
            self._before_compiling()
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, kinds: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            self._entries[_key(kinds, compiled.codegen)] = dumps(compiled._reduce())


def _key(kinds: Any, codegen: Any) -> str:
    """Return the key of a kernel's machine code for some argument types, on this processor."""
    processor = codegen.magic_tuple()
    return f"{kinds} {processor}"


def _prepare() -> None:
    """Check that the pipeline works with this numba, and tell numba of every callee."""
    _try_the_compiler()
    for callee in list(CALLEES.values()):
        _register(callee)


@cache
def _announce_compiling() -> None:
    """Print a notice, once for a program and its workers, or the wait would look like a hang."""
    if sys.stderr is not None and is_first_to_compile():
        print(_NOTICE, file=sys.stderr, flush=True)


@cache
def _try_the_compiler() -> None:
    """Raise unless a small kernel is right, both freshly compiled and loaded from a cache."""
    _register(Callee(_trial_callee, _trial_callee, is_inlined=True))
    trial_cache = _Cache({}, before_compiling=lambda: None)
    for n_loads in (0, 1):
        trial = _dispatcher(_trial_kernel, trial_cache)
        table = np.array([[0, 0], [3, 0]], np.int32)
        quotient = trial(table, 1)
        if quotient != np.inf or table.tolist() != [[0, 0], [3, -7]]:
            raise RuntimeError("a trial kernel gave a wrong result")
        if len(trial.stats.cache_hits) != n_loads:
            raise RuntimeError("a trial kernel was not cached")


def _trial_kernel(table: Any, row: int) -> float:
    return _trial_callee(table, row, table[row, 0])


def _trial_callee(table: Any, row: int, value: int) -> float:
    table[row, 1] = value - 10
    return value / table[0, 1]


class _CalleeLibrary(JITCodeLibrary):
    """The LLVM code of a callee. It is not optimised until it has been linked into a kernel."""

    def _optimize_final_module(self) -> None:
        """Do nothing: the kernel's library optimises this code together with its own."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):
    """The LLVM code of a kernel and its callees, which goes through the optimiser once."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Compiler(CompilerBase):
    """numba's usual pipeline, with unsigned indices and with a `_KernelLibrary` for a kernel."""

    def compile_extra(self, function: Any) -> Any:
        """Compile with the garbage collector paused: it would keep visiting numba's objects."""
        if self.state.library is None:
            codegen = cpu_target.target_context.codegen()
            self.state.library = _KernelLibrary(codegen, function.__qualname__)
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
    """A pass that casts every integer index of an array to an unsigned one.

    numba then leaves out its test for a negative index.
    """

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


@cache
def _register(callee: Callee) -> None:
    """Tell numba how to type and compile a call to a callee. Arguments must be positional."""
    # Hand-written instructions check no bounds, so under bounds checking the Python body is used.
    if callee.instructions is None or config.BOUNDSCHECK:
        define = _translator(callee)
    else:
        define = callee.instructions

    class Typing(AbstractTemplate):
        key = callee.handle

        def generic(self, kinds: Any, keywords: Any) -> Any:
            signature, _ = define(self.context, *kinds)
            return signature

    infer_global(callee.handle, types.Function(Typing))

    @lower_builtin(callee.handle, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, generate = define(context.typing_context, *signature.args)
        return generate(context, builder, signature, arguments)


def _translator(callee: Callee) -> Callable[..., Any]:
    """Return a generator of code that calls a callee's compiled body.

    It has the form of the `instructions` in `kernel.with_instructions`.
    """
    parameters = inspect.signature(callee.function).parameters.values()

    def define(context: Any, *kinds: Any) -> Any:
        widened = [_widened(*pair) for pair in zip(kinds, parameters, strict=True)]
        body = _translated(callee, tuple(widened))

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            context.add_linking_libs([body.library])
            return context.call_internal(builder, body.fndesc, signature, arguments)

        return body.signature, generate

    return define


def _widened(kind: Any, parameter: inspect.Parameter) -> Any:
    """Return the type that an argument is passed as: int64 if its parameter is annotated `int`."""
    if parameter.annotation is int and isinstance(kind, types.Integer):
        return types.int64
    return types.unliteral(kind)


@cache
def _translated(callee: Callee, kinds: tuple[Any, ...]) -> Any:
    """Translate a callee to LLVM code for some argument types, without making machine code."""
    flags = Flags()
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.forceinline = callee.is_inlined
    typing = cpu_target.typing_context
    target = cpu_target.target_context
    library = _CalleeLibrary(target.codegen(), callee.function.__qualname__)
    return compile_extra(
        typing, target, callee.function, kinds, None, flags, {}, library, _Compiler
    )
