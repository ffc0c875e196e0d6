"""Persistence images: Gaussians in the (birth, persistence) plane, integrated over pixels.

A bar's Gaussian has its weight as its *mass*. It is a product of one along each axis, so its part
in a pixel is the product of its *shares* between that pixel's edges.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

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


class _Grids(NamedTuple):
    """What the image on each line is made with."""

    birth_edges: Floats
    persistence_edges: Floats
    bandwidths: Floats
    deaths: Floats  # of the infinite bars
    weights: Floats


class _Masses(NamedTuple):
    given: Floats  # for each bar, or empty
    are_persistences: bool  # if none are given; they are 1 otherwise


class _Buffers(NamedTuple):
    across: Floats  # the shares of a bar along birth
    up: Floats  # those along persistence
    profile: Floats  # the sum of `up` times the mass, over the bars of one birth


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
    if isinstance(weight, str):
        masses = _Masses(np.empty(0), weight == "persistence")
    else:
        barcodes = with_deaths(barcodes, deaths[lines])
        masses = _Masses(_called_masses(barcodes, len(lines), weight), False)
    of_all_lines = (birth_edges, persistence_edges, bandwidths, deaths, line_weights)
    grids = _Grids(*(np.ascontiguousarray(array[lines]) for array in of_all_lines))
    n_across = birth_edges.shape[1] - 1
    n_up = persistence_edges.shape[1] - 1
    buffers = _Buffers(np.empty(n_across), np.empty(n_up), np.empty(n_up))
    result = np.zeros((barcodes.n_fibers, n_across, n_up))
    _add_gaussians(barcodes.first, barcodes.bars, masses, grids, _taylor_table(), buffers, result)
    return result


def _called_masses(barcodes: Barcodes, n_lines: int, weight: Callable[..., Any]) -> Floats:
    """Return the mass of each bar. The callable gets the bars of one sample at a time."""
    births, deaths = barcodes.bars.T
    persistence = deaths - births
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
def _find_shares(
    edges: Floats, centre: float, bandwidth: float, table: Floats, shares: Floats
) -> None:
    """Write the part of a Gaussian of mass 1 that falls between each two edges."""
    below = _normal_distribution((edges[0] - centre) / bandwidth, table)
    for i in range(len(shares)):
        x = (edges[i + 1] - centre) / bandwidth
        above = _normal_distribution(x, table)
        shares[i] = above - below
        if x >= _REACH:
            fill(shares[i + 1 :], 0.0)
            return
        below = above


@inline
def _mass(masses: _Masses, bar: int, persistence: float) -> float:
    if len(masses.given):
        return masses.given[bar]
    return persistence if masses.are_persistences else 1.0


@inline
def _add_multiple(factor: float, values: Floats, total: Floats) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]


@kernel
def _add_gaussians(
    first: Ints,
    bars: Floats,
    masses: _Masses,
    grids: _Grids,
    table: Floats,
    buffers: _Buffers,
    out: Floats,
) -> None:
    """Bars of equal birth are adjacent and share `across`. Equal bars share `up` as well.

    Infinite bars are ended here as `with_deaths` would end them, which spares a copy of all bars.
    """
    across, up, profile = buffers
    for fiber in range(len(out)):
        line = fiber % len(grids.bandwidths)
        bandwidth = grids.bandwidths[line]
        image = out[fiber]
        bar = first[fiber]
        stop = first[fiber + 1]
        while bar < stop:
            birth = bars[bar, 0]
            last_persistence = 0.0  # which no bar has
            fill(profile, 0.0)
            while bar < stop and bars[bar, 0] == birth:
                death = bars[bar, 1] if bars[bar, 1] < np.inf else grids.deaths[line]
                persistence = death - birth
                if persistence > 0:
                    if persistence != last_persistence:
                        edges = grids.persistence_edges[line]
                        _find_shares(edges, persistence, bandwidth, table, up)
                        last_persistence = persistence
                    _add_multiple(_mass(masses, bar, persistence), up, profile)
                bar += 1
            if last_persistence > 0:
                _find_shares(grids.birth_edges[line], birth, bandwidth, table, across)
                for i in range(len(across)):
                    _add_multiple(across[i], profile, image[i])
        for i in range(len(across)):
            for j in range(len(up)):
                image[i, j] *= grids.weights[line]
