"""The distribution of the distances between points."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

import numpy as np

from skmorse._estimators.subsets import groups_among
from skmorse._support.checks import check_choice, check_flag, check_integer, check_positive
from skmorse._support.kernel import Flags, Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.stored import public
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.functions import Column, DistanceTo
from skmorse.functions._base import names_of
from skmorse.plain._base import OfReading
from skmorse.plain._clouds import Counts, PlainOnClouds, count_types, members_of, reach_of, typical
from skmorse.plain._histograms import (
    Pairs,
    add_by_group,
    add_by_share,
    pairs_in_crystal,
    pairs_in_space,
    spacing_of_nodes,
)

_N_DIFFERENCES = 12
_N_MEANS = 6
_FAR = 1e100  # the largest size of a distance or a value, and the inverse of the least reach
_BYTES_PER_BIN = 10_000  # with its names, in some dozens of histograms
_OUTLYING = 0.1  # the share of the samples whose values may lie beyond each end of a range


class _Survey(NamedTuple):
    counts: Counts
    reach: float
    ranges: Floats | None  # [lowest or highest, column], unless there is no point


@public("skmorse.plain")
class PairDistances(PlainOnClouds):
    """A smooth histogram of the distances between points, for each two types.

    A pair at the distance r has the weight 1 / r², so that near and far shells count alike; below
    the spacing of the bins the weight grows no further. It is spread over four bins by the cubic
    B-spline. For a crystal, the histograms are those of the endless crystal, for one atom.

    A row runs over (two types, bin), with names such as ``C+O_bin12``. Under the name ``all``, the
    pairs of all points come last, unless that would repeat the histogram of the only type.

    Parameters
    ----------
    filtration : Rips, DegreeRips, Alpha or Delaunay, default=None
        It says what the coordinates, the metric, the types and the cell are, and which points
        enter. None is ``Rips()``.
    n_bins : int, default=40
        The bins of each histogram. Fewer make it smoother.
    max_distance : float, default=None
        Where the last bin ends. None is the filtration's ``max_scale``, or else about the diameter
        of the median training sample.
    by : {"types", "columns"}, default="types"
        What the pairs are sorted by. "columns" is each `Column` or `DistanceTo` of the filtration:
        there are 12 histograms from pairs of equal values to those that differ most, and 6 from
        pairs of a low mean to those of a high one. A pair is shared between the two nearest.
    among : int, list of types or dict, default=8
        The types, as for `ByType`.
    root : bool, default=False
        Whether to give square roots, so that rare pairs count more.
    {plain parameters}
    {on_error}

    Attributes
    ----------
    types_ : list
        The types, or the names of the groups of `among`. It is empty if the samples have none.
    distances_ : ndarray of shape (n_bins,)
        The centre of each bin.
    max_distance_ : float
        Where the last bin ends.

    See Also
    --------
    NearestDistances : Only the distances to the nearest points.

    Examples
    --------
    >>> from skmorse.plain import PairDistances
    >>> features = PairDistances(n_bins=5, max_distance=6)
    >>> (24 * features.fit_transform([[[0, 0], [0, 2]]])).round(6).tolist()
    [[0.0, 1.0, 4.0, 1.0, 0.0]]
    >>> features.distances_.tolist()
    [0.0, 1.0, 2.0, 3.0, 4.0]
    """

    _is_of_one_kind = True

    def __init__(
        self,
        filtration: CloudFiltration | None = None,
        *,
        n_bins: int = 40,
        max_distance: float | None = None,
        by: str = "types",
        among: Any = 8,
        root: bool = False,
        n_jobs: int | None = None,
        verbose: bool | int = False,
        on_error: str = "raise",
    ) -> None:
        self.filtration = filtration
        self.n_bins = n_bins
        self.max_distance = max_distance
        self.by = by
        self.among = among
        self.root = root
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.on_error = on_error

    def _survey(self) -> OfReading:
        n_bins = check_integer(self.n_bins, "n_bins")
        require_memory(_BYTES_PER_BIN * n_bins, f"Histograms of {n_bins:,} bins", "Lower n_bins.")
        self._takes_roots = check_flag(self.root, "root")
        groups_among(self.among, [])
        if check_choice(self.by, "by", ("types", "columns")) == "columns" and not self._columns():
            raise ValueError("by='columns' needs a filtration that has a Column or a DistanceTo.")
        return partial(_survey_of, self._filtration, self._given_reach() is None)

    def _given_reach(self) -> float | None:
        if self.max_distance is not None:
            return check_positive(self.max_distance, "max_distance")
        max_scale = self._filtration.max_scale
        return float(max_scale) if max_scale is not None and 0 < max_scale < np.inf else None

    def _columns(self) -> list[str]:
        """Return the names of the functions whose values come with the reading."""
        functions = self._filtration._functions
        return names_of([x for x in functions if isinstance(x, Column | DistanceTo)])

    def _learn(self, surveys: list[_Survey]) -> None:
        counts = [survey.counts for survey in surveys]
        self._learn_types(counts)
        seen = {name for of_sample in counts for name in of_sample}
        is_one_for_all = len(self._groups) == 1 and seen <= set(self._groups[0])
        self._has_total = not is_one_for_all
        self.max_distance_ = self._given_reach() or typical([x.reach for x in surveys], 0.5)
        if not 1 / _FAR < self.max_distance_ < _FAR:
            raise ValueError(
                f"The distances reach to {self.max_distance_:.3g}, so their weights do not fit a "
                "float. Use a unit that is nearer to them."
            )
        spacing = spacing_of_nodes(self.max_distance_, int(self.n_bins))
        self.distances_ = spacing * np.arange(self.n_bins)
        self._ranges = None if self.by == "types" else _common_ranges(surveys, len(self._columns()))

    def _row(self) -> OfReading:
        n_bins = len(self.distances_)
        histograms = _Histograms(self._filtration, self.max_distance_, n_bins, self._takes_roots)
        if self._ranges is None:
            return partial(histograms.by_types, self._groups, self._has_total)
        return partial(histograms.by_columns, self._ranges)

    def _names(self) -> list[str]:
        if self._ranges is None:
            kinds = [f"{a}+{b}" for a, b in combinations_with_replacement(self.types_, 2)]
            kinds += ["all"] if self._has_total else []
        else:
            levels = [f"difference{i}" for i in range(_N_DIFFERENCES)]
            levels += [f"mean{i}" for i in range(_N_MEANS)]
            kinds = [f"{name}_{level}" for name, level in product(self._columns(), levels)]
        return [f"{kind}_bin{i}" for kind, i in product(kinds, range(len(self.distances_)))]


def _survey_of(filtration: CloudFiltration, wants_reach: bool, cloud: Cloud) -> _Survey:
    values = cloud.columns
    ranges = np.array([values.min(axis=0), values.max(axis=0)]) if len(values) else None
    return _Survey(count_types(cloud), reach_of(filtration, cloud) if wants_reach else 0.0, ranges)


def _common_ranges(surveys: list[_Survey], n_columns: int) -> Floats:
    """Return the lower end and the width of the range of each column, without outlying samples."""
    found = [survey.ranges for survey in surveys if survey.ranges is not None]
    found = [ends.clip(-_FAR, _FAR) for ends in found]
    lowest, highest = np.stack(found or [np.zeros((2, n_columns))], axis=1)
    lower = np.quantile(lowest, _OUTLYING, axis=0)
    widths = np.quantile(highest, 1 - _OUTLYING, axis=0) - lower
    is_flat = widths <= 0  # but for a few samples, as under a rare marker
    lower = np.where(is_flat, lowest.min(axis=0), lower)
    widths = np.where(is_flat, highest.max(axis=0) - lower, widths)
    return np.array([lower, np.where(widths > 0, widths, 1)])


@dataclass(frozen=True)
class _Histograms:
    filtration: CloudFiltration
    reach: float
    n_bins: int
    takes_roots: bool

    def by_types(self, groups: list[list[Hashable]], has_total: bool, cloud: Cloud) -> Floats:
        """Points are sorted into *classes* by the groups that they are in, which may overlap."""
        is_member = np.array(members_of(cloud, groups))
        classes, memberships = _classes_of(is_member)
        by_class = np.zeros((memberships.shape[1], memberships.shape[1], self.n_bins))
        for pairs in self._pairs(cloud):
            add_by_group(pairs, self._spacing, classes, by_class)
        first, second = np.triu_indices(len(groups))
        forwards = memberships[first, :, None] & memberships[second, None, :]
        counts = forwards | forwards.transpose(0, 2, 1)
        histograms = np.einsum("gab,abk->gk", counts, by_class)
        total = by_class.sum(axis=(0, 1)) if has_total else []
        return self._finished(np.append(histograms, total), cloud)

    def by_columns(self, ranges: Floats, cloud: Cloud) -> Floats:
        """Differences go by their roots, so that small ones are told apart best."""
        lower, widths = ranges
        with np.errstate(over="ignore"):
            all_shares = ((cloud.columns - lower) / widths).T.clip(-_FAR, _FAR)
        histograms = np.zeros((len(all_shares), _N_DIFFERENCES + _N_MEANS, self.n_bins))
        for pairs in self._pairs(cloud):
            for shares, own in zip(all_shares, histograms, strict=True):
                first = shares.take(pairs.first)
                second = shares.take(pairs.second)
                differences = np.sqrt(np.abs(first - second))
                add_by_share(pairs, self._spacing, differences, own[:_N_DIFFERENCES])
                add_by_share(pairs, self._spacing, (first + second) / 2, own[_N_DIFFERENCES:])
        return self._finished(histograms.ravel(), cloud)

    @property
    def _spacing(self) -> float:
        return spacing_of_nodes(self.reach, self.n_bins)

    def _pairs(self, cloud: Cloud) -> Iterator[Pairs]:
        if len(cloud.columns) == 0:
            return iter(())
        if cloud.crystal is not None:
            return pairs_in_crystal(cloud.crystal, self.reach)
        return pairs_in_space(self.filtration._space(cloud), self.reach)

    def _finished(self, row: Floats, cloud: Cloud) -> Floats:
        if cloud.crystal is not None:
            row /= max(len(cloud.columns), 1)
        return np.sqrt(row) if self.takes_roots else row


def _classes_of(is_member: Flags) -> tuple[Ints, Flags]:
    """Return the class of each point, and [group, class], given which points are in each group."""
    keys = np.ascontiguousarray(is_member.T).view(f"V{len(is_member)}").ravel()
    _, firsts, classes = np.unique(keys, return_index=True, return_inverse=True)
    return classes, is_member[:, firsts]
