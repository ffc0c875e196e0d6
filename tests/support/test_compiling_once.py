"""Processes that need the same kernel compile it once between them, and never hang over it."""

import errno
import os
import sys
import time
from types import SimpleNamespace

import pytest
from toy_package import MISSING_CLASS, ToyPackage

from skmorse._support import locks

# Two folds that meet before they call the kernel. Each scores the number of its cache hits.
SEARCH = """
import os, pathlib, time
from sklearn.base import BaseEstimator
from sklearn.model_selection import GridSearchCV

class Model(BaseEstimator):
    def fit(self, X):
        from skmorse.caller import scaled
        pathlib.Path(f"{os.getpid()}.arrived").touch()
        while len(list(pathlib.Path().glob("*.arrived"))) < 2:
            time.sleep(0.01)
        scaled(5 if len(X) == 1 else 0.5)  # the refit, in the main process, has new types
        self.n_loads_ = len(scaled.version.stats.cache_hits)
        return self

    def score(self, X):
        return self.n_loads_

print(GridSearchCV(Model(), {}, cv=2, n_jobs=2).fit([[0], [1]]).best_score_)
"""

# A process that stops for good in the middle of compiling, and one that needs the same kernel.
HOLDER = """
import time
from skmorse._support import compiler
from skmorse.caller import scaled
compiler._try_the_compiler = lambda: (print("compiling", flush=True), time.sleep(600))
scaled(5)
"""
BESIDE_A_HOLDER = f"""
import subprocess, sys, types, time
from skmorse._support import locks
from skmorse.caller import scaled

holder = subprocess.Popen([sys.executable, "-c", {HOLDER!r}], stdout=subprocess.PIPE)
holder.stdout.readline()
pauses = []

def pause(seconds):
    pauses.append(seconds)
    WHILE_WAITING
    time.sleep(seconds)

locks.time = types.SimpleNamespace(sleep=pause, monotonic=lambda: CLOCK)
try:
    print(scaled(5), len(pauses) > 0, holder.poll() is None)
finally:
    holder.kill()
"""

AFTER_CTRL_C = """
import subprocess, sys
from skmorse._support import compiler
from skmorse.caller import scaled

def interrupt():
    raise KeyboardInterrupt

compiler._try_the_compiler = interrupt
try:
    scaled(5)
except KeyboardInterrupt:
    other = "from skmorse._support import locks; locks.time.sleep = None\\n"
    other += "from skmorse.caller import scaled; print(scaled(5))"
    subprocess.run([sys.executable, "-W", "error::RuntimeWarning", "-c", other], check=True)
"""


def test_the_workers_of_a_search_compile_once_and_say_so_once(tmp_path):
    process = ToyPackage(tmp_path).execute(SEARCH)
    assert process.stdout.split() == ["0.5"]
    assert process.stderr.count("skmorse is compiling") == 1


def test_plain_numba_compiles_once_too(tmp_path):
    toy = ToyPackage(tmp_path)
    (toy.folder / "__init__.py").write_text(MISSING_CLASS)
    assert toy.execute(SEARCH).stdout.split() == ["0.5"]


def test_the_lock_of_a_killed_process_is_free(tmp_path):
    code = BESIDE_A_HOLDER.replace("WHILE_WAITING", "holder.kill(); holder.wait()")
    process = ToyPackage(tmp_path).execute(code.replace("CLOCK", "0"))
    assert process.stdout.split() == ["10", "True", "False"]
    assert process.stderr.count("skmorse is compiling") == 2  # they are two programs


def test_a_suspended_process_is_not_awaited_for_ever(tmp_path):
    code = BESIDE_A_HOLDER.replace("WHILE_WAITING", "pass").replace("CLOCK", "60 * len(pauses)")
    assert ToyPackage(tmp_path).execute(code).stdout.split() == ["10", "True", "True"]


def test_ctrl_c_while_compiling_frees_the_lock(tmp_path):
    assert ToyPackage(tmp_path).execute(AFTER_CTRL_C).stdout.split() == ["10"]


def test_a_file_system_without_locks_makes_nobody_wait(tmp_path, monkeypatch):
    def refuse(descriptor, position):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock_byte", refuse)
    monkeypatch.setattr(locks, "time", SimpleNamespace(monotonic=time.monotonic, sleep=pytest.fail))
    with locks.locked([tmp_path / "lock"], "name"):
        assert (tmp_path / "lock").exists()


def test_on_windows_the_same_byte_is_asked_for_until_it_is_free(tmp_path, monkeypatch):
    requests = []

    def locking(descriptor, mode, n_bytes):
        requests.append((os.lseek(descriptor, 0, os.SEEK_CUR), mode, n_bytes))
        if len(requests) < 3:
            raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    for name in ("one", "another"):
        with locks.locked([tmp_path / "lock"], name):
            pass
    *of_one, of_another = requests
    assert of_one == [(of_one[0][0], 2, 1)] * 3
    assert of_another != of_one[0]
