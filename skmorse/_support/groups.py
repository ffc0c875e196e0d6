"""Working on the items of a list in groups of one kind."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

_Kind = TypeVar("_Kind", bound=Hashable)
_Result = TypeVar("_Result")


def in_groups(
    kinds: Sequence[_Kind], items: Sequence[Any], work: Callable[[_Kind, list[Any]], list[_Result]]
) -> list[_Result]:
    """Call `work` once for each kind, with its items, and return the results in their order."""
    indices_of = defaultdict(list)
    for i, kind in enumerate(kinds):
        indices_of[kind].append(i)
    results: list[Any] = [None] * len(items)
    for kind, indices in indices_of.items():
        for i, result in zip(indices, work(kind, [items[i] for i in indices]), strict=True):
            results[i] = result
    return results
