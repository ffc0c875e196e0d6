"""The recipes for point clouds, molecules, crystals and tissue."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from skmorse._estimators.by_type import ByType
from skmorse._estimators.image import FiberedImage
from skmorse.filtrations import Alpha, Delaunay, Rips
from skmorse.filtrations._points import AllBut
from skmorse.functions import DTM, Column
from skmorse.functions._elements import LogAtomicNumber
from skmorse.lines import LineGrid, ParallelLines
from skmorse.plain import NearestDistances, PairDistances
from skmorse.recipes._common import Views, all_ways, both_ways, named_columns
from skmorse.recipes._parts import StatisticsAndQuantiles
from skmorse.recipes._view import View

Columns = Sequence[Hashable]

# In Å. Rips on a crystal grows quickly with the scale, and this is past the second shell of carbon.
_ATOMS_INTERACT = 6.0
_CRYSTAL_SHELLS = 3.6
_ELEMENTS_IN_PAIRS = 10
_MOST_TOGETHER = 3  # columns in one filtration; a few dozen lines would not cover a box of more


def clouds(
    *, columns: Columns = (), coordinates: Columns | None = None, max_scale: float | None = None
) -> Views:
    """Return the views of point clouds of any dimension, with or without measurements.

    The topological ones are the roots of `FiberedStatistics` and `FiberedQuantiles` under `Rips`.

    - ``scale``: the scale alone.
    - ``column_<key>``: the scale and a column, from low values and from high.
    - ``together``, if there are two or three columns: the scale and all of them, likewise.
    - ``density``, if there is no column: the scale and `DTM`.
    - ``nearest``, a plain view: the logarithms of `NearestDistances`.
    - ``distances``, a plain view: the roots of `PairDistances`, by the columns if there are any.

    Parameters
    ----------
    columns : list of int or str, default=()
        The columns that have measurements. They are no coordinates.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all others.
    max_scale : float, default=None
        The largest distance that is looked at. Clouds of more than a few thousand points need it.

    See Also
    --------
    tissue, molecules : For points that have types.

    Examples
    --------
    >>> from skmorse import recipes
    >>> [name for name, view in recipes.clouds(columns=["charge"])]
    ['scale', 'column_charge', 'nearest', 'distances']
    """
    named = named_columns(columns)
    rips = partial(Rips, max_scale=max_scale, coordinates=_coordinates(coordinates, named))

    def view(filtrations: list[tuple[str, Any]], lines: Any) -> View:
        return View(StatisticsAndQuantiles(), filtrations, lines=lines, scaling="root")

    views: Views = [("scale", view([("rips", rips([]))], ParallelLines(1)))]
    views += [(name, view(both_ways(rips, Column(key)), LineGrid())) for name, key in named.items()]
    columns_as_functions = [Column(key) for key in named.values()]
    if 2 <= len(named) <= _MOST_TOGETHER:
        views.append(("together", view(both_ways(rips, *columns_as_functions), LineGrid())))
    if not named:
        views.append(("density", view([("rips", rips(DTM()))], LineGrid())))
    with_columns = rips(columns_as_functions)
    return [
        *views,
        ("nearest", NearestDistances(rips([]), log=True)),
        ("distances", PairDistances(with_columns, by="columns" if named else "types", root=True)),
    ]


def molecules(
    *, types: Hashable | None = None, columns: Columns = (), coordinates: Columns | None = None
) -> Views:
    """Return the views of molecules: objects of ASE, RDKit or pymatgen, frames or arrays, in Å.

    The topological ones are uniformly weighted `FiberedImage` under `Rips`, up to 6 Å. They grow
    with the molecule, as energies do.

    - ``pairs``: each element, each two together, and all atoms, under `ByType`.
    - ``elements``: the scale and the logarithm of the atomic number, from light and from heavy.
    - ``column_<key>``: those two and a column, in all directions.
    - ``distances`` and ``root_distances``, the plain views: `PairDistances`, and their roots.

    Parameters
    ----------
    types : int or str, default=None
        The column that has each atom's symbol or atomic number. Frames and arrays need it.
    columns : list of int or str, default=()
        The columns that have other values for each atom, such as its charge.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all others, or the positions of an object.

    See Also
    --------
    crystals : For atoms in a cell that repeats.
    skmorse.FiberedRegressor : The model that takes these views.

    Examples
    --------
    >>> from skmorse import FiberedRegressor, recipes
    >>> lengths = [0.9, 1.0, 1.1, 1.2, 1.3, 1.4]
    >>> X = [[[0, 0, 0, 8], [r, 0, 0, 1], [0, r, 0, 1]] for r in [*lengths, 1.15]]
    >>> model = FiberedRegressor(recipes.molecules(types=3)).fit(X[:6], lengths)
    >>> model.predict(X[6:]).round(2).tolist()
    [1.15]
    """
    named = named_columns(columns)
    coordinates = _coordinates(coordinates, named)
    rips = partial(Rips, max_scale=_ATOMS_INTERACT, coordinates=coordinates, types=types)
    element = _element(types)

    def view(filtrations: list[tuple[str, Any]]) -> View:
        return View(_images(10), filtrations, lines=LineGrid(3, 6))

    return [
        ("pairs", View(ByType(_images(20)), [("rips", rips([]))], lines=ParallelLines(1))),
        ("elements", view(both_ways(rips, element))),
        *((name, view(all_ways(rips, Column(key), element))) for name, key in named.items()),
        ("distances", PairDistances(rips([]), among=_ELEMENTS_IN_PAIRS)),
        ("root_distances", PairDistances(rips([]), among=_ELEMENTS_IN_PAIRS, root=True)),
    ]


def crystals(*, types: Hashable | None = None, coordinates: Columns | None = None) -> Views:
    """Return the views of crystals: objects of ASE or pymatgen, or pairs ``(cloud, cell)``, in Å.

    The topological ones are uniformly weighted `FiberedImage` of the endless crystal. Each row is
    divided by its sum, so no view depends on the size of the cell. They suit a target that does not
    either, such as an energy for one atom. The cell must repeat in all directions.

    - ``bonds``: `Rips` up to 3.6 Å.
    - ``pores``: `Alpha`, with its cavities.
    - ``elements``: `Rips` and the logarithm of the atomic number, from light and from heavy. It has
      no columns unless the training samples have two elements or more.
    - ``distances``, the plain view: `PairDistances` up to 6 Å.

    Parameters
    ----------
    types : int or str, default=None
        The column of a cloud that has each atom's symbol or atomic number, if it has one.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all others, or the positions of an object.

    See Also
    --------
    molecules : For atoms without a cell.
    skmorse.FiberedRegressor : The model that takes these views.

    Examples
    --------
    >>> from skmorse import FiberedRegressor, recipes
    >>> sides = [2.2, 2.3, 2.4, 2.5, 2.6, 2.7]
    >>> X = [([[0, 0, 0]], [side] * 3) for side in [*sides, 2.45]]
    >>> model = FiberedRegressor(recipes.crystals()).fit(X[:6], sides)
    >>> model.predict(X[6:]).round(1).tolist() in ([2.4], [2.5])
    True
    """
    reading: dict[str, Any] = {"coordinates": coordinates, "types": types, "periodic": True}
    rips: Any = partial(Rips, max_scale=_CRYSTAL_SHELLS, **reading)
    view = partial(View, scaling="share")
    with_cavities = _images(20).set_params(homology_dimensions=(0, 1, 2))
    by_element = both_ways(rips, _element(types))
    return [
        ("bonds", view(_images(20), [("rips", rips([]))], lines=ParallelLines(1))),
        ("pores", view(with_cavities, [("alpha", Alpha([], **reading))], lines=ParallelLines(1))),
        ("elements", view(_images(10), by_element, lines=LineGrid(3, 6), needs_types=True)),
        ("distances", PairDistances(rips([]), max_distance=_ATOMS_INTERACT, n_bins=50)),
    ]


def tissue(*, types: Hashable, coordinates: Any = None, among: Any = 5) -> Views:
    """Return the views of cells of several types: AnnData, frames or arrays, in any unit.

    The topological ones are the roots of `FiberedStatistics` and `FiberedQuantiles`.

    - ``types``: the cells of each type, and all cells, under `Alpha`.
    - ``neighbours``: those of each type under `Delaunay`, with the distance to each other type as a
      second parameter, on 6 lines.
    - ``nearest``, the plain view: the logarithms of `NearestDistances`.

    Parameters
    ----------
    types : int or str
        The column that has each cell's type.
    coordinates : list of int or str, default=None
        The coordinate columns. None is all others, or ``obsm["spatial"]``.
    among : int, list of types or dict, default=5
        The types to look at, as for `ByType`. A number is so many of the most common.

    See Also
    --------
    clouds : For points with measurements.
    skmorse.FiberedClassifier : The model that takes these views.

    Examples
    --------
    >>> from skmorse import recipes
    >>> [name for name, view in recipes.tissue(types="cell_type", coordinates=["x", "y"])]
    ['types', 'neighbours', 'nearest']
    """
    reading: dict[str, Any] = {"coordinates": coordinates, "types": types}

    def view(subsets: str, filtration: Any, n_lines: int, **options: Any) -> View:
        by_type = ByType(StatisticsAndQuantiles(), subsets, among)
        filtrations = [(type(filtration).__name__.lower(), filtration)]
        return View(by_type, filtrations, lines=ParallelLines(n_lines), scaling="root", **options)

    return [
        ("types", view("singles", Alpha([], **reading), 1)),
        ("neighbours", view("neighbours", Delaunay(**reading), 6, needs_types=True)),
        ("nearest", NearestDistances(Rips([], **reading), among=among, log=True)),
    ]


def _coordinates(coordinates: Any, columns: dict[str, Hashable]) -> Any:
    """Return the option under which no filtration takes one of the columns for a coordinate."""
    keys = list(columns.values())
    if isinstance(coordinates, list | tuple | range):
        return [key for key in coordinates if key not in keys]
    return AllBut(keys) if coordinates is None and keys else coordinates


def _element(types: Hashable | None) -> LogAtomicNumber:
    return LogAtomicNumber("element" if types is None else types)


def _images(resolution: int) -> FiberedImage:
    return FiberedImage(resolution, weight="uniform")
