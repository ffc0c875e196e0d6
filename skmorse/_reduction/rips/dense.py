"""The dense skeleton of a batch of distance matrices: sorting their edges.

Above its two vertices, a key gets a *grain*: an integer that grows with the length, and has about a
thousand times as many values as the sample has edges. Keys are sorted by the three digits of their
grains, last digit first. The few edges that share a grain are then put in order by their lengths.
So whatever the batch, the edges of a sample come by length, later vertex and earlier vertex.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of
from skmorse._reduction.rips.skeleton import (
    Lengths,
    Skeleton,
    blank_skeleton,
    made_dense,
    vertices_of,
)
from skmorse._support.kernel import Floats, Index, Ints, fill, highest_bit, inline, kernel

_SPARE_BITS = 10  # of a grain, beyond those that would number the edges
_MOST_BITS = 11  # of a digit: more buckets would not stay in the processor's cache
_LONGEST_TYPICAL = 1e300


class Distances(NamedTuple):
    """The distance between vertices a and b of one sample is `values[row_start[b] + column[a]]`.

    They are joined if that is at most the `reach` of the later one.
    """

    vertex_starts: Ints
    values: Floats
    row_start: Ints
    column: Ints
    reach: Floats


def distances_of(matrices: Floats, columns: Ints, reach: Floats) -> Distances:
    """`matrices` are square and stacked. Vertex i of sample j is its point `columns[j, i]`."""
    n_samples, n_vertices = columns.shape
    n_points = matrices.shape[1]
    rows = columns + n_points * np.arange(n_samples)[:, None]
    vertex_starts = n_vertices * np.arange(n_samples + 1)
    row_start = n_points * rows.ravel()
    return Distances(vertex_starts, matrices.ravel(), row_start, columns.ravel(), reach.ravel())


def joined_distances(parts: list[Distances]) -> Distances:
    if len(parts) == 1:
        return parts[0]
    sizes = np.concatenate([part.vertex_starts[1:] - part.vertex_starts[:-1] for part in parts])
    offsets = starts_of([len(part.values) for part in parts])[:-1]
    return Distances(
        starts_of(sizes),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.row_start + at for part, at in zip(parts, offsets, strict=True)]),
        np.concatenate([part.column for part in parts]),
        np.concatenate([part.reach for part in parts]),
    )


def dense_skeleton(distances: Distances) -> tuple[Skeleton, Lengths]:
    sizes = distances.vertex_starts[1:] - distances.vertex_starts[:-1]
    n_pairs = sizes * (sizes - 1) // 2
    skeleton = blank_skeleton(distances.vertex_starts, n_pairs.sum())

    def lengths(edges: Ints) -> Floats:
        a, b = vertices_of(skeleton, edges).T
        return distances.values[distances.row_start[b] + distances.column[a]]

    tied = _sort_by_grain(distances, skeleton, n_pairs.max())
    if len(tied):
        tied_starts = tied.searchsorted(skeleton.edge_starts)
        by_length = lexicographic_order(lengths(tied)[:, None], tied_starts)
        skeleton.keys[tied] = skeleton.keys[tied[by_length]]
    skeleton = skeleton._replace(keys=skeleton.keys[: skeleton.edge_starts[-1]])
    return made_dense(skeleton), lengths


def _sort_by_grain(distances: Distances, skeleton: Skeleton, most_edges: int) -> Ints:
    """Write the keys and where each sample's start. Return the edges that share their grain."""
    spare = np.empty(most_edges + 1, np.int64)
    places = np.empty((3, 2**_MOST_BITS), Index)
    tied = np.empty(len(skeleton.keys), Index)
    return tied[: _sort_samples(distances, skeleton, spare, places, tied)]


@inline
def _typical_length(distances: Distances, first: int, stop: int) -> float:
    """Return the geometric mean of some edges that are longer than zero, or else 1."""
    total = 0.0
    count = 0
    for b in range(first, stop):
        length = distances.values[distances.row_start[b] + distances.column[(first + b) >> 1]]
        if 0 < length <= distances.reach[b]:
            total += np.log(min(length, _LONGEST_TYPICAL))
            count += 1
    return np.exp(total / max(count, 1))


@inline
def _write_keys(
    distances: Distances, first: int, stop: int, shift: int, n_bits: int, keys: Ints
) -> int:
    """List the edges among some vertices, with grains of `n_bits`, and return their number."""
    typical = _typical_length(distances, first, stop)
    last_grain = (1 << n_bits) - 1
    n_edges = 0
    for b in range(first, stop):
        row = distances.values[distances.row_start[b] :]
        reach = distances.reach[b]
        for a in range(first, b):
            length = row[distances.column[a]]
            share = 1 - typical / (length + typical)  # rounding never makes this one fall
            grain = int(share * last_grain)
            keys[n_edges] = (grain << (2 * shift)) | (b << shift) | a
            n_edges += length <= reach
    return n_edges


@inline
def _sort_keys(keys: Ints, result: Ints, n_low_bits: int, digit_bits: int, places: Ints) -> None:
    """Sort stably by the three digits above the low bits. The `keys` are overwritten."""
    mask = (1 << digit_bits) - 1
    for digit in range(3):
        fill(places[digit, : mask + 1], 0)
    for i in range(len(keys)):
        grain = keys[i] >> n_low_bits
        places[0, grain & mask] += 1
        places[1, (grain >> digit_bits) & mask] += 1
        places[2, grain >> (2 * digit_bits)] += 1

    source = keys
    target = result
    for digit in range(3):
        place_of = places[digit]
        total = 0
        for bucket in range(mask + 1):
            size = place_of[bucket]
            place_of[bucket] = total
            total += size
        shift = n_low_bits + digit * digit_bits
        for i in range(len(source)):
            key = source[i]
            bucket = (key >> shift) & mask
            place = place_of[bucket]
            target[place] = key
            place_of[bucket] = place + 1
        source, target = target, source


@inline
def _append_ties(skeleton: Skeleton, first: int, stop: int, tied: Ints, n_tied: int) -> int:
    """List the edges that have the grain of a neighbour, and return the new length of the list."""
    keys = skeleton.keys
    for edge in range(first + 1, stop):
        if (keys[edge - 1] ^ keys[edge]) >> (2 * skeleton.shift) == 0:
            if n_tied == 0 or tied[n_tied - 1] != edge - 1:
                tied[n_tied] = edge - 1
                n_tied += 1
            tied[n_tied] = edge
            n_tied += 1
    return n_tied


@kernel
def _sort_samples(
    distances: Distances, skeleton: Skeleton, spare: Ints, places: Ints, tied: Ints
) -> int:
    n_low_bits = 2 * skeleton.shift
    most_bits = min(_MOST_BITS, (63 - n_low_bits) // 3)
    n_tied = 0
    for sample in range(len(skeleton.vertex_starts) - 1):
        first = skeleton.vertex_starts[sample]
        stop = skeleton.vertex_starts[sample + 1]
        grain_bits = highest_bit((stop - first) ** 2 + 1) + _SPARE_BITS
        digit_bits = min((grain_bits + 1) // 3, most_bits)
        n_edges = _write_keys(distances, first, stop, skeleton.shift, 3 * digit_bits, spare)

        first_edge = skeleton.edge_starts[sample]
        stop_edge = first_edge + n_edges
        skeleton.edge_starts[sample + 1] = stop_edge
        own_keys = skeleton.keys[first_edge:stop_edge]
        _sort_keys(spare[:n_edges], own_keys, n_low_bits, digit_bits, places)
        n_tied = _append_ties(skeleton, first_edge, stop_edge, tied, n_tied)
    return n_tied
