"""Degree 1: a short loop for each bar.

Loops that suit their bars, in the sense of `search`, are a basis at every time. But bars with the
same birth and death, a *group*, can trade cycles, and the short loops may be sums of theirs. So a
group is gone through in order, as in de Pina's algorithm for a shortest basis. Each bar has a
*witness*: a set of bars of the group, of whose basis cycles its loop must have an odd number, and
each earlier loop has an even number. That keeps the loops independent.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from skmorse._fibers.cycles.basis import Basis, Reduced, cells_of_column
from skmorse._fibers.cycles.layers import Located, stars_of
from skmorse._fibers.cycles.limits import (
    FEWER_BARS,
    SMALLER_SAMPLE,
    Tally,
    collect_cycles,
    cycle_bytes,
)
from skmorse._fibers.cycles.search import Goal, blank_states, blank_words, search_loop
from skmorse._fibers.cycles.walks import as_walks, is_one_walk
from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    add_entry,
    clear,
    pivot,
    take,
    working_column,
)
from skmorse._reduction.algebra.sorting import starts_of_runs
from skmorse._support.kernel import NONE, Ints, kernel

_DETOUR = 4  # how many times longer than a cycle in several pieces one closed walk may be
_MOST_ROOTS = 32
_BYTES_PER_WITNESS = 700  # two sets of one member, and their places in dicts
_BYTES_PER_MEMBER = 200  # of a witness, in both of those sets


def locate_loops(basis: Basis, n_vertices: int, least_length: int) -> Located:
    """No cycle with fewer edges than `least_length` has a bar."""
    return Located(basis.bars, lambda rows: _Loops(basis, n_vertices, least_length).of(rows))


class _Loops:
    def __init__(self, basis: Basis, n_vertices: int, least_length: int) -> None:
        n_edges = len(basis.cells.times)
        self.basis = basis
        self.ends = basis.cells.facets
        self.least_length = least_length
        self.stars = stars_of(basis.cells, n_vertices)
        deaths = np.full(n_edges, -np.inf)
        deaths[basis.birth_cells] = basis.bars[:, 1]
        self.words = blank_words(deaths, basis.reduced)
        self.states = blank_states(n_vertices, n_edges)
        self.column = working_column(n_edges, 2)
        self.buffer = np.empty(n_edges, np.int64)

        births, deaths = basis.bars.T
        self.n_before = basis.cells.times.searchsorted(births, "left")
        self.n_present = basis.cells.times.searchsorted(births, "right")
        # The first edge that starts a bar which dies no sooner than each.
        latest_first = np.argsort(-deaths)
        first_edges = np.minimum.accumulate(basis.birth_cells[latest_first])
        self.first_worded = first_edges[(-deaths[latest_first]).searchsorted(-deaths, "right") - 1]

    def of(self, rows: list[int]) -> list[Ints]:
        is_first = starts_of_runs(self.basis.bars)
        first_of_group = np.flatnonzero(is_first)[is_first.cumsum() - 1].tolist()
        last_wanted = {first_of_group[row]: row for row in sorted(rows)}
        wanted = set(rows)
        loops: dict[int, Ints] = {}
        tally = Tally("The loops that have been found so far", FEWER_BARS)
        for first, last in last_wanted.items():
            for row, loop in enumerate(self._of_group(first, last), first):
                if row in wanted:
                    tally.add(cycle_bytes(3 * len(loop)))  # its edges, and later both their ends
                    loops[row] = loop
        return collect_cycles(as_walks(self.ends[loops[row]]) for row in rows)

    def _of_group(self, first: int, last: int) -> Iterator[Ints]:
        """Yield the loops of a group up to its bar `last`. Here a bar goes by its birth edge."""
        edges = self.basis.birth_cells[first : last + 1].tolist()
        what = f"Telling apart the loops of {len(edges):,} bars with the same birth and death"
        tally = Tally(what, SMALLER_SAMPLE)
        tally.add(_BYTES_PER_WITNESS * len(edges))
        witnesses = {edge: {edge} for edge in edges}
        holders = defaultdict(set, {edge: {edge} for edge in edges})  # whose witnesses have each
        for bar, edge in enumerate(edges, first):
            witness = witnesses.pop(edge)
            loop = self._loop(bar, sorted(witness, reverse=True))
            yield loop
            if not witnesses:
                break
            odd: set[int] = set()  # the bars of whose witnesses this loop has an odd number
            for term in self._terms(loop, edges[0]):
                odd ^= holders[term]
            for other in odd - {edge}:
                n_before = len(witnesses[other])
                witnesses[other] ^= witness
                tally.add(_BYTES_PER_MEMBER * (len(witnesses[other]) - n_before))
            for member in witness:
                holders[member] ^= odd
            tally.add(-_BYTES_PER_MEMBER * (len(witness) - 1))

    def _terms(self, loop: Ints, first_edge: int) -> list[int]:
        n_terms = _decompose(loop, first_edge, self.basis.reduced, self.column, self.buffer)
        return list(self.buffer[:n_terms].tolist())

    def _loop(self, bar: int, witness: list[int]) -> Ints:
        """Return the shortest loop found, or else the bar's basis cycle, which always suits."""
        columns, owner = self.basis.reduced
        j = owner[self.basis.birth_cells[bar]]
        if j == NONE:  # nothing dies later, so the search cannot fail
            return self._search(bar, witness, len(self.ends))
        plain = cells_of_column(columns, j)
        if len(plain) <= self.least_length:
            return plain
        found = self._search(bar, witness, _DETOUR * len(plain))
        if len(found) == 0:
            return plain
        if len(found) > len(plain) and is_one_walk(as_walks(self.ends[plain])):
            return plain
        return found

    def _search(self, bar: int, witness: list[int], most_edges: int) -> Ints:
        """Search from the witness's edges. Return no edges if nothing is found."""
        goal = Goal(
            bar,
            float(self.basis.bars[bar, 1]),
            int(self.first_worded[bar]),
            int(self.n_present[bar]),
            self.least_length,
        )
        # If other edges enter with the birth edge, that may lie far from the hole. The far side of
        # a loop does not, so the search starts again from there while that helps.
        has_ties = self.n_present[bar] - self.n_before[bar] > 1
        roots = self.ends[witness[:_MOST_ROOTS], 0].tolist()
        loop = np.empty(0, np.int64)
        to_beat = most_edges + 1
        self.words.is_own[witness] = True
        for root in roots:
            graph = (self.stars, self.basis.reduced, self.words, self.states)
            length = search_loop(root, to_beat, goal, *graph, self.buffer)
            if length < to_beat:
                to_beat = length
                loop = self.buffer[:length].copy()
                if has_ties:
                    roots += self.ends[loop[[0, length // 2, length // 2 + 1]], 0].tolist()
        self.words.is_own[witness] = False
        return loop


@kernel
def _decompose(
    loop: Ints, first_edge: int, reduced: Reduced, column: WorkingColumn, terms: Ints
) -> int:
    """List the pivots, from `first_edge` on, of the basis cycles whose sum is a loop.

    Edges of the spanning forest are listed too. They are in no witness.
    """
    for edge in loop:
        add_entry(column, edge, 1)
    n_terms = 0
    edge = pivot(column)
    while edge >= first_edge:
        terms[n_terms] = edge
        n_terms += 1
        if reduced.owner[edge] == NONE:
            take(column, edge)
        else:
            add_column(column, reduced.columns, reduced.owner[edge], 1)
        edge = pivot(column)
    clear(column)
    return n_terms
