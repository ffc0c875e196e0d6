"""What the code of a function names and imports, with that of the functions defined in it."""

import dis
import importlib
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any


def names_in(code: CodeType) -> set[str]:
    """Return the names of the globals and attributes that it uses."""
    return {name for block in _blocks(code) for name in block.co_names}


def globals_in(code: CodeType) -> set[str]:
    """Return the names of the globals and built-in functions alone."""
    steps = (step for block in _blocks(code) for step in dis.get_instructions(block))
    return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}


def imports_in(code: CodeType, own_globals: dict[str, Any]) -> Iterator[ModuleType]:
    """Yield the modules that it imports when it is called."""
    for block in _blocks(code):
        steps = [step for step in dis.get_instructions(block) if step.opname != "EXTENDED_ARG"]
        # The two steps before an import load its number of leading dots, and the members it names.
        for n_dots, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):  # the function may expect that
                    yield importlib.__import__(
                        step.argval, own_globals, fromlist=members.argval or (), level=n_dots.argval
                    )


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)
