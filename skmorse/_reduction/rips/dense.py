"""Sorting the edges of a batch of distance matrices, which gives their dense `Skeleton`.

This is a radix sort. Each length is *quantized*: it is mapped to an integer that grows with it, and
that can take about a thousand times as many values as the sample has edges. That integer goes into
the edge's key, above the two vertices. The keys are sorted by its three digits, the last digit
first. The few edges with equal quantized lengths are then sorted by their exact lengths.

So whatever the batch, the edges of a sample are ordered by length, then by later vertex, and then
by earlier vertex.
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

_SPARE_BITS = 10  # bits of a quantized length, beyond those that it takes to number the edges
_MOST_BITS = 11  # of a digit: more buckets would not stay in the processor's cache
_LONGEST_TYPICAL = 1e300  # caps the typical length, so that sums with it do not overflow


class Distances(NamedTuple):
    """The distance matrices of a batch, whose vertices are numbered through all samples.

    The distance between the vertices a and b of one sample is `values[row_start[b] + column[a]]`.
    """

    vertex_starts: Ints  # the first vertex of each sample, and then the number of all
    values: Floats  # the entries of all matrices, row after row
    row_start: Ints  # where the row of each vertex starts in `values`
    column: Ints  # the column of each vertex in its own matrix
    max_length: Floats  # for each vertex, the longest edge that may join it to an earlier one


def distances_of(matrices: Floats, columns: Ints, max_length: Floats) -> Distances:
    """Return the distances of samples of one size, whose square `matrices` are stacked by rows.

    Vertex i of sample j is its point `columns[j, i]`.
    """
    n_samples, n_vertices = columns.shape
    n_points = matrices.shape[1]
    rows = columns + n_points * np.arange(n_samples)[:, None]
    vertex_starts = n_vertices * np.arange(n_samples + 1)
    row_start = n_points * rows.ravel()
    return Distances(
        vertex_starts, matrices.ravel(), row_start, columns.ravel(), max_length.ravel()
    )


def joined_distances(parts: list[Distances]) -> Distances:
    """Return several batches as one."""
    if len(parts) == 1:
        return parts[0]
    sizes = np.concatenate([part.vertex_starts[1:] - part.vertex_starts[:-1] for part in parts])
    offsets = starts_of([len(part.values) for part in parts])[:-1]
    return Distances(
        starts_of(sizes),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.row_start + at for part, at in zip(parts, offsets, strict=True)]),
        np.concatenate([part.column for part in parts]),
        np.concatenate([part.max_length for part in parts]),
    )


def dense_skeleton(distances: Distances) -> tuple[Skeleton, Lengths]:
    """Return the edges of a batch in sorted order, and a function that gives their lengths."""
    sizes = distances.vertex_starts[1:] - distances.vertex_starts[:-1]
    n_pairs = sizes * (sizes - 1) // 2
    skeleton = blank_skeleton(distances.vertex_starts, n_pairs.sum())

    def lengths(edges: Ints) -> Floats:
        a, b = vertices_of(skeleton, edges).T
        return distances.values[distances.row_start[b] + distances.column[a]]

    tied = _sort_by_quantized_length(distances, skeleton, n_pairs.max())
    if len(tied):
        tied_starts = tied.searchsorted(skeleton.edge_starts)
        by_length = lexicographic_order(lengths(tied)[:, None], tied_starts)
        skeleton.keys[tied] = skeleton.keys[tied[by_length]]
    skeleton = skeleton._replace(keys=skeleton.keys[: skeleton.edge_starts[-1]])
    return made_dense(skeleton), lengths


def _sort_by_quantized_length(distances: Distances, skeleton: Skeleton, most_edges: int) -> Ints:
    """Fill in the skeleton's keys and `edge_starts`. Return the edges that are left tied."""
    spare = np.empty(most_edges + 1, np.int64)
    counts = np.empty((3, 2**_MOST_BITS), Index)
    tied = np.empty(len(skeleton.keys), Index)
    return tied[: _sort_samples(distances, skeleton, spare, counts, tied)]


