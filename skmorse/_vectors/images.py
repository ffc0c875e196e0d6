"""Persistence images: Gaussians in the (birth, persistence) plane, integrated over pixels.

A bar's Gaussian has its weight as its *mass*. It is a product of one along each axis, so its part
in a pixel is the product of its *shares* between that pixel's edges.
"""

import math
from collections.abc import Callable
from functools import cache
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
_REACH, _NODES_PER_UNIT, _DEGREE = 8.5, 32, 6


def images(
    by_degree: list[Barcodes],
    birth_edges: Floats,
    persistence_edges: Floats,
    bandwidths: Floats,
    weight: str | Callable[[Floats, Floats], Any],
    deaths: Floats,
    line_weights: Floats,
) -> Floats:
    """Return an array of (degree, line, birth, persistence). Infinite bars end at `deaths`."""
    shape = (len(bandwidths), birth_edges.shape[1] - 1, persistence_edges.shape[1] - 1)
    result, buffers = np.zeros((len(by_degree), *shape)), np.empty((2, max(shape[1:])))
    # Copies, since the arrays that a worker process is handed may be read-only.
    layout = birth_edges.copy(), persistence_edges.copy(), bandwidths.copy()
    for barcodes, out in zip(by_degree, result, strict=True):
        first, bars, _ = with_deaths(barcodes, deaths)
        _add_gaussians(first, bars, _masses(bars, weight), *layout, _taylor_table(), buffers, out)
    result *= line_weights[:, None, None]
    return result


def _masses(bars: Floats, weight: str | Callable[[Floats, Floats], Any]) -> Floats:
    persistence = bars[:, 1] - bars[:, 0]
    if isinstance(weight, str) or len(bars) == 0:
        return persistence if weight == "persistence" else np.ones(len(bars))
    masses = check_finite(weight(bars[:, 0].copy(), persistence), "The result of weight")
    if masses.shape not in ((), persistence.shape):
        raise ValueError(f"weight returned shape {masses.shape} for {len(bars)} bars.")
    return np.broadcast_to(masses, len(bars)).copy()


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
    step, value = position - (node - _REACH * _NODES_PER_UNIT), table[node, _DEGREE]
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
    across, up = buffers[0, : out.shape[1]], buffers[1, : out.shape[2]]
    fill(up, 0.0)
    for line in range(len(out)):
        image, bandwidth, stop = out[line], bandwidths[line], first[line + 1]
        for bar in range(first[line], stop):
            birth, persistence = bars[bar, 0], bars[bar, 1] - bars[bar, 0]
            _add_shares(persistence_edges[line], persistence, bandwidth, masses[bar], table, up)
            if bar + 1 == stop or bars[bar + 1, 0] != birth:
                fill(across, 0.0)
                _add_shares(birth_edges[line], birth, bandwidth, 1.0, table, across)
                for i in range(len(across)):
                    for j in range(len(up)):
                        image[i, j] += across[i] * up[j]
                fill(up, 0.0)
