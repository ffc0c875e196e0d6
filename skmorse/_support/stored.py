"""What keeps users' pickles readable: public class paths, and a version on every state."""

from collections.abc import Callable
from typing import Any, TypeVar

FORMAT_VERSION = 2
"""Format 2 added the names of the parameters, and whether the first is a scale."""

_Class = TypeVar("_Class", bound=type)


def public(module: str) -> Callable[[_Class], _Class]:
    """Make pickles name a class by its public module, so that private files are free to move."""

    def rename(cls: _Class) -> _Class:
        cls.__module__ = module
        return cls

    return rename


def versioned(state: dict[str, Any]) -> dict[str, Any]:
    """Return `state` marked with the format version."""
    return {**state, "format_version": FORMAT_VERSION}


def current(state: dict[str, Any], what: str) -> dict[str, Any]:
    """Return a stored state without its mark. Its reader supplies what an earlier format lacks."""
    state = dict(state)
    version = state.pop("format_version", None)
    if version not in range(1, FORMAT_VERSION + 1):
        raise ValueError(
            f"This {what} is stored in format {version}, and this release of skmorse reads "
            f"formats up to {FORMAT_VERSION}. Upgrade skmorse."
        )
    return state
