"""How much memory this process may use: the least that the machine, its groups and limits allow."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_ASSUMED_MEMORY = 16 * 2**30


def available_memory() -> float:
    """Return the bytes. A resource limit can change, and counts what is mapped already."""
    return min(_machine_memory(), *_left_under_resource_limits(), _group_memory(Path("/")))


@cache
def _machine_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        return _ASSUMED_MEMORY


def _left_under_resource_limits() -> Iterator[float]:
    """Yield what `ulimit -v` and `ulimit -d` leave."""
    if sys.platform == "win32":
        return
    import resource

    for kind, column in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError):
                pages = int(Path("/proc/self/statm").read_text().split()[column])
                limit -= pages * resource.getpagesize()
            yield max(limit, 0)


@cache
def _group_memory(root: Path) -> float:
    """Return the least limit of the process's control group and of those around it."""
    limits, groups = [float("inf")], ["0::/", "1:memory:/"]  # a container sees its own on top
    with suppress(OSError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    for line in groups:
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        innermost = PurePosixPath(group.lstrip("/"))
        for folder in (innermost, *innermost.parents):
            with suppress(OSError, ValueError):  # "max" is no number
                limits.append(int((root / "sys/fs/cgroup" / mount / folder / name).read_text()))
    return min(limits)
