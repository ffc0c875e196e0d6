"""Which subsets of the types `ByType` looks at.

A *group* is a name for one or more types that are treated as one. Unless `among` is a dict, each
type is a group by itself.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from itertools import combinations, permutations
from typing import Any, NamedTuple

from skmorse._reading.clouds.types import check_types, doubt_absent, in_order
from skmorse._support.checks import check_choice, check_integer, is_integer

Groups = dict[Hashable, list[Hashable]]

_KINDS = ("singles", "pairs", "neighbours")


class Subset(NamedTuple):
    """The points that one clone sees."""

    groups: tuple[Hashable, ...]  # as `subsets_` shows it
    name: str  # with which the names of its features begin
    only: list[Hashable] | None  # None is all points
    distance_to: list[Hashable] | None = None


def check_subsets(subsets: Any, among: Any) -> None:
    """Check the two options, as far as that needs no samples."""
    if isinstance(subsets, str):
        check_choice(subsets, "subsets", _KINDS)
    elif not isinstance(subsets, list | tuple) or not subsets:
        raise ValueError(
            f"subsets must be one of {', '.join(map(repr, _KINDS))}, or a list of lists of types, "
            f"not {subsets!r:.80}."
        )
    groups_among(among, [])


def choose_subsets(subsets: Any, among: Any, counts: list[dict[Hashable, int]]) -> list[Subset]:
    """Return the subsets, given the number of points of each type in each training sample."""
    seen = {name for of_sample in counts for name in of_sample}
    groups = groups_among(among, counts)
    if not isinstance(subsets, str):
        listed = [check_types(own, "Each of subsets") for own in subsets]
        chosen = [_together(own, groups) for own in listed]
    elif subsets == "neighbours":
        pairs = permutations(groups, 2)
        chosen = [Subset((a, b), f"{a}_near_{b}", groups[a], groups[b]) for a, b in pairs]
    else:
        chosen = [_together([name], groups) for name in groups]
        chosen.append(Subset(tuple(in_order(seen)), "all", None))
        if subsets == "pairs":
            chosen += [_together(list(pair), groups) for pair in combinations(groups, 2)]
    if not chosen:
        raise ValueError(
            f"subsets='neighbours' needs at least two types, and there are only {list(groups)}."
        )
    doubt_absent((name for subset in chosen for name in subset.only or ()), seen)
    return _with_distinct_names(chosen)


def groups_among(among: Any, counts: list[dict[Hashable, int]]) -> Groups:
    """Return what the option `among` stands for, given the types' counts in each sample."""
    if isinstance(among, Mapping) and among:
        return {name: check_types(types, f"among[{name!r}]") for name, types in among.items()}
    if is_integer(among):
        names = _most_common(counts, check_integer(among, "among"))
    elif isinstance(among, str) or hasattr(among, "__len__"):
        names = check_types(among, "among")
    else:
        raise ValueError(
            f"among must be a number, a list of types or a dict of such lists, not {among!r:.80}."
        )
    return {name: [name] for name in names}


def _most_common(counts: list[dict[Hashable, int]], n_types: int) -> list[Hashable]:
    """Return the types that most samples have, sorted. Of equal ones, more points decide."""
    n_samples: Counter[Hashable] = Counter()
    n_points: Counter[Hashable] = Counter()
    for of_sample in counts:
        n_samples.update(of_sample.keys())
        n_points.update(of_sample)
    ranked = sorted(in_order(n_samples), key=lambda name: (-n_samples[name], -n_points[name]))
    return in_order(ranked[:n_types])


def _together(names: list[Hashable], groups: Groups) -> Subset:
    only = [member for name in names for member in groups.get(name, [name])]
    return Subset(tuple(names), "+".join(map(str, names)), only)


def _with_distinct_names(subsets: list[Subset]) -> list[Subset]:
    """Number the subsets that would share a name, as a type called "all" would."""
    counts = Counter(subset.name for subset in subsets)
    return [
        subset._replace(name=f"{subset.name}_{i}") if counts[subset.name] > 1 else subset
        for i, subset in enumerate(subsets)
    ]
