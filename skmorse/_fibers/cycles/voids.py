"""The voids of a flag complex, found from its edges without listing its tetrahedra.

`flags` explains *ordinals*, and `surfaces` explains *lunes*, *keys* and *pushing down*.

The Morse complex by ordinal tells which edges end a bar of degree 2. Take such an edge ab, and a
loop in its lune that is no boundary there. The cones over that loop from a and from b form a closed
surface, which becomes a boundary when the edge enters. Those few surfaces are the columns of a
reduction as in `basis`, except that each is pushed down whenever it can be.
"""

import numpy as np
from scipy.sparse import csr_array

from skmorse._fibers.cycles.flags import ByOrdinal, locate_flag_loops, ordinal_pairs, ordinals_of
from skmorse._fibers.cycles.layers import Layer, Located, diagram_order, edge_layer, stars_of
from skmorse._fibers.cycles.limits import (
    SMALLER_SAMPLE,
    Tally,
    collect_cycles,
    cycle_bytes,
    require_flag_complex,
)
from skmorse._fibers.cycles.surfaces import blank_lune, pushed_down
from skmorse._reading.clouds.precomputed import sparse_distances
from skmorse._support.kernel import Ints


def locate_flag_voids(
    edges: Layer, n_vertices: int, by_ordinal: ByOrdinal, has_essential: bool
) -> Located:
    """Return the bars of degree 2 of the flag complex on some sorted edges, with their surfaces.

    `has_essential` must be True if any of those bars never dies.
    """
    require_flag_complex(n_vertices, len(edges.times))
    if has_essential:  # one more vertex, joined to all at the time inf, gives each bar an end
        spokes = np.column_stack([np.arange(n_vertices), np.full(n_vertices, n_vertices)])
        times = np.append(edges.times, np.full(n_vertices, np.inf))
        edges = edge_layer(times, np.vstack([edges.facets, spokes]))
        n_vertices += 1
    ends = edges.facets
    ordinals = sparse_distances(n_vertices, ends, ordinals_of(edges))
    stars = stars_of(edges, n_vertices)
    lune = blank_lune(n_vertices)

    by_pivot: dict[int, Ints] = {}
    death_edges = []
    tally = Tally("The surfaces of the voids that have been found so far", SMALLER_SAMPLE)
    death_ordinals = ordinal_pairs(by_ordinal(edges, n_vertices, 2), 2)[:, 1]
    for edge in np.unique(death_ordinals - 1).tolist():
        for boundary in _boundaries_at(edge, ends, ordinals, by_ordinal):
            keys = pushed_down(boundary, ends, stars, lune)
            while len(keys) and keys[-1] in by_pivot:
                keys = np.setxor1d(keys, by_pivot[keys[-1]], assume_unique=True)
                keys = pushed_down(keys, ends, stars, lune)
            if len(keys):
                tally.add(cycle_bytes(len(keys)))
                by_pivot[keys[-1]] = keys
                death_edges.append(edge)

    surfaces = list(by_pivot.values())
    birth_edges = [pivot // n_vertices for pivot in by_pivot]
    bars = np.column_stack([edges.times[birth_edges], edges.times[death_edges]])
    order = diagram_order(bars)

    def triangles_of(row: int) -> Ints:
        last_edges, third_vertices = np.divmod(surfaces[order[row]], n_vertices)
        return np.sort(np.column_stack([ends[last_edges], third_vertices]), axis=1)

    return Located(bars[order], lambda rows: collect_cycles(map(triangles_of, rows)))


def _boundaries_at(edge: int, ends: Ints, ordinals: csr_array, by_ordinal: ByOrdinal) -> list[Ints]:
    """Return the surfaces that an edge fills in, as keys: one for each loop of its lune.

    The loops are a basis of the lune's homology. `ordinals` is the sparse matrix of the edges'
    ordinals.
    """
    n_vertices = ordinals.shape[0]
    sides = ordinals[ends[edge]].toarray().astype(np.int64) - 1  # [a or b, vertex]
    vertices = np.flatnonzero(((sides >= 0) & (sides < edge)).all(axis=0))
    among = ordinals[vertices][:, vertices]  # stays sparse: a lune may have nearly all vertices
    entries = among.tocoo()
    earlier = np.flatnonzero((entries.row < entries.col) & (entries.data <= edge))
    earlier = earlier[np.argsort(entries.data[earlier])]
    pairs = np.column_stack([entries.row[earlier], entries.col[earlier]])
    lune_edges = edge_layer(np.zeros(len(pairs)), pairs)
    located = locate_flag_loops(lune_edges, len(vertices), by_ordinal)

    boundaries = []
    for loop in located.cycles_of(list(range(len(located.bars)))):
        x, y = vertices[loop].T
        numbers = among[loop[:, 0], loop[:, 1]].astype(np.int64) - 1
        # Of the three ways to name a triangle by an edge and a vertex, the key is the largest.
        keys = np.maximum(sides[:, x] * n_vertices + y, sides[:, y] * n_vertices + x)
        keys = np.maximum(keys, numbers * n_vertices + ends[edge, :, None])
        boundaries.append(keys.ravel())
    return boundaries
