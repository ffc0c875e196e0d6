"""The registry of *callees*: the functions that a kernel may call.

The decorators in `kernel` register a function and leave it as it is, a Python function. Each of the
three ways of running kernels (see `dispatch`) makes its own version of it when a kernel needs one.
"""

from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple


class Callee(NamedTuple):
    """A function that kernels may call, and how it is to be compiled."""

    handle: Callable[..., Any]  # what callers name: the function itself, or a Kernel around it
    function: Callable[..., Any]  # the Python function
    is_inlined: bool  # whether its code is copied into each caller
    instructions: Callable[..., Any] | None = None  # see `kernel.with_instructions`


CALLEES: dict[int, Callee] = {}
"""All callees, by the id of their handles, so that an unhashable value may be looked up too."""


def add_callee(callee: Callee) -> None:
    CALLEES[id(callee.handle)] = callee


def with_callees_replaced(
    function: Callable[..., Any], version_of: Callable[[Callee], Any], code: CodeType | None = None
) -> FunctionType:
    """Return a copy of a function that calls `version_of(callee)` in the place of each callee.

    The copy has its own globals, and `code` for its body if that is given.
    """
    used = _names_in(function.__code__)

    def replaced(names: dict[str, Any]) -> dict[str, Any]:
        """Return a copy of a namespace, with the callees in it and in its modules replaced."""
        result = dict(names)
        for name in used & names.keys():
            value = names[name]
            if id(value) in CALLEES:
                result[name] = version_of(CALLEES[id(value)])
            elif isinstance(value, ModuleType) and value.__name__.startswith("skmorse."):
                result[name] = ModuleType(value.__name__)
                vars(result[name]).update(replaced(vars(value)))
        return result

    return FunctionType(
        code or function.__code__,
        replaced(function.__globals__),
        argdefs=function.__defaults__,
        closure=function.__closure__,
    )


def _names_in(code: CodeType) -> set[str]:
    """Return the global names and attributes in a function, and in those that it defines."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_in(constant)
    return names
