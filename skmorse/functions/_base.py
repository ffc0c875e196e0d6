"""What all functions share: `Column`, their names, and the check of their values."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skmorse._reading.columnar import plain
from skmorse._reading.labels import (
    Labels,
    are_shuffled_numbers,
    find,
    is_default,
    refuse_disagreement,
    row_labels,
)
from skmorse._support.checks import check_numbers, is_integer
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats
from skmorse._support.masks import filled
from skmorse._support.options import Options
from skmorse._support.stored import public


class BuiltIn(Options):
    """A function of this package. A filtration says which kinds fit it; callables fit all."""

    @property
    def _has_gradient(self) -> bool:
        """It has one by default, as values that are given or constant need no backward pass."""
        return True

    def _name(self, column: str) -> str:
        """Return the name of its axis. `column` is the filtration's word for a column."""
        if hasattr(self, "key"):
            return f"{column} {self.key}" if is_integer(self.key) else str(self.key)
        return type(self).__name__


@public("skmorse.functions")
class Column(BuiltIn):
    """Values that come with the sample: a column of a cloud, a channel, or a node attribute.

    A cloud's column is then no coordinate. Ordered categories that are no numbers count as their
    positions in that order, from 0.

    Parameters
    ----------
    key : int or str
        The position of the column or channel, or the name of the column or attribute.
    descending : bool, default=False
        Whether high values enter first. The parameter is then the negated column.

    See Also
    --------
    DistanceTo : A value that comes from the types.
    EdgeAttribute : Values that come with the edges of a graph.
    """

    def __init__(self, key: Hashable, descending: bool = False) -> None:
        self.key: Any = key
        self.descending = descending


def sign_of(function: Any) -> float:
    return -1.0 if isinstance(function, BuiltIn) and getattr(function, "descending", False) else 1.0


def names_of(functions: list[Any], column: str = "column") -> list[str]:
    """Return a name for each function. Where two would share one, their options or places tell."""
    names = [
        ("-" if sign_of(function) < 0 else "") + name_of(function, column) for function in functions
    ]
    names = [
        repr(function) if names.count(name) > 1 and isinstance(function, BuiltIn) else name
        for name, function in zip(names, functions, strict=True)
    ]
    names = [name.replace("<lambda>", "function") for name in names]
    return [f"{name} {i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)]


def name_of(function: Any, column: str = "column") -> str:
    if isinstance(function, BuiltIn):
        return function._name(column)
    function = getattr(function, "func", function)  # of a partial
    return str(getattr(function, "__name__", type(function).__name__))


def in_order(result: Any, function: Any, labels: Labels, item: str) -> Any:
    """Return a function's result in the order of the items, if it is a Series that names them."""
    index = row_labels(result)
    if index is None or len(index) != len(labels):
        return result
    if is_default(result.index):
        if are_shuffled_numbers(labels):
            doubt(
                "result labels",
                f"The function {name_of(function)} returned a Series with the index 0, 1, 2, ..., "
                f"and the {item}s have those labels in another order. Value i goes to the i-th "
                f"{item}. If it is about {item} i, return series.rename_axis('{item}'). If not, "
                "return series.to_numpy().",
            )
        return result
    for names in (labels, range(len(labels))):
        if (order := find(names, index)) is not None:
            return result.iloc[order]
    refuse_disagreement(index, labels, f"The function {name_of(function)}", item)
    return result


def check_values(result: Any, function: Any, count: int, item: str) -> Floats:
    """Return what a function gave for `count` items, if it is a finite number for each."""
    name = f"The function {name_of(function)}"
    values = check_numbers(filled(plain(result), np.nan), f"{name}'s result")
    if values.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"{name} returned shape {values.shape} for {count} {item}s. "
            f"It must return one value for each {item}."
        )
    if not np.isfinite(values).all():
        raise ValueError(
            f"{name} returned NaN or infinity ({item} {np.isfinite(values).argmin()}), or a masked "
            f"value. It must return a finite number for each {item}."
        )
    return values.ravel()
