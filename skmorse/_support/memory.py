"""How much memory this process may use: the least that the machine, its groups and limits allow."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_ASSUMED_MEMORY = 16 * 2**30
_ROOT = Path("/")


def available_memory() -> float:
    """Return the bytes. A resource limit can change, and counts what is mapped already."""
    return min(_machine_memory(), *_left_under_resource_limits(), _group_memory(_ROOT))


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

    # The column of /proc/self/statm that has the pages which count towards each limit.
    columns = {resource.RLIMIT_AS: 0, resource.RLIMIT_DATA: 5}
    for kind, column in columns.items():
        limit, _ = resource.getrlimit(kind)
        if limit == resource.RLIM_INFINITY:
            continue
        with suppress(OSError):
            pages = int(Path("/proc/self/statm").read_text().split()[column])
            limit -= pages * resource.getpagesize()
        yield max(limit, 0)


@cache
def _group_memory(root: Path) -> float:
    """Return the least limit of the process's control group and of those around it."""
    groups = ["0::/", "1:memory:/"]  # a container sees its own on top
    with suppress(OSError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    limits = [float("inf")]
    for line in groups:
        for path in _limit_files(line, root / "sys/fs/cgroup"):
            with suppress(OSError, ValueError):  # "max" is no number
                limits.append(int(path.read_text()))
    return min(limits)


def _limit_files(line: str, mount: Path) -> list[Path]:
    """Return the files that may limit the memory of the group in a line of /proc/self/cgroup."""
    _, controllers, group = line.split(":", 2)
    innermost = PurePosixPath(group.lstrip("/"))
    folders = (innermost, *innermost.parents)
    if not controllers:  # version 2 of control groups
        return [mount / folder / "memory.max" for folder in folders]
    if "memory" in controllers.split(","):  # version 1
        return [mount / "memory" / folder / "memory.limit_in_bytes" for folder in folders]
    return []
