"""Timing, peak memory, and tables."""

import math
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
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
    """Return the peak MiB of a new process after a warm-up and after a job."""
    return in_new_process(partial(_peaks, warm_up, job))


def _peaks(*jobs: Callable[[], Any]) -> tuple[float, ...]:
    return tuple((job(), peak_so_far())[1] for job in jobs)


def in_new_process(job: Callable[[], Any]) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job).result()


def peak_so_far() -> float:
    """Return this process's peak in MiB, or NaN if this is not Linux."""
    if not (status := Path("/proc/self/status")).exists():
        return math.nan
    return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024


def duration(seconds: float) -> str:
    value, unit = (1000 * seconds, "ms") if seconds < 0.9995 else (seconds, "s")
    return f"{value:.3g} {unit}"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
