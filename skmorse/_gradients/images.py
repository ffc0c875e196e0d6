"""From the gradient of persistence images to that of their bars.

A Gaussian's *profile* along an axis is its share between each two edges, and the *slope* of that
share: its derivative by the Gaussian's centre.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints, fill, inline, kernel
from skmorse._vectors.images import _DEGREE, _NODES_PER_UNIT, _REACH, _taylor_table


class _Profile(NamedTuple):
    shares: Floats
    slopes: Floats


def through_images(
    barcodes: Barcodes,
    lines: Ints,
    gradient: Floats,
    birth_edges: Floats,
    persistence_edges: Floats,
    bandwidths: Floats,
    weight: str,
    deaths: Floats,
    line_weights: Floats,
) -> Floats:
    """Return the gradient of the bars. The other arguments are those of `images`."""
    result = np.zeros_like(barcodes.bars)
    _, n_across, n_up = gradient.shape
    _credit_gaussians(
        barcodes.first,
        barcodes.bars,
        np.ascontiguousarray(birth_edges[lines]),
        np.ascontiguousarray(persistence_edges[lines]),
        bandwidths[lines],
        weight == "persistence",
        deaths[lines],
        line_weights[lines],
        _taylor_table(),
        gradient,
        _Profile(*np.empty((2, n_across))),
        _Profile(*np.empty((2, n_up))),
        _Profile(*np.empty((2, n_up))),
        result,
    )
    return result


@inline
def _distribution_and_density(x: float, table: Floats) -> tuple[float, float]:
    """Return the normal distribution function and its derivative, from one Taylor polynomial."""
    position = (min(max(x, -_REACH), _REACH) + _REACH) * _NODES_PER_UNIT
    node = int(position + 0.5)
    step = position - node
    value = table[node, _DEGREE]
    derivative = 0.0
    for k in range(_DEGREE - 1, -1, -1):
        derivative = derivative * step + value
        value = value * step + table[node, k]
    return value, derivative * _NODES_PER_UNIT


@inline
def _write_profile(
    edges: Floats, centre: float, bandwidth: float, table: Floats, profile: _Profile
) -> None:
    below, density_below = _distribution_and_density((edges[0] - centre) / bandwidth, table)
    for i in range(len(profile.shares)):
        above, density_above = _distribution_and_density((edges[i + 1] - centre) / bandwidth, table)
        profile.shares[i] = above - below
        profile.slopes[i] = (density_below - density_above) / bandwidth
        below = above
        density_below = density_above


@inline
def _sum_over_births(of_image: Floats, across: _Profile, sums: _Profile) -> None:
    """Sum the rows of an image's gradient, weighted by the shares and by the slopes."""
    fill(sums.shares, 0.0)
    fill(sums.slopes, 0.0)
    for i in range(len(across.shares)):
        share = across.shares[i]
        slope = across.slopes[i]
        for j in range(len(sums.shares)):
            of_pixel = of_image[i, j]
            sums.shares[j] += share * of_pixel
            sums.slopes[j] += slope * of_pixel


@kernel
def _credit_gaussians(
    first: Ints,
    bars: Floats,
    birth_edges: Floats,
    persistence_edges: Floats,
    bandwidths: Floats,
    mass_is_persistence: bool,
    deaths: Floats,
    line_weights: Floats,
    table: Floats,
    gradient: Floats,
    across: _Profile,
    up: _Profile,
    sums: _Profile,
    of_bars: Floats,
) -> None:
    """Bars of equal birth are adjacent, and share their sums over that axis."""
    for fiber in range(len(gradient)):
        line = fiber % len(bandwidths)
        summed_birth = np.inf
        for bar in range(first[fiber], first[fiber + 1]):
            birth = bars[bar, 0]
            death = deaths[line] if bars[bar, 1] == np.inf else bars[bar, 1]
            if death <= birth:
                continue
            if birth != summed_birth:
                _write_profile(birth_edges[line], birth, bandwidths[line], table, across)
                _sum_over_births(gradient[fiber], across, sums)
                summed_birth = birth
            persistence = death - birth
            _write_profile(persistence_edges[line], persistence, bandwidths[line], table, up)

            of_mass = 0.0
            of_birth = 0.0
            of_persistence = 0.0
            for j in range(len(up.shares)):
                of_mass += sums.shares[j] * up.shares[j]
                of_birth += sums.slopes[j] * up.shares[j]
                of_persistence += sums.shares[j] * up.slopes[j]
            if mass_is_persistence:
                of_birth *= persistence
                of_persistence = of_persistence * persistence + of_mass
            of_bars[bar, 0] = line_weights[line] * (of_birth - of_persistence)
            of_bars[bar, 1] = line_weights[line] * of_persistence
