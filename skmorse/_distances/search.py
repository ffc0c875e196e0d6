"""The branch-and-bound search for the line on which two modules differ most.

`regions` explains the *regions* of lines, and bounds the distance on each. Grades must be centred
on 0. The search starts with one region for each axis that can have slope 1. A region is *open*
while its bound is too far above the best line so far. Open regions wait in a *pool* to be halved.

Those with the highest bounds go first, which brings the upper bound down soonest. When the pool is
full the smallest go first instead, which keeps it from growing. But then the upper bound falls only
at the end. So such a search is made in *rounds*, each of which starts afresh and halves the gap
between the bounds.
"""

from typing import NamedTuple

import numpy as np

from skmorse._distances.regions import ModuleOnLines, RegionBounds, bound_regions, module_on_lines
from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.incidence import incidence_of
from skmorse._reduction.algebra.chains import Chains
from skmorse._support.kernel import Floats, Ints

_FULL_POOL = 20_000
_REGIONS_AT_ONCE = 1024
_CELLS_AT_ONCE = 1 << 20
_ROUNDING = 1e-14  # the error that is allowed in a time, as a share of the largest coordinate


class SearchResult(NamedTuple):
    """What a search has established about the matching distance."""

    lower: float  # the largest distance that was found on a line
    upper: float  # a bound on the distance on all lines
    line: Floats  # the line of `lower`: its slopes, and then its offsets
    is_complete: bool  # whether the bounds are within the tolerance


class _Pool(NamedTuple):
    """The open regions, with a row for each."""

    centres: Floats  # the slopes and then the offsets of its central line
    radii: Floats  # the radius of each of those intervals
    bound: Floats  # an upper bound on the distance on its lines
    widest: Ints  # the interval that is to be halved

    def take(self, chosen: Ints) -> "_Pool":
        return _Pool(*(array.take(chosen, axis=0) for array in self))

    def joined(self, other: "_Pool") -> "_Pool":
        return _Pool(*(np.concatenate(arrays) for arrays in zip(self, other, strict=True)))


def search(
    modules: list[Chains], degree: int, ceiling: float, rtol: float, atol: float, max_lines: int
) -> SearchResult:
    """Bound the matching distance, which is known to be at most `ceiling`."""
    evaluator = _Evaluator(modules, degree)
    centres, _ = _first_regions(evaluator.extents)
    result = SearchResult(lower=0.0, upper=ceiling, line=centres[0], is_complete=False)
    result = _round(evaluator, result, rtol, atol, None, max_lines)
    while not result.is_complete and evaluator.n_lines < max_lines - 1:
        gap = (result.upper - result.lower) / 2
        result = _round(evaluator, result, rtol, atol, gap, max_lines)
    return result


