"""The simplices of the sublevel Delaunay bifiltration, from inserting points one by one.

A new point *destroys* the cells of the triangulation whose circumsphere holds it. Each such cell
together with that point is a *conflict*: a simplex of one dimension more. The complex consists of
the conflicts, the cells of the final triangulation, and their faces.
"""

import numpy as np
from scipy.spatial import cKDTree

from skmorse._reading.clouds.coordinates import flat_dimension
from skmorse._reduction.algebra.chains import facets_of
from skmorse._reduction.algebra.sorting import (
    inverse_permutation,
    lexicographic_order,
    starts_of_runs,
)
from skmorse._reduction.delaunay.insertion import (
    DESTROYED_BY,
    INFINITY,
    N_COLUMNS,
    NEIGHBOURS,
    Locator,
    insert_points,
    orientations,
)
from skmorse._reduction.delaunay.predicates import Points, exact_points
from skmorse._support.kernel import NONE, Floats, Index, Ints
from skmorse._support.limits import memory_budget, require_simplices, simplex_bytes
from skmorse._support.steps import Rows, fill_in_steps

_CELLS_PER_POINT = (0, 3, 8, 32)  # that random insertion makes, by dimension
_FACES_PER_CELL = 4
_LOST_PER_POINT = (0, 1, 4, 20)  # cells of uniform points that a later point destroys
_LAST_PER_POINT = (1, 1, 2, 6.7)  # and those that are left at the end
_FEW_POINTS = 10_000
_WAY_OUT = (
    "max_scale does not make a triangulation smaller: subsample{}, or use Rips with a max_scale "
    "that leaves each point tens of neighbours."
)


def require_history(points: Floats, with_conflicts: bool) -> None:
    """Raise ValueError if the complex of a cloud cannot fit in memory.

    Its size is estimated as that of uniform points, inserted in random order.
    """
    dimension = flat_dimension(points) if len(points) > _FEW_POINTS else 0
    cells_per_point = _LAST_PER_POINT[dimension]
    top = dimension
    if with_conflicts:
        cells_per_point += _LOST_PER_POINT[dimension]
        top += 1
    per_point = _FACES_PER_CELL * cells_per_point
    fitting = 0.8 * memory_budget() / (per_point * simplex_bytes(top))
    two_digits = float(f"{fitting:.2g}")
    advice = f" to about {two_digits:,.0f} points"
    require_simplices(per_point * len(points), top, _WAY_OUT.format(advice))


def insertion_history(coordinates: Floats) -> tuple[Ints, list[Ints]]:
    """Insert distinct points in order. Return the final cells, and arrays of conflicts.

    While the points so far lie in a line or a plane, they are triangulated in it. The first to
    leave it is joined to every cell, and destroys none. Each dimension on the way has its own array
    of conflicts.
    """
    points = exact_points(coordinates)
    locator = _blank_locator(points.floats)
    cells = np.zeros((1, 1), Index)
    conflicts = []
    first, axes = _leaving_flat(points, cells[0], np.empty(0, np.int64), 1)
    while first < len(coordinates):
        cells = np.column_stack([cells, np.full(len(cells), first, Index)])
        width = cells.shape[1]
        stop, next_axes = _leaving_flat(points, cells[0], axes, first + 1)
        history = _insert(points, axes, locator, cells, stop)
        is_finite = np.logical_and.reduce([column != INFINITY for column in history.T[:width]])
        is_lost = history[:, DESTROYED_BY] != NONE
        lost = history.compress(is_finite & is_lost, axis=0)
        conflicts.append(lost.take([*range(width), DESTROYED_BY], axis=1))
        cells = history.compress(is_finite & ~is_lost, axis=0)[:, :width]
        first = stop
        axes = next_axes
    return cells, conflicts


def with_faces(simplices: list[Ints]) -> tuple[list[Ints], list[Ints]]:
    """Return all faces of some simplices, sorted, by dimension, and their facets' positions."""
    widest = max(rows.shape[1] for rows in simplices)
    n_faces = _FACES_PER_CELL * sum(map(len, simplices))
    require_simplices(n_faces, widest - 1, _WAY_OUT.format(""))
    faces: list[Ints] = []
    facets: list[Ints] = []
    above = np.empty((0, widest + 1), Index)  # the faces of one dimension more
    for width in range(widest, 0, -1):
        given = [np.sort(rows, axis=1) for rows in simplices if rows.shape[1] == width]
        rows = np.concatenate([facets_of(above).reshape(-1, width), *given])
        order = lexicographic_order(rows)
        rows = rows.take(order, axis=0)
        is_first = starts_of_runs(rows)
        if width < widest:
            position = np.empty(len(rows), Index)
            position[order] = np.cumsum(is_first, dtype=Index) - 1
            facets.insert(0, position[: above.size].reshape(above.shape))
        above = rows[is_first]
        faces.insert(0, above)
    facets.insert(0, np.empty((len(above), 0), Index))
    return faces, facets


