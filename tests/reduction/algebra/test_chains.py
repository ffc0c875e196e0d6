"""Chain complexes that come from no simplices, against dense linear algebra."""

from itertools import combinations, product

import numpy as np
import pytest
from oracles import matrix_rank

from skmorse._reduction.algebra import flow
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import matrix_of


def sparse(matrix):
    columns, rows = np.nonzero(matrix.T)
    return matrix_of(np.count_nonzero(matrix, axis=0), rows, matrix[rows, columns])


def dense(matrix, n_rows):
    result = np.zeros((n_rows, len(matrix.size)), int)
    for j, (start, size) in enumerate(zip(matrix.start, matrix.size, strict=True)):
        rows, coefficients = matrix.entries[start : start + size].T
        result[rows, j] = coefficients
    return result


def betti_numbers(chains, grade):
    """Return those of degrees 0 and 1."""
    entered = [(cells.grades <= grade).all(axis=1) for cells in chains.cells]
    ranks = [0]
    for d in (1, 2):
        boundary = dense(chains.cells[d].boundary, len(entered[d - 1]))
        ranks.append(matrix_rank(boundary[:, entered[d]], chains.field))
    return [entered[d].sum() - ranks[d] - ranks[d + 1] for d in (0, 1)]


@pytest.mark.parametrize(
    ("field", "ends"),
    [
        (2, [[1, 0, 0], [1, 1, 1], [0, 1, 1]]),
        (3, [[1, 1, 0], [0, 1, 1], [1, 0, 1]]),
    ],
    ids=["one end or three", "ends that do not cancel"],
)
def test_edges_that_form_no_graph(field, ends):
    """There are three edges with each boundary, and a disc between every two of them."""
    random = np.random.default_rng(0)
    edges = np.repeat(ends, 3, axis=0).T
    pairs = np.array([(a, b) for a, b in combinations(range(9), 2) if a // 3 == b // 3])
    discs = np.zeros((9, len(pairs)), int)
    discs[pairs.T, np.arange(len(pairs))] = [[1], [field - 1]]
    edge_grades = random.integers(0, 2, (9, 2)) + np.array([1.0, 0])
    disc_grades = edge_grades[pairs].max(axis=1) + random.integers(1, 3, (len(pairs), 2))
    blocks = [(np.zeros((3, 2)), np.zeros((0, 3), int)), (edge_grades, edges), (disc_grades, discs)]
    cells = [
        Cells(grades, np.empty((len(grades), 0), np.int32), sparse(boundary))
        for grades, boundary in blocks
    ]
    chains = Chains(tuple(cells), field)
    reduced = reduce_chains(chains, max_degree=1)
    for grade in product(range(5), range(4)):
        assert betti_numbers(reduced, grade) == betti_numbers(chains, grade)


def test_a_flow_on_more_rows_than_the_cache_holds():
    """Three rows each step to twice the one before, and the first of all is critical."""
    n_rows = flow._CACHED_ROWS + 1
    path = np.array([0, 7, n_rows - 2, n_rows - 1])
    sizes = np.zeros(n_rows, int)
    sizes[path[1:]] = 1
    critical = np.full(n_rows, -1, np.int32)
    critical[0] = 0
    matching = flow.Flow(matrix_of(sizes, path[:-1], 2), critical)
    boundary = flow.morse_boundary(matching, matrix_of(np.ones(4, int), path, 1), field=5)
    assert dense(boundary, 1).tolist() == [[2**n_steps % 5 for n_steps in range(4)]]