def _round(
    evaluator: "_Evaluator",
    known: SearchResult,
    rtol: float,
    atol: float,
    gap: float | None,
    max_lines: int,
) -> SearchResult:
    """Search until the bounds are within the tolerance or within `gap`, or the lines run out.

    If `gap` is None, a full pool ends the round too.
    """
    lower = known.lower
    line = known.line
    highest_closed = 0.0  # the bound on all regions that have left the pool
    centres, radii = _first_regions(evaluator.extents)
    pool = _Pool(centres[:0], radii[:0], np.empty(0), np.empty(0, np.int64))
    while True:
        central, bound, widest = evaluator(centres, radii, lower)
        if central.max(initial=0) > lower:
            lower = central.max()
            line = centres[central.argmax()]
        pool = pool.joined(_Pool(centres, radii, np.minimum(bound, known.upper), widest))

        goal = lower * (1 + rtol) + max(atol, 4 * evaluator.rounding)
        goal_of_round = goal if gap is None else max(goal, lower + gap)
        is_open = pool.bound > goal_of_round
        highest_closed = pool.bound.max(where=~is_open, initial=highest_closed)
        pool = pool.take(np.flatnonzero(is_open))

        n_to_halve = min(len(pool.bound), evaluator.at_once, (max_lines - evaluator.n_lines) // 2)
        is_full = len(pool.bound) > _FULL_POOL
        if n_to_halve <= 0 or (is_full and gap is None):
            upper = pool.bound.max(initial=highest_closed)
            return SearchResult(lower, upper, line, is_complete=upper <= goal)

        keys = pool.radii.sum(axis=1) if is_full else -pool.bound  # the lowest goes first
        order = np.argpartition(keys, n_to_halve - 1)
        centres, radii = _halves(pool.take(order[:n_to_halve]), evaluator.extents)
        pool = pool.take(order[n_to_halve:])


class _Module:
    """One of the two modules, with the cells that can start or end a bar of one degree."""

    def __init__(self, chains: Chains, degree: int) -> None:
        self.degree = degree
        self.incidence = incidence_of(chains)
        first_birth, first_death, stop = self.incidence.first[0, degree : degree + 3]
        self.grades = np.ascontiguousarray(self.incidence.grades[first_birth:stop].T)
        self.n_births = int(first_death - first_birth)

    def on_lines(self, centres: Floats) -> ModuleOnLines:
        """Return the module with its barcodes on the central lines of some regions."""
        slopes, offsets = np.hsplit(centres, 2)
        basepoints = offsets / slopes
        directions = 1 / slopes
        classes = np.arange(len(centres))
        (barcodes,) = find_barcodes(self.incidence, basepoints, directions, classes, [self.degree])
        return module_on_lines(self.grades, self.n_births, barcodes)


class _Evaluator:
    """A callable that bounds the distance of two modules on regions, and counts its lines."""

    def __init__(self, modules: list[Chains], degree: int) -> None:
        self._modules = [_Module(chains, degree) for chains in modules]
        grades = np.hstack([module.grades for module in self._modules])
        n_cells = sum(len(module.incidence.grades) for module in self._modules)
        self.extents = np.abs(grades).max(axis=1)  # how far from 0 the grades go, on each axis
        self.rounding = _ROUNDING * self.extents.max()
        self.at_once = min(_REGIONS_AT_ONCE, _CELLS_AT_ONCE // n_cells + 1)
        self.n_lines = 0

    def __call__(self, centres: Floats, radii: Floats, best: float) -> RegionBounds:
        self.n_lines += len(centres)
        ours, theirs = (module.on_lines(centres) for module in self._modules)
        return bound_regions(ours, theirs, centres, radii, best, self.rounding)


def _first_regions(extents: Floats) -> tuple[Floats, Floats]:
    """Return the centres and radii of regions that together hold every line that matters.

    In region i, axis i has slope 1 and offset 0. The other slopes go from 0 to 1, and the other
    offsets as far as a line meets any grade.
    """
    is_fixed = np.eye(len(extents), dtype=bool)
    slopes = np.where(is_fixed, 1.0, 0.5)
    slope_radii = np.where(is_fixed, 0.0, 0.5)
    offsets = np.zeros(is_fixed.shape)
    offset_radii = np.where(is_fixed, 0.0, extents + extents[:, None])
    return np.hstack([slopes, offsets]), np.hstack([slope_radii, offset_radii])


def _halves(pool: _Pool, extents: Floats) -> tuple[Floats, Floats]:
    """Halve each region along its widest interval, and return the halves' centres and radii.

    A half is dropped if its offsets on some axis lie beyond all grades. Such an axis may decide the
    time of no cell, and then a line that just touches the grades has the same diagrams. Or it
    decides them instead of the axis of slope 1, and then another region has the line with a higher
    weight.
    """
    steps = np.zeros_like(pool.radii)
    np.put_along_axis(steps, pool.widest[:, None], 0.5, axis=1)
    steps *= pool.radii
    centres = np.concatenate([pool.centres - steps, pool.centres + steps])
    radii = np.tile(pool.radii - steps, (2, 1))

    slopes, offsets = np.hsplit(centres, 2)
    slope_radii, offset_radii = np.hsplit(radii, 2)
    fixed_axes = slopes.argmax(axis=1)
    largest_offsets = (slopes + slope_radii) * extents + extents[fixed_axes, None]
    meets = (np.abs(offsets) - offset_radii <= largest_offsets).all(axis=1)
    return centres[meets], radii[meets]
