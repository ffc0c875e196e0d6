"""Short ways for the tests of this folder to turn crystals into complexes."""

import numpy as np

from skmorse.filtrations import Alpha, Rips
from skmorse.functions import Column


def rips_complexes(samples, max_scale, max_degree=1):
    """Reduce some (positions, cell, values) together. The values are by [atom, function]."""
    X = [(np.column_stack([positions, values]), cell) for positions, cell, values in samples]
    n_functions = np.shape(samples[0][2])[1]
    columns = [Column(i - n_functions) for i in range(n_functions)]
    rips = Rips(columns, max_scale=max_scale, periodic=True)
    return _as_one_batch(rips, X, max_degree)


def alpha_complexes(samples, max_scale=None, max_degree=2):
    """Reduce some (positions, cell) together."""
    alpha = Alpha(max_scale=max_scale, periodic=True)
    X = [sample[:2] for sample in samples]
    return _as_one_batch(alpha, X, max_degree)


def rips_complex(positions, cell, max_scale, max_degree=1, values=None):
    if values is None:
        values = np.empty((len(positions), 0))
    return rips_complexes([(positions, cell, values)], max_scale, max_degree)[0]


def alpha_complex(positions, cell, max_scale=None, max_degree=2):
    return alpha_complexes([(positions, cell)], max_scale, max_degree)[0]


def _as_one_batch(filtration, X, max_degree):
    """Unlike in an estimator, the crystals may differ in their dimensions."""
    readings = [filtration._read(sample, f"X[{i}]") for i, sample in enumerate(X)]
    return filtration._reduce_batch(readings, max_degree, 2)
