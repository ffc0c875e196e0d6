"""Degree 0: the *cluster* of each bar, which is its component just before it joins an older one.

Components are merged by union-find, and each keeps its vertices in a linked list. At a merge, the
younger one's list is appended to the older one's. So in the final lists, every component that ever
existed is a contiguous range that starts at its root.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.layers import Layer, Located, diagram_order
from skmorse._fibers.cycles.limits import FEWER_BARS, cycle_bytes
from skmorse._support.kernel import NONE, Floats, Ints, inline, kernel
from skmorse._support.limits import require_memory


class _Forest(NamedTuple):
    """The state of the union-find, with an entry for each vertex.

    The root of a component is its oldest vertex. Only `parent` and `following` are kept up to date
    for a vertex that is no longer a root.
    """

    parent: Ints  # a vertex nearer to the root; a root has itself
    following: Ints  # the next vertex in the component's list, or NONE
    last: Ints  # the last vertex of the component's list
    size: Ints  # the number of the component's vertices
    grown_at: Floats  # the time of its latest merge
    size_before: Ints  # its size just before that time
    death: Floats  # the time at which it joined an older one, or inf


def locate_clusters(vertex_times: Floats, edges: Layer) -> Located:
    """Return the bars of degree 0, with their clusters. The edges must be sorted by time."""
    n_vertices = len(vertex_times)
    forest = _Forest(
        parent=np.arange(n_vertices),
        following=np.full(n_vertices, NONE),
        last=np.arange(n_vertices),
        size=np.ones(n_vertices, np.int64),
        grown_at=np.full(n_vertices, -np.inf),
        size_before=np.ones(n_vertices, np.int64),
        death=np.full(n_vertices, np.inf),
    )
    listed = np.empty(n_vertices, np.int64)
    place = np.empty(n_vertices, np.int64)
    _merge_components(vertex_times, edges.times, edges.facets, forest, listed, place)

    bars = np.column_stack([vertex_times, forest.death])
    roots = diagram_order(bars)
    starts = place[roots]
    sizes = np.where(forest.death < np.inf, forest.size_before, forest.size)
    stops = starts + sizes[roots]

    def cycles_of(rows: list[int]) -> list[Ints]:
        # Clusters may be nested, so together they can be far larger than the sample.
        n_members = int((stops[rows] - starts[rows]).sum())
        what = f"The {len(rows):,} clusters, with {n_members:,} members in all,"
        require_memory(cycle_bytes(n_members, len(rows)), what, FEWER_BARS)
        return [np.sort(listed[starts[row] : stops[row]])[:, None] for row in rows]

    return Located(bars[roots], cycles_of)


@inline
def _root(parent: Ints, vertex: int) -> int:
    """Return the root of a vertex, and halve the path to it."""
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@inline
def _note_size(forest: _Forest, root: int, time: float) -> None:
    """Record a component's size before a merge, unless it has merged at the same time already."""
    if forest.grown_at[root] < time:
        forest.grown_at[root] = time
        forest.size_before[root] = forest.size[root]


@kernel
def _merge_components(
    births: Floats, times: Floats, ends: Ints, forest: _Forest, listed: Ints, place: Ints
) -> None:
    """Merge components along all edges, and then write their lists one after another to `listed`.

    `place` gets the position of each vertex in `listed`.
    """
    for edge in range(len(times)):
        elder = _root(forest.parent, ends[edge, 0])
        younger = _root(forest.parent, ends[edge, 1])
        if elder == younger:
            continue
        if (births[younger], younger) < (births[elder], elder):
            elder, younger = younger, elder
        _note_size(forest, elder, times[edge])
        _note_size(forest, younger, times[edge])
        forest.death[younger] = times[edge]
        forest.parent[younger] = elder
        forest.size[elder] += forest.size[younger]
        forest.following[forest.last[elder]] = younger
        forest.last[elder] = forest.last[younger]

    n_listed = 0
    for root in range(len(births)):
        vertex = root if forest.parent[root] == root else NONE
        while vertex != NONE:
            listed[n_listed] = vertex
            place[vertex] = n_listed
            n_listed += 1
            vertex = forest.following[vertex]
