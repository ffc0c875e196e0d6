"""Matrices of distances between samples: the weighted maximum or mean over their fibers."""

from functools import partial
from typing import NamedTuple

import numpy as np

from skmorse._distances.bisection import bisect_above, scan_or_bisect
from skmorse._distances.bottleneck import Ends, Scan, blank_scan, scan_above
from skmorse._distances.packed import Packed, pack_diagrams, stacked
from skmorse._distances.sliced import sliced_wasserstein
from skmorse._distances.wasserstein import wasserstein
from skmorse._support.kernel import Floats, inline, kernel
from skmorse._support.steps import stop_if_abandoned

METRICS = ("bottleneck", "sliced_wasserstein", "wasserstein")

_JUST_BELOW = 1 - 1e-15  # so that a threshold, once weighted again, is never above the maximum
_COSTS_AT_ONCE = 1 << 30


class Measure(NamedTuple):
    metric: str
    is_mean: bool
    weights: Floats  # of each fiber
    origins: Floats  # a time near the bars of each fiber

    @property
    def combine(self) -> np.ufunc:
        return np.add if self.is_mean else np.maximum


def distance_matrix(measure: Measure, rows: Packed, columns: Packed) -> Floats:
    result = np.zeros((len(rows.first), len(columns.first)))
    if measure.metric == "bottleneck":
        _add_bottlenecks(measure, rows, columns, result)
    else:
        _add_wassersteins(measure, rows, columns, result)
    if measure.is_mean:
        result /= len(measure.weights)
    return result


def bottleneck_matrix(rows: list[Floats], columns: list[Floats]) -> Floats:
    """Return the bottleneck distances between single diagrams, each sorted by birth."""
    measure = Measure("bottleneck", is_mean=False, weights=np.ones(1), origins=np.zeros(1))
    return distance_matrix(measure, _as_samples(rows), _as_samples(columns))


def _as_samples(diagrams: list[Floats]) -> Packed:
    return stacked([pack_diagrams([bars]) for bars in diagrams])


def _add_wassersteins(measure: Measure, rows: Packed, columns: Packed, result: Floats) -> None:
    for fiber in np.flatnonzero(measure.weights).tolist():
        stop_if_abandoned()
        ours = rows.diagrams(fiber)
        theirs = columns.diagrams(fiber)
        if measure.metric == "wasserstein":
            distances = np.array([[wasserstein(a, b) for b in theirs] for a in ours])
        else:
            distances = sliced_wasserstein(ours, theirs, measure.origins[fiber])
        measure.combine(result, measure.weights[fiber] * distances, out=result)


def _add_bottlenecks(measure: Measure, rows: Packed, columns: Packed, result: Floats) -> None:
    """An *item* is one fiber of one pair. They are numbered by row, column and fiber."""
    most_bars = int(max(np.diff(rows.first).max(), np.diff(columns.first).max()))
    scan = blank_scan(most_bars)
    weights = measure.weights.copy()

    def bisect(item: int, threshold: float) -> None:
        pair, fiber = divmod(item, len(weights))
        row, column = divmod(pair, result.shape[1])
        a = _ends_on(rows, row, fiber)
        b = _ends_on(columns, column, fiber)
        distance = bisect_above(a, b, threshold)
        result[row, column] = measure.combine(result[row, column], weights[fiber] * distance)

    costs_per_item = min(scan.budget, (most_bars + 1) ** 3)
    scan_or_bisect(
        partial(_scan_items, rows, columns, weights, measure.is_mean, scan, result),
        bisect,
        n_items=result.size * len(weights),
        at_once=_COSTS_AT_ONCE // (costs_per_item + 100) + 1,
    )


@kernel
def _scan_items(
    rows: Packed,
    columns: Packed,
    weights: Floats,
    is_sum: bool,
    scan: Scan,
    result: Floats,
    first: int,
    stop: int,
) -> tuple[int, float]:
    """For a maximum, each fiber starts from the largest distance so far, and most end there."""
    n_fibers = len(weights)
    for pair in range(first // n_fibers, (stop - 1) // n_fibers + 1):
        row, column = divmod(pair, result.shape[1])
        start = pair * n_fibers
        total = result[row, column]
        for fiber in range(max(first - start, 0), min(stop - start, n_fibers)):
            if weights[fiber] == 0 or total == np.inf:
                continue
            a = _ends_on(rows, row, fiber)
            b = _ends_on(columns, column, fiber)
            threshold = 0.0 if is_sum else total / weights[fiber] * _JUST_BELOW
            threshold, is_reached = scan_above(a, b, threshold, scan)
            if not is_reached:
                result[row, column] = total
                return start + fiber, threshold
            distance = weights[fiber] * threshold
            total = total + distance if is_sum else max(total, distance)
        result[row, column] = total
    return stop, 0.0


@inline
def _ends_on(samples: Packed, sample: int, fiber: int) -> Ends:
    bars = samples.bars[samples.first[sample, fiber] : samples.first[sample, fiber + 1]]
    return Ends(bars, bars)
