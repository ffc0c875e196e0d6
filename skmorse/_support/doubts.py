"""Warning about input that is probably a mistake, but may be meant.

A *doubt* is one such warning. X has thousands of samples that are all laid out alike, so within one
call of an estimator each kind of doubt is raised once, for the first sample that gives cause.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_BETWEEN_USER_AND_DOUBT = ("skmorse", "sklearn", "joblib", "torch", "contextlib")

_kinds_raised: ContextVar[set[str] | None] = ContextVar("kinds_raised", default=None)
_collected: ContextVar[dict[str, str] | None] = ContextVar("collected", default=None)


@contextmanager
def one_call() -> Iterator[None]:
    """Raise each kind of doubt at most once within this context, or within the one around it."""
    raised = _kinds_raised.get()
    token = _kinds_raised.set(set() if raised is None else raised)
    try:
        yield
    finally:
        _kinds_raised.reset(token)


@contextmanager
def collected_doubts() -> Iterator[dict[str, str]]:
    """Collect the message of each kind of doubt instead of raising it, for another process."""
    messages: dict[str, str] = {}
    tokens = _collected.set(messages), _kinds_raised.set(set())
    try:
        yield messages
    finally:
        _collected.reset(tokens[0])
        _kinds_raised.reset(tokens[1])


def doubt(kind: str, message: str) -> None:
    """Warn at the user's own line, unless this call has raised a doubt of that kind already."""
    raised = _kinds_raised.get()
    if raised is not None:
        if kind in raised:
            return
        raised.add(kind)
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, stacklevel=_level_of_user())
    else:
        collected[kind] = message


def dismiss(kind: str) -> None:
    """Raise no doubt of a kind in the rest of this call."""
    raised = _kinds_raised.get()
    if raised is not None:
        raised.add(kind)


def _level_of_user() -> int:
    """Return the `stacklevel`, as `doubt` counts it, of the first frame outside the libraries."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in _BETWEEN_USER_AND_DOUBT:
            break
        frame = frame.f_back
        level += 1
    return level
