"""The list of *parts*, which are the functions that kernels may call.

A part stays a Python function. Each way of running kernels makes its own version of it.
"""

from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple


class Part(NamedTuple):
    handle: Callable[..., Any]  # what callers name: the function itself, or a Kernel around it
    function: Callable[..., Any]
    is_inlined: bool
    instructions: Callable[..., Any] | None = None  # see `kernel.with_instructions`


PARTS: dict[int, Part] = {}
"""By the id of the handle, so that any value may be looked up."""


def add_part(part: Part) -> None:
    PARTS[id(part.handle)] = part


def linked(
    function: Callable[..., Any], version_of: Callable[[Part], Any], code: CodeType | None = None
) -> FunctionType:
    """Return a copy of a function that calls other versions of its parts, and may have new code."""
    used = _names_in(function.__code__)

    def relinked(names: dict[str, Any]) -> dict[str, Any]:
        result = dict(names)
        for name in used & names.keys():
            value = names[name]
            if id(value) in PARTS:
                result[name] = version_of(PARTS[id(value)])
            elif isinstance(value, ModuleType) and value.__name__.startswith("skmorse."):
                result[name] = ModuleType(value.__name__)
                vars(result[name]).update(relinked(vars(value)))
        return result

    return FunctionType(
        code or function.__code__,
        relinked(function.__globals__),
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
