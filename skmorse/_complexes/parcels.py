"""Moving many complexes at once, as the arrays of a few batches."""

import pickle
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from skmorse._complexes.batch import Batch, batch_of
from skmorse._complexes.morse import MorseComplex, complexes_of, union_of_complexes
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import matrix_of


class Parcel:
    """Samples or complexes on their way between processes. This is no format to store.

    One by one, small complexes take longer to pickle than to compute, so they go by batch. A parcel
    stays packed until it is opened, since Dask's scheduler unpickles it only to pass it on.
    """

    def __init__(self, items: list[Any] | None, packed: Any = None) -> None:
        self._items = items
        self._packed = packed

    def open(self) -> list[Any]:
        return _unpacked(*self._packed) if self._items is None else self._items

    def __reduce__(self) -> tuple[Any, ...]:
        if self._items is None:
            return Parcel, (None, self._packed)
        others = [None if type(item) is MorseComplex else item for item in self._items]
        batches = [(np.array(places), _packed(batch)) for places, batch in rebatched(self._items)]
        return Parcel, (None, (_in_one_piece(others), batches))


def _in_one_piece(items: list[Any]) -> bytes | list[Any]:
    """Pickle items now, so that their arrays do not travel one by one, if plain pickle will do."""
    try:
        content = pickle.dumps(items, pickle.HIGHEST_PROTOCOL)
    except Exception:  # whatever pickling the user's objects raises
        return items
    return items if b"__main__" in content else content  # a worker's main module is another


def rebatched(items: Sequence[Any]) -> list[tuple[list[int], Batch]]:
    """Put the Morse complexes among some items in new batches. Return each with their places."""
    forms: dict[int, tuple[Any, ...]] = {}  # by the id of a batch
    places_by_form = defaultdict(list)
    for place, item in enumerate(items):
        if type(item) is MorseComplex:
            if id(item._batch) not in forms:
                forms[id(item._batch)] = item._batch.form
            places_by_form[forms[id(item._batch)]].append(place)
    return [(own, _batch_of([items[place] for place in own])) for own in places_by_form.values()]


def _batch_of(complexes: list[MorseComplex]) -> Batch:
    return batch_of(
        union_of_complexes(complexes),
        complexes[0].max_degree,
        np.array([morse._batch.bounds[morse._sample] for morse in complexes]),
        [morse._legend for morse in complexes],
        [morse._batch.n_dimensions[morse._sample] for morse in complexes],
    )


def _packed(batch: Batch) -> tuple[Any, ...]:
    cells = [
        (own.grades, own.vertices, own.boundary.size, own.boundary.entries, own.starts)
        for own in batch.chains.cells
    ]
    return batch._replace(chains=Chains((), batch.chains.field)), cells


def _unpacked(others: bytes | list[Any], packed: list[Any]) -> list[Any]:
    """Return a parcel's items. Arrays are copied, since kernels take no read-only ones."""
    items = pickle.loads(others) if isinstance(others, bytes) else list(others)
    for places, (rest, all_arrays) in packed:
        cells = []
        for grades, vertices, sizes, entries, starts in all_arrays:
            boundary = matrix_of(np.array(sizes), *np.asarray(entries).T)
            cells.append(Cells(np.array(grades), np.array(vertices), boundary, np.array(starts)))
        chains = Chains(tuple(cells), rest.chains.field)
        batch = rest._replace(chains=chains, bounds=np.array(rest.bounds))
        for place, morse in zip(places.tolist(), complexes_of(batch), strict=True):
            items[place] = morse
    return items
