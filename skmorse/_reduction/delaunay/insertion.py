"""Inserting points into a Delaunay triangulation, keeping every cell that it ever had.

A cell is a row of a table. The hull is closed off by cells that share a vertex at infinity. Cells
are positively oriented; an infinite one is when that vertex is any point beyond its facet.

A point on a cell's sphere does not destroy it. That is the triangulation of points lifted to the
paraboloid and then, the later the more, a little higher, so ties are broken consistently.

The cells that a point destroys are its *cavity*. A cell's *width* is its number of vertices.
"""

from typing import NamedTuple

from skmorse._reduction.delaunay.predicates import Points, determinant_sign
from skmorse._support.kernel import NONE, Ints, inline, kernel
from skmorse._support.steps import Rows

INFINITY = -1

# The columns of a cell: up to four vertices, the neighbour opposite each, and then these.
NEIGHBOURS = 4
DESTROYED_BY = 8
_SPARED_BY = 9
_NEXT_IN_CAVITY = 10
N_COLUMNS = 11


class Locator(NamedTuple):
    """Finds a cell near a point, whatever the order of insertion.

    The points are the leaves of a binary tree in which close leaves are mostly close in space. Each
    node, numbered as in a heap, remembers the last point below it to be inserted.
    """

    leaf: Ints
    latest: Ints
    cell_at: Ints  # for each inserted point, a living cell that has it


@inline
def orientation(points: Points, simplex: Ints, axes: Ints) -> int:
    return determinant_sign(points, simplex[1:], simplex[0], axes)


@inline
def _side(points: Points, cell: Ints, i: int, point: int, axes: Ints) -> int:
    """Return the orientation of a cell in which `point` has replaced vertex i."""
    vertex = cell[i]
    cell[i] = point
    sign = orientation(points, cell[: len(axes) + 1], axes)
    cell[i] = vertex
    return sign


@inline
def _position_of(cell: Ints, first: int, width: int, value: int) -> int:
    """Return where a value is among `width` columns from `first` on, or NONE."""
    for i in range(width):
        if cell[first + i] == value:
            return i
    return NONE


@inline
def _is_destroyed(points: Points, cells: Ints, cell: int, point: int, axes: Ints) -> bool:
    """Return whether a point is inside the sphere of a cell, or beyond an infinite cell's facet."""
    width = len(axes) + 1
    i = _position_of(cells[cell], 0, width, INFINITY)
    if i != NONE:
        side = _side(points, cells[cell], i, point, axes)
        if side:
            return side > 0
        cell = cells[cell, NEIGHBOURS + i]
    sign_inside = 1 if width & 1 else -1
    return determinant_sign(points, cells[cell][:width], point, axes) == sign_inside


@inline
def _locate(points: Points, cells: Ints, locator: Locator, point: int, axes: Ints) -> int:
    """Walk to a cell that the point destroys: one that holds it, or an infinite one below it."""
    width = len(axes) + 1
    node = locator.leaf[point]
    while locator.latest[node] == NONE:
        node >>= 1
    cell = locator.cell_at[locator.latest[node]]
    came_from = NONE
    i = _position_of(cells[cell], 0, width, INFINITY)
    if i != NONE:
        cell = cells[cell, NEIGHBOURS + i]
    while _position_of(cells[cell], 0, width, INFINITY) == NONE:
        for i in range(width):
            beyond = cells[cell, NEIGHBOURS + i]
            if beyond != came_from and _side(points, cells[cell], i, point, axes) < 0:
                came_from = cell
                cell = beyond
                break
        else:
            break
    return cell


@inline
def _mark_cavity(points: Points, cells: Ints, first: int, point: int, axes: Ints) -> int:
    """Chain the cells that a point destroys after `first`, and count the facets around them."""
    cells[first, DESTROYED_BY] = point
    cell = first
    last = first
    n_facets = 0
    while cell != NONE:
        for i in range(len(axes) + 1):
            other = cells[cell, NEIGHBOURS + i]
            if cells[other, DESTROYED_BY] == point:
                continue
            was_spared = cells[other, _SPARED_BY] == point
            if not was_spared and _is_destroyed(points, cells, other, point, axes):
                cells[other, DESTROYED_BY] = point
                cells[last, _NEXT_IN_CAVITY] = other
                last = other
            else:
                cells[other, _SPARED_BY] = point
                n_facets += 1
        cell = cells[cell, _NEXT_IN_CAVITY]
    return n_facets


