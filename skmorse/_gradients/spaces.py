"""The distances within a batch of clouds, and passing their gradient on to the clouds.

Everything goes by *squares* of distances. They are smooth, and a distance of 0 passes nothing on.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints, fill, inline


class Spaces(NamedTuple):
    """Clouds whose points are numbered through. Cloud i has those from `starts[i]` on."""

    starts: Ints
    is_precomputed: bool
    # Coordinates are [axis, point]. Precomputed distances are one row: all matrices, flattened.
    numbers: Floats
    gradient: Floats  # of the numbers
    matrix_starts: Ints

    @property
    def sizes(self) -> Ints:
        """The number of points of each cloud."""
        return np.diff(self.starts)

    def of_matrix(self, cloud: int) -> Floats:
        """Return the gradient of one cloud's precomputed distances."""
        n_points = self.starts[cloud + 1] - self.starts[cloud]
        entries = self.gradient[0, self.matrix_starts[cloud] : self.matrix_starts[cloud + 1]]
        return entries.reshape(n_points, n_points)


def spaces_of(clouds: list[Floats], is_precomputed: bool) -> Spaces:
    """Join arrays of points, or distance matrices. At least one is not empty."""
    sizes = np.array([len(points) for points in clouds])
    if is_precomputed:
        numbers = np.concatenate(clouds, axis=None)[None]
    else:
        numbers = np.concatenate([points for points in clouds if len(points)]).T.copy()
    gradient = np.zeros_like(numbers)
    return Spaces(starts_of(sizes), is_precomputed, numbers, gradient, starts_of(sizes**2))


def places_of(spaces: Spaces, kept: list[Ints]) -> Ints:
    """Return the columns of `spaces.numbers` that belong to the `kept` points of each cloud."""
    if not spaces.is_precomputed:
        return np.concatenate([own + spaces.starts[i] for i, own in enumerate(kept)])
    sizes = spaces.sizes
    entries = [(own[:, None] * sizes[i] + own).ravel() for i, own in enumerate(kept)]
    return np.concatenate([own + spaces.matrix_starts[i] for i, own in enumerate(entries)])


@inline
def _entry(spaces: Spaces, sample: int, a: int, b: int) -> int:
    """Return where the precomputed distance from one point to another is."""
    first = spaces.starts[sample]
    n_points = spaces.starts[sample + 1] - first
    return spaces.matrix_starts[sample] + (a - first) * n_points + (b - first)


@inline
def square_between(spaces: Spaces, sample: int, a: int, b: int) -> float:
    if spaces.is_precomputed:
        return spaces.numbers[0, _entry(spaces, sample, a, b)] ** 2
    square = 0.0
    for axis in range(len(spaces.numbers)):
        square += (spaces.numbers[axis, a] - spaces.numbers[axis, b]) ** 2
    return square


@inline
def write_squares(spaces: Spaces, sample: int, point: int, room: Floats) -> int:
    """Write the squares from a point to each of its cloud, and return their number."""
    first = spaces.starts[sample]
    squares = room[: spaces.starts[sample + 1] - first]
    if spaces.is_precomputed:
        distances = spaces.numbers[0, _entry(spaces, sample, point, first) :]
        for i in range(len(squares)):
            squares[i] = distances[i] ** 2
        return len(squares)
    fill(squares, 0.0)
    for axis in range(len(spaces.numbers)):
        own = spaces.numbers[axis, point]
        others = spaces.numbers[axis, first:]
        for i in range(len(squares)):
            squares[i] += (others[i] - own) ** 2
    return len(squares)


@inline
def credit_square(spaces: Spaces, sample: int, a: int, b: int, of_square: float) -> None:
    """Pass on the gradient of a square. The two entries of a matrix that have it get half each."""
    if spaces.is_precomputed:
        half = of_square * spaces.numbers[0, _entry(spaces, sample, a, b)]
        spaces.gradient[0, _entry(spaces, sample, a, b)] += half
        spaces.gradient[0, _entry(spaces, sample, b, a)] += half
        return
    for axis in range(len(spaces.numbers)):
        pull = 2 * of_square * (spaces.numbers[axis, a] - spaces.numbers[axis, b])
        spaces.gradient[axis, a] += pull
        spaces.gradient[axis, b] -= pull
