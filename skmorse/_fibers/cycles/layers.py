"""The types that all searches for cycles share: timed cells, and a diagram with its cycles."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, transposed, uniform_matrix
from skmorse._reduction.algebra.sorting import lexicographic_order
from skmorse._support.kernel import NONE, Floats, Index, Ints


class Layer(NamedTuple):
    """The cells of one dimension, along one line."""

    times: Floats  # when each cell enters; inf if it never does
    vertices: Ints  # [cell, corner]
    facets: Ints  # [cell, facet], by their numbers in the layer below


class Located(NamedTuple):
    """A diagram, with a function that finds the cycles of some of its bars."""

    bars: Floats  # (birth, death), in the order of a diagram
    # from rows of `bars` to cycles, each an array [cell, vertex]
    cycles_of: Callable[[list[int]], list[Ints]]
    labels: Ints = np.empty(0, np.int64)  # what each vertex is called in the cycles
    times: Floats = np.empty(0)  # when each vertex enters


NO_BARS = Located(np.empty((0, 2)), lambda rows: [])


def edge_layer(times: Floats, ends: Ints) -> Layer:
    """Return a layer of edges. Their facets are their vertices."""
    ends = np.ascontiguousarray(ends, Index)
    return Layer(times, ends, ends)


def ordered_layers(layers: Sequence[Layer]) -> list[Layer]:
    """Sort each layer above the vertices by time, and drop the cells that never enter."""
    result = [layers[0]]
    new_number = np.arange(len(layers[0].times), dtype=Index)
    for times, vertices, facets in layers[1:]:
        entering = np.flatnonzero(times < np.inf)
        facets = new_number[facets[entering]]
        # Cells of equal time are ordered by their last facets. Most then pair with that facet,
        # and their columns need no reduction.
        order = lexicographic_order(np.column_stack([times[entering], facets.max(axis=1)]))
        chosen = entering[order]
        result.append(Layer(times[chosen], vertices[chosen], facets[order]))
        new_number = np.full(len(times), NONE, Index)
        new_number[chosen] = np.arange(len(chosen))
    return result


def boundary_of(facets: Ints) -> Matrix:
    """Return the boundary matrix over Z/2 of cells that have a row of facets each."""
    return uniform_matrix(facets, np.ones(1, Index), 2)


def stars_of(edges: Layer, n_vertices: int) -> Matrix:
    """Return adjacency lists: column v has the (edge, other end) entries of v, sorted by edge."""
    incidence = boundary_of(edges.facets)
    incidence.entries[:, 1] = edges.facets[:, ::-1].ravel()
    return transposed(incidence, n_vertices)


def diagram_order(bars: Floats) -> Ints:
    """Return the rows of the bars of positive length, sorted by birth and then death."""
    rows = np.flatnonzero(bars[:, 0] < bars[:, 1])
    return rows[lexicographic_order(bars[rows])]


def with_vertices(located: Located, labels: Ints, times: Floats) -> Located:
    """Return the same result with vertex i called `labels[i]`, and with the vertices' times."""

    def cycles_of(rows: list[int]) -> list[Ints]:
        cycles = located.cycles_of(rows)
        for i, cells in enumerate(cycles):  # in place, so that they are never all held twice
            cycles[i] = labels[cells].astype(np.int64)
        return cycles

    return Located(located.bars, cycles_of, labels, times)
