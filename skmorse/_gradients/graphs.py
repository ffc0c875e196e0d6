"""From the gradient of critical cells to that of the values on the edges of graphs."""

from itertools import combinations

import numpy as np

from skmorse._gradients.cells import CreditedCells, credit_highest
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._support.kernel import Floats, Ints


def through_edges(
    all_edges: list[Ints],
    node_starts: Ints,
    all_cells: list[CreditedCells],
    axis: int,
    values: Floats,
) -> Floats:
    """Return the gradient of the values of all edges. A clique enters with its highest edge."""
    n_nodes = node_starts[-1]
    sample_of_edge = sample_of_rows(starts_of([len(edges) for edges in all_edges]))
    edges = np.concatenate(all_edges) + node_starts[sample_of_edge, None]
    keys = edges[:, 0] * n_nodes + edges[:, 1]  # which increase

    of_values = np.zeros(len(values))
    for cells in all_cells[1:]:
        firsts, seconds = np.transpose(list(combinations(range(cells.vertices.shape[1]), 2)))
        sides = keys.searchsorted(cells.vertices[:, firsts] * n_nodes + cells.vertices[:, seconds])
        credit_highest(np.ascontiguousarray(sides), values, cells.gradient[axis], of_values)

    # A node enters with its lowest edge, and one without edges with the lowest of its graph.
    nodes = all_cells[0]
    of_nodes = np.zeros(n_nodes)
    of_nodes[nodes.vertices.ravel()] = nodes.gradient[axis]
    of_ends = _share_among_lowest(edges.ravel(), values.repeat(2), of_nodes)
    of_values += of_ends[::2] + of_ends[1::2]
    of_nodes[edges] = 0
    of_graphs = np.zeros(len(all_edges))
    np.add.at(of_graphs, sample_of_rows(node_starts), of_nodes)
    return of_values + _share_among_lowest(sample_of_edge, values, of_graphs)


def _share_among_lowest(groups: Ints, values: Floats, of_lowest: Floats) -> Floats:
    """Return the gradient of some values, from that of the lowest in each group of them."""
    lowest = np.full(len(of_lowest), np.inf)
    np.minimum.at(lowest, groups, values)
    is_lowest = values == lowest[groups]
    n_tied = np.bincount(groups[is_lowest], minlength=len(lowest))
    return np.where(is_lowest, of_lowest[groups] / n_tied[groups], 0.0)


def through_weights(
    matrix: Floats, edges: Ints, weights: Floats, of_weights: Floats, of_matrix: Floats
) -> None:
    """Add the gradient of each edge's weight to those of its two entries that have that weight."""
    if len(edges) == 0:
        return
    both_ways = (edges, edges[:, ::-1])
    has_weight = matrix[both_ways] == weights[:, None]
    shares = of_weights / has_weight.sum(axis=1)
    of_matrix[both_ways] += np.where(has_weight, shares[:, None], 0.0)
