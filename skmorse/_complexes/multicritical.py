"""A one-critical chain complex with the homology of a multi-critical bifiltration.

The least grades of a simplex are the *corners* of a staircase. The simplex gets a cell at each
corner, and a *link*, one dimension higher, that makes two neighbouring corners homologous from
their join on. The boundary of a corner takes some corner of each facet. Where two ways down end at
different corners of one face, the links between those make up the difference: that is the *lift*.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csc_array

from skmorse._complexes.listing import Listing, SimplexError, flat_listing
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import matrix_of
from skmorse._support.kernel import Floats, Ints


class _Corners(NamedTuple):
    """Those of one dimension, by simplex and then by x."""

    simplex: Ints
    grades: Floats
    linked: Ints  # the corners that have a link to the next


def multicritical_chains(
    sizes: Ints, vertices: Ints, owners: Ints, grades: Floats, field: int
) -> Chains:
    """Return the complex of simplices, as in `flat_listing`, that enter at each grade they own."""
    listing, starts = (
        flat_listing(sizes, vertices, np.zeros((len(sizes), 1))),
        sizes.cumsum() - sizes,
    )
    corners = []
    for width in range(1, len(listing.simplices) + 1):
        is_own = sizes[owners] == width
        rows = np.sort(vertices[starts[owners[is_own], None] + np.arange(width)], axis=1)
        simplex = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
        corners.append(_least(simplex, grades[is_own]))
    nothing = _Corners(owners[:0], grades[:0], owners[:0])
    corners += [nothing] * 3  # above the top, and for the dimensions -2 and -1

    down = {d: _facet_corners(listing, d, corners) for d in range(-1, len(listing.simplices) + 1)}
    cells = []
    for d in range(len(listing.simplices) + 1):
        own, below, lowest = corners[d], corners[d - 1], corners[d - 2]
        links = _link_boundary(below)
        upper = [down[d], links]
        boundary = block_array([upper, [-_lift(down[d - 1] @ x, lowest) for x in upper]])
        joins = np.maximum(below.grades[below.linked], below.grades[below.linked + 1])
        names = [
            _labels(listing, d, own.simplex),
            _labels(listing, d - 1, below.simplex[below.linked]),
        ]
        names[1] = names[1][:, [*range(d), d - 1]] if d else names[0][:0]
        cells.append(
            Cells(np.vstack([own.grades, joins]), np.vstack(names), _over(boundary, field))
        )
    return Chains(tuple(cells), field)


def _least(simplex: Ints, grades: Floats) -> _Corners:
    order = np.lexsort((grades[:, 1], grades[:, 0], simplex))
    heights = np.unique(grades[order, 1], return_inverse=True)[1] - simplex[order] * len(order)
    kept = order[np.append(True, heights[1:] < np.minimum.accumulate(heights)[:-1])]
    return _Corners(simplex[kept], grades[kept], np.flatnonzero(np.diff(simplex[kept]) == 0))


def _labels(listing: Listing, d: int, simplices: Ints) -> Ints:
    if len(simplices) == 0:
        return np.empty((0, d + 1), np.int64)
    return listing.labels[listing.simplices[d][simplices]]


def _facet_corners(listing: Listing, d: int, corners: list[_Corners]) -> Any:
    """Return the boundary of each corner, in the last corner of each facet that is not above it."""
    own, below = corners[d], corners[d - 1]
    shape = len(below.simplex), len(own.simplex)
    if 0 in shape:
        return csc_array(shape, dtype=np.int64)
    facets, xs = listing.facets[d][own.simplex].astype(np.int64), np.unique(below.grades[:, 0])
    keys = below.simplex * (len(xs) + 1) + xs.searchsorted(below.grades[:, 0], "right")
    wanted = facets * (len(xs) + 1) + xs.searchsorted(own.grades[:, :1], "right")
    found = keys.searchsorted(wanted, "right") - 1
    is_late = (below.simplex[found] != facets) | (below.grades[found] > own.grades[:, None]).any(2)
    for corner, i in np.argwhere(is_late)[:1]:
        (simplex,) = _labels(listing, d, own.simplex[[corner]])
        face = tuple(np.delete(simplex, i).tolist())
        raise SimplexError(
            simplex,
            f"enters at {own.grades[corner].tolist()}, but its face {face} enters after it.",
        )
    signs = np.resize(1 - 2 * (np.arange(d + 1) & 1), found.size)
    return csc_array((signs, found.ravel(), np.arange(0, found.size + 1, d + 1)), shape)


def _link_boundary(corners: _Corners) -> Any:
    n_links, ends = len(corners.linked), (corners.linked[:, None] + [0, 1]).ravel()
    entries = np.tile([-1, 1], n_links), ends, 2 * np.arange(n_links + 1)
    return csc_array(entries, (len(corners.simplex), n_links))


def _lift(chains: Any, corners: _Corners) -> Any:
    """Return the chains of links with given boundaries, which sum to 0 over each simplex."""
    chains = chains.tocsc().sorted_indices().tocoo()
    carried = -np.cumsum(chains.data)
    first = np.flatnonzero(carried)
    lengths = chains.row[first + 1] - chains.row[first]
    steps = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    entry = np.repeat(first, lengths)
    links = corners.linked.searchsorted(chains.row[entry] + steps)
    shape = len(corners.linked), chains.shape[1]
    return csc_array((carried[entry], (links, chains.col[entry])), shape)


def _over(boundary: Any, field: int) -> Any:
    boundary = boundary.tocsc()
    boundary.data %= field
    boundary.eliminate_zeros()
    return matrix_of(np.diff(boundary.indptr), boundary.indices, boundary.data)
