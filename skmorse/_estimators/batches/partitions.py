"""The samples of a Dask collection, which are read and worked on where its partitions are.

A worker treats its partition as an X of its own, and counts its samples from 0. The client puts the
reports of all partitions together. Dask is imported only by whoever has such a collection.
"""

import re
from collections.abc import Iterator
from copy import copy, deepcopy
from typing import Any, NamedTuple

import numpy as np

from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.faults import Faults, raise_faults
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Pass, Readings, ReadSamples, Samples
from skmorse._estimators.batches.source import source_of
from skmorse._support.doubts import collected_doubts, doubt
from skmorse._support.kernel import Ints

_NAME_OF_SAMPLE = re.compile(r"X\[(\d+)\]")


class Report(NamedTuple):
    """What a pass has found in one partition."""

    n_samples: int
    results: list[tuple[Ints, Any]]
    agreement: Agreement
    faults: Faults
    doubts: dict[str, str]  # the message of each kind


def is_partitioned(X: Any) -> bool:
    """Tell whether X is an array, a bag, a series or a frame of Dask."""
    return hasattr(type(X), "__dask_graph__") and hasattr(type(X), "to_delayed")


def partitions_of(X: Any, fused: bool = True) -> list[Any]:
    """Return a delayed object for each run of whole samples.

    To fuse is Dask's word for merging each chain of tasks into one. It must happen only once: a
    second time gives the same names other dependencies, and a scheduler that still knows the first
    ones fails or hangs. So pass `fused=False` for partitions that go into another collection.
    """
    if hasattr(X, "optimize"):  # a series, whose optimizer also drops the columns that are not used
        return list(X.to_delayed())
    if not hasattr(X, "chunks"):  # a bag
        return list(X.to_delayed(optimize_graph=fused))
    if X.ndim == 0:
        raise TypeError("X must be a sequence of samples, not a dask array without axes.")
    whole_samples = X.rechunk(dict.fromkeys(range(1, X.ndim), -1))
    return whole_samples.to_delayed(optimize_graph=fused).ravel().tolist()


def renumbered(text: str, offset: int) -> str:
    """Return a message about a partition that begins at `X[offset]`, with the indices of all X."""
    return _NAME_OF_SAMPLE.sub(lambda name: f"X[{int(name[1]) + offset}]", text)


class OnPartition:
    """A pass over one partition. It is no container, so that Dask does not look into it."""

    def __init__(self, reader: Reader, work: Pass) -> None:
        self._reader = copy(reader)
        self._reader.agreement = deepcopy(reader.agreement)
        # Dask brings the threads and the progress bars, and kept complexes stay with the client.
        self._work = Pass(work.task, 1, None, work.extra_size)

    def __call__(self, partition: Any) -> Report:
        reader = copy(self._reader)
        reader.agreement = deepcopy(reader.agreement)
        if not hasattr(partition, "__len__"):  # a bag may give an iterator
            partition = list(partition)
        results = []
        faults: Faults = {}
        with collected_doubts() as doubts:
            if len(partition):
                samples = Samples(source_of(partition), reader, raises=False)
                faults = samples.faults
                results = list(samples.run(self._work))
        plain_faults = {i: type(error)(str(error)) for i, error in faults.items()}
        return Report(len(partition), results, reader.agreement, plain_faults, doubts)


class Partitions:
    """Stands in for `Samples`. Before the first pass, not even their number is known."""

    def __init__(self, X: Any, reader: Reader) -> None:
        self.n_samples = 0
        self.agreement = reader.agreement
        self.faults: Faults = {}
        self._partitions = partitions_of(X)
        self._reader = reader

    def run(self, work: Pass) -> Iterator[tuple[Ints, Any]]:
        """Yield the indices of each batch's good samples with the task's result, in order."""
        import dask

        on_partition = dask.delayed(OnPartition(self._reader, work), pure=False, traverse=False)
        tasks = [dask.delayed(_call, pure=False)(on_partition, x) for x in self._partitions]
        reports = list(dask.compute(*tasks))
        offsets = np.cumsum([0, *(report.n_samples for report in reports)]).tolist()
        self.n_samples = offsets.pop()
        if self.n_samples == 0:
            raise ValueError("X has no clouds or other samples. Pass at least one.")
        for report, offset in zip(reports, offsets, strict=True):
            self._take_note(report, offset)
        if not self._reader.skips_bad:
            raise_faults(self.faults)
        for offset in offsets:
            for rows, result in reports.pop(0).results:  # which frees each once it is used
                yield rows + offset, result

    @property
    def are_all_read(self) -> bool:
        return self.n_samples > 0

    def replace(self, complexes: list[Any]) -> None:
        """Do nothing: to reduce a partition again costs the client less than to send complexes."""

    def _take_note(self, report: Report, offset: int) -> None:
        self.agreement.add_all(report.agreement, offset)
        for index, error in report.faults.items():
            self.faults[offset + index] = type(error)(renumbered(str(error), offset))
        for kind, message in report.doubts.items():
            doubt(kind, renumbered(message, offset))


def _call(on_partition: OnPartition, partition: Any) -> Report:
    return on_partition(partition)


def samples_of(X: Any, reader: Reader) -> Samples | Partitions:
    if isinstance(X, Readings):
        return ReadSamples(X, reader)
    return Partitions(X, reader) if is_partitioned(X) else Samples(source_of(X), reader)
