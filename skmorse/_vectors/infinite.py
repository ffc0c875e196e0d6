"""What becomes of bars that never die."""

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._support.kernel import Floats


def death_of_infinite_bars(policy: str, spans: Floats) -> Floats:
    """Return the death that each line gives them. A bar that is not born by then is dropped."""
    if policy == "clip":
        return spans[:, 1].copy()
    return np.full(len(spans), np.inf if policy == "keep" else -np.inf)


def with_deaths(barcodes: Barcodes, deaths: Floats) -> Barcodes:
    """Return barcodes in which the infinite bars of each line end at its entry of `deaths`."""
    bars = barcodes.bars.copy()
    infinite = np.flatnonzero(bars[:, 1] == np.inf)
    bars[infinite, 1] = deaths[barcodes.first.searchsorted(infinite, side="right") - 1]
    dropped = infinite[bars[infinite, 0] >= bars[infinite, 1]]
    if len(dropped) == 0:
        return barcodes._replace(bars=bars)
    return Barcodes(
        barcodes.first - dropped.searchsorted(barcodes.first),
        np.delete(bars, dropped, axis=0),
        np.delete(barcodes.pairs, dropped, axis=0),
    )


def all_diagrams(by_degree: list[Barcodes], deaths: Floats) -> list[Floats]:
    """Return the diagrams of all degrees and lines in one list, with `with_deaths` applied."""
    treated = [with_deaths(barcodes, deaths) for barcodes in by_degree]
    return [diagram for barcodes in treated for diagram in barcodes.by_line(barcodes.bars)]
