"""Settling most edges of a large cloud without looking at their lunes.

A vertex v *hides* the edge `ab` if it is not above the edge, and is joined to `a`, `b` and their
whole lune by shorter edges. It is then an apex that leaves nothing to cover. For Euclidean points
that is so if v sees the edge under more than 150 degrees, since it then lies in every ball of the
edge's length that holds both ends. For H0 alone the lune does not matter, and under any metric it
is enough that v is nearer to both ends than they are to each other.

So from each vertex b, the nearest earlier vertex casts a *shadow* on those behind it, then the
nearest that is still *lit*, and so on. In a few dimensions little is left after some tens of
shadows, however large the cloud. In many they are too narrow to pay, and are given up.

Hidden vertices stay *in view* until they are half of it, which lets the processor take the tests
many at a time.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.matrix import Matrix
from skmorse._reduction.rips.skeleton import Skeleton, ends_of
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
_VERTICES_PER_TEST = 12  # sweeping an edge takes as long as one test of a shadow for each so many
_N_PROBES = 8
_LARGEST_WORD = 2**63 - 1
_POSITION = 2**31 - 1  # the last bits of a length, which give way to its position


class Scene(NamedTuple):
    """Lengths are squares, from the `points`; without those, they are the `distances`."""

    points: Floats  # [axis, vertex]
    distances: Floats
    order: Ints  # the row of the distances for each vertex
    heights: Floats  # [function, vertex], without the first function
    in_view: Ints
    hider: Ints  # for each vertex in view, what has hidden it, or NONE
    seen: Floats  # rows for those: their edges' lengths (NaN unless lit), coordinates and heights
    to_caster: Floats  # their lengths to the vertex that casts the shadow


def scene_of(
    points: Floats | None, distances: Floats | None, order: Ints, heights: Floats
) -> Scene:
    n_vertices = len(order)
    coordinates = np.empty((n_vertices, 0)) if points is None else points.take(order, axis=0)
    n_axes = coordinates.shape[1]
    table = np.ascontiguousarray(np.hstack([coordinates, heights[:, 1:]]).T)
    return Scene(
        points=table[:n_axes],
        distances=np.empty((0, 0)) if distances is None else distances,
        order=order,
        heights=table[n_axes:],
        in_view=np.empty(n_vertices, np.int64),
        hider=np.empty(n_vertices, np.int64),
        seen=np.empty((1 + len(table), n_vertices)),
        to_caster=np.empty(n_vertices),
    )


def hiding_vertices(scene: Scene, skeleton: Skeleton) -> Ints:
    """Return the vertex that hides each edge of the dense skeleton of one sample, or NONE."""
    by_edge = np.full(len(skeleton.keys), NONE, Index)
    by_pair = dense_shadows(scene, int(len(scene.order) / _VERTICES_PER_TEST))
    if by_pair is not None:
        _look_up_edges(skeleton, by_pair, by_edge)
    return by_edge


def dense_shadows(scene: Scene, worth: int) -> Ints | None:
    """Return the vertex that hides each pair, or NONE. If few are hidden, return None.

    Pairs come by later and then by earlier vertex. Hiding an edge is `worth` testing so many.
    """
    n_vertices = len(scene.order)
    first_probe = n_vertices - _N_PROBES
    if first_probe < 1:
        return None
    hiding = np.empty(_first_pair(n_vertices), Index)
    n_tests = _shade_vertices(scene, worth, hiding, first_probe, n_vertices)
    n_hidden = (hiding[_first_pair(first_probe) :] != NONE).sum()
    if worth * n_hidden < 2 * n_tests:
        return None

    def step(_: None, first: int, stop: int) -> int:
        _shade_vertices(scene, worth, hiding, first, stop)
        return stop

    fill_in_steps(step, None, first_probe, at_once=(1 << 21) // n_vertices + 1)
    return hiding


def sparse_shadows(scene: Scene, neighbours: Matrix, crowded: Ints, apexes: Ints) -> None:
    """Write the vertex that hides each edge from a crowded vertex to an earlier one, or NONE."""
    hiding = np.empty(len(scene.order), Index)

    def step(_: None, first: int, stop: int) -> int:
        _shade_crowds(scene, neighbours, crowded[first:stop], hiding, apexes)
        return stop

    fill_in_steps(step, None, len(crowded), at_once=1 << 8)


@inline
def _first_pair(b: int) -> int:
    return b * (b - 1) // 2


@inline
def _measure(scene: Scene, v: int, lengths: Floats) -> None:
    """Find the lengths from a vertex to those in view."""
    if len(scene.points) == 0:
        row = scene.distances[scene.order[v]]
        for i in range(len(lengths)):
            lengths[i] = row[scene.order[scene.in_view[i]]]
        return
    fill(lengths, 0.0)
    for axis in range(len(scene.points)):
        coordinates = scene.seen[1 + axis]
        x = scene.points[axis, v]
        for i in range(len(lengths)):
            lengths[i] += (coordinates[i] - x) * (coordinates[i] - x)


@inline
def _cast(scene: Scene, v: int, b: int, vb: float, n_in_view: int) -> int:
    """Mark the edges from b that v hides, and return their number."""
    lengths = scene.seen[0]
    to_caster = scene.to_caster[:n_in_view]
    _measure(scene, v, to_caster)
    for j in range(len(scene.heights)):
        heights = scene.seen[1 + len(scene.points) + j]
        own = scene.heights[j, v]
        if own > scene.heights[j, b]:  # then v is above the edges to those that are below it
            for i in range(n_in_view):
                to_caster[i] = choose(own <= heights[i], to_caster[i], np.inf)
    is_euclidean = len(scene.points) > 0
    n_hidden = 0
    for i in range(n_in_view):
        ab = lengths[i]
        va = to_caster[i]
        excess = _MARGIN * ab - va - vb  # by the law of cosines
        is_wide = (excess > 0) & (excess * excess > 3 * va * vb + _UNDERFLOW)
        hides = choose(is_euclidean, is_wide, (va < ab) & (vb < ab))
        lengths[i] = choose(hides, np.nan, ab)
        scene.hider[i] = choose(hides, v, scene.hider[i])
        n_hidden += hides
    return n_hidden


@inline
def _nearest(lengths: Floats) -> int:
    """Compare bits, which have the same order with NaN last, and unlike floats many at a time."""
    least = _LARGEST_WORD
    for i in range(len(lengths)):
        bits = int(np.float64(lengths[i]).view(np.int64))
        least = min(least, (bits & ~_POSITION) | i)
    return least & _POSITION


@inline
def _drop_hidden(scene: Scene, n_in_view: int, hiding: Ints) -> None:
    """Write down what hides each vertex in view, and keep in view only those that are lit."""
    lengths = scene.seen[0]
    n_kept = 0
    for i in range(n_in_view):
        vertex = scene.in_view[i]
        hiding[vertex] = scene.hider[i]
        scene.hider[i] = NONE
        scene.in_view[n_kept] = vertex
        n_kept += lengths[i] >= 0
    for row in range(len(scene.seen) - 1, -1, -1):  # the lengths last, since they tell what is kept
        values = scene.seen[row]
        n_kept = 0
        for i in range(n_in_view):
            is_lit = lengths[i] >= 0
            values[n_kept] = values[i]
            n_kept += is_lit


@subroutine
def _cast_shadows(scene: Scene, b: int, n_lit: int, worth: int, hiding: Ints) -> int:
    """Write, by vertex, what hides the edge from b to each of the first `n_lit` in view.

    Return the number of tests.
    """
    n_axes = len(scene.points)
    for row in range(len(scene.seen) - 1):
        values = scene.points[row] if row < n_axes else scene.heights[row - n_axes]
        for i in range(n_lit):
            scene.seen[1 + row, i] = values[scene.in_view[i]]
    fill(scene.hider[:n_lit], NONE)
    lengths = scene.seen[0]
    _measure(scene, b, lengths[:n_lit])

    n_in_view = n_lit
    n_tests = 0
    credit = _FREE_SHADOWS * n_lit
    while n_lit > 1 and n_tests < credit:
        nearest = _nearest(lengths[:n_in_view])
        vb = lengths[nearest]
        lengths[nearest] = np.nan
        n_hidden = _cast(scene, scene.in_view[nearest], b, vb, n_in_view)
        n_lit -= n_hidden + 1
        n_tests += n_in_view
        credit += worth * n_hidden
        if 2 * n_lit < n_in_view:
            _drop_hidden(scene, n_in_view, hiding)
            n_in_view = n_lit
    _drop_hidden(scene, n_in_view, hiding)
    return n_tests


@kernel
def _shade_vertices(scene: Scene, worth: int, hiding: Ints, first: int, stop: int) -> int:
    n_tests = 0
    for b in range(first, stop):
        for a in range(b):
            scene.in_view[a] = a
        n_tests += _cast_shadows(scene, b, b, worth, hiding[_first_pair(b) :])
    return n_tests


@kernel
def _look_up_edges(skeleton: Skeleton, by_pair: Ints, by_edge: Ints) -> None:
    for edge in range(len(by_edge)):
        a, b = ends_of(skeleton, edge)
        by_edge[edge] = by_pair[_first_pair(b) + a]


@kernel
def _shade_crowds(
    scene: Scene, neighbours: Matrix, crowded: Ints, hiding: Ints, apexes: Ints
) -> None:
    for b in crowded:
        around = neighbours.entries[neighbours.start[b] :]
        n_earlier = 0
        while n_earlier < neighbours.size[b] and around[n_earlier, 0] < b:
            scene.in_view[n_earlier] = around[n_earlier, 0]
            n_earlier += 1
        _cast_shadows(scene, b, n_earlier, neighbours.size[b], hiding)
        for i in range(n_earlier):
            apexes[around[i, 1]] = hiding[around[i, 0]]
