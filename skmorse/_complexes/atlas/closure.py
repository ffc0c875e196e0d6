"""The closure of a set of grades under least upper bound.

Its members are listed by a search tree that chooses one coordinate at each level. The coordinates
that have been chosen so far are a *prefix*.
"""

from collections.abc import Iterator

import numpy as np

from skmorse._support.kernel import Floats

CLOSURE_LIMIT = 1_000_000
COARSEN = "Round the grades to a grid first, with coarsen(n_bins)."

_ESTIMATE_MARGIN = 1.25
_PROBE_BUDGET = 2_000_000  # values looked at, over all probes


def closure(values: Floats) -> Floats:
    """Return the least upper bounds of all non-empty subsets of `values`, sorted."""
    if len(values) == 0:
        return values.copy()
    estimate = estimate_closure(values)
    if estimate > _ESTIMATE_MARGIN * CLOSURE_LIMIT:
        raise _too_large(len(values), estimate)
    blocks = []
    size = 0
    for block in _completions(values, ()):
        blocks.append(block)
        size += len(block)
        if size > CLOSURE_LIMIT:
            raise _too_large(len(values), max(estimate, size))
    return np.concatenate(blocks)


def _too_large(n_values: int, size: float) -> ValueError:
    return ValueError(
        f"The closure of these {n_values:,} critical values has about "
        f"{size:.3g} members, and the limit is {CLOSURE_LIMIT:,}. {COARSEN}"
    )


def estimate_closure(values: Floats) -> float:
    """Estimate the size of the closure from random paths down the search tree (Knuth)."""
    random = np.random.default_rng(0)
    n_probes = int(np.clip(_PROBE_BUDGET // values.size, 4, 256))
    total = 0.0
    for probe in range(n_probes):
        below = values
        weight = 1.0
        prefix: tuple[float, ...] = ()
        for axis in range(values.shape[1]):
            choices = _next_coordinates(below, prefix)
            share = (probe + 0.5) / n_probes if axis == 0 else random.random()
            choice = choices[int(share * len(choices))]
            weight *= len(choices)
            below = below[below[:, axis] <= choice]
            prefix = (*prefix, choice)
        total += weight
    return total / n_probes


def _next_coordinates(below: Floats, prefix: tuple[float, ...]) -> Floats:
    """Return the coordinates that can follow `prefix` in a member of the closure.

    `below` are the values that are at most the prefix on its axes. Each coordinate of a least upper
    bound is attained by some value below it. So the next coordinate must be large enough that, for
    each earlier one, a value that attains it is still below.
    """
    column = below[:, len(prefix)]
    least = -np.inf
    for axis, coordinate in enumerate(prefix):
        has_coordinate = below[:, axis] == coordinate
        least = max(least, column[has_coordinate].min())
    return np.unique(column[column >= least])


def _completions(below: Floats, prefix: tuple[float, ...]) -> Iterator[Floats]:
    """Yield the members of the closure that start with `prefix`, in blocks and in order."""
    axis = len(prefix)
    choices = _next_coordinates(below, prefix)
    if axis == below.shape[1] - 1:
        block = np.empty((len(choices), axis + 1))
        block[:, :axis] = prefix
        block[:, axis] = choices
        yield block
    else:
        for choice in choices:
            yield from _completions(below[below[:, axis] <= choice], (*prefix, choice))
