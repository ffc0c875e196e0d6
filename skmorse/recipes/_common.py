"""What the recipes share: the two directions of a function, and views that are named by columns."""

import re
from collections.abc import Callable, Hashable, Iterable
from itertools import product
from typing import Any

import numpy as np
from sklearn.base import clone

from skmorse.functions import Height

Views = list[tuple[str, Any]]

_DIRECTIONS = {"low": False, "high": True}  # which values enter first: whether a function descends


def both_ways(make: Callable[[list[Any]], Any], *functions: Any) -> list[tuple[str, Any]]:
    """Return the filtrations that `make` gives for some functions, all ascending or all not."""
    return [
        (name, make([_directed(function, name) for function in functions])) for name in _DIRECTIONS
    ]


def all_ways(make: Callable[[list[Any]], Any], *functions: Any) -> list[tuple[str, Any]]:
    """The same for each combination of their directions, with names such as "low_high"."""
    return [
        ("_".join(names), make(list(map(_directed, functions, names))))
        for names in product(_DIRECTIONS, repeat=len(functions))
    ]


def _directed(function: Any, direction: str) -> Any:
    if isinstance(function, Height):
        sign = -1 if _DIRECTIONS[direction] else 1
        return Height((sign * np.asarray(function.direction)).tolist())
    return clone(function).set_params(descending=_DIRECTIONS[direction])


def joined(groups: dict[str, list[tuple[str, Any]]]) -> list[tuple[str, Any]]:
    """Return the named filtrations of all groups in turn, each name after that of its group."""
    return [
        (f"{group}_{name}", filtration)
        for group, members in groups.items()
        for name, filtration in members
    ]


def named_columns(columns: Any) -> dict[str, Hashable]:
    """Return one column or several by the name of each one's view, such as "column_charge"."""
    is_one = isinstance(columns, str | bytes) or not isinstance(columns, Iterable)
    keys = [columns] if is_one else list(columns)
    keys = [key.item() if isinstance(key, np.generic) else key for key in keys]
    if not all(isinstance(key, Hashable) and key is not None for key in keys):
        raise ValueError(f"columns must be names or positions of columns, not {columns!r:.80}.")
    if len(set(keys)) < len(keys):
        raise ValueError(f"columns has a column twice: {keys!r:.80}.")
    named: dict[str, Hashable] = {}
    for position, key in enumerate(keys):
        name = re.sub("_+", "_", f"column_{key}").rstrip("_")  # "__" separates nested options
        while name in named:
            name += f"_{position}"
        named[name] = key
    return named
