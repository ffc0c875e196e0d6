"""The gradient on the edges and triangles of dense graphs, with vertex sets as bitsets.

The edges are inserted by length, so the lune of the next is the intersection of two rows. A lune
vertex w is *covered* once the triangle `abw` is dealt with: as the apex's, as critical, or because
a covered vertex that is joined to w and not above the triangle *cones it off*. One subtraction
covers all that a vertex is joined to, so an edge takes a few.

The steps for one edge wait for each other, so each step is taken for a *block* of edges, which the
processor overlaps. Covering then sees only the edges before the block. That leaves a few more
triangles critical, and is still a gradient. Blocks are counted from a sample's first edge.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import starts_of
from skmorse._reduction.rips.bitsets import intersect, subtract
from skmorse._reduction.rips.skeleton import Skeleton, ends_of
from skmorse._reduction.rips.vertices import (
    Vertices,
    blank_vertices,
    clear_covered,
    first_not_above,
    higher,
    join,
    start_sample,
)
from skmorse._support.kernel import NONE, Floats, Ints, fill, inline, kernel
from skmorse._support.steps import Rows, blank_rows, fill_in_steps

_LARGEST_BLOCK = 32
_VERTICES_PER_PLACE = (
    6  # in a block: a small sample would miss too many of its edges in a large one
)
_BLOCKS_AT_ONCE = 1 << 13


class _Blocks(NamedTuple):
    """How the edges are cut into blocks, and the rows and lists for the block at hand."""

    starts: Ints  # the first block of each sample
    sizes: Ints  # of each sample's blocks
    current: int  # the rows of all neighbours so far; those of `Vertices` lag by up to a block
    lunes: int
    uncovered: int
    empty: int
    latest: Ints  # by an edge's place in the block
    highest: Ints
    open_places: Ints  # of the edges that still have an uncovered vertex
    open_vertices: Ints  # for each of those, the first such vertex


def dense_gradient(skeleton: Skeleton, heights: Floats, apexes: Ints) -> Ints:
    """Return the critical triangles as (edge, vertex), and fill in the `apexes` that are NONE.

    An edge that comes with an apex must be hidden by it: see `shadows`.
    """
    n_vertices = skeleton.vertex_starts[1:] - skeleton.vertex_starts[:-1]
    n_edges = skeleton.edge_starts[1:] - skeleton.edge_starts[:-1]
    most = int(n_vertices.max())
    vertices = blank_vertices(most, heights.shape[1], 2 + 2 * _LARGEST_BLOCK + most)
    sizes = np.minimum(n_vertices // _VERTICES_PER_PLACE + 1, _LARGEST_BLOCK)
    lunes = vertices.spare + 2
    blocks = _Blocks(
        starts=starts_of((n_edges + sizes - 1) // sizes),
        sizes=sizes,
        current=lunes + 2 * _LARGEST_BLOCK,
        lunes=lunes,
        uncovered=lunes + _LARGEST_BLOCK,
        empty=vertices.spare + 1,
        latest=np.empty(_LARGEST_BLOCK, np.int64),
        highest=np.empty((_LARGEST_BLOCK, len(vertices.heights)), np.int64),
        open_places=np.empty(_LARGEST_BLOCK, np.int64),
        open_vertices=np.empty(_LARGEST_BLOCK, np.int64),
    )

    def step(found: Rows, first: int, stop: int) -> int:
        return _sweep_blocks(skeleton, heights, vertices, blocks, apexes, found, first, stop)

    found = blank_rows(_LARGEST_BLOCK * (most + len(heights)), 2)
    found = fill_in_steps(step, found, int(blocks.starts[-1]), _BLOCKS_AT_ONCE)
    return found.entries[: found.used[0]]


@inline
def _find_apex(vertices: Vertices, blocks: _Blocks, place: int, a: int, b: int) -> int:
    """Write down the lune of the next edge, and return its apex or NONE."""
    blocks.latest[place] = b
    highest = blocks.highest[place]
    for j in range(len(highest)):
        highest[j] = higher(vertices, j, a, b)
    lune = blocks.lunes + place
    first = intersect(vertices.sets, lune, blocks.current + a, blocks.current + b)
    return first_not_above(vertices, lune, first, b, highest, b)


@inline
def _covering_vertex(vertices: Vertices, blocks: _Blocks, place: int, w: int) -> int:
    """Return a covered vertex that cones off the triangle of an edge and `w`, or NONE."""
    spare = vertices.spare
    subtract(vertices.sets, spare, blocks.lunes + place, blocks.uncovered + place)
    first = intersect(vertices.sets, spare, spare, w)
    return first_not_above(vertices, spare, first, blocks.latest[place], blocks.highest[place], w)


@inline
def _keep_if_open(blocks: _Blocks, n_open: int, place: int, w: int) -> int:
    """List an edge if its first uncovered vertex `w` is not NONE. Return the list's new length."""
    blocks.open_places[n_open] = place
    blocks.open_vertices[n_open] = w
    return n_open + (w != NONE)


