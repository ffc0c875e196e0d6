"""A batch of complexes in the form that the kernels for lines read: with coboundaries.

Here the cells come sample after sample, and within a sample by dimension. The *number* of a cell
counts from the first of its own sample, so it is the cell's index in that sample's `MorseComplex`.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.levels import Axes
from skmorse._reduction.algebra.chains import Chains, edge_ends
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, span
from skmorse._reduction.algebra.sorting import positions_in, sample_of_rows, starts_of
from skmorse._support.kernel import Floats, Index, Ints, inline, kernel


class Incidence(NamedTuple):
    """The grades and coboundaries of a batch of samples.

    Sample i has the rows of `grades` from `axes.starts[i]` on.
    """

    grades: Floats
    axes: Axes
    first: Ints  # [sample, dimension]: the number of its first cell; a last dimension is empty
    coboundary: Matrix  # a column for each row of `grades`, with cofacets by number
    is_graph: bool  # whether every 1-cell joins two vertices, or is a loop
    ends: Ints  # if so, the numbers of those vertices
    edge_starts: Ints  # where each sample starts in `ends`
    field: int

    @property
    def n_samples(self) -> int:
        return len(self.first)


class SampleIncidence(NamedTuple):
    """The coboundaries and edges of one sample of an `Incidence`, indexed by its own numbers."""

    first: Ints
    coboundary: Matrix
    ends: Ints


def incidence_of(chains: Chains) -> Incidence:
    starts = np.array([cells.starts for cells in chains.cells])
    first = np.zeros((chains.n_samples, len(starts) + 2), np.int64)
    np.cumsum((starts[:, 1:] - starts[:, :-1]).T, axis=1, out=first[:, 1:-1])
    first[:, -1] = first[:, -2]
    sample_starts = starts_of(first[:, -1])

    grades = np.empty((sample_starts[-1], chains.cells[0].grades.shape[1]))
    n_entries = sum(len(cells.boundary.entries) for cells in chains.cells)
    coboundary = blank_matrix(len(grades), n_entries)
    for d, cells in enumerate(chains.cells):
        own_grades = np.ascontiguousarray(cells.grades)
        _add_cells(own_grades, cells.boundary, starts, d, first, sample_starts, grades, coboundary)

    ends = _ends_by_number(chains)
    return Incidence(
        grades,
        positions_in(grades, sample_starts),
        first,
        coboundary,
        ends is not None,
        np.empty((0, 2), Index) if ends is None else ends,
        starts[min(1, len(starts) - 1)],
        chains.field,
    )


def _ends_by_number(chains: Chains) -> Ints | None:
    """Return the vertices of each 1-cell, (0, 0) for a loop, or None if a sample is no graph."""
    if len(chains.cells) == 1:  # a graph too, so that its tied bars are in the order of any batch
        return np.empty((0, 2), Index)
    vertices, edges = chains.cells[:2]
    samples = sample_of_rows(edges.starts)
    first_vertices = vertices.starts[samples]
    ends = edge_ends(edges.boundary, chains.field)
    if ends is None or (first_vertices == vertices.starts[samples + 1]).any():
        return None
    ends -= first_vertices.astype(Index)[:, None]
    return np.maximum(ends, 0, out=ends)


@inline
def incidence_of_sample(incidence: Incidence, sample: int) -> SampleIncidence:
    start = incidence.axes.starts[sample]
    columns = incidence.coboundary
    coboundary = Matrix(columns.start[start:], columns.size[start:], columns.entries, columns.used)
    ends = incidence.ends[incidence.edge_starts[sample] :]
    return SampleIncidence(incidence.first[sample], coboundary, ends)


@inline
def _transpose_block(
    boundary: Matrix, cells: range, facets: range, number: int, column: int, coboundary: Matrix
) -> None:
    """Write the coboundaries of a sample's cells of one dimension, `facets`.

    `cells` are those of the next dimension, of which the first has the given `number`. The first
    facet gets the given `column`.
    """
    to_column = column - facets.start
    for cell in cells:
        for k in span(boundary, cell):
            coboundary.size[boundary.entries[k, 0] + to_column] += 1
    used = coboundary.used[0]
    for facet in facets:
        used += coboundary.size[facet + to_column]
        coboundary.start[facet + to_column] = used  # its end, from which it is filled backwards
    coboundary.used[0] = used
    for cell in range(cells.stop - 1, cells.start - 1, -1):
        for k in span(boundary, cell):
            own_column = boundary.entries[k, 0] + to_column
            at = coboundary.start[own_column] - 1
            coboundary.start[own_column] = at
            coboundary.entries[at, 0] = number + cell - cells.start
            coboundary.entries[at, 1] = boundary.entries[k, 1]


@kernel
def _add_cells(
    own_grades: Floats,
    boundary: Matrix,
    starts: Ints,
    dimension: int,
    first: Ints,
    sample_starts: Ints,
    grades: Floats,
    coboundary: Matrix,
) -> None:
    """Copy the grades of one dimension to their places, and transpose its boundary."""
    for sample in range(len(first)):
        cells = range(starts[dimension, sample], starts[dimension, sample + 1])
        number = first[sample, dimension]
        shift = sample_starts[sample] + number - cells.start
        for axis in range(grades.shape[1]):
            for cell in cells:
                grades[cell + shift, axis] = own_grades[cell, axis]
        if dimension > 0:
            facets = range(starts[dimension - 1, sample], starts[dimension - 1, sample + 1])
            column = sample_starts[sample] + first[sample, dimension - 1]
            _transpose_block(boundary, cells, facets, number, column, coboundary)
