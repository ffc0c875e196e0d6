"""Listing the cliques of a crystal's graph, one copy of each.

Edges are numbered by length. A simplex belongs to its last edge, and its other vertices lie in the
*lune* of that edge: the vertices joined to both its ends by earlier edges. No simplex has two
copies of its last edge, since they would span a parallelogram with a longer diagonal.

In the top dimension only the boundaries matter, and most simplices can be left out. One is *coned
off* by a lune vertex that comes before its own, is joined to them by earlier edges, and has no
higher function value than it. Its boundary is then a sum of the boundaries of earlier simplices.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.radix import SortBuffers, sort_buffers, sort_by_key
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of
from skmorse._reduction.periodic.simplices import at_home, atom_of, shift_of
from skmorse._support.kernel import Floats, Index, Ints, choose, inline, kernel
from skmorse._support.limits import require_simplices
from skmorse._support.steps import Rows, fill_in_steps

_WAY_OUT = "Lower max_scale or the degree."


class Graph(NamedTuple):
    """Atom i at home has the `neighbours` from `starts[i]` to `starts[i + 1]`, as sorted codes."""

    edges: Ints
    starts: Ints
    neighbours: Ints
    edge_to: Ints  # each neighbour
    values: Floats  # [atom, function]
    levels: Ints  # of each atom: the rank of its value in the first function


class _Lune(NamedTuple):
    """The working arrays for one edge."""

    found: Ints  # the codes of the lune
    keys: Ints  # by which they are sorted
    order: Ints
    sorting: SortBuffers
    vertices: Ints  # the codes in that order
    chosen: Ints  # the positions among those of the simplex at hand


def graph_of(edges: Ints, values: Floats) -> Graph:
    """Return the graph of some edges at home, which within a crystal must come by length."""
    arcs = np.concatenate([edges, at_home(edges[:, ::-1])])
    arcs[:, 0] = atom_of(arcs[:, 0])
    order = lexicographic_order(arcs)
    starts = starts_of(np.bincount(arcs[:, 0], minlength=len(values)))
    edge_to = np.where(order < len(edges), order, order - len(edges))
    levels = np.zeros(len(values), np.int64)
    if values.shape[1]:
        levels[:] = np.unique(values[:, 0], return_inverse=True)[1]
    return Graph(edges, starts, arcs[order, 1], edge_to, values, levels)


def cliques_of(graph: Graph, dimension: int, is_top: bool) -> tuple[Ints, Ints]:
    """Return the simplices of a dimension from 2 on, at home, and their last edges, increasing."""
    most = int(np.diff(graph.starts).max(initial=0)) + 1
    found, keys, vertices = np.empty((3, most), np.int64)
    chosen = np.empty(dimension - 1, np.int64)
    lune = _Lune(found, keys, np.empty(most, Index), sort_buffers(most), vertices, chosen)
    rows = fill_in_steps(
        lambda rows, first, stop: _list_cliques(graph, is_top, lune, rows, first, stop),
        Rows(np.empty((2 * len(graph.edges), dimension + 2), np.int64), np.zeros(1, np.int64)),
        len(graph.edges),
        at_once=1 << 10,
    )
    listed = rows.entries[: rows.used[0]]
    require_simplices(len(listed), dimension, _WAY_OUT)
    return at_home(listed[:, :-1]), listed[:, -1].copy()


@inline
def _find_lune(graph: Graph, edge: int, lune: _Lune) -> int:
    """Write the lune, low vertices first and then those near to both ends. Return its size."""
    a = atom_of(graph.edges[edge, 0])
    b = atom_of(graph.edges[edge, 1])
    shift = shift_of(graph.edges[edge, 1])
    i = graph.starts[a]
    j = graph.starts[b]
    size = 0
    while i < graph.starts[a + 1] and j < graph.starts[b + 1]:
        u = graph.neighbours[i]
        v = graph.neighbours[j] + shift
        later = max(graph.edge_to[i], graph.edge_to[j])
        lune.found[size] = u
        lune.keys[size] = later
        size += (u == v) & (later < edge)  # branches here could not be predicted
        i += u <= v
        j += v <= u
    for k in range(size):
        lune.keys[k] |= graph.levels[atom_of(lune.found[k])] << 32
        lune.order[k] = k
    sort_by_key(lune.keys[:size], lune.order[:size], lune.sorting)
    for k in range(size):
        lune.vertices[k] = lune.found[lune.order[k]]
    return size


@inline
def _are_joined_before(graph: Graph, u: int, v: int, edge: int) -> bool:
    """Search for v among the neighbours of u, of which there must be some."""
    wanted = v - shift_of(u)
    at = graph.starts[atom_of(u)]
    n_left = graph.starts[atom_of(u) + 1] - at
    while n_left > 1:
        half = n_left >> 1
        at = choose(graph.neighbours[at + half] <= wanted, at + half, at)
        n_left -= half
    return graph.neighbours[at] == wanted and graph.edge_to[at] < edge


@inline
def _is_joined_to_chosen(graph: Graph, edge: int, lune: _Lune, n_chosen: int, vertex: int) -> bool:
    i = 0
    while i < n_chosen and _are_joined_before(graph, vertex, lune.vertices[lune.chosen[i]], edge):
        i += 1
    return i == n_chosen


@inline
def _is_above_chosen(graph: Graph, edge: int, lune: _Lune, vertex: int) -> bool:
    """Tell whether a vertex that comes before the chosen ones is above their simplex."""
    values = graph.values
    for function in range(1, values.shape[1]):  # in the first, its place in the lune says no
        height = values[atom_of(graph.edges[edge, 0]), function]
        height = max(height, values[atom_of(graph.edges[edge, 1]), function])
        for position in lune.chosen:
            height = max(height, values[atom_of(lune.vertices[position]), function])
        if values[atom_of(vertex), function] > height:
            return True
    return False


@inline
def _is_coned_off(graph: Graph, edge: int, lune: _Lune) -> bool:
    for vertex in lune.vertices[: lune.chosen[0]]:
        if _is_above_chosen(graph, edge, lune, vertex):
            continue
        if _is_joined_to_chosen(graph, edge, lune, len(lune.chosen), vertex):
            return True
    return False


@inline
def _write_simplex(graph: Graph, edge: int, lune: _Lune, row: Ints) -> None:
    """Write the codes of the edge and the chosen vertices, sorted, and then the edge's number."""
    row[0] = graph.edges[edge, 0]
    row[1] = graph.edges[edge, 1]
    for i in range(len(lune.chosen)):
        code = lune.vertices[lune.chosen[i]]
        at = i + 2
        while at > 0 and row[at - 1] > code:
            row[at] = row[at - 1]
            at -= 1
        row[at] = code
    row[len(row) - 1] = edge


@kernel
def _list_cliques(
    graph: Graph, is_top: bool, lune: _Lune, rows: Rows, first: int, stop: int
) -> int:
    """Go through the cliques of each edge's lune, depth first."""
    chosen = lune.chosen
    for edge in range(first, stop):
        size = _find_lune(graph, edge, lune)
        n_rows = rows.used[0]
        depth = 0
        chosen[0] = -1
        while depth >= 0:
            chosen[depth] += 1
            if chosen[depth] + len(chosen) - depth > size:
                depth -= 1
            elif not _is_joined_to_chosen(graph, edge, lune, depth, lune.vertices[chosen[depth]]):
                continue
            elif depth + 1 < len(chosen):
                chosen[depth + 1] = chosen[depth]
                depth += 1
            elif not (is_top and _is_coned_off(graph, edge, lune)):
                if n_rows == len(rows.entries):
                    return edge
                _write_simplex(graph, edge, lune, rows.entries[n_rows])
                n_rows += 1
        rows.used[0] = n_rows
    return stop
