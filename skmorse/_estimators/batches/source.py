"""X as a source of its *members*: the samples as the user gave them, not yet looked at.

X is *lazy* if a member costs something to fetch, as from a file. Such an X is gone through once for
each pass over the samples, and never held as a whole.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from skmorse._estimators.batches.kinds import is_complex
from skmorse._reading.clouds.objects import is_anndata, is_object
from skmorse._reading.columnar import column_names, is_columnar, is_frame, members_of
from skmorse._reading.groups import groups_of, is_groupby
from skmorse._reading.meshes import has_faces
from skmorse._reading.strangers import is_networkx, is_one_value, refuse_keyed_pairs
from skmorse._support.checks import is_row_of_values, is_tensor

NUMBERS_AT_ONCE = 1 << 18
"""How much of X is fetched and converted to floats at a time."""

_MOST_AT_ONCE = 4096  # members
_NUMBERS_IN_A_FETCHED_OBJECT = NUMBERS_AT_ONCE // 16
_NUMBERS_IN_A_HELD_OBJECT = NUMBERS_AT_ONCE // 1024


class Unfetched(NamedTuple):
    """Stands for a member that a lazy X could not give."""

    error: Exception


class Source(NamedTuple):
    n_samples: int
    members: Callable[[int], Iterable[Any]]  # gives them from some index on
    is_lazy: bool
    column_names: list[Any] | None = None  # if X is a table

    def chunks(self, first: int = 0) -> Iterator[list[Any]]:
        """Yield the members from `X[first]` on, in runs small enough to be read at once."""
        chunk = []
        n_numbers = 0
        for member in self.members(first):
            chunk.append(member)
            n_numbers += member.size if type(member) is np.ndarray else self._numbers_in(member)
            if n_numbers >= NUMBERS_AT_ONCE or len(chunk) == _MOST_AT_ONCE:
                yield chunk
                chunk = []
                n_numbers = 0
        if chunk:
            yield chunk

    def _numbers_in(self, member: Any) -> int:
        """Return how many numbers a member adds to memory, or a guess if it has no shape."""
        shape = getattr(member, "shape", None)
        if isinstance(shape, tuple) and not issparse(member):
            return math.prod(shape)
        if self.is_lazy:
            return _NUMBERS_IN_A_FETCHED_OBJECT
        return 0 if is_complex(member) else _NUMBERS_IN_A_HELD_OBJECT


def source_of(X: Any) -> Source:
    """Return the source of the members of X, or say why X is no sequence of samples."""
    if type(X) is list and X:
        refuse_keyed_pairs(X[0])
        return Source(len(X), lambda first: X[first:], is_lazy=False)
    if is_anndata(X):
        raise TypeError(
            "X is one AnnData. Pass a sequence with one for each slide or patient, such as "
            "[X[rows] for rows in X.obs.groupby(column).indices.values()]. If all its cells are "
            "one sample, put it in a list."
        )
    if is_complex(X) or issparse(X) or is_networkx(X) or is_object(X) or has_faces(X):
        raise TypeError(f"X is one {type(X).__name__}. Pass a sequence of samples: [X].")
    source = _lazy_source(X)
    if source is None:
        members = _members_in_memory(X)
        names = column_names(X) if is_frame(X) else None
        source = Source(len(members), lambda first: members[first:], False, names)
    if source.n_samples == 0:
        raise ValueError("X has no clouds or other samples. Pass at least one.")
    return source


def reusable(X: Any) -> Any:
    """Return X, or a list of its members if it can be gone through only once."""
    return list(X) if isinstance(X, Iterator) and not hasattr(X, "__getitem__") else X


def _lazy_source(X: Any) -> Source | None:
    if isinstance(X, list | tuple | str | bytes | Mapping) or not hasattr(X, "__getitem__"):
        return None
    if is_groupby(X):
        return None
    is_held = isinstance(X, np.ndarray) and not isinstance(X, np.memmap)
    if is_held or is_tensor(X) or is_columnar(X) or is_frame(X) or hasattr(X, "to_list"):
        return None
    shape = getattr(X, "shape", None)
    if isinstance(shape, tuple) and hasattr(X, "dtype"):
        return Source(shape[0], partial(_rows, X), True) if shape else None
    return Source(len(X), partial(_items, X), True) if hasattr(X, "__len__") else None


def _rows(X: Any, first: int) -> Iterator[Any]:
    """Yield the members of an array on disk, which is quicker to slice than to index."""
    n_numbers = math.prod(X.shape[1:]) if len(X.shape) > 1 else _NUMBERS_IN_A_FETCHED_OBJECT
    step = max(1, NUMBERS_AT_ONCE // max(n_numbers, 1))
    stored_together = getattr(X, "chunks", None)
    if stored_together and isinstance(stored_together[0], int):  # and unpacked together
        step = -(-step // stored_together[0]) * stored_together[0]
    for start in range(first - first % step, X.shape[0], step):
        block = X[max(start, first) : start + step]
        yield from np.asarray(block) if isinstance(block, np.memmap) else block


def _items(X: Any, first: int) -> Iterator[Any]:
    """Yield the members of a lazy sequence. A data set of PyTorch may give labels with them."""
    is_data_set = any(base.__module__.startswith("torch.utils.data") for base in type(X).__mro__)
    has_own_order = isinstance(X, Iterable) and not isinstance(X, Sequence)
    by_index = map(partial(_fetched, X), range(first, len(X)))
    for item in islice(X, first, None) if has_own_order else by_index:
        yield _without_label(item) if is_data_set else item


def _fetched(X: Any, index: int) -> Any:
    try:
        return X[index]
    except Exception as error:  # whatever the user's loading raises
        return Unfetched(error)


def _without_label(item: Any) -> Any:
    if not isinstance(item, tuple | list) or isinstance(item, Unfetched):
        return item
    is_labelled = len(item) == 2 and not is_one_value(item[0]) and _is_label(item[1])
    return item[0] if len(item) == 1 or is_labelled else item


def _is_label(value: Any) -> bool:
    return is_one_value(value) or getattr(value, "shape", None) == (1,)


def _members_in_memory(X: Any) -> Any:
    """Return a list, or an array or tensor with the samples first."""
    members: Any
    if isinstance(X, Mapping):
        return list(X.values())
    if is_groupby(X):
        return groups_of(X)
    if is_columnar(X):
        members = members_of(X)
    elif (
        isinstance(X, str | bytes | Set)
        or not isinstance(X, Iterable)
        or getattr(X, "ndim", 1) == 0
    ):
        raise TypeError(
            f"X must be a sequence of point clouds or other samples, not a {type(X).__name__}."
        )
    elif hasattr(X, "to_list"):
        members = X.to_list()
    elif hasattr(X, "columns"):
        members = np.asarray(X)
    else:
        members = X if isinstance(X, np.ndarray) else list(X)
    shape_of_row = (len(column_names(X)),) if is_frame(X) else getattr(X, "shape", ())[1:]
    if shape_of_row == (1,) and len(members) and not is_row_of_values(members[0]):
        return [row[0] for row in members]  # a column of samples, as ColumnTransformer gives
    return members
