"""The cache of compiled kernels, tried on a small package that has a copy of it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def finished(package):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", "import skmorse.caller"]
    return subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
    )


def run(package):
    """Return what a new process computes, and whether it came from the cache."""
    value, hits = finished(package).stdout.split()
    return int(value), bool(int(hits))


def test_a_change_to_an_inlined_function_in_another_file_is_noticed(package):
    assert [run(package), run(package)] == [(10, False), (10, True)]
    (package / "helper.py").write_text(HELPER.format(3))
    assert [run(package), run(package)] == [(15, False), (15, True)]
    assert len(list(package.rglob("*.nbc"))) == 1


def test_a_change_to_a_file_that_the_kernel_cannot_see_compiles_nothing(package):
    run(package)
    (package / "unrelated.py").write_text("ANSWER = 42\n")
    assert run(package) == (10, True)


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


def test_compiling_is_announced_once_and_loading_is_not(package):
    (package / "caller.py").write_text(CALLER + "scaled(0.5)\n")
    first, second = (finished(package).stderr for _ in range(2))
    assert first.count("compiling") == 1
    assert "once" in first
    assert second == ""


def test_the_command_compiles_every_kernel():
    code = """
import runpy, sys
from numba.core.dispatcher import Dispatcher

runpy.run_module("skmorse", run_name="__main__")
modules = [module for name, module in sys.modules.items() if name.startswith("skmorse")]
kernels = {x for module in modules for x in vars(module).values() if isinstance(x, Dispatcher)}
print(len(kernels), *(x.__name__ for x in kernels if not x.signatures))
"""
    output = subprocess.check_output([sys.executable, "-c", code, "compile"], text=True)
    sources = (path.read_text("utf-8") for path in Path(kernel.__file__).parents[1].rglob("*.py"))
    assert output.splitlines()[-1] == str(sum(text.count("\n@kernel\n") for text in sources))
