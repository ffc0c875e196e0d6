"""Views without topology that are stronger than a recipe's own plain one, or stand in for it."""

from collections import Counter
from typing import Any

import numpy as np
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction import DictVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from benchmarks.inputs import Array

Views = list[tuple[str, Any]]

NEIGHBOURS_AND_RADII = ((8, 1), (16, 2), (24, 3))
N_ROUNDS = 2


def _binary_patterns(images: Array) -> Array:
    from skimage.feature import local_binary_pattern

    def counts(image: Array, n_neighbours: int, radius: int) -> Array:
        codes = local_binary_pattern(image.astype(np.uint8), n_neighbours, radius, "uniform")
        return np.bincount(codes.astype(int).ravel(), minlength=n_neighbours + 2)

    return np.sqrt([np.hstack([counts(x, *ring) for ring in NEIGHBOURS_AND_RADII]) for x in images])


def _oriented_gradients(images: Array) -> Array:
    from skimage.feature import hog

    side = len(images[0]) // 4
    return np.array([hog(x, pixels_per_cell=(side, side), cells_per_block=(2, 2)) for x in images])


def _grey_levels(images: Array) -> Array:
    return np.quantile(images, np.linspace(0, 1, 21), axis=(1, 2)).T


def for_images() -> Views:
    """Local binary patterns at three radii, histograms of oriented gradients, and grey levels."""
    return [
        ("patterns", FunctionTransformer(_binary_patterns)),
        ("gradients", FunctionTransformer(_oriented_gradients)),
        ("levels", FunctionTransformer(_grey_levels)),
    ]


def for_series() -> Views:
    """ROCKET's random convolutions."""
    from pyts.transformation import ROCKET

    return [("rocket", ROCKET(random_state=0))]


def _degrees_and_labels(graphs: list[tuple[Array, Array]]) -> list[Counter[str]]:
    return [
        Counter([*(f"degree {n}" for n in matrix.sum(axis=1)), *(f"label {x}" for x in labels)])
        for matrix, labels in graphs
    ]


def _subtrees(graphs: list[tuple[Array, Array]]) -> list[Counter[str]]:
    """Count the colours of Weisfeiler and Lehman's refinement."""
    found = []
    for matrix, labels in graphs:
        neighbours = [np.flatnonzero(row) for row in matrix]
        colours = labels.astype(np.int64)
        counts = Counter(colours.tolist())
        for _ in range(N_ROUNDS):
            around = (tuple(np.sort(colours[own]).tolist()) for own in neighbours)
            colours = np.array([hash(pair) for pair in zip(colours.tolist(), around, strict=True)])
            counts.update(colours.tolist())
        found.append(Counter({str(colour): count for colour, count in counts.items()}))
    return found


def for_graphs() -> Views:
    """The roots of the counts of degrees and labels, and of subtrees on 50 components."""

    def counted(count: Any, *more: Any) -> Any:
        root = FunctionTransformer(np.sqrt)
        return make_pipeline(FunctionTransformer(count), DictVectorizer(), root, *more)

    return [
        ("counts", counted(_degrees_and_labels)),
        ("subtrees", counted(_subtrees, TruncatedSVD(50, random_state=0))),
    ]
