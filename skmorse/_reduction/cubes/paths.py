"""From the gradient on a grid to its Morse complex.

The facets of the critical cubes are followed depth first, each through the cofacet that it is
paired with to that one's other facets. A cube gets its *row* in the flow once all of those have
theirs, so steps lead to earlier rows, and cubes that no path reaches are never listed.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.flow import Flow, morse_boundary
from skmorse._reduction.algebra.matrix import Matrix, append_entry, blank_matrix, select_columns
from skmorse._reduction.cubes.grid import Grid, corner_offsets, grades_at, write_facets
from skmorse._reduction.cubes.stars import CRITICAL, grid_gradient
from skmorse._support.kernel import NONE, Index, Ints, choose, inline, kernel
from skmorse._support.steps import fill_in_steps


class _Search(NamedTuple):
    partners: Ints
    row_of: Ints  # by cube
    n_rows: Ints
    stack: Ints
    facets: Ints  # two lists for working


def grid_chains(grid: Grid, max_dimension: int, field: int) -> Chains:
    """Return the critical cubes up to a dimension. Their vertices are the grid's labels."""
    n_axes, partners = len(grid.strides), grid_gradient(grid)
    critical, extents = np.flatnonzero(partners == CRITICAL), range(1 << n_axes)
    dimensions = np.bitwise_count(critical & extents[-1])
    row_of, cells, below = np.full(len(partners), NONE, Index), [], critical[:0]
    for d in range(min(n_axes, max_dimension) + 1):
        cubes, offsets = critical[dimensions == d], np.zeros((len(extents), 1 << d), np.int64)
        for extent in extents:
            if extent.bit_count() == d:
                offsets[extent] = corner_offsets(grid, extent)
        corners = (cubes >> n_axes)[:, None] + offsets[cubes & extents[-1]]
        boundary = blank_matrix(len(cubes))
        if d > 0:
            boundary = morse_boundary(
                *_trace(grid, partners, row_of, cubes, below, d, field), field
            )
        cells.append(Cells(grades_at(grid, corners), grid.labels.take(corners), boundary))
        below = cubes
    return Chains(tuple(cells), field)


def _trace(
    grid: Grid, partners: Ints, row_of: Ints, cubes: Ints, below: Ints, dimension: int, field: int
) -> tuple[Flow, Matrix]:
    """Return the flow on the facets that some critical cubes reach, and their boundary in those."""
    n_facets, n_cubes = (
        math.comb(len(grid.strides), d) * len(grid.values) for d in (dimension - 1, dimension)
    )
    room = 2 * dimension * n_cubes
    search = _Search(
        partners,
        row_of,
        np.zeros(1, np.int64),
        np.empty(room, Index),
        np.empty((2, 2 * dimension, 2), np.int64),
    )
    steps, boundary = (
        blank_matrix(n_facets, room),
        blank_matrix(len(cubes), 2 * dimension * len(cubes)),
    )
    fill_in_steps(
        lambda _, first, stop: _follow_facets(
            grid.strides, cubes, field, search, steps, boundary, first, stop
        ),
        None,
        len(cubes),
    )
    numbers, rows = np.full(search.n_rows[0], NONE, Index), row_of[below]
    numbers[rows[rows != NONE]] = np.flatnonzero(rows != NONE)
    return Flow(select_columns(steps, slice(len(numbers))), numbers), boundary


@inline
def _give_rows(start: int, strides: Ints, field: int, search: _Search, steps: Matrix) -> None:
    """Give a row to a cube, and before that to all that it flows through."""
    stack, facets, depth = search.stack, search.facets[1], 1
    stack[0] = start
    while depth:
        cube, waiting = stack[depth - 1], depth
        if search.row_of[cube] != NONE:
            depth -= 1
            continue
        cofacet, own_sign = search.partners[cube], 0
        n_facets = write_facets(cofacet, strides, facets) if cofacet >= 0 else 0
        for i in range(n_facets):
            own_sign += choose(facets[i, 0] == cube, facets[i, 1], 0)
            stack[depth] = facets[i, 0]
            depth += (facets[i, 0] != cube) & (search.row_of[facets[i, 0]] == NONE)
        if depth == waiting:
            row = search.row_of[cube] = search.n_rows[0]
            search.n_rows[0] += 1
            for i in range(n_facets):
                if facets[i, 0] != cube:
                    coefficient = choose(facets[i, 1] == own_sign, field - 1, 1)
                    append_entry(steps, row, search.row_of[facets[i, 0]], coefficient)


@kernel
def _follow_facets(
    strides: Ints,
    cubes: Ints,
    field: int,
    search: _Search,
    steps: Matrix,
    boundary: Matrix,
    first: int,
    stop: int,
) -> int:
    facets = search.facets[0]
    for j in range(first, stop):
        for i in range(write_facets(cubes[j], strides, facets)):
            _give_rows(facets[i, 0], strides, field, search, steps)
            coefficient = choose(facets[i, 1] > 0, 1, field - 1)
            append_entry(boundary, j, search.row_of[facets[i, 0]], coefficient)
    return stop
