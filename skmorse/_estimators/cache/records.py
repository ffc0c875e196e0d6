"""Morse complexes as records of bytes, one for each sample, made and read a batch at a time.

A record is a tuple in `marshal`'s format: the form of its batch, the sample's legend, its number of
dimensions and its bounds; then for each dimension the bytes of its grades, its vertices, and the
sizes and entries of its boundary. Only the release that wrote a record reads it.
"""

import marshal
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from skmorse._complexes.batch import Batch, batch_of
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex, complexes_of
from skmorse._complexes.parcels import rebatched
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import matrix_of
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Index, Ints

_ARRAYS_PER_DIMENSION = 4


def records_of(complexes: Sequence[MorseComplex]) -> list[bytes]:
    records = [b""] * len(complexes)
    for places, batch in rebatched(complexes):
        for place, fields in zip(places, zip(*_columns_of(batch), strict=True), strict=True):
            records[place] = marshal.dumps(fields)
    return records


def complexes_from(records: Sequence[bytes]) -> list[MorseComplex]:
    """Return the complexes of records that are known to be intact."""
    rows = [marshal.loads(record) for record in records]
    places_by_form = defaultdict(list)
    for place, row in enumerate(rows):
        places_by_form[row[0]].append(place)
    complexes: list[Any] = [None] * len(rows)
    for places in places_by_form.values():
        batch = _batch_from(list(zip(*(rows[place] for place in places), strict=True)))
        for place, morse in zip(places, complexes_of(batch), strict=True):
            complexes[place] = morse
    return complexes


def _columns_of(batch: Batch) -> list[Sequence[Any]]:
    """Return each field of the records, for all samples."""
    n_samples = len(batch.legends)
    legends = {legend: marshal.dumps(_plain(legend)) for legend in set(batch.legends)}
    columns: list[Sequence[Any]] = [
        [marshal.dumps(batch.form, 2)] * n_samples,  # a version in which equal values look equal
        [legends[legend] for legend in batch.legends],
        batch.n_dimensions,
        _cut(batch.bounds, np.arange(n_samples + 1)),
    ]
    first_facets = np.zeros(n_samples, np.int64)
    for cells in batch.chains.cells:
        entry_starts = starts_of(cells.boundary.size)[cells.starts]
        entries = cells.boundary.entries[: entry_starts[-1]].copy()
        entries[:, 0] -= first_facets.repeat(np.diff(entry_starts))
        columns += [_cut(x, cells.starts) for x in (cells.grades, cells.vertices)]
        columns += [_cut(cells.boundary.size, cells.starts), _cut(entries, entry_starts)]
        first_facets = cells.starts[:-1]
    return columns


def _plain(legend: Legend) -> tuple[Any, ...]:
    return legend.names, bool(legend.has_scale), legend.vertices, tuple(map(int, legend.shape))


def _cut(array: Any, starts: Ints) -> list[bytes]:
    """Return the bytes of the rows between each two starts."""
    content = array.tobytes()
    bytes_per_row = len(content) // max(len(array), 1)
    return [content[start:stop] for start, stop in pairwise((bytes_per_row * starts).tolist())]


def _batch_from(columns: list[Any]) -> Batch:
    forms, stored_legends, n_dimensions, bounds, *arrays = columns
    field, max_degree, n_parameters, *vertex_forms = marshal.loads(forms[0])
    legends = {stored: Legend(*marshal.loads(stored)) for stored in set(stored_legends)}
    all_cells = []
    first_facets = np.zeros(len(forms), np.int64)
    for dimension, (width, vertex_type) in enumerate(vertex_forms):
        first = _ARRAYS_PER_DIMENSION * dimension
        grades, vertices, sizes, entries = arrays[first : first + _ARRAYS_PER_DIMENSION]
        starts = starts_of(list(map(len, sizes))) // np.dtype(Index).itemsize
        n_cells = int(starts[-1])
        size = _joined(sizes, Index)
        rows, coefficients = _joined(entries, Index).reshape(-1, 2).T
        rows += first_facets.repeat(np.diff(starts_of(size)[starts]))
        cells = Cells(
            _joined(grades, np.float64).reshape(n_cells, n_parameters),
            _joined(vertices, vertex_type).reshape(n_cells, width),
            matrix_of(size, rows, coefficients),
            starts,
        )
        all_cells.append(cells)
        first_facets = starts[:-1]
    return batch_of(
        Chains(tuple(all_cells), field),
        max_degree,
        _joined(bounds, np.float64).reshape(-1, 2, n_parameters),
        [legends[stored] for stored in stored_legends],
        n_dimensions,
    )


def _joined(pieces: Sequence[bytes], dtype: Any) -> Any:
    return np.frombuffer(bytearray().join(pieces), dtype)
