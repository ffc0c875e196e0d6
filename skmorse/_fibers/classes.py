"""Grouping the lines of each sample into classes, which have the same persistence pairs.

Two lines are in one class if they have the same *signature*: see `signatures`. That takes a pass
over all cells, so lines are first told apart by a *fingerprint*, a hash of the signature of a few
cells. A line that has the fingerprint of an earlier one is a *suspect*, and their whole signatures
are compared. If those differ, a hash of the suspect's whole signature becomes its fingerprint, and
it is compared again with the other suspects that are left.

Many lines pass a small sample on one side, so that one axis alone decides when each cell enters.
Such lines are in one class for certain. Their fingerprint is negative, and names the axis.

A *fiber* is one sample on one line, and has the number `sample * n_lines + line`.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.levels import Axes, Levels, blank_levels, most_cells, passing_time
from skmorse._fibers.signatures import Signatures, blank_signatures, write_signature
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.kernel import NONE, Flags, Floats, Ints, fill, inline, kernel
from skmorse._support.steps import fill_in_steps

_FEW_CELLS = 192  # from so many on, a sample is fingerprinted by only some of its cells
_HIGHEST_VALUES = 48
_CELLS_AT_ONCE = 1 << 22
_MULTIPLIER = 0x2545F4914F6CDD1D
_NOT_NEGATIVE = 2**63 - 1  # a mask


class _Probe(NamedTuple):
    """The cells of a sample that are chosen for its fingerprints, and their times on one line."""

    grades: Floats  # [axis, cell]
    times: Floats  # [axis, cell]
    pushes: Floats  # when each cell enters: the latest of its times


class _Suspects(NamedTuple):
    fibers: Ints
    originals: Ints  # for each, the first fiber of its sample that has its fingerprint
    is_equivalent: Flags


def line_classes(
    axes: Axes, basepoints: Floats, directions: Floats, samples: Ints | None = None
) -> Ints:
    """Return, for each sample and line, the index of the first line of its class.

    `samples` are the increasing numbers of the samples to look at. None is all.
    """
    n_samples = len(axes.starts) - 1
    if samples is None:
        samples = np.arange(n_samples)
    n_lines = len(basepoints)
    classes = np.tile(np.arange(n_lines), n_samples)
    fingerprints = _fingerprints(axes, samples, basepoints, directions)
    unsettled = (samples[:, None] * n_lines + np.arange(n_lines)).ravel()
    while len(unsettled) > 1:
        suspects = _suspects(unsettled, fingerprints, n_samples, n_lines)
        _compare_signatures(axes, basepoints, directions, suspects, fingerprints)
        fibers, originals, is_equivalent = suspects
        classes[fibers[is_equivalent]] = originals[is_equivalent] % n_lines
        unsettled = np.sort(fibers[~is_equivalent])
    return classes.reshape(n_samples, n_lines)[samples]


def _fingerprints(axes: Axes, samples: Ints, basepoints: Floats, directions: Floats) -> Ints:
    fingerprints = np.empty((len(axes.starts) - 1) * len(basepoints), np.int64)
    shape = (len(axes.values), 2 * _FEW_CELLS)
    probe = _Probe(np.empty(shape), np.empty(shape), np.empty(shape[1]))
    _take_fingerprints(axes, samples, basepoints, directions, probe, fingerprints)
    return fingerprints


def _suspects(fibers: Ints, fingerprints: Ints, n_samples: int, n_lines: int) -> _Suspects:
    """Return the fibers that have the fingerprint of an earlier one of their sample.

    `fibers` are those to look among, increasing.
    """
    starts = fibers.searchsorted(np.arange(n_samples + 1) * n_lines)
    fibers = fibers[lexicographic_order(fingerprints[fibers, None], starts)]
    is_first = starts_of_runs(fingerprints[fibers, None])
    is_first[starts[starts < len(fibers)]] = True
    originals = fibers[is_first][np.cumsum(is_first) - 1]
    suspects = fibers[~is_first]
    return _Suspects(suspects, originals[~is_first], np.empty(len(suspects), bool))


def _compare_signatures(
    axes: Axes, basepoints: Floats, directions: Floats, suspects: _Suspects, fingerprints: Ints
) -> None:
    if len(suspects.fibers) == 0:
        return
    n_cells = most_cells(axes)
    levels = blank_levels(axes)
    both = blank_signatures(2, len(axes.values), n_cells)

    def step(_: None, first: int, stop: int) -> int:
        _compare(axes, basepoints, directions, suspects, levels, both, fingerprints, first, stop)
        return stop

    fill_in_steps(step, None, len(suspects.fibers), at_once=_CELLS_AT_ONCE // (n_cells + 1) + 1)


@inline
def _is_high(axes: Axes, sample: int, cell: int) -> bool:
    is_high = False
    for axis in range(len(axes.values)):
        is_high |= axes.positions[axis, cell] >= axes.n_values[axis, sample] - _HIGHEST_VALUES
    return is_high


@inline
def _copy_grade(axes: Axes, start: int, cell: int, probe: _Probe, place: int) -> None:
    for axis in range(len(axes.values)):
        probe.grades[axis, place] = axes.values[axis, start + axes.positions[axis, cell]]


@inline
def _choose_cells(axes: Axes, sample: int, probe: _Probe) -> int:
    """Copy the cells for a sample's fingerprints to the probe, and return their number.

    Some are spread evenly over all cells. The others have the highest grades, since lines near the
    corners of the box differ only there.
    """
    start = axes.starts[sample]
    stop = axes.starts[sample + 1]
    n_chosen = 0
    for cell in range(start, stop, (stop - start) // _FEW_CELLS + 1):
        _copy_grade(axes, start, cell, probe, n_chosen)
        n_chosen += 1
    if n_chosen == stop - start:
        return n_chosen

    n_high = 0
    for cell in range(start, stop):
        n_high += _is_high(axes, sample, cell)
    n_to_skip = 0
    for cell in range(start, stop):
        if _is_high(axes, sample, cell):
            if n_to_skip == 0:
                _copy_grade(axes, start, cell, probe, n_chosen)
                n_chosen += 1
                n_to_skip = n_high // _FEW_CELLS + 1
            n_to_skip -= 1
    return n_chosen


@inline
def _fingerprint(probe: _Probe, n_cells: int, basepoint: Floats, direction: Floats) -> int:
    """Return a hash of how a line meets the chosen cells.

    It covers the axes that decide when each cell enters, and whether each cell of the first half
    enters before its counterpart in the second.
    """
    pushes = probe.pushes[:n_cells]
    fill(pushes, -np.inf)
    for axis in range(len(basepoint)):
        values = probe.grades[axis]
        times = probe.times[axis]
        base = basepoint[axis]
        speed = direction[axis]
        for cell in range(n_cells):
            times[cell] = passing_time(values[cell], base, speed)
            pushes[cell] = max(pushes[cell], times[cell])

    # Each flag that is set adds its cell's weight. That is done without a branch, many at a time.
    half = n_cells // 2
    other_pushes = pushes[half:]
    digest = 0
    for axis in range(len(basepoint)):
        times = probe.times[axis]
        for cell in range(n_cells):
            is_on_face = (times[cell] == pushes[cell]) & (times[cell] < np.inf)
            digest += (cell + 1) * is_on_face
        digest *= _MULTIPLIER
        # Two cells on one face come in the same order on every line, though rounding may tie them.
        other_times = times[half:]
        for cell in range(half):
            faces_differ = (times[cell] == pushes[cell]) & (other_times[cell] < other_pushes[cell])
            digest += (cell + 1) * (faces_differ & (pushes[cell] < other_pushes[cell]))
        digest *= _MULTIPLIER
    return digest & _NOT_NEGATIVE


@inline
def _only_pushing_axis(probe: _Probe, n_cells: int) -> int:
    """Return the one axis that decides when every cell of the probe enters, or NONE."""
    found = NONE
    for axis in range(len(probe.times)):
        times = probe.times[axis]
        n_pushed = 0
        for cell in range(n_cells):
            n_pushed += times[cell] == probe.pushes[cell]  # without a branch
        if n_pushed == 0:
            continue
        if n_pushed < n_cells or found != NONE:
            return NONE
        found = axis
    all_enter = True
    for cell in range(n_cells):
        all_enter &= probe.pushes[cell] < np.inf
    return found if all_enter else NONE


@kernel
def _take_fingerprints(
    axes: Axes,
    samples: Ints,
    basepoints: Floats,
    directions: Floats,
    probe: _Probe,
    fingerprints: Ints,
) -> None:
    n_lines = len(basepoints)
    for sample in samples:
        n_cells = _choose_cells(axes, sample, probe)
        has_all_cells = axes.starts[sample + 1] - axes.starts[sample] < _FEW_CELLS
        for line in range(n_lines):
            digest = _fingerprint(probe, n_cells, basepoints[line], directions[line])
            axis = _only_pushing_axis(probe, n_cells) if has_all_cells else NONE
            fingerprints[sample * n_lines + line] = digest if axis == NONE else -1 - axis


@inline
def _are_equal(both: Signatures, n_cells: int) -> bool:
    are_equal = True
    for cell in range(n_cells):
        are_equal &= both.turns[0, cell] == both.turns[1, cell]
    for axis in range(both.faces.shape[1]):
        for cell in range(n_cells):
            are_equal &= both.faces[0, axis, cell] == both.faces[1, axis, cell]
    return are_equal


@inline
def _hash(turns: Ints, faces: Flags, n_cells: int) -> int:
    digest = 0
    for cell in range(n_cells):
        face = 0
        for axis in range(len(faces)):
            face = 2 * face + faces[axis, cell]
        digest = (digest + (face << 32) + turns[cell]) * _MULTIPLIER
        digest ^= digest >> 32
    return digest & _NOT_NEGATIVE


@kernel
def _compare(
    axes: Axes,
    basepoints: Floats,
    directions: Floats,
    suspects: _Suspects,
    levels: Levels,
    both: Signatures,
    fingerprints: Ints,
    first: int,
    stop: int,
) -> None:
    """Find whether each suspect is in the class of its original. If not, renew its fingerprint.

    Row 0 of `both` gets the signature of the original, and row 1 that of the suspect.
    """
    n_lines = len(basepoints)
    original = NONE
    for i in range(first, stop):
        if fingerprints[suspects.fibers[i]] < 0:
            suspects.is_equivalent[i] = True
            continue
        sample = suspects.fibers[i] // n_lines
        if suspects.originals[i] != original:
            original = suspects.originals[i]
            line = original - sample * n_lines
            write_signature(axes, sample, basepoints[line], directions[line], levels, both, 0)
        line = suspects.fibers[i] - sample * n_lines
        write_signature(axes, sample, basepoints[line], directions[line], levels, both, 1)
        n_cells = axes.starts[sample + 1] - axes.starts[sample]
        suspects.is_equivalent[i] = _are_equal(both, n_cells)
        if not suspects.is_equivalent[i]:
            fingerprints[suspects.fibers[i]] = _hash(both.turns[1], both.faces[1], n_cells)
