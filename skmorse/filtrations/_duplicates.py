"""Giving duplicate points their own vertices in a complex that is built on distinct points.

The points at one place are its *copies*. A copy that is not below another in any function adds
nothing, and hangs from that one by an edge of scale 0. Where several copies remain, as they can
with several functions, the place is there as soon as any of them is, so each simplex is repeated
with every non-empty set of them.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import require_simplices

_Complex = tuple[list[Ints], list[Floats]]
_PYTHON_OVERHEAD = 3  # the memory of a simplex as a tuple, over that of one in arrays


def with_duplicates(
    points: Floats,
    values: Floats,
    triangulate: Callable[[Ints], _Complex],
    max_scale: float,
    max_dimension: int,
) -> _Complex:
    """Return the simplices up to `max_scale` on all rows, sorted, and their scales.

    `triangulate(rows)` gives those on one lowest row of each place, by position in `rows`.
    """
    if len(points) == 0:
        return [np.empty((0, 1), Index)], [np.empty(0)]
    order = lexicographic_order(np.column_stack([points, values]))
    starts = np.flatnonzero(starts_of_runs(points[order]))
    copies, hanging = _sort_out_copies(order, starts, values)

    rows = order[starts].astype(Index)
    simplices, scales = triangulate(rows)
    parts: list[list[tuple[Ints, Floats]]] = [
        [(rows[of_dimension[at <= max_scale]], at[at <= max_scale])]
        for of_dimension, at in zip(simplices, scales, strict=True)
    ]
    extra = _repeated([part[0] for part in parts], copies, max_dimension)
    extra += [((low, high), 0.0) for low, high in hanging if max_dimension > 0]
    extra += [((high,), 0.0) for _, high in hanging]
    for width in sorted({len(simplex) for simplex, _ in extra}):
        chosen, at = zip(*(pair for pair in extra if len(pair[0]) == width), strict=True)
        parts += [[] for _ in range(width - len(parts))]
        parts[width - 1].append((np.array(chosen, Index), np.array(at)))

    simplices, scales = [], []
    for part in parts:
        vertices, sizes = map(np.concatenate, zip(*part, strict=True))
        vertices.sort(axis=1)
        by_vertex = lexicographic_order(vertices)
        simplices.append(vertices.take(by_vertex, axis=0))
        scales.append(sizes[by_vertex])
    return simplices, scales


def _sort_out_copies(
    order: Ints, starts: Ints, values: Floats
) -> tuple[dict[int, list[int]], list[tuple[int, int]]]:
    """Return the copies left of each place with several, by its first, and the hanging edges."""
    copies, hanging, stops = {}, [], np.append(starts[1:], len(order))
    for place in np.flatnonzero(stops - starts > 1):
        left, lowest = order[starts[place] : stops[place]], []
        while len(left):
            lowest.append(int(left[0]))
            hangs = (values[left[1:]] >= values[left[0]]).all(axis=1)
            hanging += [(lowest[-1], row) for row in left[1:][hangs].tolist()]
            left = left[1:][~hangs]
        if len(lowest) > 1:
            copies[lowest[0]] = lowest
    return copies, hanging


def _repeated(
    parts: list[tuple[Ints, Floats]], copies: dict[int, list[int]], max_dimension: int
) -> list[tuple[tuple[int, ...], float]]:
    """Return the other versions of the simplices that meet a place with several copies."""
    if not copies:
        return []
    touched: list[tuple[tuple[int, ...], float]] = []
    for simplices, scales in parts:
        meets = np.isin(simplices, list(copies)).any(axis=1)
        touched += zip(map(tuple, simplices[meets].tolist()), scales[meets].tolist(), strict=True)
    options = [[copies.get(vertex, [vertex]) for vertex in simplex] for simplex, _ in touched]
    sizes = (sum(map(len, places)) for places in options)
    count = sum(math.comb(size, min(max_dimension + 1, size // 2)) for size in sizes)
    require_simplices(min(_PYTHON_OVERHEAD * count, 10**100), max_dimension)
    return [
        (version, scale)
        for (simplex, scale), places in zip(touched, options, strict=True)
        for version in _versions(places, max_dimension + 1)
        if version != simplex
    ]


def _versions(places: list[list[int]], room: int) -> Iterator[tuple[int, ...]]:
    """Yield the sets of at most `room` vertices that have one or more from each place."""
    if not places:
        yield ()
        return
    for size in range(1, min(len(places[0]), room - len(places) + 1) + 1):
        for chosen in combinations(places[0], size):
            for rest in _versions(places[1:], room - size):
                yield (*chosen, *rest)
