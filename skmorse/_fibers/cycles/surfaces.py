"""Replacing a closed surface in a flag complex by a homologous one on earlier edges.

The *lune* of an edge ab is here the flag complex, of earlier edges, on the vertices that earlier
edges join to both a and b. A triangle is named by its last edge and its third vertex, which is in
that edge's lune: its *key* is `edge * n_vertices + vertex`. A surface is a set of keys.

A closed surface has an even number of triangles on its last edge ab. Suppose that a path in the
lune joins the third vertices of two of them. Each edge of that path spans a tetrahedron with ab.
Adding the boundaries of those tetrahedra removes the two triangles, and adds only triangles of
earlier edges. That is to *push* the surface *down*.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.limits import SMALLER_SAMPLE
from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._support.kernel import NONE, Flags, Index, Ints, inline, kernel, subroutine
from skmorse._support.limits import require_memory
from skmorse._support.steps import stop_if_abandoned

_BYTES_PER_HEAP_SLOT = 40  # in the heap, with the copies that sorting it takes


class Lune(NamedTuple):
    """The working arrays for the lune of one edge ab. They are reset before the next edge."""

    sides: Ints  # [a or b, vertex]: the earlier edge between the two, or NONE
    is_odd: Flags  # for each vertex v, whether the surface has the triangle abv
    parent: Ints  # for each vertex, the one from which a breadth-first search reached it, or NONE
    parent_edge: Ints  # the edge to that parent
    queue: Ints  # the vertices in the order in which they were reached


def blank_lune(n_vertices: int) -> Lune:
    sides = np.full((2, n_vertices), NONE, Index)
    parent, parent_edge, queue = np.full((3, n_vertices), NONE, Index)
    return Lune(sides, np.zeros(n_vertices, bool), parent, parent_edge, queue)


def pushed_down(keys: Ints, ends: Ints, stars: Matrix, lune: Lune) -> Ints:
    """Push a surface down until its last edge cannot be removed. Return its keys, increasing.

    The triangles that are left on that edge all have the least vertex of a component of the lune.
    """
    is_stuck = False
    while len(keys) and not is_stuck:
        stop_if_abandoned()
        capacity = 2 * len(keys) + 8 * len(lune.queue)
        require_memory(_BYTES_PER_HEAP_SLOT * capacity, "The surface of a void", SMALLER_SAMPLE)
        heap = np.empty(capacity, np.int64)
        heap[: len(keys)] = np.sort(keys)[::-1]
        size, is_stuck = _push_down(heap, len(keys), ends, stars, lune)
        keys, counts = np.unique(heap[:size], return_counts=True)
        keys = keys[counts % 2 == 1]
    return keys


@subroutine
def _push(heap: Ints, size: int, key: int) -> int:
    """Add a key to a binary max-heap, and return the new size."""
    at = size
    while at > 0 and heap[(at - 1) >> 1] < key:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = key
    return size + 1


@inline
def _pop(heap: Ints, size: int) -> int:
    """Remove the largest key, and return the new size."""
    size -= 1
    key = heap[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] <= key:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = key
    return size


@inline
def _mark_sides(edge: int, ends: Ints, stars: Matrix, lune: Lune, is_on: bool) -> None:
    """Fill in `lune.sides` for an edge if `is_on`, or else reset it."""
    for end in range(2):
        for k in span(stars, ends[edge, end]):
            side = stars.entries[k, 0]
            if side == edge:
                break
            lune.sides[end, stars.entries[k, 1]] = side if is_on else NONE


@inline
def _search(start: int, first: int, n_odd: int, edge: int, stars: Matrix, lune: Lune) -> int:
    """Search the component of `start` in an edge's lune, breadth first.

    Its vertices go into the queue from the position `first` on. Return the position after the last.
    The search ends early once it has met `n_odd` vertices whose triangles the surface has.
    """
    lune.queue[first] = start
    lune.parent[start] = start
    n_odd -= 1
    stop = first + 1
    while first < stop:
        vertex = lune.queue[first]
        first += 1
        for k in span(stars, vertex):
            if stars.entries[k, 0] > edge:
                break
            other = stars.entries[k, 1]
            is_in_lune = lune.sides[0, other] != NONE and lune.sides[1, other] != NONE
            if is_in_lune and lune.parent[other] == NONE:
                lune.parent[other] = vertex
                lune.parent_edge[other] = stars.entries[k, 0]
                lune.queue[stop] = other
                stop += 1
                if lune.is_odd[other]:
                    n_odd -= 1
                    if n_odd == 0:
                        return stop
    return stop


@inline
def _add_tetrahedron(vertex: int, ends: Ints, edge: int, lune: Lune, heap: Ints, size: int) -> int:
    """Add to the surface the boundary of the tetrahedron on an edge, a vertex and its parent.

    The two faces on the edge are toggled in `is_odd`, and the other two go on the heap. Return the
    heap's new size.
    """
    n_vertices = len(lune.queue)
    parent = lune.parent[vertex]
    lune.is_odd[vertex] = not lune.is_odd[vertex]
    lune.is_odd[parent] = not lune.is_odd[parent]
    for end in range(2):
        key = np.int64(lune.parent_edge[vertex]) * n_vertices + ends[edge, end]
        key = max(key, np.int64(lune.sides[end, vertex]) * n_vertices + parent)
        key = max(key, np.int64(lune.sides[end, parent]) * n_vertices + vertex)
        size = _push(heap, size, int(key))
    return size


@kernel
def _push_down(heap: Ints, size: int, ends: Ints, stars: Matrix, lune: Lune) -> tuple[int, bool]:
    """Push down the surface whose keys are in a max-heap, for as long as the heap has room.

    Return the heap's size, and whether the surface's last edge cannot be removed. Two equal keys in
    the heap cancel.
    """
    n_vertices = len(lune.queue)
    is_stuck = False
    while 0 < size < len(heap) - 4 * n_vertices and not is_stuck:
        edge = heap[0] // n_vertices
        odd = heap[len(heap) - n_vertices :]  # the array's end, which the heap cannot reach now
        n_odd = 0
        while size and heap[0] // n_vertices == edge:
            vertex = heap[0] % n_vertices
            size = _pop(heap, size)
            lune.is_odd[vertex] = not lune.is_odd[vertex]
            if lune.is_odd[vertex]:
                odd[n_odd] = vertex
                n_odd += 1
            else:
                n_odd -= 1  # equal keys come one after another
        if n_odd == 0:
            continue

        _mark_sides(edge, ends, stars, lune, True)
        stop = 0
        for start in odd[:n_odd]:
            if lune.parent[start] != NONE:
                continue
            first = stop
            stop = _search(start, first, n_odd, edge, stars, lune)
            least = start
            is_left_over = False
            for vertex in lune.queue[first:stop]:
                least = min(least, vertex)
                is_left_over ^= lune.is_odd[vertex]
            if is_left_over:
                is_stuck = True
                size = _push(heap, size, edge * n_vertices + least)
                lune.is_odd[least] = not lune.is_odd[least]
            for i in range(stop - 1, first, -1):
                if lune.is_odd[lune.queue[i]]:
                    size = _add_tetrahedron(lune.queue[i], ends, edge, lune, heap, size)
        for vertex in lune.queue[:stop]:
            lune.parent[vertex] = NONE
        _mark_sides(edge, ends, stars, lune, False)
    return size, is_stuck
