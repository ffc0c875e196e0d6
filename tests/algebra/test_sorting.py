import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from strategies import generators

from skmorse._algebra.sorting import increasing_order, lexicographic_order, ranks_of

POOLS = [
    np.arange(5, dtype=np.int32),
    np.arange(3000),
    np.array([-(2**62), -1, 0, 2**31, 2**62]),
    np.array([-np.inf, -1.5, -0.0, 0.0, 5e-324, 1, np.inf]),
    np.random.default_rng(0).normal(size=3000),
]


@given(generators, st.sampled_from(POOLS), st.sampled_from([0, 1, 7, 900]), st.integers(1, 4))
def test_orders_and_ranks_equal_numpys(random, pool, n_rows, width):
    rows = random.choice(pool, (n_rows, width))
    np.testing.assert_array_equal(lexicographic_order(rows), np.lexsort(rows.T[::-1]))
    column = rows[:, 0].astype(float)
    np.testing.assert_equal(ranks_of(column), np.unique(column + 0, return_inverse=True))
    lengths = np.abs(column) + random.integers(0, 9, n_rows) * np.spacing(1.0)
    np.testing.assert_array_equal(increasing_order(lengths), np.argsort(lengths, kind="stable"))
