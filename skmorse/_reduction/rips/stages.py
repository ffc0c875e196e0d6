"""Reducing a batch of clouds, or one graph, with the algorithms that `ways` has chosen."""

from typing import NamedTuple

import numpy as np

from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.cancel import count_equal_grades, reduce_chains, reduce_where
from skmorse._reduction.algebra.chains import Chains, with_labels
from skmorse._reduction.algebra.sorting import (
    inverse_permutation,
    lexicographic_order,
    starts_of_runs,
)
from skmorse._reduction.algebra.unions import chosen_samples, union_of
from skmorse._reduction.rips import ways
from skmorse._reduction.rips.components import component_chains
from skmorse._reduction.rips.dense import dense_skeleton, distances_of, joined_distances
from skmorse._reduction.rips.high_degree import high_degree_chains
from skmorse._reduction.rips.low_degree import low_degree_chains
from skmorse._reduction.rips.lunes import dense_matching
from skmorse._reduction.rips.neighbours import sparse_matching
from skmorse._reduction.rips.shadows import dominating_vertices, scene_of, sparse_shadows
from skmorse._reduction.rips.skeleton import made_dense, sparse_skeleton
from skmorse._support.kernel import NONE, Floats, Index, Ints


class Stack(NamedTuple):
    """One cloud, or several small clouds of one size that are worked on together."""

    samples: list[int]  # the position of each cloud in the batch
    space: Space  # their points and their metric
    values: Floats  # [point, function], cloud after cloud
    ways: ways.Ways  # the algorithms that reduce them


class _Vertices(NamedTuple):
    """The points of a stack as vertices: within each cloud, sorted by their function values."""

    stack: Stack
    order: Ints  # vertex i of the j-th cloud is that cloud's point `order[j, i]`
    heights: Floats  # [vertex, function], cloud after cloud


def rips_chains(stacks: list[Stack], max_scale: float, max_degree: int, field: int) -> Chains:
    """Return the disjoint union of the Morse complexes of a batch of clouds.

    Each vertex is labelled with the row that it has in its cloud.
    """
    reduced: list[tuple[list[_Vertices], Chains]] = []
    together = []
    for stack in stacks:
        vertices = _vertices_of(stack)
        if not stack.ways.bitsets:
            reduced.append(([vertices], _sparse_chains(vertices, max_scale, max_degree, field)))
        elif stack.ways.shadows or stack.ways.components:
            reduced.append(([vertices], _shadowed_chains(vertices, max_scale, max_degree, field)))
        else:
            together.append(vertices)
    if together:
        reduced.append((together, _dense_chains(together, max_scale, max_degree, field)))

    samples = []
    labelled = []
    for group, chains in reduced:
        samples += [sample for stacked in group for sample in stacked.stack.samples]
        labels = np.concatenate([stacked.order.ravel() for stacked in group])
        labelled.append(with_labels(chains, labels))
    chains = union_of(labelled)
    if samples != sorted(samples):
        chains = chosen_samples(chains, np.argsort(samples))
    if max_degree == 0:
        return reduce_chains(chains, max_degree)
    return reduce_where(chains, count_equal_grades(chains) > 0, max_degree)


def flag_chains(
    pairs: Ints, scales: Floats, births: Floats, heights: Floats, max_degree: int, field: int
) -> Chains:
    """Return the Morse complex of the flag filtration of one graph, whose edges are `pairs`.

    On axis 0, a vertex enters at its birth and an edge at its scale. On the other axes a vertex
    enters at its heights, and an edge at the larger of those of its ends.
    """
    order = lexicographic_order(heights)
    heights = heights.take(order, axis=0)
    skeleton, lengths = sparse_skeleton(pairs, scales, order)
    takes_bitsets = ways.list_takes_bitsets(len(order), len(pairs), max_degree)
    if max_degree > 1:
        skeleton = made_dense(skeleton) if takes_bitsets else skeleton
        chains = high_degree_chains(skeleton, lengths, heights, max_degree, field)
    else:
        apexes = np.full(len(pairs), NONE, Index)
        if takes_bitsets:
            triangles = dense_matching(skeleton, heights, apexes)
        else:
            triangles = sparse_matching(skeleton, heights, inverse_permutation(order), apexes)
        chains = low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)
    chains.cells[0].grades[:, 0] = births[order]  # the matching does not depend on the births
    return with_labels(reduce_chains(chains, max_degree), order)


def dimensions_used(chains: Chains) -> list[int]:
    """Return how many dimensions of cells each sample of a union would have if it were alone.

    That is at least up to triangles, if the union has those, even where a sample has none.
    """
    counts = np.full(chains.n_samples, min(len(chains.cells), 3))
    for dimension, cells in enumerate(chains.cells[3:], 3):
        counts[np.diff(cells.starts) > 0] = dimension + 1
    return counts.tolist()


