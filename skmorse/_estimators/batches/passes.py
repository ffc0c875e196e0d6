"""The two passes over the samples, with their results put together."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.batches.kinds import Sample
from skmorse._estimators.batches.parallel import count_workers
from skmorse._estimators.batches.partitions import Partitions
from skmorse._estimators.batches.samples import Pass, Samples
from skmorse._estimators.batches.tapes import Tape, require_tapes
from skmorse._estimators.batches.work import Restrict
from skmorse._fibers.summaries import require_bars
from skmorse._support import limits
from skmorse._support.kernel import Floats, Ints

_MOST_KEPT = 3 / 4  # of the memory that there was at the start
_ENOUGH_TO_JUDGE = 1 / 64  # of that limit: from then on, the rest is expected to be alike
_GIB = 2**30


class AllReduced(NamedTuple):
    """The results of `Reduce`, by the index of the sample. Those that were not wanted are empty."""

    complexes: list[Any]  # None for a bad sample
    digests: dict[str, int]
    extents: Floats  # NaN for a bad sample


class AllRestricted(NamedTuple):
    """The results of `Restrict`."""

    summaries: NDArray[Any] | None  # with no bars for a bad sample; None if all are bad
    tapes: list[tuple[Ints, Tape]]  # with the indices of their samples


def reduce_all(samples: Samples | Partitions, work: Pass, way_out: str) -> AllReduced:
    """Run a pass of `Reduce`. `way_out` is the advice for complexes that fill the memory."""
    at_start = limits.available_memory()
    complexes: dict[int, MorseComplex] = {}
    digests: dict[str, int] = {}
    extents = np.empty(0)
    n_bytes = 0
    for rows, reduced in samples.run(work):
        indices = rows.tolist()
        complexes.update(zip(indices, reduced.complexes.open(), strict=False))
        digests.update(zip(reduced.digests, indices, strict=False))
        if reduced.extents is not None:
            if len(extents) == 0:
                extents = np.full((samples.n_samples, *reduced.extents.shape[1:]), np.nan)
            extents[rows] = reduced.extents
        n_bytes += reduced.n_bytes
        if n_bytes:
            _require_room(n_bytes, indices[-1] + 1, samples.n_samples, at_start, way_out)
    digests.pop("", None)  # of samples that came as complexes
    in_order = list(map(complexes.get, range(samples.n_samples))) if complexes else []
    return AllReduced(in_order, digests, extents)


def _require_room(n_bytes: int, n_done: int, n_samples: int, at_start: float, way_out: str) -> None:
    """Refuse to go on if the new complexes fill the memory, or are sure to."""
    limit = _MOST_KEPT * at_start
    expected = n_bytes * n_samples / n_done
    is_hopeless = n_bytes > _ENOUGH_TO_JUDGE * limit and expected > 2 * limit
    is_used_up = at_start - limits.available_memory() > limit  # as a ulimit shows
    if n_done < n_samples and (n_bytes > limit or is_hopeless or is_used_up):
        raise ValueError(
            f"The complexes of all {n_samples:,} samples would take about {expected / _GIB:,.1f} "
            f"GiB, judging by the first {n_done:,}, and there is room for {limit / _GIB:,.1f} GiB. "
            f"{way_out}"
        )


def restrict_all(
    samples: Samples | Partitions,
    task: Restrict,
    n_jobs: int | None,
    title: str | None = None,
    extra_size: int = 0,
    substitute: Callable[[Sample], Sample] | None = None,
) -> AllRestricted:
    """Run a pass of `Restrict`. Threads that have no sample of their own share the lines."""
    if isinstance(samples, Samples):
        task = replace(task, n_threads=max(1, count_workers(n_jobs) // samples.n_samples))
    summaries = None
    tapes = []
    bytes_of_diagrams = 0
    bytes_of_tapes = 0
    for rows, (own, tape) in samples.run(Pass(task, n_jobs, title, extra_size, substitute)):
        are_diagrams = own.dtype == object
        if are_diagrams:
            bytes_of_diagrams += sum(diagram.nbytes for diagram in own.flat)
            require_bars(bytes_of_diagrams)
        if tape is not None:
            tapes.append((rows, tape))
            bytes_of_tapes += tape.n_bytes()
            require_tapes(bytes_of_tapes)
        if summaries is None:
            shape = (samples.n_samples, *own.shape[1:])
            summaries = np.empty(shape, object if are_diagrams else np.float64)
        summaries[rows] = own
    if summaries is not None:
        for index in samples.faults:
            summaries[index].fill(np.empty((0, 2)) if summaries.dtype == object else 0)
    return AllRestricted(summaries, tapes)
