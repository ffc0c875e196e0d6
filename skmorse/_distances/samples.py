"""Matrices of distances between samples: the weighted maximum or mean over degrees and lines."""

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
    """How the distances of two samples' diagrams are combined into one number."""

    metric: str  # one of METRICS
    is_mean: bool  # whether the weighted distances are averaged; else their maximum is taken
    weights: Floats  # a weight for each diagram of a sample
    origins: Floats  # for each diagram, a time near its bars, for `sliced_wasserstein`

    @property
    def combine(self) -> np.ufunc:
        return np.add if self.is_mean else np.maximum


def distance_matrix(measure: Measure, rows: Packed, columns: Packed) -> Floats:
    """Return the distance from each sample of `rows` to each sample of `columns`."""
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
    """Combine into `result` each diagram's weighted Wasserstein distances, exact or sliced."""
    for diagram in np.flatnonzero(measure.weights).tolist():
        stop_if_abandoned()
        ours = rows.diagrams(diagram)
        theirs = columns.diagrams(diagram)
        if measure.metric == "wasserstein":
            distances = np.array([[wasserstein(a, b) for b in theirs] for a in ours])
        else:
            distances = sliced_wasserstein(ours, theirs, measure.origins[diagram])
        measure.combine(result, measure.weights[diagram] * distances, out=result)


def _add_bottlenecks(measure: Measure, rows: Packed, columns: Packed, result: Floats) -> None:
    """Combine into `result` each diagram's weighted bottleneck distances.

    An *item* is one diagram of one pair of samples. Items are numbered by row, column and diagram.
    """
    most_bars = int(max(np.diff(rows.first).max(), np.diff(columns.first).max()))
    scan = blank_scan(most_bars)
    weights = measure.weights.copy()

    def bisect(item: int, threshold: float) -> None:
        pair, diagram = divmod(item, len(weights))
        row, column = divmod(pair, result.shape[1])
        a = _ends_of(rows, row, diagram)
        b = _ends_of(columns, column, diagram)
        distance = bisect_above(a, b, threshold)
        result[row, column] = measure.combine(result[row, column], weights[diagram] * distance)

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
    """Combine a range of items into `result`. See `bisection.scan_or_bisect`.

    For a maximum, each threshold starts at the pair's largest distance so far. Most diagrams are
    within that, which is quick to show.
    """
    n_diagrams = len(weights)
    for pair in range(first // n_diagrams, (stop - 1) // n_diagrams + 1):
        row, column = divmod(pair, result.shape[1])
        start = pair * n_diagrams
        total = result[row, column]
        for diagram in range(max(first - start, 0), min(stop - start, n_diagrams)):
            if weights[diagram] == 0 or total == np.inf:
                continue
            a = _ends_of(rows, row, diagram)
            b = _ends_of(columns, column, diagram)
            threshold = 0.0 if is_sum else total / weights[diagram] * _JUST_BELOW
            threshold, is_reached = scan_above(a, b, threshold, scan)
            if not is_reached:
                result[row, column] = total
                return start + diagram, threshold
            distance = weights[diagram] * threshold
            total = total + distance if is_sum else max(total, distance)
        result[row, column] = total
    return stop, 0.0


@inline
def _ends_of(samples: Packed, sample: int, diagram: int) -> Ends:
    bars = samples.bars[samples.first[sample, diagram] : samples.first[sample, diagram + 1]]
    return Ends(bars, bars)
