"""The order in which a line meets graded cells, found by merging instead of sorting.

A line passes the values of each axis in their own order. Merging those lists numbers the moments
at which it passes any value: the *levels*. A cell enters at the level of its last coordinate. All
that comes after the line's *horizon*, the last time of interest, gets one last level, `never`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from skmorse._reduction.algebra.sorting import Positions, one_sample, positions_in
from skmorse._support.kernel import Floats, Index, Ints, choose, fill, inline

NO_HORIZON = float(np.finfo(np.float64).max)
"""The horizon up to which every cell enters that ever does."""

Axes: TypeAlias = Positions
"""The distinct values on each axis of each sample, and which of them each cell has."""


class Levels(NamedTuple):
    """The levels of one sample along one line, and working arrays."""

    of_value: Ints  # [axis, position]
    of_cell: Ints
    times: Floats  # three rows: the next axis, the axes merged so far, and their merge
    renumbered: Ints  # by level: its number after a merge, or its place in a counting sort


def axes_of(grades: Floats) -> Axes:
    """Return the axes of one sample."""
    return positions_in(grades, one_sample(len(grades)))


def values_by_axis(axes: Axes) -> list[Floats]:
    """Return the distinct values on each axis of the only sample."""
    return [values[:count] for values, count in zip(axes.values, axes.n_values[:, 0], strict=True)]


def most_cells(axes: Axes) -> int:
    """Return the number of cells of the largest sample."""
    return int((axes.starts[1:] - axes.starts[:-1]).max())


def blank_levels(axes: Axes) -> Levels:
    most_on_an_axis = axes.n_values.max(axis=1).tolist()
    most_levels = sum(most_on_an_axis)
    return Levels(
        np.empty((len(axes.values), max(most_on_an_axis)), Index),
        np.empty(most_cells(axes), Index),
        np.empty((3, most_levels)),
        np.empty(most_levels + 2, Index),
    )


@inline
def passing_time(value: float, base: float, speed: float) -> float:
    """Return when one coordinate of a line reaches a value.

    If that coordinate is constant, the time is -inf or inf.
    """
    if speed > 0:
        return (value - base) / speed
    return -np.inf if value <= base else np.inf


@inline
def entry_time(grades: Floats, cell: int, basepoint: Floats, direction: Floats) -> float:
    """Return the time at which a cell enters a line: when that has passed its whole grade."""
    time = -np.inf
    for axis in range(len(basepoint)):
        time = max(time, passing_time(grades[cell, axis], basepoint[axis], direction[axis]))
    return time


@inline
def _merge(
    few: Floats, many: Floats, merged: Floats, level_of_few: Ints, level_of_many: Ints
) -> int:
    """Merge two increasing lists of times into levels, and return the number of levels.

    A time that both lists have gets one level. A branch is mispredicted about once for each item of
    the first list, so that should be the shorter.
    """
    level = 0
    j = 0
    for i in range(len(few)):
        time = few[i]
        while j < len(many) and many[j] < time:
            merged[level] = many[j]
            level_of_many[j] = level
            level += 1
            j += 1
        if j < len(many) and many[j] == time:
            level_of_many[j] = level
            j += 1
        merged[level] = time
        level_of_few[i] = level
        level += 1
    for k in range(len(many) - j):
        merged[level + k] = many[j + k]
        level_of_many[j + k] = level + k
    return level + len(many) - j


@inline
def _passing_times(values: Floats, base: float, speed: float, horizon: float, out: Floats) -> int:
    """Write when a line passes some increasing values, up to its horizon. Return their number."""
    n_passed = 0
    stop = len(values)
    while n_passed < stop:
        middle = (n_passed + stop) >> 1
        is_passed = passing_time(values[middle], base, speed) <= horizon
        n_passed = choose(is_passed, middle + 1, n_passed)
        stop = choose(is_passed, stop, middle)
    for i in range(n_passed):
        out[i] = passing_time(values[i], base, speed)
    return n_passed


@inline
def _level_values(
    axes: Axes, sample: int, basepoint: Floats, direction: Floats, horizon: float, levels: Levels
) -> int:
    """Give the values of all axes their levels, and return the level that stands for never."""
    start = axes.starts[sample]
    n_axes = len(basepoint)
    never = 0
    merged_row = 1
    for axis in range(n_axes - 1, -1, -1):  # the scale has most values, so it comes last
        values = axes.values[axis, start : start + axes.n_values[axis, sample]]
        n_passed = _passing_times(
            values, basepoint[axis], direction[axis], horizon, levels.times[0]
        )
        times = levels.times[0, :n_passed]
        earlier = levels.times[merged_row, :never]
        merged_row = 3 - merged_row  # the other of the rows 1 and 2
        merged = levels.times[merged_row]
        if len(times) < len(earlier):
            never = _merge(times, earlier, merged, levels.of_value[axis], levels.renumbered)
        else:
            never = _merge(earlier, times, merged, levels.renumbered, levels.of_value[axis])
        fill(levels.of_value[axis, n_passed : len(values)], never)
        levels.renumbered[len(earlier)] = never
        for other_axis in range(axis + 1, n_axes):
            of_value = levels.of_value[other_axis, : axes.n_values[other_axis, sample]]
            for i in range(len(of_value)):
                of_value[i] = levels.renumbered[of_value[i]]
    return never


@inline
def find_levels(
    axes: Axes,
    sample: int,
    basepoint: Floats,
    direction: Floats,
    horizon: float,
    n_cells: int,
    levels: Levels,
) -> int:
    """Give the first `n_cells` cells of a sample their levels, and return the level for never.

    Equal levels mean equal times, and a higher level never means an earlier time.
    """
    never = _level_values(axes, sample, basepoint, direction, horizon, levels)
    of_cell = levels.of_cell
    start = axes.starts[sample]
    # Two axes are taken in one pass, which for most samples is the only one.
    for axis in range(0, len(basepoint), 2):
        other = min(axis + 1, len(basepoint) - 1)
        positions = axes.positions[axis, start:]
        other_positions = axes.positions[other, start:]
        of_value = levels.of_value[axis]
        of_other_value = levels.of_value[other]
        for cell in range(n_cells):
            level = max(of_value[positions[cell]], of_other_value[other_positions[cell]])
            of_cell[cell] = max(level, of_cell[cell]) if axis else level
    return never


@inline
def first_places(keys: Ints, never: int, places: Ints) -> None:
    """Find where each level starts among the sorted `keys`: the first half of a counting sort."""
    fill(places[: never + 1], 0)
    for i in range(len(keys)):
        places[keys[i]] += 1
    total = 0
    for level in range(never + 1):
        count = places[level]
        places[level] = total
        total += count
