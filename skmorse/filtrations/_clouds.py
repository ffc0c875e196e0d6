"""What the filtrations of point clouds share: their options, and the way through a reduction."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex, relabelled
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._complexes.reduction import reduce_listings
from skmorse._gradients.cells import CreditedCells, Samples
from skmorse._gradients.spaces import Spaces
from skmorse._reading.clouds.objects import is_object
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reading.crystals.samples import split_crystal
from skmorse._reading.labels import row_labels
from skmorse._reading.pairs import split_pair
from skmorse._reduction.algebra.chains import with_functions
from skmorse._support.checks import check_finite, check_flag
from skmorse._support.docstrings import fill_in
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._built_in import Functions
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._cloud_reading import CloudReading
from skmorse.filtrations._route import Scene
from skmorse.functions import DTM
from skmorse.functions._base import names_of

_COLUMN_PARAMETERS = """coordinates : list of int or str, default=None
        The coordinate columns. None is all that are not read by a `Column` or as ``types``. For a
        molecule or a crystal it is the positions, and for an AnnData ``obsm["spatial"]``; this
        option may name another key of ``obsm``.
    types : int or str, default=None
        The column that has each point's type, such as its element or its kind of cell. None is
        "element" for a molecule or a crystal of ASE, RDKit or pymatgen, and otherwise no column.
    only : a type, or list of types, default=None
        The types of the points that enter. Of the functions, only `DistanceTo` sees the others.
        Cells and cycles keep the rows of the whole sample. None is all points."""


class CloudFiltration(CloudReading):
    """A filtration with a scale. Subclasses say which simplices there are, and at what scale.

    One that has a quicker way than listing them overrides `_reduce_clouds`. One that takes crystals
    has `_reduce_crystals`, and one with a gradient `_through_scales`.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        fill_in(cls, {"{columns}": _COLUMN_PARAMETERS})

    def __init__(
        self,
        functions: Functions = None,
        *,
        max_scale: float | None = None,
        coordinates: Sequence[Hashable] | None = None,
        types: Hashable | None = None,
        only: Any = None,
    ) -> None:
        self.functions = functions
        self.max_scale = max_scale
        self.coordinates = coordinates
        self.types = types
        self.only = only

    def reduce(self, cloud: Any, max_degree: int = 1, field: int = 2) -> MorseComplex:
        """Return the Morse complex of one cloud.

        Parameters
        ----------
        cloud : array-like or DataFrame of shape (n_points, n_columns)
        max_degree : int, default=1
            The highest degree of homology that the result has.
        field : int, default=2
            The prime p of the coefficients Z/p.
        """
        return self._reduce_one(cloud, "cloud", max_degree, field)

    def build(self, cloud: Any, max_dimension: int = 2) -> MultiFiltration:
        """Return the explicit filtration of one cloud. Vertex i is row i.

        Parameters
        ----------
        cloud : array-like or DataFrame of shape (n_points, n_columns)
        max_dimension : int, default=2
            The highest dimension of a simplex. Homology is the cloud's in the degrees below it.
        """
        return self._build_one(cloud, "cloud", max_dimension)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        """Return the simplices of each dimension, sorted by vertex and by row, and their scales."""
        raise NotImplementedError

    def _build(self, cloud: Cloud, max_dimension: int) -> MultiFiltration:
        self._refuse_crystals("An endless crystal has no explicit filtration and no cycles")
        built = self._build_cloud(cloud, max_dimension)
        if cloud.kept is None:
            return built
        return multifiltration(built._listing._replace(labels=cloud.kept), cloud.legend)

    def _build_cloud(self, cloud: Cloud, max_dimension: int) -> MultiFiltration:
        """Return the explicit filtration, in which the points that enter are numbered from 0."""
        space = self._space(cloud)
        values = cache(lambda: self._values(cloud, space))  # not before the size has been checked
        simplices, scales = self._simplices(space, values, max_dimension)
        grades = [with_functions(*pair, values()) for pair in zip(scales, simplices, strict=True)]
        return multifiltration(listing_of(np.arange(len(space)), simplices, grades), cloud.legend)

    def _reduce_batch(self, clouds: list[Cloud], max_degree: int, field: int) -> list[MorseComplex]:
        if self.periodic:
            return self._reduce_crystals(clouds, max_degree)
        complexes = self._reduce_clouds(clouds, max_degree, field)
        rows = [cloud.kept for cloud in clouds if cloud.kept is not None]
        return relabelled(complexes, rows) if rows else complexes

    def _reduce_clouds(
        self, clouds: list[Cloud], max_degree: int, field: int
    ) -> list[MorseComplex]:
        """Return the complexes, in which the points that enter are numbered from 0."""
        listings = (self._build_cloud(cloud, max_degree + 1)._listing for cloud in clouds)
        return reduce_listings(listings, [cloud.legend for cloud in clouds], max_degree, field)

    def _reduce_crystals(self, clouds: list[Cloud], max_degree: int) -> list[MorseComplex]:
        raise NotImplementedError

    def _refuse_crystals(self, opening: str) -> None:
        if self.periodic:
            raise ValueError(
                f"{opening}. Pass a patch of it, such as atoms.repeat(3).get_positions(), as an "
                "ordinary cloud to a filtration without periodic=True."
            )

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": list if self.periodic else DTM}

    @property
    def _legend(self) -> Legend:
        return Legend(("scale", *names_of(self._functions)), has_scale=True)

    @property
    def _scale_limit(self) -> float:
        return EVERY_SCALE if self.max_scale is None else min(float(self.max_scale), EVERY_SCALE)

    def _check(self) -> None:
        super()._check()
        scale = self.max_scale
        if scale is not None and not (isinstance(scale, Real) and float(scale) >= 0):
            raise ValueError(f"max_scale must be None or a number of at least 0, not {scale!r}.")
        check_flag(self.periodic, "periodic")
        if not isinstance(self.types, Hashable):
            raise ValueError(
                f"types must be the name or position of one column, not {self.types!r:.80}. The "
                "types that enter go in only=."
            )
        _ = self._wanted_types  # which checks them

    @property
    def _size_that_fits(self) -> int:
        return 0 if self.periodic else super()._size_that_fits  # one atom may have many copies

    def _check_field(self, field: int) -> None:
        if self.periodic and field != 2:
            raise ValueError(
                f"field={field} cannot be used with periodic=True: a crystal has coefficients of "
                "its own. Leave field out."
            )

    def _scene(self, sample: Any, cloud: Cloud) -> Scene:
        whole = cloud.whole or cloud
        cell = None
        if self.periodic:
            sample, given = split_crystal(sample, "sample")
            cell = check_finite(given, "cell")
            cell = np.diag(cell) if cell.ndim == 1 else cell
        labels = None
        if not is_object(sample):
            matrix, table = split_pair(sample, "sample")
            labels = row_labels(matrix) or row_labels(table)
        scene = Scene(whole.n_vertices, labels, types=whole.types, named_types=self._wanted_types)
        if self._is_precomputed:
            return scene._replace(distances=whole.points)
        return scene._replace(points=whole.points, cell=cell)

    def _check_gradient(self) -> None:
        self._refuse_crystals("An endless crystal has no gradient")
        super()._check_gradient()

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        spaces = self._whole_spaces(samples.readings)
        for of_dimension in cells[1:]:
            self._through_scales(of_dimension, spaces)
        of_columns = self._through_functions(samples.readings, cells, spaces)
        return self._as_tables(samples.given, spaces, of_columns)

    def _through_scales(self, cells: CreditedCells, spaces: Spaces) -> None:
        """Add to `spaces.gradient` what comes from the scales at which some simplices enter."""
        raise NotImplementedError
