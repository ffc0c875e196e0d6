"""Persistence images: Gaussians in the (birth, persistence) plane, integrated over pixels.

A bar's Gaussian has its weight as its *mass*. It is a product of one Gaussian along each axis.
The *share* of each of those is its integral between two edges, and a pixel gets the mass times the
two shares.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints, fill, inline, kernel
from skmorse._vectors.infinite import with_deaths
from skmorse._vectors.normal import (
    REACH,
    distribution_and_density,
    normal_distribution,
    taylor_table,
)

Weight = str | Callable[[Floats, Floats], Any]


class Grids(NamedTuple):
    """The settings of the images. Each array has a row or an item for each line."""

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


class _Profile(NamedTuple):
    """A Gaussian along one axis."""

    shares: Floats
    slopes: Floats  # the derivative of each share by the Gaussian's centre


@dataclass(frozen=True)
class Images:
    """The summary of bars by their persistence images."""

    grids: Grids
    weight: Weight

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Floats:
        """Return an array of [fiber, birth, persistence]."""
        grids = self._grids_of(lines)
        if isinstance(self.weight, str):
            masses = _Masses(np.empty(0), self.weight == "persistence")
        else:
            barcodes = with_deaths(barcodes, grids.deaths)
            masses = _Masses(_called_masses(barcodes, len(lines), self.weight), False)
        n_across = grids.birth_edges.shape[1] - 1
        n_up = grids.persistence_edges.shape[1] - 1
        buffers = _Buffers(np.empty(n_across), np.empty(n_up), np.empty(n_up))
        out = np.zeros((barcodes.n_fibers, n_across, n_up))
        _add_gaussians(barcodes.first, barcodes.bars, masses, grids, taylor_table(), buffers, out)
        return out

    def backward(self, barcodes: Barcodes, lines: Ints, gradient: Floats) -> Floats:
        """Return the gradient of the bars, from that of the images. The weight is no callable."""
        of_bars = np.zeros_like(barcodes.bars)
        _, n_across, n_up = gradient.shape
        _credit_gaussians(
            barcodes.first,
            barcodes.bars,
            self._grids_of(lines),
            self.weight == "persistence",
            taylor_table(),
            gradient,
            _Profile(*np.empty((2, n_across))),
            _Profile(*np.empty((2, n_up))),
            _Profile(*np.empty((2, n_up))),
            of_bars,
        )
        return of_bars

    def _grids_of(self, lines: Ints) -> Grids:
        return Grids(*(np.ascontiguousarray(array[lines]) for array in self.grids))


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


@inline
def _find_shares(
    edges: Floats, centre: float, bandwidth: float, table: Floats, shares: Floats
) -> None:
    """Write the part of a Gaussian of mass 1 that falls between each two edges."""
    below = normal_distribution((edges[0] - centre) / bandwidth, table)
    for i in range(len(shares)):
        x = (edges[i + 1] - centre) / bandwidth
        above = normal_distribution(x, table)
        shares[i] = above - below
        if x >= REACH:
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
    grids: Grids,
    table: Floats,
    buffers: _Buffers,
    out: Floats,
) -> None:
    """Add the Gaussian of each bar to its fiber's image.

    Bars of equal birth are adjacent and share `across`. Equal bars share `up` as well. Infinite
    bars are ended here as `with_deaths` would end them, which spares a copy of all bars.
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


@inline
def _write_profile(
    edges: Floats, centre: float, bandwidth: float, table: Floats, profile: _Profile
) -> None:
    below, density_below = distribution_and_density((edges[0] - centre) / bandwidth, table)
    for i in range(len(profile.shares)):
        above, density_above = distribution_and_density((edges[i + 1] - centre) / bandwidth, table)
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
    grids: Grids,
    mass_is_persistence: bool,
    table: Floats,
    gradient: Floats,
    across: _Profile,
    up: _Profile,
    sums: _Profile,
    of_bars: Floats,
) -> None:
    """Write the gradient of each bar. Bars of equal birth share their sums over that axis."""
    birth_edges, persistence_edges, bandwidths, deaths, line_weights = grids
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
