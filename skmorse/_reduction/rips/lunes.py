"""The Morse matching on the edges and triangles of a dense graph, with vertex sets as bitsets.

The package's docstring explains *lune*, *apex*, *not above* and *cones off*.

Edges are inserted in the order of their lengths, while each vertex keeps the set of its neighbours
so far. So the lune of the next edge `ab` is the intersection of two sets. Each vertex w of the lune
stands for the triangle `abw`, and is *covered* once it is known what becomes of that triangle:

- If w is the apex of `ab`, the triangle is paired with the edge.
- If a covered vertex cones off `abw`, the triangle is paired with that tetrahedron.
- If neither holds for the first vertex that is still uncovered, its triangle is critical.

One subtraction of sets covers all the vertices whose triangles a given vertex cones off, so an edge
takes only a few operations.

Each operation for an edge needs the result of the one before, which leaves the processor idle. So
consecutive edges form a *block*, in which each has a *slot*, and each operation is done for all of
them in turn. Covering then sees only the edges before the block. That leaves a few more triangles
critical, and is still a Morse matching. Blocks are counted from a sample's first edge, so they do
not depend on the batch.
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
# A small sample gets small blocks, or covering would miss too large a share of its edges.
_VERTICES_PER_SLOT = 6
_BLOCKS_AT_ONCE = 1 << 13


class _Blocks(NamedTuple):
    """How the edges are cut into blocks, and the working arrays of the current block.

    The four integers are numbers of rows in `Vertices.sets`. An edge is *open* while its lune has
    an uncovered vertex.
    """

    starts: Ints  # the number of the first block of each sample
    sizes: Ints  # the number of edges in a full block, for each sample
    current: int  # row `current + v` has the neighbours of v so far; row v lacks this block's
    lunes: int  # row `lunes + slot` is the lune of that edge
    uncovered: int  # row `uncovered + slot` has the uncovered vertices of that lune
    empty: int  # a row that stays empty
    latest: Ints  # [slot]: the later end of the edge, which is highest in the first function
    highest: Ints  # [slot, other function]: the end that is highest in that function
    open_slots: Ints  # the list of the slots of the open edges
    open_vertices: Ints  # the first uncovered vertex of each edge in that list


def dense_matching(skeleton: Skeleton, heights: Floats, apexes: Ints) -> Ints:
    """Find the apex of each edge, and return the critical triangles as rows (last edge, vertex).

    `apexes` is filled in, and stays NONE for a critical edge. An apex that is there already must
    dominate its edge (see `shadows`), and that edge is skipped.
    """
    n_vertices = skeleton.vertex_starts[1:] - skeleton.vertex_starts[:-1]
    n_edges = skeleton.edge_starts[1:] - skeleton.edge_starts[:-1]
    most = int(n_vertices.max())
    vertices = blank_vertices(most, heights.shape[1], 2 + 2 * _LARGEST_BLOCK + most)
    sizes = np.minimum(n_vertices // _VERTICES_PER_SLOT + 1, _LARGEST_BLOCK)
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
        open_slots=np.empty(_LARGEST_BLOCK, np.int64),
        open_vertices=np.empty(_LARGEST_BLOCK, np.int64),
    )

    def step(found: Rows, first: int, stop: int) -> int:
        return _sweep_blocks(skeleton, heights, vertices, blocks, apexes, found, first, stop)

    found = blank_rows(_LARGEST_BLOCK * (most + len(heights)), 2)
    found = fill_in_steps(step, found, int(blocks.starts[-1]), _BLOCKS_AT_ONCE)
    return found.entries[: found.used[0]]


@inline
def _find_apex(vertices: Vertices, blocks: _Blocks, slot: int, a: int, b: int) -> int:
    """Store the lune of the edge `ab` in its slot, and return the edge's apex or NONE."""
    blocks.latest[slot] = b
    highest = blocks.highest[slot]
    for j in range(len(highest)):
        highest[j] = higher(vertices, j, a, b)
    lune = blocks.lunes + slot
    first = intersect(vertices.sets, lune, blocks.current + a, blocks.current + b)
    return first_not_above(vertices, lune, first, b, highest, b)


@inline
def _covering_vertex(vertices: Vertices, blocks: _Blocks, slot: int, w: int) -> int:
    """Return a covered vertex that cones off the triangle of a slot's edge and `w`, or NONE."""
    spare = vertices.spare
    subtract(vertices.sets, spare, blocks.lunes + slot, blocks.uncovered + slot)
    first = intersect(vertices.sets, spare, spare, w)
    return first_not_above(vertices, spare, first, blocks.latest[slot], blocks.highest[slot], w)


@inline
def _keep_if_open(blocks: _Blocks, n_open: int, slot: int, w: int) -> int:
    """List a slot as open unless its first uncovered vertex `w` is NONE. Return the new count."""
    blocks.open_slots[n_open] = slot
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
    """Find the apexes of a block's edges, cover their lunes, and append the critical triangles.

    `apexes` is the block's slice of all apexes.
    """
    sets = vertices.sets

    # Find the apexes. For now, `open_slots` lists the edges that are not dominated.
    n_undominated = 0
    for slot in range(len(apexes)):
        a, b = ends_of(skeleton, first_edge + slot)
        if apexes[slot] == NONE:
            apexes[slot] = _find_apex(vertices, blocks, slot, a - first_vertex, b - first_vertex)
            blocks.open_slots[n_undominated] = slot
            n_undominated += 1
        join(sets, blocks.current, a - first_vertex, b - first_vertex)

    # Each apex covers its neighbours.
    n_open = 0
    for i in range(n_undominated):
        slot = blocks.open_slots[i]
        covered = blocks.empty
        if apexes[slot] != NONE:
            covered = apexes[slot]
            apexes[slot] += first_vertex
        w = subtract(sets, blocks.uncovered + slot, blocks.lunes + slot, covered)
        n_open = _keep_if_open(blocks, n_open, slot, w)

    # In each round, every open edge covers its first uncovered vertex, and others with it.
    while n_open:
        n_left = n_open
        n_open = 0
        for i in range(n_left):
            slot = blocks.open_slots[i]
            w = blocks.open_vertices[i]
            u = _covering_vertex(vertices, blocks, slot, w)
            if u == NONE:
                found.entries[found.used[0], 0] = first_edge + slot
                found.entries[found.used[0], 1] = first_vertex + w
                found.used[0] += 1
                u = w
            w = clear_covered(vertices, blocks.uncovered + slot, blocks.highest[slot], u)
            n_open = _keep_if_open(blocks, n_open, slot, w)

    # From now on, covering sees this block's edges too.
    for slot in range(len(apexes)):
        a, b = ends_of(skeleton, first_edge + slot)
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
    """Work through a range of blocks. Return the first for which `found` has no room, or `stop`."""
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
