"""The filtration of a graph, or of its cliques."""

import math
from collections.abc import Callable, Hashable, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import Listing
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._complexes.reduction import reduce_union, small_groups
from skmorse._complexes.simplices import find_facets
from skmorse._gradients.cells import CreditedCells, Samples, through_vertices
from skmorse._gradients.graphs import through_edges, through_weights
from skmorse._reading.clouds.precomputed import SparseSpace, sparse_distances
from skmorse._reading.graphs.matrices import Matrices
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.graphs.union import Graphs, union_of_graphs
from skmorse._reading.hashes import hash_of
from skmorse._reading.strangers import is_networkx
from skmorse._reading.values import are_ordinary, doubt_no_data_in_columns
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of
from skmorse._reduction.algebra.unions import bounds_by_sample
from skmorse._reduction.cliques import cliques as list_cliques
from skmorse._reduction.cliques import may_be_many, require_cliques
from skmorse._reduction.rips.stages import flag_chains
from skmorse._reduction.rips.ways import graph_is_swept, require_graph
from skmorse._support.checks import check_flag, is_row_of_values
from skmorse._support.groups import in_groups
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.stored import public
from skmorse.filtrations._built_in import BuiltInFiltration, Functions
from skmorse.filtrations._cloud import same_categories
from skmorse.filtrations._route import Fact, Outline, Scene
from skmorse.functions import Column, EdgeAttribute, FormanCurvature, HeatKernel
from skmorse.functions._base import BuiltIn, check_values, in_order, name_of, names_of, sign_of
from skmorse.functions._graphs import GraphFunction, OnEdges, values_on_graphs
from skmorse.functions._neighbours import NeighbourMean
from skmorse.functions._triangles import renumbered_by_degree

_FEWER_CLIQUES = "Use cliques=False, a lower degree of homology, or a sparser graph."


class Network(NamedTuple):
    """A graph as `Graph` reads it."""

    legend: Legend
    n_nodes: int
    edges: Ints
    given: dict[int, Floats]  # by parameter, the values that came with the graph
    categories: list[list[Any]] | None  # of the Columns that have some
    original: Any = None  # if a callable is to get it
    labels: list[Any] | None = None  # by which the callable may name the nodes

    @property
    def n_vertices(self) -> int:
        return self.n_nodes

    def size(self) -> int:
        return self.n_nodes + len(self.edges) // 2

    def content(self) -> list[Any]:
        arrays = [np.array(self.n_nodes), self.edges, *self.given.values()]
        if self.original is not None:
            arrays.append(np.array(hash_of(self.original)))
        return arrays

    def facts(self) -> list[Fact]:
        return [same_categories(self.categories)]


