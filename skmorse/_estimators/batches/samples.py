"""The checked samples of X, and passes over them, a batch at a time.

An X that is in memory is checked as a whole before any work begins. A lazy one is checked as the
work goes. Either way only the first few samples stay converted between two passes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.parcels import Parcel
from skmorse._estimators.batches import parallel
from skmorse._estimators.batches.faults import Faults, named, raise_faults
from skmorse._estimators.batches.kinds import Sample, sizes_of
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.source import Source
from skmorse._reading.images.labels import are_reordered, as_texts
from skmorse._support.kernel import Ints
from skmorse._support.progress import Progress
from skmorse.filtrations._route import Fact, Outline

Task = Callable[[Sequence[Any]], Any]
"""Does the work for a batch of samples. What it finds for one must not depend on the others."""

_Run = tuple[int, list[Any]]  # an index of X, and the samples from there on; a bad one is None

_CHUNKS_HELD = 8
_BATCHES_AT_ONCE = 2  # for each worker, at least, where there is so much work


class Pass(NamedTuple):
    """One round of work on all samples."""

    task: Task
    n_jobs: int | None = None
    title: str | None = None  # of the progress bar, if there is to be one
    extra_size: int = 0  # what the task's output adds to the size of each sample
    substitute: Callable[[Sample], Sample] | None = None  # gives a sample's complex, if it is known


class Done(NamedTuple):
    """The outcome of a task on a batch."""

    rows: Ints  # the indices in X of the samples that the result is about
    result: Any
    faults: Faults


class Samples:
    """The samples of an X on this machine. `faults` grows as bad ones are found.

    Unless the reader skips bad samples, they end the work. Then an error is raised, or, if `raises`
    is false, the pass merely ends.
    """

    def __init__(self, source: Source, reader: Reader, raises: bool = True) -> None:
        self.n_samples = source.n_samples
        self.agreement = reader.agreement
        self.faults: Faults = {}
        self._source = source
        self._reader = reader
        self._raises = raises
        self._held: list[Any] = []  # the first samples
        self._rest: Iterator[list[Any]] | None = None  # of a lazy X, where `_check` has stopped
        self._n_read = 0
        self._check()

    def run(self, work: Pass) -> Iterator[tuple[Ints, Any]]:
        """Yield the indices of each batch's good samples with the task's result, in order."""
        n_workers = parallel.count_workers(work.n_jobs) if self.n_samples > 1 else 1
        outcomes = parallel.run_jobs(self._jobs(work, n_workers), n_workers)
        with closing(outcomes), Progress(work.title, self.n_samples) as progress:
            for done in outcomes:
                self.faults |= done.faults
                if self._must_stop():
                    return
                progress.update(len(done.rows))
                if len(done.rows):
                    yield done.rows, done.result

    @property
    def are_all_read(self) -> bool:
        return self._n_read == self.n_samples

    def replace(self, complexes: list[Any]) -> None:
        """Let later passes work on the complexes of the samples, with None for a bad one."""
        self._held = complexes

    def _check(self) -> None:
        """Read all of an X that is in memory, and a lazy one up to its first good sample."""
        source = self._source
        if source.column_names is not None:
            advice = "A row is a sample, so put the columns in the same order."
            names = as_texts(source.column_names)
            order = Fact(names, "as the columns of its table", advice, are_reordered)
            self.agreement.check_fact(order, "X")
        outline = Outline(source.n_samples, source.column_names)
        chunks = source.chunks()
        for n_chunks, members in enumerate(chunks):
            if n_chunks == 0:
                self._reader.reducer.route._check_batch(members, outline)
            samples = self._read(members, self._n_read)
            if n_chunks < _CHUNKS_HELD:
                self._held += samples
            if source.is_lazy and (self.agreement.legends or not self._reader.skips_bad):
                self._rest = chunks if self._n_read == len(self._held) else None
                break
        self._must_stop()

    def _read(self, members: list[Any], first: int) -> list[Any]:
        self._n_read = max(self._n_read, first + len(members))
        return self._reader.read(members, first, self.faults)

    def _must_stop(self) -> bool:
        if self._reader.skips_bad or not self.faults:
            return False
        if self._raises:
            raise_faults(self.faults)
        return True

    def _runs(self) -> Iterator[_Run]:
        """Yield the samples that are held, and then read the others."""
        if self._must_stop():
            return
        yield 0, self._held
        first = len(self._held)
        if first == self.n_samples:
            return
        chunks = self._rest or self._source.chunks(first)
        self._rest = None
        for members in chunks:
            samples = self._read(members, first)
            if self._must_stop():
                return
            yield first, samples
            first += len(members)
        if first != self.n_samples:
            raise ValueError(f"X has the length {self.n_samples}, but gave {first} samples.")

    def _jobs(self, work: Pass, n_workers: int) -> Iterator[parallel.Job]:
        """Yield a job for each batch. Samples wait until there are enough to share out evenly."""
        enough = _BATCHES_AT_ONCE * parallel.BATCH_SIZE * n_workers
        rows: list[int] = []
        waiting: list[Sample] = []
        sizes: list[int] = []
        for first, samples in self._runs():
            good: Sequence[int] = range(first, first + len(samples))
            new = samples
            if self.faults:
                good = [row for row in good if row not in self.faults]
                new = [samples[row - first] for row in good]
            if work.substitute is not None:
                new = list(map(work.substitute, new))
            rows += good
            waiting += new
            sizes += [size + work.extra_size for size in sizes_of(new)]
            is_last = first + len(samples) == self.n_samples
            if waiting and (is_last or sum(sizes) + parallel.SMALLEST_SIZE * len(sizes) >= enough):
                for own in parallel.batch_ranges(sizes, n_workers):
                    batch = (np.array(rows[own]), Parcel(waiting[own]))
                    yield partial(_run_batch, work.task, *batch, self._reader.skips_bad)
                rows = []
                waiting = []
                sizes = []


class Readings(NamedTuple):
    """An X that has been read and checked already, by `ByType`."""

    readings: list[Any]  # None for a bad sample
    faults: Faults


class ReadSamples(Samples):
    """The samples of such an X. Only their sizes are left to check."""

    def __init__(self, X: Readings, reader: Reader) -> None:
        self._given = X
        super().__init__(Source(len(X.readings), lambda first: (), is_lazy=False), reader)

    def _check(self) -> None:
        self._held = list(self._given.readings)
        self._n_read = self.n_samples
        self.faults |= self._given.faults
        good = [(i, reading) for i, reading in enumerate(self._held) if reading is not None]
        # They agree. One that has points has all the facts.
        telling = next((pair for pair in good if pair[1].n_vertices), next(iter(good), None))
        if telling is not None:
            self.agreement.add(telling[1], telling[0])
        self._reader.check_sizes(self._held, 0, self.faults)
        self._must_stop()


def _run_batch(task: Task, rows: Ints, parcel: Parcel, skips_bad: bool) -> Done:
    """Run a task. If it fails, find the samples at fault by running it on each by itself."""
    samples = parcel.open()
    try:
        return Done(rows, task(samples), {})
    except InterruptedError:
        raise
    except Exception as error:
        of_batch = error
    faults: Faults = {}
    for row, sample in zip(rows.tolist(), samples, strict=True):
        own = of_batch if len(samples) == 1 else _error_of(task, sample)
        if own is None:
            continue
        faults[row] = named(own, row, skips_bad)
        if not isinstance(faults[row], TypeError | ValueError):
            raise faults[row]
        if not skips_bad:
            return Done(rows[:0], None, faults)
    if not faults:
        of_batch.add_note(f"While working on X[{rows[0]}:{rows[-1] + 1}].")
        raise of_batch
    good = [i for i, row in enumerate(rows.tolist()) if row not in faults]
    return Done(rows[good], task([samples[i] for i in good]) if good else None, faults)


def _error_of(task: Task, sample: Sample) -> Exception | None:
    try:
        task([sample])
    except Exception as error:
        return error
    return None
