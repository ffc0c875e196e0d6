"""What the filtrations of point clouds share: their options, and reading a cloud."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skmorse._algebra.chains import with_functions
from skmorse._clouds.precomputed import CONDENSED, check_distances
from skmorse._clouds.space import EVERY_SCALE, Space
from skmorse._clouds.table import Table
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._complexes.parameters import Parameters
from skmorse._support.checks import EPSILON, check_field, check_integer, check_numbers, is_integer
from skmorse._support.kernel import Floats, Ints
from skmorse._support.options import Options
from skmorse.functions import DTM, Column, _Computed

Function = Column | Callable[[Floats], ArrayLike]


class Cloud(NamedTuple):
    """A cloud as a filtration reads it."""

    points: Any  # coordinates, or distances, which may be sparse
    columns: Floats  # the values of the Column functions, in their order
    n_columns: int | None  # None where the number says nothing: no rows, or a distance matrix
    labels: list[Any] | None  # the names of the coordinates and then of the Columns
    precision: float = EPSILON  # of the type that the points came in


class Filtration(Options):
    """A filtration of point clouds. Subclasses say which simplices there are, and at what scale."""

    def __init__(
        self,
        functions: Function | Sequence[Function] | None = None,
        *,
        max_scale: float | None = None,
        coordinates: Sequence[Hashable] | None = None,
    ) -> None:
        self.functions = functions
        self.max_scale = max_scale
        self.coordinates = coordinates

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
        max_degree, field = check_integer(max_degree, "max_degree", 0), check_field(field)
        self._check()
        return self._reduce(self._read(cloud, "cloud"), max_degree, field)

    def build(self, cloud: Any, max_dimension: int = 2) -> MultiFiltration:
        """Return the explicit filtration of one cloud. Vertex i is row i.

        Parameters
        ----------
        cloud : array-like or DataFrame of shape (n_points, n_columns)
        max_dimension : int, default=2
            The highest dimension of a simplex. Homology is the cloud's in the degrees below it.
        """
        max_dimension = check_integer(max_dimension, "max_dimension", 0)
        self._check()
        return self._build(self._read(cloud, "cloud"), max_dimension)

    def _simplices(
        self, space: Space, values: Callable[[], Floats], max_dimension: int
    ) -> tuple[list[Ints], list[Floats]]:
        """Return the simplices of each dimension, sorted by vertex and by row, and their scales."""
        raise NotImplementedError

    def _reduce(self, cloud: Cloud, max_degree: int, field: int) -> MorseComplex:
        return self._build(cloud, max_degree + 1).reduce(max_degree, field)

    def _build(self, cloud: Cloud, max_dimension: int) -> MultiFiltration:
        space = self._space(cloud)
        values = cache(lambda: self._values(cloud, space))  # not before the size has been checked
        simplices, scales = self._simplices(space, values, max_dimension)
        grades = [with_functions(*pair, values()) for pair in zip(scales, simplices, strict=True)]
        return multifiltration(
            listing_of(np.arange(len(space)), simplices, grades), self._parameters
        )

    def _space(self, cloud: Cloud) -> Space:
        return Space(cloud.points, precision=cloud.precision)

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"functions": DTM}

    @property
    def _functions(self) -> list[Any]:
        if self.functions is None:
            return [DTM()]
        return (
            list(self.functions) if isinstance(self.functions, list | tuple) else [self.functions]
        )

    @property
    def _parameters(self) -> Parameters:
        return Parameters(("scale", *names_of(self._functions)), has_scale=True)

    @property
    def _scale_limit(self) -> float:
        return EVERY_SCALE if self.max_scale is None else min(float(self.max_scale), EVERY_SCALE)

    @property
    def _is_precomputed(self) -> bool:
        return False

    def _check(self) -> None:
        """Check the options that can be checked without a cloud."""
        for function in self._functions:
            if isinstance(function, type) or not (
                callable(function) or isinstance(function, Column)
            ):
                raise TypeError(
                    "functions must be a function such as DTM() or Column('name'), a callable "
                    f"f(points), or a list of those, not {function!r:.80}."
                )
        scale = self.max_scale
        if scale is not None and not (isinstance(scale, Real) and float(scale) >= 0):
            raise ValueError(f"max_scale must be None or a number of at least 0, not {scale!r}.")

    def _read(self, cloud: Any, name: str) -> Cloud:
        is_matrix = self._is_precomputed
        table = Table(cloud, name, sparse=is_matrix, advice=CONDENSED if is_matrix else "")
        columns = [function for function in self._functions if isinstance(function, Column)]
        if table.n_rows == 0:
            return Cloud(np.empty((0, 0)), np.empty((0, len(columns))), None, None)
        given = [table.position(column.key) for column in columns]
        if self.coordinates is None:
            coordinates = [i for i in range(table.n_columns) if i not in given]
        else:
            coordinates = table.positions(self.coordinates)
        if not coordinates:
            raise ValueError(f"{name} has no coordinates left: it has {table.n_columns} columns.")
        signs = [-1.0 if column.descending else 1.0 for column in columns]
        values, precision = table.numbers(given) * signs, table.precision(coordinates)
        if is_matrix:
            matrix = check_distances(table.distances(coordinates), name, precision)
            return Cloud(matrix, values, None, None)
        labels = None if table.labels is None else [table.labels[i] for i in coordinates + given]
        return Cloud(table.numbers(coordinates), values, table.n_columns, labels, precision)

    def _values(self, cloud: Cloud, space: Space) -> Floats:
        """Return the value of each function at each point."""
        values, given = np.empty((len(space), len(self._functions))), iter(cloud.columns.T)
        for i, function in enumerate(self._functions if len(space) else ()):
            values[:, i] = next(given) if isinstance(function, Column) else _call(function, space)
        return values + 0.0  # turns -0.0 into 0.0


def names_of(functions: list[Any]) -> list[str]:
    """Return a name for each function. Where two would share one, their options or places tell."""
    names = [_name_of(function) for function in functions]
    names = [
        repr(function) if names.count(name) > 1 and isinstance(function, _Computed) else name
        for name, function in zip(names, functions, strict=True)
    ]
    return [f"{name} {i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)]


def _name_of(function: Any) -> str:
    if isinstance(function, Column):
        name = f"column {function.key}" if is_integer(function.key) else str(function.key)
        return f"-{name}" if function.descending else name
    function = getattr(function, "func", function)  # of a partial
    return getattr(function, "__name__", type(function).__name__).replace("<lambda>", "function")


def _call(function: Any, space: Space) -> Floats:
    is_ours = isinstance(function, _Computed) and type(function).__call__ is _Computed.__call__
    result = function._values(space) if is_ours else function(space.points.copy())
    name = f"The function {getattr(function, '__name__', type(function).__name__)}"
    values = check_numbers(result, f"{name}'s result")
    if values.shape not in ((len(space),), (len(space), 1)):
        raise ValueError(
            f"{name} returned shape {values.shape} for {len(space)} points. "
            "It must return one value for each point."
        )
    if not np.isfinite(values).all():
        raise ValueError(f"{name} returned NaN or infinity (row {np.isfinite(values).argmin()}).")
    return values.ravel()
