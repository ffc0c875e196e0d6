"""Putting the edges of a cycle in the order of a walk, by Hierholzer's algorithm.

Each edge e is two directed edges, or *darts*. The dart `2e` starts at its first end, and `2e + 1`
at its second. The vertex at which a dart starts is its *tail*.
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
    """Return whether each row (from, to) starts where the one before it ends."""
    return bool((steps[:-1, 1] == steps[1:, 0]).all())


@inline
def _unused_dart(vertex: int, first_dart: Ints, next_dart: Ints, is_used: Flags) -> int:
    """Return a dart from a vertex along an unused edge, or NONE. Used ones leave its list."""
    dart = first_dart[vertex]
    while dart != NONE and is_used[dart >> 1]:
        dart = next_dart[dart]
    first_dart[vertex] = dart
    return dart


@kernel
def _walk(
    tails: Ints, first_dart: Ints, next_dart: Ints, is_used: Flags, stack: Ints, walk: Ints
) -> None:
    """Write to `walk` a dart of each edge, so that their reverses form closed walks.

    The search goes on along unused edges while it can, and else steps back. A dart is written when
    it is stepped back over. `first_dart` and `next_dart` are linked lists of each vertex's darts.
    """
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
