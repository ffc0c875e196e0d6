"""A child that is forked while another thread loads or compiles a kernel does not hang."""

import os
import sys
from operator import attrgetter

import pytest
from toy_package import MISSING_CLASS, ToyPackage

from skmorse._support import forks

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")

# A thread does WORK, and stops in `pause` until a moment after the main thread has begun to fork.
# Afterwards both processes need a kernel that is new, in their own thread and in another one.
FORK = """
import faulthandler, os, threading, time
from concurrent.futures import ThreadPoolExecutor
from skmorse.caller import kernel, scaled

is_paused = threading.Event()
is_forking = threading.Event()
os.register_at_fork(before=is_forking.set)

def pause():
    if not is_paused.is_set():
        is_paused.set()
        is_forking.wait()
        time.sleep(0.2)

def pause_before(owner, name):
    original = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **options: pause() or original(*arguments, **options))

def work():
WORK

threading.Thread(target=work).start()
assert is_paused.wait(60)
child = os.fork()
faulthandler.dump_traceback_later(60, exit=True)

def results():
    return scaled(5), scaled(0.5), kernel(lambda x: -x)(3)

assert results() == (10, 1.0, -3)
assert ThreadPoolExecutor().submit(lambda: kernel(lambda: 7)()).result() == 7
if child == 0:
    os._exit(0)
print(os.waitpid(child, 0)[1], *results())
"""

WORKS = {
    "choosing a version": """
    from skmorse._support import compiler
    pause_before(compiler, "tuned_version")
    scaled(5)
    """,
    "reading the cache": """
    from skmorse._support.machine_code import Entries
    pause_before(Entries, "get")
    scaled(5)
    """,
    "compiling": """
    from skmorse._support import compiler
    pause_before(compiler, "_unsigned")
    scaled(5)
    """,
    "freeing LLVM's objects": """
    from llvmlite.binding import ffi
    with ffi.lib._lock:
        pause()
    """,
}


@pytest.mark.parametrize("work", WORKS)
def test_the_child_and_the_parent_go_on(tmp_path, work):
    process = ToyPackage(tmp_path).execute(FORK.replace("WORK", WORKS[work]))
    assert process.stdout.split() == ["0", "10", "1.0", "-3"]
    assert "falls back" not in process.stderr
    assert "Exception ignored" not in process.stderr


def test_also_under_plain_numba(tmp_path):
    work = """
    from skmorse._support import fallback
    pause_before(fallback, "_compiled")
    scaled(5)
    """
    process = ToyPackage(tmp_path).execute(MISSING_CLASS + FORK.replace("WORK", work))
    assert process.stdout.split() == ["0", "10", "1.0", "-3"]


def test_the_locks_are_where_they_are_looked_for():
    for module, attribute in forks._COMPILER_LOCKS:
        assert hasattr(attrgetter(attribute)(sys.modules[module]), "__enter__")
