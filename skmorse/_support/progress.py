"""Progress bars."""

from typing import Any


def progress_bar(title: str, total: int, unit: str = "sample") -> Any:
    """Return a tqdm bar. It starts no thread, which would outlive it."""
    from tqdm.auto import tqdm

    class Bar(tqdm):
        monitor_interval = 0

    return Bar(total=total, desc=title, unit=unit)
