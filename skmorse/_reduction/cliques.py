"""Listing a flag complex: the cliques of a graph, one dimension after another.

A simplex is a row of increasing vertices. Two simplices are *siblings* if they differ only in their
last vertices. If an edge joins those two vertices, the union of the siblings is a simplex of the
next dimension, and each such simplex arises in this way exactly once.
"""

import math

import numpy as np

from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.kernel import Floats, Index, Ints, kernel
from skmorse._support.limits import memory_budget, require_simplices, simplex_bytes

_SAMPLE_SIZE = 2000
_AT_ONCE = 1 << 16
_N_PROBES = 64  # random trials of an estimate; at most 64, since each may take one bit of a word
_FEW_SUBSETS = 10**6
_FAR_TOO_MANY = 1e15
_ESTIMATE_MARGIN = 1.5  # an estimate this close to the limit is checked again during the listing


def may_be_many(n_vertices: int, max_dimension: int) -> bool:
    """Return whether a graph on so many vertices could have enough cliques to need an estimate."""
    return math.comb(n_vertices, min(max_dimension + 1, n_vertices // 2)) > _FEW_SUBSETS


def require_cliques(space: Space, max_scale: float, max_dimension: int, way_out: str) -> None:
    """Raise ValueError, before any clique is listed, if they are estimated not to fit in memory."""
    if not may_be_many(len(space), min(max_dimension, len(space) - 1)):
        return
    require_simplices(estimate_cliques(space, max_scale, 1)[1], 1, way_out)
    counts = estimate_cliques(space, max_scale, max_dimension)
    for dimension in range(2, len(counts)):
        if counts[dimension] * simplex_bytes(dimension) > _ESTIMATE_MARGIN * memory_budget():
            require_simplices(counts[dimension], dimension, way_out)


def estimate_cliques(space: Space, max_scale: float, max_dimension: int) -> Floats:
    """Estimate the number of simplices of each dimension in a Rips complex (Knuth's estimator).

    A few cliques are grown at random, a vertex at a time. The product of the numbers of choices on
    the way is an unbiased estimate of the number of ordered cliques.
    """
    top = max(min(max_dimension, len(space) - 1), 1)
    points, degrees = space.sample_degrees(max_scale)
    counts = np.zeros(top + 1)
    counts[0] = len(space)
    counts[1] = len(space) * degrees.mean() / 2
    if top < 2 or counts[1] == 0:
        return counts
    random = np.random.default_rng(0)
    for point in random.choice(points, _N_PROBES, p=degrees / degrees.sum()):
        choices = space.near(point, max_scale)
        count = counts[1]
        for dimension in range(2, top + 1):
            if len(choices) == 0 or count > _FAR_TOO_MANY:
                break
            choices = space.near(random.choice(choices), max_scale, choices)
            count *= len(choices) / (dimension + 1)
            counts[dimension] += count / _N_PROBES
    return counts


def triangles_per_edge(n_vertices: int, edges: Ints) -> float:
    """Estimate the mean number of triangles on an edge, from 64 evenly spread edges.

    Each of those has one bit in the words below, so that all are counted in one pass over the
    graph.
    """
    probes = edges[np.linspace(0, len(edges) - 1, _N_PROBES).astype(int)]
    bits = np.uint64(1) << np.arange(_N_PROBES, dtype=np.uint64)
    joined = np.zeros(
        (2, n_vertices), np.uint64
    )  # [end of a probe, vertex]: whether they are joined
    for ends, is_joined in zip(probes.T, joined, strict=True):
        is_end = np.zeros(n_vertices, np.uint64)
        np.bitwise_or.at(is_end, ends, bits)
        np.bitwise_or.at(is_joined, edges.ravel(), is_end[edges[:, ::-1].ravel()])
    in_triangle = joined[0] & joined[1]
    return np.count_nonzero(np.unpackbits(in_triangle.view(np.uint8))) / _N_PROBES


def cliques(
    n_vertices: int, pairs: Ints, lengths: Floats, max_dimension: int, way_out: str
) -> tuple[list[Ints], list[Floats]]:
    """Return the simplices of each dimension, in lexicographic order, and their diameters."""
    order = lexicographic_order(pairs)
    edges = pairs[order]
    lengths = lengths[order]
    first_edge = edges[:, 0].searchsorted(np.arange(n_vertices + 1))
    simplices = [np.arange(n_vertices, dtype=Index)[:, None], edges]
    scales = [np.zeros(n_vertices), lengths]
    while len(simplices) <= max_dimension and len(simplices[-1]):
        rows, diameters = _next_dimension(
            simplices[-1], scales[-1], edges, lengths, first_edge, way_out
        )
        simplices.append(rows)
        scales.append(diameters)
    return simplices[: max_dimension + 1], scales[: max_dimension + 1]


def _next_dimension(
    faces: Ints, scales: Floats, edges: Ints, lengths: Floats, first_edge: Ints, way_out: str
) -> tuple[Ints, Floats]:
    """Return the simplices one dimension above `faces`, and their diameters.

    `scales` are the diameters of the faces. The edges from the vertex v to later ones are those
    from `first_edge[v]` to `first_edge[v + 1]`.
    """
    n_faces, width = faces.shape
    starts = starts_of_runs(faces[:, :-1])
    run_ends = np.append(np.flatnonzero(starts)[1:], n_faces)  # a run is all siblings of a face
    siblings_end = run_ends[np.cumsum(starts) - 1]

    def join(chosen: Ints, room: int) -> tuple[int, Ints, Floats]:
        rows = np.empty((room, width + 1), Index)
        diameters = np.empty(room)
        count = _join(
            faces, scales, siblings_end, edges, lengths, first_edge, chosen, rows, diameters
        )
        return count, rows, diameters

    if n_faces > _SAMPLE_SIZE:
        sample = np.random.default_rng(0).integers(n_faces, size=_SAMPLE_SIZE)
        in_sample, _, _ = join(sample, 0)
        require_simplices(in_sample * n_faces / _SAMPLE_SIZE, width, way_out)
    rows = []
    diameters = []
    for chunk in np.split(np.arange(n_faces), np.arange(_AT_ONCE, n_faces, _AT_ONCE)):
        count, _, _ = join(chunk, 0)
        _, own_rows, own_diameters = join(chunk, count)
        rows.append(own_rows)
        diameters.append(own_diameters)
    return np.concatenate(rows), np.concatenate(diameters)


@kernel
def _join(
    faces: Ints,
    scales: Floats,
    siblings_end: Ints,
    edges: Ints,
    lengths: Floats,
    first_edge: Ints,
    chosen: Ints,
    rows: Ints,
    diameters: Floats,
) -> int:
    """Count the simplices that extend the chosen faces, and write those that fit in `rows`."""
    last = faces.shape[1] - 1
    count = 0
    for face in chosen:
        # Merge the last vertices of its later siblings with the neighbours of its own last one.
        sibling = face + 1
        edge = first_edge[faces[face, last]]
        while sibling < siblings_end[face] and edge < first_edge[faces[face, last] + 1]:
            u = faces[sibling, last]
            v = edges[edge, 1]
            if u == v and count < len(rows):
                for i in range(last + 1):
                    rows[count, i] = faces[face, i]
                rows[count, last + 1] = u
                diameters[count] = max(scales[face], scales[sibling], lengths[edge])
            count += u == v  # branches here could not be predicted
            sibling += u <= v
            edge += v <= u
    return count
