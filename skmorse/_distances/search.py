"""The search for the line on which two modules differ most, by halving regions of lines.

Grades are centred on 0. There is one first region for each axis that can have slope 1. The open
regions wait in a *pool*. Those with the highest bounds go first, which brings the upper bound down
soonest. When the pool is full the smallest go first instead, which keeps it from growing. But then
the upper bound falls only at the end, so such a search is made in *rounds* that each halve the gap.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.regions import Side, Verdicts, blank_side, judge_regions
from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.incidence import incidence_of
from skmorse._reduction.algebra.chains import Chains
from skmorse._support.kernel import Floats, Ints

_FULL_POOL = 20_000
_REGIONS_AT_ONCE = 1024
_CELLS_AT_ONCE = 1 << 20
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

    def joined(self, other: "_Pool") -> "_Pool":
        return _Pool(*(np.concatenate(arrays) for arrays in zip(self, other, strict=True)))


def search(
    modules: list[Chains], degree: int, ceiling: float, rtol: float, atol: float, max_lines: int
) -> Finding:
    """Bound the matching distance, which is known to be at most `ceiling`."""
    judge = _Judge(modules, degree)
    centres, _ = _first_regions(judge.extents)
    finding = Finding(lower=0.0, upper=ceiling, line=centres[0], is_complete=False)
    finding = _round(judge, finding, rtol, atol, None, max_lines)
    while not finding.is_complete and judge.n_lines < max_lines - 1:
        gap = (finding.upper - finding.lower) / 2
        finding = _round(judge, finding, rtol, atol, gap, max_lines)
    return finding


def _round(
    judge: "_Judge", known: Finding, rtol: float, atol: float, gap: float | None, max_lines: int
) -> Finding:
    """Search until the bounds are within the tolerance or `gap`. For None, a full pool ends it."""
    lower = known.lower
    line = known.line
    highest_closed = 0.0  # the bound on all regions that have left the pool
    centres, radii = _first_regions(judge.extents)
    pool = _Pool(centres[:0], radii[:0], np.empty(0), np.empty(0, np.int64))
    while True:
        central, bound, widest = judge(centres, radii, lower)
        if central.max(initial=0) > lower:
            lower = central.max()
            line = centres[central.argmax()]
        pool = pool.joined(_Pool(centres, radii, np.minimum(bound, known.upper), widest))

        goal = lower * (1 + rtol) + max(atol, 4 * judge.rounding)
        goal_of_round = goal if gap is None else max(goal, lower + gap)
        is_open = pool.bound > goal_of_round
        highest_closed = pool.bound.max(where=~is_open, initial=highest_closed)
        pool = pool.take(np.flatnonzero(is_open))

        n_to_halve = min(len(pool.bound), judge.at_once, (max_lines - judge.n_lines) // 2)
        is_full = len(pool.bound) > _FULL_POOL
        if n_to_halve <= 0 or (is_full and gap is None):
            upper = pool.bound.max(initial=highest_closed)
            return Finding(lower, upper, line, is_complete=upper <= goal)

        keys = pool.radii.sum(axis=1) if is_full else -pool.bound  # the lowest goes first
        order = np.argpartition(keys, n_to_halve - 1)
        centres, radii = _halves(pool.take(order[:n_to_halve]), judge.extents)
        pool = pool.take(order[n_to_halve:])


class _Module:
    """One of the two modules, with the cells that can start or end a bar of one degree."""

    def __init__(self, chains: Chains, degree: int) -> None:
        self.degree = degree
        self.incidence = incidence_of(chains)
        first_birth, first_death, stop = self.incidence.first[0, degree : degree + 3]
        self.grades = np.ascontiguousarray(self.incidence.grades[first_birth:stop].T)
        self.n_births = int(first_death - first_birth)

    def on_lines(self, centres: Floats) -> Side:
        slopes, offsets = np.hsplit(centres, 2)
        basepoints = offsets / slopes
        directions = 1 / slopes
        classes = np.arange(len(centres))
        (barcodes,) = find_barcodes(self.incidence, basepoints, directions, classes, [self.degree])
        return blank_side(self.grades, self.n_births, barcodes)


class _Judge:
    """Finds the barcodes on the central lines of some regions, and from those their verdicts."""

    def __init__(self, modules: list[Chains], degree: int) -> None:
        self._modules = [_Module(chains, degree) for chains in modules]
        grades = np.hstack([module.grades for module in self._modules])
        n_cells = sum(len(module.incidence.grades) for module in self._modules)
        self.extents = np.abs(grades).max(axis=1)  # how far from 0 the grades go, on each axis
        self.rounding = _ROUNDING * self.extents.max()
        self.at_once = min(_REGIONS_AT_ONCE, _CELLS_AT_ONCE // n_cells + 1)
        self.n_lines = 0

    def __call__(self, centres: Floats, radii: Floats, best: float) -> Verdicts:
        self.n_lines += len(centres)
        ours, theirs = (module.on_lines(centres) for module in self._modules)
        return judge_regions(ours, theirs, centres, radii, best, self.rounding)


def _first_regions(extents: Floats) -> tuple[Floats, Floats]:
    """Return the centres and radii. In region i, axis i has slope 1 and offset 0.

    The other slopes go from 0 to 1, and the other offsets as far as a line meets any grade.
    """
    is_fixed = np.eye(len(extents), dtype=bool)
    slopes = np.where(is_fixed, 1.0, 0.5)
    tilts = np.where(is_fixed, 0.0, 0.5)
    offsets = np.zeros(is_fixed.shape)
    shifts = np.where(is_fixed, 0.0, extents + extents[:, None])
    return np.hstack([slopes, offsets]), np.hstack([tilts, shifts])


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

    slopes, offsets = np.hsplit(centres, 2)
    tilts, shifts = np.hsplit(radii, 2)
    fixed_axes = slopes.argmax(axis=1)
    largest_offsets = (slopes + tilts) * extents + extents[fixed_axes, None]
    meets = (np.abs(offsets) - shifts <= largest_offsets).all(axis=1)
    return centres[meets], radii[meets]
