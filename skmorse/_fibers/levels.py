"""The order in which a line meets graded cells, found by merging instead of sorting.

A line passes the values of each axis in their own order. Merging those lists numbers the moments
at which it passes any value: the *levels*. A cell enters at the level of its last coordinate.
"""

from typing import NamedTuple

import numpy as np

from skmorse._algebra.sorting import ranks_of
from skmorse._support.kernel import Floats, Index, Ints, fill, inline


class Axes(NamedTuple):
    """The distinct values of axis i are `values[first[i]:first[i + 1]]`, increasing.

    Cell c has the value `values[positions[i, c]]` on axis i.
    """

    values: Floats
    first: Ints
    positions: Ints


class Levels(NamedTuple):
    """The levels along one line, and the buffers that finding and sorting by them takes."""

    of_value: Ints
    of_cell: Ints
    times: Floats  # three rows: the next axis, the axes merged so far, and their merge
    renumbered: Ints


def axes_of(grades: Floats) -> Axes:
    n_cells, n_parameters = grades.shape
    values, first = [], np.zeros(n_parameters + 1, np.int64)
    positions = np.empty((n_parameters, n_cells), Index)
    for axis in range(n_parameters):
        distinct, position = ranks_of(grades[:, axis])
        values.append(distinct)
        positions[axis] = position + first[axis]
        first[axis + 1] = first[axis] + len(distinct)
    return Axes(np.concatenate(values), first, positions)


def blank_levels(axes: Axes) -> Levels:
    n_values = len(axes.values)
    return Levels(
        np.empty(n_values, Index),
        np.empty(axes.positions.shape[1], Index),
        np.empty((3, n_values)),
        np.empty(n_values + 2, Index),
    )


@inline
def passing_time(value: float, base: float, speed: float) -> float:
    """Return when a coordinate of a line reaches a value; a fixed one always has or never will."""
    if speed > 0:
        return (value - base) / speed
    return -np.inf if value <= base else np.inf


@inline
def entry_time(grades: Floats, cell: int, basepoint: Floats, direction: Floats) -> float:
    """Return the parameter of the push of a cell's grade onto a line."""
    time = -np.inf
    for axis in range(len(basepoint)):
        time = max(time, passing_time(grades[cell, axis], basepoint[axis], direction[axis]))
    return time


@inline
def _merge(a: Floats, b: Floats, merged: Floats, level_of_a: Ints, level_of_b: Ints) -> int:
    """Merge two increasing lists, giving equal heads one level, and return the number of levels."""
    i, j, n_a, n_b = 0, 0, len(a), len(b)
    while i < n_a and n_b and a[i] < b[0]:
        merged[i], level_of_a[i] = a[i], i
        i += 1
    while j < n_b and n_a and b[j] < a[0]:
        merged[j], level_of_b[j] = b[j], j
        j += 1
    level = i + j
    while i < n_a and j < n_b:
        x, y = a[i], b[j]
        merged[level], level_of_a[i], level_of_b[j] = min(x, y), level, level
        i += x <= y
        j += y <= x
        level += 1
    while i < n_a:
        merged[level], level_of_a[i] = a[i], level
        i, level = i + 1, level + 1
    while j < n_b:
        merged[level], level_of_b[j] = b[j], level
        j, level = j + 1, level + 1
    return level


@inline
def find_levels(
    axes: Axes, basepoint: Floats, direction: Floats, n_cells: int, levels: Levels
) -> int:
    """Give the first `n_cells` cells their levels, and return the level that stands for never.

    Equal levels mean equal times, and a higher level never means an earlier time.
    """
    n_levels, row = 0, 1
    for axis in range(len(basepoint) - 1, -1, -1):  # the scale has most values, so it comes last
        first, stop = axes.first[axis], axes.first[axis + 1]
        values, times = axes.values[first:stop], levels.times[0, : stop - first]
        base, speed = basepoint[axis], direction[axis]
        for i in range(len(values)):
            times[i] = passing_time(values[i], base, speed)
        earlier, row = levels.times[row, :n_levels], 3 - row
        n_levels = _merge(
            times, earlier, levels.times[row], levels.of_value[first:stop], levels.renumbered
        )
        merged_before = levels.of_value[stop:]
        for i in range(len(merged_before)):
            merged_before[i] = levels.renumbered[merged_before[i]]
    while n_levels and levels.times[row, n_levels - 1] == np.inf:
        n_levels -= 1

    of_cell = levels.of_cell[:n_cells]
    fill(of_cell, 0)
    for axis in range(len(basepoint)):
        positions = axes.positions[axis]
        for cell in range(n_cells):
            of_cell[cell] = max(of_cell[cell], levels.of_value[positions[cell]])
    never = Index(n_levels)  # of the same width as the levels, so that the loop is vectorised
    for cell in range(n_cells):
        of_cell[cell] = min(of_cell[cell], never)
    return n_levels


@inline
def first_places(keys: Ints, never: int, places: Ints) -> None:
    """Find where each level starts among the sorted `keys`: the first half of a counting sort."""
    fill(places[: never + 1], 0)
    for i in range(len(keys)):
        places[keys[i]] += 1
    total = 0
    for level in range(never + 1):
        places[level], total = total, total + places[level]


@inline
def sort_by_level(keys: Ints, never: int, places: Ints, order: Ints) -> int:
    """Put the stable order of `keys` in `order`, and return how many of them are below `never`."""
    first_places(keys, never, places)
    n_entering = places[never]
    for i in range(len(keys)):
        key = keys[i]
        order[places[key]] = i
        places[key] += 1
    return n_entering
