"""The filtration of a graph, or of its cliques."""

import uuid
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

import joblib
import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import Listing
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._complexes.simplices import find_facets
from skmorse._reading.clouds.precomputed import SparseSpace, sparse_distances
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.strangers import is_networkx
from skmorse._reduction.algebra.sorting import lexicographic_order
from skmorse._reduction.cliques import cliques as list_cliques
from skmorse._reduction.cliques import may_be_many, require_cliques
from skmorse._support.checks import is_row_of_values
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.stored import public
from skmorse.filtrations._base import Fact, Filtration, Functions
from skmorse.filtrations._clouds import doubt_no_data, same_categories
from skmorse.functions import Column, EdgeAttribute, FormanCurvature, HeatKernel
from skmorse.functions._base import BuiltIn, check_values, in_order, name_of, names_of, sign_of
from skmorse.functions._graphs import GraphFunction, OnEdges, values_on_graph
from skmorse.functions._triangles import ranked_by_degree

_FEWER_CLIQUES = "Use cliques=False, a lower degree of homology, or a sparser graph."


class Network(NamedTuple):
    """A graph as `Graph` reads it."""

    legend: Legend
    n_nodes: int
    edges: Ints
    given: dict[int, Floats]  # by parameter, the values that came with the graph
    scales: list[list[Any]] | None  # the categories of the Columns that have some
    original: Any = None  # if a callable is to get it
    labels: list[Any] | None = None  # by which the callable may name the nodes

    def size(self) -> int:
        return self.n_nodes + len(self.edges) // 2

    def content(self) -> list[Any]:
        arrays = [np.array(self.n_nodes), self.edges, *self.given.values()]
        return arrays if self.original is None else [*arrays, np.array(_hash_of(self.original))]

    def facts(self) -> list[Fact]:
        return [same_categories(self.scales)]


@public("skmorse.filtrations")
class Graph(Filtration):
    """The sublevel sets of any number of functions on the nodes or edges of a graph.

    A sample is a networkx graph, a square adjacency matrix (dense or sparse, with 0 for no edge),
    or a pair of such a matrix and a table with a row for each node. Node i is the i-th in the
    graph's own order. DataFrames go by their labels. Directions and loops are ignored, and parallel
    edges enter with the first of them. There is no scale: the parameters are the functions.

    Under a function on nodes, an edge enters with its later end. Under a function on edges, a node
    enters with its first edge; one without edges enters at the graph's lowest value, or else at 0.

    Parameters
    ----------
    functions : function or list of functions, default=None
        On nodes: `Degree`, `HeatKernel`, a `Column` (a node attribute, or a column of the table),
        or a callable that gets a copy of the sample and returns a value for each node, in order or
        as a dict or Series. On edges: `FormanCurvature` or `EdgeAttribute`. None is
        ``[FormanCurvature(), HeatKernel()]``.
    cliques : bool, default=False
        Whether each clique is filled in when its last edge enters. If not, no cycle ever dies.

    Examples
    --------
    >>> from skmorse.filtrations import Graph
    >>> from skmorse.functions import EdgeAttribute
    >>> from skmorse.lines import Lines
    >>> square = [[0, 1, 5, 3], [0, 0, 2, 0], [0, 0, 0, 2], [0, 0, 0, 0]]  # with one diagonal
    >>> Graph(EdgeAttribute(), cliques=True).reduce(square).diagrams(Lines([0], [1]), degree=1)
    [array([[3., 5.]])]
    """

    _fitting_functions = (Column, GraphFunction, EdgeAttribute)

    def __init__(self, functions: Functions = None, *, cliques: bool = False) -> None:
        self.functions = functions
        self.cliques = cliques

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": lambda: [FormanCurvature(), HeatKernel()]}

    def _check(self) -> None:
        super()._check()
        if not self._functions:
            raise ValueError("Graph has no scale, so it needs a function.")
        if not isinstance(self.cliques, bool | np.bool_):
            raise ValueError(f"cliques must be True or False, not {self.cliques!r}.")

    def _check_batch(self, members: list[Any], max_degree: int) -> None:
        if is_row_of_values(members[0]):
            raise ValueError("X looks like one graph. Pass a sequence of graphs: [X].")

    def _read(self, sample: Any, name: str) -> Network:
        graph = GivenGraph(sample, name)
        functions = self._functions
        given = {}
        for i, function in enumerate(functions):
            if isinstance(function, Column):
                given[i] = sign_of(function) * graph.node_values(function.key)
            elif isinstance(function, EdgeAttribute):
                given[i] = graph.edge_values(function.key, sign_of(function))
        for i, values in given.items():
            doubt_no_data(sign_of(functions[i]) * values[:, None], name)
        if self.functions is None:
            graph.doubt_unread_weights()
        legend = Legend(tuple(names_of(functions)), False, "nodes")
        scales = graph.scales([x.key for x in functions if isinstance(x, Column)])
        network = Network(legend, graph.n_nodes, graph.edges, given, scales)
        if all(isinstance(function, BuiltIn) for function in functions):
            return network
        return network._replace(original=graph.for_callables(), labels=graph.labels_of_results())

    def _build(self, graph: Network, max_dimension: int) -> MultiFiltration:
        simplices = [np.arange(graph.n_nodes, dtype=Index)[:, None], graph.edges]
        if self.cliques and max_dimension > 1:
            simplices += _larger_cliques(graph.n_nodes, graph.edges, max_dimension)
        facets, grades = find_facets(simplices), self._grades(graph)
        grades += [np.empty(0)] * (len(simplices) - 2)
        for d in range(2, len(simplices)):
            grades[d] = grades[d - 1][facets[d]].max(axis=1)
        n_dimensions = 1 + sum(len(rows) > 0 for rows in simplices[1 : max_dimension + 1])
        parts = (part[:n_dimensions] for part in (simplices, facets, grades))
        return multifiltration(Listing(np.arange(graph.n_nodes), *parts), graph.legend)

    def _grades(self, graph: Network) -> list[Floats]:
        """Return the grades of the nodes and of the edges."""
        n_nodes, edges, functions = graph.n_nodes, graph.edges, self._functions
        of_nodes, of_edges = (
            np.empty((n_nodes, len(functions))),
            np.empty((len(edges), len(functions))),
        )
        for i, function in enumerate(functions if n_nodes else ()):
            if i in graph.given:
                values = graph.given[i]
            elif isinstance(function, GraphFunction):
                values = values_on_graph(function, n_nodes, edges)
            else:
                values = _call(function, graph)
            if isinstance(function, OnEdges):
                of_nodes[:, i], of_edges[:, i] = _first_edges(n_nodes, edges, values), values
            else:
                of_nodes[:, i], of_edges[:, i] = values, values[edges].max(axis=1)
        return [of_nodes + 0.0, of_edges + 0.0]  # adding turns -0.0 into 0.0


