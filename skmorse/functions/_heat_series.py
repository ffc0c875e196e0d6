"""The heat kernel signature of sparse graphs at short times, without their spectra.

With A the normalised adjacency matrix, the Laplacian is 1 - A, and the heat kernel is a short sum
of the Chebyshev polynomials T_k(A), whose coefficients are Bessel functions. A *step* takes a
node's column of T_k(A) to that of T_(k+1)(A), by one sparse product. Inner products of those two
columns then give the node's diagonal entry in two terms of the sum, T_(2k+1)(A) and T_(2k+2)(A).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ive

from skmorse._support.kernel import Floats, Ints, fill, inline, kernel
from skmorse._support.steps import fill_in_steps
from skmorse.functions._triangles import degrees_of

_WIDTH = 32  # columns that go through the steps together
_PRODUCTS_AT_ONCE = 1 << 28


class _Adjacency(NamedTuple):
    """A sparse matrix by rows. Row i has the `neighbours` and `entries` from `first[i]` on."""

    first: Ints
    neighbours: Ints
    entries: Floats


class _Strips(NamedTuple):
    """A *strip* is up to `_WIDTH` consecutive columns of one block."""

    first_columns: Ints
    block_starts: Ints
    block_stops: Ints


def count_steps(time: float) -> float:
    """Return after how many steps the further coefficients are below 1e-17."""
    return np.ceil(math.sqrt(20) * math.sqrt(time) + 6)


def signature_by_series(block: Ints, edges: Ints, time: float) -> Floats:
    """Return the value of each node. No edge leaves a block, and the blocks' numbers increase."""
    n_nodes = len(block)
    degrees = degrees_of(n_nodes, edges)
    rows, columns = np.concatenate([edges, edges[:, ::-1]]).T
    entries = 1 / np.sqrt(degrees[rows] * degrees[columns])
    matrix = csr_array((entries, (rows, columns)), shape=(n_nodes, n_nodes))
    first = matrix.indptr.astype(np.int64)
    adjacency = _Adjacency(first, matrix.indices.astype(np.int64), matrix.data)

    starts = block.searchsorted(block)
    first_columns = np.flatnonzero((np.arange(n_nodes) - starts) % _WIDTH == 0)
    stops = block.searchsorted(block[first_columns], "right")
    strips = _Strips(first_columns, starts[first_columns], stops)
    coefficients = 2 * ive(np.arange(2 * count_steps(time) + 1), time)
    coefficients[0] /= 2
    strip_columns = np.empty((2, (stops - strips.block_starts).max(), _WIDTH))
    products = np.empty((2, _WIDTH))
    values = np.empty(n_nodes)

    def step(_: None, start: int, stop: int) -> int:
        _sum_series(adjacency, strips, coefficients, strip_columns, products, values, start, stop)
        return stop

    most_entries = (first[stops] - first[strips.block_starts]).max() + strip_columns.shape[1]
    at_once = _PRODUCTS_AT_ONCE // int(most_entries * len(coefficients) * _WIDTH) + 1
    fill_in_steps(step, None, len(first_columns), at_once)
    values[degrees == 0] = 1  # its Laplacian is 0, not 1 - A
    return values


@inline
def _step(
    adjacency: _Adjacency,
    nodes: range,
    factor: float,
    last: Floats,
    other: Floats,
    products: Floats,
) -> None:
    """Turn `other` into `factor * A @ last - other`, and write its products with both."""
    fill(products[0], 0.0)
    fill(products[1], 0.0)
    for node in nodes:
        row = other[node - nodes.start]
        for j in range(len(row)):
            row[j] = -row[j]
        for k in range(adjacency.first[node], adjacency.first[node + 1]):
            weight = factor * adjacency.entries[k]
            of_neighbour = last[adjacency.neighbours[k] - nodes.start]
            for j in range(len(row)):
                row[j] += weight * of_neighbour[j]
        last_row = last[node - nodes.start]
        for j in range(len(row)):
            products[0, j] += row[j] * last_row[j]
        for j in range(len(row)):
            products[1, j] += row[j] * row[j]


@kernel
def _sum_series(
    adjacency: _Adjacency,
    strips: _Strips,
    coefficients: Floats,
    columns: Floats,
    products: Floats,
    values: Floats,
    first: int,
    stop: int,
) -> None:
    """Sum the series for some strips. `columns[k % 2]` holds a strip of T_k(A)."""
    for strip in range(first, stop):
        nodes = range(strips.block_starts[strip], strips.block_stops[strip])
        first_column = strips.first_columns[strip]
        own_values = values[first_column : min(first_column + _WIDTH, nodes.stop)]
        for row in range(nodes.stop - nodes.start):
            fill(columns[0, row], 0.0)
            fill(columns[1, row], 0.0)
        for j in range(len(own_values)):
            columns[0, first_column - nodes.start + j, j] = 1.0
        fill(own_values, coefficients[0])
        for k in range(len(coefficients) // 2):
            factor = 1.0 if k == 0 else 2.0
            _step(adjacency, nodes, factor, columns[k % 2], columns[1 - k % 2], products)
            for j in range(len(own_values)):
                own_values[j] += coefficients[2 * k + 1] * 2 * products[0, j]
                own_values[j] += coefficients[2 * k + 2] * (2 * products[1, j] - 1)
