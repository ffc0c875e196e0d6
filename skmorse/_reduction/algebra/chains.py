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
    sample_starts: Ints | None = None  # None if they are of one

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
    """Return grades: the scale, and then the largest value of each function on the vertices."""
    heights = values.take(simplices[:, 0], axis=0)
    for vertices in simplices.T[1:]:
        np.maximum(heights, values.take(vertices, axis=0), out=heights)
    return np.column_stack([scales, heights])


def facets_of(simplices: Ints) -> Ints:
    """Return an array whose [j, i] is simplex j less its i-th vertex."""
    width = simplices.shape[1]
    return simplices.take([[k for k in range(width) if k != i] for i in range(width)], axis=1)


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
    cells = (x._replace(vertices=np.sort(labels[x.vertices], axis=1)) for x in chains.cells)
    return Chains(tuple(cells), chains.field)


def edge_ends(boundary: Matrix, field: int) -> Ints | None:
    """Return the two ends of each 1-cell, (0, 0) for a loop, or None if they form no graph."""
    ends = np.zeros((len(boundary.size), 2), Index)
    return ends if _write_ends(boundary, field, ends) else None


@kernel
def _write_ends(boundary: Matrix, field: int, ends: Ints) -> bool:
    for edge in range(len(ends)):
        if boundary.size[edge]:
            at = boundary.start[edge]
            if (
                boundary.size[edge] != 2
                or boundary.entries[at, 1] + boundary.entries[at + 1, 1] != field
            ):
                return False
            ends[edge, 0] = boundary.entries[at, 0]
            ends[edge, 1] = boundary.entries[at + 1, 0]
    return True


class Fault(NamedTuple):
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
    yield (
        np.flatnonzero(~np.isfinite(cells.grades).all(axis=1)),
        "has NaN or infinity in its grade.",
    )
    yield np.flatnonzero(cells.boundary.size < 0), "has a boundary of negative size."
    owners = np.repeat(np.arange(len(cells.grades)), cells.boundary.size)
    rows, coefficients = cells.boundary.entries.T
    yield owners[(rows < 0) | (rows >= len(below.grades))], "has a face that does not exist."
    yield owners[(coefficients < 1) | (coefficients >= field)], "has a coefficient out of range."
    entries = np.sort(owners << 32 | rows)
    yield entries[1:][entries[1:] == entries[:-1]] >> 32, "has a face twice."
    yield (
        owners[(below.grades[rows] > cells.grades[owners]).any(axis=1)],
        "enters before a face of it.",
    )
    twice = packed(select_columns(below.boundary, rows))
    terms = twice.entries[:, 1] * np.repeat(coefficients.astype(np.int64), twice.size) % field
    keys, term_of = np.unique(
        np.repeat(owners, twice.size) << 32 | twice.entries[:, 0], return_inverse=True
    )
    yield keys[np.bincount(term_of, terms) % field != 0] >> 32, "has a boundary that is no cycle."
