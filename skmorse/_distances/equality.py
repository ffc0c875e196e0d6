"""Recognising equal modules, which no search over lines could ever confirm.

The matching distance is 0 exactly when the two rank invariants agree. The rank from the grade u to
the grade v can be read off the barcode along a *staircase*: a path that runs along axis 0 through
u, turns towards v's other coordinates, and runs along the last axis through v. Only finitely many
staircases differ, so all can be compared.

The code that finds barcodes follows lines, so each staircase is turned into one. Each coordinate of
a grade is replaced by its *position* among the distinct values of its axis, and each axis but the
last is repeated. The line is very slow on the later axes, so that it passes them one after another.
On each repeated axis it stays at a fixed value, which keeps out the cells beyond v.

The chain complexes here must end one dimension above the degree.
"""

import math

import numpy as np

from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.incidence import Incidence, incidence_of
from skmorse._reduction.algebra.chains import Chains
from skmorse._support.kernel import Floats, Ints

_FIRST_CHUNK = 16  # of staircases: unequal modules mostly differ on one of these
_CELLS_AT_ONCE = 1 << 20
_STRIDE = 2**31 - 1  # a prime, to go through the staircases in a scattered order


def largest_shift(a: Chains, b: Chains, degree: int) -> float:
    """Return the largest difference in grade between two complexes that are otherwise equal.

    Return inf if their boundaries differ. Only the dimensions from `degree` on are compared. The
    result is an upper bound on the matching distance.
    """
    largest = 0.0
    for ours, theirs in zip(a.cells[degree:], b.cells[degree:], strict=True):
        if not np.array_equal(ours.boundary.size, theirs.boundary.size):
            return np.inf
        if not np.array_equal(ours.boundary.entries, theirs.boundary.entries):
            return np.inf
        largest = max(largest, np.abs(ours.grades - theirs.grades).max(initial=0))
    return largest


def grades_from(degree: int, a: Chains, b: Chains) -> Floats:
    """Return the grades of the cells that can start or end a bar in either module."""
    return np.concatenate([cells.grades for cells in (*a.cells[degree:], *b.cells[degree:])])


def have_equal_ranks(a: Chains, b: Chains, degree: int, max_paths: int) -> bool:
    """Return whether two modules have the same rank invariant.

    If that takes more than `max_paths` staircases to tell, return False.
    """
    grades = grades_from(degree, a, b)
    axes = [np.unique(column) for column in grades.T]
    # A staircase is given by u on each axis but the first, and by v on each but the last.
    n_choices = [len(values) for values in (*axes[1:], *axes[:-1])]
    n_paths = math.prod(n_choices)
    if n_paths > min(max_paths, _STRIDE - 1):
        return False

    direction = _direction_of_staircases(axes)
    our_incidence = _in_positions(a, axes)
    their_incidence = _in_positions(b, axes)
    done = 0
    at_once = _FIRST_CHUNK
    while done < n_paths:
        paths = np.arange(done, min(done + at_once, n_paths)) * _STRIDE % n_paths
        basepoints = _basepoints_of_staircases(paths, n_choices)
        directions = np.tile(direction, (len(paths), 1))
        classes = np.arange(len(paths))
        (ours,) = find_barcodes(our_incidence, basepoints, directions, classes, [degree])
        (theirs,) = find_barcodes(their_incidence, basepoints, directions, classes, [degree])
        if not np.array_equal(ours.first, theirs.first):
            return False
        if not np.array_equal(ours.bars, theirs.bars):
            return False
        done += at_once
        at_once = _CELLS_AT_ONCE // (len(grades) + 1) + 1
    return True


def _direction_of_staircases(axes: list[Floats]) -> Floats:
    """Return a direction that passes all of axis 0, then of the middle axes, then of the last."""
    n_axes = len(axes)
    most_values = max(len(values) for values in axes)
    # At this speed, half a position takes longer than all positions at speed 1. It is a power of
    # two, so that no time is rounded.
    speed = 2.0 ** -(most_values.bit_length() + 1)
    direction = np.zeros(2 * n_axes - 1)  # the repeated axes stay 0, which makes them slices
    direction[0] = 1
    if n_axes > 1:
        direction[1 : n_axes - 1] = speed
        direction[n_axes - 1] = speed**2
    return direction


def _basepoints_of_staircases(paths: Ints, n_choices: list[int]) -> Floats:
    """Return the basepoints of staircases given by number. Each lies between two positions."""
    basepoints = np.zeros((len(paths), 1 + len(n_choices)))
    if n_choices:
        basepoints[:, 1:] = np.column_stack(np.unravel_index(paths, n_choices)) + 0.5
    return basepoints


def _in_positions(chains: Chains, axes: list[Floats]) -> Incidence:
    """Return a complex with positions for its grades, and with each axis but the last repeated."""
    cells = []
    for layer in chains.cells:
        columns = zip(axes, layer.grades.T, strict=True)
        positions = [values.searchsorted(column) for values, column in columns]
        grades = np.column_stack([*positions, *positions[:-1]]).astype(float)
        cells.append(layer._replace(grades=grades))
    return incidence_of(Chains(tuple(cells), chains.field))
