"""Refusing cycles that cannot fit in memory.

The working arrays are estimated beforehand, from the numbers of cells. What has no known size until
it is computed, such as the loops themselves, is counted as it grows. The constants are measured
peaks; `tests/fibers/cycles/test_cycle_limits.py` checks them.
"""

from collections.abc import Iterable, Sequence

from skmorse._support.kernel import Ints
from skmorse._support.limits import require_memory

SMALLER_SAMPLE = "Use a smaller sample, or a lower max_scale if the filtration has one."
FEWER_BARS = "Ask for fewer of them with bars=, such as the rows of the longest bars."

_BYTES_PER_VERTEX = 180
_BYTES_PER_EDGE_OF_CLUSTERS = 100
_BYTES_PER_CELL = 130
_BYTES_PER_FACET = 30  # of a cell
_BYTES_PER_FLAG_EDGE = 240
_BYTES_PER_ARRAY = 200  # beside its numbers
_BYTES_PER_NUMBER = 8

# Finding the limit takes system calls, so a running total is compared with it only now and then.
_FIRST_CHECK = 2.0**16  # bytes
_GROWTH_BETWEEN_CHECKS = 1.1


def require_cells(n_cells: Sequence[float], n_facets: Sequence[int], way_out: str) -> None:
    """Refuse a listed complex with `n_cells[d]` cells of dimension d, of `n_facets[d]` facets each.

    The lists end one dimension above the degree of the cycles.
    """
    degree = len(n_cells) - 2
    n_bytes = _BYTES_PER_VERTEX * n_cells[0]
    if degree == 0:
        n_bytes += _BYTES_PER_EDGE_OF_CLUSTERS * n_cells[1]
    else:
        for count, width in zip(n_cells[1:], n_facets[1:], strict=True):
            n_bytes += count * (_BYTES_PER_CELL + _BYTES_PER_FACET * width)
    what = f"Finding cycles of degree {degree} among about {sum(n_cells):.3g} cells"
    require_memory(n_bytes, what, way_out)


def require_edges(n_vertices: int, n_edges: float) -> None:
    """Refuse a graph that is too large to be sorted by time and split into clusters."""
    require_cells([n_vertices, n_edges], [0, 2], SMALLER_SAMPLE)


def require_flag_complex(n_vertices: int, n_edges: int) -> None:
    """Refuse a flag complex that has too many edges for its loops or voids to be found."""
    n_bytes = _BYTES_PER_VERTEX * n_vertices + _BYTES_PER_FLAG_EDGE * n_edges
    require_memory(n_bytes, f"Finding cycles among {n_edges:,} edges", SMALLER_SAMPLE)


def cycle_bytes(n_numbers: int, n_cycles: int = 1) -> int:
    """Return the size of some arrays of cycles, which have `n_numbers` integers in all."""
    return _BYTES_PER_NUMBER * n_numbers + _BYTES_PER_ARRAY * n_cycles


class Tally:
    """A running total of bytes, which raises ValueError once it is over the limit on memory."""

    def __init__(self, what: str, way_out: str) -> None:
        self._what = what
        self._way_out = way_out
        self._total = 0
        self._next_check = _FIRST_CHECK

    def add(self, n_bytes: int) -> None:
        """Count more bytes, or fewer if the number is negative."""
        self._total += n_bytes
        if self._total > self._next_check:
            require_memory(self._total, self._what, self._way_out)
            self._next_check = _GROWTH_BETWEEN_CHECKS * self._total


def collect_cycles(cycles: Iterable[Ints]) -> list[Ints]:
    """List cycles that are computed one by one. Raise ValueError if they outgrow the limit."""
    tally = Tally("The cycles that have been found so far", FEWER_BARS)
    collected = []
    for cycle in cycles:
        tally.add(cycle_bytes(cycle.size))
        collected.append(cycle)
    return collected
