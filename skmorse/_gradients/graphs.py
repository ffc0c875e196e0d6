"""From the gradient of critical cells to that of graphs: of their matrices and their tables."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._gradients.cells import CreditedCells, Samples, credit_highest, through_vertices
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import Graph
from skmorse.functions import Column, EdgeAttribute
from skmorse.functions._base import sign_of


def through_graphs(
    filtration: Graph, samples: Samples, all_cells: list[CreditedCells]
) -> list[tuple[Floats | None, ...]]:
    """Return the gradient of each graph's matrix, and of its table if it has one.

    That of a part which no function reads is None, and so is that of a sparse matrix.
    """
    graphs = samples.readings
    parts = [graph if isinstance(graph, tuple) else (graph,) for graph in samples.given]
    gradients: list[list[Any]] = [[None] * len(own) for own in parts]

    def gradient_of(sample: int, part: int) -> Floats:
        if gradients[sample][part] is None:
            gradients[sample][part] = np.zeros(parts[sample][part].shape)
        return gradients[sample][part]

    for axis, function in enumerate(filtration._functions):
        if not isinstance(function, Column | EdgeAttribute):
            continue
        sign = sign_of(function)
        values = np.concatenate([graph.given[axis] for graph in graphs])
        if isinstance(function, Column):
            of_values = sign * through_vertices(all_cells, axis, values)
            for i, of_own in enumerate(np.split(of_values, samples.vertex_starts[1:-1])):
                if len(of_own):
                    gradient_of(i, 1).reshape(len(of_own), -1)[:, function.key] += of_own
        else:
            edge_starts = starts_of([len(graph.edges) for graph in graphs])
            of_values = sign * _through_edges(samples, edge_starts, all_cells, axis, values)
            for i, of_own in enumerate(np.split(of_values, edge_starts[1:-1])):
                if len(of_own) and not issparse(parts[i][0]):
                    weights = sign * graphs[i].given[axis]
                    _credit_entries(
                        parts[i][0], graphs[i].edges, weights, of_own, gradient_of(i, 0)
                    )
    return [tuple(own) for own in gradients]


def _through_edges(
    samples: Samples, edge_starts: Ints, all_cells: list[CreditedCells], axis: int, values: Floats
) -> Floats:
    """Return the gradient of the values of all edges. A clique enters with its highest edge."""
    n_nodes = samples.vertex_starts[-1]
    sample_of_edge = sample_of_rows(edge_starts)
    edges = np.concatenate([graph.edges for graph in samples.readings])
    edges = edges + samples.vertex_starts[sample_of_edge, None]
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
    of_values += (
        _share_among_lowest(edges.ravel(), values.repeat(2), of_nodes).reshape(-1, 2).sum(1)
    )
    of_nodes[edges] = 0
    of_graphs = np.zeros(len(samples.readings))
    np.add.at(of_graphs, sample_of_rows(samples.vertex_starts), of_nodes)
    return of_values + _share_among_lowest(sample_of_edge, values, of_graphs)


def _share_among_lowest(groups: Ints, values: Floats, of_lowest: Floats) -> Floats:
    """Return the gradient of some values, from that of the lowest in each group of them."""
    lowest = np.full(len(of_lowest), np.inf)
    np.minimum.at(lowest, groups, values)
    is_lowest = values == lowest[groups]
    n_tied = np.bincount(groups[is_lowest], minlength=len(lowest))
    return np.where(is_lowest, of_lowest[groups] / n_tied[groups], 0.0)


def _credit_entries(
    matrix: Floats, edges: Ints, weights: Floats, of_weights: Floats, of_matrix: Floats
) -> None:
    """Add the gradient of each edge to those of its two entries that have its weight."""
    both_ways = (edges, edges[:, ::-1])
    has_weight = matrix[both_ways] == weights[:, None]
    shares = of_weights / has_weight.sum(axis=1)
    of_matrix[both_ways] += np.where(has_weight, shares[:, None], 0.0)
