"""Running the stages of a reduction, along the ways that `ways` has chosen."""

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
from skmorse._reduction.rips.lunes import dense_gradient
from skmorse._reduction.rips.neighbours import sparse_gradient
from skmorse._reduction.rips.shadows import hiding_vertices, scene_of, sparse_shadows
from skmorse._reduction.rips.skeleton import made_dense, sparse_skeleton
from skmorse._support.kernel import NONE, Floats, Index, Ints


class Stack(NamedTuple):
    """One cloud, or several small ones of one size."""

    samples: list[int]  # their places in the batch
    space: Space
    values: Floats  # [point, function]
    ways: ways.Ways


class _Vertices(NamedTuple):
    """Vertex i of the j-th cloud of a stack is that cloud's point `order[j, i]`."""

    stack: Stack
    order: Ints
    heights: Floats  # [vertex, function], cloud after cloud


def rips_chains(stacks: list[Stack], max_scale: float, max_degree: int, field: int) -> Chains:
    """Return the union of the Morse complexes of a batch. A vertex is called by its row."""
    parts: list[tuple[list[_Vertices], Chains]] = []
    together = []
    for stack in stacks:
        vertices = _vertices_of(stack)
        if not stack.ways.bitsets:
            parts.append(([vertices], _sparse_chains(vertices, max_scale, max_degree, field)))
        elif stack.ways.shadows or stack.ways.components:
            parts.append(([vertices], _shadowed_chains(vertices, max_scale, max_degree, field)))
        else:
            together.append(vertices)
    if together:
        parts.append((together, _dense_chains(together, max_scale, max_degree, field)))

    samples = []
    labelled = []
    for members, chains in parts:
        samples += [sample for member in members for sample in member.stack.samples]
        labels = np.concatenate([member.order.ravel() for member in members])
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
    """Return the Morse complex of the flag filtration of one graph.

    A vertex enters at its birth and its heights, and an edge at its scale and its ends' heights.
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
            triangles = dense_gradient(skeleton, heights, apexes)
        else:
            triangles = sparse_gradient(skeleton, heights, inverse_permutation(order), apexes)
        chains = low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)
    chains.cells[0].grades[:, 0] = births[order]  # no gradient looks at these
    return with_labels(reduce_chains(chains, max_degree), order)


def dimensions_used(chains: Chains) -> list[int]:
    """Return how many dimensions each sample has. Above 2, the union may have more for others."""
    counts = np.full(chains.n_samples, min(len(chains.cells), 3))
    for dimension, cells in enumerate(chains.cells[3:], 3):
        counts[np.diff(cells.starts) > 0] = dimension + 1
    return counts.tolist()


def _vertices_of(stack: Stack) -> _Vertices:
    n_points = len(stack.space)
    starts = n_points * np.arange(len(stack.samples) + 1)
    rows = lexicographic_order(stack.values, starts)
    if stack.ways.duplicates:
        rows = _without_duplicates(stack.space.places, stack.values, rows)
    order = rows.reshape(len(stack.samples), -1) - starts[:-1, None]
    return _Vertices(stack, order, stack.values.take(rows, axis=0))


def _without_duplicates(places: Floats, values: Floats, order: Ints) -> Ints:
    """Leave out each point that is at the place of one not above it, and so changes nothing."""
    by_place = order[lexicographic_order(places.take(order, axis=0))]
    is_first = starts_of_runs(places.take(by_place, axis=0))
    lowest = by_place[is_first][np.cumsum(is_first) - 1]
    is_kept = np.empty(len(order), bool)
    is_kept[by_place] = is_first | (values[by_place] < values[lowest]).any(axis=1)
    return order[is_kept[order]]


def _sparse_chains(vertices: _Vertices, max_scale: float, max_degree: int, field: int) -> Chains:
    stack, (order,), heights = vertices
    space = stack.space
    if len(order) < len(space):
        space = space.part(order)
        order = np.arange(len(order))
    skeleton, lengths = sparse_skeleton(*space.close_pairs(max_scale), order)
    if max_degree > 1:
        return high_degree_chains(skeleton, lengths, heights, max_degree, field)

    apexes = np.full(len(skeleton.keys), NONE, Index)
    if stack.ways.crowds:
        crowded = np.flatnonzero(skeleton.neighbours.size > ways.CROWD)
        scene = scene_of(space.places, None, order, heights)
        sparse_shadows(scene, skeleton.neighbours, crowded, apexes)
    tour = inverse_permutation(order)
    if space.has_tree:
        tour = tour[space.tree.indices]
    triangles = sparse_gradient(skeleton, heights, tour, apexes)
    return low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)


def _shadowed_chains(vertices: _Vertices, max_scale: float, max_degree: int, field: int) -> Chains:
    stack, (order,), heights = vertices
    if stack.ways.components:
        (reach,) = _reach(vertices, max_scale)
        chains = component_chains(stack.space.matrix(), order, heights, reach, field)
        if chains is not None:
            return chains
    return _dense_chains([vertices], max_scale, max_degree, field)


def _dense_chains(
    members: list[_Vertices], max_scale: float, max_degree: int, field: int
) -> Chains:
    """A cloud that casts shadows must come alone."""
    distances = [
        distances_of(member.stack.space.matrix(), member.order, _reach(member, max_scale))
        for member in members
    ]
    skeleton, lengths = dense_skeleton(joined_distances(distances))
    heights = np.concatenate([member.heights for member in members])
    if max_degree > 1:
        return high_degree_chains(skeleton, lengths, heights, max_degree, field)

    stack, order, _ = members[0]
    if stack.ways.shadows:
        apexes = hiding_vertices(scene_of(stack.space.places, None, order[0], heights), skeleton)
    else:
        apexes = np.full(len(skeleton.keys), NONE, Index)
    triangles = dense_gradient(skeleton, heights, apexes)
    return low_degree_chains(skeleton, lengths, heights, apexes, triangles, field)


def _reach(vertices: _Vertices, max_scale: float) -> Floats:
    """Return, as [cloud, vertex], how long an edge from a vertex to an earlier one may be.

    A point that is not above the vertex is in every sublevel set that has the vertex, and is the
    tip of a cone once it is joined to the whole cloud. Longer edges change no homology.
    """
    stack, order, _ = vertices
    if not stack.ways.cone:
        return np.full(order.shape, max_scale)
    radii = stack.space.matrix().max(axis=1, initial=0).reshape(len(order), -1)
    radii = radii[np.arange(len(order))[:, None], order]
    return np.minimum(np.minimum.accumulate(radii, axis=1), max_scale)
