"""The space of a view: how its rows are scaled, and their distances to the landmarks.

Its state is a dict of plain arrays, which a fitted model stores as it is.
"""

from typing import TypedDict

import numpy as np

from skmorse._model.ridge import blocks_of_rows
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory

_ROUNDING = 1e-12  # a column that varies by less, relative to its values, is constant
_FLOOR = 0.1  # of the mean spread, so that nearly constant columns do not take over
_FARTHEST = 1e100  # that a scaled value counts as, so that its square fits a float


class Space(TypedDict):
    """Scaled, the training rows have the mean 0, and their squared distances the mean 1."""

    columns: Ints  # those that vary
    centres: Floats
    scales: Floats
    landmarks: Floats  # their scaled rows


def learn_space(rows: Floats, landmarks: Ints, standardizes: bool) -> Space:
    """Return the space of some finite training rows, of which those at `landmarks` are kept."""
    lowest = rows.min(axis=0)
    highest = rows.max(axis=0)
    sizes = np.maximum(np.abs(lowest), np.abs(highest))
    (columns,) = (highest - lowest > _ROUNDING * sizes).nonzero()
    if len(columns) == 0:
        return Space(
            columns=columns,
            centres=np.empty(0),
            scales=np.empty(0),
            landmarks=np.empty((len(landmarks), 0)),
        )
    centres, spreads = means_and_spreads(rows, columns)
    scales = np.full(len(columns), spreads.max())
    if standardizes:
        scales = spreads + _FLOOR * spreads.mean()
    scales *= np.sqrt(2 * np.square(spreads / scales).sum())
    scaled = (rows[np.ix_(landmarks, columns)] - centres) / scales
    return Space(columns=columns, centres=centres, scales=scales, landmarks=scaled)


def squared_distances(space: Space, rows: Floats) -> Floats:
    """Return those from some rows to the landmarks, as [row, landmark]."""
    landmarks = space["landmarks"]
    of_landmarks = np.einsum("ij,ij->i", landmarks, landmarks)
    require_memory(
        2 * 8.0 * len(rows) * len(landmarks),  # of one view, and summed over all
        f"The distances of {len(rows):,} samples to {len(landmarks):,} training samples",
        "Pass fewer samples at a time.",
    )
    distances = np.empty((len(rows), len(landmarks)))
    for block in blocks_of_rows(len(rows)):
        with np.errstate(over="ignore"):
            centred = rows[block].take(space["columns"], axis=1) - space["centres"]
            scaled = centred / space["scales"]
        scaled.clip(-_FARTHEST, _FARTHEST, out=scaled)
        of_rows = np.einsum("ij,ij->i", scaled, scaled)
        distances[block] = of_rows[:, None] + of_landmarks - 2 * (scaled @ landmarks.T)
    return np.maximum(distances, 0, out=distances)


def means_and_spreads(rows: Floats, columns: Ints) -> tuple[Floats, Floats]:
    """Return the mean and the standard deviation of some columns.

    It works a block at a time, and in units of each column's size, in which no square overflows.
    """
    sizes = np.maximum(-rows.min(axis=0), rows.max(axis=0))[columns]
    sizes[sizes == 0] = 1
    blocks = list(blocks_of_rows(len(rows)))

    def in_units(block: slice) -> Floats:
        return rows[block].take(columns, axis=1) / sizes

    means = sum(in_units(block).sum(axis=0) for block in blocks) / len(rows)
    squares = sum(np.square(in_units(block) - means).sum(axis=0) for block in blocks)
    return sizes * means, sizes * np.sqrt(squares / len(rows))
