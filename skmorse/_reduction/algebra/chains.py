"""A chain complex whose cells have grades."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import (
    Matrix,
    blank_matrix,
    packed,
    renumber_rows,
    select_columns,
)
from skmorse._reduction.algebra.sorting import one_sample
from skmorse._support.kernel import NONE, Floats, Index, Ints, kernel


class Cells(NamedTuple):
    """The cells of one dimension.

    `vertices` has a row of labels for each cell, of width 0 if the cells are no simplices.
    `boundary` is packed; its rows are the cells one dimension down. The cells may be those of
    several samples: see `unions`.
    """

    grades: Floats
    vertices: Ints
    boundary: Matrix
    sample_starts: Ints | None = None  # None if all belong to one sample

    @property
    def starts(self) -> Ints:
        """Sample i has the cells from `starts[i]` to `starts[i + 1]`."""
        return one_sample(len(self.grades)) if self.sample_starts is None else self.sample_starts


class Chains(NamedTuple):
    """`cells[d]` are the cells of dimension d. There is always a dimension 0."""

    cells: tuple[Cells, ...]
    field: int

    @property
    def n_samples(self) -> int:
        return len(self.cells[0].starts) - 1


def with_functions(scales: Floats, simplices: Ints, values: Floats) -> Floats:
    """Return the grades of simplices: the scale, then each function's maximum on the vertices."""
    heights = values.take(simplices[:, 0], axis=0)
    for vertices in simplices.T[1:]:
        np.maximum(heights, values.take(vertices, axis=0), out=heights)
    return np.column_stack([scales, heights])


def facets_of(simplices: Ints) -> Ints:
    """Return an array whose [j, i] is simplex j less its i-th vertex."""
    width = simplices.shape[1]
    positions = list(range(width))
    all_but_one = [positions[:i] + positions[i + 1 :] for i in positions]
    return simplices.take(all_but_one, axis=1)


def vertex_cells(values: Floats) -> Cells:
    """Return vertices that enter at scale 0 and at their function values."""
    n_vertices = len(values)
    grades = np.column_stack([np.zeros(n_vertices), values])
    return Cells(grades, np.arange(n_vertices)[:, None], blank_matrix(n_vertices))


def chosen_cells(cells: Cells, chosen: Ints, boundary: Matrix) -> Cells:
    """Return some cells with a new boundary. They must be listed sample after sample."""
    return _taken(cells, chosen, boundary, chosen.searchsorted(cells.starts))


def subcomplex(chains: Chains, kept: list[Ints], starts: list[Ints]) -> Chains:
    """Return the cells `kept[d]` of each dimension d, in that order. Their faces must be kept."""
    result = []
    new_row = np.empty(0, Index)
    for cells, chosen, new_starts in zip(chains.cells, kept, starts, strict=True):
        boundary = renumber_rows(select_columns(cells.boundary, chosen), new_row)
        result.append(_taken(cells, chosen, boundary, new_starts))
        new_row = np.full(len(cells.grades), NONE, Index)
        new_row[chosen] = np.arange(len(chosen))
    return Chains(tuple(result), chains.field)


def _taken(cells: Cells, chosen: Ints, boundary: Matrix, starts: Ints) -> Cells:
    grades = cells.grades.take(chosen, axis=0)
    return Cells(grades, cells.vertices.take(chosen, axis=0), boundary, starts)


def with_labels(chains: Chains, labels: Ints) -> Chains:
    """Return the complex in which vertex i is called `labels[i]`."""
    labelled = []
    for cells in chains.cells:
        vertices = np.sort(labels[cells.vertices], axis=1)
        labelled.append(cells._replace(vertices=vertices))
    return Chains(tuple(labelled), chains.field)


def edge_ends(boundary: Matrix, field: int) -> Ints | None:
    """Return the two ends of each 1-cell, (0, 0) for a loop, or None if they form no graph."""
    ends = np.zeros((len(boundary.size), 2), Index)
    return ends if _write_ends(boundary, field, ends) else None


@kernel
def _write_ends(boundary: Matrix, field: int, ends: Ints) -> bool:
    for edge in range(len(ends)):
        if boundary.size[edge] == 0:  # a loop
            continue
        if boundary.size[edge] != 2:
            return False
        at = boundary.start[edge]
        are_opposite = boundary.entries[at, 1] + boundary.entries[at + 1, 1] == field
        if not are_opposite:
            return False
        ends[edge, 0] = boundary.entries[at, 0]
        ends[edge, 1] = boundary.entries[at + 1, 0]
    return True


class Fault(NamedTuple):
    """A cell that breaks a rule of filtered chain complexes, and the rule in words."""

    dimension: int
    cell: int
    reason: str


def chain_fault(chains: Chains) -> Fault | None:
    """Return the first reason why chains from a file are no filtered chain complex, if any."""
    below = Cells(chains.cells[0].grades[:0], np.empty(0), blank_matrix(0))
    for d, cells in enumerate(chains.cells):
        for at_fault, reason in _faults(cells, below, chains.field):
            if len(at_fault):
                return Fault(d, int(at_fault[0]), reason)
        below = cells
    return None


def _faults(cells: Cells, below: Cells, field: int) -> Iterator[tuple[Ints, str]]:
    """Yield the cells that fail each check. A check may rely on those before it."""
    is_finite = np.isfinite(cells.grades).all(axis=1)
    yield np.flatnonzero(~is_finite), "has NaN or infinity in its grade."
    yield np.flatnonzero(cells.boundary.size < 0), "has a boundary of negative size."

    # The *owner* of an entry of the boundary is the cell in whose column it is.
    owners = np.repeat(np.arange(len(cells.grades)), cells.boundary.size)
    faces, coefficients = cells.boundary.entries.T
    yield owners[(faces < 0) | (faces >= len(below.grades))], "has a face that does not exist."
    yield owners[(coefficients < 1) | (coefficients >= field)], "has a coefficient out of range."

    keys = np.sort(_entry_keys(owners, faces))
    repeated = keys[1:][keys[1:] == keys[:-1]]
    yield _owners_of(repeated), "has a face twice."

    is_face_late = (below.grades[faces] > cells.grades[owners]).any(axis=1)
    yield owners[is_face_late], "enters before a face of it."

    left_over = _boundary_of_boundary(owners, faces, coefficients, below.boundary, field)
    yield _owners_of(left_over), "has a boundary that is no cycle."


def _boundary_of_boundary(
    owners: Ints, faces: Ints, coefficients: Ints, boundary_below: Matrix, field: int
) -> Ints:
    """Return the keys of the entries that are not zero in the product of two boundaries."""
    of_faces = packed(select_columns(boundary_below, faces))
    term_rows, term_coefficients = of_faces.entries.T
    term_owners = np.repeat(owners, of_faces.size)
    factors = np.repeat(coefficients.astype(np.int64), of_faces.size)
    terms = (term_coefficients * factors) % field
    keys, entry_of_term = np.unique(_entry_keys(term_owners, term_rows), return_inverse=True)
    sums = np.bincount(entry_of_term, terms) % field
    return keys[sums != 0]


def _entry_keys(owners: Ints, rows: Ints) -> Ints:
    """Return one integer for each entry of a matrix, which sorts them by owner and then by row."""
    return (owners << 32) | rows


def _owners_of(keys: Ints) -> Ints:
    return keys >> 32
