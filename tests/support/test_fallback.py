"""Falling back to plain numba, in processes where its private names have been broken."""

import pickle

import numpy as np
import pytest
from numba.core.errors import TypingError
from toy_package import MISSING_CLASS, ToyPackage

from skmorse._support import dispatch
from skmorse._support.kernel import kernel

BREAKAGES = {
    "a class is missing": MISSING_CLASS,
    "a pass is missing": """
from numba.core import typed_passes
typed_passes.NopythonRewrites = type("Gone", (), {})
""",
    "a method takes other arguments": """
from numba.core import compiler
original = compiler.compile_extra
compiler.compile_extra = lambda a, b, c, **rest: original(a, b, c, **rest)
""",
    "_nrt is unknown": """
from numba.core.cpu import CPUTargetOptions
del CPUTargetOptions.__mro__[1]._nrt
""",
    "a flag is ignored": """
from numba.core import compiler
class Flags(compiler.Flags):
    def __setattr__(self, name, value):
        if name != "error_model" or not self.no_compile:  # numba's own functions keep it
            super().__setattr__(name, value)
compiler.Flags = Flags
""",
    "code is silently wrong": """
from numba.core.base import BaseContext
original = BaseContext.call_internal
def call_internal(self, builder, description, signature, arguments):
    if description.modname.startswith("skmorse"):
        return self.get_constant_null(signature.return_type)
    return original(self, builder, description, signature, arguments)
BaseContext.call_internal = call_internal
""",
    "the cache is kept elsewhere": """
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher
Dispatcher._cache = property(lambda self: NullCache(), lambda self, value: None)
""",
    "code cannot be saved": "from numba.core.compiler import CompileResult as C; del C._reduce",
    "code cannot be loaded": "from numba.core.compiler import CompileResult as C; del C._rebuild",
}
TWO_KERNELS = """
import warnings
warnings.simplefilter("error")
from skmorse.caller import kernel, scaled
warnings.simplefilter("always")
print(scaled(5), scaled(0.5), kernel(lambda x: 1 / x)(0))
"""


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_kernels_are_right_after_one_warning(tmp_path, breakage):
    process = ToyPackage(tmp_path).execute(BREAKAGES[breakage] + TWO_KERNELS)
    assert process.stdout.split() == ["10", "1.0", "inf"]
    assert process.stderr.count("Warning: ") == 1
    assert "RuntimeWarning: skmorse falls back to plain numba" in process.stderr


def test_a_warm_cache_that_cannot_be_loaded_falls_back_too(tmp_path):
    toy = ToyPackage(tmp_path)
    toy.run()
    assert toy.run(BREAKAGES["code cannot be loaded"]) == (10, False)


def test_the_fallback_is_cached_and_never_stale(tmp_path):
    toy = ToyPackage(tmp_path)
    assert [toy.run(MISSING_CLASS), toy.run(MISSING_CLASS)] == [(10, False), (10, True)]
    assert toy.run(MISSING_CLASS, NUMBA_BOUNDSCHECK="1") == (10, False)
    toy.set_factor(3)
    assert toy.run(MISSING_CLASS) == (15, False)
    assert toy.run() == (15, False)


def test_importing_the_package_needs_no_private_name(tmp_path):
    code = """
import sys, numba
from numba.core import cgutils
del numba.core.cgutils
for name in list(sys.modules):
    if name.startswith("numba.core."):
        sys.modules[name] = None
import skmorse, skmorse.io
print(skmorse.FiberedLandscape.__name__)
"""
    toy = ToyPackage(tmp_path)
    toy.path = dispatch.__file__.rpartition("skmorse")[0]
    assert toy.execute(code).stdout.split() == ["FiberedLandscape"]


@kernel
def first_item(array):
    return array[0]


def test_a_mistake_in_a_call_is_raised_and_is_no_reason_to_fall_back():
    had_fallen_back = dispatch._has_fallen_back.is_set()
    assert first_item(np.ones(1)) == 1
    with pytest.raises((TypingError, TypeError)):
        first_item(1.0)
    assert dispatch._has_fallen_back.is_set() == had_fallen_back


def test_a_kernel_that_raises_is_not_run_again():
    @kernel
    def count_and_raise(counter):
        counter[0] += 1
        raise ValueError("on purpose")

    counter = np.zeros(1)
    with pytest.raises(ValueError, match="on purpose"):
        count_and_raise(counter)
    assert counter[0] == 1


def test_a_kernel_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(first_item)) is first_item
