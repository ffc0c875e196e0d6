"""Carrying the index or the keys of X to the output, through steps whose output is a list too."""

from collections.abc import Callable, Mapping
from functools import wraps
from operator import is_
from typing import Any

from skmorse._reading.groups import is_groupby, keys_of
from skmorse._support.doubts import doubt


class IndexedList(list):
    """A list of samples that remembers their index, until its members are changed."""

    def __init__(self, members: list[Any], index: Any) -> None:
        super().__init__(members)
        self._members = members
        self._index = index

    @property
    def row_index(self) -> Any:
        is_intact = len(self) == len(self._members) and all(map(is_, self, self._members))
        return self._index if is_intact else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _indexed_list, (list(self), self.row_index)


def _indexed_list(members: list[Any], index: Any) -> list[Any]:
    return members if index is None else IndexedList(members, index)


_indexed_list.__module__ = "skmorse"  # pickles name it there


def keeping_index(transform: Callable[..., Any]) -> Callable[..., Any]:
    """Give the output of a method the index of its X.

    scikit-learn does so for a DataFrame alone, or from 1.7 on for a Series. Where it does not, a
    ColumnTransformer joins our rows to the others by the wrong labels.
    """

    @wraps(transform)
    def method(self: Any, X: Any, *args: Any, **options: Any) -> Any:
        output = transform(self, X, *args, **options)
        if isinstance(output, list):
            return _indexed_list(output, _index_of(X))
        if hasattr(output, "iloc") and (index := _index_of(X)) is not None:
            output.index = index
        return output

    return method


def doubt_order(X: Any, y: Any) -> None:
    """Warn if a pandas y has the keys of X, but in another order."""
    if not hasattr(y, "iloc") or (keys := _index_of(X)) is None:
        return
    if list(keys) != list(y.index) and len(keys) == len(y) and set(keys) == set(y.index):
        doubt(
            "order of y",
            "The index of y has the keys of X in another order, and targets go by position. To go "
            "by key, pass y.loc[keys], with the keys in the order of X's samples. If the positions "
            "are right, pass y.to_numpy().",
        )


def _index_of(X: Any) -> Any:
    if isinstance(X, IndexedList):
        return X.row_index
    if isinstance(X, Mapping):
        return list(X)
    if is_groupby(X):
        return keys_of(X)
    return X.index if hasattr(X, "iloc") else None
