"""Giving duplicate points their own vertices in a complex that is built on distinct points.

Points with equal coordinates share a *place*. If one of them is at least as high as another in
every function, it changes no homology. It *hangs* from that other point, by an edge of scale 0. The
points that do not hang are the place's *minima*.

Under several functions a place may have several minima, and it is present as soon as any of them
is. So a simplex at that place gets a *version* for every non-empty set of them.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from skmorse._complexes.simplices import sorted_simplices
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import require_simplices

_Complex = tuple[list[Ints], list[Floats]]  # the simplices of each dimension, and their scales
_Simplex = tuple[int, ...]
_PYTHON_OVERHEAD = 3  # the memory of a simplex as a tuple, over that of one in arrays


class Places(NamedTuple):
    """The points of a cloud, by their numbers in it."""

    firsts: Ints  # the first minimum of each place, in the lexicographic order of the places
    minima: dict[int, list[int]]  # those of each place that has several, by the first
    hanging: list[tuple[int, int]]  # a minimum, and a point that hangs from it


def find_places(points: Floats, values: Floats) -> Places:
    order = lexicographic_order(np.column_stack([points, values]))
    starts = np.flatnonzero(starts_of_runs(points.take(order, axis=0)))
    stops = np.append(starts[1:], len(order))
    places = Places(order[starts].astype(Index), {}, [])
    for place in np.flatnonzero(stops - starts > 1):
        remaining = order[starts[place] : stops[place]]
        minima = []
        while len(remaining):
            minimum = int(remaining[0])
            minima.append(minimum)
            others = remaining[1:]
            hangs = (values[others] >= values[minimum]).all(axis=1)
            places.hanging.extend((minimum, point) for point in others[hangs].tolist())
            remaining = others[~hangs]
        if len(minima) > 1:
            places.minima[minima[0]] = minima
    return places


def with_duplicates(
    points: Floats,
    values: Floats,
    triangulate: Callable[[Floats], _Complex],
    max_scale: float,
    max_dimension: int,
) -> _Complex:
    """Return the simplices up to `max_scale` on all points, sorted, and their scales.

    `triangulate` gives those of distinct points.
    """
    if len(points) == 0:
        return [np.empty((0, 1), Index)], [np.empty(0)]
    places = find_places(points, values)
    simplices, scales = triangulate(points[places.firsts])
    for d in range(len(simplices)):
        enters = scales[d] <= max_scale
        simplices[d] = places.firsts[simplices[d][enters]]
        scales[d] = scales[d][enters]

    added = _other_versions(simplices, scales, places.minima, max_dimension)
    for minimum, point in places.hanging:
        added[(point,)] = 0.0
        if max_dimension > 0:
            added[minimum, point] = 0.0
    _add_simplices(added, simplices, scales)
    return sorted_simplices(simplices, scales)


def _add_simplices(
    added: dict[_Simplex, float], simplices: list[Ints], scales: list[Floats]
) -> None:
    by_dimension = defaultdict(list)
    for simplex in added:
        by_dimension[len(simplex) - 1].append(simplex)
    for d, own in sorted(by_dimension.items()):
        if d == len(simplices):
            simplices.append(np.empty((0, d + 1), Index))
            scales.append(np.empty(0))
        simplices[d] = np.concatenate([simplices[d], np.array(own, Index)])
        scales[d] = np.concatenate([scales[d], [added[simplex] for simplex in own]])


def _other_versions(
    simplices: list[Ints], scales: list[Floats], minima: dict[int, list[int]], max_dimension: int
) -> dict[_Simplex, float]:
    """Return the other versions of the simplices that meet a place with several minima."""
    if not minima:
        return {}
    touched: dict[_Simplex, float] = {}
    for of_dimension, own_scales in zip(simplices, scales, strict=True):
        meets = np.isin(of_dimension, list(minima)).any(axis=1)
        chosen = map(tuple, of_dimension[meets].tolist())
        touched.update(zip(chosen, own_scales[meets].tolist(), strict=True))

    def choices(simplex: _Simplex) -> list[list[int]]:
        return [minima.get(vertex, [vertex]) for vertex in simplex]

    count = 0
    for simplex in touched:
        n_points = sum(map(len, choices(simplex)))
        count += math.comb(n_points, min(max_dimension + 1, n_points // 2))
    require_simplices(min(_PYTHON_OVERHEAD * count, 10**100), max_dimension)

    versions = {}
    for simplex, scale in touched.items():
        for version in _versions(choices(simplex), max_dimension + 1):
            if version != simplex:
                versions[version] = scale
    return versions


def _versions(choices: list[list[int]], room: int) -> Iterator[_Simplex]:
    """Yield the sets of at most `room` vertices that have one or more from each list."""
    if not choices:
        yield ()
        return
    first, *others = choices
    most = min(len(first), room - len(others))
    for size in range(1, most + 1):
        for chosen in combinations(first, size):
            for rest in _versions(others, room - size):
                yield (*chosen, *rest)
