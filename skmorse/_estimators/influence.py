"""Which bars of a sample count most for one column of an estimator's output.

A bar's *influence* is how much the column changes when that bar is left out. Only the estimator's
summary is asked, so this works for any estimator. Leaving out each bar in turn takes quadratic
time, so of many bars only some candidates are tried.

Influence alone cannot tell for a quantile, the longest of equal bars, or a second landscape: many
bars then shift the column equally, or none does. Such a column is the value of one or two bars,
and the summary's gradient says which.
"""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.batches.partitions import samples_of
from skmorse._estimators.batches.passes import reduce_all
from skmorse._estimators.batches.samples import Pass
from skmorse._estimators.batches.work import Reduce
from skmorse._estimators.description import sources_of
from skmorse._estimators.fibered import Fibered
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import horizons_of
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats, Index, Ints
from skmorse.lines._lines import time_spans

_FEW_BARS = 300  # up to here, every bar is a candidate
_CANDIDATES = 32  # from each of three rankings
_DIAGRAMS_AT_ONCE = 128
_ROUNDING = 1e-9  # of a column's size: changes that differ by less are equal


class Explanation(NamedTuple):
    """One column of one sample, and the bars that make it."""

    degree: int
    line: int
    value: float
    bars: Floats  # the whole diagram of that degree and line
    chosen: list[int]  # rows of `bars`, the one that counts most first
    is_tied: bool  # whether a bar that is not chosen counts as much as the last that is


@one_call()
def complex_of(estimator: Fibered, sample: object) -> MorseComplex:
    """Return the complex that `transform` makes of a sample, after the same checks."""
    strict = estimator._without_training_set(on_error="raise")
    reducer = strict._reducer()
    with reducer.running():
        samples = samples_of([sample], strict._reader_of_new_samples(reducer))
        reduced = reduce_all(samples, Pass(Reduce(reducer, wants_complexes=True)), way_out="")
    return reduced.complexes[0]


def explain(estimator: Fibered, column: int, morse: MorseComplex, max_bars: int) -> Explanation:
    """Return a column's value for a reduced sample, and at most `max_bars` bars that make it."""
    position, line, entry = (int(source[column]) for source in sources_of(estimator))
    degree = estimator._degrees[position]
    (bars,) = morse.diagrams(estimator.lines_[line], degree)

    def measure(diagrams: Iterable[Floats]) -> Floats:
        return _measured(diagrams, lambda own: estimator._vectors(own, position, line)[:, entry])

    value, without_bars = measure([bars, bars[:0]])
    if len(bars) == 0:
        return Explanation(degree, line, value, bars, [], is_tied=False)

    (span,) = time_spans(estimator.lines_[line], estimator.box_)
    lengths = np.diff(bars.clip(*span)).ravel()
    alone = measure(bars[:, None])
    slopes = _slopes(estimator, bars, line, entry)
    rows = _candidates([lengths, np.abs(alone - without_bars), slopes * lengths], max_bars)
    changes = np.abs(value - measure(np.delete(bars, row, axis=0) for row in rows))

    # In steps of this size, what differs only by rounding is equal.
    step = _ROUNDING * max(abs(value), changes.max(), np.finfo(float).tiny / _ROUNDING)
    influences = np.rint(changes / step)
    misses = np.rint(np.abs(alone[rows] - value) / step)  # of each bar alone, from the column
    is_moving = slopes[rows] > 0
    if not influences.any() and abs(value - without_bars) <= step:
        counts = np.zeros(len(rows), bool)
    elif 0 < is_moving.sum() <= (influences == influences.max()).sum():
        counts = is_moving
    elif influences.any():
        counts = influences > 0
    else:
        counts = misses == misses.min()

    order = np.lexsort((-lengths[rows], misses, -influences))
    order = order[counts[order]]
    is_tied = (
        len(order) > max_bars and influences[order[max_bars]] == influences[order[max_bars - 1]]
    )
    return Explanation(degree, line, value, bars, rows[order[:max_bars]].tolist(), bool(is_tied))


def _measured(diagrams: Iterable[Floats], column_of: Callable[[Barcodes], Floats]) -> Floats:
    """Return the column of each of some diagrams, of which only a few are held at once."""
    remaining = iter(diagrams)
    values = []
    while some := list(islice(remaining, _DIAGRAMS_AT_ONCE)):
        values.append(column_of(_as_barcodes(some)).astype(np.float64))
    return np.concatenate(values)


def _as_barcodes(diagrams: list[Floats]) -> Barcodes:
    """Return diagrams as the barcodes of as many samples on one line. They name no cells."""
    first = starts_of([len(bars) for bars in diagrams])
    return Barcodes(first, np.concatenate(diagrams), np.zeros((first[-1], 2), Index))


def _slopes(estimator: Fibered, bars: Floats, line: int, entry: int) -> Floats:
    """Return how fast an entry of the summary changes with the ends of each bar, or else zeros."""
    summary = estimator._summary()
    if not hasattr(summary, "backward"):
        return np.zeros(len(bars))
    horizons = horizons_of(summary)
    if horizons is not None:  # a bar that the summary cuts off would have no slope at its end
        bars = np.minimum(bars, horizons[line])
    barcodes = _as_barcodes([bars])
    lines = np.array([line])
    of_summary = np.zeros(summary(barcodes, lines).shape)
    of_summary.flat[entry] = 1
    return np.abs(summary.backward(barcodes, lines, of_summary)).max(axis=1)


def _candidates(scores: list[Floats], max_bars: int) -> Ints:
    """Return all rows of a small diagram, and of a large one those that lead by some score.

    The first score, the length, also decides ties in the others.
    """
    lengths = scores[0]
    if len(lengths) <= _FEW_BARS:
        return np.arange(len(lengths))
    n_each = _CANDIDATES + max_bars
    return np.unique([np.lexsort((-lengths, -score))[:n_each] for score in scores])
