"""The arrays of an explicit filtration, and the checks that users' simplices form one."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.simplices import find_facets
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import simplicial_boundary
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.checks import check_numbers
from skmorse._support.kernel import NONE, Floats, Index, Ints
from skmorse._support.limits import require_indexable


class Listing(NamedTuple):
    """An explicit filtration: all its simplices, with their facets and grades.

    Each list has an array for each dimension. Vertex i has the label `labels[i]`, and `facets[d][j,
    i]` is the number of simplex j less its i-th vertex. In a `MultiFiltration` the labels increase,
    and the simplices are sorted; a reduction needs neither.
    """

    labels: Ints
    simplices: list[Ints]
    facets: list[Ints]
    grades: list[Floats]


class SimplexError(ValueError):
    """A fault of one simplex, whose vertices let the reader of a file name its line."""

    def __init__(self, vertices: Iterable[int], fault: str) -> None:
        super().__init__(tuple(map(int, vertices)), fault)

    def __str__(self) -> str:
        return f"The simplex {self.args[0]} {self.args[1]}"


def listing_of(labels: Ints, simplices: list[Ints], grades: list[Floats]) -> Listing:
    """Return the listing of simplices that are sorted, by vertex and by row, and distinct."""
    require_indexable(sum(map(len, simplices)), "The simplices", "Use a smaller complex.")
    simplices = [np.require(rows, Index, ["C", "W", "E"]) for rows in simplices]
    grades = [np.require(of_dimension, np.float64, ["C", "W", "E"]) for of_dimension in grades]
    while len(simplices) > 1 and len(simplices[-1]) == 0:
        simplices.pop()
        grades.pop()
    return Listing(labels, simplices, find_facets(simplices), grades)


def checked_listing(simplices: Iterable[Iterable[int]], grades: Any) -> Listing:
    """Return the listing of simplices in any order, or say why they are no filtration."""
    sizes, vertices = _flatten(simplices)
    table = check_numbers(grades, "grades")
    if table.ndim == 1:
        table = table[:, None]
    if table.ndim != 2 or len(table) != len(sizes) or table.shape[1] == 0:
        raise ValueError(
            f"grades has shape {table.shape}, but there are {len(sizes)} simplices. "
            "Give a row of parameters for each simplex."
        )
    return flat_listing(sizes, vertices, table)


def flat_listing(sizes: Ints, vertices: Ints, table: Floats) -> Listing:
    """Return a checked listing of simplices that are given as flat arrays.

    `sizes` has each simplex's number of vertices, `vertices` all of those in turn, and `table` the
    grades.
    """
    labels = np.unique(vertices[np.repeat(sizes == 1, sizes)])
    starts = np.cumsum(sizes) - sizes
    simplices = []
    grades = []
    for width in range(1, sizes.max(initial=1) + 1):
        chosen = np.flatnonzero(sizes == width)
        rows = np.sort(vertices[starts[chosen, None] + np.arange(width)], axis=1)
        rows, of_dimension = _distinct(rows, table[chosen], labels)
        simplices.append(rows)
        grades.append(of_dimension)
    listing = listing_of(labels, simplices, grades)
    for d in range(1, len(listing.facets)):
        _check_facets(listing, d)
    return listing


def simplicial_chains(listing: Listing, field: int) -> Chains:
    """Return the chain complex, with vertices by number instead of by label."""
    boundaries = (simplicial_boundary(below, field) for below in listing.facets)
    return Chains(tuple(map(Cells, listing.grades, listing.simplices, boundaries)), field)


def tree_simplices(tree: Any) -> tuple[list[list[int]], Floats]:
    """Return the simplices of a gudhi SimplexTree, and their filtration values."""
    if not hasattr(tree, "get_simplices"):
        raise TypeError(f"tree must be a gudhi.SimplexTree, not {type(tree).__name__}.")
    simplices = []
    values = []
    for simplex, value in tree.get_simplices():
        simplices.append(simplex)
        values.append(value)
    return simplices, np.array(values, np.float64)


def _flatten(simplices: Iterable[Any]) -> tuple[Ints, Ints]:
    """Return the number of vertices of each simplex, and all their vertices in turn."""
    try:
        listed = simplices if isinstance(simplices, list) else list(simplices)
        sizes = np.fromiter(map(len, listed), np.int64, len(listed))
        vertices = np.array(list(chain.from_iterable(listed)))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"simplices must be sequences of vertices, as in [[0], [1], [0, 1]]: {error}"
        ) from error
    if (sizes == 0).any():
        raise ValueError(f"simplices[{sizes.argmin()}] is empty. A simplex needs a vertex.")
    if len(vertices) and not _are_labels(vertices):
        raise ValueError(f"Vertices must be integers of 64 bits, not of type {vertices.dtype}.")
    return sizes, vertices.astype(np.int64)


def _are_labels(vertices: Ints) -> bool:
    return vertices.ndim == 1 and vertices.dtype.kind in "iu" and vertices.max() < 2**63


def _distinct(rows: Ints, grades: Floats, labels: Ints) -> tuple[Ints, Floats]:
    """Check the simplices of one dimension by themselves; return them renumbered, once each."""
    known = np.isin(rows, labels)
    if not known.all():
        row, column = np.argwhere(~known)[0]
        raise SimplexError(rows[row], f"lacks its face ({rows[row, column]},). List every face.")
    repeats = (rows[:, 1:] == rows[:, :-1]).any(axis=1)
    if repeats.any():
        raise SimplexError(rows[repeats.argmax()], "has a vertex twice.")
    is_finite = np.isfinite(grades).all(axis=1)
    if not is_finite.all():
        raise SimplexError(rows[is_finite.argmin()], "has NaN or infinity in its grade.")

    numbered = labels.searchsorted(rows)
    order = lexicographic_order(numbered)
    numbered = numbered[order]
    grades = grades[order]
    first = starts_of_runs(numbered)
    conflicts = ~first & starts_of_runs(grades)
    if conflicts.any():
        row = conflicts.argmax()
        raise SimplexError(
            labels[numbered[row]],
            f"is listed twice, with the grades {grades[row - 1].tolist()} and "
            f"{grades[row].tolist()}. In a one-critical filtration it has one.",
        )
    return numbered[first], grades[first]


def _check_facets(listing: Listing, d: int) -> None:
    facets = listing.facets[d]
    grades = listing.grades
    at_fault = facets == NONE
    if not at_fault.any():
        for i in range(d + 1):
            at_fault[:, i] = (grades[d - 1][facets[:, i]] > grades[d]).any(axis=1)
    if at_fault.any():
        row, i = np.argwhere(at_fault)[0]
        vertices = listing.labels[listing.simplices[d][row]]
        face = tuple(np.delete(vertices, i).tolist())
        if facets[row, i] == NONE:
            raise SimplexError(vertices, f"lacks its face {face}. List every face.")
        raise SimplexError(
            vertices,
            f"enters at {grades[d][row].tolist()}, but its face {face} enters after it, at "
            f"{grades[d - 1][facets[row, i]].tolist()}.",
        )
