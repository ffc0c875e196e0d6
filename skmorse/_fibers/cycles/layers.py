"""A sample along one line: its cells in the order of their times, and where its bars lie."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix, transposed, uniform_matrix
from skmorse._reduction.algebra.sorting import lexicographic_order
from skmorse._support.kernel import NONE, Floats, Index, Ints


class Layer(NamedTuple):
    """The cells of one dimension. `facets` are numbers in the layer below, or of vertices."""

    times: Floats
    vertices: Ints
    facets: Ints


class Located(NamedTuple):
    """A diagram, and a function that gives the cycles of some of its rows."""

    bars: Floats
    cycles_of: Callable[[list[int]], list[Ints]]
    labels: Ints = np.empty(0, np.int64)  # of the vertices
    times: Floats = np.empty(0)  # of the vertices


NO_BARS = Located(np.empty((0, 2)), lambda rows: [])


def edge_layer(times: Floats, ends: Ints) -> Layer:
    ends = np.ascontiguousarray(ends, Index)
    return Layer(times, ends, ends)


def ordered_layers(layers: Sequence[Layer]) -> list[Layer]:
    """Sort the layers above the vertices by time, less the cells that never enter."""
    result = [layers[0]]
    new_number = np.arange(len(layers[0].times), dtype=Index)
    for times, vertices, facets in layers[1:]:
        entering = np.flatnonzero(times < np.inf)
        facets = new_number[facets[entering]]
        # Among equal times, a cell comes as soon as its facets have: most then kill the last one.
        order = lexicographic_order(np.column_stack([times[entering], facets.max(axis=1)]))
        chosen = entering[order]
        result.append(Layer(times[chosen], vertices[chosen], facets[order]))
        new_number = np.full(len(times), NONE, Index)
        new_number[chosen] = np.arange(len(chosen))
    return result


def boundary_of(facets: Ints) -> Matrix:
    return uniform_matrix(facets, np.ones(1, Index), 2)


def stars_of(edges: Layer, n_vertices: int) -> Matrix:
    """Return a column for each vertex, of pairs of an edge and its other end, by edge."""
    incidence = boundary_of(edges.facets)
    incidence.entries[:, 1] = edges.facets[:, ::-1].ravel()
    return transposed(incidence, n_vertices)


def diagram_order(bars: Floats) -> Ints:
    """Return the rows that a diagram has, in its order: no bar has length zero."""
    rows = np.flatnonzero(bars[:, 0] < bars[:, 1])
    return rows[lexicographic_order(bars[rows])]


def with_vertices(located: Located, labels: Ints, times: Floats) -> Located:
    """Return the same cycles with vertex i called `labels[i]`."""

    def cycles_of(rows: list[int]) -> list[Ints]:
        cycles = located.cycles_of(rows)
        for i, cells in enumerate(cycles):  # in place, so that they are never all held twice
            cycles[i] = labels[cells].astype(np.int64)
        return cycles

    return Located(located.bars, cycles_of, labels, times)
