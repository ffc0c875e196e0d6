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
from skmorse._reduction.algebra.matrix import Matrix, facet_signs, matrix_of
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats, Ints


class _Corners(NamedTuple):
    """The corners of all simplices of one dimension, sorted by simplex and then by x."""

    simplex: Ints
    grades: Floats
    linked: Ints  # the corners that have a link to the next


def multicritical_chains(
    sizes: Ints, vertices: Ints, owners: Ints, grades: Floats, field: int
) -> Chains:
    """Return the chain complex of simplices that may be listed several times, with other grades.

    The arguments are those of `flat_listing`. A simplex is present from each of its grades on.
    """
    listing = flat_listing(sizes, vertices, np.zeros((len(sizes), 1)))  # its grades are not used
    n_dimensions = len(listing.simplices)

    # The links of the top simplices make one dimension more, and a boundary looks two down.
    no_corners = _Corners(simplex=owners[:0], grades=grades[:0], linked=owners[:0])
    corners = dict.fromkeys((-2, -1, n_dimensions), no_corners)
    for d in range(n_dimensions):
        is_of_dimension = sizes[owners] == d + 1
        simplex = _positions_in_listing(sizes, vertices, owners[is_of_dimension], d)
        corners[d] = _least(simplex, grades[is_of_dimension])

    to_facets = {d: _facet_corners(listing, d, corners) for d in range(-1, n_dimensions + 1)}
    cells = []
    for d in range(n_dimensions + 1):
        # The cells are the corners of dimension d, and then the links of those one dimension down.
        below = corners[d - 1]
        joins = np.maximum(below.grades[below.linked], below.grades[below.linked + 1])
        cell_grades = np.vstack([corners[d].grades, joins])
        labels = np.vstack(
            [_labels(listing, d, corners[d].simplex), _link_labels(listing, d - 1, below)]
        )
        in_corners = [to_facets[d], _link_boundary(below)]
        in_links = [-_lift(to_facets[d - 1] @ block, corners[d - 2]) for block in in_corners]
        boundary = _over_field(block_array([in_corners, in_links]), field)
        cells.append(Cells(cell_grades, labels, boundary))
    return Chains(tuple(cells), field)


def _positions_in_listing(sizes: Ints, vertices: Ints, chosen: Ints, d: int) -> Ints:
    """Return where a listing has each chosen simplex. They must cover all those of dimension d."""
    starts = starts_of(sizes)[chosen]
    simplices = np.sort(vertices[starts[:, None] + np.arange(d + 1)], axis=1)
    _, positions = np.unique(simplices, axis=0, return_inverse=True)
    return positions.ravel()


def _least(simplex: Ints, grades: Floats) -> _Corners:
    """Return the corners: those grades of each simplex that are above none of its others."""
    xs, ys = grades.T
    order = np.lexsort((ys, xs, simplex))
    _, y_positions = np.unique(ys[order], return_inverse=True)
    # Each simplex is put wholly below the one before it, so that one running minimum serves all.
    heights = y_positions - simplex[order] * len(order)
    lowest_so_far = np.minimum.accumulate(heights)
    is_corner = np.append(True, heights[1:] < lowest_so_far[:-1])
    kept = order[is_corner]
    has_next = np.diff(simplex[kept]) == 0
    return _Corners(simplex[kept], grades[kept], linked=np.flatnonzero(has_next))


def _labels(listing: Listing, d: int, simplices: Ints) -> Ints:
    if len(simplices) == 0:
        return np.empty((0, d + 1), np.int64)
    return listing.labels[listing.simplices[d][simplices]]


def _link_labels(listing: Listing, d: int, corners: _Corners) -> Ints:
    """Return the vertices of each link: those of its simplex of dimension d, the last one twice."""
    if len(corners.linked) == 0:
        return np.empty((0, d + 2), np.int64)
    labels = _labels(listing, d, corners.simplex[corners.linked])
    return np.column_stack([labels, labels[:, d]])


def _facet_corners(listing: Listing, d: int, corners: dict[int, _Corners]) -> Any:
    """Return the boundary of each corner, in the last corner of each facet that is not above it."""
    own = corners[d]
    below = corners[d - 1]
    shape = (len(below.simplex), len(own.simplex))
    if 0 in shape:
        return csc_array(shape, dtype=np.int64)
    facets = listing.facets[d][own.simplex].astype(np.int64)
    found = _last_corners(below, facets, own.grades[:, :1])

    is_absent = (found < 0) | (below.simplex[found] != facets)
    is_above = (below.grades[found] > own.grades[:, None]).any(axis=2)
    late = np.argwhere(is_absent | is_above)
    if len(late):
        corner, omitted_vertex = late[0]
        (simplex,) = _labels(listing, d, own.simplex[[corner]])
        face = tuple(np.delete(simplex, omitted_vertex).tolist())
        raise SimplexError(
            simplex,
            f"enters at {own.grades[corner].tolist()}, but its face {face} enters after it.",
        )

    signs = np.tile(facet_signs(d + 1), len(found))
    column_starts = (d + 1) * np.arange(len(found) + 1)
    return csc_array((signs, found.ravel(), column_starts), shape)


def _last_corners(corners: _Corners, simplices: Ints, xs: Floats) -> Ints:
    """Return each simplex's last corner up to its x, or if it has none, the one before (or -1)."""
    distinct_xs = np.unique(corners.grades[:, 0])

    def keys(of_simplices: Ints, at_xs: Floats) -> Ints:
        """Return integers in the order of (simplex, x)."""
        return of_simplices * (len(distinct_xs) + 1) + distinct_xs.searchsorted(at_xs, "right")

    corner_keys = keys(corners.simplex, corners.grades[:, 0])
    return corner_keys.searchsorted(keys(simplices, xs), "right") - 1


def _link_boundary(corners: _Corners) -> Any:
    """Return the boundary of each link: its second corner less its first."""
    n_links = len(corners.linked)
    ends = np.column_stack([corners.linked, corners.linked + 1]).ravel()
    signs = np.tile([-1, 1], n_links)
    column_starts = 2 * np.arange(n_links + 1)
    return csc_array((signs, ends, column_starts), (len(corners.simplex), n_links))


def _lift(chains: Any, corners: _Corners) -> Any:
    """Return the chains of links with given boundaries, which sum to 0 over each simplex.

    All links from the corner of one entry to that of the next have the same coefficient: minus the
    sum of the entries so far. That sum is 0 again at the end of each simplex, and so of a column.
    """
    chains = chains.tocsc().sorted_indices().tocoo()
    coefficients = -np.cumsum(chains.data)
    with_links = np.flatnonzero(coefficients)  # the entries that are followed by links
    n_links = chains.row[with_links + 1] - chains.row[with_links]

    # From here on, arrays have an item for each of those links.
    entry = np.repeat(with_links, n_links)
    steps_from_entry = np.arange(len(entry)) - np.repeat(starts_of(n_links)[:-1], n_links)
    links = corners.linked.searchsorted(chains.row[entry] + steps_from_entry)
    shape = (len(corners.linked), chains.shape[1])
    return csc_array((coefficients[entry], (links, chains.col[entry])), shape)


def _over_field(boundary: Any, field: int) -> Matrix:
    boundary = boundary.tocsc()
    boundary.data %= field
    boundary.eliminate_zeros()
    return matrix_of(np.diff(boundary.indptr), boundary.indices, boundary.data)
