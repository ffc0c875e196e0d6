"""The flow of the matching on triangles and larger simplices, for their Morse boundaries.

A simplex that is paired with a cofacet *flows* to the other facets of that cofacet (see
`algebra.flow`). The matching is not stored, so it is *traced*: starting from the facets of the
critical simplices, the apex of each simplex is worked out again, and the simplices that it flows to
are looked at next. A hash table numbers the simplices as they are met.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.chains import facets_of
from skmorse._reduction.algebra.flow import Flow
from skmorse._reduction.algebra.matrix import Matrix, matrix_of, select_columns, simplicial_boundary
from skmorse._reduction.algebra.sorting import (
    inverse_permutation,
    lexicographic_order,
    sample_of_rows,
)
from skmorse._reduction.rips.skeleton import Skeleton, edge_between
from skmorse._support.kernel import NONE, Floats, Index, Ints, inline, kernel
from skmorse._support.limits import require_indexable, require_memory
from skmorse._support.steps import stop_if_abandoned

_AT_ONCE = 1 << 16
_BYTES_PER_FACET = 60
_MULTIPLIER = 0x2545F4914F6CDD1D  # an odd number that mixes the bits of a hash
_WAY_OUT = "Use fewer points, a smaller max_scale or a lower degree."


class _Numbering:
    """A hash table that gives consecutive numbers to simplices of `width` vertices.

    The first `count` rows of `simplices` are those met so far, each with increasing vertices.
    """

    def __init__(self, width: int) -> None:
        self.simplices = np.empty((0, width), Index)
        self.count = 0
        self._slots = np.empty(0, Index)

    def numbers_of(self, simplices: Ints) -> Ints:
        """Return the number of each simplex. One that is new gets the next free number."""
        if self.count + len(simplices) > len(self.simplices):
            self._make_room(self.count + len(simplices))
        numbers = np.empty(len(simplices), Index)
        self.count = _number(simplices, self._slots, self.simplices, self.count, numbers)
        return numbers

    def _make_room(self, n_simplices: int) -> None:
        known = self.simplices[: self.count]
        width = known.shape[1]
        require_tracing(self.count, width)
        require_indexable(n_simplices, "The simplices along the gradient", _WAY_OUT)
        capacity = 1 << n_simplices.bit_length()
        self.simplices = np.empty((capacity, width), Index)
        self._slots = np.full(2 * capacity, NONE, Index)
        self.count = 0
        self.numbers_of(known)


class _Steps(NamedTuple):
    """One step of the flow from each of some simplices."""

    last_edges: Ints  # the last edge of each simplex
    sizes: Ints  # how many simplices each flows to; 0 if it has no apex
    targets: Ints  # those simplices, one list after another: as vertices, and later as numbers
    coefficients: Ints  # the coefficient of each target


def trace(
    skeleton: Skeleton, heights: Floats, critical: Ints, cofacets: Ints, field: int
) -> tuple[Flow, Matrix]:
    """Return the flow on the simplices that some cofacets reach, and their boundary in its rows.

    `critical` are the critical simplices of one dimension, and `cofacets` those of the next. Both
    have a row of increasing vertices for each simplex.
    """
    width = critical.shape[1]
    require_tracing(len(critical) + len(cofacets), width)
    sample_of = sample_of_rows(skeleton.vertex_starts)
    numbering = _Numbering(width)
    numbering.numbers_of(critical)
    chunks = np.split(cofacets, range(_AT_ONCE, len(cofacets), _AT_ONCE))
    facets = [numbering.numbers_of(facets_of(chunk).reshape(-1, width)) for chunk in chunks]

    pieces = [_Steps(*np.empty((4, 0), Index))]
    n_done = 0
    while n_done < numbering.count:
        stop_if_abandoned()
        simplices = numbering.simplices[n_done : min(n_done + _AT_ONCE, numbering.count)]
        n_done += len(simplices)
        steps = _steps_of(skeleton, heights, sample_of, simplices, field)
        pieces.append(steps._replace(targets=numbering.numbers_of(steps.targets)))
    steps = _Steps(*map(np.concatenate, zip(*pieces, strict=True)))

    # In a flow, steps must lead to earlier rows. A step leads to an earlier last edge, or swaps a
    # lune vertex for an earlier one, so this order will do.
    vertex_sums = numbering.simplices[:n_done].sum(axis=1)
    order = lexicographic_order(np.column_stack([steps.last_edges, vertex_sums]))
    row_of = inverse_permutation(order.astype(Index))
    matrix = matrix_of(steps.sizes, row_of.take(steps.targets), steps.coefficients)
    critical_numbers = np.where(order < len(critical), order, NONE).astype(Index)
    facet_rows = row_of.take(np.concatenate(facets)).reshape(-1, width + 1)
    flow = Flow(select_columns(matrix, order), critical_numbers)
    return flow, simplicial_boundary(facet_rows, field)


def require_tracing(n_simplices: int, width: int) -> None:
    """Raise ValueError if the flow on so many simplices, of `width` vertices, cannot fit."""
    n_bytes = float(n_simplices) * (width + 1) * (_BYTES_PER_FACET + 4 * width)
    require_memory(n_bytes, f"Following the gradient through {n_simplices:,} simplices", _WAY_OUT)


def _steps_of(
    skeleton: Skeleton, heights: Floats, sample_of: Ints, simplices: Ints, field: int
) -> _Steps:
    n_simplices, width = simplices.shape
    steps = _Steps(
        np.empty(n_simplices, Index),
        np.zeros(n_simplices, Index),
        np.empty((n_simplices * width, width), Index),
        np.empty(n_simplices * width, Index),
    )
    count = _find_steps(skeleton, heights, sample_of, simplices, field, steps)
    return steps._replace(targets=steps.targets[:count], coefficients=steps.coefficients[:count])


@inline
def _are_equal(simplex: Ints, other: Ints) -> bool:
    result = True
    for i in range(len(simplex)):
        result &= simplex[i] == other[i]
    return result


@kernel
def _number(simplices: Ints, slots: Ints, known: Ints, n_known: int, numbers: Ints) -> int:
    """Write the number of each simplex, and append new ones to `known`. Return its new size.

    `slots` is a hash table of rows of `known`, with linear probing. Its length is a power of two.
    """
    mask = len(slots) - 1
    for j in range(len(simplices)):
        mixed = 0
        for i in range(simplices.shape[1]):
            mixed = (mixed + simplices[j, i]) * _MULTIPLIER
            mixed ^= mixed >> 32
        slot = mixed & mask
        while slots[slot] != NONE and not _are_equal(simplices[j], known[slots[slot]]):
            slot = (slot + 1) & mask
        if slots[slot] == NONE:
            slots[slot] = n_known
            for i in range(simplices.shape[1]):
                known[n_known, i] = simplices[j, i]
            n_known += 1
        numbers[j] = slots[slot]
    return n_known


@inline
def _last_edge(skeleton: Skeleton, simplex: Ints) -> tuple[int, int, int]:
    """Return the number of a simplex's last edge, and the two ends of that edge."""
    last_edge = NONE
    a, b = NONE, NONE
    for j in range(len(simplex)):
        for i in range(j):
            edge = edge_between(skeleton, simplex[i], simplex[j])
            if edge > last_edge:
                last_edge = edge
                a, b = simplex[i], simplex[j]
    return last_edge, a, b


