"""The one way in which the tests of this folder turn crystals into complexes."""

import math

import numpy as np

from skmorse._complexes.crystals import alpha_complexes as _alpha_complexes
from skmorse._complexes.crystals import rips_complexes as _rips_complexes
from skmorse._complexes.legend import unnamed
from skmorse._reading.crystals.cell import read_crystal


def rips_complexes(samples, max_scale, max_degree=1):
    """Reduce some (positions, cell, values) together. The values are by [atom, function]."""
    crystals = _read(samples)
    values = [np.asarray(sample[2], float) for sample in samples]
    legends = [unnamed(1 + own.shape[1]) for own in values]
    return _rips_complexes(crystals, values, legends, max_scale, max_degree)


def alpha_complexes(samples, max_scale=None, max_degree=2):
    """Reduce some (positions, cell) together."""
    limit = math.inf if max_scale is None else max_scale
    return _alpha_complexes(_read(samples), [unnamed(1)] * len(samples), limit, max_degree)


def rips_complex(positions, cell, max_scale, max_degree=1, values=None):
    if values is None:
        values = np.empty((len(positions), 0))
    return rips_complexes([(positions, cell, values)], max_scale, max_degree)[0]


def alpha_complex(positions, cell, max_scale=None, max_degree=2):
    return alpha_complexes([(positions, cell)], max_scale, max_degree)[0]


def _read(samples):
    return [
        read_crystal(np.asarray(sample[0], float), sample[1], f"X[{i}]")
        for i, sample in enumerate(samples)
    ]
