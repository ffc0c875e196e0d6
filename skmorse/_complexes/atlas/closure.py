"""The closure of a set of grades under least upper bound."""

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
    blocks, size = [], 0
    if estimate <= _ESTIMATE_MARGIN * CLOSURE_LIMIT:
        for block in _completions(values, ()):
            blocks.append(block)
            size += len(block)
            if size > CLOSURE_LIMIT:
                break
        else:
            return np.concatenate(blocks)
    raise ValueError(
        f"The closure of these {len(values):,} critical values has about "
        f"{max(estimate, size):.3g} members, and the limit is {CLOSURE_LIMIT:,}. {COARSEN}"
    )


def estimate_closure(values: Floats) -> float:
    """Estimate the size of the closure by random descents of the tree that lists it (Knuth)."""
    random, total = np.random.default_rng(0), 0.0
    n_probes = int(np.clip(_PROBE_BUDGET // values.size, 4, 256))
    for probe in range(n_probes):
        below, weight = values, 1.0
        prefix: tuple[float, ...] = ()
        for axis in range(values.shape[1]):
            choices = _next_coordinates(below, prefix)
            share = (probe + 0.5) / n_probes if axis == 0 else random.random()
            choice = choices[int(share * len(choices))]
            weight *= len(choices)
            below, prefix = below[below[:, axis] <= choice], (*prefix, choice)
        total += weight
    return total / n_probes


def _next_coordinates(below: Floats, prefix: tuple[float, ...]) -> Floats:
    """Return the coordinates that can follow `prefix` in a member of the closure.

    `below` are the values not above the prefix. Each coordinate of a least upper bound is that of
    a value below it, so the next one must leave every earlier one such a value.
    """
    column = below[:, len(prefix)]
    least = max((column[below[:, i] == x].min() for i, x in enumerate(prefix)), default=-np.inf)
    return np.unique(column[column >= least])


def _completions(below: Floats, prefix: tuple[float, ...]) -> Iterator[Floats]:
    choices, axis = _next_coordinates(below, prefix), len(prefix)
    if axis == below.shape[1] - 1:
        block = np.empty((len(choices), axis + 1))
        block[:, :axis], block[:, axis] = prefix, choices
        yield block
    else:
        for choice in choices:
            yield from _completions(below[below[:, axis] <= choice], (*prefix, choice))
