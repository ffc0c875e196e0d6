"""Running jobs on threads, and what threads need to share objects safely."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

_AHEAD_PER_THREAD = 4  # jobs that may be done before an earlier one is collected

_Result = TypeVar("_Result")


def on_threads(
    jobs: Iterable[Callable[[], _Result]],
    n_threads: int,
    on_failure: Callable[[], None] = lambda: None,
) -> Iterator[_Result]:
    """Yield the result of each job in order. The threads end with the iteration.

    If that ends early, `on_failure` is called, so that it can tell the running jobs to stop. Only
    Ctrl-C does not wait for them.

    The usual pools do not serve. joblib looks for results every 10 ms, which is as long as a job
    may take, and `ThreadPoolExecutor` refuses all work once the main thread has ended.
    """
    waiting: SimpleQueue[Any] = SimpleQueue()
    threads = _started(n_threads, waiting)
    if not threads:
        yield from (job() for job in jobs)
        return
    begun: deque[Future[_Result]] = deque()
    must_wait = True
    try:
        for job in jobs:
            begun.append(Future())
            waiting.put((job, begun[-1]))
            if len(begun) > _AHEAD_PER_THREAD * n_threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    except BaseException as error:
        must_wait = not isinstance(error, KeyboardInterrupt)
        for future in begun:
            future.cancel()
        on_failure()
        raise
    finally:
        for _ in threads:
            waiting.put(None)
        if must_wait:
            for thread in threads:
                thread.join()


def _started(n_threads: int, waiting: SimpleQueue[Any]) -> list[threading.Thread]:
    """Return as many working threads as the system grants."""
    threads = []
    with suppress(RuntimeError):
        for _ in range(n_threads):
            thread = threading.Thread(target=_work, args=(waiting,), name="skmorse", daemon=True)
            thread.start()
            threads.append(thread)
    return threads


def _work(waiting: SimpleQueue[Any]) -> None:
    for job, future in iter(waiting.get, None):
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)


class cached_property(Generic[_Result]):
    """A property that is computed when it is first read. Two threads may both compute it.

    That of `functools` has one lock for all objects before Python 3.12. It makes threads wait for
    each other, and a process that is forked while the lock is held waits for ever.
    """

    def __init__(self, compute: Callable[[Any], _Result]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Result:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
