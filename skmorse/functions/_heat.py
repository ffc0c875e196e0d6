"""The heat kernel signature of a graph, from the spectrum of each component."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array

from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.functions._triangles import degrees_of

MAX_COMPONENT = 5000
"""Nodes. The time grows with the cube of that, and is some tens of seconds here."""

_BYTES_PER_ENTRY = 40  # of the Laplacian: it, a copy, the vectors, and twice that as work space
_WAY_OUT = "Use Degree() or FormanCurvature() instead."
_SMALL = 128  # nodes, for which one matrix is quicker than finding the components
_BITS = 36  # of a value that are kept; rounding errors reach the last ten or so of the 53


def heat_kernel_signature(n_nodes: int, edges: Ints, time: float) -> Floats:
    values = np.ones(n_nodes)  # that of a node without edges
    for nodes, own_edges in _components(n_nodes, edges):
        weights = np.maximum(degrees := degrees_of(len(nodes), own_edges), 1) ** -0.5
        laplacian, (a, b) = np.diag((degrees > 0).astype(np.float64)), own_edges.T
        laplacian[a, b] = laplacian[b, a] = -weights[a] * weights[b]
        spectrum, vectors = np.linalg.eigh(laplacian)
        spectrum[spectrum < 1e-13] = 0  # or a long time would magnify its rounding error
        values[nodes] = np.square(vectors) @ np.exp(-time * spectrum)
    return _without_noise(values)


def _components(n_nodes: int, edges: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield sets of nodes that no edge leaves, with their edges by position among them."""
    if n_nodes <= _SMALL:
        yield np.arange(n_nodes), edges
        return
    from scipy.sparse.csgraph import connected_components

    adjacency = coo_array((np.ones(len(edges), bool), tuple(edges.T)), (n_nodes, n_nodes))
    labels = connected_components(adjacency, directed=False)[1]
    sizes = np.bincount(labels)
    largest = int(sizes.max())
    if largest > MAX_COMPONENT:
        raise ValueError(
            f"HeatKernel takes connected components of up to {MAX_COMPONENT:,} nodes, and this "
            f"graph has one of {largest:,}. {_WAY_OUT}"
        )
    what = f"HeatKernel on a connected component of {largest:,} nodes"
    require_memory(_BYTES_PER_ENTRY * largest**2, what, _WAY_OUT)
    nodes, position = np.argsort(labels, kind="stable"), np.empty(n_nodes, np.int64)
    position[nodes] = np.arange(n_nodes)
    edges = position[edges[np.argsort(labels[edges[:, 0]])]]
    last_nodes = np.cumsum(sizes)
    last_edges = np.cumsum(np.bincount(labels[nodes[edges[:, 0]]], minlength=len(sizes)))
    for label in np.flatnonzero(sizes > 1):
        first, first_edge = last_nodes[label] - sizes[label], last_edges[label - 1] if label else 0
        yield nodes[first : last_nodes[label]], edges[first_edge : last_edges[label]] - first


def _without_noise(values: Floats) -> Floats:
    """Give nodes that a symmetry swaps the very same value, and so too those of equal graphs."""
    order = np.argsort(values)
    fractions, exponents = np.frexp(ascending := values[order])
    rounded = np.ldexp(np.round(np.ldexp(fractions, _BITS)), exponents - _BITS)
    is_new = np.diff(ascending, prepend=-1) > np.ldexp(ascending, -_BITS - 2)
    values[order] = rounded[is_new][np.cumsum(is_new) - 1]
    return values