def _vertices_of(stack: Stack) -> _Vertices:
    """Sort each cloud's points by their function values, and drop duplicates if that is chosen."""
    n_points = len(stack.space)
    starts = n_points * np.arange(len(stack.samples) + 1)
    rows = lexicographic_order(stack.values, starts)
    if stack.ways.duplicates:
        rows = _without_duplicates(stack.space.places, stack.values, rows)
    order = rows.reshape(len(stack.samples), -1) - starts[:-1, None]
    return _Vertices(stack, order, stack.values.take(rows, axis=0))


def _without_duplicates(places: Floats, values: Floats, order: Ints) -> Ints:
    """Return `order` without the points that repeat an earlier one which is not above them.

    Such a point changes no homology. Each is compared with the earliest point at its coordinates.
    """
    by_place = order[lexicographic_order(places.take(order, axis=0))]
    is_first = starts_of_runs(places.take(by_place, axis=0))
    place_numbers = np.cumsum(is_first) - 1
    lowest = by_place[is_first][place_numbers]
    is_kept = np.empty(len(order), bool)
    is_kept[by_place] = is_first | (values[by_place] < values[lowest]).any(axis=1)
    return order[is_kept[order]]


def _sparse_chains(vertices: _Vertices, max_scale: float, max_degree: int, field: int) -> Chains:
    """Return the Morse complex of one cloud, found from adjacency lists."""
    stack, (order,), heights = vertices
    space = stack.space
    if len(order) < len(space):
        space = space.subspace(order)
        order = np.arange(len(order))
    skeleton, lengths = sparse_skeleton(*space.close_pairs(max_scale), order)
    if max_degree > 1:
        return high_degree_chains(skeleton, lengths, heights, max_degree, field)

    apexes = np.full(len(skeleton.keys), NONE, Index)
    if stack.ways.crowds:
        crowded = np.flatnonzero(skeleton.neighbours.size > ways.CROWD)
        scene = scene_of(space.places, None, order, heights)
        sparse_shadows(scene, skeleton.neighbours, crowded, apexes)
    visiting_order = inverse_permutation(order)
    if space.has_tree:
        visiting_order = visiting_order[space.tree.indices]
    triangles = sparse_matching(skeleton, heights, visiting_order, apexes)
    return low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)


def _shadowed_chains(vertices: _Vertices, max_scale: float, max_degree: int, field: int) -> Chains:
    """Return the Morse complex of one large cloud, by way of `components` or `shadows`."""
    stack, (order,), heights = vertices
    if stack.ways.components:
        (max_length,) = _max_lengths(vertices, max_scale)
        chains = component_chains(stack.space.matrix(), order, heights, max_length, field)
        if chains is not None:
            return chains
    return _dense_chains([vertices], max_scale, max_degree, field)


def _dense_chains(group: list[_Vertices], max_scale: float, max_degree: int, field: int) -> Chains:
    """Return the union of the Morse complexes of some stacks, found with bitsets.

    If `shadows` is chosen for a cloud, that must be the only one.
    """
    distances = [
        distances_of(stacked.stack.space.matrix(), stacked.order, _max_lengths(stacked, max_scale))
        for stacked in group
    ]
    skeleton, lengths = dense_skeleton(joined_distances(distances))
    heights = np.concatenate([stacked.heights for stacked in group])
    if max_degree > 1:
        return high_degree_chains(skeleton, lengths, heights, max_degree, field)

    stack, order, _ = group[0]
    if stack.ways.shadows:
        apexes = dominating_vertices(
            scene_of(stack.space.places, None, order[0], heights), skeleton
        )
    else:
        apexes = np.full(len(skeleton.keys), NONE, Index)
    triangles = dense_matching(skeleton, heights, apexes)
    return low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)


def _max_lengths(vertices: _Vertices, max_scale: float) -> Floats:
    """Return the longest edge that is needed from each vertex to an earlier one: [cloud, vertex].

    With at most one function, an earlier point is in every sublevel set that has the vertex. Once
    that point is joined to the whole cloud, the complex is a cone over it, and longer edges change
    no homology.
    """
    stack, order, _ = vertices
    if not stack.ways.cone:
        return np.full(order.shape, max_scale)
    radii = stack.space.matrix().max(axis=1, initial=0).reshape(len(order), -1)
    radii = radii[np.arange(len(order))[:, None], order]
    return np.minimum(np.minimum.accumulate(radii, axis=1), max_scale)
