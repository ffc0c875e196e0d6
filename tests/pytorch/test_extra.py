"""PyTorch is an extra, which nothing but `skmorse.torch` needs."""

import subprocess
import sys

import pytest

import skmorse


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_importing_the_package_does_not_import_it():
    assert run("import sys, skmorse.__main__; print('torch' in sys.modules)").stdout == "False\n"


def test_its_absence_names_the_extra():
    finished = run("import sys, skmorse; sys.modules['torch'] = None; skmorse.torch")
    assert "skmorse[torch]" in finished.stderr.splitlines()[-1]


def test_there_are_two_public_names():
    pytest.importorskip("torch")
    assert [x for x in dir(skmorse.torch) if x[0] != "_"] == ["FiberedLayer", "diagrams"]
