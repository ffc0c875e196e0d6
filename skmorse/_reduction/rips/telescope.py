"""Degree-Rips as a flag filtration in which each simplex enters at a single grade.

In degree-Rips a point enters at many grades, one for each degree, so the reduction cannot take it
as it is. Its mapping telescope has the same homology, with one grade for each cell. This module
builds as much of the telescope as is needed.

The *core distance* of a point for a degree k is the scale at which it has k neighbours. The
telescope has a *copy* of the point for each degree, which is *born* at that scale and at the height
-k. When the copy for the next higher degree is born, the previous one is *retired*: it gets no
further edges. The new copy is joined to it and to all its neighbours that are not retired, so the
retired copies collapse one after another. What is left at any grade is the degree-Rips complex.

So two points are joined by one edge, and by one more whenever either gets a new copy.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.matrix import transposed, uniform_matrix
from skmorse._reduction.algebra.sorting import increasing_order
from skmorse._support.kernel import Floats, Index, Ints, choose, kernel


class Telescope(NamedTuple):
    """The copies of the points, and the edges between them.

    Copies are ordered by point, and those of one point from the last born to the first.
    """

    rows: Ints  # the point of each copy
    levels: Ints  # the position of each copy's degree, counted from the highest
    births: Floats  # the scale at which each copy enters
    pairs: Ints  # the two copies that each edge joins, the lower number first
    scales: Floats  # the scale at which each edge enters


def count_edges(space: Space, max_scale: float, degrees: Ints) -> float:
    """Estimate the number of the telescope's edges, from the neighbours of a sample of points.

    A point has half an edge for each neighbour, and each later copy, of a degree k, adds up to k.
    """
    n_neighbours = space.sample_degrees(max_scale)[1]
    degrees = np.unique(degrees)
    of_copies = np.append([0, 0], np.cumsum(degrees[1:]))
    each = n_neighbours / 2 + of_copies[degrees.searchsorted(n_neighbours, "right")]
    return len(space) * float(each.mean())


def telescope_of(space: Space, max_scale: float, degrees: Ints, has_functions: bool) -> Telescope:
    """Return the telescope of a cloud. The degrees must not increase."""
    n_points = len(space)
    pairs, lengths = space.close_pairs(max_scale)
    order = increasing_order(lengths)
    pairs = pairs.take(order, axis=0)
    lengths = lengths[order]
    cores = _cores(n_points, pairs, lengths, np.append(n_points - 1, degrees))
    if not has_functions:  # a point that is joined to all is in every level, and makes it a cone
        stop = lengths.searchsorted(cores[:, 0].min(initial=np.inf), "right")
        pairs = pairs[:stop]
        lengths = lengths[:stop]
    cores[:, 0] = np.inf
    rows, levels = np.nonzero(cores[:, 1:] < cores[:, :-1])
    births = cores[rows, levels + 1]
    retirements = cores[rows, levels]
    first = rows.searchsorted(np.arange(n_points + 1))

    join = partial(_join_copies, pairs, lengths, first, births, retirements)
    n_edges = join(np.empty((0, 2), Index), np.empty(0))
    # The edge from a retired copy to its successor comes first among those of its scale, so that
    # the retired copy is in the lunes of the successor's other edges.
    moving = np.flatnonzero(retirements < np.inf)
    edges = np.empty((len(moving) + n_edges, 2), Index)
    scales = np.empty(len(edges))
    edges[: len(moving)] = np.column_stack([moving - 1, moving])
    scales[: len(moving)] = retirements[moving]
    join(edges[len(moving) :], scales[len(moving) :])
    return Telescope(rows, levels, births, edges, scales)


def _cores(n_points: int, pairs: Ints, lengths: Floats, degrees: Ints) -> Floats:
    """Return the core distances as [point, degree], with inf where a degree is never reached.

    The pairs must be sorted by length.
    """
    stars = transposed(uniform_matrix(pairs, np.ones(2, Index), 2), n_points)
    cores = np.tile(np.where(degrees > 0, np.inf, 0.0), (n_points, 1))
    rows, levels = np.nonzero((degrees > 0) & (degrees <= stars.size[:, None]))
    cores[rows, levels] = lengths[stars.entries[stars.start[rows] + degrees[levels] - 1, 0]]
    return cores


@kernel
def _join_copies(
    pairs: Ints,
    lengths: Floats,
    first: Ints,
    births: Floats,
    retirements: Floats,
    edges: Ints,
    scales: Floats,
) -> int:
    """Count the edges between copies of different points, and write those that there is room for.

    The copies of the point v are those from `first[v]` to `first[v + 1]`. Of two copies that retire
    at one scale, that of the earlier point is taken to go first.
    """
    n_edges = 0
    for pair in range(len(pairs)):
        v, w = pairs[pair, 0], pairs[pair, 1]
        length = lengths[pair]
        a = first[v + 1] - 1
        b = first[w + 1] - 1
        while a >= first[v] and b >= first[w]:
            scale = max(length, births[a], births[b])
            end = min(retirements[a], retirements[b])
            if length < end and scale <= end:
                if n_edges < len(edges):
                    edges[n_edges, 0], edges[n_edges, 1] = a, b
                    scales[n_edges] = scale
                n_edges += 1
            a_goes_first = retirements[a] <= retirements[b]
            a = choose(a_goes_first, a - 1, a)
            b = choose(a_goes_first, b, b - 1)
    return n_edges
