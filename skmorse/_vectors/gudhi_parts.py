"""The places where the classes of `gudhi.representations` go wrong, and the ways around them."""

from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from skmorse._distances.samples import bottleneck_matrix
from skmorse._support.kernel import Floats

_TAKE_INFINITE_BARS = {"Atol", "BettiCurve", "BottleneckDistance", "WassersteinDistance"}
_AS_WIDE_AS_THE_BATCH = {"ComplexPolynomial", "TopologicalVector"}  # with threshold=-1
_FISHER = {"PersistenceFisherDistance", "PersistenceFisherKernel"}


def is_preprocessing(part: Any) -> bool:
    return type(part).__module__ == "gudhi.representations.preprocessing"


def failing_on_infinite_bars(vectorizer: Any) -> str | None:
    """Return the name of a part that goes wrong on a bar that never dies, if none removes it."""
    if has_preprocessing(vectorizer):
        return None
    for name, _ in _parts(vectorizer):
        if name not in _TAKE_INFINITE_BARS:
            return name
    return None


def has_preprocessing(vectorizer: Any) -> bool:
    return any(is_preprocessing(part) for _, part in _parts(vectorizer))


def has_fisher_distance(vectorizer: Any) -> bool:
    return any(name in _FISHER for name, _ in _parts(vectorizer))


def has_infinite_range(fitted: Any) -> bool:
    ranges = (getattr(part, "sample_range_fixed_", 0) for _, part in _parts(fitted))
    return not all(np.isfinite(ends).all() for ends in ranges)


def fix_widths(vectorizer: Any, most_bars: int) -> None:
    """Give a fixed width to the parts that would take theirs from each batch."""
    for name, part in _parts(vectorizer):
        if name in _AS_WIDE_AS_THE_BATCH and part.threshold == -1:
            part.threshold = most_bars


def with_exact_bottlenecks(fitted: Any) -> Any:
    """Return a vectorizer, or a copy of it in which each `BottleneckDistance` computes ours."""
    if not any(name == "BottleneckDistance" for name, _ in _parts(fitted)):
        return fitted
    fitted = deepcopy(fitted)
    for name, part in _parts(fitted):
        if name == "BottleneckDistance":
            part.transform = partial(_bottleneck_distances, part.diagrams_)
    return fitted


def _bottleneck_distances(training: list[Floats], diagrams: list[Floats]) -> Floats:
    return bottleneck_matrix(_sorted_by_birth(diagrams), _sorted_by_birth(training))


def _sorted_by_birth(diagrams: list[Floats]) -> list[Floats]:
    return [bars[np.argsort(bars[:, 0])] for bars in diagrams]


def _parts(vectorizer: Any) -> list[tuple[str, Any]]:
    """Return the transformers of gudhi's that a vectorizer is or holds, by their class there."""
    candidates = [vectorizer]
    if hasattr(vectorizer, "get_params"):
        candidates.extend(vectorizer.get_params().values())
    parts = []
    for candidate in candidates:
        for ancestor in type(candidate).__mro__:
            if ancestor.__module__.startswith("gudhi.representations"):
                parts.append((ancestor.__name__, candidate))
                break
    return parts
