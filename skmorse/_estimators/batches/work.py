"""What a worker does with a batch of samples. It gets these objects instead of the estimator."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.box import extents_of
from skmorse._complexes.morse import MorseComplex, union_of_complexes
from skmorse._complexes.parcels import Parcel
from skmorse._estimators.batches.kinds import Sample, digest
from skmorse._estimators.batches.tapes import Recorder, Tape, backward_along
from skmorse._estimators.cache.reducer import Reducer
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.summaries import Summary, summarise
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import Lines

Arrangement = Callable[[NDArray[Any]], NDArray[Any]]
"""Turns summaries, as [sample, degree, line, ...], into [sample, ...] in the output's order."""


class Reduced(NamedTuple):
    complexes: Parcel  # empty unless they are wanted
    digests: list[str]  # the same
    extents: Floats | None  # of each sample, from which the box is learned
    n_bytes: int = 0  # of those of the complexes that are new


@dataclass(frozen=True)
class Reduce:
    """The pass that reduces the samples. With nothing wanted, it only has them read."""

    reducer: Reducer
    wants_complexes: bool = False
    wants_digests: bool = False
    wants_extents: bool = False

    def __call__(self, samples: Sequence[Sample]) -> Reduced:
        if not (self.wants_complexes or self.wants_extents):
            return Reduced(Parcel([]), [], None)
        digests = [digest(sample) for sample in samples] if self.wants_digests else []
        complexes = self.reducer(samples, digests or None)
        extents = extents_of(complexes, self.reducer.max_degree) if self.wants_extents else None
        if not self.wants_complexes:
            return Reduced(Parcel([]), digests, extents)
        new = [morse for morse, given in zip(complexes, samples, strict=True) if morse is not given]
        return Reduced(Parcel(complexes), digests, extents, _bytes_of(new))


def _bytes_of(complexes: list[MorseComplex]) -> int:
    """Return the memory of some complexes. Each has an equal share in that of its batch."""
    of_complexes = [morse._batch for morse in complexes]
    keys = list(map(id, of_complexes))
    batches = dict(zip(keys, of_complexes, strict=True))
    counts = Counter(keys)
    return sum(counts[key] * x.n_bytes() // len(x.legends) for key, x in batches.items())


@dataclass(frozen=True)
class Restrict:
    """The pass along the lines. Of lines that are the same, only one is followed."""

    reducer: Reducer
    lines: Lines
    followed: Ints  # the indices of the lines whose bars are found, increasing
    copy_of: Ints  # for each line, the place in `followed` of the line that it equals
    degrees: list[int]
    summary: Summary
    arrange: Arrangement | None = None
    n_threads: int = 1  # for the lines of one batch
    keeps_tape: bool = False

    def __call__(self, samples: Sequence[Sample]) -> tuple[NDArray[Any], Tape | None]:
        """Return the summaries of the samples, and the tape if one is kept."""
        chains = union_of_complexes(self.reducer(samples))
        incidence = incidence_of(chains)
        recorder = Recorder(self.summary, self.followed) if self.keeps_tape else None
        summaries = summarise(
            incidence,
            *self.lines._coordinates,
            self.followed,
            self.degrees,
            recorder or self.summary,
            self.n_threads,
        )
        if recorder is None:
            return self._laid_out(summaries), None
        tape = Tape(list(samples), chains, incidence, recorder.blocks(), summaries.shape)
        return self._laid_out(summaries), tape

    def backward(self, tape: Tape, given: list[Any], of_output: Floats) -> tuple[list[Any], Floats]:
        """Return the gradients of a batch's samples as `given`, and of [basepoints, directions]."""
        of_summaries = self._gathered(of_output, tape.shape)
        route = self.reducer.route
        return backward_along(
            tape, route, self.lines, self.followed, self.summary, given, of_summaries
        )

    def _laid_out(self, summaries: NDArray[Any]) -> NDArray[Any]:
        """Return the summaries of all lines in the output's order, from those of the followed."""
        if len(self.followed) < len(self.lines):
            summaries = _repeated(summaries, self.copy_of)
        return summaries if self.arrange is None else self.arrange(summaries)

    def _gathered(self, of_output: Floats, shape: tuple[int, ...]) -> Floats:
        """Return the gradient of summaries of some shape, from that of `_laid_out`'s result."""
        if len(self.followed) == len(self.lines) and self.arrange is None:
            return of_output
        n_each = int(np.prod(shape[1:]))
        sources = self._laid_out(np.arange(n_each).reshape(1, *shape[1:])).ravel()
        of_summaries = np.zeros((shape[0], n_each))
        for of_row, of_own in zip(of_output, of_summaries, strict=True):
            np.add.at(of_own, sources, of_row.astype(np.float64, copy=False).ravel())
        return of_summaries.reshape(shape)


def _repeated(values: NDArray[Any], copy_of: Ints) -> NDArray[Any]:
    """Return the summaries of all lines from those of the distinct ones."""
    repeated = values.take(copy_of, axis=2)
    if values.dtype != object:
        return repeated
    # A user who changes one diagram must not change another.
    copies = (diagram.copy() for diagram in repeated.flat)
    return np.fromiter(copies, object, repeated.size).reshape(repeated.shape)