def _blank_locator(coordinates: Floats) -> Locator:
    """Return a `Locator` without inserted points. Its leaves have the order of a k-d tree."""
    n_points = len(coordinates)
    n_leaves = 1 << n_points.bit_length()
    tree = cKDTree(coordinates, leafsize=4, balanced_tree=False)
    position = inverse_permutation(tree.indices.astype(np.int64))
    leaf = n_leaves + position * n_leaves // n_points
    return Locator(leaf, np.full(2 * n_leaves, NONE, Index), np.empty(n_points, Index))


def _orientations(points: Points, simplices: Ints, axes: Ints) -> Ints:
    signs = np.empty(len(simplices), np.int64)
    orientations(points, np.ascontiguousarray(simplices, Index), axes, signs)
    return signs


def _leaving_flat(points: Points, simplex: Ints, axes: Ints, first: int) -> tuple[int, Ints]:
    """Return the first point from `first` on that is outside the affine hull of a simplex.

    That hull projects one to one onto `axes`. Also return such axes for the hull with the new
    point. If there is no such point, return the number of points.
    """
    n_points, dimension = points.floats.shape
    options = [np.append(axes, axis) for axis in range(dimension) if axis not in axes]
    while options and first < n_points:
        candidates = np.arange(first, min(n_points, 2 * first + 8))
        cones = np.column_stack([np.tile(simplex, (len(candidates), 1)), candidates])
        leaves = np.column_stack([_orientations(points, cones, option) for option in options])
        if leaves.any():
            candidate, option = np.argwhere(leaves)[0]
            return first + int(candidate), options[option]
        first += len(candidates)
    return n_points, axes


def _insert(points: Points, axes: Ints, locator: Locator, cells: Ints, stop: int) -> Ints:
    """Insert the points up to `stop` into the triangulation `cells`.

    Return the table of `insertion`, with a row for every cell that there ever was.
    """
    cells = _closed_off(points, axes, cells)
    width = cells.shape[1]
    entries = np.empty((len(cells) + _CELLS_PER_POINT[width - 1] * stop, N_COLUMNS), Index)
    entries[: len(cells)] = NONE
    entries[: len(cells), :width] = cells
    entries[: len(cells), NEIGHBOURS : NEIGHBOURS + width] = _neighbours(cells)
    locator.cell_at[:] = NONE
    locator.latest[:] = NONE
    cell, i = np.nonzero(cells != INFINITY)
    locator.cell_at[cells[cell, i]] = cell
    table = fill_in_steps(
        lambda table, first, end: insert_points(points, axes, locator, table, first, end),
        Rows(entries, np.array([len(cells)], np.int64)),
        stop,
        at_once=1 << 9,
    )
    return table.entries[: table.used[0]]


def _closed_off(points: Points, axes: Ints, cells: Ints) -> Ints:
    """Return the cells and an infinite one on each facet of their hull, all positively oriented.

    Swapping the first two vertices reverses an orientation.
    """
    cells = cells.copy()
    is_negative = _orientations(points, cells, axes) < 0
    cells[is_negative, :2] = cells[is_negative, 1::-1]
    cell, i = np.nonzero(_neighbours(cells) == NONE)
    outer = cells[cell]
    outer[np.arange(len(cell)), i] = INFINITY
    outer[:, :2] = outer[:, 1::-1].copy()
    return np.concatenate([cells, outer])


def _neighbours(cells: Ints) -> Ints:
    """Return the other cell on the facet opposite each vertex, or NONE."""
    width = cells.shape[1]
    facets = np.sort(facets_of(cells), axis=2).reshape(-1, width - 1)
    order = lexicographic_order(facets)
    second = np.flatnonzero(~starts_of_runs(facets[order]))
    neighbours = np.full(len(facets), NONE, Index)
    neighbours[order[second]] = order[second - 1] // width
    neighbours[order[second - 1]] = order[second] // width
    return neighbours.reshape(cells.shape)