@inline
def _sweep_block(
    skeleton: Skeleton,
    vertices: Vertices,
    blocks: _Blocks,
    first_vertex: int,
    first_edge: int,
    apexes: Ints,
    found: Rows,
) -> None:
    """Cover the lune of each edge of a block, from its apex on. `apexes` are those of the block."""
    sets = vertices.sets
    n_visible = 0
    for place in range(len(apexes)):
        a, b = ends_of(skeleton, first_edge + place)
        if apexes[place] == NONE:
            apexes[place] = _find_apex(vertices, blocks, place, a - first_vertex, b - first_vertex)
            blocks.open_places[n_visible] = place
            n_visible += 1
        join(sets, blocks.current, a - first_vertex, b - first_vertex)

    n_open = 0
    for i in range(n_visible):
        place = blocks.open_places[i]
        covered = blocks.empty
        if apexes[place] != NONE:
            covered = apexes[place]
            apexes[place] += first_vertex
        w = subtract(sets, blocks.uncovered + place, blocks.lunes + place, covered)
        n_open = _keep_if_open(blocks, n_open, place, w)

    while n_open:
        n_left = n_open
        n_open = 0
        for i in range(n_left):
            place = blocks.open_places[i]
            w = blocks.open_vertices[i]
            u = _covering_vertex(vertices, blocks, place, w)
            if u == NONE:
                found.entries[found.used[0], 0] = first_edge + place
                found.entries[found.used[0], 1] = first_vertex + w
                found.used[0] += 1
                u = w
            w = clear_covered(vertices, blocks.uncovered + place, blocks.highest[place], u)
            n_open = _keep_if_open(blocks, n_open, place, w)

    for place in range(len(apexes)):
        a, b = ends_of(skeleton, first_edge + place)
        join(sets, 0, a - first_vertex, b - first_vertex)


@kernel
def _sweep_blocks(
    skeleton: Skeleton,
    heights: Floats,
    vertices: Vertices,
    blocks: _Blocks,
    apexes: Ints,
    found: Rows,
    first: int,
    stop: int,
) -> int:
    sample = 0
    for block in range(first, stop):
        while blocks.starts[sample + 1] <= block:
            sample += 1
        first_vertex = skeleton.vertex_starts[sample]
        n_vertices = skeleton.vertex_starts[sample + 1] - first_vertex
        size = blocks.sizes[sample]
        if found.used[0] + size * n_vertices > len(found.entries):
            return block
        if block == blocks.starts[sample]:
            start_sample(vertices, heights[first_vertex : first_vertex + n_vertices])
            for v in range(n_vertices):
                fill(vertices.sets[blocks.current + v], 0)
        first_edge = skeleton.edge_starts[sample] + size * (block - blocks.starts[sample])
        own = apexes[first_edge : min(first_edge + size, skeleton.edge_starts[sample + 1])]
        _sweep_block(skeleton, vertices, blocks, first_vertex, first_edge, own, found)
    return stop
