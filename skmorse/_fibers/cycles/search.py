"""The search for a short loop that suits one bar.

Every cycle is one sum of the cycles of a `Basis`. It *suits* a bar if that sum has the bar's own
cycle, and none that dies later. To tell at once, each edge gets a *word* of 64 bits, such that the
words of a cycle's edges add up, bit by bit, to those of the basis cycles in its sum. The bar's own
has the word 1, those that die later have random even words, and the rest have 0. So a cycle suits
if its word is 1, but for a chance of one in 2**63. Words are worked out only for the edges met.

The search is breadth first from a root. A *state* is a vertex with the word of a path to it, so a
vertex may be reached several times, on different sides of a hole. Two states of one vertex whose
words differ by 1 close a loop that suits.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.basis import Reduced
from skmorse._reduction.algebra.matrix import Matrix, span
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel, subroutine

_STATES_PER_VERTEX = 6


class Words(NamedTuple):
    """All by edge, but the last."""

    is_own: Flags  # whether the basis cycle that it is the pivot of counts as the bar's own
    death: Floats  # of the bar that it starts, or -inf
    random: Ints
    word: Ints
    known_for: Ints  # the bar whose word it has
    stack: Ints


class Goal(NamedTuple):
    bar: int
    death: float
    first_worded: int  # all edges before it have the word 0
    n_edges: int  # that are there at the birth
    least_length: int  # that any loop can have


class States(NamedTuple):
    """Those of vertex v are numbered from `v * _STATES_PER_VERTEX` on."""

    n_at: Ints  # each vertex; zero between searches
    word: Ints
    parent: Ints
    edge: Ints  # from the parent
    depth: Ints
    queue: Ints
    is_taken: Flags  # by edge; false between traces
    trace: Ints


def blank_words(deaths: Floats, reduced: Reduced) -> Words:
    n_edges = len(deaths)
    return Words(
        is_own=np.zeros(n_edges, bool),
        death=deaths,
        random=np.random.default_rng(0).integers(-(2**63), 2**63, n_edges) & -2,
        word=np.empty(n_edges, np.int64),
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
def _own_word(edge: int, goal: Goal, words: Words) -> int:
    if words.is_own[edge]:
        return 1
    return words.random[edge] if words.death[edge] > goal.death else 0


@subroutine
def _word_of(start: int, goal: Goal, reduced: Reduced, words: Words) -> int:
    """The word of a pivot is that of its column's cycle, plus those of the column's other edges."""
    if start < goal.first_worded:
        return 0
    words.stack[0] = start
    height = 1
    while height:
        edge = words.stack[height - 1]
        if words.known_for[edge] == goal.bar:
            height -= 1
            continue
        word = _own_word(edge, goal, words)
        height_before = height
        if reduced.owner[edge] != NONE:
            for k in span(reduced.columns, reduced.owner[edge]):
                other = reduced.columns.entries[k, 0]
                if other == edge or other < goal.first_worded:
                    continue
                if words.known_for[other] == goal.bar:
                    word ^= words.word[other]
                else:
                    words.stack[height] = other
                    height += 1
        if height == height_before:
            words.word[edge] = word
            words.known_for[edge] = goal.bar
    return words.word[start]


@inline
def _trace(a: int, b: int, closing_edge: int, states: States) -> int:
    """List a loop up to where two paths part. Return its length, or NONE if an edge is in it twice.

    The closing edge comes first, and the others by their distance from it.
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
def _add_state(vertex: int, word: int, parent: int, edge: int, states: States) -> int:
    state = vertex * _STATES_PER_VERTEX + states.n_at[vertex]
    states.n_at[vertex] += 1
    states.word[state] = word
    states.parent[state] = parent
    states.edge[state] = edge
    states.depth[state] = 0 if parent == NONE else states.depth[parent] + 1
    return state


@kernel
def search_loop(
    root: int,
    to_beat: int,
    goal: Goal,
    stars: Matrix,
    reduced: Reduced,
    words: Words,
    states: States,
    loop: Ints,
) -> int:
    """Write a loop with fewer edges than `to_beat` and return its length, or return `to_beat`."""
    states.queue[0] = _add_state(root, 0, NONE, NONE, states)
    n_states = 1
    n_done = 0
    while n_done < n_states and to_beat > goal.least_length:
        state = states.queue[n_done]
        n_done += 1
        if 2 * states.depth[state] + 1 >= to_beat:
            break
        for k in span(stars, state // _STATES_PER_VERTEX):
            edge = stars.entries[k, 0]
            if edge >= goal.n_edges:
                break
            vertex = stars.entries[k, 1]
            word = states.word[state] ^ _word_of(edge, goal, reduced, words)
            is_new = True
            first = vertex * _STATES_PER_VERTEX
            for other in range(first, first + states.n_at[vertex]):
                if states.word[other] == word:
                    is_new = False
                elif states.word[other] == word ^ 1:
                    length = _trace(state, other, edge, states)
                    if NONE < length < to_beat:
                        to_beat = length
                        for i in range(length):
                            loop[i] = states.trace[i]
            if is_new and states.n_at[vertex] < _STATES_PER_VERTEX:
                states.queue[n_states] = _add_state(vertex, word, state, edge, states)
                n_states += 1
    for state in states.queue[:n_states]:
        states.n_at[state // _STATES_PER_VERTEX] = 0
    return to_beat
