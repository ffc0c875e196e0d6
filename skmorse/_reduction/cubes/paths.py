"""The Morse complex of a grid: by `plane` if it is flat, and else from the matching of `stars`.

There the boundary of a critical cube comes from following the matching, depth first: from each
facet to the cofacet that it is paired with, and on to that one's other facets. A cube gets its
*row* in the `Flow` once all of those have theirs. So steps lead to earlier rows, and cubes that no
path reaches are never listed.
"""

import math
from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.cancel import count_equal_grades, reduce_chains, reduce_where
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.flow import Flow, morse_boundary
from skmorse._reduction.algebra.matrix import Matrix, append_entry, blank_matrix, select_columns
from skmorse._reduction.cubes.grid import Grid, corner_offsets, grades_at, write_facets
from skmorse._reduction.cubes.plane import plane_chains
from skmorse._reduction.cubes.stars import CRITICAL, grid_matching
from skmorse._support.kernel import NONE, Index, Ints, choose, inline, kernel
from skmorse._support.steps import fill_in_steps

MOST_FLAT_AXES = 2
"""A grid of up to so many axes is reduced by `plane`, without following any path."""

# Tied pixels leave pairs of equal grade. From so many for each vertex, a second pass pays.
_WORTH_CANCELLING = 0.25


class _Search(NamedTuple):
    """The state of the depth-first search along the paths of the matching."""

    partners: Ints
    row_of: Ints  # by cube
    n_rows: Ints
    stack: Ints
    facets: Ints  # two lists for working


def reduce_grid(grid: Grid, max_degree: int, field: int) -> Chains:
    """Return the union of the Morse complexes of a grid's images."""
    n_axes = len(grid.strides)
    is_flat = n_axes <= MOST_FLAT_AXES
    chains = plane_chains(grid, field) if is_flat else grid_chains(grid, max_degree + 2, field)
    if n_axes > max_degree + 1:  # some cubes only make homology of a higher degree
        return reduce_chains(chains, max_degree)
    if is_flat:
        return chains
    n_vertices = np.diff(chains.cells[0].starts)
    return reduce_where(chains, count_equal_grades(chains) > _WORTH_CANCELLING * n_vertices, None)


def grid_chains(grid: Grid, max_dimension: int, field: int) -> Chains:
    """Return the critical cubes up to a dimension. Their vertices are the grid's labels."""
    n_axes = len(grid.strides)
    partners = grid_matching(grid)
    critical = np.flatnonzero(partners == CRITICAL)
    dimensions = np.bitwise_count(critical & ((1 << n_axes) - 1))
    row_of = np.full(len(partners), NONE, Index)
    cells = []
    below = critical[:0]
    for d in range(min(n_axes, max_dimension) + 1):
        cubes = critical[dimensions == d]
        if d == 0:
            boundary = blank_matrix(len(cubes))
        else:
            flow, facets = _trace(grid, partners, row_of, cubes, below, d, field)
            boundary = morse_boundary(flow, facets, field)
        corners = _corners(grid, cubes, d)
        starts = cubes.searchsorted(grid.starts << n_axes)
        cells.append(Cells(grades_at(grid, corners), grid.labels.take(corners), boundary, starts))
        below = cubes
    return Chains(tuple(cells), field)


def _corners(grid: Grid, cubes: Ints, dimension: int) -> Ints:
    """Return the pixels of each of some cubes of one dimension."""
    n_axes = len(grid.strides)
    n_extents = 1 << n_axes
    offsets = np.zeros((n_extents, 1 << dimension), np.int64)
    for extent in range(n_extents):
        if extent.bit_count() == dimension:
            offsets[extent] = corner_offsets(grid, extent)
    return (cubes >> n_axes)[:, None] + offsets.take(cubes & (n_extents - 1), axis=0)


def _trace(
    grid: Grid, partners: Ints, row_of: Ints, cubes: Ints, below: Ints, dimension: int, field: int
) -> tuple[Flow, Matrix]:
    """Follow the matching from the critical `cubes` down to the critical cubes `below`.

    Return the flow on the cubes that they pass, and the boundary of `cubes` in the flow's rows.
    """
    n_facets = math.comb(len(grid.strides), dimension - 1) * len(grid.values)
    n_cubes = math.comb(len(grid.strides), dimension) * len(grid.values)
    room = 2 * dimension * n_cubes
    search = _Search(
        partners,
        row_of,
        np.zeros(1, np.int64),
        np.empty(room, Index),
        np.empty((2, 2 * dimension, 2), np.int64),
    )
    steps = blank_matrix(n_facets, room)
    boundary = blank_matrix(len(cubes), 2 * dimension * len(cubes))

    def step(_: None, first: int, stop: int) -> int:
        return _follow_facets(grid.strides, cubes, field, search, steps, boundary, first, stop)

    fill_in_steps(step, None, len(cubes))
    rows = row_of[below]
    is_reached = rows != NONE
    numbers = np.full(search.n_rows[0], NONE, Index)
    numbers[rows[is_reached]] = np.flatnonzero(is_reached)
    return Flow(select_columns(steps, slice(len(numbers))), numbers), boundary


@inline
def _give_rows(start: int, strides: Ints, field: int, search: _Search, steps: Matrix) -> None:
    """Give a row to a cube, and before that to all that it flows through."""
    stack = search.stack
    facets = search.facets[1]
    stack[0] = start
    depth = 1
    while depth:
        cube = stack[depth - 1]
        if search.row_of[cube] != NONE:
            depth -= 1
            continue
        cofacet = search.partners[cube]
        n_facets = write_facets(cofacet, strides, facets) if cofacet >= 0 else 0
        own_depth = depth
        own_sign = 0
        for i in range(n_facets):
            facet = facets[i, 0]
            own_sign += choose(facet == cube, facets[i, 1], 0)
            stack[depth] = facet
            depth += (facet != cube) & (search.row_of[facet] == NONE)  # without a branch
        if depth == own_depth:  # all the others have their rows
            row = search.n_rows[0]
            search.row_of[cube] = row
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
