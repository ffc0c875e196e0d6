"""Running a kernel in short steps, so that its output can grow and its work can be stopped.

A kernel can neither allocate memory nor be interrupted. So it is given a range of items and a
buffer, and returns when it has finished the range or filled the buffer.

A *run* is one piece of work that is spread over workers, such as the batches of a `transform`.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import numpy as np

from skmorse._support.kernel import Index, Ints
from skmorse._support.limits import require_memory


class Rows(NamedTuple):
    """A growing list of rows of integers, of which the first `used[0]` are written."""

    entries: Ints  # [row, column], with room to spare
    used: Ints  # one number, in an array so that a kernel can change it


abandoned_runs: set[str] = set()
"""The names of runs that ended in an error or Ctrl-C. Their threads stop at their next step."""

current_run: ContextVar[str] = ContextVar("current_run", default="")
"""The name of the run that this thread is working for."""

_Output = TypeVar("_Output", bound=Any)


def blank_rows(capacity: int, width: int) -> Rows:
    return Rows(np.empty((capacity, width), Index), np.zeros(1, np.int64))


def stop_if_abandoned() -> None:
    """Raise InterruptedError if this thread's run has failed elsewhere, or was interrupted."""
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
    """Return a buffer of about twice the size, with the rows that are in use copied to it."""
    require_memory(
        3 * entries.nbytes,
        "The reduction of this filtration",
        "Use fewer points, a smaller max_scale or a lower degree.",
    )
    larger = np.empty((2 * len(entries) + 1024, entries.shape[1]), entries.dtype)
    larger[:used] = entries[:used]
    return larger