def _first_edges(n_nodes: int, edges: Ints, values: Floats) -> Floats:
    lowest = np.full(n_nodes, np.inf)
    np.minimum.at(lowest, edges.ravel(), np.repeat(values, 2))
    return np.where(lowest < np.inf, lowest, values.min() if len(values) else 0)


def _larger_cliques(n_nodes: int, edges: Ints, max_dimension: int) -> list[Ints]:
    """Return the cliques from triangles on, sorted. With hubs last, listing them is quick."""
    lengths = np.zeros(len(edges))
    if may_be_many(n_nodes, max_dimension):
        space = SparseSpace(sparse_distances(n_nodes, edges, lengths))
        require_cliques(space, 0, max_dimension, _FEWER_CLIQUES)
    nodes, ranked = ranked_by_degree(n_nodes, edges)
    found = list_cliques(n_nodes, ranked, lengths, max_dimension, _FEWER_CLIQUES)[0][2:]
    found = [np.sort(nodes.astype(Index)[rows], axis=1) for rows in found]
    return [rows[lexicographic_order(rows)] for rows in found]


def _call(function: Any, graph: Network) -> Floats:
    result = function(deepcopy(graph.original))
    nodes = range(graph.n_nodes) if graph.labels is None else graph.labels
    if type(result).__module__.startswith("networkx."):  # a view, of pairs of a node and its value
        result = dict(result)
    if isinstance(result, Mapping):
        result = _by_node(result, function, graph)
    return check_values(in_order(result, function, nodes, "node"), function, graph.n_nodes, "node")


def _by_node(result: Mapping[Any, Any], function: Any, graph: Network) -> list[Any]:
    """Return a dict's value for each node. The nodes of a matrix also go by their numbers."""
    adjacency = graph.original[0] if isinstance(graph.original, tuple) else graph.original
    numbers = range(graph.n_nodes)
    labels = numbers if graph.labels is None else graph.labels
    if is_networkx(adjacency):
        namings = [labels]
    elif hasattr(adjacency, "iloc"):
        namings = [labels, numbers]
    else:
        namings = [numbers, labels]
    for nodes in namings:
        if all(node in result for node in nodes):
            return [result[node] for node in nodes]
    missing = next(node for node in namings[0] if node not in result)
    raise ValueError(f"The function {name_of(function)} has no value for node {missing!r}.")


def _hash_of(sample: Any) -> str:
    """Return a name for all that a callable can see of a sample."""
    if isinstance(sample, tuple):
        return " ".join(map(_hash_of, sample))
    if is_networkx(sample):  # less the views that it keeps
        sample = type(sample), sample.graph, list(sample.nodes(data=True)), list(sample.adjacency())
    try:
        return joblib.hash(sample, "sha1")
    except Exception:  # whatever pickling the user's attributes raises: then it equals no other
        return uuid.uuid4().hex
