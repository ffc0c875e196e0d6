"""From the gradient of bars to that of the grades of their cells, and on to the cells' members.

An end of a bar is the time at which its cell enters the line. That depends on one coordinate of the
cell's grade: the one that the line passes last.
"""

from typing import Any, NamedTuple

import numpy as np

from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import passing_time
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.kernel import Floats, Ints, choose, kernel


class Samples(NamedTuple):
    """A batch in a backward pass. Its vertices are numbered through all samples."""

    given: list[Any]  # arrays, or pairs of them
    readings: list[Any]
    vertex_starts: Ints  # the number of each sample's first vertex, and at the end their count


class CreditedCells(NamedTuple):
    """The critical cells of one dimension in a batch, with the gradient of their grades."""

    samples: Ints  # of each cell
    vertices: Ints  # numbered through all samples
    grades: Floats
    gradient: Floats  # [axis, cell]


def through_pushes(
    incidence: Incidence,
    barcodes: Barcodes,
    basepoints: Floats,
    directions: Floats,
    of_bars: Floats,
    of_grades: Floats,
) -> Floats:
    """Add to the gradient of the grades, and return that of [basepoints, directions]."""
    of_lines = np.zeros((2, *basepoints.shape))
    _credit_grades(
        incidence.grades,
        incidence.axes.starts,
        barcodes,
        basepoints,
        directions,
        of_bars,
        np.empty(basepoints.shape[1]),
        of_grades,
        of_lines,
    )
    return of_lines


def credited_cells(
    chains: Chains, incidence: Incidence, of_grades: Floats, vertex_starts: Ints
) -> list[CreditedCells]:
    """Return the vertices, and each other dimension that has cells.

    The rows of `of_grades` are those of the incidence.
    """
    result = []
    for dimension, cells in enumerate(chains.cells):
        if dimension > 0 and len(cells.grades) == 0:
            continue
        samples = sample_of_rows(cells.starts)
        shifts = incidence.axes.starts[:-1] + incidence.first[:, dimension] - cells.starts[:-1]
        rows = np.arange(len(samples)) + shifts[samples]
        vertices = np.ascontiguousarray(cells.vertices + vertex_starts[samples, None], np.int64)
        gradient = np.ascontiguousarray(of_grades.take(rows, axis=0).T)
        result.append(CreditedCells(samples, vertices, cells.grades, gradient))
    return result


def through_vertices(all_cells: list[CreditedCells], axis: int, values: Floats) -> Floats:
    """Return the gradient of the values of vertices, if a cell enters with its highest vertex."""
    values = np.ascontiguousarray(values)
    of_values = np.zeros(len(values))
    for cells in all_cells:
        credit_highest(cells.vertices, values, cells.gradient[axis], of_values)
    return of_values


@kernel
def credit_highest(members: Ints, values: Floats, gradient: Floats, of_values: Floats) -> None:
    """Add the gradient of each row's highest value to the members of the row that have it."""
    for row in range(len(members)):
        if gradient[row] == 0:
            continue
        highest = -np.inf
        for member in members[row]:
            highest = max(highest, values[member])
        n_tied = 0
        for member in members[row]:
            n_tied += values[member] == highest  # without a branch
        share = gradient[row] / n_tied
        for member in members[row]:
            of_values[member] += choose(values[member] == highest, share, 0.0)


@kernel
def _credit_grades(
    grades: Floats,
    starts: Ints,
    barcodes: Barcodes,
    basepoints: Floats,
    directions: Floats,
    of_bars: Floats,
    times: Floats,
    of_grades: Floats,
    of_lines: Floats,
) -> None:
    for fiber in range(len(barcodes.first) - 1):
        sample, line = divmod(fiber, len(basepoints))
        basepoint = basepoints[line]
        direction = directions[line]
        for bar in range(barcodes.first[fiber], barcodes.first[fiber + 1]):
            for end in range(2):
                time = barcodes.bars[bar, end]
                if of_bars[bar, end] == 0 or time == np.inf:
                    continue
                cell = starts[sample] + barcodes.pairs[bar, end]
                n_tied = 0
                for axis in range(len(times)):
                    times[axis] = passing_time(grades[cell, axis], basepoint[axis], direction[axis])
                    n_tied += times[axis] == time  # without a branch
                for axis in range(len(times)):
                    if times[axis] == time:
                        share = of_bars[bar, end] / (n_tied * direction[axis])
                        of_grades[cell, axis] += share
                        of_lines[0, line, axis] -= share
                        of_lines[1, line, axis] -= share * time
