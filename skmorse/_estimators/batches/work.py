"""What a worker does with a batch of samples. It gets these objects instead of the estimator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.box import extents_of
from skmorse._complexes.morse import MorseComplex, union_of_complexes
from skmorse._estimators.batches.samples import Sample, digest
from skmorse._estimators.cache.reducer import Reducer
from skmorse._fibers.classes import line_classes
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.summaries import Summary, summarise
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import Lines, distinct_lines

Arrangement = Callable[[NDArray[Any]], NDArray[Any]]
"""Turns summaries, as [sample, degree, line, ...], into [sample, ...] in the output's order."""


class Reduced(NamedTuple):
    complexes: list[MorseComplex]  # empty unless they are kept
    digests: list[str]  # the same
    extents: Floats | None


@dataclass(frozen=True)
class Reduce:
    """The first pass of a fit, after which the box is known."""

    reducer: Reducer
    keeps_complexes: bool
    learns_box: bool

    def __call__(self, samples: Sequence[Sample]) -> Reduced:
        complexes = self.reducer(samples)
        extents = extents_of(complexes, self.reducer.max_degree) if self.learns_box else None
        if not self.keeps_complexes:
            return Reduced([], [], extents)
        return Reduced(complexes, [digest(sample) for sample in samples], extents)


@dataclass(frozen=True)
class Restrict:
    """The pass along the lines. Of lines that are the same, one is computed."""

    reducer: Reducer
    lines: Lines
    degrees: list[int]
    summary: Summary | None  # None if only the classes are wanted
    arrange: Arrangement | None
    n_threads: int  # for the lines of one batch

    def __call__(self, samples: Sequence[Sample]) -> tuple[Ints, Any]:
        """Return the class of each sample's each line, and the samples' summaries."""
        incidence = incidence_of(union_of_complexes(self.reducer(samples)))
        basepoints, directions = self.lines._coordinates
        distinct, original_of = distinct_lines(self.lines)
        classes = line_classes(incidence.axes, basepoints[distinct], directions[distinct])
        classes_of_all = distinct[classes[:, original_of]]
        if self.summary is None:
            return classes_of_all, None

        values = summarise(
            incidence,
            basepoints,
            directions,
            distinct,
            self.degrees,
            self.summary,
            self.n_threads,
        )
        if len(distinct) < len(self.lines):
            values = _repeated(values, original_of)
        return classes_of_all, values if self.arrange is None else self.arrange(values)


def _repeated(values: NDArray[Any], original_of: Ints) -> NDArray[Any]:
    """Return the summaries of all lines from those of the distinct ones."""
    repeated = values.take(original_of, axis=2)
    if values.dtype != object:
        return repeated
    # A user who changes one diagram must not change another.
    copies = (diagram.copy() for diagram in repeated.flat)
    return np.fromiter(copies, object, repeated.size).reshape(repeated.shape)
