"""Recognising equal modules, which no search over lines could ever confirm.

The matching distance is 0 exactly when all ranks agree. The rank from u to v can be read off a
*staircase*: a path that runs along axis 0 through u, turns towards v's other coordinates, and runs
along the last axis through v. There are finitely many that differ. Once grades are replaced by
their ranks, each is a line: one that is very slow on the later axes, and is cut off by a slice in
a copy of each axis but the last.

The chains here end one dimension above the degree.
"""

import math

import numpy as np

from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.incidence import Incidence, incidence_of
from skmorse._reduction.algebra.chains import Chains
from skmorse._support.kernel import Floats

_FIRST_CHUNK, _CELLS_AT_ONCE = 16, 1 << 20
_STRIDE = 2**31 - 1  # a prime, to go through the staircases in a scattered order


def largest_shift(a: Chains, b: Chains, degree: int) -> float:
    """Return how far the grades differ if the cells and their boundaries are the same, else inf."""
    ours, theirs = a.cells[degree:], b.cells[degree:]
    if not all(
        np.array_equal(x.boundary.size, y.boundary.size)
        and np.array_equal(x.boundary.entries, y.boundary.entries)
        for x, y in zip(ours, theirs, strict=True)
    ):
        return np.inf
    shifts = (np.abs(x.grades - y.grades).max(initial=0) for x, y in zip(ours, theirs, strict=True))
    return max(shifts)


def have_equal_ranks(a: Chains, b: Chains, degree: int, max_paths: int) -> bool:
    """Return whether that can be shown with at most `max_paths` staircases."""
    grades = np.concatenate([x.grades for chains in (a, b) for x in chains.cells[degree:]])
    axes = [np.unique(column) for column in grades.T]
    shape = [len(values) for values in (*axes[1:], *axes[:-1])]
    if (n_paths := math.prod(shape)) > min(max_paths, _STRIDE - 1):
        return False
    pace = 2.0 ** -(max(map(len, axes)).bit_length() + 1)
    direction = np.array(
        [1, *[pace] * (len(axes) - 2), pace**2][: len(axes)] + [0] * (len(axes) - 1), float
    )
    incidences, done, at_once = [_in_ranks(chains, axes) for chains in (a, b)], 0, _FIRST_CHUNK
    while done < n_paths:
        paths = np.arange(done, min(done + at_once, n_paths)) * _STRIDE % n_paths
        turns = np.unravel_index(paths, shape) if shape else ()
        basepoints = np.column_stack([np.zeros(len(paths)), *(turn + 0.5 for turn in turns)])
        lines = basepoints, np.tile(direction, (len(paths), 1)), np.arange(len(paths))
        (ours,), (theirs,) = (find_barcodes(x, *lines, [degree]) for x in incidences)
        if not (
            np.array_equal(ours.first, theirs.first) and np.array_equal(ours.bars, theirs.bars)
        ):
            return False
        done, at_once = done + at_once, _CELLS_AT_ONCE // (len(grades) + 1) + 1
    return True


def _in_ranks(chains: Chains, axes: list[Floats]) -> Incidence:
    cells = []
    for part in chains.cells:
        ranks = [x.searchsorted(column) for x, column in zip(axes, part.grades.T, strict=True)]
        cells.append(part._replace(grades=np.column_stack([*ranks, *ranks[:-1]]).astype(float)))
    return incidence_of(Chains(tuple(cells), chains.field))
