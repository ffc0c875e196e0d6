"""Finding the apexes of most edges of a large cloud from geometry, without their lunes.

A vertex v *dominates* the edge `ab` if it is not above the edge, and shorter edges join it to `a`,
to `b` and to their whole lune. With v as its apex the edge has no critical triangle, so the search
in `lunes` or `neighbours` can skip it. There are two quick tests:

- For Euclidean points, v dominates `ab` if the angle `avb` is more than 150 degrees. It then lies
  in every ball that holds both ends and has the edge's length for its radius.
- For H0 alone the lune does not matter. Under any metric it is enough that v is nearer to both ends
  than they are to each other.

Take a vertex b, and the earlier vertices as *candidates* for the other end. Seen from b, those
whose edges v dominates lie behind v, in its *shadow*. The nearest candidate casts its shadow first.
Then comes the nearest that is still *open*: it is in no shadow and has cast none. In a few
dimensions, few are open after some tens of shadows, however large the cloud. In many dimensions the
shadows are too narrow to save time, and the attempt is given up.

A candidate that is no longer open is left in the arrays, with NaN for its length, until half of
them are like that. So the loops over candidates have no branches, and the processor does many at a
time.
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
_FREE_SHADOWS = 6  # shadows that are cast around a vertex even if they save nothing
_VERTICES_PER_TEST = 12  # in a sample of n vertices, an edge in `lunes` costs about n / 12 tests
_N_PROBES = 8  # the last vertices, which are tried first to see whether shadows save time
_LARGEST_INTEGER = 2**63 - 1
_POSITION = 2**31 - 1  # a mask of the low bits of a length, which `_nearest` overwrites


class Scene(NamedTuple):
    """One sample, and the working arrays for the shadows around one vertex b.

    If there are `points`, every length here is a squared Euclidean distance. If not, lengths are
    read from `distances`.
    """

    points: Floats  # [axis, vertex], or no rows
    distances: Floats  # the distance matrix of the points in their given order, or empty
    order: Ints  # the row of `distances` that belongs to each vertex
    heights: Floats  # [function, vertex], without the first function
    candidates: Ints  # the list of the earlier vertices that are being tested
    dominator: Ints  # for each candidate, the vertex that dominates its edge to b, or NONE
    # [row, candidate]. Row 0 has the length to b, or NaN if the candidate is not open. Then come
    # the candidate's coordinates, and then its heights.
    table: Floats
    to_nearest: Floats  # for each candidate, the length to the vertex that is casting its shadow


def scene_of(
    points: Floats | None, distances: Floats | None, order: Ints, heights: Floats
) -> Scene:
    """Return the scene of a sample, from its points or else from its distances.

    Vertex i is the point `order[i]`, and `heights` is [vertex, function].
    """
    n_vertices = len(order)
    coordinates = np.empty((n_vertices, 0)) if points is None else points.take(order, axis=0)
    n_axes = coordinates.shape[1]
    by_row = np.ascontiguousarray(np.hstack([coordinates, heights[:, 1:]]).T)
    return Scene(
        points=by_row[:n_axes],
        distances=np.empty((0, 0)) if distances is None else distances,
        order=order,
        heights=by_row[n_axes:],
        candidates=np.empty(n_vertices, np.int64),
        dominator=np.empty(n_vertices, np.int64),
        table=np.empty((1 + len(by_row), n_vertices)),
        to_nearest=np.empty(n_vertices),
    )


def dominating_vertices(scene: Scene, skeleton: Skeleton) -> Ints:
    """Return a dominating vertex, or NONE, for each edge of one sample's dense skeleton."""
    by_edge = np.full(len(skeleton.keys), NONE, Index)
    by_pair = dense_shadows(scene, int(len(scene.order) / _VERTICES_PER_TEST))
    if by_pair is not None:
        _look_up_edges(skeleton, by_pair, by_edge)
    return by_edge


