"""H0 along a line, by union-find.

The edges come by level. One that joins two components kills the *younger* of their roots, the one
with the higher level, and hangs it from the *elder*. So a root is its component's first vertex.
"""

from skmorse._fibers.incidence import Incidence
from skmorse._fibers.sweep import Sweep
from skmorse._support.kernel import NONE, Ints, ahead, choose, inline, prefetch_row


@inline
def _root(parent: Ints, vertex: int) -> int:
    """Go two steps without looking, which is mostly enough and spares mispredicted branches."""
    root = parent[parent[vertex]]
    while parent[root] != root:
        parent[root] = parent[parent[root]]
        parent[vertex] = root = parent[root]
    return root


@inline
def join_components(incidence: Incidence, level: Ints, never: int, sweep: Sweep) -> int:
    """Pair vertices with edges, and return the number of lasting vertices."""
    n_vertices, n_edges, ends = incidence.first[1], sweep.n_entering[1], incidence.ends
    parent, edges, killed = sweep.lists[0], sweep.order[n_vertices:], sweep.killed[n_vertices:]
    for vertex in range(n_vertices):
        parent[vertex] = vertex
    for place in range(n_edges):
        prefetch_row(ends, edges[ahead(place, n_edges)])
        a, b = _root(parent, ends[edges[place], 0]), _root(parent, ends[edges[place], 1])
        is_a_elder = level[a] <= level[b]
        elder, younger = choose(is_a_elder, a, b), choose(is_a_elder, b, a)
        parent[younger], killed[place] = elder, choose(a == b, NONE, younger)
    n_lasting = 0
    for vertex in range(n_vertices):
        if parent[vertex] == vertex and level[vertex] < never:
            sweep.lasting[n_lasting] = vertex
            n_lasting += 1
    return n_lasting
