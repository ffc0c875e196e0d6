"""The sublevel Delaunay bifiltration."""

from collections.abc import Callable
from typing import Any

import numpy as np

from skmorse._complexes.listing import Listing, simplicial_chains
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import with_functions, with_labels
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._reduction.delaunay.balls import ball_diameters
from skmorse._reduction.delaunay.history import insertion_history, require_history, with_faces
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.stored import public
from skmorse.filtrations._clouds import Cloud, CloudFiltration
from skmorse.filtrations._duplicates import with_duplicates


@public("skmorse.filtrations")
class Delaunay(CloudFiltration):
    """The sublevel Delaunay bifiltration, for one function on points in up to three dimensions.

    At each grade it has the homology of the union of the balls of that diameter around the points
    of that sublevel set, so outliers change nothing until they enter. Its size is close to linear
    in the number of points. A simplex enters at the diameter of its smallest enclosing ball and at
    the largest function value on its vertices.

    Parameters
    ----------
    functions : function or list of at most one function, default=None
        From `skmorse.functions`, or a callable ``f(points) -> (n_points,)``. None is ``DTM()``, and
        ``[]`` is ordinary persistence.
    max_scale : float, default=None
        Simplices of a larger scale never enter. None is exact.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all that no `Column` reads.

    References
    ----------
    Alonso, Kerber, Lam and Lesnick, "Delaunay Bifiltrations of Functions on Point Clouds".

    Examples
    --------
    >>> from skmorse.filtrations import Delaunay
    >>> from skmorse.functions import Column
    >>> from skmorse.lines import Lines
    >>> cloud = [[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 0], [1, 2, 9]]  # the last is an outlier
    >>> Delaunay(Column(2)).reduce(cloud).diagrams(Lines([0, 0], [1, 0]), degree=1)
    [array([[4., 5.]])]
    """

    def _check(self) -> None:
        super()._check()
        if len(self._functions) > 1:
            raise ValueError(
                f"Delaunay takes one function, not {len(self._functions)}. "
                "Rips and Alpha take any number."
            )

    def _read(self, cloud: Any, name: str) -> Cloud:
        read = super()._read(cloud, name)
        if read.points.shape[1] > 3:
            raise ValueError(
                f"{name} has {read.points.shape[1]} coordinates, and Delaunay takes at most 3. "
                "Use Rips or Alpha, or choose columns with coordinates=."
            )
        return read

    def _reduce(self, cloud: Cloud, max_degree: int, field: int) -> MorseComplex:
        """With no duplicate to add and no simplex to drop, the complex need not be sorted again."""
        rows = lexicographic_order(cloud.points).astype(Index)
        points = cloud.points.take(rows, axis=0)
        if self.max_scale is not None or len(rows) == 0 or not starts_of_runs(points).all():
            return super()._reduce(cloud, max_degree, field)
        space = self._space(cloud)
        require_history(space.points, with_conflicts=bool(self._functions))
        values = self._values(cloud, space).take(rows, axis=0)
        simplices, scales, facets = _sublevel_complex(points, values, max_degree + 1)
        grades = [with_functions(*pair, values) for pair in zip(scales, simplices, strict=True)]
        chains = simplicial_chains(Listing(rows, simplices, facets, grades), field)
        chains = with_labels(reduce_chains(chains, max_degree), rows)
        return morse_complex(chains, max_degree, bounds_of(np.concatenate(grades)), cloud.legend)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        require_history(space.points, with_conflicts=bool(self._functions))
        return with_duplicates(
            space.points,
            values(),
            lambda rows: _sublevel_complex(space.points[rows], values()[rows], max_dimension)[:2],
            self._scale_limit,
            max_dimension,
        )


def _sublevel_complex(
    points: Floats, values: Floats, max_dimension: int
) -> tuple[list[Ints], list[Floats], list[Ints]]:
    """Return the simplices of distinct points, their scales and their facets."""
    # Points of equal value may come in any order, and a random one destroys the fewest cells.
    order = np.random.default_rng(0).permutation(len(points)).astype(Index)
    if values.shape[1]:
        order = order[np.argsort(values[order, 0], kind="stable")]
    cells, conflicts = insertion_history(points[order])
    largest = [cells, *conflicts] if values.shape[1] else [cells]
    # Back to the given numbering, in which points are sorted by place: neighbours stay in cache.
    simplices, facets = with_faces([order[rows] for rows in largest])
    simplices, facets = simplices[: max_dimension + 1], facets[: max_dimension + 1]
    return simplices, ball_diameters(points, simplices, facets), facets
