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


def is_preprocessing(transformer: Any) -> bool:
    return type(transformer).__module__ == "gudhi.representations.preprocessing"


def failing_on_infinite_bars(vectorizer: Any) -> str | None:
    """Name a transformer that would meet a bar that never dies, and go wrong on it."""
    if has_preprocessing(vectorizer):
        return None
    for name, _ in _transformers_in(vectorizer):
        if name not in _TAKE_INFINITE_BARS:
            return name
    return None


def has_preprocessing(vectorizer: Any) -> bool:
    return any(is_preprocessing(transformer) for _, transformer in _transformers_in(vectorizer))


def has_fisher_distance(vectorizer: Any) -> bool:
    return any(name in _FISHER for name, _ in _transformers_in(vectorizer))


def has_infinite_range(fitted: Any) -> bool:
    ranges = (
        getattr(transformer, "sample_range_fixed_", 0)
        for _, transformer in _transformers_in(fitted)
    )
    return not all(np.isfinite(ends).all() for ends in ranges)


def fix_widths(vectorizer: Any, most_bars: int) -> None:
    """Give a fixed width to the transformers that would take theirs from each batch."""
    for name, transformer in _transformers_in(vectorizer):
        if name in _AS_WIDE_AS_THE_BATCH and transformer.threshold == -1:
            transformer.threshold = most_bars


def with_exact_bottlenecks(fitted: Any) -> Any:
    """Return a vectorizer, or a copy of it in which each `BottleneckDistance` computes ours."""
    if not any(name == "BottleneckDistance" for name, _ in _transformers_in(fitted)):
        return fitted
    fitted = deepcopy(fitted)
    for name, transformer in _transformers_in(fitted):
        if name == "BottleneckDistance":
            transformer.transform = partial(_bottleneck_distances, transformer.diagrams_)
    return fitted


def _bottleneck_distances(training: list[Floats], diagrams: list[Floats]) -> Floats:
    return bottleneck_matrix(_sorted_by_birth(diagrams), _sorted_by_birth(training))


def _sorted_by_birth(diagrams: list[Floats]) -> list[Floats]:
    return [bars[np.argsort(bars[:, 0])] for bars in diagrams]


def _transformers_in(vectorizer: Any) -> list[tuple[str, Any]]:
    """Return the transformers of gudhi's that a vectorizer is or holds, by their class there."""
    candidates = [vectorizer]
    if hasattr(vectorizer, "get_params"):
        candidates.extend(vectorizer.get_params().values())
    transformers = []
    for candidate in candidates:
        for ancestor in type(candidate).__mro__:
            if ancestor.__module__.startswith("gudhi.representations"):
                transformers.append((ancestor.__name__, candidate))
                break
    return transformers
