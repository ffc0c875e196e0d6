"""Listing a flag complex: the cliques of a graph, one dimension after another.

Two simplices are *siblings* if they differ only in their last vertices. If an edge joins those,
their union is a simplex, and each simplex arises so once.
"""

import math

import numpy as np

from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.kernel import Floats, Index, Ints, kernel
from skmorse._support.limits import memory_budget, require_simplices, simplex_bytes

_SAMPLE_SIZE = 2000
_AT_ONCE = 1 << 16
_N_PROBES = 64  # at most the bits of a word
_FEW_SUBSETS = 10**6
_HOPELESS = 1e15
_DOUBT = 1.5  # an estimate within this factor of the limit is left to the count as they are listed


def may_be_many(n_vertices: int, max_dimension: int) -> bool:
    return math.comb(n_vertices, min(max_dimension + 1, n_vertices // 2)) > _FEW_SUBSETS


def require_cliques(space: Space, max_scale: float, max_dimension: int, way_out: str) -> None:
    """Refuse, before any is listed, cliques that will not fit."""
    if not may_be_many(len(space), min(max_dimension, len(space) - 1)):
        return
    require_simplices(estimate_cliques(space, max_scale, 1)[1], 1, way_out)
    counts = estimate_cliques(space, max_scale, max_dimension)
    for dimension in range(2, len(counts)):
        if counts[dimension] * simplex_bytes(dimension) > _DOUBT * memory_budget():
            require_simplices(counts[dimension], dimension, way_out)


def estimate_cliques(space: Space, max_scale: float, max_dimension: int) -> Floats:
    """Return about how many simplices there are of each dimension.

    Some are grown at random, a vertex at a time: the product of the numbers of choices on the way
    has the number of ordered cliques as its mean (Knuth).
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
            if len(choices) == 0 or count > _HOPELESS:
                break
            choices = space.near(random.choice(choices), max_scale, choices)
            count *= len(choices) / (dimension + 1)
            counts[dimension] += count / _N_PROBES
    return counts


def triangles_per_edge(n_vertices: int, edges: Ints) -> float:
    """Return the mean number of triangles on some edges, each of which has one bit of a word."""
    probes = edges[np.linspace(0, len(edges) - 1, _N_PROBES).astype(int)]
    bits = np.uint64(1) << np.arange(_N_PROBES, dtype=np.uint64)
    joined = np.zeros((2, n_vertices), np.uint64)  # to the one end of each probe, and to the other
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
    """Join every two simplices that differ only in their last vertices, if an edge joins those."""
    n_faces, width = faces.shape
    starts = starts_of_runs(faces[:, :-1])
    run_end = np.append(np.flatnonzero(starts)[1:], n_faces)[np.cumsum(starts) - 1]

    def join(chosen: Ints, room: int) -> tuple[int, Ints, Floats]:
        rows = np.empty((room, width + 1), Index)
        diameters = np.empty(room)
        count = _join(faces, scales, run_end, edges, lengths, first_edge, chosen, rows, diameters)
        return count, rows, diameters

    if n_faces > _SAMPLE_SIZE:
        sample = np.random.default_rng(0).integers(n_faces, size=_SAMPLE_SIZE)
        require_simplices(join(sample, 0)[0] * n_faces / _SAMPLE_SIZE, width, way_out)
    chunks = np.split(np.arange(n_faces), np.arange(_AT_ONCE, n_faces, _AT_ONCE))
    _, rows, diameters = zip(*(join(chunk, join(chunk, 0)[0]) for chunk in chunks), strict=True)
    return np.concatenate(rows), np.concatenate(diameters)


@kernel
def _join(
    faces: Ints,
    scales: Floats,
    run_end: Ints,
    edges: Ints,
    lengths: Floats,
    first_edge: Ints,
    chosen: Ints,
    rows: Ints,
    diameters: Floats,
) -> int:
    """Count the extensions of the chosen faces, and write those that there is room for."""
    last = faces.shape[1] - 1
    count = 0
    for face in chosen:
        # Merge the last vertices of its later siblings with the neighbours of its own last one.
        sibling = face + 1
        edge = first_edge[faces[face, last]]
        while sibling < run_end[face] and edge < first_edge[faces[face, last] + 1]:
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
