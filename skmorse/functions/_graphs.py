"""Functions on the nodes or the edges of a graph."""

from collections.abc import Hashable
from typing import Any

from skmorse._reading.graphs.union import Graphs
from skmorse._support.checks import check_positive
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import public
from skmorse.functions._base import BuiltIn, sign_of
from skmorse.functions._heat import heat_kernel_signature
from skmorse.functions._triangles import count_triangles, degrees_of


class GraphFunction(BuiltIn):
    """A function that follows from the edges alone."""

    descending: bool

    def _values(self, graphs: Graphs) -> Any:
        """Return the values on several graphs, each of which gets what it would get alone."""
        raise NotImplementedError


class OnEdges(BuiltIn):
    """A function with a value for each edge. A node enters with its first edge."""


@public("skmorse.functions")
class Degree(GraphFunction):
    """The number of neighbours of each node.

    Parameters
    ----------
    descending : bool, default=False
        Whether hubs enter first. The parameter is then the negated degree.

    See Also
    --------
    HeatKernel : A value for each node that looks further.
    """

    def __init__(self, descending: bool = False) -> None:
        self.descending = descending

    def _values(self, graphs: Graphs) -> Ints:
        return degrees_of(graphs.n_nodes, graphs.edges)


@public("skmorse.functions")
class HeatKernel(GraphFunction):
    """The heat kernel signature: how much of the heat put on a node is there after some time.

    That is ``sum_k exp(-time * value_k) * vector_k(node) ** 2`` over the spectrum of the normalised
    Laplacian of the unweighted graph, and 1 for a node without edges. It is rounded to about 11
    digits, so that symmetric nodes tie exactly. The work grows at least with the square of the
    size of a connected component, so one of more than 5,000 nodes is refused.

    Parameters
    ----------
    time : float, default=10.0
        A longer time looks further around the node.
    descending : bool, default=False
        Whether high values enter first. The parameter is then the negated signature.

    See Also
    --------
    Degree : The simplest value for each node.
    """

    def __init__(self, time: float = 10.0, descending: bool = False) -> None:
        self.time = time
        self.descending = descending

    def _values(self, graphs: Graphs) -> Floats:
        return heat_kernel_signature(graphs, check_positive(self.time, "time"))


@public("skmorse.functions")
class FormanCurvature(GraphFunction, OnEdges):
    """The curvature ``4 - degree(a) - degree(b) + 3 * (triangles on ab)`` of each edge ``ab``.

    It is low on bridges between hubs, and high within tight groups.

    Parameters
    ----------
    descending : bool, default=False
        Whether high values enter first. The parameter is then the negated curvature.

    See Also
    --------
    EdgeAttribute : Values that come with the edges.
    """

    def __init__(self, descending: bool = False) -> None:
        self.descending = descending

    def _values(self, graphs: Graphs) -> Ints:
        degrees = degrees_of(graphs.n_nodes, graphs.edges)
        a, b = graphs.edges.T
        return 4 - degrees[a] - degrees[b] + 3 * count_triangles(graphs.n_nodes, graphs.edges)


@public("skmorse.functions")
class EdgeAttribute(OnEdges):
    """Values that come with the edges. Of parallel edges, the first to enter counts.

    Parameters
    ----------
    key : str, default="weight"
        The name of the attribute in a networkx graph. The entries of a matrix are its "weight".
    descending : bool, default=False
        Whether high values enter first. The parameter is then the negated attribute.

    See Also
    --------
    Column : Values that come with the nodes.
    FormanCurvature : A value for each edge, from the graph alone.
    """

    def __init__(self, key: Hashable = "weight", descending: bool = False) -> None:
        self.key = key
        self.descending = descending


def values_on_graphs(function: GraphFunction, graphs: Graphs) -> Floats:
    return sign_of(function) * function._values(graphs)
