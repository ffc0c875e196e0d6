"""The binary format of saved complexes: an uncompressed .npz file of plain arrays."""

import io
import math
import os
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from skmorse._complexes.legend import VERTICES, Legend, unnamed
from skmorse._complexes.listing import checked_listing
from skmorse._complexes.morse import MorseComplex, morse_complex
from skmorse._complexes.multifiltration import (
    MultiFiltration,
    multifiltration,
)
from skmorse._reduction.algebra.chains import Cells, Chains, chain_fault
from skmorse._reduction.algebra.matrix import blank_matrix, matrix_of
from skmorse._support.checks import check_field
from skmorse._support.kernel import NONE
from skmorse._support.limits import require_memory
from skmorse._support.stored import current, versioned

Stored = MorseComplex | MultiFiltration

_TYPES = {
    "format_version": "<i8",
    "complexes": "<i8",  # field (0 for a MultiFiltration), max_degree, parameters, dimensions
    "blocks": "<i8",  # for each dimension of each complex: cells, vertices of a cell
    "bounds": "<f8",
    "grades": "<f8",
    "vertices": "<i8",
    "boundary_sizes": "<i4",
    "boundary_entries": "<i4",
    "legends": "<i8",  # has_scale, the kind of vertices, and an image's axes and their lengths
    "name_sizes": "<i8",
    "names": "|u1",
}
_SINCE_FORMAT_2 = ("legends", "name_sizes", "names")
_NO_FIELD = 0  # which marks a MultiFiltration

_Pieces = dict[str, list[Any]]
"""The pieces of each array of a file, in order."""


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Open a new file that takes the place of `path` once it is whole, and else is removed."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no folder {target.parent}.")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_archive(file: IO[bytes], complexes: Sequence[Stored]) -> None:
    pieces: _Pieces = {name: [] for name in _TYPES}
    for sample in complexes:
        _add_complex(pieces, sample)
        _add_legend(pieces, sample._legend)
    arrays = {name: _flat_array(pieces[name], dtype) for name, dtype in _TYPES.items()}
    np.savez(file, **versioned(arrays))


def _add_complex(pieces: _Pieces, sample: Stored) -> None:
    if isinstance(sample, MorseComplex):
        field = sample.field
        max_degree = NONE if sample.max_degree is None else sample.max_degree
        blocks = list(sample._core.chains.cells)
        pieces["bounds"].append(sample._core.bounds)
    else:
        field = _NO_FIELD
        max_degree = NONE
        listing = sample._listing
        blocks = [
            Cells(grades, listing.labels[simplices], blank_matrix(0))
            for grades, simplices in zip(listing.grades, listing.simplices, strict=True)
        ]
    pieces["complexes"].append([field, max_degree, sample._n_parameters, len(blocks)])
    for cells in blocks:
        pieces["blocks"].append(cells.vertices.shape)
        pieces["grades"].append(cells.grades)
        pieces["vertices"].append(cells.vertices)
        pieces["boundary_sizes"].append(cells.boundary.size)
        pieces["boundary_entries"].append(cells.boundary.entries)


def _add_legend(pieces: _Pieces, legend: Legend) -> None:
    kind = VERTICES.index(legend.vertices)
    pieces["legends"].append([legend.has_scale, kind, len(legend.shape), *legend.shape])
    names = [name.encode(errors="replace") for name in legend.names]
    pieces["name_sizes"].append([len(name) for name in names])
    pieces["names"].append(np.frombuffer(b"".join(names), np.uint8))


def _flat_array(pieces: list[Any], dtype: str) -> Any:
    if not pieces:
        return np.empty(0, dtype)
    return np.concatenate([np.ravel(piece) for piece in pieces]).astype(dtype)


