"""Finding the facets of simplices that are rows of increasing vertices, in lexicographic order.

The *extensions* of a simplex by a last vertex are adjacent, so together the arrays form a trie. A
simplex less its last vertex, its *prefix*, is found by walking down it. Each other facet is an
extension of a facet of the prefix.
"""

import numpy as np

from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of
from skmorse._support.kernel import NONE, Floats, Index, Ints, kernel


def sorted_simplices(
    simplices: list[Ints], scales: list[Floats]
) -> tuple[list[Ints], list[Floats]]:
    """Return the simplices of each dimension in the order that `find_facets` needs, and scales."""
    in_order = []
    scales_in_order = []
    for of_dimension, own_scales in zip(simplices, scales, strict=True):
        increasing = np.sort(of_dimension, axis=1)
        order = lexicographic_order(increasing)
        in_order.append(increasing.take(order, axis=0))
        scales_in_order.append(own_scales[order])
    return in_order, scales_in_order


def find_facets(simplices: list[Ints]) -> list[Ints]:
    """Return, for each dimension, where each simplex less its i-th vertex is; NONE if nowhere.

    Vertices must be numbered from 0 without gaps. The search ends with the first dimension in which
    a facet is missing.
    """
    facets: list[Ints] = [np.empty((len(simplices[0]), 0), Index)]
    if len(simplices) > 1:
        facets.append(np.ascontiguousarray(simplices[1][:, ::-1], Index))
    first_extension: list[Ints] = []
    for d in range(2, len(simplices)):
        counts = np.bincount(facets[-1][:, -1], minlength=len(simplices[d - 2]))
        first_extension.append(starts_of(counts))
        found = np.empty(simplices[d].shape, Index)
        prefix = simplices[d][:, 0].copy()
        for level in range(1, d):
            _extend(prefix, simplices[d], level, first_extension[level - 1], simplices[level])
        found[:, d] = prefix
        if (prefix != NONE).all():
            for i in range(d):
                facet = facets[-1][:, i][prefix]
                _extend(facet, simplices[d], d, first_extension[-1], simplices[d - 1])
                found[:, i] = facet
        else:
            found[:, :d] = 0
        facets.append(found)
        if (found == NONE).any():
            break
    return facets


@kernel
def _extend(faces: Ints, simplices: Ints, column: int, first: Ints, extensions: Ints) -> None:
    """Replace each face by its extension with the vertex in a column of `simplices`, or NONE."""
    last = extensions.shape[1] - 1
    for j in range(len(faces)):
        if faces[j] == NONE:
            continue
        vertex = simplices[j, column]
        low = first[faces[j]]
        stop = first[faces[j] + 1]
        high = stop
        while low < high:
            middle = (low + high) >> 1
            if extensions[middle, last] < vertex:
                low = middle + 1
            else:
                high = middle
        is_found = low < stop and extensions[low, last] == vertex
        faces[j] = low if is_found else NONE
