"""A cloud with its metric: the distances, whole or in blocks, and the close pairs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from skmorse._reading.clouds.coordinates import standardised, whitened
from skmorse._reading.clouds.patches import nearest_by_patches
from skmorse._reading.clouds.shells import nearest_square_sums
from skmorse._reading.clouds.smallest import sorted_smallest
from skmorse._support.checks import EPSILON
from skmorse._support.kernel import Floats, Index, Ints, fill, kernel
from skmorse._support.threads import cached_property

_EUCLIDEAN = ("euclidean", "l2", "minkowski", "nan_euclidean")
_RESCALINGS = {"seuclidean": standardised, "mahalanobis": whitened}  # that make them Euclidean
_TREE_NORMS = {"cityblock": 1, "l1": 1, "manhattan": 1, "chebyshev": np.inf}
_BLOCK_SIZE = 1 << 18
_MANY_POINTS = 4000
_MANY_NEIGHBOURS = 100  # with many points too, it pays not to visit each
_SAMPLE_SIZE = 64

PATCHES_UP_TO = 100
"""Up to so many points for each neighbour asked for, patches are quicker than a k-d tree."""

ROUNDINGS = 16
"""How many rounding errors a user's distance may be below zero."""

EVERY_SCALE = float(np.finfo(np.float64).max)
"""The `max_scale` that leaves out only the distances that are infinite."""


def is_plainly_euclidean(metric: Any) -> bool:
    """Tell whether a metric is the Euclidean distance between the coordinates as they are."""
    return isinstance(metric, str) and metric in _EUCLIDEAN


def is_stackable(metric: Any) -> bool:
    """Tell whether several clouds under a metric can be one `Space`."""
    return is_plainly_euclidean(metric) or metric == "precomputed"


