"""Signatures, which say exactly when two lines are equivalent in the paper's sense.

A cell enters a line when the line has passed every coordinate of its grade. The axes that the line
passes last are the cell's *face*: the face of the grade's positive cone that the line hits. A
line's *signature* is the face of each cell, and the order in which the cells enter, with its ties.
Two lines are equivalent exactly when their signatures are equal.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmorse._fibers.levels import NO_HORIZON, Axes, Levels, blank_levels, find_levels
from skmorse._support.kernel import NONE, Flags, Floats, Ints, fill, kernel, subroutine

_BYTES_AT_ONCE = 1 << 24


class Signatures(NamedTuple):
    """The signatures of some lines.

    A cell's *turn* is the number of distinct times at which cells enter before it. Its face is a
    flag for each axis. A cell that never enters has the turn NONE, and no flag.
    """

    turns: Ints  # [line, cell]
    faces: Flags  # [line, axis, cell]


def blank_signatures(n_lines: int, n_axes: int, n_cells: int) -> Signatures:
    turns = np.empty((n_lines, n_cells), np.int32)
    return Signatures(turns, np.empty((n_lines, n_axes, n_cells), bool))


def signature_keys(axes: Axes, basepoints: Floats, directions: Floats) -> Iterator[bytes]:
    """Yield the signature of each line for one sample, as bytes."""
    at_once = _BYTES_AT_ONCE // (2 * axes.positions.nbytes + 1) + 1
    levels = blank_levels(axes)
    for first in range(0, len(basepoints), at_once):
        chunk = slice(first, first + at_once)
        n_lines = len(basepoints[chunk])
        found = blank_signatures(n_lines, *axes.positions.shape)
        _sign_lines(axes, basepoints[chunk], directions[chunk], levels, found)
        faces = found.faces.reshape(n_lines, axes.positions.size)
        yield from map(np.ndarray.tobytes, np.hstack([found.turns.view(bool), faces]))


@subroutine
def write_signature(
    axes: Axes,
    sample: int,
    basepoint: Floats,
    direction: Floats,
    levels: Levels,
    result: Signatures,
    row: int,
) -> None:
    """Write the signature of one line for one sample to a row of `result`."""
    turns = result.turns[row]
    faces = result.faces[row]
    start = axes.starts[sample]
    n_cells = axes.starts[sample + 1] - start
    never = find_levels(axes, sample, basepoint, direction, NO_HORIZON, n_cells, levels)

    turn_of_level = levels.renumbered[: never + 1]
    fill(turn_of_level, 0)
    for cell in range(n_cells):
        turn_of_level[levels.of_cell[cell]] = 1
    n_turns = 0
    for level in range(never):
        has_cell = turn_of_level[level]
        turn_of_level[level] = n_turns
        n_turns += has_cell
    turn_of_level[never] = NONE
    for cell in range(n_cells):
        turns[cell] = turn_of_level[levels.of_cell[cell]]

    for axis in range(len(basepoint)):
        positions = axes.positions[axis, start:]
        for cell in range(n_cells):
            level = levels.of_cell[cell]
            is_last_axis = levels.of_value[axis, positions[cell]] == level
            faces[axis, cell] = is_last_axis & (level < never)


@kernel
def _sign_lines(
    axes: Axes, basepoints: Floats, directions: Floats, levels: Levels, result: Signatures
) -> None:
    for line in range(len(basepoints)):
        write_signature(axes, 0, basepoints[line], directions[line], levels, result, line)
