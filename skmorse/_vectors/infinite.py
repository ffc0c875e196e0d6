"""What becomes of bars that never die."""

import numpy as np
from numpy.typing import NDArray

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats, Ints


def death_of_infinite_bars(policy: str, spans: Floats) -> Floats:
    """Return the death that each line gives them. A bar that is not born by then is dropped."""
    if policy == "clip":
        return spans[:, 1].copy()
    if policy == "keep":
        return np.full(len(spans), np.inf)
    return np.full(len(spans), -np.inf)  # before every birth, so that all are dropped


def with_deaths(barcodes: Barcodes, deaths: Floats) -> Barcodes:
    """Return barcodes in which the infinite bars of each line end at its entry of `deaths`."""
    bars = barcodes.bars.copy()
    infinite = np.flatnonzero(bars[:, 1] == np.inf)
    fibers = barcodes.first.searchsorted(infinite, side="right") - 1
    lines = fibers % len(deaths)
    bars[infinite, 1] = deaths[lines]
    dropped = infinite[bars[infinite, 0] >= bars[infinite, 1]]
    if len(dropped) == 0:
        return barcodes._replace(bars=bars)
    n_dropped_before = dropped.searchsorted(barcodes.first)
    return Barcodes(
        first=barcodes.first - n_dropped_before,
        bars=np.delete(bars, dropped, axis=0),
        pairs=np.delete(barcodes.pairs, dropped, axis=0),
    )


def diagrams_with_deaths(barcodes: Barcodes, lines: Ints, deaths: Floats) -> NDArray[np.object_]:
    """Return the diagram of each fiber, after `with_deaths`."""
    treated = with_deaths(barcodes, deaths[lines])
    return treated.by_fiber(treated.bars)
