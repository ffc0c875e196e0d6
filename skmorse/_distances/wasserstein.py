"""The exact Wasserstein distance of order 1, with the largest difference as the ground metric.

It is an assignment problem. Matching two bars *saves* what both would cost on the diagonal, less
their distance; a pair that saves nothing is as good as none. Hera's auction takes four times as
long for an error of 1 %, and on some diagrams it never ends if it is asked for less.

In the saving of two huge bars, rounding hides their small distance. But no best matching sends a
bar to the diagonal for more than the total of a known matching. So the cost of the diagonal is
*capped* at twice that total, which changes no best matching, and the problem is solved again.
"""

import numpy as np

from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory
from skmorse._support.steps import stop_if_abandoned

_HARMLESS_RATIO = 1024  # of the cap to the total: it costs 10 of the 53 bits


def wasserstein(first: Floats, second: Floats) -> float:
    """Return the distance of two diagrams. Bars that never die must be sorted by birth."""
    if np.array_equal(first, second):
        return 0.0
    a, b = sorted((first, second), key=np.ndarray.tobytes)  # so that both orders round alike
    dies_in_a = a[:, 1] < np.inf
    dies_in_b = b[:, 1] < np.inf
    essential_a = a[~dies_in_a, 0]
    essential_b = b[~dies_in_b, 0]
    if len(essential_a) != len(essential_b):
        return np.inf
    return _match_finite(a[dies_in_a], b[dies_in_b]) + np.abs(essential_a - essential_b).sum()


def _match_finite(a: Floats, b: Floats) -> float:
    """Return the distance of two diagrams whose bars all die."""
    require_memory(
        32.0 * len(a) * len(b),
        f"The Wasserstein distance of {len(a):,} and {len(b):,} bars",
        "Use metric='sliced_wasserstein'.",
    )
    alone_a = (a[:, 1] - a[:, 0]) / 2
    alone_b = (b[:, 1] - b[:, 0]) / 2
    costs = np.maximum(np.abs(a[:, :1] - b[:, 0]), np.abs(a[:, 1:] - b[:, 1]))
    cap = max(alone_a.max(initial=0), alone_b.max(initial=0))
    while True:
        stop_if_abandoned()
        total = _total_under_cap(costs, alone_a, alone_b, cap)
        if total == 0 or cap / _HARMLESS_RATIO <= total:
            return total
        cap = 2 * total


def _total_under_cap(costs: Floats, alone_a: Floats, alone_b: Floats, cap: float) -> float:
    """Return the true cost of the matching that is best if no bar costs more than `cap` alone."""
    from scipy.optimize import linear_sum_assignment

    both_alone = np.minimum(alone_a, cap)[:, None] + np.minimum(alone_b, cap)
    savings = np.maximum(both_alone - costs, 0, out=both_alone)
    rows, columns = linear_sum_assignment(savings, maximize=True)
    saves = savings[rows, columns] > 0
    rows = rows[saves]
    columns = columns[saves]
    left_in_a = alone_a.copy()
    left_in_a[rows] = 0
    left_in_b = alone_b.copy()
    left_in_b[columns] = 0
    return costs[rows, columns].sum() + left_in_a.sum() + left_in_b.sum()
