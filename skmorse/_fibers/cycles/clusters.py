"""Degree 0: the component of each bar's first vertex, just before it joins an older one.

Each component keeps its vertices in a list, and a younger one's list goes behind the older one's.
So in the final lists, all that a component has ever been is a stretch that starts at its root.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.cycles.layers import Layer, Located, diagram_order
from skmorse._fibers.cycles.limits import FEWER_BARS, cycle_bytes
from skmorse._support.kernel import NONE, Floats, Ints, inline, kernel
from skmorse._support.limits import require_memory


class _Forest(NamedTuple):
    """All by vertex. But for the first two, they are kept up to date for roots only."""

    parent: Ints
    following: Ints  # in the list
    last: Ints  # of the list
    size: Ints
    grown_at: Floats  # the time at which the size last changed
    size_before: Ints  # that time
    death: Floats


def locate_clusters(vertex_times: Floats, edges: Layer) -> Located:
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
    stops = starts + np.where(forest.death < np.inf, forest.size_before, forest.size)[roots]

    def cycles_of(rows: list[int]) -> list[Ints]:
        # Clusters may be nested, so together they can be far larger than the sample.
        n_members = int((stops[rows] - starts[rows]).sum())
        what = f"The {len(rows):,} clusters, with {n_members:,} members in all,"
        require_memory(cycle_bytes(n_members, len(rows)), what, FEWER_BARS)
        return [np.sort(listed[starts[row] : stops[row]])[:, None] for row in rows]

    return Located(bars[roots], cycles_of)


@inline
def _root(parent: Ints, vertex: int) -> int:
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@inline
def _note_size(forest: _Forest, root: int, time: float) -> None:
    if forest.grown_at[root] < time:
        forest.grown_at[root] = time
        forest.size_before[root] = forest.size[root]


@kernel
def _merge_components(
    births: Floats, times: Floats, ends: Ints, forest: _Forest, listed: Ints, place: Ints
) -> None:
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
