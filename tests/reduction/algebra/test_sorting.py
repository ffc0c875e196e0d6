from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from strategies import generators

from skmorse._reduction.algebra.sorting import increasing_order, lexicographic_order, positions_in

POOLS = [
    np.arange(5, dtype=np.int32),
    np.arange(3000),
    np.array([-(2**62), -1, 0, 2**31, 2**62]),
    np.array([-np.inf, -1.5, -0.0, 0.0, 5e-324, 1, np.inf]),
    np.random.default_rng(0).normal(size=3000),
]


@given(generators, st.sampled_from(POOLS), st.sampled_from([0, 1, 7, 900]), st.integers(1, 4))
def test_orders_equal_numpys(random, pool, n_rows, width):
    rows = random.choice(pool, (n_rows, width))
    np.testing.assert_array_equal(lexicographic_order(rows), np.lexsort(rows.T[::-1]))
    column = rows[:, 0].astype(float)
    lengths = np.abs(column) + random.integers(0, 9, n_rows) * np.spacing(1.0)
    np.testing.assert_array_equal(increasing_order(lengths), np.argsort(lengths, kind="stable"))


@given(generators, st.sampled_from(POOLS), st.lists(st.sampled_from([0, 1, 30, 700]), min_size=1))
def test_each_sample_is_sorted_by_itself(random, pool, sizes):
    starts = np.cumsum([0, *sizes])
    rows = random.choice(pool, (starts[-1], 2))
    samples = np.repeat(np.arange(len(sizes)), sizes)
    expected = np.lexsort((*rows.T[::-1], samples))
    np.testing.assert_array_equal(lexicographic_order(rows, starts), expected)
    found = positions_in(rows.astype(float), starts)
    for i, (start, stop) in enumerate(pairwise(starts)):
        for j, column in enumerate(rows[start:stop].T.astype(float)):
            values, positions = np.unique(column, return_inverse=True)
            np.testing.assert_array_equal(found.values[j, start:][: found.n_values[j, i]], values)
            np.testing.assert_array_equal(found.positions[j, start:stop], positions)
