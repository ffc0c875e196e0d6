"""Taking samples there, to their summaries along lines, and a gradient back, a batch at a time.

On the way there each batch leaves a *tape*: its complexes and bars, which the way back needs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.morse import union_of_complexes
from skmorse._estimators.batches.parallel import BATCH_SIZE, count_workers, map_batches
from skmorse._estimators.cache.reducer import Reducer
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.incidence import Incidence, incidence_of
from skmorse._fibers.summaries import Summary, summarise
from skmorse._gradients.cells import Samples, credited_cells, through_pushes
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.lines._lines import Lines

ThroughSummary = Callable[[Barcodes, Ints, Floats], Floats]
"""Gets what a `Summary` gets and the gradient of its result, and returns that of the bars."""


class Block(NamedTuple):
    """The bars of a batch on some lines, in one degree."""

    position: int  # of the degree
    places: slice  # of the lines, among those that are followed
    barcodes: Barcodes


class Tape(NamedTuple):
    readings: Sequence[Any]
    chains: Chains
    incidence: Incidence
    blocks: list[Block]


@dataclass(frozen=True)
class Trip:
    """All that is the same for each batch. Workers get it, so it pickles."""

    reducer: Reducer
    lines: Lines
    followed: Ints  # the indices of the lines whose bars are found, increasing
    degrees: list[int]
    summary: Summary
    through_summary: ThroughSummary
    n_jobs: int | None

    def there(self, readings: list[Any], sizes: list[int]) -> tuple[list[NDArray[Any]], list[Tape]]:
        """Return the summaries and the tape of each batch. `sizes` is the work of each sample."""
        n_threads = max(1, count_workers(self.n_jobs) // len(readings))
        task = partial(self._batch_there, n_threads)
        summaries = []
        tapes = []
        n_bytes = 0
        for _, (own_summaries, tape) in map_batches(task, readings, sizes, self.n_jobs, None):
            summaries.append(own_summaries)
            tapes.append(tape)
            n_bytes += sum(_size_of(block.barcodes) for block in tape.blocks)
            _require_tapes(n_bytes)
        return summaries, tapes

    def back(self, tapes: list[Tape], X: Any, of_summaries: Floats) -> tuple[list[Any], Floats]:
        """Return the gradient of each sample of X, and that of [basepoints, directions]."""
        jobs = [(tape, list(X[rows]), of_summaries[rows]) for rows, tape in with_rows(tapes)]
        sizes = [BATCH_SIZE] * len(jobs)  # which leaves each by itself
        of_samples = []
        of_lines = np.zeros((2, *self.lines.basepoints.shape))
        by_batch = map_batches(self._batch_back, jobs, sizes, self.n_jobs, None)
        for _, (of_own_samples, of_own_lines) in by_batch:
            of_samples += of_own_samples
            of_lines += of_own_lines
        return of_samples, of_lines

    def _batch_there(self, n_threads: int, readings: Sequence[Any]) -> tuple[NDArray[Any], Tape]:
        """Return the summaries, as [sample, degree, followed line, ...], and the tape."""
        chains = union_of_complexes(self.reducer(readings))
        incidence = incidence_of(chains)
        by_first_line: dict[int, list[Block]] = {}

        def keep_and_summarise(barcodes: Barcodes, lines: Ints) -> NDArray[Any]:
            first = int(self.followed.searchsorted(lines[0]))
            earlier = by_first_line.setdefault(first, [])  # the degrees come in their order
            earlier.append(Block(len(earlier), slice(first, first + len(lines)), barcodes))
            _require_tapes(_size_of(barcodes) * len(self.followed) / len(lines))
            return self.summary(barcodes, lines)

        basepoints, directions = self.lines._coordinates
        summaries = summarise(
            incidence,
            basepoints,
            directions,
            self.followed,
            self.degrees,
            keep_and_summarise,
            n_threads,
        )
        blocks = [block for first in sorted(by_first_line) for block in by_first_line[first]]
        return summaries, Tape(readings, chains, incidence, blocks)

    def _batch_back(
        self, jobs: Sequence[tuple[Tape, list[Any], Floats]]
    ) -> tuple[list[Any], Floats]:
        """Return the gradients of a batch's samples, and of [basepoints, directions].

        The one job has the batch's tape, its samples as given, and the gradient of its summaries.
        """
        ((tape, given, of_summaries),) = jobs
        basepoints, directions = self.lines._coordinates
        of_grades = np.zeros_like(tape.incidence.grades)
        of_lines = np.zeros((2, *basepoints.shape))
        for position, places, barcodes in tape.blocks:
            lines = self.followed[places]
            of_fibers = np.ascontiguousarray(of_summaries[:, position, places], np.float64)
            of_fibers = of_fibers.reshape(barcodes.n_fibers, *of_summaries.shape[3:])
            of_bars = self.through_summary(barcodes, lines, of_fibers)
            of_lines[:, lines] += through_pushes(
                tape.incidence, barcodes, basepoints[lines], directions[lines], of_bars, of_grades
            )
        vertex_starts = starts_of([reading.n_vertices for reading in tape.readings])
        if vertex_starts[-1] == 0:
            return [None] * len(given), of_lines
        cells = credited_cells(tape.chains, tape.incidence, of_grades, vertex_starts)
        samples = Samples(given, list(tape.readings), vertex_starts)
        return self.reducer.filtration._backward(samples, cells), of_lines


def with_rows(tapes: list[Tape]) -> Iterator[tuple[slice, Tape]]:
    """Yield each tape with the range of X that it is of."""
    start = 0
    for tape in tapes:
        yield slice(start, start + len(tape.readings)), tape
        start += len(tape.readings)


def _size_of(barcodes: Barcodes) -> int:
    return barcodes.bars.nbytes + barcodes.pairs.nbytes


def _require_tapes(n_bytes: float) -> None:
    way_out = "Use fewer lines, or fewer samples at a time."
    require_memory(n_bytes, "The bars that are kept for the gradient", way_out)
