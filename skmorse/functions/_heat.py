"""The heat kernel signature of graphs.

A *block* is a set of nodes that no edge leaves, and has a matrix of its own: a small graph, or a
connected component of a larger one. A sparse block at a short time is summed as a series (see
`_heat_series`). The others go by their spectra, and those of one size in one call, as a *stack*.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array

from skmorse._reading.graphs.union import Graphs
from skmorse._support.kernel import Flags, Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.functions._heat_series import count_steps, signature_by_series
from skmorse.functions._triangles import degrees_of

MAX_COMPONENT = 5000
"""Nodes. The time grows with the cube of that, and is some tens of seconds here."""

_BYTES_PER_ENTRY = 40  # of the Laplacian: it, a copy, the vectors, and twice that as work space
_WAY_OUT = "Use Degree() or FormanCurvature() instead."
_SMALL = 128  # nodes of a graph that is one block
_STACK_ENTRIES = 1 << 16  # at most, unless the stack is one block
_SMALL_SPECTRUM = 600  # nodes. A spectrum takes as long as n ** 2 * (n + this) products of a step
_BITS = 36  # of a value that are kept; rounding errors reach the last ten or so of the 53


def heat_kernel_signature(graphs: Graphs, time: float) -> Floats:
    block = _block_of_nodes(graphs)
    takes_series = _takes_series(block, graphs.edges, time)
    values = np.empty(len(block))
    for is_chosen, signature in ((takes_series, signature_by_series), (~takes_series, _by_spectra)):
        nodes = np.flatnonzero(is_chosen)
        if len(nodes):
            nodes = nodes[np.argsort(block[nodes], kind="stable")]
            position = np.empty(len(block), np.int64)
            position[nodes] = np.arange(len(nodes))
            edges = position[graphs.edges[is_chosen[graphs.edges[:, 0]]]]
            values[nodes] = signature(block[nodes], edges, time)
    return _without_noise(values, graphs)


def _takes_series(block: Ints, edges: Ints, time: float) -> Flags:
    """Return, for each node, whether the series is the quicker way for its block."""
    sizes = np.bincount(block)
    n_edges = np.bincount(block[edges[:, 0]], minlength=len(sizes))
    products_per_node = 3 + 2 * n_edges / np.maximum(sizes, 1)  # in one step of one column
    return (count_steps(time) * products_per_node <= sizes + _SMALL_SPECTRUM)[block]


def _by_spectra(block: Ints, edges: Ints, time: float) -> Floats:
    size_of_block = np.bincount(block)[block]
    nodes = np.lexsort((block, size_of_block))
    position = np.empty(len(nodes), np.int64)
    position[nodes] = np.arange(len(nodes))

    values = np.ones(len(nodes))  # that of a node without edges
    for stack, laplacians in _laplacians(size_of_block[nodes], position[edges]):
        spectra, vectors = np.linalg.eigh(laplacians)
        spectra[spectra < 1e-13] = 0  # or a long time would magnify its rounding error
        decays = np.exp(-time * spectra)
        np.square(vectors, out=vectors)
        values[stack] = (vectors @ decays[:, :, None]).ravel()
    return values[position]


def _block_of_nodes(graphs: Graphs) -> Ints:
    """Return a number for each node, which those of one block share."""
    sizes = np.diff(graphs.node_starts)
    graph = graphs.for_each_node(np.arange(len(sizes)))
    if sizes.max() <= _SMALL:
        return graph
    from scipy.sparse.csgraph import connected_components

    ones = np.ones(len(graphs.edges), bool)
    adjacency = coo_array((ones, tuple(graphs.edges.T)), (graphs.n_nodes, graphs.n_nodes))
    n_components, component = connected_components(adjacency, directed=False)
    _require_room(int(np.bincount(component).max()))
    return np.where(sizes[graph] <= _SMALL, n_components + graph, component)


def _require_room(n_nodes: int) -> None:
    """Refuse a connected component that is too large."""
    if n_nodes > MAX_COMPONENT:
        raise ValueError(
            f"HeatKernel takes connected components of up to {MAX_COMPONENT:,} nodes, and this "
            f"graph has one of {n_nodes:,}. {_WAY_OUT}"
        )
    what = f"HeatKernel on a connected component of {n_nodes:,} nodes"
    require_memory(_BYTES_PER_ENTRY * n_nodes**2, what, _WAY_OUT)


def _laplacians(size_of_block: Ints, edges: Ints) -> Iterator[tuple[slice, Floats]]:
    """Yield the nodes of each stack, and the lower triangles of its blocks' Laplacians.

    The nodes are numbered block after block, the smallest blocks first.
    """
    rows, columns, entries = _lower_triangle(len(size_of_block), edges)
    # The nodes of all blocks of one size are consecutive, so the remainder counts within a block.
    first_of_size = size_of_block.searchsorted(size_of_block)
    within_block = (np.arange(len(size_of_block)) - first_of_size) % size_of_block
    places = rows * size_of_block[rows] + within_block[columns]
    row_starts = np.append(0, np.cumsum(np.bincount(rows, minlength=len(size_of_block))))
    for size, stack in _stacks(size_of_block):
        own = slice(row_starts[stack.start], row_starts[stack.stop])
        laplacians = np.zeros((stack.stop - stack.start) * size)
        laplacians[places[own] - stack.start * size] = entries[own]
        yield stack, laplacians.reshape(-1, size, size)


def _lower_triangle(n_nodes: int, edges: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the rows, columns and entries of the normalised Laplacian, row after row."""
    degrees = degrees_of(n_nodes, edges)
    weights = np.maximum(degrees, 1) ** -0.5
    earlier, later = edges.T
    diagonal = np.flatnonzero(degrees)
    rows = np.concatenate([diagonal, later])
    columns = np.concatenate([diagonal, earlier])
    entries = np.concatenate([np.ones(len(diagonal)), -weights[earlier] * weights[later]])
    order = np.argsort(rows)
    return rows[order], columns[order], entries[order]


def _stacks(size_of_block: Ints) -> Iterator[tuple[int, slice]]:
    """Yield the size of the blocks of each stack, and its nodes. A lone node needs no matrix."""
    sizes, firsts, counts = np.unique(size_of_block, return_index=True, return_counts=True)
    for size, first, count in zip(sizes.tolist(), firsts.tolist(), counts.tolist(), strict=True):
        if size == 1:
            continue
        stop = first + count
        step = size * max(1, _STACK_ENTRIES // size**2)
        for start in range(first, stop, step):
            yield size, slice(start, min(start + step, stop))


def _without_noise(values: Floats, graphs: Graphs) -> Floats:
    """Give nodes that a symmetry swaps the very same value, and so too those of equal graphs."""
    graph = graphs.for_each_node(np.arange(len(graphs.node_starts) - 1))
    order = np.argsort(values)
    order = order[np.argsort(graph[order], kind="stable")]
    ascending = values[order]
    fractions, exponents = np.frexp(ascending)
    rounded = np.ldexp(np.round(np.ldexp(fractions, _BITS)), exponents - _BITS)
    is_new = np.ones(len(values), bool)
    is_new[1:] = np.diff(ascending) > np.ldexp(ascending[1:], -_BITS - 2)
    is_new[1:] |= graph[1:] != graph[:-1]
    values[order] = rounded[is_new][np.cumsum(is_new) - 1]
    return values
