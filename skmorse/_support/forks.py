"""Making `os.fork` wait until no other thread is loading or compiling a kernel.

A forked child has only the thread that forked. A lock that another thread held would stay locked
there for ever, and the child would hang at its first kernel. A new lock would not help, since what
the old one guarded would be half built. So the thread that forks first takes the locks itself, and
the parent and the child both free them afterwards.
"""

import os
import sys
from contextlib import AbstractContextManager, ExitStack, suppress
from operator import attrgetter
from typing import Any

# By module and attribute, in the order in which a compiling thread takes them. The second is also
# taken on its own, when the garbage collector frees LLVM's objects. Both names are private.
_COMPILER_LOCKS = (
    ("numba.core.compiler_lock", "global_compiler_lock"),
    ("llvmlite.binding.ffi", "lib._lock"),
)


def hold_during_forks(lock: AbstractContextManager[Any]) -> None:
    """Have every fork hold a reentrant lock, and after it those of numba and LLVM."""
    held = ExitStack()

    def acquire() -> None:
        held.enter_context(lock)
        for module, attribute in _COMPILER_LOCKS:
            with suppress(KeyError, AttributeError):  # another release may keep it elsewhere
                held.enter_context(attrgetter(attribute)(sys.modules[module]))

    def release() -> None:
        # `held` is emptied first, since another fork may fill it as soon as `lock` is free.
        held.pop_all().close()

    if hasattr(os, "register_at_fork"):  # Windows cannot fork
        os.register_at_fork(before=acquire, after_in_parent=release, after_in_child=release)
