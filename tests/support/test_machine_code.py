"""The cache of compiled kernels, tried on a small package that has a copy of it."""

import compileall
import os
import shutil
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numba
import pytest
from toy_package import REPORT, ToyPackage

from skmorse import __main__ as command
from skmorse._support import kernel, machine_code, sources

PRINT_HASH = "from skmorse._support.machine_code import SOURCE_HASH; print(SOURCE_HASH)"


@pytest.fixture
def toy(tmp_path):
    return ToyPackage(tmp_path)


@pytest.fixture
def make_read_only(toy):
    """Give a function that takes away the right to write to a folder, also from root."""
    if sys.platform == "win32":
        pytest.skip("Permission bits do not protect a folder on Windows")
    if os.geteuid() == 0:
        toy.launcher = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if not shutil.which("setpriv") or subprocess.run([*toy.launcher, "true"]).returncode:
            pytest.skip("Root cannot give up its right to write everywhere")

    def set_mode(top, mode):
        for folder, _, _ in os.walk(top):
            os.chmod(folder, mode)

    def protect(top):
        set_mode(top, 0o555)
        with pytest.raises(AssertionError, match="PermissionError"):
            toy.execute(f"open({str(top / 'new')!r}, 'w')")

    yield protect
    set_mode(toy.root, 0o755)


def test_a_change_to_an_inlined_function_in_another_file_is_noticed(toy):
    assert [toy.run(), toy.run()] == [(10, False), (10, True)]
    toy.set_factor(3)
    assert [toy.run(), toy.run()] == [(15, False), (15, True)]
    assert len(list(toy.root.rglob("*.nbc"))) == 1


def test_a_change_to_a_file_that_the_kernel_cannot_see_compiles_nothing(toy):
    toy.run()
    (toy.folder / "unrelated.py").write_text("ANSWER = 42\n")
    assert toy.run() == (10, True)


def test_a_damaged_entry_is_compiled_again(toy):
    toy.run()
    (entry,) = toy.root.rglob("*.nbc")
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-50], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        entry.write_bytes(damaged)
        assert toy.run() == (10, False)
    assert toy.run() == (10, True)


def test_a_kernel_outside_the_package_is_not_cached(toy):
    """No stamp covers its source."""
    script = "from skmorse._support.kernel import kernel; print(kernel(lambda: 7)())"
    assert toy.execute(script).stdout.split() == ["7"]
    assert not list(toy.root.rglob("*.nbc"))


def test_a_cache_is_read_where_it_cannot_be_written(toy, make_read_only, tmp_path_factory):
    toy.run()
    make_read_only(toy.root)
    assert toy.run() == (10, True)
    assert toy.run(NUMBA_CACHE_DIR=str(tmp_path_factory.mktemp("empty"))) == (10, True)


def test_numba_cache_dir_replaces_the_cache_and_may_be_read_only(toy, make_read_only):
    toy.run()
    folder = toy.root / "chosen"
    assert toy.run(NUMBA_CACHE_DIR=str(folder)) == (10, False)
    make_read_only(folder)
    assert toy.run(NUMBA_CACHE_DIR=str(folder)) == (10, True)


def test_a_stale_read_only_cache_gives_way_to_the_users(toy, make_read_only):
    toy.run()
    toy.set_factor(3)
    make_read_only(toy.folder)
    assert [toy.run(), toy.run()] == [(15, False), (15, True)]
    assert len(list((toy.root / "user").rglob("*.nbc"))) == 1


def test_kernels_compile_where_no_cache_can_be_written(toy, make_read_only):
    make_read_only(toy.root)
    assert toy.run() == (10, False)
    assert not list(toy.root.rglob("*.nbc"))


def test_each_setting_has_its_own_machine_code(toy):
    choices = [{}, {"NUMBA_OPT": "1"}, {"NUMBA_BOUNDSCHECK": "1"}]
    assert [toy.run(**settings) for settings in choices] == [(10, False)] * 3
    assert [toy.run(**settings) for settings in choices] == [(10, True)] * 3


def test_numba_has_the_settings_that_the_key_names():
    assert [name for name in machine_code._SETTINGS if not hasattr(numba.config, name)] == []


@pytest.mark.parametrize(
    ("is_zipped", "has_source"), [(True, True), (False, False), (True, False)], ids=str
)
def test_a_new_release_in_a_zip_or_without_source_is_noticed(toy, is_zipped, has_source):
    def install(factor):
        toy.set_factor(factor)
        toy.path = toy.root / "installed"
        shutil.copytree(toy.folder, toy.path / "skmorse", dirs_exist_ok=True)
        if not has_source:
            compileall.compile_dir(toy.path, legacy=True, force=True, quiet=1)
            for source in toy.path.rglob("*.py"):
                source.unlink()
        if is_zipped:
            toy.path = shutil.make_archive(toy.path, "zip", toy.path)
        return toy.execute(REPORT + PRINT_HASH).stdout.split()

    *old_result, old_hash = install(2)
    assert old_result == ["10", "0"]
    assert toy.execute(REPORT + PRINT_HASH).stdout.split() == ["10", "1", old_hash]
    *new_result, new_hash = install(3)
    assert new_result == ["15", "0"]
    assert new_hash != old_hash


def test_code_that_cannot_be_read_shares_nothing(monkeypatch):
    assert sources.package_hash() == machine_code.SOURCE_HASH
    assert machine_code.is_cacheable(kernel.fill)
    monkeypatch.setattr(sources, "_FILES", {})
    assert sources.package_hash() != sources.package_hash()
    assert not machine_code.is_cacheable(kernel.fill)


def test_compiling_is_announced_once_and_loading_is_not(toy):
    first, second = (toy.execute(REPORT + "scaled(0.5)").stderr for _ in range(2))
    assert first.count("compiling") == 1
    assert "once" in first
    assert second == ""


def test_the_command_compiles_every_kernel():
    code = """
import joblib, runpy, sys
from skmorse._support.dispatch import Kernel

joblib.cpu_count = lambda: 1  # so that the kernels are loaded in this process
runpy.run_module("skmorse", run_name="__main__")
modules = [module for name, module in sys.modules.items() if name.startswith("skmorse")]
kernels = {x for module in modules for x in vars(module).values() if isinstance(x, Kernel)}
print(len(kernels), *(x.__name__ for x in kernels if x.version is None))
"""
    output = subprocess.check_output([sys.executable, "-c", code, "compile"], text=True)
    sources = (path.read_text("utf-8") for path in Path(kernel.__file__).parents[1].rglob("*.py"))
    assert output.splitlines()[-1] == str(sum(text.count("\n@kernel\n") for text in sources))


def test_the_command_has_a_process_on_each_core_and_shows_each_warning_once(tmp_path, monkeypatch):
    def meet_and_warn(folder):
        (folder / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(list(folder.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
        warnings.warn("of both", stacklevel=1)

    monkeypatch.setattr(command, "cpu_count", lambda: 2)
    monkeypatch.setattr(command, "_all_calls", lambda: [partial(meet_and_warn, tmp_path)] * 2)
    monkeypatch.setattr(sys, "argv", ["skmorse", "compile"])
    with pytest.warns(UserWarning, match="of both") as caught:
        command._main()
    assert len(caught) == 1
    assert len(list(tmp_path.iterdir())) == 2
