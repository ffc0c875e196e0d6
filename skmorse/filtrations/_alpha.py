"""The alpha complex, restricted to the sublevel sets of functions."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from skmorse._complexes.crystals import alpha_complexes
from skmorse._complexes.morse import MorseComplex
from skmorse._reading.clouds.coordinates import flat_dimension, within_flat
from skmorse._reading.clouds.space import Space
from skmorse._reduction.delaunay.alpha import alpha_complex
from skmorse._reduction.periodic.triangulation import require_alpha
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.stored import public
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.filtrations._duplicates import with_duplicates

OWN_TRIANGULATION_FROM = 120
"""From so many points on, a cloud without functions is triangulated here, and not by gudhi."""

_BYTES_PER_SIMPLEX = 400
_LARGEST_LOGARITHM = 600  # of a count, which must fit a float


@public("skmorse.filtrations")
class Alpha(CloudFiltration):
    """Grow a ball around each point of a cloud, with any number of functions.

    A sample is an array or a DataFrame with a row for each point. This is quick in two and three
    dimensions. But the whole cloud is cut into triangles once, so an outlier changes those of the
    dense part even before it enters; `Delaunay` and `Rips` do not have this weakness.

    It is the alpha complex: a simplex enters at twice its alpha radius, and at the largest value of
    each function on its vertices. Duplicate points keep their own values, and join at scale 0.

    Parameters
    ----------
    functions : function or list of functions, default=None
        From `skmorse.functions`, or callables ``f(points) -> (n_points,)``. None is ``DTM()``, and
        ``[]`` leaves the scale as the only parameter.
    max_scale : float, default=None
        Simplices of a larger scale never enter. None is exact.
    {columns}
    periodic : bool, default=False
        Whether each sample is one cell of an endless crystal: a pair ``(cloud, cell)``, or an
        object of ASE or pymatgen. ``cell`` has the lattice vectors as rows, or is the sides of a
        box. The bars are then those of the endless crystal, for one cell. It takes no
        function, and suits pores and large cells.

    See Also
    --------
    Delaunay : With one function, and not upset by outliers.
    Rips : For any dimension or metric.

    Examples
    --------
    >>> from skmorse.filtrations import Alpha
    >>> Alpha(functions=[]).build([[0, 0], [3, 0], [0, 4]]).grades.ravel().tolist()
    [0.0, 0.0, 0.0, 3.0, 4.0, 5.0, 5.0]
    """

    def __init__(
        self,
        functions: Functions = None,
        *,
        max_scale: float | None = None,
        coordinates: Sequence[Hashable] | None = None,
        types: Hashable | None = None,
        only: Any = None,
        periodic: bool = False,
    ) -> None:
        super().__init__(
            functions, max_scale=max_scale, coordinates=coordinates, types=types, only=only
        )
        self.periodic = periodic

    def _check(self) -> None:
        super()._check()
        if self.periodic and self._functions:
            raise ValueError(
                "Alpha(periodic=True) takes no function. Leave functions out, or take "
                "Rips(periodic=True) with a max_scale."
            )

    def _reduce_crystals(self, clouds: list[Cloud], max_degree: int) -> list[MorseComplex]:
        crystals: list[Any] = [cloud.crystal for cloud in clouds]
        max_scale = math.inf if self.max_scale is None else float(self.max_scale)
        return alpha_complexes(crystals, [cloud.legend for cloud in clouds], max_scale, max_degree)

    def _check_gradient(self) -> None:
        self._refuse_crystals("An endless crystal has no gradient")
        raise ValueError(f"{type(self).__name__} has no gradient. Take Delaunay.")

    def _check_size(self, cloud: Cloud, max_degree: int) -> None:
        if cloud.crystal is None:
            _require_room(within_flat(cloud.points, cloud.precision))
        else:
            require_alpha(cloud.crystal)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        points = within_flat(space.points, space.precision)
        _require_room(points)
        return with_duplicates(
            points,
            values(),
            lambda distinct: _alpha_complex(distinct, max_dimension, bool(self._functions)),
            self._scale_limit,
            max_dimension,
        )


def _require_room(points: Floats) -> None:
    """Refuse a triangulation that would not fit, judged by that of uniform points."""
    n_points = len(points)
    dimension = flat_dimension(points)
    log_per_point = math.lgamma(dimension + 2) + 0.25 * (dimension - 2)
    log_simplices = log_per_point + math.log(max(n_points, 1))
    log_subsets = n_points * math.log(2)
    count = math.exp(min(log_simplices, log_subsets, _LARGEST_LOGARITHM))
    require_memory(
        count * _BYTES_PER_SIMPLEX,
        f"The alpha complex of {n_points:,} points in {dimension} dimensions",
        "Subsample, use fewer dimensions, or use Rips with a small max_scale.",
    )


def _alpha_complex(
    points: Floats, max_dimension: int, has_functions: bool
) -> tuple[list[Ints], list[Floats]]:
    """Return the simplices of each dimension on distinct points, and their scales.

    Points on one sphere have several triangulations. Without functions all give the same bars.
    With functions they do not, so there it is always gudhi's.
    """
    # A power of two changes no digit, and keeps the squares from overflowing or vanishing.
    exponent = math.frexp(max(map(np.ptp, points.T)))[1]
    points = np.ldexp(points, -exponent)
    found = None
    if not has_functions and len(points) >= OWN_TRIANGULATION_FROM and points.shape[1] in (2, 3):
        found = alpha_complex(points)
    simplices, squares = found or _by_gudhi(points, max_dimension)
    diameters = [np.ldexp(np.sqrt(own), exponent) for own in squares[: max_dimension + 1]]
    return simplices[: max_dimension + 1], diameters


def _by_gudhi(points: Floats, max_dimension: int) -> tuple[list[Ints], list[Floats]]:
    """Return the simplices of each dimension, and their squared diameters."""
    import gudhi

    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    n_dimensions = min(max_dimension, tree.dimension()) + 1
    vertices: list[list[list[int]]] = [[] for _ in range(n_dimensions)]
    squared_radii: list[list[float]] = [[] for _ in range(n_dimensions)]
    for simplex, square in tree.get_skeleton(n_dimensions - 1):
        vertices[len(simplex) - 1].append(simplex)
        squared_radii[len(simplex) - 1].append(square)

    simplices = []
    for d in range(n_dimensions):
        flat = np.fromiter(chain.from_iterable(vertices[d]), np.int64)
        simplices.append(flat.reshape(-1, d + 1))
    return simplices, [4 * np.array(own) for own in squared_radii]
