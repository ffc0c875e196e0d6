"""The degree-Rips bifiltration."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.chains import with_functions, with_labels
from skmorse._reduction.cliques import cliques, require_cliques
from skmorse._reduction.rips.stages import flag_chains
from skmorse._reduction.rips.telescope import Telescope, telescope_of
from skmorse._reduction.rips.ways import require_telescope
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import FEWER_SIMPLICES
from skmorse._support.stored import public
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.filtrations._flag_cycles import degree_rips_times
from skmorse.filtrations._rips import Rips
from skmorse.functions._base import names_of
from skmorse.lines._lines import Lines

_DEFAULT_DEGREES = np.linspace(0, 0.2, 10)


@public("skmorse.filtrations")
class DegreeRips(Rips):
    """Join the points of a cloud as `Rips` does, but only those that have enough neighbours.

    A sample is an array or a DataFrame with a row for each point. Crowded points enter first, with
    no bandwidth to choose. A point's degree is its number of neighbours: at ``(r, -k)`` this is the
    Rips complex at the scale r of the points with at least k others within r.

    That is multi-critical, so it is computed from a one-critical complex with the same homology,
    which has a copy of each point for each degree. The ``cells`` of `reduce` name the rows. In
    `build`, vertex ``i * n + j`` is row i at the j-th highest of n distinct degrees.

    Parameters
    ----------
    degrees : list of int or list of float, default=None
        The k that count. Floats are shares of a cloud of n points, ``k = ceil(share * (n - 1))``,
        so that clouds of different sizes compare. Parameter 1 is minus the number as it is given.
        None is ``linspace(0, 0.2, 10)``.
    functions : function or list of functions, default=None
        Further parameters, as in `Rips`. They do not change who counts as a neighbour. None is
        none.
    max_scale : float, default=None
        Points further apart are neither joined nor neighbours. None is exact.
    metric : str or callable, default="euclidean"
        As in `Rips`.
    {columns}

    See Also
    --------
    Rips : The same without the numbers of neighbours.
    skmorse.functions.DTM : Another way to let crowded points in first.

    Examples
    --------
    The point in the middle of a rectangle is the first that has 4 neighbours.

    >>> from skmorse.filtrations import DegreeRips
    >>> from skmorse.lines import Lines
    >>> morse = DegreeRips([0, 4]).reduce([[0, 0], [6, 0], [6, 8], [0, 8], [3, 4]])
    >>> morse.diagrams(Lines([0, -4], [1, 0]), degree=0)
    [array([[ 5., inf]])]
    """

    def __init__(
        self,
        degrees: Sequence[int] | Sequence[float] | None = None,
        *,
        functions: Functions = None,
        max_scale: float | None = None,
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
        coordinates: Sequence[Hashable] | None = None,
        types: Hashable | None = None,
        only: Any = None,
    ) -> None:
        CloudFiltration.__init__(  # Rips has an option that this class lacks
            self, functions, max_scale=max_scale, coordinates=coordinates, types=types, only=only
        )
        self.metric = metric
        self.degrees = degrees

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {}

    @property
    def _legend(self) -> Legend:
        return Legend(("scale", "-degree", *names_of(self._functions)), has_scale=True)

    def _check(self) -> None:
        super()._check()
        _levels(self.degrees, 0)

    def _check_gradient(self) -> None:
        raise ValueError(
            f"{type(self).__name__} has no gradient. A degree is a count. Take Rips with DTM or "
            "Codensity, which measure density too."
        )

    def _check_size(self, cloud: Cloud, max_degree: int) -> None:
        if len(cloud.columns):
            _, degrees = _levels(self.degrees, len(cloud.columns))
            space = self._space(cloud)
            require_telescope(space, self._scale_limit, degrees, max_degree, len(self._functions))

    def _build(self, cloud: Cloud, max_dimension: int) -> MultiFiltration:
        space = self._space(cloud)
        require_cliques(space, self._scale_limit, max_dimension, FEWER_SIMPLICES)
        telescope, heights, _ = self._telescope(cloud, space, 1)
        rows = telescope.rows if cloud.kept is None else cloud.kept[telescope.rows]
        labels = rows * len(_levels(self.degrees, 0)[0]) + telescope.levels
        simplices, scales = cliques(
            len(heights), telescope.pairs, telescope.scales, max_dimension, FEWER_SIMPLICES
        )
        scales[0] = telescope.births
        grades = [with_functions(*pair, heights) for pair in zip(scales, simplices, strict=True)]
        return multifiltration(listing_of(labels, simplices, grades), cloud.legend)

    def _reduce_clouds(
        self, clouds: list[Cloud], max_degree: int, field: int
    ) -> list[MorseComplex]:
        return [self._reduce_telescope(cloud, max_degree, field) for cloud in clouds]

    def _reduce_telescope(self, cloud: Cloud, max_degree: int, field: int) -> MorseComplex:
        telescope, heights, bounds = self._telescope(cloud, self._space(cloud), max_degree)
        chains = flag_chains(
            telescope.pairs, telescope.scales, telescope.births, heights, max_degree, field
        )
        chains = with_labels(chains, telescope.rows.astype(Index))
        return morse_complex(chains, max_degree, bounds, cloud.legend)

    def _timed_points(self, cloud: Cloud, line: Lines, degree: int) -> tuple[Space, Floats]:
        space = self._space(cloud)
        values = self._values(cloud, space)
        given, degrees = _levels(self.degrees, len(space))
        return space, degree_rips_times(space, values, self._scale_limit, given, degrees, line)

    def _telescope(
        self, cloud: Cloud, space: Space, max_degree: int
    ) -> tuple[Telescope, Floats, Floats]:
        """Return the mapping telescope, the values at its vertices, and each axis's range."""
        given, degrees = _levels(self.degrees, len(space))
        require_telescope(space, self._scale_limit, degrees, max_degree, len(self._functions))
        values = self._values(cloud, space)
        telescope = telescope_of(space, self._scale_limit, degrees, bool(self._functions))
        negated = 0.0 - given  # unlike -given, this makes no -0.0 of the degree 0
        heights = np.column_stack([negated[telescope.levels], values[telescope.rows]])
        bounds = bounds_of(np.column_stack([np.zeros((len(values), 2)), values]))
        if len(values):
            bounds[1, 0] = telescope.births.max(initial=0)
            bounds[:, 1] = negated[[0, -1]]
        return telescope, heights, bounds


def _levels(degrees: Any, n_points: int) -> tuple[Floats, Ints]:
    """Return the distinct degrees as they are given, highest first, and as numbers of points."""
    degrees = _DEFAULT_DEGREES if degrees is None else degrees
    given = np.atleast_1d(check_finite(degrees, "degrees"))
    kind = np.asarray(degrees).dtype
    if given.ndim > 1 or len(given) == 0 or kind.kind not in "iuf":
        raise ValueError(f"degrees must be a list of integers or of floats, not {degrees!r:.80}.")
    if given.min() < 0:
        raise ValueError(f"degrees must not be negative, but one is {given.min():g}.")
    given = np.unique(given)[::-1]
    counts = given
    if kind.kind == "f":
        if given[0] > 1:
            raise ValueError(
                f"degrees has floats, so all are shares of the cloud, but {given[0]:g} is above 1. "
                "Give only integers, or only shares."
            )
        counts = np.ceil(given * (n_points - 1) * (1 - 4 * np.finfo(kind).eps))  # 0.07 * 100 is 7
    return given, np.clip(counts, 0, n_points).astype(np.int64)
