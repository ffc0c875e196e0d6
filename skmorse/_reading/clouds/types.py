"""The types of the points of a cloud, such as elements or kinds of cell.

A type is any label: a text, a number or a category. Numbers that are equal are one type, so that 6
finds the 6.0 in an array of floats.
"""

from collections.abc import Collection, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from skmorse._reading.clouds.table import Table
from skmorse._support.checks import as_array, is_missing, is_tensor
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Flags, Ints

_MOST_LISTED = 50


class Types(NamedTuple):
    """Point i has the type `names[codes[i]]`. A name may have no point."""

    names: list[Hashable]
    codes: Ints

    def among(self, wanted: Collection[Hashable]) -> Flags:
        """Return which points have one of some types."""
        return np.array([name in wanted for name in self.names], bool).take(self.codes)

    def counts(self) -> dict[Hashable, int]:
        """Return the number of points of each type that has any."""
        counts = np.bincount(self.codes).tolist()
        return {name: count for name, count in zip(self.names, counts, strict=False) if count}


NO_TYPES = Types([], np.empty(0, np.intp))
"""Those of a cloud without points."""


def read_types(table: Table, position: int) -> Types:
    """Return the types in a column. Raise ValueError if a point has none."""
    column = table.column(position)
    values = column.toarray().ravel() if hasattr(column, "toarray") else column
    values = values.tolist() if hasattr(values, "tolist") else list(values)
    try:
        code_of = {name: code for code, name in enumerate(dict.fromkeys(values))}
    except TypeError as error:
        raise ValueError(
            f"{table.name} has values in column {table.label(position)!r} that are no labels "
            f"({error}). types= names a column of texts, codes or categories."
        ) from error
    codes = np.fromiter(map(code_of.__getitem__, values), np.intp, len(values))
    for name, code in code_of.items():
        if is_missing(name) or name != name:  # as NaN is
            raise ValueError(
                f"{table.name} has no type in column {table.label(position)!r} (row "
                f"{(codes == code).argmax()}). Drop such points, or fill in a type such as 'other'."
            )
    return Types([_plain(name) for name in code_of], codes)


def check_types(given: Any, name: str) -> list[Hashable]:
    """Return an option that is one type or several as a list."""
    if is_tensor(given) or isinstance(given, np.ndarray):
        given = as_array(given).tolist()
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    members = [given] if is_one else list(given)
    if not members or not all(isinstance(x, Hashable) and x is not None for x in members):
        raise ValueError(f"{name} must be a type or a list of types, not {given!r:.80}.")
    return [_plain(member) for member in members]


def in_order(names: Iterable[Hashable]) -> list[Hashable]:
    """Sort types, by their spelling if they cannot be compared."""
    listed: list[Any] = list(names)
    try:
        return sorted(listed)
    except TypeError:
        return sorted(listed, key=repr)


def doubt_absent(wanted: Iterable[Hashable], seen: Collection[Hashable]) -> None:
    """Warn if some of the `wanted` types are not among those `seen` in the training samples."""
    absent = [name for name in dict.fromkeys(wanted) if name not in seen]
    if not absent or not seen:
        return
    listed = ", ".join(map(repr, in_order(seen)[:_MOST_LISTED]))
    more = ", ..." if len(seen) > _MOST_LISTED else ""
    doubt(
        "absent types",
        f"No training sample has the type {' or '.join(map(repr, absent))}. Check the spelling: "
        f"the types are {listed}{more}.",
    )


def _plain(name: Any) -> Hashable:
    """Return a type as a value of Python's own, and a whole number as an integer."""
    name = name.item() if isinstance(name, np.generic) else name
    return int(name) if isinstance(name, float) and name.is_integer() else name
