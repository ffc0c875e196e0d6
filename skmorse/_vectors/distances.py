"""The largest weighted distance between two samples' diagrams, over degrees and lines."""

import numpy as np

from skmorse._kernel import Floats

_ROUNDING = 1 + 1e-9


def matching_distance(ours: list[Floats], theirs: list[Floats], weights: Floats) -> float:
    """Return the largest weighted bottleneck distance between corresponding diagrams.

    Cheap upper bounds come first, so that most diagrams need no matching.
    """
    from gudhi import bottleneck_distance

    counted = np.flatnonzero(weights)
    bounds = np.array([_upper_bound(ours[i], theirs[i]) for i in counted]) * weights[counted]
    largest = 0.0
    for k in np.argsort(-bounds):
        i = counted[k]
        if bounds[k] == np.inf:
            return np.inf
        if bounds[k] * _ROUNDING <= largest:
            break
        largest = max(largest, weights[i] * bottleneck_distance(ours[i], theirs[i]))
    return largest


def sliced_wasserstein_distance(ours: list[Floats], theirs: list[Floats], weights: Floats) -> float:
    """Return the largest weighted sliced Wasserstein distance between finite diagrams."""
    from persim import sliced_wasserstein

    largest = 0.0
    for a, b, weight in zip(ours, theirs, weights, strict=True):
        if not np.array_equal(a, b):
            # persim projects a bar with a negative midpoint to the wrong place on the diagonal.
            shift = min(a.min(initial=0), b.min(initial=0))
            largest = max(largest, weight * sliced_wasserstein(a - shift, b - shift))
    return largest


def _upper_bound(a: Floats, b: Floats) -> float:
    """Return the cost of matching infinite bars in order, and the others with the diagonal."""
    if np.array_equal(a, b):
        return 0.0
    lasts_a, lasts_b = a[:, 1] == np.inf, b[:, 1] == np.inf
    if lasts_a.sum() != lasts_b.sum():
        return np.inf
    births, deaths = np.concatenate([a[~lasts_a], b[~lasts_b]]).T
    shifts = np.abs(a[lasts_a, 0] - b[lasts_b, 0])
    return max(shifts.max(initial=0), (deaths - births).max(initial=0) / 2)
