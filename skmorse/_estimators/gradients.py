"""The two outputs that have a gradient: a fitted estimator's features, and padded diagrams."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skmorse._estimators.batches.samples import check_axes, legend_of_sample, read_samples, size_of
from skmorse._estimators.cache.reducer import Reducer
from skmorse._estimators.fibered import _FEATURES_PER_POINT, Fibered
from skmorse._estimators.tapes import Tape, Trip, with_rows
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import require_bars
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Flags, Floats, Ints
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import check_lines, distinct_lines

_BYTES_PER_PADDED_BAR = 17.0  # two ends and a flag


class WayBack(NamedTuple):
    """Takes X and the gradient of the output, and returns those of the samples and the lines."""

    trip: Trip
    tapes: list[Tape]
    to_summaries: Callable[[Floats], Floats]  # turns the gradient of the output into theirs

    def __call__(self, X: Any, of_output: Floats) -> tuple[list[Any], Floats]:
        return self.trip.back(self.tapes, X, self.to_summaries(of_output))


@one_call()
def features_of(estimator: Fibered, X: Any) -> tuple[Floats, WayBack]:
    """Return what `transform` returns, and the way back."""
    layout = {fact: (value, "the training set") for fact, value in estimator._layout.items()}
    readings = read_samples(X, estimator._filtration, estimator._degrees, estimator._field, layout)
    check_axes(readings, estimator.parameter_names_, None)
    lines = estimator.lines_
    estimator._check_size(len(readings), len(lines), with_output=True)

    summary: Any = estimator._summary()
    through_summary = summary.backward
    distinct, original_of = distinct_lines(lines)
    trip = Trip(
        estimator._reducer(),
        lines,
        distinct,
        estimator._degrees,
        summary,
        through_summary,
        estimator.n_jobs,
    )
    size_of_output = estimator._count_features(len(lines)) // _FEATURES_PER_POINT
    by_batch, tapes = trip.there(readings, [size_of(x) + size_of_output for x in readings])
    summaries = np.concatenate(by_batch)
    shape = summaries.shape
    features = summaries.reshape(len(readings), -1)

    sources = _sources_of_features(estimator, shape[1:], original_of)
    if sources is not None:
        features = features.take(sources, axis=1)
    return features, WayBack(trip, tapes, partial(_to_sources, sources, shape))


def _sources_of_features(
    estimator: Fibered, shape: tuple[int, ...], original_of: Ints
) -> Ints | None:
    """Return where each feature is among a sample's summaries, or None if they are the same."""
    arrange = estimator._arrangement()
    if arrange is None and len(original_of) == shape[1]:
        return None
    positions = np.arange(np.prod(shape)).reshape(1, *shape).take(original_of, axis=2)
    return (positions if arrange is None else arrange(positions)).ravel()


def _to_sources(sources: Ints | None, shape: tuple[int, ...], of_features: Floats) -> Floats:
    if sources is None:
        return of_features.reshape(shape)
    of_summaries = np.zeros(shape)
    for of_row, of_own in zip(of_features, of_summaries.reshape(shape[0], -1), strict=True):
        np.add.at(of_own, sources, of_row.astype(np.float64, copy=False))
    return of_summaries


@one_call()
def diagrams_of(
    filtration: Filtration, X: Any, lines: Any, degree: int
) -> tuple[Floats, Flags, WayBack]:
    """Return [sample, line, bar, end] padded with zeros, which bars are real, and the way back."""
    readings = read_samples(X, filtration, [degree], 2, {})
    lines = check_lines(lines, len(legend_of_sample(readings[0]).names))
    reducer = Reducer(filtration, degree, 2, None)
    trip = Trip(reducer, lines, np.arange(len(lines)), [degree], _count_bars, _unpadded, None)
    by_batch, tapes = trip.there(readings, [size_of(reading) for reading in readings])

    counts = np.concatenate(by_batch)[:, 0]
    most_bars = counts.max(initial=0)
    require_bars(_BYTES_PER_PADDED_BAR * counts.size * most_bars)
    mask = np.arange(most_bars) < counts[..., None]
    bars = np.zeros((*mask.shape, 2))
    for rows, tape in with_rows(tapes):
        for _, places, barcodes in tape.blocks:
            bars[rows, places][mask[rows, places]] = barcodes.bars
    with_axis_of_degrees = partial(np.expand_dims, axis=1)
    return bars, mask, WayBack(trip, tapes, with_axis_of_degrees)


def _count_bars(barcodes: Barcodes, lines: Ints) -> Ints:
    return np.diff(barcodes.first)


def _unpadded(barcodes: Barcodes, lines: Ints, padded: Floats) -> Floats:
    """Return the rows of [fiber, bar, end] that belong to real bars."""
    return padded[np.arange(padded.shape[1]) < _count_bars(barcodes, lines)[:, None]]
