"""Checking a cell, and bringing a crystal into the form that all work on it starts from."""

from typing import Any, NamedTuple

import numpy as np

from skmorse._support.checks import EPSILON, check_finite
from skmorse._support.kernel import Floats, Ints

_FLAT = 1e-9  # the least ratio of a cell's thickness to its length
_LARGEST = 1e50  # of a cell, and the inverse of the smallest: squared volumes must fit a float
_ROUNDINGS = 32  # that a position may have been through
_MOST_ROUNDING = 1e-4  # of the shortest lattice vector
_OVER_HALF = 0.501  # so that rounding cannot make two equally short vectors take turns

# For each number of lattice vectors: which one to shorten, and by which sum of the others.
_SHORTENED = {2: np.array([0, 1]), 3: np.repeat([0, 1, 2], 4)}
_STEPS_FOR_FIRST = np.array([[0, 1, 0], [0, 0, 1], [0, 1, 1], [0, 1, -1]], float)
_STEPS = {
    2: np.array([[0.0, 1.0], [1.0, 0.0]]),
    3: np.vstack([np.roll(_STEPS_FOR_FIRST, i, axis=1) for i in range(3)]),
}


class Crystal(NamedTuple):
    """A checked crystal. Its lattice vectors are the shortest that span the given lattice."""

    positions: Floats  # wrapped into the cell around the origin
    rows: Ints  # of the atoms in their sample
    vectors: Floats
    duals: Floats  # the fractions of some points are `points @ duals`
    rounding: float  # how far off a distance may be, from the rounding of the input

    def subset(self, atoms: Ints) -> "Crystal":
        """Return the crystal of some atoms, given by increasing numbers or by a mask."""
        return self._replace(positions=self.positions[atoms], rows=self.rows[atoms])

    def cells_per_length(self) -> Floats:
        """Return, for each fraction, the most by which it changes over a distance of 1."""
        return np.sqrt((self.duals * self.duals).sum(axis=0))

    def voronoi_reach(self) -> Floats:
        """Return a bound on each fraction of the points whose nearest lattice point is 0."""
        squares = (self.vectors * self.vectors).sum(axis=1)
        return np.abs(self.duals.T @ self.duals) @ squares / 2


def read_crystal(points: Floats, cell: Any, name: str) -> Crystal:
    """Return the crystal of some finite points, which may lie anywhere, or raise ValueError.

    `cell` has the lattice vectors as rows, or is the sides of a box. `name` is that of the sample.
    """
    given = _lattice_vectors(cell, points.shape[1], name)
    vectors, change = _shortest_basis(given)
    is_square = len(vectors) == points.shape[1]
    duals: Any = np.linalg.inv(vectors) if is_square else np.linalg.pinv(vectors)  # inv is quicker

    # A short vector is as far off as the given vectors that it is the sum of.
    summed = np.abs(change) @ np.abs(given)
    farthest = np.abs(points).max(initial=0)
    shortest = np.abs(vectors).max(axis=1).min()
    if _ROUNDINGS * EPSILON * farthest > _MOST_ROUNDING * shortest:
        raise ValueError(
            f"{name} has an atom about {farthest:.3g} from the origin, and a lattice vector of "
            f"about {shortest:.3g}. That is too far to tell where the atom lies in its cell. "
            "Give the positions and the cell in one unit, and near the origin."
        )
    offsets = np.rint(points @ duals) @ change
    moved = np.abs(offsets) @ np.abs(given)
    rounding = _ROUNDINGS * EPSILON * max(farthest, summed.max(), moved.max(initial=0))
    positions = points - offsets @ given
    return Crystal(positions, np.arange(len(points)), vectors, duals, float(rounding))


def _lattice_vectors(cell: Any, n_coordinates: int, name: str) -> Floats:
    if not 1 <= n_coordinates <= 3:
        raise ValueError(
            f"{name} has {n_coordinates} coordinates, and a crystal has 1, 2 or 3. "
            "Choose columns with coordinates=."
        )
    what = f"The cell of {name}"
    vectors = check_finite(cell, what)
    if vectors.shape == (n_coordinates,):
        if (vectors <= 0).any():
            raise ValueError(
                f"{what} has the sides {vectors.tolist()}. They must be positive. For a slab or a "
                "wire, pass as rows the lattice vectors along which it repeats."
            )
        vectors = np.diag(vectors)
    has_rows = vectors.ndim == 2 and 1 <= len(vectors) <= n_coordinates
    if not has_rows or vectors.shape[1] != n_coordinates:
        raise ValueError(
            f"{what} has shape {vectors.shape}, and the atoms have {n_coordinates} coordinates. "
            f"Pass the lattice vectors as at most {n_coordinates} rows of {n_coordinates} numbers, "
            f"or the {n_coordinates} sides of a box."
        )
    extents = np.linalg.svd(vectors, compute_uv=False)
    if not extents[-1] > _FLAT * extents[0]:
        raise ValueError(
            f"{what} is flat: its lattice vectors {vectors.tolist()} are zero, or depend on each "
            "other. For a slab or a wire, pass only the rows along which it repeats."
        )
    if extents[0] > _LARGEST or extents[-1] < 1 / _LARGEST:
        raise ValueError(f"{what} has a size of {extents[0]:.3g}. Use a unit that is nearer to it.")
    return vectors


def _shortest_basis(given: Floats) -> tuple[Floats, Floats]:
    """Return the basis in which no vector gets shorter by adding others (Minkowski's).

    Also return the matrix of whole numbers whose product with the given vectors it is.
    """
    vectors = given.copy()
    change = np.eye(len(given))
    if len(given) == 1:
        return vectors, change
    shortened = _SHORTENED[len(given)]
    sums = _STEPS[len(given)]
    while True:
        steps = sums @ vectors
        multiples = (steps * vectors[shortened]).sum(axis=1) / (steps * steps).sum(axis=1)
        best = np.abs(multiples).argmax()
        if abs(multiples[best]) < _OVER_HALF:
            return vectors, change
        multiple = round(multiples[best])
        vectors[shortened[best]] -= multiple * steps[best]
        change[shortened[best]] -= multiple * (sums[best] @ change)
