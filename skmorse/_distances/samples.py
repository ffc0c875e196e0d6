"""Matrices of distances between samples: the weighted maximum or mean over their fibers."""

from typing import NamedTuple

import numpy as np

from skmorse._distances.bottleneck import Ends, Matching, blank_matching, bottleneck_above
from skmorse._distances.packed import Packed, pack_diagrams, stacked
from skmorse._distances.sliced import sliced_wasserstein
from skmorse._distances.wasserstein import wasserstein
from skmorse._support.kernel import Floats, kernel
from skmorse._support.steps import fill_in_steps, stop_if_abandoned

METRICS = ("bottleneck", "sliced_wasserstein", "wasserstein")

_JUST_BELOW = 1 - 1e-15


class Measure(NamedTuple):
    metric: str
    is_mean: bool
    weights: Floats  # of each fiber
    origins: Floats  # a time near the bars of each fiber


def distance_matrix(measure: Measure, rows: Packed, columns: Packed) -> Floats:
    result = np.zeros((len(rows.first), len(columns.first)))
    if measure.metric == "bottleneck":
        _add_bottlenecks(measure, rows, columns, result)
    else:
        combine = np.add if measure.is_mean else np.maximum
        for fiber in np.flatnonzero(measure.weights).tolist():
            stop_if_abandoned()
            a, b = rows.diagrams(fiber), columns.diagrams(fiber)
            if measure.metric == "wasserstein":
                distances = np.array([[wasserstein(x, y) for y in b] for x in a])
            else:
                distances = sliced_wasserstein(a, b, measure.origins[fiber])
            combine(result, measure.weights[fiber] * distances, out=result)
    return result / len(measure.weights) if measure.is_mean else result


def bottleneck_matrix(rows: list[Floats], columns: list[Floats]) -> Floats:
    """Return the bottleneck distances between single diagrams, each sorted by birth."""
    a, b = (stacked([pack_diagrams([bars]) for bars in part]) for part in (rows, columns))
    return distance_matrix(Measure("bottleneck", False, np.ones(1), np.zeros(1)), a, b)


def _add_bottlenecks(measure: Measure, rows: Packed, columns: Packed, result: Floats) -> None:
    most = int(max(np.diff(rows.first).max(), np.diff(columns.first).max()))
    matching, weights = blank_matching(most), measure.weights.copy()
    fill_in_steps(
        lambda _, first, stop: _match_pairs(
            rows, columns, weights, measure.is_mean, matching, result, first, stop
        ),
        None,
        result.size,
        at_once=(1 << 29) // (len(weights) * (most + 30) ** 2) + 1,
    )


@kernel
def _match_pairs(
    rows: Packed,
    columns: Packed,
    weights: Floats,
    is_sum: bool,
    matching: Matching,
    result: Floats,
    first: int,
    stop: int,
) -> int:
    """For a maximum, each fiber starts from the largest distance so far, and most end there."""
    for pair in range(first, stop):
        row, column, total = pair // result.shape[1], pair % result.shape[1], 0.0
        for fiber in range(len(weights)):
            if weights[fiber] > 0 and total < np.inf:
                a = rows.bars[rows.first[row, fiber] : rows.first[row, fiber + 1]]
                b = columns.bars[columns.first[column, fiber] : columns.first[column, fiber + 1]]
                threshold = 0.0 if is_sum else total / weights[fiber] * _JUST_BELOW
                distance = weights[fiber] * bottleneck_above(
                    Ends(a, a), Ends(b, b), threshold, matching
                )
                total = total + distance if is_sum else max(total, distance)
        result[row, column] = total
    return stop