@inline
def _typical_length(distances: Distances, first: int, stop: int) -> float:
    """Return the geometric mean of some edges that are longer than zero, or else 1."""
    total = 0.0
    count = 0
    for b in range(first, stop):
        length = distances.values[distances.row_start[b] + distances.column[(first + b) >> 1]]
        if 0 < length <= distances.max_length[b]:
            total += np.log(min(length, _LONGEST_TYPICAL))
            count += 1
    return np.exp(total / max(count, 1))


@inline
def _write_keys(
    distances: Distances, first: int, stop: int, shift: int, n_bits: int, keys: Ints
) -> int:
    """Write the keys of the edges of one sample, and return their number.

    The sample has the vertices from `first` to `stop`. Its lengths are quantized to `n_bits`.
    """
    typical = _typical_length(distances, first, stop)
    largest = (1 << n_bits) - 1
    n_edges = 0
    for b in range(first, stop):
        row = distances.values[distances.row_start[b] :]
        max_length = distances.max_length[b]
        for a in range(first, b):
            length = row[distances.column[a]]
            share = 1 - typical / (length + typical)  # in this form it grows, even when rounded
            quantized = int(share * largest)
            keys[n_edges] = (quantized << (2 * shift)) | (b << shift) | a
            n_edges += length <= max_length
    return n_edges


@inline
def _sort_keys(keys: Ints, result: Ints, n_low_bits: int, digit_bits: int, counts: Ints) -> None:
    """Sort keys into `result`, stably, by the three digits above their low bits.

    `keys` is overwritten. `counts` has room for a histogram of each digit.
    """
    mask = (1 << digit_bits) - 1
    for digit in range(3):
        fill(counts[digit, : mask + 1], 0)
    for i in range(len(keys)):
        quantized = keys[i] >> n_low_bits
        counts[0, quantized & mask] += 1
        counts[1, (quantized >> digit_bits) & mask] += 1
        counts[2, quantized >> (2 * digit_bits)] += 1

    source = keys
    target = result
    for digit in range(3):
        next_position = counts[digit]
        total = 0
        for bucket in range(mask + 1):
            size = next_position[bucket]
            next_position[bucket] = total
            total += size
        shift = n_low_bits + digit * digit_bits
        for i in range(len(source)):
            key = source[i]
            bucket = (key >> shift) & mask
            position = next_position[bucket]
            target[position] = key
            next_position[bucket] = position + 1
        source, target = target, source


@inline
def _append_ties(skeleton: Skeleton, first: int, stop: int, tied: Ints, n_tied: int) -> int:
    """Append to `tied` the edges of a range that share a quantized length. Return its new size."""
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
    distances: Distances, skeleton: Skeleton, spare: Ints, counts: Ints, tied: Ints
) -> int:
    n_low_bits = 2 * skeleton.shift
    most_bits = min(_MOST_BITS, (63 - n_low_bits) // 3)
    n_tied = 0
    for sample in range(len(skeleton.vertex_starts) - 1):
        first = skeleton.vertex_starts[sample]
        stop = skeleton.vertex_starts[sample + 1]
        wanted_bits = highest_bit((stop - first) ** 2 + 1) + _SPARE_BITS
        digit_bits = min((wanted_bits + 1) // 3, most_bits)
        n_edges = _write_keys(distances, first, stop, skeleton.shift, 3 * digit_bits, spare)

        first_edge = skeleton.edge_starts[sample]
        stop_edge = first_edge + n_edges
        skeleton.edge_starts[sample + 1] = stop_edge
        own_keys = skeleton.keys[first_edge:stop_edge]
        _sort_keys(spare[:n_edges], own_keys, n_low_bits, digit_bits, counts)
        n_tied = _append_ties(skeleton, first_edge, stop_edge, tied, n_tied)
    return n_tied
