"""Families of lines that together pass through all the nodes of a grid over the box."""

import warnings

import numpy as np

from skmorse._fibers.betti import slices_through
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._families import Complexes, Family
from skmorse.lines._lines import Lines

_MANY_LINES = 50_000  # seconds a sample


class GridDiagonals(Family):
    """The lines along the box's diagonal through the grid `linspace(lower, upper, resolution)`.

    Each is based at the first node that it meets.
    """

    def __init__(self, resolution: int) -> None:
        self.resolution = resolution

    def _count(self, n_parameters: int) -> int:
        n_lines = self.resolution**n_parameters - (self.resolution - 1) ** n_parameters
        return _with_warning(n_lines, self.resolution, n_parameters)

    def _lay_out(self, box: Floats, complexes: Complexes) -> Lines:
        starts, _, _ = diagonals(self.resolution, box.shape[1])
        nodes = np.linspace(box[0], box[1], self.resolution)
        return Lines(np.take_along_axis(nodes, starts, axis=0), box[1] - box[0])


class GridSlices(Family):
    """The lines parallel to axis 0 through the `upper_ends` of the bins of the other axes."""

    def __init__(self, resolution: int) -> None:
        self.resolution = resolution

    def _count(self, n_parameters: int) -> int:
        return _with_warning(self.resolution ** (n_parameters - 1), self.resolution, n_parameters)

    def _lay_out(self, box: Floats, complexes: Complexes) -> Lines:
        return Lines(*slices_through(list(upper_ends(box, self.resolution)), 0))


def upper_ends(box: Floats, n_bins: int) -> Floats:
    """Cut each axis of a box into equal bins, and return their upper ends as [axis, bin]."""
    return np.linspace(box[0], box[1], n_bins + 1, axis=1)[:, 1:]


def diagonals(resolution: int, n_parameters: int) -> tuple[Ints, Ints, Ints]:
    """Return how the nodes of a grid lie on its diagonals, the lines of direction (1, ..., 1).

    The first array has the indices of each diagonal's first node, as [diagonal, axis]. The other
    two have, for each node in C order, its diagonal and its number of steps from that first node.
    """
    nodes = np.indices((resolution,) * n_parameters).reshape(n_parameters, -1)
    steps = nodes.min(axis=0)  # from the start of its diagonal
    is_start = steps == 0
    # One step along a diagonal adds this to the number of a node.
    stride = sum(resolution**axis for axis in range(n_parameters))
    start_of_node = np.arange(len(steps)) - steps * stride
    diagonal_of_start = np.cumsum(is_start) - 1
    return nodes.T[is_start], diagonal_of_start[start_of_node], steps


def _with_warning(n_lines: int, resolution: int, n_parameters: int) -> int:
    """Return `n_lines`, with a warning if that many are slow."""
    if n_lines > _MANY_LINES:
        warnings.warn(
            f"A grid of resolution {resolution} in {n_parameters} parameters has "
            f"{resolution**n_parameters:,} points on {n_lines:,} lines, which is slow and large "
            "for every sample. Lower the resolution, or use an estimator with lines=.",
            stacklevel=2,
        )
    return n_lines
