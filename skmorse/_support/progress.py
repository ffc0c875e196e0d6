"""Progress bars."""

from typing import Any, Self


class Progress:
    """A context with a tqdm bar, or with none if there is no title. The bar is gone afterwards."""

    def __init__(self, title: str | None, total: int, unit: str = "sample") -> None:
        self._bar = None if title is None else _bar(title, total, unit)

    def update(self, n_done: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(n_done)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        if self._bar is not None:
            self._bar.close()


def _bar(title: str, total: int, unit: str) -> Any:
    from tqdm.auto import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # or it would start a thread, which outlives it

    return Bar(total=total, desc=title, unit=unit, leave=False)