@public("skmorse.filtrations")
class Graph(BuiltInFiltration):
    """Let the nodes and edges of a graph enter by their values, from low to high.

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
        Whether each triangle, and each larger set of nodes that are all joined, is filled in when
        its last edge enters. If not, no loop ever dies.

    See Also
    --------
    skmorse.functions.Degree, skmorse.functions.HeatKernel : Functions on nodes.
    skmorse.functions.EdgeAttribute, skmorse.functions.FormanCurvature : On edges.
    skmorse.recipes.graphs : Views that are made with it.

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
        check_flag(self.cliques, "cliques")

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        if is_row_of_values(members[0]):
            raise ValueError("X looks like one graph. Pass a sequence of graphs: [X].")

    def _read(self, sample: Any, name: str) -> Network:
        graph = GivenGraph(sample, name)
        functions = self._functions
        given = {}
        for i, function in enumerate(functions):
            if isinstance(function, Column):
                given[i] = sign_of(function) * graph.node_values(function.key)
                if isinstance(function, NeighbourMean):
                    given[i] = function._of_column(given[i], graph.edges)
            elif isinstance(function, EdgeAttribute):
                given[i] = graph.edge_values(function.key, sign_of(function))
        for i, values in given.items():
            doubt_no_data_in_columns(sign_of(functions[i]) * values[:, None], name)
        if self.functions is None:
            graph.doubt_unread_weights()
        legend = Legend(tuple(names_of(functions)), False, "nodes")
        categories = graph.shared_categories([x.key for x in functions if isinstance(x, Column)])
        network = Network(legend, graph.n_nodes, graph.edges, given, categories)
        if all(isinstance(function, BuiltIn) for function in functions):
            return network
        return network._replace(original=graph.for_callables(), labels=graph.labels_of_results())

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        is_square = sample.ndim == 2 and sample.shape[0] == sample.shape[1]
        return "square" if is_square else None

    def _read_like(self, first: Network, samples: list[NDArray[Any]]) -> list[Network] | None:
        matrices = Matrices(samples)
        if not np.isfinite(matrices.weights).all():
            return None
        if first.given and not are_ordinary(matrices.weights):
            return None
        if self.functions is None and matrices.need_their_weights():
            return None
        # A bare matrix has no Column, so all that is given are its weights.
        functions = self._functions
        weights = {i: matrices.edge_values(sign_of(functions[i])) for i in first.given}
        networks = []
        for k, edges in enumerate(matrices.graphs.own_edges()):
            given = {i: of_graphs[k] for i, of_graphs in weights.items()}
            original = None if first.original is None else samples[k]
            networks.append(Network(first.legend, matrices.sizes[k], edges, given, None, original))
        return networks

    def _build(self, graph: Network, max_dimension: int) -> MultiFiltration:
        listing, _ = self._list_union([graph], max_dimension)
        return multifiltration(listing, graph.legend)

    def _reduce_batch(
        self, readings: list[Network], max_degree: int, field: int
    ) -> list[MorseComplex]:
        def reduce(is_swept: bool, networks: list[Network]) -> list[MorseComplex]:
            if is_swept:
                return [self._reduce_swept(network, max_degree, field) for network in networks]
            return self._reduce_listed(networks, max_degree, field)

        is_flag = self.cliques and len(self._edge_axes) <= 1
        are_swept = [is_flag and graph_is_swept(x.n_nodes, x.edges, max_degree) for x in readings]
        return in_groups(are_swept, readings, reduce)

    @property
    def _edge_axes(self) -> list[int]:
        return [i for i, function in enumerate(self._functions) if isinstance(function, OnEdges)]

    def _reduce_swept(self, graph: Network, max_degree: int, field: int) -> MorseComplex:
        """Reduce a graph's cliques without listing them, with a function as the scale of `Rips`."""
        require_graph(graph.n_nodes, graph.edges, max_degree, _FEWER_CLIQUES)
        of_nodes, of_edges = self._grades(graph)
        scale = min(self._edge_axes, default=0)
        others = [axis for axis in range(of_nodes.shape[1]) if axis != scale]
        heights = of_nodes.take(others, axis=1)
        chains = flag_chains(
            graph.edges, of_edges[:, scale], of_nodes[:, scale], heights, max_degree, field
        )
        columns = np.argsort([scale, *others])
        cells = tuple(x._replace(grades=x.grades.take(columns, axis=1)) for x in chains.cells)
        bounds = bounds_of(np.concatenate([of_nodes, of_edges]))
        return morse_complex(chains._replace(cells=cells), max_degree, bounds, graph.legend)

    def _reduce_listed(
        self, readings: list[Network], max_degree: int, field: int
    ) -> list[MorseComplex]:
        max_dimension = max_degree + 1
        complexes = []
        for group in small_groups(readings, lambda x: self._most_simplices(x, max_dimension)):
            listing, starts = self._list_union(group, max_dimension)
            legends = [network.legend for network in group]
            complexes += reduce_union(listing, starts, legends, max_degree, field)
        return complexes

    def _most_simplices(self, graph: Network, max_dimension: int) -> int:
        """Return a bound on a graph's simplices: those of a complete graph with as many edges."""
        count = graph.n_nodes + len(graph.edges)
        if self.cliques:
            n_complete = math.isqrt(2 * len(graph.edges)) + 2
            for width in range(3, min(max_dimension + 1, n_complete) + 1):
                count += math.comb(n_complete, width)
        return count

    def _list_union(
        self, networks: list[Network], max_dimension: int
    ) -> tuple[Listing, list[Ints]]:
        """Return the disjoint union, and where each graph's simplices start in each dimension."""
        graphs = _union_of(networks)
        nodes = np.arange(graphs.n_nodes, dtype=Index)
        simplices = [nodes[:, None]]
        if max_dimension > 0 and len(graphs.edges):
            simplices.append(graphs.edges)
            if self.cliques and max_dimension > 1:
                for network in networks:
                    _require_cliques(network, max_dimension)
                simplices += _larger_cliques(graphs, max_dimension)

        facets = find_facets(simplices)
        grades = self._union_grades(networks, graphs)[: len(simplices)]
        for of_dimension in facets[2:]:
            grades.append(_latest(grades[-1], of_dimension))
        labels = nodes - graphs.for_each_node(graphs.node_starts[:-1])
        starts = [of_dimension[:, 0].searchsorted(graphs.node_starts) for of_dimension in simplices]
        return Listing(labels, simplices, facets, grades), starts

    def _grades(self, graph: Network) -> list[Floats]:
        """Return the grades of the nodes and of the edges of one graph."""
        return self._union_grades([graph], _union_of([graph]))

    def _union_grades(self, networks: list[Network], graphs: Graphs) -> list[Floats]:
        """Return the grades of the nodes and of the edges of `graphs`, the union of `networks`."""
        functions = self._functions
        of_nodes = np.empty((graphs.n_nodes, len(functions)))
        of_edges = np.empty((len(graphs.edges), len(functions)))
        if graphs.n_nodes == 0:
            return [of_nodes, of_edges]
        for i, function in enumerate(functions):
            if i in networks[0].given:
                values = np.concatenate([network.given[i] for network in networks])
            elif isinstance(function, GraphFunction):
                values = values_on_graphs(function, graphs)
            else:
                values = np.concatenate([_call(function, x) for x in networks if x.n_nodes])
            values += 0.0  # turns -0.0 into 0.0
            if isinstance(function, OnEdges):
                of_nodes[:, i] = _first_edges(graphs, values)
                of_edges[:, i] = values
            else:
                of_nodes[:, i] = values
                of_edges[:, i] = _latest(values, graphs.edges)
        return [of_nodes, of_edges]

    def _scene(self, sample: Any, reading: Network) -> Scene:
        graph = GivenGraph(sample, "sample")
        return Scene(graph.n_nodes, graph.labels_of_results(), graph=graph)

    @property
    def _takes_pairs(self) -> bool:
        return True

    @property
    def _takes_sparse_constants(self) -> bool:
        return True

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        """Return the gradient of each graph. That of a sparse or unread matrix is None."""
        graphs = samples.readings
        functions = self._functions
        all_edges = [graph.edges for graph in graphs]
        node_starts = samples.vertex_starts
        of_nodes = {}  # by axis
        of_edges = {}
        for axis in graphs[0].given:
            values = np.concatenate([graph.given[axis] for graph in graphs])
            if isinstance(functions[axis], Column):
                of_nodes[axis] = through_vertices(cells, axis, values)
            else:
                of_edges[axis] = through_edges(all_edges, node_starts, cells, axis, values)

        edge_starts = starts_of([len(edges) for edges in all_edges])
        gradients: list[Any] = []
        for i, (graph, given) in enumerate(zip(graphs, samples.given, strict=True)):
            matrix, table = given if isinstance(given, tuple) else (given, None)
            of_matrix = None
            if of_edges and not issparse(matrix):
                edges = slice(edge_starts[i], edge_starts[i + 1])
                of_matrix = _of_matrix(matrix, graph, functions, _rows_of(of_edges, edges))
            nodes = slice(node_starts[i], node_starts[i + 1])
            if table is None:
                gradients.append(of_matrix)
            else:
                of_table = _of_table(table, functions, _rows_of(of_nodes, nodes))
                gradients.append((of_matrix, of_table))
        return gradients


