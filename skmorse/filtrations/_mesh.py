"""The filtration of a mesh by functions on its vertices."""

from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._gradients.cells import CreditedCells, Samples
from skmorse._reading.clouds.table import Table
from skmorse._reading.labels import row_labels
from skmorse._reading.meshes import read_faces, split_mesh
from skmorse._reading.pairs import is_pair
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs, unique_rows
from skmorse._support.checks import is_row_of_values
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Index, Ints
from skmorse._support.limits import require_simplices
from skmorse._support.stored import public
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._points import PointFiltration
from skmorse.filtrations._route import Fact, Outline, Scene
from skmorse.functions import Eccentricity
from skmorse.functions._base import names_of

_SMALLER = "Use a coarser mesh."


class Surface(NamedTuple):
    """A mesh as `Mesh` reads it."""

    cloud: Cloud  # its vertices
    faces: Ints

    @property
    def legend(self) -> Legend:
        return self.cloud.legend

    @property
    def n_vertices(self) -> int:
        return self.cloud.n_vertices

    def size(self) -> int:
        return self.n_vertices + len(self.faces) // 2

    def content(self) -> list[Any]:
        return [*self.cloud.content(), self.faces]

    def facts(self) -> list[Fact]:
        return self.cloud.facts()


@public("skmorse.filtrations")
class Mesh(PointFiltration):
    """Let a surface or a solid enter by the values at its vertices, from low to high.

    A sample is a pair ``(vertices, faces)``, or an object with those two attributes, such as
    trimesh's. ``vertices`` is an array or a DataFrame with a row for each vertex, and may have more
    columns than its coordinates. A row of ``faces`` has the row numbers of three vertices, for a
    triangle, or of four, for a tetrahedron.

    An edge, a triangle or a tetrahedron enters with its last vertex. There is no scale: the
    parameters are the functions.

    Parameters
    ----------
    functions : function or list of functions, default=None
        Those of clouds, from `skmorse.functions`, or callables ``f(points) -> (n_vertices,)``. They
        measure straight through space, not along the surface. None is ``Eccentricity()``, which
        compares all pairs of vertices; `Height` and `Column` are quicker for large meshes.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all that no `Column` reads.

    See Also
    --------
    skmorse.MultiFiltration : Any complex, with a grade for each simplex.

    Examples
    --------
    The surface of a tetrahedron encloses a void once its top has entered.

    >>> from skmorse.filtrations import Mesh
    >>> from skmorse.functions import Height
    >>> from skmorse.lines import Lines
    >>> vertices = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 5]]
    >>> faces = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]
    >>> morse = Mesh(Height([0, 0, 1])).reduce((vertices, faces), max_degree=2)
    >>> morse.diagrams(Lines([0], [1]), degree=2)
    [array([[ 5., inf]])]
    """

    def __init__(
        self, functions: Functions = None, *, coordinates: Sequence[Hashable] | None = None
    ) -> None:
        self.functions = functions
        self.coordinates = coordinates

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": Eccentricity}

    @property
    def _legend(self) -> Legend:
        return Legend(tuple(names_of(self._functions)), has_scale=False)

    def _check(self) -> None:
        super()._check()
        if not self._functions:
            raise ValueError("Mesh has no scale, so it needs a function.")

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        if outline.n_samples == 2 and all(map(_is_table, members)):
            raise ValueError("X looks like one mesh. Pass a sequence of meshes: [X].")

    def _read(self, sample: Any, name: str) -> Surface:
        vertices, faces = split_mesh(sample, name)
        cloud = self._read_points(Table(vertices, name))
        surface = Surface(cloud, read_faces(faces, cloud.n_vertices, name))
        if surface.faces.shape[1] == 4:
            _doubt_quadrilaterals(surface.faces, name)
        return surface

    def _check_size(self, surface: Surface, max_degree: int) -> None:
        n_faces, width = surface.faces.shape
        require_simplices(surface.n_vertices + n_faces * width, width - 1, _SMALLER)

    def _build(self, surface: Surface, max_dimension: int) -> MultiFiltration:
        self._check_size(surface, max_dimension)
        values = self._values(surface.cloud, self._space(surface.cloud))
        vertices = np.arange(surface.n_vertices, dtype=Index)
        simplices = [vertices[:, None]]
        for width in range(2, min(max_dimension + 1, surface.faces.shape[1]) + 1):
            simplices.append(unique_rows(_sides(surface.faces, width)))
        grades = [values[of_dimension.T].max(axis=0) for of_dimension in simplices]
        listing = listing_of(vertices.astype(np.int64), simplices, grades)
        return multifiltration(listing, surface.legend)

    def _scene(self, sample: Any, surface: Surface) -> Scene:
        labels = row_labels(split_mesh(sample, "sample")[0])
        faces = surface.faces
        triangles = faces if faces.shape[1] == 3 else _outer_triangles(faces)
        return Scene(surface.n_vertices, labels, points=surface.cloud.points, triangles=triangles)

    @property
    def _takes_pairs(self) -> bool:
        return True

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        clouds = [surface.cloud for surface in samples.readings]
        spaces = self._whole_spaces(clouds)
        of_columns = self._through_functions(clouds, cells, spaces)
        tables = [vertices for vertices, _ in samples.given]
        return [(of_table, None) for of_table in self._as_tables(tables, spaces, of_columns)]


def _is_table(member: Any) -> bool:
    if isinstance(member, list | tuple):
        return len(member) > 0 and not is_pair(member) and is_row_of_values(member[0])
    return getattr(member, "ndim", None) == 2


def _sides(faces: Ints, width: int) -> Ints:
    """Return all sets of `width` vertices of each face, with repetitions."""
    subsets = list(combinations(range(faces.shape[1]), width))
    return faces.take(subsets, axis=1).reshape(-1, width)


def _outer_triangles(tetrahedra: Ints) -> Ints:
    """Return the triangles that are a side of only one tetrahedron."""
    sides = _sides(tetrahedra, 3)
    sides = sides[lexicographic_order(sides)]
    is_first = starts_of_runs(sides)
    is_last = np.append(is_first[1:], True)
    return sides[is_first & is_last]


def _doubt_quadrilaterals(faces: Ints, name: str) -> None:
    """Warn if faces of four vertices meet in edges, but never in triangles as tetrahedra do."""
    shares_triangles = len(unique_rows(_sides(faces, 3))) < 4 * len(faces)
    if not shares_triangles and len(unique_rows(_sides(faces, 2))) < 6 * len(faces):
        doubt(
            "quadrilaterals",
            f"The faces of {name} look like quadrilaterals, and are read as tetrahedra. For a "
            "surface, cut each in two: np.vstack([faces[:, [0, 1, 2]], faces[:, [0, 2, 3]]]).",
        )
