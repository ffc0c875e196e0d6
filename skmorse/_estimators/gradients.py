"""The two outputs that have a gradient: a fitted estimator's features, and padded diagrams."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.parallel import count_workers, run_jobs
from skmorse._estimators.batches.passes import restrict_all
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Samples
from skmorse._estimators.batches.source import source_of
from skmorse._estimators.batches.tapes import Tape
from skmorse._estimators.batches.work import Restrict
from skmorse._estimators.by_type import ByType
from skmorse._estimators.cache.reducer import Reducer
from skmorse._estimators.fibered import Fibered
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import require_bars
from skmorse._reading.images.layouts import doubt_degrees
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Flags, Floats, Ints
from skmorse.filtrations._base import Filtration
from skmorse.lines._lines import check_lines

Estimator = Fibered | ByType

BackwardPass = Callable[[Any, Floats], tuple[list[Any], Floats]]
"""Takes X and the gradient of an output, and returns those of the samples and of the lines."""

_BYTES_PER_PADDED_BAR = 17.0  # two ends and a flag


@dataclass(frozen=True)
class Backward:
    """The backward pass of one call."""

    task: Restrict
    tapes: list[tuple[Ints, Tape]]  # with the indices of their samples
    shape: tuple[int, ...]  # of the output, with an axis for the degrees and one for the lines
    n_jobs: int | None

    def __call__(self, X: Any, of_output: Floats) -> tuple[list[Any], Floats]:
        """Return the gradient of each sample of X, and that of [basepoints, directions]."""
        of_output = of_output.reshape(self.shape)
        jobs = (
            partial(self.task.backward, tape, [X[row] for row in rows], of_output[rows])
            for rows, tape in self.tapes
        )
        of_samples: list[Any] = [None] * len(of_output)
        of_lines = np.zeros((2, *self.task.lines.basepoints.shape))
        results = run_jobs(jobs, count_workers(self.n_jobs))
        for (rows, _), (of_own_samples, of_own_lines) in zip(self.tapes, results, strict=True):
            for row, of_sample in zip(rows, of_own_samples, strict=True):
                of_samples[row] = of_sample
            of_lines += of_own_lines
        return of_samples, of_lines


@dataclass(frozen=True)
class _SideBySide:
    """The backward pass of several outputs of one X that stand side by side, equally wide."""

    passes: list[Backward]

    def __call__(self, X: Any, of_output: Floats) -> tuple[list[Any], Floats]:
        blocks = np.hsplit(of_output, len(self.passes))
        results = [own(X, block) for own, block in zip(self.passes, blocks, strict=True)]
        by_sample = zip(*(of_samples for of_samples, _ in results), strict=True)
        return list(map(_total, by_sample)), _total([of_lines for _, of_lines in results])


def _total(gradients: Sequence[Any]) -> Any:
    """Return the sum of some gradients, which may be pairs, or None."""
    known = [gradient for gradient in gradients if gradient is not None]
    if known and isinstance(known[0], tuple):
        return tuple(map(_total, zip(*known, strict=True)))
    return sum(known) if known else None


@one_call()
def features_of(estimator: Estimator, X: Any) -> tuple[Floats, BackwardPass]:
    """Return what `transform` returns, and the backward pass."""
    outputs = []
    passes = []
    for member in estimator._estimators():
        output, task, restricted = member._run_transform(X, keeps_tape=True)
        shape = output.shape if restricted.summaries is None else restricted.summaries.shape
        outputs.append(output)
        passes.append(Backward(task, restricted.tapes, shape, member.n_jobs))
    if len(passes) == 1:
        return outputs[0], passes[0]
    return np.hstack(outputs), _SideBySide(passes)


class _BarCounts:
    """The summary for padded diagrams. It only counts the bars, which the tapes have."""

    def __call__(self, barcodes: Barcodes, lines: Ints) -> Ints:
        return np.diff(barcodes.first)

    def backward(self, barcodes: Barcodes, lines: Ints, of_padded: Floats) -> Floats:
        """Return the rows of [fiber, bar, end] that belong to real bars."""
        return of_padded[np.arange(of_padded.shape[1]) < self(barcodes, lines)[:, None]]


@one_call()
def diagrams_of(
    filtration: Filtration, X: Any, lines: Any, degree: int
) -> tuple[Floats, Flags, Backward]:
    """Return [sample, line, bar, end] padded with 0, which bars are real, and the backward pass."""
    reducer = Reducer(filtration, degree, 2)
    samples = Samples(source_of(X), Reader(reducer, Agreement()))
    doubt_degrees((legend.shape for legend in samples.agreement.legends), [degree])
    lines = check_lines(lines, len(samples.agreement.parameter_names))
    each = np.arange(len(lines))  # equal lines have gradients of their own
    task = Restrict(reducer, lines, each, each, [degree], _BarCounts(), keeps_tape=True)
    all_counts, tapes = restrict_all(samples, task, None)

    counts = np.asarray(all_counts, np.int64)[:, 0]
    most_bars = counts.max(initial=0)
    require_bars(_BYTES_PER_PADDED_BAR * counts.size * most_bars)
    mask = np.arange(most_bars) < counts[..., None]
    bars = np.zeros((*mask.shape, 2))
    for rows, tape in tapes:
        own = slice(rows[0], rows[-1] + 1)
        for _, places, barcodes in tape.blocks:
            bars[own, places][mask[own, places]] = barcodes.bars
    return bars, mask, Backward(task, tapes, (len(bars), 1, *bars.shape[1:]), None)
