"""Degree 1: a short loop for each bar.

`search` finds a short loop that represents one bar. If each bar has such a loop, the loops of the
living bars are a basis of the homology at every time.

Bars with the same birth and the same death form a *group*. Within a group, any independent sums of
the bars' basis cycles will do, and the shortest loops may be such sums. So the bars of a group are
taken in order, as in de Pina's algorithm for a minimum cycle basis. Each has a *witness*, which is
a set of bars of the group. Written as a sum of basis cycles, the bar's loop must use an odd number
of those in its witness. The witnesses are updated so that every earlier loop uses an even number,
and that makes the loops independent.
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
from skmorse._fibers.cycles.search import Target, blank_annotations, blank_states, search_loop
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

_DETOUR = 4  # one closed walk may be this many times as long as a cycle that is in pieces
_MOST_ROOTS = 32  # searches start from at most so many edges of a witness
_BYTES_PER_WITNESS = 700  # two sets of one member, and their places in dicts
_BYTES_PER_MEMBER = 200  # of a witness, in both of those sets


def locate_loops(basis: Basis, n_vertices: int, least_length: int) -> Located:
    """Return the bars of a basis of degree 1, with their loops.

    No loop of a bar has fewer than `least_length` edges, so a search ends when it finds one so
    short.
    """
    return Located(basis.bars, lambda rows: _Loops(basis, n_vertices, least_length).of(rows))


class _Loops:
    """The graph and the working arrays for finding the loops of one diagram."""

    def __init__(self, basis: Basis, n_vertices: int, least_length: int) -> None:
        n_edges = len(basis.cells.times)
        self.basis = basis
        self.ends = basis.cells.facets
        self.least_length = least_length
        self.stars = stars_of(basis.cells, n_vertices)
        deaths = np.full(n_edges, -np.inf)
        deaths[basis.birth_cells] = basis.bars[:, 1]
        self.annotations = blank_annotations(deaths, basis.reduced)
        self.states = blank_states(n_vertices, n_edges)
        self.column = working_column(n_edges, 2)
        self.buffer = np.empty(n_edges, np.int64)

        # For each bar, the number of edges that enter before its birth, and up to its birth.
        births, deaths = basis.bars.T
        self.n_before = basis.cells.times.searchsorted(births, "left")
        self.n_present = basis.cells.times.searchsorted(births, "right")

        # For each bar, the first edge that starts a bar which lives at least as late.
        latest_first = np.argsort(-deaths)
        first_edges = np.minimum.accumulate(basis.birth_cells[latest_first])
        n_as_late = np.searchsorted(-deaths[latest_first], -deaths, "right")
        self.first_annotated = first_edges[n_as_late - 1]

    def of(self, rows: list[int]) -> list[Ints]:
        """Return the loop of each of some bars, as rows (from, to) in the order of a walk."""
        is_first = starts_of_runs(self.basis.bars)
        group_of_bar = is_first.cumsum() - 1
        first_of_group = np.flatnonzero(is_first)[group_of_bar].tolist()
        # A loop depends on the earlier ones of its group, so those are found too.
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
        """Yield the edges of a loop for each bar from `first`, which starts a group, to `last`.

        In the witnesses, a bar is named by the edge that starts it.
        """
        edges = self.basis.birth_cells[first : last + 1].tolist()
        what = f"Telling apart the loops of {len(edges):,} bars with the same birth and death"
        tally = Tally(what, SMALLER_SAMPLE)
        tally.add(_BYTES_PER_WITNESS * len(edges))
        witnesses = {edge: {edge} for edge in edges}
        # The inverse of that: for each bar, the bars whose witnesses have it.
        witnesses_with = defaultdict(set, {edge: {edge} for edge in edges})
        for bar, edge in enumerate(edges, first):
            witness = witnesses.pop(edge)
            loop = self._loop(bar, sorted(witness, reverse=True))
            yield loop
            if not witnesses:
                break
            # Find the witnesses of which this loop uses an odd number of members, and mend them.
            odd: set[int] = set()
            for term in self._terms(loop, edges[0]):
                odd ^= witnesses_with[term]
            for other in odd - {edge}:
                n_before = len(witnesses[other])
                witnesses[other] ^= witness
                tally.add(_BYTES_PER_MEMBER * (len(witnesses[other]) - n_before))
            for member in witness:
                witnesses_with[member] ^= odd
            tally.add(-_BYTES_PER_MEMBER * (len(witness) - 1))

    def _terms(self, loop: Ints, first_edge: int) -> list[int]:
        """Write a loop as a sum of basis cycles, and return their pivots from `first_edge` on."""
        n_terms = _decompose(loop, first_edge, self.basis.reduced, self.column, self.buffer)
        return list(self.buffer[:n_terms].tolist())

    def _loop(self, bar: int, witness: list[int]) -> Ints:
        """Return the edges of the shortest loop that is found, or else of the bar's basis cycle."""
        columns, owner = self.basis.reduced
        j = owner[self.basis.birth_cells[bar]]
        if j == NONE:  # an essential bar: none dies later, so the search cannot fail
            return self._search(bar, witness, len(self.ends))
        basis_cycle = cells_of_column(columns, j)
        if len(basis_cycle) <= self.least_length:
            return basis_cycle
        found = self._search(bar, witness, _DETOUR * len(basis_cycle))
        if len(found) == 0:
            return basis_cycle
        if len(found) > len(basis_cycle) and is_one_walk(as_walks(self.ends[basis_cycle])):
            return basis_cycle
        return found

    def _search(self, bar: int, witness: list[int], most_edges: int) -> Ints:
        """Return the shortest loop, of at most `most_edges`, that searches from a few roots find.

        The roots are ends of the witness's edges. If no loop is found, the result is empty.
        """
        target = Target(
            bar,
            float(self.basis.bars[bar, 1]),
            int(self.first_annotated[bar]),
            int(self.n_present[bar]),
            self.least_length,
        )
        # If other edges enter with the birth edge, that may lie far from the hole. The far side of
        # a loop does not, so the search starts again from there while that helps.
        has_ties = self.n_present[bar] - self.n_before[bar] > 1
        roots = self.ends[witness[:_MOST_ROOTS], 0].tolist()
        loop = np.empty(0, np.int64)
        best_length = most_edges + 1
        self.annotations.is_own[witness] = True
        for root in roots:
            length = search_loop(
                root,
                best_length,
                target,
                self.stars,
                self.basis.reduced,
                self.annotations,
                self.states,
                self.buffer,
            )
            if length < best_length:
                best_length = length
                loop = self.buffer[:length].copy()
                if has_ties:
                    far_apart = loop[[0, length // 2, length // 2 + 1]]
                    roots += self.ends[far_apart, 0].tolist()
        self.annotations.is_own[witness] = False
        return loop


@kernel
def _decompose(
    loop: Ints, first_edge: int, reduced: Reduced, column: WorkingColumn, terms: Ints
) -> int:
    """Write a loop as a sum of basis cycles. List their pivots in `terms`, and count them.

    Pivots before `first_edge` are left out. Edges of the spanning forest are listed too, which does
    no harm, since they are in no witness.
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
