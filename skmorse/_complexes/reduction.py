"""Reducing several explicit filtrations at once, as their disjoint union."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from skmorse._complexes.batch import batch_of
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import Listing, simplicial_chains
from skmorse._complexes.morse import MorseComplex, complexes_of
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Chains, with_labels
from skmorse._reduction.algebra.matching import find_matching
from skmorse._reduction.algebra.sorting import sample_of_rows, starts_of
from skmorse._reduction.algebra.unions import bounds_by_sample
from skmorse._support.kernel import Floats, Index, Ints

SIMPLICES_AT_ONCE = 1 << 18
"""The most in a union of several samples. More would save no time, and cost memory."""

_Item = TypeVar("_Item")


def small_groups(items: Iterable[_Item], size: Callable[[_Item], int]) -> Iterator[list[_Item]]:
    """Yield runs of samples to reduce together, by their numbers of simplices.

    A batch is chosen by the size of its input, which says little about that of its complexes.
    """
    group: list[_Item] = []
    total = 0
    for item in items:
        n_simplices = size(item)
        if group and total + n_simplices > SIMPLICES_AT_ONCE:
            yield group
            group = []
            total = 0
        group.append(item)
        total += n_simplices
    if group:
        yield group


def reduce_listings(
    listings: Iterable[Listing],
    legends: Sequence[Legend],
    max_degree: int | None,
    field: int,
    by_matching: bool = True,
) -> list[MorseComplex]:
    """Return the Morse complex of each of some filtrations with equally many parameters.

    `by_matching` says whether the pairs of `find_matching` are the first to cancel. Otherwise they
    are not looked for, and cells of equal grade are paired in the order of the listing.
    """
    complexes: list[MorseComplex] = []
    for group in small_groups(listings, lambda listing: sum(map(len, listing.simplices))):
        union, starts = _union_of_listings(group)
        own_legends = legends[len(complexes) : len(complexes) + len(group)]
        complexes += reduce_union(union, starts, own_legends, max_degree, field, by_matching)
    return complexes


def reduce_union(
    listing: Listing,
    starts: list[Ints],
    legends: Sequence[Legend],
    max_degree: int | None,
    field: int,
    by_matching: bool = True,
) -> list[MorseComplex]:
    """Return the Morse complex of each sample of a disjoint union of filtrations.

    `starts[d]` says where each sample's simplices of dimension d begin. Each sample has its own
    labels for its vertices. `by_matching` is as in `reduce_listings`.
    """
    cells = simplicial_chains(listing, field).cells
    cells = tuple(own._replace(sample_starts=at) for own, at in zip(cells, starts, strict=True))
    orders = _matching_orders(listing, starts, max_degree) if by_matching else None
    reduced = reduce_chains(Chains(cells, field), max_degree, orders)

    labels = listing.labels
    narrow_labels = labels.astype(Index)
    if np.array_equal(narrow_labels, labels):
        labels = narrow_labels  # they are a third of what the result holds
    has_dimension = np.diff(starts) > 0
    n_dimensions = np.maximum(has_dimension.sum(axis=0), 1).tolist()
    bounds = _bounds(listing.grades, starts)
    batch = batch_of(with_labels(reduced, labels), max_degree, bounds, legends, n_dimensions)
    return complexes_of(batch)


def _matching_orders(listing: Listing, starts: list[Ints], max_degree: int | None) -> list[Ints]:
    """Return the order in which coreductions remove each sample's simplices, by dimension."""
    needed = slice(None if max_degree is None else max_degree + 3)
    order = find_matching(listing.facets[needed], listing.grades[needed]).order
    orders = []
    first = 0
    for own_starts in starts[needed]:
        stop = first + own_starts[-1]
        own = order[(order >= first) & (order < stop)] - first
        if len(own_starts) > 2:
            own = own[np.argsort(sample_of_rows(own_starts)[own], kind="stable")]
        orders.append(own)
        first = stop
    return orders


def _bounds(grades: list[Floats], starts: list[Ints]) -> Floats:
    by_dimension = np.array([bounds_by_sample(*pair) for pair in zip(grades, starts, strict=True)])
    lower = np.fmin.reduce(by_dimension[:, :, 0])
    upper = np.fmax.reduce(by_dimension[:, :, 1])
    return np.stack([lower, upper], axis=1)


def _union_of_listings(listings: Sequence[Listing]) -> tuple[Listing, list[Ints]]:
    n_dimensions = max(len(listing.simplices) for listing in listings)
    starts = []
    for d in range(n_dimensions):
        sizes = [len(own.simplices[d]) if d < len(own.simplices) else 0 for own in listings]
        starts.append(starts_of(sizes))
    if len(listings) == 1:
        return listings[0], starts

    union = Listing(np.concatenate([own.labels for own in listings]), [], [], [])
    for d in range(n_dimensions):
        having = [own for own in listings if d < len(own.simplices)]
        samples = sample_of_rows(starts[d])[:, None]
        simplices = np.concatenate([own.simplices[d] for own in having])
        simplices += starts[0][samples]
        facets = np.concatenate([own.facets[d] for own in having])
        if d > 0:
            facets += starts[d - 1][samples]
        union.simplices.append(simplices)
        union.facets.append(facets)
        union.grades.append(np.concatenate([own.grades[d] for own in having]))
    return union, starts
