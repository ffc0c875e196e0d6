"""Dropping the cells of the top dimension that only make homology above the degree asked for.

A top cell is a *relation* among the critical cells one dimension down, the *generators*. Taken by
increasing scale (parameter 0), a relation can go if it is a sum of earlier ones whose *heights*
(the other parameters) are not above its own.

A relation as high as its pivot is available wherever that generator is, so from then on the
generator is *eliminated*: replaced by the rest of the relation, in every flow. Flows are thus kept
in the quotient by what is known so far, where they have few terms, and most vanish outright.

Every other relation waits in a list at its pivot. A lower one that arrives there sends it off to be
reduced again, so with one function each list has one member and all that can go does go. With more
functions some needless relations stay, which costs time and changes no result.
"""

from typing import NamedTuple

import numpy as np

from skmorse._reduction.algebra.chains import Cells
from skmorse._reduction.algebra.column import (
    WorkingColumn,
    add_column,
    add_entry,
    cancelling_factor,
    pivot,
    store,
    take,
    working_column,
)
from skmorse._reduction.algebra.flow import Flow, add_image, prefetch_image
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, span
from skmorse._reduction.algebra.sorting import inverse_permutation, lexicographic_order
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, inline, kernel
from skmorse._support.steps import fill_in_steps


class _Generators(NamedTuple):
    """The generators, numbered by height and then by scale."""

    of_row: Ints  # NONE for a paired row, and for a critical one that is left out
    heights: Floats
    substitute: Ints  # once eliminated, the column of the images that replaces it; else NONE
    waiting: Ints  # the first relation in its list


class _Relations(NamedTuple):
    boundary: Matrix
    heights: Floats
    pivots: Ints
    following: Ints  # the next relation in the same list
    needed: Flags


class _Progress(NamedTuple):
    n_rows_done: Ints
    n_eliminated: Ints
    displaced: Ints  # the first of the relations that must be reduced again
    fresh_at: Ints  # for each image, `n_eliminated` when it last had no eliminated generator
    stack: Ints


def needed_relations(
    flow: Flow,
    generator_cells: Cells,
    boundary: Matrix,
    relation_grades: Floats,
    field: int,
    forest: Ints | None = None,
) -> Ints:
    """Return the columns of `boundary` to keep. Those of a sample must come by increasing scale.

    `forest` lists generators on which no cycle can live. A cycle is known from its other terms, so
    these are left out of every flow.
    """
    n_rows = len(flow.critical)
    n_generators = len(generator_cells.grades)
    n_relations = len(boundary.size)
    heights = generator_cells.grades[:, 1:]
    order = lexicographic_order(heights, generator_cells.starts)
    # The last entry is the one that NONE, as an index, picks.
    number = np.append(inverse_permutation(order), NONE).astype(Index)
    if forest is not None:
        number[forest] = NONE
    generators = _Generators(
        number[flow.critical],
        heights.take(order, axis=0),
        np.full(n_generators, NONE, Index),
        np.full(n_generators, NONE, Index),
    )
    relations = _Relations(
        boundary,
        np.ascontiguousarray(relation_grades[:, 1:]),
        np.empty(n_relations, Index),
        np.empty(n_relations, Index),
        np.zeros(n_relations, bool),
    )
    progress = _Progress(
        np.zeros(1, np.int64),
        np.zeros(1, np.int64),
        np.full(1, NONE, np.int64),
        np.zeros(n_rows + n_relations, Index),
        np.empty((n_generators + 1, 2), np.int64),
    )
    column = working_column(n_generators, field)
    fill_in_steps(
        lambda images, first, stop: _prune(
            flow.steps, generators, relations, progress, column, images, first, stop
        ),
        blank_matrix(n_rows + n_relations, 4 * n_rows + n_relations),
        n_relations,
        at_once=1 << 13,
    )
    return np.flatnonzero(relations.needed)


def descending_forest(ends: Ints, edge_grades: Floats, vertices: Cells) -> Ints:
    """Return, for each vertex that has one, its first edge to an earlier vertex at its own height.

    A cycle that reaches some height along this forest also does along another edge, so leaving the
    forest out hides no chance to eliminate.
    """
    heights = vertices.grades[:, 1:]
    position = inverse_permutation(lexicographic_order(heights, vertices.starts))
    a, b = ends.T
    upper = np.where(position[a] > position[b], a, b)
    is_level = (edge_grades[:, 1:] == heights[upper]).all(axis=1)
    descending = np.flatnonzero((a != b) & is_level)
    return descending[np.unique(upper[descending], return_index=True)[1]]


@inline
def _not_above(heights: Floats, i: int, others: Floats, j: int) -> bool:
    result = True
    for axis in range(heights.shape[1]):
        result &= heights[i, axis] <= others[j, axis]
    return result