@inline
def _cones_off(skeleton: Skeleton, heights: Floats, simplex: Ints, last_edge: int, u: int) -> bool:
    """Return whether `u` is not above a simplex, and is joined to it before its last edge."""
    for i in range(len(simplex)):
        if simplex[i] == u or edge_between(skeleton, u, simplex[i]) > last_edge:
            return False
    for j in range(heights.shape[1]):
        top = -np.inf
        for i in range(len(simplex)):
            top = max(top, heights[simplex[i], j])
        if heights[u, j] > top:
            return False
    return True


@inline
def _apex(
    skeleton: Skeleton, heights: Floats, sample: int, simplex: Ints, edge: int, a: int, b: int
) -> int:
    """Return the vertex that the matching adds to a simplex with the last edge `ab`, or NONE."""
    stop = skeleton.vertex_starts[sample + 1]
    for i in range(len(simplex)):
        if simplex[i] != a and simplex[i] != b:
            stop = min(stop, simplex[i])

    is_dense = len(skeleton.first_pair) > 0
    neighbours = skeleton.neighbours
    if is_dense:
        start = skeleton.vertex_starts[sample]
        end = stop
    else:
        with_fewer = a if neighbours.size[a] < neighbours.size[b] else b
        start = neighbours.start[with_fewer]
        end = start + neighbours.size[with_fewer]
    for k in range(start, end):
        u = k if is_dense else neighbours.entries[k, 0]
        if u >= stop:
            break
        may_be_joined = is_dense or neighbours.entries[k, 1] < edge
        if may_be_joined and _cones_off(skeleton, heights, simplex, edge, u):
            return u
    return NONE


@inline
def _write_other_facet(simplex: Ints, dropped: int, apex: int, facet: Ints) -> int:
    """Write to `facet` the simplex with the apex in the place of one vertex, sorted again.

    Return by how many positions sorting has moved the apex, which decides the sign.
    """
    place = 0
    for i in range(len(simplex)):
        if i != dropped:
            if simplex[i] < apex:
                place += 1
            at = i if i < dropped else i - 1
            facet[at if simplex[i] < apex else at + 1] = simplex[i]
    facet[place] = apex
    return abs(place - dropped)


@kernel
def _find_steps(
    skeleton: Skeleton,
    heights: Floats,
    sample_of: Ints,
    simplices: Ints,
    field: int,
    steps: _Steps,
) -> int:
    """Fill in the `steps` of some simplices, and return the total number of their targets."""
    count = 0
    for j in range(len(simplices)):
        simplex = simplices[j]
        last_edge, a, b = _last_edge(skeleton, simplex)
        steps.last_edges[j] = last_edge
        apex = _apex(skeleton, heights, sample_of[a], simplex, last_edge, a, b)
        if apex == NONE:
            continue
        steps.sizes[j] = len(simplex)
        for dropped in range(len(simplex)):
            n_swaps = _write_other_facet(simplex, dropped, apex, steps.targets[count])
            steps.coefficients[count] = 1 if n_swaps % 2 == 0 else field - 1
            count += 1
    return count
