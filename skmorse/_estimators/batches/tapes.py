"""Tapes: what a batch leaves on its way along the lines, so that a gradient can go back."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.summaries import Summary
from skmorse._gradients.cells import Samples, credited_cells, through_pushes
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.filtrations._route import Route
from skmorse.lines._lines import Lines


class Block(NamedTuple):
    """The bars of a batch on some lines, in one degree."""

    position: int  # of the degree
    places: slice  # of the lines, among those that are followed
    barcodes: Barcodes


class Tape(NamedTuple):
    """A batch's readings, their complexes and their bars."""

    readings: list[Any]
    chains: Chains
    incidence: Incidence
    blocks: list[Block]
    shape: tuple[int, ...]  # of the summaries, as [sample, degree, followed line, ...]

    def n_bytes(self) -> int:
        return sum(_size_of(block.barcodes) for block in self.blocks)


class Recorder:
    """A summary that keeps the bars which it is given, and passes them on to another."""

    def __init__(self, summary: Summary, followed: Ints) -> None:
        self._summary = summary
        self._followed = followed
        self._by_first_line: dict[int, list[Block]] = {}

    def __call__(self, barcodes: Barcodes, lines: Ints) -> NDArray[Any]:
        first = int(self._followed.searchsorted(lines[0]))
        earlier = self._by_first_line.setdefault(first, [])  # the degrees come in their order
        earlier.append(Block(len(earlier), slice(first, first + len(lines)), barcodes))
        require_tapes(_size_of(barcodes) * len(self._followed) / len(lines))
        return self._summary(barcodes, lines)

    def blocks(self) -> list[Block]:
        """Return what it has kept, in an order that does not depend on the threads."""
        return [block for _, own in sorted(self._by_first_line.items()) for block in own]


def backward_along(
    tape: Tape,
    route: Route,
    all_lines: Lines,
    followed: Ints,
    summary: Any,
    given: list[Any],
    of_summaries: Floats,
) -> tuple[list[Any], Floats]:
    """Return the gradients of the samples as `given`, and of [basepoints, directions]."""
    basepoints, directions = all_lines._coordinates
    of_grades = np.zeros_like(tape.incidence.grades)
    of_lines = np.zeros((2, *basepoints.shape))
    for position, places, barcodes in tape.blocks:
        lines = followed[places]
        of_fibers = np.ascontiguousarray(of_summaries[:, position, places], np.float64)
        of_fibers = of_fibers.reshape(barcodes.n_fibers, *of_summaries.shape[3:])
        of_bars = summary.backward(barcodes, lines, of_fibers)
        of_lines[:, lines] += through_pushes(
            tape.incidence, barcodes, basepoints[lines], directions[lines], of_bars, of_grades
        )
    vertex_starts = starts_of([reading.n_vertices for reading in tape.readings])
    if vertex_starts[-1] == 0:
        return [None] * len(given), of_lines
    cells = credited_cells(tape.chains, tape.incidence, of_grades, vertex_starts)
    return route._backward(Samples(given, tape.readings, vertex_starts), cells), of_lines


def require_tapes(n_bytes: float) -> None:
    way_out = "Use fewer lines, or fewer samples at a time."
    require_memory(n_bytes, "The bars that are kept for the gradient", way_out)


def _size_of(barcodes: Barcodes) -> int:
    return barcodes.bars.nbytes + barcodes.pairs.nbytes
