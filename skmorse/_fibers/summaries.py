"""Going through the lines a block at a time, so that the bars of all are never held at once."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skmorse._fibers.barcodes import Barcodes, find_barcodes
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.sharing import shared_classes
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.threads import on_threads

Summary = Callable[[Barcodes, Ints], NDArray[Any]]
"""Turns barcodes, and the indices of their lines, into an array with an item for each fiber.

Worker processes get it, so it pickles. One that has a gradient has a method `backward`, which gets
the same arguments and the gradient of the result, and returns the gradient of the bars.
"""

# Both count cells times lines.
_CELLS_AT_ONCE = 1 << 23
_WORTH_THREADS = 1 << 19


def summarise(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    lines: Ints,
    degrees: list[int],
    summary: Summary,
    n_threads: int = 1,
) -> NDArray[Any]:
    """Return the summaries of some lines, as an array of [sample, degree, line, ...].

    `lines` are indices of the basepoints and directions.
    """
    horizons = horizons_of(summary)
    classes = shared_classes(incidence.axes, basepoints[lines], directions[lines])
    work = len(lines) * len(incidence.grades)
    if work <= _WORTH_THREADS:
        n_threads = 1
    n_blocks = n_threads * (work // (n_threads * _CELLS_AT_ONCE) + 1)
    n_blocks = max(1, min(n_blocks, len(lines)))
    bounds = [i * len(lines) // n_blocks for i in range(n_blocks + 1)]
    blocks = [slice(bounds[i], bounds[i + 1]) for i in range(n_blocks)]

    def summarise_block(block: slice) -> NDArray[Any]:
        own = lines[block]
        own_horizons = None if horizons is None else horizons[own]
        found = find_barcodes(
            incidence, basepoints[own], directions[own], classes[:, block], degrees, own_horizons
        )
        by_degree = [summary(barcodes, own) for barcodes in found]
        if by_degree[0].dtype == object and n_blocks > 1:  # such a summary holds on to the bars
            require_bars(n_blocks * sum(barcodes.bars.nbytes for barcodes in found))
        shape = (incidence.n_samples, 1, len(own), *by_degree[0].shape[1:])
        return _joined([values.reshape(shape) for values in by_degree], axis=1)

    if n_threads == 1:
        return _joined([summarise_block(block) for block in blocks], axis=2)
    jobs = (partial(summarise_block, block) for block in blocks)
    return _joined(list(on_threads(jobs, n_threads)), axis=2)


def horizons_of(summary: Summary) -> Floats | None:
    """Return the time on each line after which a summary reads nothing, if it has said so.

    Cells that enter later are not paired, so a bar that ends later may come as one that never dies.
    """
    return getattr(summary, "horizons", None)


def require_bars(n_bytes: float) -> None:
    way_out = "Use fewer lines or samples, or an estimator of features such as FiberedStatistics."
    require_memory(n_bytes, "The diagrams of all lines", way_out)


def as_diagrams(barcodes: Barcodes, lines: Ints) -> NDArray[np.object_]:
    """The summary that is the bars themselves."""
    return barcodes.by_fiber(barcodes.bars)


def as_pairs(barcodes: Barcodes, lines: Ints) -> NDArray[np.object_]:
    """The summary that is the cells at the ends of each bar."""
    return barcodes.by_fiber(barcodes.pairs.astype(np.intp))


def _joined(arrays: list[NDArray[Any]], axis: int) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis)
