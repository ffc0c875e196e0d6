"""A breadth-first search for a short loop that represents one bar.

Every cycle is a sum of basis cycles (see `basis`) in exactly one way. It *represents* a bar if it
is present at the bar's birth, and if that sum has the bar's own basis cycle and none that dies
later.

To test that quickly, each basis cycle gets an *annotation* of 64 bits. The bar's own has 1, those
that die later have random even numbers, and the rest have 0. The edges are then annotated so that
the XOR over the edges of any cycle equals the XOR over the basis cycles in its sum. A cycle
represents the bar if that XOR is 1; the chance of a wrong answer is one in 2**63. An edge's
annotation is worked out only when the search meets it.

The search starts at one vertex, the *root*. A *state* is a vertex together with the XOR along a
path from the root to it. So a vertex may have several states, for paths on different sides of a
hole. If two states of one vertex differ by exactly 1, their paths form a loop that represents the
bar.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.basis import Reduced
from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel, subroutine

_STATES_PER_VERTEX = 6  # at most; further paths to a vertex are ignored


class Annotations(NamedTuple):
    """The annotations of the edges, and what they are worked out from.

    Every array but `stack` has an entry for each edge. An edge stands for the basis cycle whose
    pivot it is.
    """

    is_own: Flags  # whether that cycle is in the witness (see `loops`), and so gets 1
    death: Floats  # when the bar that the edge starts dies; -inf if it starts none
    random: Ints  # the even number that the cycle gets if it dies later than the target
    annotation: Ints  # the edge's annotation, if that is known
    known_for: Ints  # the bar for which `annotation` was worked out, or NONE
    stack: Ints  # the edges that `_annotation_of` has still to finish


class Target(NamedTuple):
    """The bar that a loop is sought for."""

    bar: int  # its row in the diagram
    death: float  # the time at which it dies
    first_annotated: int  # all edges before this one have the annotation 0
    n_edges: int  # the number of edges that are present at its birth
    least_length: int  # no loop has fewer edges, so one of this length ends the search


class States(NamedTuple):
    """The working arrays of one search.

    The states of the vertex v have the numbers from `v * _STATES_PER_VERTEX` on.
    """

    n_at: Ints  # the number of states of each vertex; all 0 between searches
    annotation: Ints  # for each state, the XOR along its path
    parent: Ints  # the state before it on that path, or NONE
    edge: Ints  # the edge from its parent to it
    depth: Ints  # the number of edges on its path
    queue: Ints  # the states in the order in which they were found
    is_taken: Flags  # for each edge, whether it is in `trace`; all False outside `_trace`
    trace: Ints  # the edges of the loop that was closed last


def blank_annotations(deaths: Floats, reduced: Reduced) -> Annotations:
    """Return annotations of which none is known yet. `deaths` is as `Annotations.death`."""
    n_edges = len(deaths)
    return Annotations(
        is_own=np.zeros(n_edges, bool),
        death=deaths,
        random=np.random.default_rng(0).integers(-(2**63), 2**63, n_edges) & -2,
        annotation=np.empty(n_edges, np.int64),
        known_for=np.full(n_edges, NONE, Index),
        stack=np.empty(reduced.columns.used[0] + 1, Index),
    )


def blank_states(n_vertices: int, n_edges: int) -> States:
    n_states = n_vertices * _STATES_PER_VERTEX
    parent, edge, depth, queue = np.empty((4, n_states), Index)
    return States(
        np.zeros(n_vertices, Index),
        np.empty(n_states, np.int64),
        parent,
        edge,
        depth,
        queue,
        np.zeros(n_edges, bool),
        np.empty(n_states + 1, np.int64),
    )


@inline
def _own_annotation(edge: int, target: Target, annotations: Annotations) -> int:
    """Return the annotation of the basis cycle whose pivot is an edge, or 0 if there is none."""
    if annotations.is_own[edge]:
        return 1
    return annotations.random[edge] if annotations.death[edge] > target.death else 0


@subroutine
def _annotation_of(start: int, target: Target, reduced: Reduced, annotations: Annotations) -> int:
    """Return the annotation of the edge `start`, and store all that are worked out on the way.

    That of a pivot is the XOR of that of its basis cycle and those of the cycle's other edges.
    Those edges are earlier, so the recursion ends.
    """
    if start < target.first_annotated:
        return 0
    annotations.stack[0] = start
    height = 1
    while height:
        edge = annotations.stack[height - 1]
        if annotations.known_for[edge] == target.bar:
            height -= 1
            continue
        annotation = _own_annotation(edge, target, annotations)
        height_before = height
        if reduced.owner[edge] != NONE:
            for k in span(reduced.columns, reduced.owner[edge]):
                other = reduced.columns.entries[k, 0]
                if other == edge or other < target.first_annotated:
                    continue
                if annotations.known_for[other] == target.bar:
                    annotation ^= annotations.annotation[other]
                else:
                    annotations.stack[height] = other
                    height += 1
        if height == height_before:
            annotations.annotation[edge] = annotation
            annotations.known_for[edge] = target.bar
    return annotations.annotation[start]


@inline
def _trace(a: int, b: int, closing_edge: int, states: States) -> int:
    """Write to `states.trace` the loop of a closing edge and the paths to the states a and b.

    What the paths share is left out. The closing edge comes first, and the others by their distance
    from it. Return the loop's length, or NONE if an edge is in it twice.
    """
    states.trace[0] = closing_edge
    length = 1
    while a != b:
        if states.depth[a] < states.depth[b]:
            a, b = b, a
        states.trace[length] = states.edge[a]
        length += 1
        a = states.parent[a]
    has_repeat = False
    for edge in states.trace[:length]:
        has_repeat |= states.is_taken[edge]
        states.is_taken[edge] = True
    for edge in states.trace[:length]:
        states.is_taken[edge] = False
    return NONE if has_repeat else length


@inline
def _add_state(vertex: int, annotation: int, parent: int, edge: int, states: States) -> int:
    """Give a vertex one more state, and return the number of that state."""
    state = vertex * _STATES_PER_VERTEX + states.n_at[vertex]
    states.n_at[vertex] += 1
    states.annotation[state] = annotation
    states.parent[state] = parent
    states.edge[state] = edge
    states.depth[state] = 0 if parent == NONE else states.depth[parent] + 1
    return state


@kernel
def search_loop(
    root: int,
    best_length: int,
    target: Target,
    stars: Matrix,
    reduced: Reduced,
    annotations: Annotations,
    states: States,
    loop: Ints,
) -> int:
    """Search from a root for a loop that represents the target and is shorter than `best_length`.

    Write the edges of the shortest that is found to `loop`, and return their number. If none is
    found, return `best_length`. `stars` are the adjacency lists of `layers.stars_of`.
    """
    states.queue[0] = _add_state(root, 0, NONE, NONE, states)
    n_states = 1
    n_done = 0
    while n_done < n_states and best_length > target.least_length:
        state = states.queue[n_done]
        n_done += 1
        if 2 * states.depth[state] + 1 >= best_length:
            break
        for k in span(stars, state // _STATES_PER_VERTEX):
            edge = stars.entries[k, 0]
            if edge >= target.n_edges:
                break
            vertex = stars.entries[k, 1]
            annotation = states.annotation[state] ^ _annotation_of(
                edge, target, reduced, annotations
            )
            is_new = True
            first = vertex * _STATES_PER_VERTEX
            for other in range(first, first + states.n_at[vertex]):
                if states.annotation[other] == annotation:
                    is_new = False
                elif states.annotation[other] == annotation ^ 1:
                    length = _trace(state, other, edge, states)
                    if NONE < length < best_length:
                        best_length = length
                        for i in range(length):
                            loop[i] = states.trace[i]
            if is_new and states.n_at[vertex] < _STATES_PER_VERTEX:
                states.queue[n_states] = _add_state(vertex, annotation, state, edge, states)
                n_states += 1
    for state in states.queue[:n_states]:
        states.n_at[state // _STATES_PER_VERTEX] = 0
    return best_length