@inline
def _refresh(
    image: int, substitute: Ints, progress: _Progress, column: WorkingColumn, images: Matrix
) -> bool:
    """Rewrite an image without eliminated generators, and on the way their substitutes."""
    now, stack, depth = progress.n_eliminated[0], progress.stack, 0
    stack[0, 0], stack[0, 1] = image, images.start[image]
    while depth >= 0:
        j, k = stack[depth, 0], stack[depth, 1]
        first, stop = images.start[j], images.start[j] + images.size[j]
        stale = k > first
        while k < stop:
            inner = substitute[images.entries[k, 0]]
            k += 1
            if inner != NONE:
                stale = True
                if progress.fresh_at[inner] != now:
                    stack[depth, 1] = k
                    depth += 1
                    stack[depth, 0], stack[depth, 1] = inner, images.start[inner]
                    break
        else:
            if stale:
                for k in range(first, stop):
                    generator, coefficient = images.entries[k, 0], images.entries[k, 1]
                    if substitute[generator] == NONE:
                        add_entry(column, generator, coefficient)
                    else:
                        add_column(column, images, substitute[generator], coefficient)
                if not store(column, images, j, 1):
                    return False
            progress.fresh_at[j] = now
            depth -= 1
    return True


@inline
def _load_image(
    chains: Matrix,
    j: int,
    substitute: Ints,
    progress: _Progress,
    column: WorkingColumn,
    images: Matrix,
) -> bool:
    """Put the image of chain j in the working column, unless room runs out."""
    for k in span(chains, j):
        row = chains.entries[k, 0]
        if (
            images.size[row]
            and progress.fresh_at[row] != progress.n_eliminated[0]
            and not _refresh(row, substitute, progress, column, images)
        ):
            return False
    add_image(column, chains, j, images)
    return True


@inline
def _reduce(
    relation: int,
    generators: _Generators,
    relations: _Relations,
    column: WorkingColumn,
    images: Matrix,
) -> int:
    """Reduce the working column by the relations not above this one, and return its pivot."""
    while True:
        generator = pivot(column)
        if generator == NONE:
            return generator
        image = generators.substitute[generator]
        if image == NONE:
            other = generators.waiting[generator]
            while other != NONE and not _not_above(
                relations.heights, other, relations.heights, relation
            ):
                other = relations.following[other]
            if other == NONE:
                return generator
            image = len(generators.of_row) + other
        add_column(column, images, image, take(column, generator))


@inline
def _settle(
    relation: int,
    generator: int,
    generators: _Generators,
    relations: _Relations,
    progress: _Progress,
) -> None:
    """File a stored relation under its pivot, and displace those there that it can reduce."""
    other, staying = generators.waiting[generator], NONE
    while other != NONE:
        following = relations.following[other]
        if _not_above(relations.heights, relation, relations.heights, other):
            relations.following[other], progress.displaced[0] = progress.displaced[0], other
        else:
            relations.following[other], staying = staying, other
        other = following
    relations.pivots[relation] = generator
    relations.following[relation], generators.waiting[generator] = staying, relation
    if _not_above(relations.heights, relation, generators.heights, generator):
        generators.substitute[generator] = len(generators.of_row) + relation
        progress.fresh_at[len(generators.of_row) + relation] = NONE
        progress.n_eliminated[0] += 1


@inline
def _last_row(matrix: Matrix, j: int) -> int:
    last = NONE
    for k in span(matrix, j):
        last = max(last, matrix.entries[k, 0])
    return last


@kernel
def _prune(
    steps: Matrix,
    generators: _Generators,
    relations: _Relations,
    progress: _Progress,
    column: WorkingColumn,
    images: Matrix,
    first: int,
    stop: int,
) -> int:
    """Decide the relations from `first` to `stop`.

    `images` holds the flow of each row in the quotient and, after the rows, each kept relation
    solved for its pivot. Each turn of the loop changes nothing unless it completes.
    """
    n_rows, arriving = len(generators.of_row), first
    while arriving < stop:
        row, relation = progress.n_rows_done[0], progress.displaced[0]
        if relation != NONE:
            add_entry(column, relations.pivots[relation], column.field - 1)
            add_column(column, images, n_rows + relation, 1)
        else:
            is_row = row <= _last_row(relations.boundary, arriving)
            chains, j = (steps, row) if is_row else (relations.boundary, arriving)
            prefetch_image(chains, j, images)
            if not _load_image(chains, j, generators.substitute, progress, column, images):
                return arriving
            if is_row:
                if generators.of_row[row] != NONE:
                    add_entry(column, generators.of_row[row], 1)
                if not store(column, images, row, 1):
                    return arriving
                progress.fresh_at[row] = progress.n_eliminated[0]
                progress.n_rows_done[0] += 1
                continue
            relation = arriving
        generator = _reduce(relation, generators, relations, column, images)
        if generator != NONE:
            factor = cancelling_factor(take(column, generator), column.field)
            if not store(column, images, n_rows + relation, factor):
                return arriving
        if relation == arriving:
            relations.needed[relation] = generator != NONE
            arriving += 1
        else:
            progress.displaced[0] = relations.following[relation]
        if generator != NONE:
            _settle(relation, generator, generators, relations, progress)
    return stop
