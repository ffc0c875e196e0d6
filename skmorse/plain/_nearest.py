"""How far the points of each type are from those of each."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._estimators.quantiles import USUAL_QUANTILES, check_quantiles, quantile_names
from skmorse._estimators.subsets import groups_among
from skmorse._reading.crystals.neighbours import nearest_distances
from skmorse._support.checks import check_flag
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import public
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.plain._base import OfReading
from skmorse.plain._clouds import Counts, PlainOnClouds, count_types, members_of, reach_of, typical

_LEAST_SHARE = 1e-4  # of `far_`, which is added to a distance before its logarithm is taken


@public("skmorse.plain")
class NearestDistances(PlainOnClouds):
    """The number of points of each type, and quantiles of their distances to the nearest of each.

    A row has the counts, such as ``count_B``, and then runs over (type, other type, quantile), with
    names such as ``A_to_B_q0.5``. A point is not its own neighbour. Without types, all points are
    of the one type "all". In a crystal, an atom's copies are neighbours too, and the counts are
    shares, so that the size of the cell does not matter.

    Parameters
    ----------
    filtration : Rips, DegreeRips, Alpha or Delaunay, default=None
        It says what the coordinates, the metric, the types and the cell are, and which points
        enter. None is ``Rips()``.
    quantiles : sequence of float in [0, 1], default=(0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
        As for `FiberedQuantiles`.
    among : int, list of types or dict, default=8
        The types, as for `ByType`.
    log : bool, default=False
        Whether to give ``log(1 + count)`` and ``log(distance + far_ / 10000)``, so that ratios
        count and not differences.
    {plain parameters}
    {on_error}

    Attributes
    ----------
    types_ : list
        The types, or the names of the groups of `among`. It is empty if the samples have none.
    far_ : float
        What stands for the distances of a sample that has no such two points. It is about the
        largest distance in the training samples.

    See Also
    --------
    PairDistances : The distances of all pairs.

    Examples
    --------
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.plain import NearestDistances
    >>> cells = [[0, 1], [1, 1], [5, 2], [7, 2]]  # the position and the type
    >>> features = NearestDistances(Rips(types=1), quantiles=[0.5])
    >>> features.fit_transform([cells]).tolist()
    [[2.0, 2.0, 1.0, 4.5, 5.0, 2.0]]
    >>> features.get_feature_names_out()[3]
    '1_to_2_q0.5'
    """

    _is_of_one_kind = False

    def __init__(
        self,
        filtration: CloudFiltration | None = None,
        *,
        quantiles: ArrayLike = USUAL_QUANTILES,
        among: Any = 8,
        log: bool = False,
        n_jobs: int | None = None,
        verbose: bool | int = False,
        on_error: str = "raise",
    ) -> None:
        self.filtration = filtration
        self.quantiles = quantiles
        self.among = among
        self.log = log
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.on_error = on_error

    def _survey(self) -> OfReading:
        self._levels = check_quantiles(self.quantiles)
        self._takes_logs = check_flag(self.log, "log")
        groups_among(self.among, [])
        return partial(_counts_and_reach, self._filtration)

    def _learn(self, surveys: list[tuple[Counts, float]]) -> None:
        self._learn_types([counts for counts, _ in surveys])
        self.far_ = typical([reach for _, reach in surveys], 1)

    def _row(self) -> OfReading:
        return _Row(self._filtration, self._groups, self._levels, self.far_, self._takes_logs)

    def _names(self) -> list[str]:
        types = self.types_ or ["all"]
        triples = product(types, types, quantile_names(self._levels))
        return [f"count_{name}" for name in types] + [f"{a}_to_{b}_{q}" for a, b, q in triples]


def _counts_and_reach(filtration: CloudFiltration, cloud: Cloud) -> tuple[Counts, float]:
    return count_types(cloud), reach_of(filtration, cloud)


@dataclass(frozen=True)
class _Row:
    filtration: CloudFiltration
    groups: list[list[Hashable]]
    levels: Floats
    far: float
    takes_logs: bool

    def __call__(self, cloud: Cloud) -> Floats:
        n_points = len(cloud.columns)
        members = [np.flatnonzero(is_member) for is_member in members_of(cloud, self.groups)]
        quantiles = np.full((len(members), len(members), len(self.levels)), self.far)
        present = [i for i, rows in enumerate(members) if len(rows)]
        for target in present:
            distances = self._distances(cloud, members[target])
            for source in present:
                own = distances[members[source]]
                own = own[np.isfinite(own)]
                if len(own):
                    quantiles[source, target] = _quantiles(own, self.levels)
        counts = np.array([len(rows) for rows in members], np.float64)
        if cloud.crystal is not None:
            counts /= max(n_points, 1)
        if self.takes_logs:
            return np.append(np.log1p(counts), np.log(quantiles + _LEAST_SHARE * self.far))
        return np.append(counts, quantiles)

    def _distances(self, cloud: Cloud, targets: Ints) -> Floats:
        """Return each point's distance to the nearest other of some targets."""
        if cloud.crystal is not None:
            return nearest_distances(cloud.crystal, targets)
        space = self.filtration._space(cloud)
        distances, _ = space.nearest_among(np.arange(len(space)), targets)
        return distances


def _quantiles(values: Floats, levels: Floats) -> Floats:
    """Return numpy's "averaged_inverted_cdf", whose own call takes ten times as long."""
    ordered = np.sort(values)
    positions = levels * len(values)
    below = ordered.take(np.ceil(positions).astype(np.intp) - 1, mode="clip")
    above = ordered.take(positions.astype(np.intp), mode="clip")
    return 0.5 * below + 0.5 * above
