"""The exact Wasserstein distance of order 1, with the largest difference as the ground metric.

It is an assignment problem. Matching two bars *saves* what both would cost on the diagonal, less
their distance; a pair that saves nothing is as good as none. Hera's auction takes four times as
long for an error of 1 %, and on some diagrams it never ends if it is asked for less.
"""

import numpy as np

from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory


def wasserstein(first: Floats, second: Floats) -> float:
    """Bars that never die must come in the order of their births."""
    from scipy.optimize import linear_sum_assignment

    if np.array_equal(first, second):
        return 0.0
    a, b = sorted((first, second), key=np.ndarray.tobytes)  # so that both orders round alike
    lasting_a, lasting_b = a[a[:, 1] == np.inf, 0], b[b[:, 1] == np.inf, 0]
    if len(lasting_a) != len(lasting_b):
        return np.inf
    a, b = a[a[:, 1] < np.inf], b[b[:, 1] < np.inf]
    require_memory(
        32.0 * len(a) * len(b),
        f"The Wasserstein distance of {len(a):,} and {len(b):,} bars",
        "Use metric='sliced_wasserstein'.",
    )
    alone_a, alone_b = (a[:, 1] - a[:, 0]) / 2, (b[:, 1] - b[:, 0]) / 2
    costs = np.maximum(np.abs(a[:, :1] - b[:, 0]), np.abs(a[:, 1:] - b[:, 1]))
    savings = np.maximum(alone_a[:, None] + alone_b - costs, 0)
    i, j = linear_sum_assignment(savings, maximize=True)
    i, j = i[savings[i, j] > 0], j[savings[i, j] > 0]
    alone_a[i] = alone_b[j] = 0
    return costs[i, j].sum() + alone_a.sum() + alone_b.sum() + np.abs(lasting_a - lasting_b).sum()
