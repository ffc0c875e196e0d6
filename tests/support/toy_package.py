"""A small package named skmorse, with a copy of the code that compiles, for new processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from skmorse._support import kernel

CALLER = """
from skmorse._support.kernel import kernel
from skmorse.helper import factor

@kernel
def scaled(x):
    return factor() * x
"""
HELPER = "from skmorse._support.kernel import inline\n@inline\ndef factor():\n    return {}\n"
MISSING_CLASS = "import numba.core.codegen; del numba.core.codegen.JITCodeLibrary\n"
REPORT = """
from skmorse.caller import scaled
print(scaled(5), len(scaled.version.stats.cache_hits))
"""


class ToyPackage:
    def __init__(self, root):
        self.root = root
        self.folder = root / "site" / "skmorse"
        self.path = self.folder.parent  # what it is imported from
        self.launcher = []  # a command that starts Python
        support = Path(kernel.__file__).parent
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(support, self.folder / "_support", ignore=ignored)
        (self.folder / "__init__.py").touch()
        (self.folder / "caller.py").write_text(CALLER)
        self.set_factor(2)

    def set_factor(self, factor):
        """Change a function that the kernel inlines from another file."""
        (self.folder / "helper.py").write_text(HELPER.format(factor))

    def execute(self, code=REPORT, **settings):
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")
        }
        environment["PYTHONPATH"] = str(self.path)
        environment["XDG_CACHE_HOME"] = str(self.root / "user")
        process = subprocess.run(
            [*self.launcher, sys.executable, "-B", "-c", code],
            cwd=self.root,
            env=environment | settings,
            capture_output=True,
            text=True,
        )
        assert process.returncode == 0, process.stderr
        return process

    def run(self, before="", **settings):
        """Return what the kernel gives in a new process, and whether it came from the cache."""
        value, n_loads = self.execute(before + REPORT, **settings).stdout.split()
        return int(value), n_loads != "0"