class Space:
    """A metric space: points and a metric of scikit-learn, or a matrix and "precomputed".

    If the metric `is_stackable`, one `Space` may hold a *stack*: several clouds of one size, one
    after another, which saves Python calls. Its length is then the size of one cloud, and each
    point has distances only to the points of its own cloud. For close pairs or neighbours, ask each
    of its `clouds`.
    """

    is_sparse = False

    def __init__(
        self, points: Any, metric: Any = "euclidean", precision: float = EPSILON, n_clouds: int = 1
    ) -> None:
        self.precision = precision  # of the type that the points came in
        self.n_clouds = n_clouds
        self.points = points
        self.places = points  # distances are measured between the places
        name = metric if isinstance(metric, str) else ""
        if name in _RESCALINGS:
            self.places = _RESCALINGS[name](points)
            metric = "euclidean"
            name = "euclidean"
        self.is_precomputed = name == "precomputed"
        self.is_euclidean = name in _EUCLIDEAN
        self._metric = metric
        self._norm = 2 if self.is_euclidean else _TREE_NORMS.get(name)
        self._matrix = points if self.is_precomputed else None
        if self._norm and points.size:
            self._require_finite_distances()
        if n_clouds > 1:
            self.matrix()

    def __len__(self) -> int:
        return self.points.shape[0] // self.n_clouds

    def clouds(self) -> list["Space"]:
        """Return each cloud of a stack by itself."""
        if self.n_clouds == 1:
            return [self]
        return [Space(points, self._metric) for points in np.split(self.points, self.n_clouds)]

    @property
    def has_matrix(self) -> bool:
        return self._matrix is not None

    @property
    def has_tree(self) -> bool:
        return self._norm is not None

    def subspace(self, rows: Ints) -> "Space":
        """Return the space of some of the points, with the same distances. It needs coordinates."""
        return Space(self.places.take(rows, axis=0), self._metric)

    def matrix(self) -> Floats:
        """Return all distances, and keep them for the functions to read."""
        if self._matrix is None:
            matrix = np.empty((self.points.shape[0], len(self)))
            for rows in self._row_ranges():
                self.distances(rows, out=matrix[rows])
            self._matrix = matrix if self._norm else np.maximum(matrix, matrix.T)
        return self._matrix

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Yield ranges of points with their distances to all points, which must not be changed."""
        for rows in self._row_ranges():
            yield rows, self.distances(rows)

    def distances(self, rows: slice | Ints, out: Floats | None = None) -> Floats:
        """Return the distances from some points to all."""
        if self._matrix is not None:
            return self._matrix[rows]
        chosen = np.ascontiguousarray(self.places[rows])
        out = np.empty((len(chosen), len(self))) if out is None else out
        if self.is_euclidean:
            _euclidean_distances(chosen, self._first_of_cloud[rows], self._columns, out)
        else:
            out[:] = self._other_distances(chosen)
            out[np.arange(len(chosen)), np.arange(len(self))[rows]] = 0
            out[(out <= 0) & (out >= -ROUNDINGS * EPSILON)] = 0
            if not (out >= 0).all() or (np.isinf(out).any() and not callable(self._metric)):
                raise ValueError(
                    f"The metric {self._metric!r} gives distances that are negative, NaN or "
                    "too large for floats on this cloud."
                )
        return out

    def near(self, point: int, max_scale: float, among: Ints | None = None) -> Ints:
        """Return the other points within `max_scale` of a point, or those `among` some."""
        if among is None or self.has_matrix or not self.has_tree:
            found = np.flatnonzero(self.distances(np.array([point]))[0] <= max_scale)
            found = found if among is None else np.intersect1d(found, among, assume_unique=True)
        else:
            pairs = np.column_stack([among, np.full(len(among), point)])
            found = among[self._lengths(pairs) <= max_scale]
        return found[found != point]

    def sample_degrees(self, max_scale: float) -> tuple[Ints, Ints]:
        """Return a sample of the points, and how many others each has within `max_scale`."""
        may_lack_some = self.is_precomputed or callable(self._metric)
        if len(self) == 0 or (max_scale == EVERY_SCALE and not may_lack_some):
            return np.zeros(1, int), np.array([max(0, len(self) - 1)])
        sample = np.random.default_rng(0).permutation(len(self))[:_SAMPLE_SIZE]
        chunks = np.array_split(sample, min(len(sample), len(self) // 4096 + 1))
        degrees = [(self.distances(rows) <= max_scale).sum(axis=1) - 1 for rows in chunks]
        return sample, np.concatenate(degrees)

    def nearest_square_sums(self, k: int) -> Floats:
        """Return each point's sum of squared distances to its k nearest, of which it is one.

        It is infinite for a point that has too few distances; the others may then be NaN.
        """
        are_many = len(self) >= _MANY_POINTS and k >= _MANY_NEIGHBOURS
        if are_many and self.is_euclidean and self.places.shape[1] <= 3:
            return nearest_square_sums(self.places, k)
        sums = np.empty(self.points.shape[0])
        for rows, distances in self._nearest_distances(k):
            sums[rows] = np.square(distances).sum(axis=1)
        return sums

    def _nearest_distances(self, k: int) -> Iterator[tuple[slice | Ints, Floats]]:
        """Yield some points at a time with their k smallest distances, sorted to round alike."""
        are_few = self.has_tree and not self.has_matrix and 24 * k < len(self)
        if are_few and self.is_euclidean and len(self) <= PATCHES_UP_TO * k:
            yield from nearest_by_patches(self._columns, k, _distances_to)
        elif are_few:
            for rows in self._row_ranges(k):
                near = self.tree.query(self.places[rows], range(1, k + 1), p=self._norm)[1]
                pairs = np.column_stack([np.repeat(np.arange(len(self))[rows], k), near.ravel()])
                yield rows, np.sort(self._lengths(pairs.astype(Index)).reshape(-1, k), axis=1)
        else:
            for rows, block in self.blocks():
                yield rows, sorted_smallest(block, k)

    def nearest_among(self, rows: Ints, targets: Ints) -> tuple[Floats, Ints]:
        """Return, for some points, the distance to the nearest other of the `targets`, and its row.

        Where there is none, the distance is infinite.
        """
        if len(rows) == 0 or len(targets) == 0:
            return np.full(len(rows), np.inf), rows
        if self.has_tree and len(targets) > 1:
            tree = cKDTree(self.places[targets], balanced_tree=False)
            first, second = targets[tree.query(self.places[rows], 2, p=self._norm)[1]].T
            nearest = np.where(first == rows, second, first)
            return self._lengths(np.column_stack([rows, nearest])), nearest
        if self.has_tree:
            nearest = targets.repeat(len(rows))
            lengths = self._lengths(np.column_stack([rows, nearest]))
            return np.where(nearest == rows, np.inf, lengths), nearest
        found = []
        for own in np.array_split(rows, min(len(rows), len(rows) * len(self) // _BLOCK_SIZE + 1)):
            block = self.distances(own).take(targets, axis=1)
            block[own[:, None] == targets] = np.inf
            found.append((block.min(axis=1), targets[block.argmin(axis=1)]))
        lengths, nearest = map(np.concatenate, zip(*found, strict=True))
        return lengths, nearest

    def close_pairs(self, max_scale: float) -> tuple[Ints, Floats]:
        """Return the pairs at most `max_scale` apart, smaller first, and their distances."""
        if self.has_tree and len(self):
            # The tree rounds in its own way, so ask for a little more and measure again.
            found = self.tree.query_pairs(max_scale * (1 + 1e-9), self._norm, output_type="ndarray")
            pairs = np.ascontiguousarray(found, Index)
            lengths = self._lengths(pairs)
            return pairs[lengths <= max_scale], lengths[lengths <= max_scale]
        all_pairs = [np.empty((0, 2), Index)]
        all_lengths = [np.empty(0)]
        for rows, block in self.blocks():
            a, b = np.nonzero(np.triu(block <= max_scale, rows.start + 1))
            all_pairs.append(np.column_stack([a + rows.start, b]).astype(Index))
            all_lengths.append(block[a, b])
        return np.concatenate(all_pairs), np.concatenate(all_lengths)

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.places)

    @cached_property
    def _columns(self) -> Floats:
        return np.ascontiguousarray(self.places.T)

    @cached_property
    def _first_of_cloud(self) -> Ints:
        return len(self) * np.arange(self.n_clouds).repeat(len(self))

    def _require_finite_distances(self) -> None:
        by_cloud = self.places.reshape(self.n_clouds, -1)
        with np.errstate(over="ignore"):
            extent = (by_cloud.max(axis=1) - by_cloud.min(axis=1)).max()
            if extent * extent * self.points.shape[1] < np.inf:
                return
        raise ValueError("The distances overflow float64. Rescale the coordinates.")

    def _row_ranges(self, width: int | None = None) -> Iterator[slice]:
        at_once = _BLOCK_SIZE // (width or len(self) or 1) + 1
        firsts = range(0, self.points.shape[0], at_once)
        return (slice(first, first + at_once) for first in firsts)

    def _lengths(self, pairs: Ints) -> Floats:
        """Return the distances of pairs, rounded exactly as `distances` rounds them."""
        lengths = np.zeros(len(pairs))
        for column in self._columns:
            gaps = np.abs(column.take(pairs[:, 0]) - column.take(pairs[:, 1]))
            if self._norm == np.inf:
                np.maximum(lengths, gaps, out=lengths)
            else:
                lengths += gaps * gaps if self.is_euclidean else gaps
        return np.sqrt(lengths) if self.is_euclidean else lengths

    def _other_distances(self, chosen: Floats) -> Floats:
        from sklearn.metrics import pairwise_distances

        return pairwise_distances(chosen, self.places, metric=self._metric)


def _distances_to(points: Floats, columns: Floats) -> Floats:
    """Return the Euclidean distances from some points to those of an array of [axis, point]."""
    out = np.empty((len(points), columns.shape[1]))
    _euclidean_distances(points, np.zeros(len(points), np.int64), columns, out)
    return out


@kernel
def _euclidean_distances(points: Floats, firsts: Ints, columns: Floats, out: Floats) -> None:
    """Write the distances from each of `points` to all points of its cloud.

    `columns` is [axis, point], and the cloud of point i begins there at `firsts[i]`. Differences
    are squared and summed, since the quicker way by dot products is wrong far from the origin.
    """
    for i in range(len(points)):
        row = out[i]
        fill(row, 0.0)
        for axis in range(len(columns)):
            column = columns[axis, firsts[i] :]
            x = points[i, axis]
            for j in range(len(row)):
                row[j] += (column[j] - x) * (column[j] - x)
        for j in range(len(row)):
            row[j] = np.sqrt(row[j])
