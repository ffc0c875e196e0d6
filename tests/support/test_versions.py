"""The tuned, the plain and the interpreted version of a kernel do the same."""

import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from toy_package import ToyPackage

from skmorse._reduction.rips import bitsets
from skmorse._support.fallback import plain_version
from skmorse._support.interpreter import interpreted_version
from skmorse._support.kernel import (
    choose,
    highest_bit,
    inline,
    kernel,
    lowest_bit,
    prefetch_row,
)


@pytest.fixture(params=["tuned", "plain", "interpreted"])
def version_of(request):
    if request.param == "interpreted":
        return interpreted_version
    if numba.config.DISABLE_JIT:
        pytest.skip("Nothing is compiled")
    if request.param == "tuned":
        return kernel
    return lambda function: lambda *values: plain(function, values)


def plain(function, values):
    return plain_version(function, tuple(map(numba.typeof, values)))(*values)


@inline
def square(x: int):
    return x * x


@kernel
def negated(x):
    return -x


def test_integers_have_64_bits_and_wrap_around(version_of):
    def compute(narrow, out):
        for item in narrow:
            out[0] = item * item
        out[1] = square(narrow[0]) * narrow[0] * 3
        for shift in range(63, 64):
            out[2] |= 1 << shift
        out[3] = narrow[0] // out[3] + narrow[0] % out[3]
        narrow[0] += narrow[0] + 5
        return negated(len(out))

    narrow = np.array([2**31 - 1], np.int32)
    out = np.zeros(4, np.int64)
    result = version_of(compute)(narrow, out)
    assert (result, type(result)) == (-4, int)
    cube = (3 * (2**31 - 1) ** 3 + 2**63) % 2**64 - 2**63
    assert out.tolist() == [(2**31 - 1) ** 2, cube, -(2**63), 0]
    assert narrow[0] == 3


def test_booleans_count_as_numbers(version_of):
    def compute(flags, items):
        is_one = len(flags) == 1
        both = flags[0] + (items[0] < items[1])
        return both, flags[0] - is_one, -flags[0], ~is_one

    assert version_of(compute)(np.array([True]), np.array([4, 7])) == (2, 0, -1, False)


def test_floats_are_quiet_and_round_alike(version_of):
    def compute(zero, values, cubes):
        for i in range(len(values)):
            cubes[i] = values[i] ** 3
        return 1 / zero, math.log(zero), math.sqrt(zero - 1), math.exp(1000 + zero)

    values = np.random.default_rng(0).random(50)
    cubes = np.empty(50)
    result = version_of(compute)(0.0, values, cubes)
    np.testing.assert_array_equal(result, [np.inf, -np.inf, np.nan, np.inf])
    np.testing.assert_array_equal(cubes, values * values * values)


def test_instructions_on_words(version_of):
    def compute(words, out):
        for i in range(len(words)):
            prefetch_row(words, i + 1000)
            out[i, 0] = lowest_bit(words[i])
            out[i, 1] = choose(words[i] == 0, -1, highest_bit(words[i] | 1))

    words = [0, *((1 << low) | (1 << high) for high in range(64) for low in range(high + 1))]
    out = np.empty((len(words), 2), np.int64)
    version_of(compute)(np.array(words, np.uint64).view(np.int64), out)
    lowest = [f"1{word:064b}"[::-1].index("1") for word in words]
    assert out.T.tolist() == [lowest, [word.bit_length() - 1 for word in words]]


@pytest.mark.parametrize("start", [0, 700, 1300])
def test_instructions_on_sets(version_of, start):
    def compute(sets):
        return bitsets.intersect(sets, 2, 0, 1), bitsets.subtract(sets, 3, 0, 1)

    members = np.random.default_rng(0).random((4, 1300)) < 0.3
    members[0, :start] = False
    sets = bitsets.blank_sets(4, 1300)
    bits = np.packbits(members, axis=1, bitorder="little")
    sets.view(np.uint8)[:, : bits.shape[1]] = bits
    firsts = version_of(compute)(sets)
    expected = [members[0] & members[1], members[0] & ~members[1]]
    found = np.unpackbits(sets[2:].view(np.uint8), axis=1, count=1300, bitorder="little")
    np.testing.assert_array_equal(found, expected)
    assert firsts == tuple(min(np.flatnonzero(row), default=-1) for row in expected)


def test_the_interpreter_refuses_a_negative_index_at_the_kernels_own_line():
    def copy(table, source, target):
        table[0, target] = table[0][source] + table.shape[-1]

    table = np.zeros((1, 2))
    interpreted_version(copy)(table, 0, 1)
    assert table.tolist() == [[0, 2]]
    for source, target in ((-1, 0), (0, -1)):
        with pytest.raises(IndexError, match="-1 is negative") as caught:
            interpreted_version(copy)(table, source, target)
        (frame,) = (entry for entry in caught.traceback if entry.name == "copy")
        assert "table[0, target] =" in str(frame.statement)


READERS = """
import numpy as np
from skmorse._support.kernel import inline, kernel, subroutine, with_instructions

@inline
def inlined(items, i):
    return items[i]

@subroutine
def called(items, i):
    return items[i]

@with_instructions(lambda context, items, i: None)
def replaced(items, i):
    return items[i]

@kernel
def read(items, a, b, c, d):
    return items[a] + inlined(items, b) + called(items, c) + replaced(items, d)

items = np.ones(9)[3:6]
print(read(items, 2, 2, 2, 2))
for positions in (*np.eye(4, dtype=int) * 3, *-np.eye(4, dtype=int)):
    try:
        print(read(items, *positions))
    except IndexError:
        print("raised")
"""


def test_bounds_checking_reaches_kernels_and_every_kind_of_callee(tmp_path):
    process = ToyPackage(tmp_path).execute(READERS, NUMBA_BOUNDSCHECK="1")
    assert process.stdout.split() == ["4.0"] + ["raised"] * 8


FEATURES = """
import hashlib
import numpy as np
import skmorse
from skmorse.filtrations import Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.lines import LineGrid

clouds = np.random.default_rng(0).random((2, 12, 2))
for estimator, X in (
    (skmorse.FiberedLandscape(filtration=Rips(), homology_dimensions=(0, 1, 2)), clouds),
    (skmorse.FiberedStatistics(filtration=DegreeRips()), clouds),
    (skmorse.FiberedImage(filtration=Delaunay()), clouds.round(1)),
    (skmorse.FiberedDistance(filtration=Cubical(channel_axis=-1)), clouds.reshape(2, 3, 4, 2)),
    (skmorse.FiberedLandscape(filtration=Graph(cliques=True)), [1 - np.eye(4), np.eye(3)[::-1]]),
):
    features = estimator.set_params(lines=LineGrid(2, 2)).fit_transform(X)
    print(features.any(), hashlib.sha256(features.tobytes()).hexdigest())
"""


def test_the_package_gives_the_same_bits_without_compiling():
    command = [sys.executable, "-c", FEATURES]
    compiled, interpreted = (
        subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": setting}, text=True)
        for setting in "01"
    )
    assert interpreted == compiled
    assert compiled.count("True") == 5
