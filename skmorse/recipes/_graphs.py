"""The recipe for graphs."""

from collections.abc import Hashable, Sequence
from typing import Any

from skmorse.filtrations import Graph
from skmorse.functions import Column, Degree, FormanCurvature, HeatKernel
from skmorse.functions._neighbours import NeighbourMean
from skmorse.lines import LineGrid, ParallelLines
from skmorse.recipes._common import Views, both_ways, joined, named_columns
from skmorse.recipes._parts import BettiCurves
from skmorse.recipes._view import View


def graphs(*, columns: Sequence[Hashable] = ()) -> Views:
    """Return the views of graphs, with or without values on their nodes.

    Each has the roots of the numbers of components and of loops along lines, from low values and
    from high. A graph has no plain view, but these numbers include its size.

    - ``degree``, ``heat`` and ``curvature``: `Degree`, `HeatKernel` at the times 1 and 10, and
      `FormanCurvature`, each by itself.
    - ``structure``: the degree and the curvature, each with the heat as a second parameter.
    - ``column_<key>``: a column by itself.
    - ``column_<key>_structure``: a column, with each of the three as a second parameter.
    - ``column_<key>_neighbours``: the mean of a column over each node's neighbours.
    - ``column_<key>_contrast``: that mean, with the column as a second parameter.

    Parameters
    ----------
    columns : list of int or str, default=()
        Node attributes of networkx graphs, or columns of the tables in pairs ``(matrix, table)``.
        They are numbers or ordered categories.

    See Also
    --------
    skmorse.filtrations.Graph : How a graph is read.
    skmorse.FiberedClassifier : The model that takes these views.

    Examples
    --------
    >>> import networkx as nx
    >>> from skmorse import FiberedClassifier, recipes
    >>> X = [make(n) for n in range(5, 11) for make in (nx.cycle_graph, nx.star_graph)]
    >>> model = FiberedClassifier(recipes.graphs()).fit(X[:10], ["ring", "star"] * 5)
    >>> model.predict(X[10:]).tolist()
    ['ring', 'star']
    """
    degree = Degree()
    heat = HeatKernel()
    curvature = FormanCurvature()
    views = [
        ("degree", _alone(degree=degree)),
        ("heat", _alone(short=HeatKernel(1.0), long=heat)),
        ("curvature", _alone(curvature=curvature)),
        ("structure", _each_with(heat, degree=degree, curvature=curvature)),
    ]
    for name, key in named_columns(columns).items():
        column = Column(key)
        views.append((name, _alone(column=column)))
        with_structure = _each_with(column, degree=degree, heat=heat, curvature=curvature)
        views.append((f"{name}_structure", with_structure))
        mean = NeighbourMean(key)
        views.append((f"{name}_neighbours", _alone(mean=mean)))
        views.append((f"{name}_contrast", _each_with(column, mean=mean)))
    return views


def _alone(**functions: Any) -> View:
    filtrations = joined({name: both_ways(Graph, x) for name, x in functions.items()})
    return View(BettiCurves(30), filtrations, lines=ParallelLines(1), scaling="root")


def _each_with(second: Any, **functions: Any) -> View:
    filtrations = joined({name: both_ways(Graph, x, second) for name, x in functions.items()})
    return View(BettiCurves(10), filtrations, lines=LineGrid(3, 4), scaling="root")
