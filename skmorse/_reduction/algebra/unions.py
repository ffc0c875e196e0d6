"""A batch of samples as one chain complex: their disjoint union.

No cell of one sample is in the boundary of a cell of another, and no reduction looks beyond a
cell's own connected component. So reducing the union reduces each sample just as if it were alone.
Within each dimension the cells come sample after sample, and `Cells.starts` says where each begins.
"""

from collections.abc import Sequence

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, subcomplex
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, matrix_of
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Index, Ints, kernel


def range_of_samples(chains: Chains, first: int, stop: int) -> Chains:
    """Return the union of the samples from `first` to `stop`. It shares their grades."""
    if first == 0 and stop == chains.n_samples:
        return chains
    result = []
    first_facet = 0
    for cells in chains.cells:
        starts = cells.starts[first : stop + 1]
        own = slice(starts[0], starts[-1])
        boundary = _range_of_columns(cells.boundary, own, first_facet)
        result.append(Cells(cells.grades[own], cells.vertices[own], boundary, starts - own.start))
        first_facet = int(own.start)
    return Chains(tuple(result), chains.field)


def chosen_samples(chains: Chains, samples: Ints) -> Chains:
    """Return the union of some samples, in the order given."""
    kept = [rows_of_samples(cells.starts, samples) for cells in chains.cells]
    starts = [starts_of(np.diff(cells.starts)[samples]) for cells in chains.cells]
    return subcomplex(chains, kept, starts)


def rows_of_samples(starts: Ints, samples: Ints) -> Ints:
    """Return the rows of some samples, one sample after another."""
    sizes = np.diff(starts)[samples]
    new_starts = starts_of(sizes)
    return np.arange(new_starts[-1]) + (starts[samples] - new_starts[:-1]).repeat(sizes)


def union_of(unions: Sequence[Chains]) -> Chains:
    """Return the union of several unions over one field, with the dimensions of the highest."""
    if len(unions) == 1:
        return unions[0]
    result = []
    first_facets = np.zeros(len(unions), np.int64)
    for dimension in range(max(len(union.cells) for union in unions)):
        blocks = [_cells_of_dimension(union, dimension) for union in unions]
        first_cells = starts_of([len(cells.grades) for cells in blocks])
        result.append(_joined_cells(blocks, first_cells, first_facets))
        first_facets = first_cells[:-1]
    return Chains(tuple(result), unions[0].field)


def bounds_by_sample(grades: Floats, starts: Ints) -> Floats:
    """Return the range of each sample's grades, as [sample, least or greatest, axis].

    It is NaN for an empty sample. A row of infinities never enters, and does not count.
    """
    bounds = np.full((len(starts) - 1, 2, grades.shape[1]), np.nan)
    _find_bounds(np.ascontiguousarray(grades), starts, bounds)
    return bounds


def _range_of_columns(matrix: Matrix, columns: slice, first_row: int) -> Matrix:
    """Return consecutive columns of a packed matrix, with the rows counted from `first_row`."""
    start = matrix.start[columns]
    size = matrix.size[columns]
    if len(size) == 0:
        return blank_matrix(0)
    entries = matrix.entries[start[0] : start[-1] + size[-1]].copy()
    entries[:, 0] -= first_row
    return Matrix(start - start[0], size, entries, np.array([len(entries)], np.int64))


def _cells_of_dimension(chains: Chains, dimension: int) -> Cells:
    if dimension < len(chains.cells):
        return chains.cells[dimension]
    no_grades = chains.cells[0].grades[:0]
    starts = np.zeros(chains.n_samples + 1, np.int64)
    return Cells(no_grades, np.empty((0, 0), Index), blank_matrix(0), starts)


def _joined_cells(blocks: list[Cells], first_cells: Ints, first_facets: Ints) -> Cells:
    """Concatenate the cells of one dimension of several unions.

    In the result the cells of block i start at `first_cells[i]`, and their facets at
    `first_facets[i]`.
    """
    entries = [cells.boundary.entries for cells in blocks]
    rows, coefficients = np.concatenate(entries).T
    rows = rows + first_facets.repeat([len(own) for own in entries])
    sizes = np.concatenate([cells.boundary.size for cells in blocks])

    own_starts = [cells.starts[:-1] for cells in blocks]
    starts = np.concatenate(own_starts) + first_cells[:-1].repeat([len(x) for x in own_starts])
    return Cells(
        np.concatenate([cells.grades for cells in blocks]),
        _joined_vertices(blocks),
        matrix_of(sizes, rows, coefficients),
        np.append(starts, first_cells[-1]),
    )


def _joined_vertices(blocks: list[Cells]) -> Ints:
    """Return the vertices of all cells, or none if the cells are of several kinds."""
    filled = [cells.vertices for cells in blocks if len(cells.vertices)]
    if not filled:
        return max((cells.vertices for cells in blocks), key=lambda vertices: vertices.shape[1])
    if len({vertices.shape[1] for vertices in filled}) > 1:
        return np.empty((sum(map(len, filled)), 0), Index)
    return np.concatenate(filled)


@kernel
def _find_bounds(grades: Floats, starts: Ints, bounds: Floats) -> None:
    for sample in range(len(bounds)):
        for axis in range(grades.shape[1]):
            least = np.inf
            greatest = -np.inf
            for row in range(starts[sample], starts[sample + 1]):
                value = grades[row, axis]
                least = min(least, value)
                greatest = max(greatest, value if value < np.inf else -np.inf)
            if least < np.inf:
                bounds[sample, 0, axis] = least
                bounds[sample, 1, axis] = greatest
