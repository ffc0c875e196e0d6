"""Each filtration and function that has a gradient, with small samples for it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from oracles import distance_matrix
from strategies import numbers

from skmorse import (
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
    MultiparameterLandscape,
)
from skmorse.filtrations import Cubical, Delaunay, Graph, Mesh, Rips
from skmorse.functions import (
    DTM,
    Codensity,
    Column,
    Degree,
    DistanceTo,
    Eccentricity,
    EdgeAttribute,
    FormanCurvature,
    HeatKernel,
    Height,
    Smoothed,
)
from skmorse.lines import LineGrid


class Case(NamedTuple):
    """A sample is made from free numbers, of which each may change by itself.

    `sample` works on arrays and on tensors. It is linear, so that it takes steps to steps.
    """

    filtration: Any
    draw: Callable[[Any, int, bool], np.ndarray]  # from a generator, a size, and whether to tie
    sample: Callable[[Any], Any] = lambda free: free
    degrees: tuple[int, ...] = (0, 1)


def cloud(n_columns):
    return lambda random, size, tied: numbers(random, (size, n_columns), tied)


def sphere(n_columns):
    """Return a way to draw points near a sphere in the first three columns."""

    def draw(random, size, tied):
        table = numbers(random, (size + 3 * (size > 5), n_columns), tied)
        if not tied:
            points = random.normal(size=(len(table), 3))
            points /= np.linalg.norm(points, axis=1, keepdims=True)
            table[:, :3] = points + 0.01 * table[:, :3]
        return table

    return draw


def distances(random, size, tied):
    points = numbers(random, (size, 2), tied)
    return np.column_stack([distance_matrix(points) / 2, numbers(random, size, tied)])


def symmetric(free):
    """Return a distance matrix and, as its last column, a function."""
    n = len(free)
    rows, columns = np.indices((n, n + 1))
    is_function = columns == n
    mirrored = free[np.where(is_function, rows, columns), np.where(is_function, columns, rows)]
    result = free + mirrored
    result[np.arange(n), np.arange(n)] = 0
    return result


def image(*layout):
    """Return a way to draw images, with the size where the layout has None."""

    def draw(random, size, tied):
        shape = [(size + 1) // 2 if length is None else length for length in layout]
        return numbers(random, shape, tied)

    return draw


def graph(random, size, tied):
    return 1 + numbers(random, (size, size + 2), tied)


def matrix(free):
    """Return an adjacency matrix whose last node is alone. Some edges are there in both ways."""
    n = len(free)
    rows, columns = np.nonzero(np.random.default_rng(n).random((n, n)) > 0.45)
    result = free[:, :n] + 0
    result[rows, columns] = 0
    result[n - 1 :] = 0
    result[:, n - 1 :] = 0
    return result


def with_table(free):
    return matrix(free), free[:, len(free) :]


def with_faces(free):
    """Return a ring of triangles on the rows."""
    n = len(free)
    return free, (np.arange(n)[:, None] + np.arange(3))[: n if n > 2 else 0] % max(n, 1)


def with_types(free):
    """Return a table with one more column, of the types 0, 1 and 2."""
    n_rows, n_columns = free.shape
    table = free[:, [*range(n_columns), 0]] if n_columns else free
    for row in range(n_rows):
        table[row, -1] = row % 3
    return table


def as_pair(free):
    both = symmetric(free)
    return both[:, :-1], both[:, -1]


class Ring(Rips):
    pass


def precomputed(*functions):
    return Case(Rips([Column(-1), *functions], metric="precomputed"), distances, symmetric)


CASES = {
    "rips alone": Case(Rips([]), cloud(2)),
    "rips column": Case(Rips(Column(0, descending=True)), cloud(3)),
    "rips height": Case(Rips(Height([1, -2])), cloud(2)),
    "rips dtm": Case(Rips(DTM(0.4)), cloud(2)),
    "rips dtm h0": Case(Rips(DTM(0.2), metric="l2"), cloud(4), degrees=(0,)),
    "rips codensity": Case(Rips(Codensity()), cloud(3)),
    "rips bandwidth": Case(Rips(Codensity(0.7), max_scale=2.2), cloud(2)),
    "rips eccentricity": Case(Rips(Eccentricity()), cloud(2)),
    "rips shared columns": Case(Rips([Column(1), DTM(0.5)], coordinates=[3, 1, 1]), cloud(4)),
    "rips h2": Case(Rips(Column(3)), sphere(4), degrees=(2, 1)),
    "distances": precomputed(),
    "distances dtm": precomputed(DTM(0.4)),
    "distances codensity": precomputed(Codensity()),
    "distances eccentricity": precomputed(Eccentricity()),
    "distances and table": Case(
        Rips([Column(0), DTM(0.4)], metric="precomputed"), distances, as_pair
    ),
    "types": Case(Rips([DTM(0.5), DistanceTo(0)], types=2, only=[0, 1]), cloud(2), with_types),
    "far from a type": Case(
        Delaunay(DistanceTo([1, 2], descending=True), types=-1, only=0), cloud(2), with_types
    ),
    "distances with types": Case(
        Rips([Eccentricity(), DistanceTo(2)], metric="precomputed", types=-1, only=[0, 1]),
        distances,
        lambda free: with_types(symmetric(free)[:, :-1]),
    ),
    "subclass": Case(Ring(DTM(0.4)), cloud(2)),
    "mesh": Case(Mesh([Eccentricity(), Column(3, descending=True)]), cloud(4), with_faces),
    "delaunay alone": Case(Delaunay([]), cloud(2)),
    "delaunay line": Case(Delaunay(Column(1)), cloud(2)),
    "delaunay dtm": Case(Delaunay(DTM(0.4)), cloud(2)),
    "delaunay codensity": Case(Delaunay(Codensity(), max_scale=2.2), cloud(2)),
    "delaunay eccentricity": Case(Delaunay(Eccentricity()), cloud(2)),
    "delaunay height": Case(Delaunay(Height([1, 2, -1])), cloud(3)),
    "delaunay h2": Case(Delaunay(Column(3)), sphere(4), degrees=(1, 2)),
    "series": Case(Cubical([Column(0), Height([0.3])]), image(None), degrees=(0,)),
    "image": Case(Cubical(), image(None, 5)),
    "channels first": Case(Cubical(channel_axis=0), image(2, None, 4)),
    "volume": Case(
        Cubical([Column(-1, descending=True), Column(0)], channel_axis=-1),
        image(None, 3, 3, 3),
        degrees=(0, 1, 2),
    ),
    "slope": Case(
        Cubical([Smoothed(0.2, (1,), relative=True), Column(0)]), image(None), degrees=(0,)
    ),
    "filters": Case(
        Cubical(
            [Smoothed(0.7, "magnitude"), Smoothed(1, "laplacian", channel=-1, descending=True)],
            channel_axis=0,
        ),
        image(2, None, 4),
    ),
    "graph table": Case(Graph([Column(1, descending=True), Column(0)]), graph, with_table),
    "graph weights": Case(Graph([EdgeAttribute(), Degree()]), graph, matrix),
    "graph cliques": Case(
        Graph([EdgeAttribute(descending=True), Column(0)], cliques=True), graph, with_table
    ),
    "graph constants": Case(Graph([FormanCurvature(), Column(0), HeatKernel()]), graph, with_table),
}

FEW_LINES = LineGrid(2, 3)
ESTIMATORS = {
    "landscapes": FiberedLandscape(2, 7, lines=FEW_LINES),
    "clipped landscapes": FiberedLandscape(3, 5, "clip", lines=FEW_LINES),
    "dropped landscapes": FiberedLandscape(1, 9, "drop", lines=FEW_LINES),
    "grid": MultiparameterLandscape(2, 5),
    "images": FiberedImage((3, 4), lines=FEW_LINES),
    "uniform images": FiberedImage(2, 0.4, "uniform", "drop", lines=FEW_LINES),
    "statistics": FiberedStatistics(lines=FEW_LINES),
    "quantiles": FiberedQuantiles(lines=FEW_LINES),
}


def fitted(estimator, case):
    """Return a copy that is fitted to other samples, so that no test sample is on the box."""
    random = np.random.default_rng(100)
    X = [case.sample(case.draw(random, size, False)) for size in (10, 9)]
    options = {"filtration": case.filtration, "homology_dimensions": case.degrees}
    return type(estimator)(**estimator.get_params(deep=False) | options).fit(X)


def parts_of(samples):
    return [part for x in samples for part in (x if isinstance(x, tuple) else [x])]
