"""H0 along a line, by union-find.

The edges come by level. One that joins two components kills the *younger* of their roots, the one
with the higher level, and hangs it from the *elder*. So a root is its component's first vertex.
"""

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.sweep import Sweep
from skmorse._support.kernel import NONE, Ints, ahead, choose, inline, prefetch_row


@inline
def _root(parent: Ints, vertex: int) -> int:
    """Go two steps without looking, which is mostly enough and spares mispredicted branches."""
    root = parent[parent[vertex]]
    while parent[root] != root:
        grandparent = parent[parent[root]]
        parent[root] = grandparent
        parent[vertex] = grandparent
        root = grandparent
    return root


@inline
def join_components(incidence: SampleIncidence, level: Ints, never: int, sweep: Sweep) -> int:
    """Pair vertices with edges, and return the number of lasting vertices."""
    n_vertices = incidence.first[1]
    n_edges = sweep.n_entering[1]
    ends = incidence.ends
    edges = sweep.order[n_vertices:]
    killed = sweep.killed[n_vertices:]
    parent = sweep.lists[0]
    for vertex in range(n_vertices):
        parent[vertex] = vertex
    for place in range(n_edges):
        prefetch_row(ends, edges[ahead(place, n_edges)])
        a = _root(parent, ends[edges[place], 0])
        b = _root(parent, ends[edges[place], 1])
        is_a_elder = level[a] <= level[b]
        elder = choose(is_a_elder, a, b)
        younger = choose(is_a_elder, b, a)
        parent[younger] = elder
        killed[place] = choose(a == b, NONE, younger)
    n_lasting = 0
    for vertex in range(n_vertices):
        if parent[vertex] == vertex and level[vertex] < never:
            sweep.lasting[n_lasting] = vertex
            n_lasting += 1
    return n_lasting