def dense_shadows(scene: Scene, tests_per_edge: int) -> Ints | None:
    """Return a dominating vertex, or NONE, for each pair of vertices; or None if few have one.

    Pairs are ordered by their later vertex and then by their earlier one. A *test* is that of one
    candidate against one shadow, and a dominated edge saves the time of `tests_per_edge` tests.
    """
    n_vertices = len(scene.order)
    first_probe = n_vertices - _N_PROBES
    if first_probe < 1:
        return None
    dominators = np.empty(_first_pair(n_vertices), Index)
    n_tests = _shade_vertices(scene, tests_per_edge, dominators, first_probe, n_vertices)
    n_dominated = (dominators[_first_pair(first_probe) :] != NONE).sum()
    if tests_per_edge * n_dominated < 2 * n_tests:
        return None

    def step(_: None, first: int, stop: int) -> int:
        _shade_vertices(scene, tests_per_edge, dominators, first, stop)
        return stop

    fill_in_steps(step, None, first_probe, at_once=(1 << 21) // n_vertices + 1)
    return dominators


def sparse_shadows(scene: Scene, neighbours: Matrix, crowded: Ints, apexes: Ints) -> None:
    """Write to `apexes` a dominating vertex, or NONE, for some edges of a sparse graph.

    They are the edges from the `crowded` vertices, which have many neighbours, to earlier ones.
    """
    dominators = np.empty(len(scene.order), Index)

    def step(_: None, first: int, stop: int) -> int:
        _shade_crowds(scene, neighbours, crowded[first:stop], dominators, apexes)
        return stop

    fill_in_steps(step, None, len(crowded), at_once=1 << 8)


@inline
def _first_pair(b: int) -> int:
    """Return the number of the pair (0, b), which is the first whose later vertex is b."""
    return b * (b - 1) // 2


@inline
def _measure(scene: Scene, v: int, lengths: Floats) -> None:
    """Write the lengths from the vertex v to the first `len(lengths)` candidates."""
    if len(scene.points) == 0:
        row = scene.distances[scene.order[v]]
        for i in range(len(lengths)):
            lengths[i] = row[scene.order[scene.candidates[i]]]
        return
    fill(lengths, 0.0)
    for axis in range(len(scene.points)):
        coordinates = scene.table[1 + axis]
        x = scene.points[axis, v]
        for i in range(len(lengths)):
            lengths[i] += (coordinates[i] - x) * (coordinates[i] - x)


@inline
def _cast(scene: Scene, v: int, b: int, vb: float, n_candidates: int) -> int:
    """Cast the shadow of v, at the length `vb` from b. Count the open candidates in it."""
    lengths = scene.table[0]
    to_nearest = scene.to_nearest[:n_candidates]
    _measure(scene, v, to_nearest)
    for j in range(len(scene.heights)):
        heights = scene.table[1 + len(scene.points) + j]
        own = scene.heights[j, v]
        if own > scene.heights[j, b]:  # then v is above the edge to any candidate below v
            for i in range(n_candidates):
                to_nearest[i] = choose(own <= heights[i], to_nearest[i], np.inf)
    is_euclidean = len(scene.points) > 0
    n_dominated = 0
    for i in range(n_candidates):
        ab = lengths[i]
        va = to_nearest[i]
        excess = _MARGIN * ab - va - vb  # -2 |va| |vb| cos(angle), by the law of cosines
        is_wide = (excess > 0) & (excess * excess > 3 * va * vb + _UNDERFLOW)
        dominates = choose(is_euclidean, is_wide, (va < ab) & (vb < ab))
        lengths[i] = choose(dominates, np.nan, ab)
        scene.dominator[i] = choose(dominates, v, scene.dominator[i])
        n_dominated += dominates
    return n_dominated


@inline
def _nearest(lengths: Floats) -> int:
    """Return the position of the least length, up to its low bits. NaN counts as the largest.

    Lengths are compared as integers, which have the same order, and which the processor compares
    many at a time. The position takes the place of the low bits, so one minimum finds both.
    """
    least = _LARGEST_INTEGER
    for i in range(len(lengths)):
        bits = int(np.float64(lengths[i]).view(np.int64))
        least = min(least, (bits & ~_POSITION) | i)
    return least & _POSITION


@inline
def _drop_settled(scene: Scene, n_candidates: int, dominators: Ints) -> None:
    """Copy each candidate's dominator to `dominators`, by vertex. Keep only the open ones."""
    lengths = scene.table[0]
    n_kept = 0
    for i in range(n_candidates):
        vertex = scene.candidates[i]
        dominators[vertex] = scene.dominator[i]
        scene.dominator[i] = NONE
        scene.candidates[n_kept] = vertex
        n_kept += lengths[i] >= 0
    for row in range(
        len(scene.table) - 1, -1, -1
    ):  # the lengths last, since they tell what is kept
        values = scene.table[row]
        n_kept = 0
        for i in range(n_candidates):
            is_open = lengths[i] >= 0
            values[n_kept] = values[i]
            n_kept += is_open


@subroutine
def _cast_shadows(scene: Scene, b: int, n_open: int, tests_per_edge: int, dominators: Ints) -> int:
    """Cast shadows around b, on the first `n_open` candidates, for as long as that saves time.

    Write the dominator of each candidate's edge to `dominators`, by vertex. Return the number of
    tests that were made.
    """
    n_axes = len(scene.points)
    for row in range(len(scene.table) - 1):
        values = scene.points[row] if row < n_axes else scene.heights[row - n_axes]
        for i in range(n_open):
            scene.table[1 + row, i] = values[scene.candidates[i]]
    fill(scene.dominator[:n_open], NONE)
    lengths = scene.table[0]
    _measure(scene, b, lengths[:n_open])

    n_candidates = n_open
    n_tests = 0
    allowed_tests = _FREE_SHADOWS * n_open
    while n_open > 1 and n_tests < allowed_tests:
        nearest = _nearest(lengths[:n_candidates])
        vb = lengths[nearest]
        lengths[nearest] = np.nan
        n_dominated = _cast(scene, scene.candidates[nearest], b, vb, n_candidates)
        n_open -= n_dominated + 1
        n_tests += n_candidates
        allowed_tests += tests_per_edge * n_dominated
        if 2 * n_open < n_candidates:
            _drop_settled(scene, n_candidates, dominators)
            n_candidates = n_open
    _drop_settled(scene, n_candidates, dominators)
    return n_tests


@kernel
def _shade_vertices(
    scene: Scene, tests_per_edge: int, dominators: Ints, first: int, stop: int
) -> int:
    """Write the dominators of all pairs whose later vertex is in a range. Count the tests."""
    n_tests = 0
    for b in range(first, stop):
        for a in range(b):
            scene.candidates[a] = a
        n_tests += _cast_shadows(scene, b, b, tests_per_edge, dominators[_first_pair(b) :])
    return n_tests


@kernel
def _look_up_edges(skeleton: Skeleton, by_pair: Ints, by_edge: Ints) -> None:
    for edge in range(len(by_edge)):
        a, b = ends_of(skeleton, edge)
        by_edge[edge] = by_pair[_first_pair(b) + a]


@kernel
def _shade_crowds(
    scene: Scene, neighbours: Matrix, crowded: Ints, dominators: Ints, apexes: Ints
) -> None:
    """Cast shadows around each crowded vertex, with its earlier neighbours as the candidates."""
    for b in crowded:
        around = neighbours.entries[neighbours.start[b] :]
        n_earlier = 0
        while n_earlier < neighbours.size[b] and around[n_earlier, 0] < b:
            scene.candidates[n_earlier] = around[n_earlier, 0]
            n_earlier += 1
        _cast_shadows(scene, b, n_earlier, neighbours.size[b], dominators)
        for i in range(n_earlier):
            apexes[around[i, 1]] = dominators[around[i, 0]]
