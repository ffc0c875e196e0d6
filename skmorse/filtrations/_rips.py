"""The function-Rips filtration."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._complexes.batch import batch_of
from skmorse._complexes.crystals import rips_complexes
from skmorse._complexes.cycles import times_on
from skmorse._complexes.morse import MorseComplex, complexes_of
from skmorse._fibers.cycles.layers import NO_BARS, Located, with_vertices
from skmorse._gradients.cells import CreditedCells
from skmorse._gradients.scales import through_diameters
from skmorse._gradients.spaces import Spaces
from skmorse._reading.clouds.precomputed import SparseSpace
from skmorse._reading.clouds.space import EVERY_SCALE, Space, is_plainly_euclidean, is_stackable
from skmorse._reduction.algebra.unions import bounds_by_sample
from skmorse._reduction.cliques import cliques, require_cliques
from skmorse._reduction.periodic.limits import require_rips
from skmorse._reduction.rips.stages import Stack, dimensions_used, rips_chains
from skmorse._reduction.rips.ways import choose_ways, is_small, may_be_refused, rounds_of
from skmorse._support.groups import in_groups
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import FEWER_SIMPLICES
from skmorse._support.stored import public
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.filtrations._flag_cycles import locate_in_flag_complex
from skmorse.functions import Column, DistanceTo
from skmorse.functions._base import name_of
from skmorse.functions._clouds import takes_stacks
from skmorse.lines._lines import Lines


@public("skmorse.filtrations")
class Rips(CloudFiltration):
    """Join the points of a cloud that are within a growing distance, the scale.

    A sample is an array or a DataFrame with a row for each point. Each function adds a parameter,
    along which points enter from low values to high. This is the filtration to try first.

    These are the Vietoris-Rips complexes of the functions' sublevel sets. A simplex enters at its
    diameter and at the largest value of each function on its vertices. `reduce` does not list the
    complex, and uses neighbour queries instead of a distance matrix when ``max_scale`` leaves few
    edges.

    Parameters
    ----------
    functions : function or list of functions, default=None
        From `skmorse.functions`, or callables ``f(points) -> (n_points,)``. None is ``DTM()``, and
        ``[]`` leaves the scale as the only parameter.
    max_scale : float, default=None
        Edges longer than this never enter. None is exact.
    metric : str or callable, default="euclidean"
        Any metric of ``sklearn.metrics.pairwise_distances``. With "precomputed", the coordinate
        columns are the square distance matrix, dense or sparse. A distance that is infinite, or
        absent from a sparse matrix, is an edge that never enters. A sample may then also be a pair
        of the matrix and a table with a row for each point, which the `Column` functions read.
    {columns}
    periodic : bool, default=False
        Whether each sample is one cell of an endless crystal: a pair ``(cloud, cell)``, or an
        object of ASE or pymatgen. ``cell`` has the lattice vectors as rows, or is the sides of a
        box. The bars are then those of the endless crystal, for one cell. This needs a
        ``max_scale``. The functions may be `Column` and `DistanceTo`, and None is none.

    See Also
    --------
    Delaunay : Quicker for thousands of points in the plane or in space.
    DegreeRips : Crowded points first, with no function to choose.

    Examples
    --------
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> Rips(functions=[]).reduce(rectangle).diagrams(Lines([0], [1]), degree=1)
    [array([[4., 5.]])]
    >>> (loop,) = Rips(functions=[]).cycles(rectangle, Lines([0], [1]))
    >>> sorted(loop[:, 0].tolist())  # the rows of its points
    [0, 1, 2, 3]
    """

    def __init__(
        self,
        functions: Functions = None,
        *,
        max_scale: float | None = None,
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
        coordinates: Sequence[Hashable] | None = None,
        types: Hashable | None = None,
        only: Any = None,
        periodic: bool = False,
    ) -> None:
        super().__init__(
            functions, max_scale=max_scale, coordinates=coordinates, types=types, only=only
        )
        self.metric = metric
        self.periodic = periodic

    def _check(self) -> None:
        super()._check()
        if not (isinstance(self.metric, str) or callable(self.metric)):
            raise TypeError(f"metric must be a name or a callable, not {self.metric!r:.80}.")
        if self.periodic:
            self._check_periodic()

    def _check_periodic(self) -> None:
        if self._scale_limit == EVERY_SCALE:
            raise ValueError(
                "Rips(periodic=True) needs a max_scale, since an endless crystal has edges of "
                "every length. For atoms in Å, start from max_scale=3.6, or take Alpha."
            )
        if not is_plainly_euclidean(self.metric):
            raise ValueError(f"periodic=True needs the Euclidean metric, not {self.metric!r:.80}.")
        for function in self._functions:
            if not isinstance(function, Column | DistanceTo):
                raise ValueError(
                    f"The function {name_of(function)} would see one cell of the crystal, cut "
                    "open. Under periodic=True, use Column or DistanceTo."
                )

    @property
    def _is_precomputed(self) -> bool:
        return self.metric == "precomputed"

    @property
    def _is_euclidean(self) -> bool:
        return self.metric == "euclidean"

    @property
    def _takes_pairs(self) -> bool:
        return self._is_precomputed

    def _check_gradient(self) -> None:
        if not (self._is_precomputed or is_plainly_euclidean(self.metric)):
            raise ValueError(
                f"The metric {self.metric!r:.80} has no gradient. Compute the distances in "
                "torch, and pass them to Rips(metric='precomputed')."
            )
        super()._check_gradient()

    def _through_scales(self, cells: CreditedCells, spaces: Spaces) -> None:
        through_diameters(cells, spaces)

    def _space(self, cloud: Cloud) -> Space:
        if issparse(cloud.points):
            return SparseSpace(cloud.points)
        return Space(cloud.points, self.metric)

    def _check_size(self, cloud: Cloud, max_degree: int) -> None:
        if cloud.crystal is not None:
            require_rips(cloud.crystal, self._scale_limit, max_degree)
        elif may_be_refused(len(cloud.columns), max_degree, len(self._functions)):
            choose_ways(self._space(cloud), self._scale_limit, max_degree, len(self._functions))

    def _reduce_crystals(self, clouds: list[Cloud], max_degree: int) -> list[MorseComplex]:
        crystals: list[Any] = [cloud.crystal for cloud in clouds]
        values = [cloud.columns + 0.0 for cloud in clouds]  # turns -0.0 into 0.0
        legends = [cloud.legend for cloud in clouds]
        return rips_complexes(crystals, values, legends, self._scale_limit, max_degree)

    def _reduce_clouds(
        self, clouds: list[Cloud], max_degree: int, field: int
    ) -> list[MorseComplex]:
        rounds = rounds_of([len(cloud.columns) for cloud in clouds], max_degree)
        if rounds[-1] == 0:
            return self._reduce_round(clouds, max_degree, field)
        return in_groups(rounds, clouds, lambda _, own: self._reduce_round(own, max_degree, field))

    def _reduce_round(self, clouds: list[Cloud], max_degree: int, field: int) -> list[MorseComplex]:
        stacks = [self._stack(clouds, samples, max_degree) for samples in self._stackable(clouds)]
        chains = rips_chains(stacks, self._scale_limit, max_degree, field)
        legends = [cloud.legend for cloud in clouds]
        bounds = _bounds_of_stacks(stacks)
        return complexes_of(batch_of(chains, max_degree, bounds, legends, dimensions_used(chains)))

    def _stackable(self, clouds: list[Cloud]) -> list[list[int]]:
        """Return the places of the clouds, in groups that can be one `Space`."""
        can_stack = is_stackable(self.metric) and all(map(takes_stacks, self._functions))
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for sample, cloud in enumerate(clouds):
            points = cloud.points
            if can_stack and isinstance(points, np.ndarray) and is_small(len(points)):
                groups[points.shape].append(sample)
            else:
                groups[sample].append(sample)
        return list(groups.values())

    def _stack(self, clouds: list[Cloud], samples: list[int], max_degree: int) -> Stack:
        cloud = clouds[samples[0]]
        if len(samples) == 1:
            space = self._space(cloud)
        else:
            cloud = cloud._replace(
                points=np.concatenate([clouds[sample].points for sample in samples]),
                columns=np.concatenate([clouds[sample].columns for sample in samples]),
            )
            space = Space(cloud.points, self.metric, n_clouds=len(samples))
        ways = choose_ways(space, self._scale_limit, max_degree, len(self._functions))
        if ways.bitsets:
            space.matrix()  # which the functions then read
        return Stack(samples, space, self._values(cloud, space), ways)

    def _locate(self, cloud: Cloud, line: Lines, degree: int) -> Located:
        self._refuse_crystals("An endless crystal has no cycles")
        # The reduction refuses what is too large, and tells when the last bar starts or ends.
        (bars,) = self._reduce_batch([cloud], degree, 2)[0].diagrams(line, degree)
        if len(bars) == 0:
            return NO_BARS
        space, vertex_times = self._timed_points(cloud, line, degree)
        found = locate_in_flag_complex(space, self._scale_limit, vertex_times, line, degree, bars)
        return found if cloud.kept is None else with_vertices(found, cloud.kept, vertex_times)

    def _timed_points(self, cloud: Cloud, line: Lines, degree: int) -> tuple[Space, Floats]:
        """Return the space, rounded as in the reduction, and when each point enters a line."""
        stack = self._stack([cloud], [0], degree)
        grades = np.column_stack([np.zeros(len(stack.values)), stack.values])
        return stack.space, times_on(line, grades)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        if max_dimension == 0:
            return cliques(len(space), np.empty((0, 2), Index), np.empty(0), 0, FEWER_SIMPLICES)
        require_cliques(space, self._scale_limit, max_dimension, FEWER_SIMPLICES)
        pairs, lengths = space.close_pairs(self._scale_limit)
        return cliques(len(space), pairs, lengths, max_dimension, FEWER_SIMPLICES)


def _bounds_of_stacks(stacks: list[Stack]) -> Floats:
    """Return the range of each cloud's vertices on each axis, in the order of the batch."""
    n_axes = 1 + stacks[0].values.shape[1]
    bounds = np.full((sum(len(stack.samples) for stack in stacks), 2, n_axes), np.nan)
    for stack in stacks:
        n_points = len(stack.space)
        if n_points:
            starts = np.arange(0, len(stack.values) + 1, n_points)
            bounds[stack.samples, :, 0] = 0
            bounds[stack.samples, :, 1:] = bounds_by_sample(stack.values, starts)
    return bounds
