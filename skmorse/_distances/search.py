"""The search for the line on which two modules differ most, by halving regions of lines.

Grades are centred on 0. There is one first region for each axis that can have slope 1. The open
regions wait in a *pool*. Those with the highest bounds go first, which brings the upper bound down
soonest. When the pool is full the smallest go first instead, which keeps it from growing. But then
the upper bound falls only at the end, so such a search is made in *rounds* that each halve the gap.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.regions import Verdicts, blank_side, judge_regions
from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.incidence import incidence_of
from skmorse._reduction.algebra.chains import Chains
from skmorse._support.kernel import Floats, Ints

_FULL_POOL = 20_000
_REGIONS_AT_ONCE, _CELLS_AT_ONCE = 1024, 1 << 20
_ROUNDING = 1e-14  # of the size of the grades


class Finding(NamedTuple):
    lower: float
    upper: float
    line: Floats  # its slopes, and then its offsets
    is_complete: bool


class _Pool(NamedTuple):
    centres: Floats
    radii: Floats
    bound: Floats
    widest: Ints

    def take(self, chosen: Ints) -> "_Pool":
        return _Pool(*(array.take(chosen, axis=0) for array in self))


def search(
    modules: list[Chains], degree: int, ceiling: float, rtol: float, atol: float, max_lines: int
) -> Finding:
    """Bound the matching distance, which is known to be at most `ceiling`."""
    judge, n_rounds = _Judge(modules, degree), 0
    finding = Finding(0.0, ceiling, _first_regions(judge.extents)[0][0], False)
    while (not finding.is_complete and judge.n_lines < max_lines - 1) or n_rounds == 0:
        gap = (finding.upper - finding.lower) / 2 if n_rounds else None
        finding, n_rounds = _round(judge, finding, rtol, atol, gap, max_lines), n_rounds + 1
    return finding


def _round(
    judge: "_Judge", known: Finding, rtol: float, atol: float, gap: float | None, max_lines: int
) -> Finding:
    """Search until the bounds are within the tolerance or `gap`; for None, or the pool is full."""
    (lower, ceiling, line, _), closed = known, 0.0
    centres, radii = _first_regions(judge.extents)
    pool = _Pool(centres[:0], radii[:0], np.empty(0), np.empty(0, np.int64))
    while True:
        central, bound, widest = judge(centres, radii, lower)
        if central.max(initial=0) > lower:
            lower, line = central.max(), centres[central.argmax()]
        found = _Pool(centres, radii, np.minimum(bound, ceiling), widest)
        pool = _Pool(*map(np.concatenate, zip(pool, found, strict=True)))
        goal = lower * (1 + rtol) + max(atol, 4 * judge.rounding)
        is_open = pool.bound > max(goal, lower + (gap or 0))
        closed = pool.bound.max(where=~is_open, initial=closed)
        pool = pool.take(np.flatnonzero(is_open))
        count = min(len(pool.bound), judge.at_once, (max_lines - judge.n_lines) // 2)
        is_full = len(pool.bound) > _FULL_POOL
        if count <= 0 or (is_full and gap is None):
            upper = pool.bound.max(initial=closed)
            return Finding(lower, upper, line, upper <= goal)
        order = np.argpartition(pool.radii.sum(axis=1) if is_full else -pool.bound, count - 1)
        centres, radii = _halves(pool.take(order[:count]), judge.extents)
        pool = pool.take(order[count:])


class _Judge:
    """Finds the barcodes on the central lines of some regions, and from those their verdicts."""

    def __init__(self, modules: list[Chains], degree: int) -> None:
        self._degree, self._incidences = degree, [incidence_of(chains) for chains in modules]
        self._cells, self.n_lines = [], 0
        for incidence in self._incidences:
            grades = incidence.grades
            first = incidence.first[0]
            start, middle, stop = first[degree : degree + 3]
            self._cells.append((np.ascontiguousarray(grades[start:stop].T), int(middle - start)))
        self.extents = np.abs(np.hstack([grades for grades, _ in self._cells])).max(axis=1)
        self.rounding = _ROUNDING * self.extents.max()
        n_cells = sum(len(incidence.grades) for incidence in self._incidences)
        self.at_once = min(_REGIONS_AT_ONCE, _CELLS_AT_ONCE // n_cells + 1)

    def __call__(self, centres: Floats, radii: Floats, best: float) -> Verdicts:
        self.n_lines += len(centres)
        slopes, offsets = np.hsplit(centres, 2)
        lines, sides = (offsets / slopes, 1 / slopes, np.arange(len(centres))), []
        for incidence, cells in zip(self._incidences, self._cells, strict=True):
            sides.append(blank_side(*cells, *find_barcodes(incidence, *lines, [self._degree])))
        ours, theirs = sides
        return judge_regions(ours, theirs, centres, radii, best, self.rounding)


def _first_regions(extents: Floats) -> tuple[Floats, Floats]:
    is_free = 1 - np.eye(len(extents))
    offsets = is_free * (extents + extents[:, None])
    return np.hstack([1 - is_free / 2, 0 * offsets]), np.hstack([is_free / 2, offsets])


def _halves(pool: _Pool, extents: Floats) -> tuple[Floats, Floats]:
    """Return the halves of some regions, but for those that pass by all grades on some axis.

    Such an axis pushes no cell, as on a line that just touches the grades. Or it pushes the cells
    instead of the axis of slope 1, and the line is one of another region, with a lower weight.
    """
    steps = np.zeros_like(pool.radii)
    np.put_along_axis(steps, pool.widest[:, None], 0.5, axis=1)
    steps *= pool.radii
    centres = np.concatenate([pool.centres - steps, pool.centres + steps])
    radii = np.tile(pool.radii - steps, (2, 1))
    (slopes, offsets), (turns, shifts) = np.hsplit(centres, 2), np.hsplit(radii, 2)
    reach = (slopes + turns) * extents + extents[slopes.argmax(axis=1), None]
    meets = (np.abs(offsets) - shifts <= reach).all(axis=1)
    return centres[meets], radii[meets]
