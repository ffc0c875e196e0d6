"""A Morse matching consistent with an explicit filtration, by coreductions.

Only facets of a simplex's own grade count. A *coreduction* removes a simplex that has one such
facet left, together with that facet, as a pair. When there is none, the first simplex left has no
facet, and is removed as critical.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.cancel import same_grade
from skmorse._reduction.algebra.matrix import Matrix, matrix_of, span, transposed
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel


class Matching(NamedTuple):
    """A matching of simplices, which are numbered through all dimensions, lowest first.

    `order` lists the simplices as they were removed. A pair is removed after the other facets of
    its grade, which is why the matching has no closed path.
    """

    partner: Ints
    order: Ints


def find_matching(facets: list[Ints], grades: list[Floats]) -> Matching:
    """Match simplices with facets of equal grade, in time linear in the size of the complex."""
    below = _facets_of_own_grade(facets, grades)
    n_cells = len(below.size)
    above = transposed(below, n_cells)
    n_facets = below.size.copy()
    queue = np.empty(n_cells, Index)
    removed = np.zeros(n_cells, bool)
    matching = Matching(partner=np.full(n_cells, NONE, Index), order=np.empty(n_cells, Index))
    _coreduce(below, above, n_facets, queue, removed, matching)
    return matching


def _facets_of_own_grade(facets: list[Ints], grades: list[Floats]) -> Matrix:
    """Return a matrix whose column for each simplex has those facets, numbered as in `Matching`."""
    sizes = [np.zeros(len(grades[0]), Index)]  # a vertex has none
    rows = [np.empty(0, Index)]
    first_facet = 0
    for d in range(1, len(grades)):
        is_equal = np.empty(facets[d].shape, bool)
        _compare_grades(facets[d], grades[d], grades[d - 1], is_equal)
        sizes.append(is_equal.sum(axis=1, dtype=Index))
        rows.append(facets[d][is_equal] + first_facet)
        first_facet += len(grades[d - 1])
    return matrix_of(np.concatenate(sizes), np.concatenate(rows), 1)


@kernel
def _compare_grades(facets: Ints, grades: Floats, facet_grades: Floats, is_equal: Flags) -> None:
    for cell in range(len(facets)):
        for i in range(facets.shape[1]):
            is_equal[cell, i] = same_grade(grades, cell, facet_grades, facets[cell, i])


@inline
def _facet_left(cell: int, below: Matrix, removed: Flags) -> int:
    """Return the only facet of a cell that has not been removed."""
    k = below.start[cell]
    while removed[below.entries[k, 0]]:
        k += 1
    return below.entries[k, 0]


@inline
def _release_cofacets(cell: int, above: Matrix, n_facets: Ints, queue: Ints, tail: int) -> int:
    """Note that a cell is removed: each of its cofacets has one facet less.

    Those that have one left are added to the queue. Return the queue's new end.
    """
    for k in span(above, cell):
        cofacet = above.entries[k, 0]
        n_facets[cofacet] -= 1
        if n_facets[cofacet] == 1:
            queue[tail] = cofacet
            tail += 1
    return tail


@kernel
def _coreduce(
    below: Matrix, above: Matrix, n_facets: Ints, queue: Ints, removed: Flags, matching: Matching
) -> None:
    """Remove a cell with its only facet while there is one, else the lowest cell as critical."""
    head = 0
    tail = 0
    for cell in range(len(removed)):
        if n_facets[cell] == 1:
            queue[tail] = cell
            tail += 1

    n_removed = 0
    lowest = 0  # all cells before it are removed
    while n_removed < len(removed):
        if head < tail:
            cell = queue[head]
            head += 1
            if removed[cell] or n_facets[cell] != 1:
                continue
            facet = _facet_left(cell, below, removed)
            matching.partner[cell] = facet
            matching.partner[facet] = cell
            removed[facet] = True
            matching.order[n_removed] = facet
            n_removed += 1
            tail = _release_cofacets(facet, above, n_facets, queue, tail)
        else:
            while removed[lowest]:
                lowest += 1
            cell = lowest
        removed[cell] = True
        matching.order[n_removed] = cell
        n_removed += 1
        tail = _release_cofacets(cell, above, n_facets, queue, tail)
