"""The sublevel Delaunay bifiltration."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.listing import Listing
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.reduction import reduce_listings
from skmorse._complexes.simplices import sorted_simplices
from skmorse._gradients.cells import CreditedCells
from skmorse._gradients.scales import through_balls
from skmorse._gradients.spaces import Spaces
from skmorse._reading.clouds.space import Space
from skmorse._reduction.algebra.chains import with_functions
from skmorse._reduction.algebra.sorting import inverse_permutation
from skmorse._reduction.delaunay.balls import ball_diameters
from skmorse._reduction.delaunay.history import insertion_history, require_history, with_faces
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.stored import public
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.filtrations._duplicates import find_places


class _Complex(NamedTuple):
    """Vertex i is the point `labels[i]`. The lists run over the dimensions, as in a `Listing`.

    The vertices are numbered by their places, duplicates last, so that neighbours are close in
    memory. Only `build` pays for sorting the simplices by the points' own numbers.
    """

    labels: Ints
    simplices: list[Ints]
    facets: list[Ints]
    scales: list[Floats]


@public("skmorse.filtrations")
class Delaunay(CloudFiltration):
    """Grow a ball around each point of a large cloud in up to three dimensions, with one function.

    A sample is an array or a DataFrame with a row for each point. The scale is the diameter of the
    balls, and only the points up to the function's threshold have one. So outliers change nothing
    until they enter. The work is close to linear in the number of points.

    This is the sublevel Delaunay bifiltration, which has exactly the homology of those balls. A
    simplex enters at the diameter of its smallest enclosing ball and at the largest function value
    on its vertices.

    Parameters
    ----------
    functions : function or list of at most one function, default=None
        From `skmorse.functions`, or a callable ``f(points) -> (n_points,)``. None is ``DTM()``, and
        ``[]`` leaves the scale as the only parameter.
    max_scale : float, default=None
        Simplices of a larger scale never enter. None is exact.
    {columns}

    References
    ----------
    Alonso, Kerber, Lam and Lesnick, "Delaunay Bifiltrations of Functions on Point Clouds".

    See Also
    --------
    Alpha : With any number of functions, and for crystals.
    Rips : For any dimension or metric.

    Examples
    --------
    >>> from skmorse.filtrations import Delaunay
    >>> from skmorse.functions import Column
    >>> from skmorse.lines import Lines
    >>> cloud = [[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 0], [1, 2, 9]]  # the last is an outlier
    >>> Delaunay(Column(2)).reduce(cloud).diagrams(Lines([0, 0], [1, 0]), degree=1)
    [array([[4., 5.]])]
    >>> (loop,) = Delaunay(Column(2)).cycles(cloud, Lines([0, 0], [1, 0]))
    >>> sorted(loop[:, 0].tolist())  # the rows of its points
    [0, 1, 2, 3]
    """

    def _check(self) -> None:
        super()._check()
        if len(self._functions) > 1:
            raise ValueError(
                f"Delaunay takes one function, not {len(self._functions)}. "
                "Rips and Alpha take any number."
            )

    def _read_whole(self, cloud: Any, name: str) -> Cloud:
        read = super()._read_whole(cloud, name)
        if read.points.shape[1] > 3:
            raise ValueError(
                f"{name} has {read.points.shape[1]} coordinates, and Delaunay takes at most 3. "
                "Use Rips or Alpha, or choose columns with coordinates=."
            )
        return read

    def _through_scales(self, cells: CreditedCells, spaces: Spaces) -> None:
        through_balls(cells, spaces)

    def _check_size(self, cloud: Cloud, max_degree: int) -> None:
        if len(cloud.columns):
            require_history(cloud.points, with_conflicts=bool(self._functions))

    def _reduce_clouds(
        self, clouds: list[Cloud], max_degree: int, field: int
    ) -> list[MorseComplex]:
        listings = (self._listing(cloud, max_degree + 1) for cloud in clouds)
        legends = [cloud.legend for cloud in clouds]
        return reduce_listings(listings, legends, max_degree, field, by_matching=False)

    def _listing(self, cloud: Cloud, max_dimension: int) -> Listing:
        space = self._space(cloud)
        values = cache(partial(self._values, cloud, space))  # not before the size has been checked
        labels, simplices, facets, scales = self._complex(space, values, max_dimension)
        of_vertices = values().take(labels, axis=0)
        grades = [with_functions(*x, of_vertices) for x in zip(scales, simplices, strict=True)]
        return Listing(labels, simplices, facets, grades)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        labels, simplices, _, scales = self._complex(space, values, max_dimension)
        return sorted_simplices([labels[of_dimension] for of_dimension in simplices], scales)

    def _complex(self, space: Space, values: Callable[[], Floats], max_dimension: int) -> _Complex:
        if len(space) == 0:
            vertices = np.empty((0, 1), Index)
            return _Complex(vertices[:, 0], [vertices], [vertices[:, :0]], [np.empty(0)])
        require_history(space.points, with_conflicts=bool(self._functions))
        # Under one function a place has one minimum, from which all its other points hang.
        firsts, _, hanging = find_places(space.points, values())
        found = _sublevel_complex(space.points, values(), firsts, max_dimension)
        found = _up_to_scale(found, self._scale_limit)
        if hanging:
            found = _with_hanging(found, np.array(hanging, Index), max_dimension)
        return found


def _sublevel_complex(points: Floats, values: Floats, labels: Ints, max_dimension: int) -> _Complex:
    """Return the complex on the points `labels`, which are distinct."""
    points = points.take(labels, axis=0)
    has_function = values.shape[1] > 0
    # Points of equal value may come in any order, and a random one destroys the fewest cells.
    order = np.random.default_rng(0).permutation(len(points)).astype(Index)
    if has_function:
        order = order[np.argsort(values[labels[order], 0], kind="stable")]
    cells, conflicts = insertion_history(points[order])
    largest = [cells, *conflicts] if has_function else [cells]
    simplices, facets = with_faces([order[of_dimension] for of_dimension in largest])
    simplices = simplices[: max_dimension + 1]
    facets = facets[: max_dimension + 1]
    return _Complex(labels, simplices, facets, ball_diameters(points, simplices, facets))


def _up_to_scale(whole: _Complex, max_scale: float) -> _Complex:
    """Leave out the simplices of a larger scale. No vertex is among them."""
    if all(scales.max(initial=0) <= max_scale for scales in whole.scales):
        return whole
    result = _Complex(whole.labels, [], [], [])
    new_number = np.empty(0, Index)  # of the simplices one dimension down
    for simplices, facets, scales in zip(whole.simplices, whole.facets, whole.scales, strict=True):
        enters = scales <= max_scale
        result.simplices.append(simplices[enters])
        result.facets.append(new_number[facets[enters]])
        result.scales.append(scales[enters])
        new_number = np.cumsum(enters, dtype=Index) - 1
    return result


def _with_hanging(distinct: _Complex, hanging: Ints, max_dimension: int) -> _Complex:
    """Add a vertex and an edge for each pair of a point that is there and its duplicate."""
    labels = np.concatenate([distinct.labels, hanging[:, 1]])
    edges = inverse_permutation(labels)[hanging]
    new_simplices = [edges[:, 1:], edges]
    new_facets = [edges[:, :0], edges[:, ::-1]]
    result = _Complex(labels, [*distinct.simplices], [*distinct.facets], [*distinct.scales])
    for d in range(min(max_dimension, 1) + 1):
        if d == len(result.simplices):  # all points are at one place
            result.simplices.append(edges[:0])
            result.facets.append(edges[:0])
            result.scales.append(np.empty(0))
        result.simplices[d] = np.concatenate([result.simplices[d], new_simplices[d]])
        result.facets[d] = np.concatenate([result.facets[d], new_facets[d]])
        result.scales[d] = np.concatenate([result.scales[d], np.zeros(len(edges))])
    return result
