"""The function-Rips filtration."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
from scipy.sparse import issparse

from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._reading.clouds.precomputed import SparseSpace
from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.chains import vertex_cells
from skmorse._reduction.cliques import cliques, require_cliques
from skmorse._reduction.rips.routes import Route, choose_route, rips_chains
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import FEWER_SIMPLICES
from skmorse._support.stored import public
from skmorse.filtrations._base import Functions
from skmorse.filtrations._clouds import Cloud, CloudFiltration


@public("skmorse.filtrations")
class Rips(CloudFiltration):
    """The Vietoris-Rips complexes of the sublevel sets of any number of functions.

    A simplex enters at its diameter and at the largest value of each function on its vertices.
    `reduce` does not list the complex, and uses neighbour queries instead of a distance matrix when
    ``max_scale`` leaves few edges.

    Parameters
    ----------
    functions : function or list of functions, default=None
        From `skmorse.functions`, or callables ``f(points) -> (n_points,)``. None is ``DTM()``, and
        ``[]`` is ordinary persistence.
    max_scale : float, default=None
        Edges longer than this never enter. None is exact.
    metric : str or callable, default="euclidean"
        Any metric of ``sklearn.metrics.pairwise_distances``. With "precomputed", the coordinate
        columns are the square distance matrix, dense or sparse. A distance that is infinite, or
        absent from a sparse matrix, is an edge that never enters.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all that no `Column` reads.

    Examples
    --------
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> Rips(functions=[]).reduce(rectangle).diagrams(Lines([0], [1]), degree=1)
    [array([[4., 5.]])]
    """

    def __init__(
        self,
        functions: Functions = None,
        *,
        max_scale: float | None = None,
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
        coordinates: Sequence[Hashable] | None = None,
    ) -> None:
        super().__init__(functions, max_scale=max_scale, coordinates=coordinates)
        self.metric = metric

    def _check(self) -> None:
        super()._check()
        if not (isinstance(self.metric, str) or callable(self.metric)):
            raise TypeError(f"metric must be a name or a callable, not {self.metric!r:.80}.")

    @property
    def _is_precomputed(self) -> bool:
        return self.metric == "precomputed"

    def _space(self, cloud: Cloud) -> Space:
        if issparse(cloud.points):
            return SparseSpace(cloud.points)
        return Space(cloud.points, self.metric)

    def _reduce(self, cloud: Cloud, max_degree: int, field: int) -> MorseComplex:
        space = self._space(cloud)
        route = choose_route(space, self._scale_limit, max_degree, len(self._functions))
        if route is Route.LISTED:
            return super()._reduce(cloud, max_degree, field)
        if route is Route.DENSE:
            space.matrix()
        values = self._values(cloud, space)
        chains = rips_chains(space, values, self._scale_limit, max_degree, field, route)
        return morse_complex(
            chains, max_degree, bounds_of(vertex_cells(values).grades), cloud.legend
        )

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        if max_dimension == 0:
            return cliques(len(space), np.empty((0, 2), Index), np.empty(0), 0, FEWER_SIMPLICES)
        require_cliques(space, self._scale_limit, max_dimension, FEWER_SIMPLICES)
        pairs, lengths = space.close_pairs(self._scale_limit)
        return cliques(len(space), pairs, lengths, max_dimension, FEWER_SIMPLICES)
