"""Molecules, crystals and slides of cells from other libraries, as tables of points.

Each kind is told by its attributes, so no library is imported. A column is fetched only if it is
asked for.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import issparse

from skmorse._reading.clouds.table import Table
from skmorse._support.kernel import Floats

Columns = dict[Any, Callable[[], Any]]
"""For each name, what fetches that column."""

_AXES = ("x", "y", "z")


class ObjectTable(Table):
    """A table of an object's own coordinates, and then of its other columns.

    `points` is None if the coordinates are to be found among those columns.
    """

    has_fixed_columns = False

    def __init__(
        self, name: str, n_rows: int, points: Any, axes: list[Any], others: Columns
    ) -> None:
        self.name = name
        self._given = None
        self._data = None
        self._is_bfloat16 = False
        self._n_axes = len(axes)
        self._fetchers: list[Callable[[], Any]] = []
        self._fetchers += [partial(np.take, points, i, axis=1) for i in range(len(axes))]
        self._fetchers += [fetch for label, fetch in others.items() if label not in axes]
        self._fetched: dict[int, Any] = {}
        self.labels = [*axes, *(label for label in others if label not in axes)]
        self.n_rows = n_rows
        self.n_columns = len(self.labels)

    def coordinates(self, named: Any, taken: list[int]) -> list[int]:
        return list(range(self._n_axes)) if named is None else self.positions(named)

    def column(self, position: int) -> Any:
        if position not in self._fetched:
            self._fetched[position] = self._fetchers[position]()
        return self._fetched[position]

    def _dtype(self, position: int) -> Any:
        return getattr(self.column(position), "dtype", None)


class _AtomTable(ObjectTable):
    default_types = "element"

    def __init__(self, name: str, positions: Any, others: Columns) -> None:
        super().__init__(name, len(positions), positions, list(_AXES), others)


class _CellTable(ObjectTable):
    """Its own coordinates are those that `coordinates=` names, if that is a key of `obsm`."""

    def coordinates(self, named: Any, taken: list[int]) -> list[int]:
        return super().coordinates(None if self._n_axes else named, taken)


def is_object(sample: Any) -> bool:
    """Tell whether a sample is of a kind that `table_of_object` reads."""
    if isinstance(sample, np.ndarray | list):
        return False
    return _is_ase(sample) or _is_pymatgen(sample) or _is_rdkit(sample) or is_anndata(sample)


def is_anndata(sample: Any) -> bool:
    return hasattr(type(sample), "obsm") and hasattr(type(sample), "var_names")


def table_of_object(sample: Any, name: str, coordinates: Any) -> Table:
    """Return the table of a molecule, a crystal or an AnnData. `coordinates` is the option."""
    if is_anndata(sample):
        return _table_of_anndata(sample, name, coordinates)
    if _is_ase(sample):
        return _AtomTable(name, sample.positions, _columns_of_ase(sample))
    if _is_pymatgen(sample):
        positions = np.reshape(sample.cart_coords, (-1, 3))
        return _AtomTable(name, positions, _columns_of_pymatgen(sample, name))
    return _AtomTable(name, _positions_of_rdkit(sample, name), _columns_of_rdkit(sample))


def cell_of_object(sample: Any) -> Floats | None:
    """Return the lattice vectors along which an object repeats, or None if it does not."""
    if _is_ase(sample):
        vectors, repeats = sample.cell, sample.pbc
    elif _is_pymatgen(sample) and hasattr(sample, "lattice"):
        vectors, repeats = sample.lattice.matrix, sample.lattice.pbc
    else:
        return None
    return np.asarray(vectors)[np.asarray(repeats)] if any(repeats) else None


def _is_ase(sample: Any) -> bool:
    return hasattr(type(sample), "get_chemical_symbols") and hasattr(type(sample), "pbc")


def _is_pymatgen(sample: Any) -> bool:
    return hasattr(type(sample), "cart_coords") and hasattr(type(sample), "site_properties")


def _is_rdkit(sample: Any) -> bool:
    return hasattr(type(sample), "GetConformer") and hasattr(type(sample), "GetAtoms")


def _columns_of_ase(atoms: Any) -> Columns:
    """Its own values are its `arrays`, and what its calculator has found for each atom."""
    columns: Columns = {"element": atoms.get_chemical_symbols, "number": atoms.get_atomic_numbers}
    results = getattr(atoms.calc, "results", {})
    for label, values in (results | atoms.arrays).items():
        if np.shape(values) == (len(atoms),):
            columns.setdefault(label, partial(np.asarray, values))
    return columns


def _columns_of_pymatgen(sites: Any, name: str) -> Columns:
    def species() -> list[Any]:
        for row, site in enumerate(sites):
            if not site.is_ordered:
                raise ValueError(
                    f"{name} is disordered: site {row} is {site.species_string}. Choose one "
                    "element for each site, or name a site property with types=."
                )
        return [site.specie for site in sites]

    columns: Columns = {
        "element": lambda: [specie.symbol for specie in species()],
        "number": lambda: [specie.Z for specie in species()],
    }
    for label, values in sites.site_properties.items():
        columns.setdefault(label, partial(np.fromiter, values, object))
    return columns


def _positions_of_rdkit(molecule: Any, name: str) -> Floats:
    way_out = "Give it positions in space, as with AllChem.EmbedMolecule(Chem.AddHs(molecule))."
    if molecule.GetNumConformers() == 0:
        raise ValueError(f"{name} is a molecule without a conformer. {way_out}")
    conformer = molecule.GetConformer()
    if not conformer.Is3D():
        raise ValueError(
            f"{name} has a flat drawing for its conformer, whose distances are not the molecule's. "
            f"{way_out}"
        )
    return np.reshape(conformer.GetPositions(), (-1, 3))


def _columns_of_rdkit(molecule: Any) -> Columns:
    """Its own values are the properties of its atoms, such as "_GasteigerCharge"."""
    atoms = [molecule.GetAtomWithIdx(i) for i in range(molecule.GetNumAtoms())]

    def values_of(label: str) -> Any:
        values = (atom.GetPropsAsDict(True, True).get(label) for atom in atoms)
        return np.fromiter(values, object)

    columns: Columns = {
        "element": lambda: [atom.GetSymbol() for atom in atoms],
        "number": lambda: [atom.GetAtomicNum() for atom in atoms],
    }
    for label in atoms[0].GetPropNames(True, True) if atoms else ():
        if not label.startswith("__"):
            columns.setdefault(label, partial(values_of, label))
    return columns


def _table_of_anndata(cells: Any, name: str, coordinates: Any) -> Table:
    def gene(position: int) -> Any:
        if cells.X is None:
            raise ValueError(f"{name} has no values of its genes or markers: its X is None.")
        values = cells.X[:, [position]]
        return np.ravel(values.toarray() if issparse(values) else values)

    others: Columns = {label: partial(cells.obs.get, label) for label in cells.obs.columns}
    for position, label in enumerate(cells.var_names):
        others.setdefault(label, partial(gene, position))
    key = "spatial" if coordinates is None else coordinates
    if isinstance(key, list | tuple) and len(key) == 1:
        (key,) = key
    if isinstance(key, str) and key in cells.obsm:
        points = np.asarray(cells.obsm[key])
        points = points[:, None] if points.ndim == 1 else points
        axes = [f"{key}[{axis}]" for axis in range(points.shape[1])]
        return _CellTable(name, cells.n_obs, points, axes, others)
    if coordinates is None or (isinstance(key, str) and key not in others):
        raise ValueError(
            f"{name} has no obsm[{key!r}]. With coordinates=, name one of its keys, "
            f"{list(cells.obsm)}, or the columns of obs that have the positions."
        )
    return _CellTable(name, cells.n_obs, None, [], others)
