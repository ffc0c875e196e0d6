"""The normal distribution function, which takes most of the time of a persistence image.

Taylor polynomials about closely spaced nodes give it to the last bit or so, several times faster
than erf.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import ndtr

from skmorse._support.kernel import Floats, inline

REACH = 8.5
"""So many standard deviations from the mean, the function is 0 or 1."""

_NODES_PER_UNIT = 32
_DEGREE = 6


@cache
def taylor_table() -> Floats:
    """Return the coefficients about each node, in units of the spacing of the nodes."""
    nodes = np.linspace(-REACH, REACH, int(2 * REACH * _NODES_PER_UNIT) + 1)
    density = np.exp(-0.5 * nodes**2) / math.sqrt(math.tau)
    table = np.column_stack([ndtr(nodes), density[:, None] * hermevander(-nodes, _DEGREE - 1)])
    return np.ascontiguousarray(
        table / [math.factorial(k) * _NODES_PER_UNIT**k for k in range(_DEGREE + 1)]
    )


@inline
def normal_distribution(x: float, table: Floats) -> float:
    position = min(max(x, -REACH), REACH) * _NODES_PER_UNIT
    node = int(position + (REACH * _NODES_PER_UNIT + 0.5))
    step = position - (node - REACH * _NODES_PER_UNIT)
    value = table[node, _DEGREE]
    for k in range(_DEGREE - 1, -1, -1):
        value = value * step + table[node, k]
    return value


@inline
def distribution_and_density(x: float, table: Floats) -> tuple[float, float]:
    """Return the normal distribution function and its derivative, from one Taylor polynomial."""
    position = (min(max(x, -REACH), REACH) + REACH) * _NODES_PER_UNIT
    node = int(position + 0.5)
    step = position - node
    value = table[node, _DEGREE]
    derivative = 0.0
    for k in range(_DEGREE - 1, -1, -1):
        derivative = derivative * step + value
        value = value * step + table[node, k]
    return value, derivative * _NODES_PER_UNIT
