"""The cycles of a complex whose cells are listed."""

from collections.abc import Sequence

import numpy as np

from skmorse._fibers.cycles.basis import basis_cycles, basis_of
from skmorse._fibers.cycles.clusters import locate_clusters
from skmorse._fibers.cycles.layers import (
    NO_BARS,
    Layer,
    Located,
    boundary_of,
    edge_layer,
    ordered_layers,
)
from skmorse._fibers.cycles.limits import SMALLER_SAMPLE, collect_cycles, require_cells
from skmorse._fibers.cycles.loops import locate_loops
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.templates import staged_pairs
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._support.kernel import NONE, Index, Ints


def locate_listed(layers: Sequence[Layer], degree: int, way_out: str = SMALLER_SAMPLE) -> Located:
    """Return the bars of one degree with their cycles. Raise ValueError if that cannot fit.

    `layers[d]` has the cells of dimension d, in any order. `way_out` is the error's advice.
    """
    if degree >= len(layers):
        return NO_BARS
    layers = list(layers[: degree + 2])
    if len(layers) == degree + 1:
        layers.append(edge_layer(np.empty(0), np.empty((0, 2), Index)))
    n_cells = [len(layers[0].times)]
    n_cells += [int((layer.times < np.inf).sum()) for layer in layers[1:]]
    require_cells(n_cells, [layer.facets.shape[1] for layer in layers], way_out)

    layers = ordered_layers(layers)
    if degree == 0:
        return locate_clusters(layers[0].times, layers[1])
    cells, above = layers[degree:]
    if len(cells.times) == 0:
        return NO_BARS

    # Most cells above end no bar, and their columns would take long to reduce to zero. So they are
    # found first, by the quicker reduction of the coboundary, and are left out.
    essential, killing = _essential_and_killing(layers, degree)
    basis = basis_of(cells, boundary_of(above.facets[killing]), above.times[killing], essential)
    if degree == 1:
        return locate_loops(basis, len(layers[0].times), least_length=3)

    def cycles_of(rows: list[int]) -> list[Ints]:
        return collect_cycles(cells.vertices[cycle] for cycle in basis_cycles(basis, rows))

    return Located(basis.bars, cycles_of)


def _essential_and_killing(layers: list[Layer], degree: int) -> tuple[Ints, Ints]:
    """Return the cells of the degree that start essential bars, and those above that end bars."""
    cells = (
        Cells(np.zeros((len(layer.times), 1)), layer.vertices, boundary_of(layer.facets))
        for layer in layers
    )
    first = np.cumsum([0] + [len(layer.times) for layer in layers])
    incidence = incidence_of(Chains(tuple(cells), 2))
    births, deaths = staged_pairs(incidence, np.arange(first[-1]), [degree])[0].T
    essential = births[deaths == NONE] - first[degree]
    killing = np.sort(deaths[deaths != NONE]) - first[degree + 1]
    return essential, killing
