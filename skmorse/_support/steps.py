"""Running a kernel whose output has no known size, in steps between which Python has a turn."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import numpy as np

from skmorse._support.kernel import Index, Ints
from skmorse._support.limits import require_memory


class Rows(NamedTuple):
    """A growing list of rows of integers, of which the first `used[0]` are written."""

    entries: Ints
    used: Ints


abandoned_runs: set[str] = set()
"""Runs that ended in an error or Ctrl-C. Their worker threads stop at their next step."""

current_run: ContextVar[str] = ContextVar("current_run", default="")

_Output = TypeVar("_Output", bound=Any)


def blank_rows(capacity: int, width: int) -> Rows:
    return Rows(np.empty((capacity, width), Index), np.zeros(1, np.int64))


def stop_if_abandoned() -> None:
    if current_run.get() in abandoned_runs:
        raise InterruptedError("The run that this work belongs to has ended.")


def fill_in_steps(
    step: Callable[[_Output, int, int], int], output: _Output, n_items: int, at_once: int = 1 << 15
) -> _Output:
    """Run a kernel over a range of items, and return the Rows or Matrix that it appended to.

    `step(output, first, stop)` returns the item at which it ran out of room, or `stop`. Between
    calls the output grows, and Python can act on Ctrl-C. The kernel starts again at that item, so
    an item must change nothing unless it completes.
    """
    done = 0
    while done < n_items:
        stop_if_abandoned()
        stop = min(n_items, done + at_once)
        done = step(output, done, stop)
        if done < stop:
            output = output._replace(entries=_grown(output.entries, output.used[0]))
    return output


def _grown(entries: Ints, used: int) -> Ints:
    require_memory(
        3 * entries.nbytes,
        "The reduction of this filtration",
        "Use fewer points, a smaller max_scale or a lower degree.",
    )
    larger = np.empty((2 * len(entries) + 1024, entries.shape[1]), entries.dtype)
    larger[:used] = entries[:used]
    return larger
