"""The paper's equivalence of lines, recognised from the critical values without their closure.

Two lines are equivalent exactly when each critical value is pushed through the same face of its
cone, and the pushes fall in the same weak order. Those two facts are a line's *signature*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skmorse._fibers.levels import Axes, Levels, blank_levels, find_levels, passing_time
from skmorse._support.kernel import Floats, Ints, fill, kernel

_SAMPLE_SIZE = 192
_BYTES_AT_ONCE = 1 << 24
_MULTIPLIER = 0x2545F4914F6CDD1D


class Signatures(NamedTuple):
    """For each line and cell, the rank of the push among all pushes, and its face, a flag an axis.

    A cell that never enters, on a slice, has the rank -1 and no face.
    """

    ranks: Ints
    faces: Ints


def line_classes(grades: Floats, axes: Axes, basepoints: Floats, directions: Floats) -> Ints:
    """Return, for each line, the index of the first line of its class.

    A fingerprint of a few cells tells most lines apart at next to no cost. Only lines that share
    one get their whole signatures compared.
    """
    first_with: dict[bytes, int] = {}
    if len(grades) <= _SAMPLE_SIZE and len(basepoints) <= _SAMPLE_SIZE:  # no quicker than that
        keys = enumerate(signature_keys(axes, basepoints, directions))
        return np.array([first_with.setdefault(key, line) for line, key in keys], np.intp)
    sample = _telling_grades(grades, axes)
    prints = np.empty(len(basepoints), np.int64)
    _fingerprint(sample, basepoints, directions, np.empty((2, sample.shape[1])), prints)
    order = np.argsort(prints, kind="stable")
    repeats = prints[order[1:]] == prints[order[:-1]]
    classes = np.arange(len(basepoints))
    if not repeats.any():
        return classes
    suspects = order[np.append(repeats, False) | np.append(False, repeats)]
    signed = signature_keys(axes, basepoints[suspects], directions[suspects])
    shared_print = None
    for line, fingerprint, key in zip(
        suspects.tolist(), prints[suspects].tolist(), signed, strict=True
    ):
        if fingerprint != shared_print:
            first_with, shared_print = {}, fingerprint
        classes[line] = first_with.setdefault(key, line)
    return classes


def _telling_grades(grades: Floats, axes: Axes) -> Floats:
    """Return, by axis, some grades from everywhere and the highest, which outer lines part at."""
    chosen = (axes.positions >= (axes.first[1:, None] - _SAMPLE_SIZE // 4)).any(axis=0)
    highest = np.flatnonzero(chosen)
    spread = np.arange(0, len(grades), len(grades) // _SAMPLE_SIZE + 1)
    return grades.T.take(np.append(spread, highest[:: len(highest) // _SAMPLE_SIZE + 1]), axis=1)


def signature_keys(axes: Axes, basepoints: Floats, directions: Floats) -> Iterator[bytes]:
    """Yield the signature of each line, as bytes that are equal for equivalent lines only."""
    at_once = _BYTES_AT_ONCE // (2 * axes.positions.nbytes + 1) + 1
    for first in range(0, len(basepoints), at_once):
        chunk = slice(first, first + at_once)
        ranks, faces = signatures(axes, basepoints[chunk], directions[chunk])
        rows = np.hstack([ranks.view(bool), faces.reshape(len(ranks), axes.positions.size)])
        yield from map(np.ndarray.tobytes, rows)


def signatures(axes: Axes, basepoints: Floats, directions: Floats) -> Signatures:
    n_parameters, n_cells = axes.positions.shape
    result = Signatures(
        np.empty((len(basepoints), n_cells), np.int32),
        np.empty((len(basepoints), n_parameters, n_cells), bool),
    )
    _sign(axes, basepoints, directions, blank_levels(axes), result)
    return result


@kernel
def _fingerprint(
    sample: Floats, basepoints: Floats, directions: Floats, buffers: Floats, prints: Ints
) -> None:
    """Hash the faces of the sampled cells, and how the pushes of its two halves compare."""
    n_cells, times, pushes = sample.shape[1], buffers[0], buffers[1]
    for line in range(len(prints)):
        fill(pushes, -np.inf)
        digest = 0
        for sweep in range(2):
            for axis in range(len(sample)):
                values, base, speed = sample[axis], basepoints[line, axis], directions[line, axis]
                for cell in range(n_cells):
                    times[cell] = passing_time(values[cell], base, speed)
                if sweep == 0:
                    for cell in range(n_cells):
                        pushes[cell] = max(pushes[cell], times[cell])
                    continue
                digest *= _MULTIPLIER
                for cell in range(n_cells):
                    digest += (cell + 1) * ((times[cell] == pushes[cell]) & (times[cell] < np.inf))
        digest *= _MULTIPLIER
        later = pushes[n_cells // 2 :]
        for cell in range(n_cells // 2):
            digest += (cell + 1) * (pushes[cell] < later[cell])
        prints[line] = digest


@kernel
def _sign(
    axes: Axes, basepoints: Floats, directions: Floats, levels: Levels, result: Signatures
) -> None:
    n_parameters, n_cells = axes.positions.shape
    for line in range(len(basepoints)):
        never = find_levels(axes, basepoints[line], directions[line], n_cells, levels)
        rank_of_level = levels.renumbered[: never + 1]
        fill(rank_of_level, 0)
        for cell in range(n_cells):
            rank_of_level[levels.of_cell[cell]] = 1
        total = 0
        for level in range(never):
            rank_of_level[level], total = total, total + rank_of_level[level]
        for cell in range(n_cells):
            level = levels.of_cell[cell]
            result.ranks[line, cell] = rank_of_level[level] if level < never else -1
        for axis in range(n_parameters):
            for cell in range(n_cells):
                level = levels.of_cell[cell]
                on_face = levels.of_value[axes.positions[axis, cell]] == level
                result.faces[line, axis, cell] = on_face & (level < never)
