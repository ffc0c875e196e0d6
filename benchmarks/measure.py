"""Timing, peak memory, and tables."""

import math
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def best_times(*jobs: Callable[[], Any], seconds: float = 4, rounds: int = 3) -> list[float]:
    """Return each job's best time. Jobs take turns, so that noise hits them alike.

    There are at least `rounds` rounds, and more while `seconds` have not passed. In its turn a
    quick job repeats for a tenth of a second. Taking the best leaves compilation out.
    """
    best, end, n_rounds = [math.inf] * len(jobs), time.perf_counter() + seconds, 0
    while n_rounds < rounds or time.perf_counter() < end:
        for i, job in enumerate(jobs):
            turn = start = time.perf_counter()
            while start - turn < 0.1:
                job()
                best[i], start = min(best[i], time.perf_counter() - start), time.perf_counter()
        n_rounds += 1
    return best


def peak_memory(job: Callable[[], Any], warm_up: Callable[[], Any]) -> tuple[float, float]:
    """Return the peak MiB of a new process after a warm-up and after a job. It needs Linux."""
    if not Path("/proc/self/status").exists():
        return math.nan, math.nan
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, warm_up).result(), pool.submit(_peak_after, job).result()


def _peak_after(job: Callable[[], Any]) -> float:
    job()
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def duration(seconds: float) -> str:
    value, unit = (1000 * seconds, "ms") if seconds < 0.9995 else (seconds, "s")
    return f"{value:.3g} {unit}"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
