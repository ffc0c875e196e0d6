"""Checking that a sample's complex does not depend on the batch that it is reduced in."""

from itertools import pairwise

import numpy as np


def assert_same_state(morse, expected):
    _assert_same(morse.__getstate__(), expected.__getstate__())


def assert_any_split_gives(expected, filtration, X, random):
    """Reduce X as one batch, sample by sample, and cut at random."""
    readings = [filtration._read(sample, "sample") for sample in X]
    inner = np.arange(1, len(X))
    for cuts in ([], inner, inner[random.random(len(inner)) < 0.4]):
        for start, stop in pairwise([0, *cuts, len(X)]):
            batch = readings[start:stop]
            complexes = filtration._reduce_batch(batch, expected[0].max_degree, expected[0].field)
            for morse, alone in zip(complexes, expected[start:stop], strict=True):
                assert_same_state(morse, alone)


def _assert_same(value, expected):
    if isinstance(expected, dict):
        assert value.keys() == expected.keys()
        for key in expected:
            _assert_same(value[key], expected[key])
    elif isinstance(expected, list | tuple):
        for pair in zip(value, expected, strict=True):
            _assert_same(*pair)
    else:
        np.testing.assert_array_equal(value, expected, strict=True)
