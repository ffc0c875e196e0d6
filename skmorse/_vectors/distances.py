"""The largest weighted distance between two samples' diagrams, over degrees and lines."""

import numpy as np

from skmorse._support.kernel import Floats

_ROUNDING = 1 + 1e-9
_ANGLES = np.pi * (0.5 + np.arange(50) / 50)  # persim's


def bottleneck_distance(a: Floats, b: Floats) -> float:
    """Return Hera's exact distance. gudhi's own is too large on some pairs."""
    from gudhi import hera

    return hera.bottleneck_distance(a, b, 0)


def matching_distance(ours: list[Floats], theirs: list[Floats], weights: Floats) -> float:
    """Return the largest weighted bottleneck distance between corresponding diagrams.

    Cheap upper bounds come first, so that most diagrams need no matching.
    """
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
    triples = zip(ours, theirs, weights, strict=True)
    return max(weight * _sliced_wasserstein(a, b) for a, b, weight in triples)


def _sliced_wasserstein(a: Floats, b: Floats) -> float:
    """Return persim's distance, but in float64 and measured from the first birth."""
    if np.array_equal(a, b):
        return 0.0
    origin = np.concatenate([a, b]).min()
    a, b = a - origin, b - origin
    directions = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
    ours, theirs = (
        np.sort(np.concatenate([bars, (others + others[:, ::-1]) / 2]) @ directions, axis=0)
        for bars, others in ((a, b), (b, a))
    )
    return float(np.abs(ours - theirs).sum() / len(_ANGLES))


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
