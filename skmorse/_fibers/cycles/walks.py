"""Putting the edges of a cycle in the order of a walk, by Hierholzer's algorithm.

Edge e has the two *darts* `2e` and `2e + 1`, which leave its first and its second end.
"""

import numpy as np

from skmorse._support.kernel import NONE, Flags, Ints, inline, kernel


def as_walks(ends: Ints) -> Ints:
    """Return the edges as rows (from, to), in one closed walk for each connected piece."""
    vertices, tails = np.unique(ends.ravel(), return_inverse=True)
    walk = np.empty(len(ends), np.int64)
    first_dart = np.full(len(vertices), NONE)
    _walk(tails, first_dart, np.empty_like(tails), np.zeros(len(ends), bool), walk.copy(), walk)
    return ends.ravel()[np.column_stack([walk ^ 1, walk])]


def is_one_walk(steps: Ints) -> bool:
    return bool((steps[:-1, 1] == steps[1:, 0]).all())


@inline
def _unused_dart(vertex: int, first_dart: Ints, next_dart: Ints, is_used: Flags) -> int:
    dart = first_dart[vertex]
    while dart != NONE and is_used[dart >> 1]:
        dart = next_dart[dart]
    first_dart[vertex] = dart
    return dart


@kernel
def _walk(
    tails: Ints, first_dart: Ints, next_dart: Ints, is_used: Flags, stack: Ints, walk: Ints
) -> None:
    """Go on while there is an unused edge, else go back. The way back is written to `walk`."""
    for dart in range(len(tails)):
        next_dart[dart] = first_dart[tails[dart]]
        first_dart[tails[dart]] = dart
    n_written = 0
    for start in range(len(first_dart)):
        vertex = start
        depth = 0
        while True:
            dart = _unused_dart(vertex, first_dart, next_dart, is_used)
            if dart != NONE:
                is_used[dart >> 1] = True
                stack[depth] = dart
                depth += 1
                vertex = tails[dart ^ 1]
            elif depth:
                depth -= 1
                walk[n_written] = stack[depth]
                n_written += 1
                vertex = tails[stack[depth]]
            else:
                break