def _rows_of(by_axis: dict[int, Floats], rows: slice) -> dict[int, Floats]:
    return {axis: gradient[rows] for axis, gradient in by_axis.items()}


def _of_matrix(
    matrix: Floats, graph: Network, functions: list[Any], of_edges: dict[int, Floats]
) -> Floats:
    of_matrix = np.zeros(matrix.shape)
    for axis, of_values in of_edges.items():
        sign = sign_of(functions[axis])
        through_weights(matrix, graph.edges, sign * graph.given[axis], sign * of_values, of_matrix)
    return of_matrix


def _of_table(table: Floats, functions: list[Any], of_nodes: dict[int, Floats]) -> Floats:
    of_table = np.zeros(table.shape)
    if len(table) == 0:
        return of_table
    by_column = of_table.reshape(len(table), -1)  # a table of one column may be flat
    for axis, of_values in of_nodes.items():
        by_column[:, functions[axis].key] += sign_of(functions[axis]) * of_values
    return of_table


def _union_of(networks: list[Network]) -> Graphs:
    n_nodes = [network.n_nodes for network in networks]
    return union_of_graphs(n_nodes, [network.edges for network in networks])


def _latest(of_facets: Floats, facets: Ints) -> Floats:
    """Return the largest value, or grade, among the facets of each simplex."""
    result = of_facets.take(facets[:, 0], axis=0)
    for column in facets.T[1:]:
        np.maximum(result, of_facets.take(column, axis=0), out=result)
    return result


def _first_edges(graphs: Graphs, of_edges: Floats) -> Floats:
    """Return each node's lowest value on its edges, or else its graph's lowest, or else 0."""
    lowest = np.full(graphs.n_nodes, np.inf)
    np.minimum.at(lowest, graphs.edges.ravel(), of_edges.repeat(2))
    is_isolated = lowest == np.inf
    if not is_isolated.any():
        return lowest
    of_graphs = bounds_by_sample(of_edges[:, None], graphs.edge_starts)[:, 0, 0]
    of_graphs[np.isnan(of_graphs)] = 0
    return np.where(is_isolated, graphs.for_each_node(of_graphs), lowest)


def _require_cliques(graph: Network, max_dimension: int) -> None:
    if may_be_many(graph.n_nodes, max_dimension):
        distances = sparse_distances(graph.n_nodes, graph.edges, np.zeros(len(graph.edges)))
        require_cliques(SparseSpace(distances), 0, max_dimension, _FEWER_CLIQUES)


def _larger_cliques(graphs: Graphs, max_dimension: int) -> list[Ints]:
    """Return the cliques from triangles on, sorted, in the dimensions that have any.

    With the hubs numbered last, listing them is quick.
    """
    nodes, edges = renumbered_by_degree(graphs.n_nodes, graphs.edges)
    lengths = np.zeros(len(edges))
    found, _ = list_cliques(graphs.n_nodes, edges, lengths, max_dimension, _FEWER_CLIQUES)
    result = []
    for renumbered in found[2:]:
        if len(renumbered):
            cliques = np.sort(nodes.astype(Index)[renumbered], axis=1)
            result.append(cliques.take(lexicographic_order(cliques), axis=0))
    return result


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
