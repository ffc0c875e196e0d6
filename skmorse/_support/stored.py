"""What keeps users' pickles readable: public class paths, and a version on every state."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

FORMAT_VERSION = 3
"""Format 2 added the names of the parameters, and whether the first is a scale.

Format 3 added options, and marks an estimator as fitted without the classes of its lines.
"""

_Class = TypeVar("_Class", bound=type)


def public(module: str, *, hidden: bool = False) -> Callable[[_Class], _Class]:
    """Make pickles name the class of an object by its public module, so that its file may move.

    Changing `__module__` would do that too, but `inspect` would no longer find the source.

    A `hidden` class is stored, but is not for users. The module has it with an underscore in front.
    """

    def mark(cls: Any) -> Any:
        name = f"_{cls.__name__}" if hidden else cls.__name__

        def reduce(self: Any, protocol: int) -> Any:
            if type(self) is not cls:  # a user's subclass
                return object.__reduce_ex__(self, protocol)
            return _blank, (module, name), self.__getstate__()

        cls.__reduce_ex__ = reduce
        return cls

    return mark


def _blank(module: str, name: str) -> Any:
    return object.__new__(getattr(import_module(module), name))


_blank.__module__ = "skmorse"  # pickles name it there


def versioned(state: dict[str, Any]) -> dict[str, Any]:
    """Return `state` marked with the format version."""
    return {**state, "format_version": FORMAT_VERSION}


def current(state: dict[str, Any], what: str) -> dict[str, Any]:
    """Return a stored state without its format version. Raise if that is a later release's."""
    state = dict(state)
    version = state.pop("format_version", None)
    if version not in range(1, FORMAT_VERSION + 1):
        raise ValueError(
            f"This {what} is stored in format {version}, and this release of skmorse reads "
            f"formats up to {FORMAT_VERSION}. Upgrade skmorse."
        )
    return state
