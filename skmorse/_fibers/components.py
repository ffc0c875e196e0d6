"""Bars along a line by union-find: H0 of a graph, and the top degree of a planar complex.

For H0 the edges come by level. One that joins two components ends the bar of the *younger* of their
roots, the one that entered later, and hangs it from the *elder*.

If every cell of a dimension has at most two cofacets, as an edge in the plane has two sides, those
cells are the edges of a *dual graph* on the cofacets. One more node, the *outside*, stands in for a
missing side. The bars of that degree are the H0 of the dual graph, with time running backwards.

A node goes by its *key*: its age in the high half of a word, and its number in the low half. So the
elder of two nodes is the smaller key, and no level needs to be looked up.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.levels import Levels, first_places
from skmorse._fibers.sweep import Sweep, add_endless_bar, set_bar, sort_cells
from skmorse._support.kernel import NONE, Index, Ints, ahead, choose, inline, prefetch_row

_NUMBER = 0xFFFFFFFF  # the mask of a key's low half
_OUTSIDE = 0  # its number, and its key


class Forest(NamedTuple):
    parent: Ints  # by node: the key of its parent, or its own if it is a root
    sides: Ints  # by cell: its two nodes in the dual graph


def blank_forest(n_cells: int) -> Forest:
    return Forest(np.empty(n_cells + 1, np.int64), np.empty((n_cells, 2), Index))


@inline
def _join(parent: Ints, u: int, v: int, ignored: int) -> int:
    """Join the trees of two nodes. Return the key of the younger root, or NONE if they are one.

    The bits `ignored` of the keys are not compared, and in a tie the root of `u` is the elder.

    A mispredicted branch costs more than a few steps. So the first two steps to each root are taken
    without a test, and the nodes on them are hung from the new root, which keeps the trees flat.
    """
    above_u = parent[u] & _NUMBER
    above_v = parent[v] & _NUMBER
    a = parent[above_u]
    b = parent[above_v]
    while (parent[a & _NUMBER] ^ a) | (parent[b & _NUMBER] ^ b):  # one of them is no root
        next_a = parent[parent[a & _NUMBER] & _NUMBER]
        next_b = parent[parent[b & _NUMBER] & _NUMBER]
        parent[a & _NUMBER] = next_a
        parent[b & _NUMBER] = next_b
        a = next_a
        b = next_b
    is_a_elder = a <= (b | ignored)
    elder = choose(is_a_elder, a, b)
    younger = choose(is_a_elder, b, a)
    parent[younger & _NUMBER] = elder
    parent[u] = elder
    parent[v] = elder
    parent[above_u] = elder
    parent[above_v] = elder
    return choose(a == b, NONE, younger)


@inline
def join_components(
    incidence: SampleIncidence, levels: Levels, never: int, sweep: Sweep, forest: Forest
) -> int:
    """Pair vertices with edges, and return the number of bars."""
    n_vertices = incidence.first[1]
    level = levels.of_cell
    ends = incidence.ends
    parent = forest.parent
    edges = sweep.order
    n_edges = sort_cells(incidence, 1, levels, never, edges)
    for vertex in range(n_vertices):
        parent[vertex] = (level[vertex] << 32) | vertex

    n_bars = 0
    n_creators = 0
    for i in range(n_edges):
        prefetch_row(ends, edges[ahead(i, n_edges)] - n_vertices)
        edge = edges[i]
        younger = _join(parent, ends[edge - n_vertices, 0], ends[edge - n_vertices, 1], _NUMBER)
        birth_level = younger >> 32
        set_bar(sweep.bars, n_bars, younger & _NUMBER, edge, birth_level)
        n_bars += (younger != NONE) & (birth_level != level[edge])  # without a branch
        sweep.creators[n_creators] = edge
        n_creators += younger == NONE
    sweep.n_creators[0] = n_creators

    for vertex in range(n_vertices):
        if (parent[vertex] & _NUMBER) == vertex and level[vertex] < never:
            n_bars = add_endless_bar(sweep.bars, n_bars, vertex, level)
    return n_bars


@inline
def find_dual_graph(incidence: SampleIncidence, dimension: int, field: int, sides: Ints) -> bool:
    """Write the two sides of each cell of a dimension. Return False if they form no graph.

    The cofacets are the nodes from 1 on, last first, so that ties are broken as in the cohomology.
    """
    start, size, entries, _ = incidence.coboundary
    stop = incidence.first[dimension + 2]
    for cell in range(incidence.first[dimension], incidence.first[dimension + 1]):
        if size[cell] > 2:
            return False
        if size[cell] == 2 and entries[start[cell], 1] + entries[start[cell] + 1, 1] != field:
            return False
        for i in range(2):
            sides[cell, i] = stop - entries[start[cell] + i, 0] if i < size[cell] else _OUTSIDE
    return True


@inline
def join_dual_components(
    incidence: SampleIncidence,
    dimension: int,
    levels: Levels,
    never: int,
    sweep: Sweep,
    forest: Forest,
) -> int:
    """Pair the creators of a dimension with cofacets, and return the number of bars.

    The creators of the next dimension are not listed.
    """
    level = levels.of_cell
    parent, sides = forest
    stop = incidence.first[dimension + 2]
    parent[_OUTSIDE] = _OUTSIDE
    for node in range(1, stop - incidence.first[dimension + 1] + 1):
        age = never - level[stop - node]
        parent[node] = choose(age == 0, _OUTSIDE, (age << 32) | node)

    found = sweep.spare  # by birth, latest first; the keys are the levels of the deaths
    n_bars = 0
    for i in range(sweep.n_creators[0] - 1, -1, -1):
        cell = sweep.creators[i]
        younger = _join(parent, sides[cell, 0], sides[cell, 1], 0)
        death = choose(younger == NONE, NONE, stop - (younger & _NUMBER))
        death_level = choose(younger == NONE, never, never - (younger >> 32))
        set_bar(found, n_bars, cell, death, death_level)
        n_bars += death_level != level[cell]  # without a branch

    places = levels.renumbered
    first_places(found.keys[:n_bars], never, places)
    for i in range(n_bars):
        place = places[found.keys[i]]
        places[found.keys[i]] = place + 1
        set_bar(sweep.bars, place, found.births[i], found.deaths[i], level[found.births[i]])
    return n_bars