def read_archive(path: str | os.PathLike[str]) -> list[Stored]:
    """Return the complexes in a file. Anything wrong with its content is a ValueError."""
    content = Path(path).read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            version = int(_read_array(archive, "format_version").item())
            current({"format_version": version}, "file")  # refuses a format that is unknown
            names = [name for name in _TYPES if version > 1 or name not in _SINCE_FORMAT_2]
            arrays = _Arrays({name: _read_array(archive, name) for name in names})
        n_complexes = len(arrays.left["complexes"]) // 4
        headers = arrays.take("complexes", n_complexes, 4).tolist()
        return [_next_complex(arrays, *header) for header in headers]
    except (
        zipfile.BadZipFile,
        EOFError,
        LookupError,
        NotImplementedError,
        RuntimeError,
        ValueError,
    ) as error:
        raise ValueError(
            f"{path} is damaged, or was not written by skmorse.io.save: {error}"
        ) from error


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    """Return the bytes that are there as an array, whatever size its header claims."""
    if archive.getinfo(f"{name}.npy").compress_type != zipfile.ZIP_STORED:
        raise ValueError("it is compressed.")
    member = io.BytesIO(archive.read(f"{name}.npy"))
    np.lib.format.read_magic(member)
    _, _, dtype = np.lib.format.read_array_header_1_0(member)
    if dtype != _TYPES[name]:
        raise ValueError(f"{name} has the type {dtype}.")
    return np.frombuffer(member.read(), dtype)


class _Arrays:
    """Flat arrays that are used up from the front."""

    def __init__(self, arrays: dict[str, Any]) -> None:
        self.left = arrays

    def take(self, name: str, *shape: int) -> Any:
        array = self.left[name]
        size = math.prod(shape)
        if min(shape) < 0 or size > len(array):
            raise ValueError(f"{name} is too short.")
        self.left[name] = array[size:]
        return array[:size].astype(array.dtype.newbyteorder("=")).reshape(shape)


def _next_complex(
    arrays: _Arrays, field: int, max_degree: int, n_parameters: int, n_dimensions: int
) -> Stored:
    if n_parameters < 1 or n_dimensions < 1 or max_degree < NONE:
        raise ValueError("a complex has an impossible header.")
    blocks = []
    for n_cells, width in arrays.take("blocks", n_dimensions, 2).tolist():
        grades = arrays.take("grades", n_cells, n_parameters)
        vertices = arrays.take("vertices", n_cells, width)
        sizes = arrays.take("boundary_sizes", 0 if field == _NO_FIELD else n_cells)
        n_entries = int(sizes.sum(dtype=np.int64))
        rows, coefficients = arrays.take("boundary_entries", n_entries, 2).T
        blocks.append(Cells(grades, vertices, matrix_of(sizes, rows, coefficients)))
    legend = _next_legend(arrays, n_parameters)

    if field == _NO_FIELD:
        simplices = [simplex for cells in blocks for simplex in cells.vertices.tolist()]
        grades = np.concatenate([cells.grades for cells in blocks])
        return multifiltration(checked_listing(simplices, grades), legend)

    chains = Chains(tuple(blocks), check_field(field))
    fault = chain_fault(chains)
    if fault is not None:
        raise ValueError(f"cell {fault.cell} of dimension {fault.dimension} {fault.reason}")
    bounds = arrays.take("bounds", 2, n_parameters)
    return morse_complex(chains, None if max_degree == NONE else max_degree, bounds, legend)


def _next_legend(arrays: _Arrays, n_parameters: int) -> Legend:
    if "names" not in arrays.left:  # format 1
        require_memory(100.0 * n_parameters, f"{n_parameters:,} parameters", "")
        return unnamed(n_parameters)
    sizes = arrays.take("name_sizes", n_parameters).tolist()
    names = tuple(arrays.take("names", size).tobytes().decode() for size in sizes)
    has_scale, kind, n_axes = arrays.take("legends", 3).tolist()
    shape = tuple(arrays.take("legends", n_axes).tolist())
    return Legend(names, bool(has_scale), VERTICES[kind], shape)
