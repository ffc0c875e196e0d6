"""Persistence images: Gaussians in the (birth, persistence) plane, integrated over pixels.

A bar's Gaussian has its weight as its *mass*. It is a product of one along each axis, so its part
in a pixel is the product of its *shares* between that pixel's edges.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import ndtr

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints, fill, inline, kernel
from skmorse._vectors.infinite import with_deaths

# The normal distribution function takes most of the time. Taylor polynomials about closely spaced
# nodes give it to the last bit or so, several times faster than erf. Beyond the reach it is 0 or 1.
_REACH = 8.5
_NODES_PER_UNIT = 32
_DEGREE = 6

Weight = str | Callable[[Floats, Floats], Any]


def images(
    barcodes: Barcodes,
    lines: Ints,
    birth_edges: Floats,
    persistence_edges: Floats,
    bandwidths: Floats,
    weight: Weight,
    deaths: Floats,
    line_weights: Floats,
) -> Floats:
    """Return an array of [fiber, birth, persistence]. Infinite bars end at `deaths[line]`."""
    pixels = (birth_edges.shape[1] - 1, persistence_edges.shape[1] - 1)
    result = np.zeros((barcodes.n_fibers, *pixels))
    treated = with_deaths(barcodes, deaths[lines])
    _add_gaussians(
        treated.first,
        treated.bars,
        _masses(treated, len(lines), weight),
        np.ascontiguousarray(birth_edges[lines]),
        np.ascontiguousarray(persistence_edges[lines]),
        bandwidths[lines],
        _taylor_table(),
        np.empty((2, max(pixels))),
        result,
    )
    by_sample = result.reshape(-1, len(lines), *pixels)
    by_sample *= line_weights[lines, None, None]
    return result


def _masses(barcodes: Barcodes, n_lines: int, weight: Weight) -> Floats:
    """Return the mass of each bar. A callable gets the bars of one sample at a time."""
    births, deaths = barcodes.bars.T
    persistence = deaths - births
    if isinstance(weight, str):
        return persistence if weight == "persistence" else np.ones(len(births))
    masses = np.empty(len(births))
    for start, stop in pairwise(barcodes.first[::n_lines].tolist()):
        if start < stop:
            given = weight(births[start:stop].copy(), persistence[start:stop])
            own = check_finite(given, "The result of weight")
            if own.shape not in ((), (stop - start,)):
                raise ValueError(f"weight returned shape {own.shape} for {stop - start} bars.")
            masses[start:stop] = own
    return masses


@cache
def _taylor_table() -> Floats:
    """Return the coefficients about each node, in units of the spacing of the nodes."""
    nodes = np.linspace(-_REACH, _REACH, int(2 * _REACH * _NODES_PER_UNIT) + 1)
    density = np.exp(-0.5 * nodes**2) / math.sqrt(math.tau)
    table = np.column_stack([ndtr(nodes), density[:, None] * hermevander(-nodes, _DEGREE - 1)])
    return np.ascontiguousarray(
        table / [math.factorial(k) * _NODES_PER_UNIT**k for k in range(_DEGREE + 1)]
    )


@inline
def _normal_distribution(x: float, table: Floats) -> float:
    position = min(max(x, -_REACH), _REACH) * _NODES_PER_UNIT
    node = int(position + (_REACH * _NODES_PER_UNIT + 0.5))
    step = position - (node - _REACH * _NODES_PER_UNIT)
    value = table[node, _DEGREE]
    for k in range(_DEGREE - 1, -1, -1):
        value = value * step + table[node, k]
    return value


@inline
def _add_shares(
    edges: Floats, centre: float, bandwidth: float, mass: float, table: Floats, shares: Floats
) -> None:
    """Add the part of a Gaussian that falls between each two edges."""
    below = _normal_distribution((edges[0] - centre) / bandwidth, table)
    for i in range(len(shares)):
        x = (edges[i + 1] - centre) / bandwidth
        above = _normal_distribution(x, table)
        shares[i] += mass * (above - below)
        if x >= _REACH:
            return
        below = above


@kernel
def _add_gaussians(
    first: Ints,
    bars: Floats,
    masses: Floats,
    birth_edges: Floats,
    persistence_edges: Floats,
    bandwidths: Floats,
    table: Floats,
    buffers: Floats,
    out: Floats,
) -> None:
    """Bars of equal birth are adjacent, and share their profile along that axis."""
    across = buffers[0, : out.shape[1]]
    up = buffers[1, : out.shape[2]]
    fill(up, 0.0)
    for fiber in range(len(out)):
        line = fiber % len(bandwidths)
        bandwidth = bandwidths[line]
        image = out[fiber]
        stop = first[fiber + 1]
        for bar in range(first[fiber], stop):
            birth = bars[bar, 0]
            persistence = bars[bar, 1] - birth
            _add_shares(persistence_edges[line], persistence, bandwidth, masses[bar], table, up)
            if bar + 1 == stop or bars[bar + 1, 0] != birth:
                fill(across, 0.0)
                _add_shares(birth_edges[line], birth, bandwidth, 1.0, table, across)
                for i in range(len(across)):
                    for j in range(len(up)):
                        image[i, j] += across[i] * up[j]
                fill(up, 0.0)
