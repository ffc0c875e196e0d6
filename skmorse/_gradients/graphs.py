"""From the gradient of critical cells to that of graphs: of their matrices and their tables."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._gradients.cells import CreditedCells, Samples, credit_highest, through_vertices
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import Graph
from skmorse.filtrations._graph import Network
from skmorse.functions import Column, EdgeAttribute
from skmorse.functions._base import sign_of


def through_graphs(
    filtration: Graph, samples: Samples, all_cells: list[CreditedCells]
) -> list[tuple[Floats | None, ...]]:
    """Return the gradient of each graph's matrix, and of its table if it has one.

    That of a matrix is None unless it is dense and a function reads its weights.
    """
    graphs = samples.readings
    edge_starts = starts_of([len(graph.edges) for graph in graphs])
    of_nodes = {}  # by axis
    of_edges = {}
    for axis, function in enumerate(filtration._functions):
        if isinstance(function, Column | EdgeAttribute):
            values = np.concatenate([graph.given[axis] for graph in graphs])
            if isinstance(function, Column):
                of_nodes[axis] = through_vertices(all_cells, axis, values)
            else:
                of_edges[axis] = _through_edges(samples, edge_starts, all_cells, axis, values)

    functions = filtration._functions
    gradients: list[tuple[Floats | None, ...]] = []
    for i, (graph, given) in enumerate(zip(graphs, samples.given, strict=True)):
        matrix, table = given if isinstance(given, tuple) else (given, None)
        of_matrix = None
        if of_edges and not issparse(matrix):
            of_own = {axis: x[edge_starts[i] : edge_starts[i + 1]] for axis, x in of_edges.items()}
            of_matrix = _of_matrix(matrix, graph, functions, of_own)
        if table is None:
            gradients.append((of_matrix,))
        else:
            nodes = slice(samples.vertex_starts[i], samples.vertex_starts[i + 1])
            of_own = {axis: x[nodes] for axis, x in of_nodes.items()}
            gradients.append((of_matrix, _of_table(table, functions, of_own)))
    return gradients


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
    of_ends = _share_among_lowest(edges.ravel(), values.repeat(2), of_nodes)
    of_values += of_ends[::2] + of_ends[1::2]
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


def _of_matrix(
    matrix: Floats, graph: Network, functions: list[Any], of_edges: dict[int, Floats]
) -> Floats:
    """Give the gradient of each edge to those of its two entries that have its value."""
    of_matrix = np.zeros(matrix.shape)
    if len(graph.edges) == 0:
        return of_matrix
    both_ways = (graph.edges, graph.edges[:, ::-1])
    for axis, of_values in of_edges.items():
        sign = sign_of(functions[axis])
        has_value = matrix[both_ways] == sign * graph.given[axis][:, None]
        shares = sign * of_values / has_value.sum(axis=1)
        of_matrix[both_ways] += np.where(has_value, shares[:, None], 0.0)
    return of_matrix


def _of_table(table: Floats, functions: list[Any], of_nodes: dict[int, Floats]) -> Floats:
    of_table = np.zeros(table.shape)
    if len(table) == 0:
        return of_table
    by_column = of_table.reshape(len(table), -1)  # a table of one column may be flat
    for axis, of_values in of_nodes.items():
        by_column[:, functions[axis].key] += sign_of(functions[axis]) * of_values
    return of_table
