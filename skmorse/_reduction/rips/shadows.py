"""Settling most edges of a large cloud without looking at their lunes.

A vertex v *hides* the edge `ab` if it is not above the edge, and is joined to `a`, `b` and their
whole lune by shorter edges. It is then an apex that leaves nothing to cover. For Euclidean points
that is so if v sees the edge under more than 150 degrees, since it then lies in every ball of the
edge's length that holds both ends. For H0 alone the lune does not matter, and under any metric it
is enough that v is nearer to both ends than they are to each other.

So from each vertex b, the nearest earlier vertex casts a *shadow* on those behind it, then the
nearest that is left, and so on. In a few dimensions little is left after some tens of shadows,
however large the cloud. In many they are too narrow to pay, and are given up.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix
from skmorse._reduction.rips.graph import table_position
from skmorse._support.kernel import (
    NONE,
    Floats,
    Index,
    Ints,
    choose,
    fill,
    inline,
    kernel,
    subroutine,
)
from skmorse._support.steps import fill_in_steps

_MARGIN = 1 - 1e-9  # for rounding
_UNDERFLOW = 1e-290
_FREE_SHADOWS = 6  # that a vertex may cast before they must have paid
_N_PROBES = 8
_LARGEST_WORD, _POSITION = 2**63 - 1, 2**31 - 1  # a position takes the last bits of a length
_CROWD = 150  # neighbours, from which shadows pay in a sparse graph


class Scene(NamedTuple):
    """Lengths are squares, from the `points`; without those, they are the `distances`."""

    points: Floats  # [axis, vertex]
    distances: Floats
    order: Ints  # the row of the distances for each vertex
    heights: Floats  # [function, vertex], without the first function
    lit: Ints  # two rows: the vertices in view, and what has since hidden each
    seen: Floats  # for those: their edges' lengths (NaN once hidden), coordinates and heights
    to_caster: Floats  # their lengths to the vertex that casts the shadow


def scene_of(
    points: Floats | None, distances: Floats | None, order: Ints, heights: Floats
) -> Scene:
    coordinates = np.empty((len(order), 0)) if points is None else points.take(order, axis=0)
    table = np.ascontiguousarray(np.hstack([coordinates, heights[:, 1:]]).T)
    return Scene(
        table[: coordinates.shape[1]],
        np.empty((0, 0)) if distances is None else distances,
        order,
        table[coordinates.shape[1] :],
        np.empty((2, len(order)), np.int64),
        np.empty((1 + len(table), len(order))),
        np.empty(len(order)),
    )


def dense_shadows(scene: Scene, worth: int) -> Ints | None:
    """Return the vertex that hides each pair or NONE, by `table_position`; None if few are hidden.

    Hiding an edge is `worth` testing so many.
    """
    n_vertices = len(scene.order)
    hiding = np.empty(n_vertices * (n_vertices - 1) // 2, Index)
    n_tests = _shade_rows(scene, worth, hiding, n_vertices - _N_PROBES, n_vertices)
    if worth * (hiding[-_N_PROBES * (n_vertices - _N_PROBES) :] != NONE).sum() < 2 * n_tests:
        return None

    def step(_: None, first: int, stop: int) -> int:
        _shade_rows(scene, worth, hiding, first, stop)
        return stop

    fill_in_steps(step, None, n_vertices - _N_PROBES, at_once=(1 << 21) // n_vertices + 1)
    return hiding


def sparse_shadows(scene: Scene, neighbours: Matrix, apexes: Ints) -> None:
    """Write the vertex that hides each edge in a crowd of a sparse graph, where one does."""
    crowded, hiding = np.flatnonzero(neighbours.size > _CROWD), np.empty(len(scene.order), Index)
    fill_in_steps(
        lambda _, first, stop: _shade_stars(
            scene, neighbours, crowded, hiding, apexes, first, stop
        ),
        None,
        len(crowded),
        at_once=1 << 8,
    )


@inline
def _measure(scene: Scene, v: int, lengths: Floats) -> None:
    """Find the lengths from a vertex to those in view."""
    if len(scene.points) == 0:
        row, lit = scene.distances[scene.order[v]], scene.lit[0]
        for i in range(len(lengths)):
            lengths[i] = row[scene.order[lit[i]]]
        return
    fill(lengths, 0.0)
    for axis in range(len(scene.points)):
        coordinates, x = scene.seen[1 + axis], scene.points[axis, v]
        for i in range(len(lengths)):
            lengths[i] += (coordinates[i] - x) * (coordinates[i] - x)


@inline
def _cast(scene: Scene, v: int, b: int, vb: float, n_in_view: int) -> int:
    """Mark the edges from b that v hides, and return their number."""
    lengths, to_caster, hider = scene.seen[0], scene.to_caster[:n_in_view], scene.lit[1]
    _measure(scene, v, to_caster)
    for j in range(len(scene.heights)):
        heights, own = scene.seen[1 + len(scene.points) + j], scene.heights[j, v]
        for i in range(n_in_view if own > scene.heights[j, b] else 0):
            to_caster[i] = choose(own <= heights[i], to_caster[i], np.inf)
    n_hidden, is_euclidean = 0, len(scene.points) > 0
    for i in range(n_in_view):
        ab, va = lengths[i], to_caster[i]
        excess = _MARGIN * ab - va - vb  # by the law of cosines
        is_wide = (excess > 0) & (excess * excess > 3 * va * vb + _UNDERFLOW)
        hides = choose(is_euclidean, is_wide, (va < ab) & (vb < ab))
        lengths[i], hider[i] = choose(hides, np.nan, ab), choose(hides, v, hider[i])
        n_hidden += hides
    return n_hidden


@inline
def _nearest(lengths: Floats) -> int:
    """Compare bits, which have the same order with NaN last, and unlike floats many at a time."""
    least = _LARGEST_WORD
    for i in range(len(lengths)):
        least = min(least, int(np.float64(lengths[i]).view(np.int64)) & ~_POSITION | i)
    return least & _POSITION


@inline
def _drop_hidden(scene: Scene, n_in_view: int, hiding: Ints) -> None:
    lit, hider, lengths, n_kept = scene.lit[0], scene.lit[1], scene.seen[0], 0
    for i in range(n_in_view):
        hiding[lit[i]], lit[n_kept], hider[i] = hider[i], lit[i], NONE
        n_kept += lengths[i] >= 0
    for row in range(len(scene.seen) - 1, -1, -1):
        values, n_kept = scene.seen[row], 0
        for i in range(n_in_view):
            is_kept, values[n_kept] = lengths[i] >= 0, values[i]
            n_kept += is_kept


@subroutine
def _cast_shadows(scene: Scene, b: int, n_lit: int, worth: int, hiding: Ints) -> int:
    """Write what hides the edge from b to each of the first `n_lit` of `scene.lit`, by vertex.

    Return the number of tests. Hidden vertices stay in view until they are half of it, which lets
    the processor take the tests many at a time.
    """
    lit, lengths, n_axes = scene.lit[0], scene.seen[0], len(scene.points)
    for row in range(len(scene.seen) - 1):
        values = scene.points[row] if row < n_axes else scene.heights[row - n_axes]
        for i in range(n_lit):
            scene.seen[1 + row, i] = values[lit[i]]
    fill(scene.lit[1, :n_lit], NONE)
    _measure(scene, b, lengths[:n_lit])
    n_in_view, n_tests, credit = n_lit, 0, _FREE_SHADOWS * n_lit
    while n_lit > 1 and n_tests < credit:
        nearest = _nearest(lengths[:n_in_view])
        vb, lengths[nearest] = lengths[nearest], np.nan
        n_hidden = _cast(scene, lit[nearest], b, vb, n_in_view)
        n_lit, n_tests, credit = (
            n_lit - n_hidden - 1,
            n_tests + n_in_view,
            credit + worth * n_hidden,
        )
        if 2 * n_lit < n_in_view:
            _drop_hidden(scene, n_in_view, hiding)
            n_in_view = n_lit
    _drop_hidden(scene, n_in_view, hiding)
    return n_tests


@kernel
def _shade_rows(scene: Scene, worth: int, hiding: Ints, first: int, stop: int) -> int:
    n_tests = 0
    for b in range(first, stop):
        for a in range(b):
            scene.lit[0, a] = a
        n_tests += _cast_shadows(scene, b, b, worth, hiding[table_position(0, b) :])
    return n_tests


@kernel
def _shade_stars(
    scene: Scene,
    neighbours: Matrix,
    crowded: Ints,
    hiding: Ints,
    apexes: Ints,
    first: int,
    stop: int,
) -> int:
    for b in crowded[first:stop]:
        around, n_lit = neighbours.entries[neighbours.start[b] :], 0
        while n_lit < neighbours.size[b] and around[n_lit, 0] < b:
            scene.lit[0, n_lit] = around[n_lit, 0]
            n_lit += 1
        _cast_shadows(scene, b, n_lit, neighbours.size[b], hiding)
        for i in range(n_lit):
            apexes[around[i, 1]] = hiding[around[i, 0]]
    return stop