@inline
def _across_ridge(cells: Ints, cell: int, i: int, j: int, width: int, first_new: int) -> int:
    """Return the neighbour of the new cell that replaced vertex i of `cell`, opposite vertex j.

    Both have the face of `cell` without those two vertices. So walk around that face, through the
    cavity, until a new cell is reached.
    """
    # Beside that face, each cell on the way has two vertices: the next keeps one of them.
    kept = cells[cell, i]
    left = cells[cell, j]
    while True:
        beyond = cells[cell, NEIGHBOURS + _position_of(cells[cell], 0, width, left)]
        if beyond >= first_new:
            return beyond
        entered = left  # the two cells differ in one vertex, so their sums tell which it is
        for k in range(width):
            entered += cells[beyond, k] - cells[cell, k]
        cell = beyond
        left = kept
        kept = entered


@inline
def _unmark_cavity(cells: Ints, first: int) -> None:
    cell = first
    while cell != NONE:
        following = cells[cell, _NEXT_IN_CAVITY]
        cells[cell, DESTROYED_BY] = NONE
        cells[cell, _NEXT_IN_CAVITY] = NONE
        cell = following


@inline
def _join_to_facet(table: Rows, cell: int, i: int, point: int, width: int) -> None:
    """Add the cell in which the point replaces vertex i of a destroyed one."""
    cells = table.entries
    new = table.used[0]
    table.used[0] += 1
    for k in range(N_COLUMNS):
        cells[new, k] = cells[cell, k] if k < width else NONE
    cells[new, i] = point
    outside = cells[cell, NEIGHBOURS + i]
    back = _position_of(cells[outside], NEIGHBOURS, width, cell)
    cells[new, NEIGHBOURS + i] = outside
    cells[outside, NEIGHBOURS + back] = new
    cells[cell, NEIGHBOURS + i] = new
    cells[new, _NEXT_IN_CAVITY] = cell  # until it is linked


@inline
def _fill_cavity(table: Rows, first: int, point: int, width: int, cell_at: Ints) -> None:
    """Join the point to each facet around the cavity, and link the new cells up."""
    cells = table.entries
    first_new = table.used[0]
    cell = first
    while cell != NONE:
        for i in range(width):
            outside = cells[cell, NEIGHBOURS + i]
            if cells[outside, DESTROYED_BY] != point:
                _join_to_facet(table, cell, i, point, width)
        cell = cells[cell, _NEXT_IN_CAVITY]
    for new in range(first_new, table.used[0]):
        cell = cells[new, _NEXT_IN_CAVITY]
        i = _position_of(cells[new], 0, width, point)
        cells[new, _NEXT_IN_CAVITY] = NONE
        for j in range(width):
            if j != i:
                cells[new, NEIGHBOURS + j] = _across_ridge(cells, cell, i, j, width, first_new)
            if cells[new, j] != INFINITY:
                cell_at[cells[new, j]] = new


@kernel
def insert_points(
    points: Points, axes: Ints, locator: Locator, table: Rows, first: int, stop: int
) -> int:
    """Insert points of the flat that the table triangulates, while there is room for new cells."""
    cells = table.entries
    for point in range(first, stop):
        if locator.cell_at[point] == NONE:
            cell = _locate(points, cells, locator, point, axes)
            n_new = _mark_cavity(points, cells, cell, point, axes)
            if table.used[0] + n_new > len(cells):
                _unmark_cavity(cells, cell)
                return point
            _fill_cavity(table, cell, point, len(axes) + 1, locator.cell_at)
        node = locator.leaf[point]
        while node:
            locator.latest[node] = point
            node >>= 1
    return stop


@kernel
def orientations(points: Points, simplices: Ints, axes: Ints, signs: Ints) -> None:
    for j in range(len(simplices)):
        signs[j] = orientation(points, simplices[j], axes)
