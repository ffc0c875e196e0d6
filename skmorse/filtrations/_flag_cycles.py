"""The cycles of `Rips` and `DegreeRips`, which along a line are flag complexes of timed edges."""

import numpy as np

from skmorse._complexes.cycles import times_on
from skmorse._complexes.simplices import find_facets
from skmorse._fibers.cycles.clusters import locate_clusters
from skmorse._fibers.cycles.flags import locate_flag_loops, ordinals_of
from skmorse._fibers.cycles.layers import Layer, Located, edge_layer, with_vertices
from skmorse._fibers.cycles.limits import require_edges
from skmorse._fibers.cycles.listed import locate_listed
from skmorse._fibers.cycles.voids import locate_flag_voids
from skmorse._reading.clouds.precomputed import SparseSpace, sparse_distances
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import increasing_order, lexicographic_order, starts_of
from skmorse._reduction.cliques import cliques
from skmorse._reduction.rips.stages import Stack, rips_chains
from skmorse._reduction.rips.ways import choose_ways
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import FEWER_SIMPLICES
from skmorse.lines._lines import Lines

_DENSE_SHARE = 1 / 16  # of all pairs, from which the edges are reduced as a full matrix
_SLACK = 1e-9  # far more than the rounding in going from a time back to a scale


def locate_in_flag_complex(
    space: Space, max_scale: float, vertex_times: Floats, line: Lines, degree: int, bars: Floats
) -> Located:
    """Find the cycles of a line's `bars`, given when each point enters the line."""
    last_time = bars[bars < np.inf].max()
    if degree == 0:  # a cluster that never dies goes on growing
        last_time = vertex_times.max(where=vertex_times < np.inf, initial=last_time)
    edges = _edges_until(last_time, space, max_scale, vertex_times, line)

    n_points = len(space)
    if degree == 0:
        located = locate_clusters(vertex_times, edges)
    elif degree == 1:
        located = locate_flag_loops(edges, n_points, _reduced_by_ordinal)
    elif degree == 2:
        has_essential = bool(np.isinf(bars).any())
        located = locate_flag_voids(edges, n_points, _reduced_by_ordinal, has_essential)
    else:
        located = _locate_in_cliques(edges, vertex_times, degree)
    return with_vertices(located, np.arange(n_points), vertex_times)


def _locate_in_cliques(edges: Layer, vertex_times: Floats, degree: int) -> Located:
    n_points = len(vertex_times)
    simplices, times = cliques(n_points, edges.facets, edges.times, degree + 1, FEWER_SIMPLICES)
    times[0] = vertex_times
    return locate_listed(list(map(Layer, times, simplices, find_facets(simplices))), degree)


def degree_rips_times(
    space: Space, values: Floats, max_scale: float, given: Floats, degrees: Ints, line: Lines
) -> Floats:
    """Return when each point first has as many neighbours as the line asks for at that time."""
    pairs, lengths = space.close_pairs(max_scale)
    order = increasing_order(lengths)
    ends = pairs[order].ravel()
    by_point = lengths[order][lexicographic_order(ends[:, None]) // 2]
    n_neighbours = np.bincount(ends, minlength=len(space))
    first = starts_of(n_neighbours)

    times = np.full(len(space), np.inf)
    for height, degree in zip(-given, degrees.tolist(), strict=True):
        rows = np.flatnonzero(n_neighbours >= degree)
        scales = by_point[first[rows] + degree - 1] if degree else np.zeros(len(rows))
        grades = np.column_stack([scales, np.full(len(rows), height), values[rows]])
        times[rows] = np.minimum(times[rows], times_on(line, grades))
    return times


def _edges_until(
    last_time: float, space: Space, max_scale: float, vertex_times: Floats, line: Lines
) -> Layer:
    """Return the edges that have entered by some time. Of equal times, the shorter comes first."""
    base = line.basepoints[0, 0]
    speed = line.directions[0, 0]
    reach = base + speed * last_time + _SLACK * (abs(base) + abs(speed * last_time))
    reach = min(max_scale, max(reach, 0))
    require_edges(len(space), len(space) * space.sample_degrees(reach)[1].mean() / 2)
    pairs, lengths = space.close_pairs(reach)
    times = np.maximum(vertex_times[pairs[:, 0]], vertex_times[pairs[:, 1]])
    if speed > 0:
        np.maximum(times, (lengths - base) / speed, out=times)
    else:
        times[lengths > base] = np.inf
    kept = np.flatnonzero(times <= last_time)
    kept = kept[increasing_order(lengths[kept])]
    kept = kept[np.argsort(times[kept], kind="stable")]
    return edge_layer(times[kept], pairs.take(kept, axis=0))


def _reduced_by_ordinal(edges: Layer, n_points: int, degree: int) -> Chains:
    """Return the Morse complex of the flag complex in which each edge enters at its rank."""
    ordinals = ordinals_of(edges)
    if len(ordinals) < _DENSE_SHARE * n_points**2 / 2:
        space: Space = SparseSpace(sparse_distances(n_points, edges.facets, ordinals))
    else:
        matrix = np.full((n_points, n_points), np.inf)
        np.fill_diagonal(matrix, 0)
        a, b = edges.facets.T
        matrix[a, b] = ordinals
        matrix[b, a] = ordinals
        space = Space(matrix, "precomputed")
    ways = choose_ways(space, EVERY_SCALE, degree, n_functions=0)
    return rips_chains([Stack([0], space, np.empty((n_points, 0)), ways)], EVERY_SCALE, degree, 2)
