"""The cache of compiled kernels, tried on a small package that has a copy of it."""

import os
import shutil
import subprocess
import sys

import pytest
from numba.core import caching

from skmorse._support import compiler, kernel, machine_code

CALLER = """
from skmorse._support.kernel import kernel
from skmorse.helper import factor

@kernel
def scaled(x):
    return factor() * x

print(scaled(5), sum(scaled.stats.cache_hits.values()))
"""
HELPER = "from skmorse._support.kernel import inline\n@inline\ndef factor():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "skmorse"
    (folder / "_support").mkdir(parents=True)
    for module in (compiler, kernel, machine_code):
        shutil.copy(module.__file__, folder / "_support")
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "helper.py").write_text(HELPER.format(2))
    return folder


def run(package):
    """Return what a new process computes, and whether it came from the cache."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", "import skmorse.caller"]
    value, hits = subprocess.check_output(command, cwd=package.parent, env=environment).split()
    return int(value), bool(int(hits))


def test_a_change_to_an_inlined_function_in_another_file_is_noticed(package):
    assert [run(package), run(package)] == [(10, False), (10, True)]
    (package / "helper.py").write_text(HELPER.format(3))
    assert [run(package), run(package)] == [(15, False), (15, True)]
    assert len(list(package.rglob("*.nbc"))) == 1


def test_what_numbas_own_cache_holds_is_ignored(package):
    ours = (package / "_support/kernel.py").read_text()
    (package / "_support/kernel.py").write_text(
        ours.replace("._cache = KernelCache(function)", ".enable_caching()")
    )
    assert [run(package), run(package)] == [(10, False), (10, True)]
    (package / "_support/kernel.py").write_text(ours)
    (package / "helper.py").write_text(HELPER.format(3))
    assert run(package) == (15, False)


def test_a_damaged_entry_is_compiled_again(package):
    run(package)
    (entry,) = package.rglob("*.nbc")
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-50], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        entry.write_bytes(damaged)
        assert run(package) == (10, False)
    assert run(package) == (10, True)


def test_kernels_compile_where_no_cache_can_be_written(monkeypatch):
    def twice(x):
        return 2 * x

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    assert kernel.kernel(twice)(4) == 8
