"""A view is a table of features for all samples, in which only the training rows had a say."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.metrics.pairwise import euclidean_distances

from benchmarks.inputs import Array
from skmorse import MorseComplex
from skmorse._complexes.box import extents_of

Rows = NDArray[np.intp]
Complexes = Sequence[MorseComplex]


class Table:
    def __init__(self, values: Array) -> None:
        self.values = values

    @cached_property
    def squared_distances(self) -> Array:
        return euclidean_distances(self.values.astype(np.float64), squared=True)


View = Callable[[Rows], Table]
Scaling = Callable[[Array, Rows], Array]


def unscaled(values: Array, train: Rows) -> Array:
    return values


def root(values: Array, train: Rows) -> Array:
    return np.sqrt(np.abs(values))


def standardized(values: Array, train: Rows) -> Array:
    """Standardize with a floor under the spread, lest nearly constant columns take over."""
    spread = values[train].std(axis=0)
    return (values - values[train].mean(axis=0)) / (spread + 0.1 * spread.mean() + 1e-12)


def fixed(values: Array) -> View:
    """Return the view of features that learn nothing."""
    table = Table(values)
    return lambda train: table


def fitted(features: Any, complexes: Complexes, scaling: Scaling = unscaled) -> View:
    """Return the view of an estimator whose box is learned from the training rows.

    Its lines must follow from the box alone. Many splits learn the same box, and share the work.
    """
    by_box: dict[bytes, Array] = {}
    degree = np.max(features.homology_dimensions)
    extents = extents_of(complexes, degree)

    def view(train: Rows) -> Table:
        box = features._learn_box(extents[train], complexes[0]._legend.has_scale)
        if (key := box.tobytes()) not in by_box:
            in_box = clone(features).set_params(box=box).fit([complexes[train[0]]])
            by_box[key] = in_box.transform(complexes).astype(np.float32)
        return Table(by_box[key])

    return scaled(view, scaling)


def scaled(view: View, scaling: Scaling) -> View:
    return lambda train: Table(scaling(view(train).values, train))


def joined(*views: View) -> View:
    return lambda train: Table(np.hstack([view(train).values for view in views]))
