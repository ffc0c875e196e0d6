"""Dropping the cells of the top dimension that only make homology above the degree asked for.

Think of the critical cells one dimension down as *generators*, and of the boundary of each top cell
as a *relation* among them. Parameter 0 of a grade is called its scale here, and the others its
*heights*. Taken by increasing scale, a relation can be dropped if it is a sum of earlier ones whose
heights are not above its own.

The *pivot* of a relation is its last generator. If both have the same heights, the relation holds
wherever that generator exists. From then on the generator is *eliminated*: it is replaced
everywhere by the rest of the relation, its *substitute*. The *image* of a chain is what it becomes
under the Morse flow and those replacements. Images have few terms, and most are zero.

Every other relation waits in a list at its pivot. One with lower heights that arrives there
*displaces* it, and it is reduced again. So with one function each list has one member, and all that
can be dropped is. With more functions some needless relations stay, which costs time and changes no
result.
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

# The columns of the stack of `_refresh`: an image, and the next of its entries to look at.
_IMAGE, _NEXT_ENTRY = 0, 1


class _Generators(NamedTuple):
    """The generators, numbered by height and then by scale."""

    of_row: Ints  # NONE for a paired row, and for a critical one that is left out
    heights: Floats
    substitute: Ints  # once eliminated, the column of the images that replaces it; else NONE
    waiting: Ints  # the first relation in its list


class _Relations(NamedTuple):
    """The top cells, and what has been decided about each."""

    boundary: Matrix
    heights: Floats
    pivots: Ints
    following: Ints  # the next relation in the same list
    needed: Flags


class _Progress(NamedTuple):
    """The state of the kernel, which lets it go on after its output has grown."""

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
    generators = _numbered_generators(flow, generator_cells, forest)
    relations = _Relations(
        boundary=boundary,
        heights=np.ascontiguousarray(relation_grades[:, 1:]),
        pivots=np.empty(n_relations, Index),
        following=np.empty(n_relations, Index),
        needed=np.zeros(n_relations, bool),
    )
    progress = _Progress(
        n_rows_done=np.zeros(1, np.int64),
        n_eliminated=np.zeros(1, np.int64),
        displaced=np.full(1, NONE, np.int64),
        fresh_at=np.zeros(n_rows + n_relations, Index),
        stack=np.empty((n_generators + 1, 2), np.int64),
    )
    column = working_column(n_generators, field)
    fill_in_steps(
        lambda images, first, stop: _prune(
            flow.steps, generators, relations, progress, column, images, first, stop
        ),
        blank_matrix(n_rows + n_relations, capacity=4 * n_rows + n_relations),
        n_relations,
        at_once=1 << 13,
    )
    return np.flatnonzero(relations.needed)


def _numbered_generators(flow: Flow, cells: Cells, forest: Ints | None) -> _Generators:
    heights = cells.grades[:, 1:]
    order = lexicographic_order(heights, cells.starts)
    number = inverse_permutation(order).astype(Index)
    if forest is not None:
        number[forest] = NONE
    is_critical = flow.critical != NONE
    of_row = np.full(len(flow.critical), NONE, Index)
    of_row[is_critical] = number[flow.critical[is_critical]]
    return _Generators(
        of_row=of_row,
        heights=heights.take(order, axis=0),
        substitute=np.full(len(order), NONE, Index),
        waiting=np.full(len(order), NONE, Index),
    )


def descending_forest(edges: Cells, vertices: Cells) -> Ints:
    """Return a forest of edges that no relation needs to mention.

    It has, for each vertex, the first edge that leads to an earlier vertex and is no higher than
    the vertex itself, if there is one. A cycle that reaches some height along this forest also does
    along another edge, so leaving the forest out hides no chance to eliminate. Any 1-cell with two
    ends counts as an edge, whatever its coefficients.
    """
    order = lexicographic_order(vertices.grades[:, 1:], vertices.starts)
    first_edges = np.full(len(order), NONE)
    _find_descending_edges(
        edges.boundary,
        np.ascontiguousarray(edges.grades),
        np.ascontiguousarray(vertices.grades),
        inverse_permutation(order),
        first_edges,
    )
    return first_edges[first_edges != NONE]


@kernel
def _find_descending_edges(
    boundary: Matrix, grades: Floats, vertex_grades: Floats, position: Ints, first_edges: Ints
) -> None:
    for edge in range(len(grades)):
        if boundary.size[edge] != 2:
            continue
        a = boundary.entries[boundary.start[edge], 0]
        b = boundary.entries[boundary.start[edge] + 1, 0]
        upper = a if position[a] > position[b] else b
        is_first = a != b and first_edges[upper] == NONE
        for axis in range(1, grades.shape[1]):
            is_first &= grades[edge, axis] == vertex_grades[upper, axis]
        if is_first:
            first_edges[upper] = edge


@inline
def _not_above(heights: Floats, i: int, others: Floats, j: int) -> bool:
    result = True
    for axis in range(heights.shape[1]):
        result &= heights[i, axis] <= others[j, axis]  # without a branch
    return result


@inline
def _substitute_in(image: int, substitute: Ints, column: WorkingColumn, images: Matrix) -> bool:
    """Replace each eliminated generator of an image by its substitute, unless room runs out."""
    for k in span(images, image):
        generator = images.entries[k, 0]
        coefficient = images.entries[k, 1]
        if substitute[generator] == NONE:
            add_entry(column, generator, coefficient)
        else:
            add_column(column, images, substitute[generator], coefficient)
    return store(column, images, image, 1)


@inline
def _refresh(
    image: int, substitute: Ints, progress: _Progress, column: WorkingColumn, images: Matrix
) -> bool:
    """Rewrite an image without eliminated generators, unless room runs out.

    Their substitutes may have such generators too, so those are rewritten first, depth first.
    """
    now = progress.n_eliminated[0]
    stack = progress.stack
    depth = 0
    stack[depth, _IMAGE] = image
    stack[depth, _NEXT_ENTRY] = images.start[image]
    while depth >= 0:
        j = stack[depth, _IMAGE]
        k = stack[depth, _NEXT_ENTRY]
        stop = images.start[j] + images.size[j]
        has_eliminated = k > images.start[j]  # an image is left halfway only at such a generator
        stale_substitute = NONE
        while k < stop:
            inner = substitute[images.entries[k, 0]]
            k += 1
            if inner != NONE:
                has_eliminated = True
                if progress.fresh_at[inner] != now:
                    stale_substitute = inner
                    break

        if stale_substitute != NONE:
            stack[depth, _NEXT_ENTRY] = k
            depth += 1
            stack[depth, _IMAGE] = stale_substitute
            stack[depth, _NEXT_ENTRY] = images.start[stale_substitute]
        else:
            if has_eliminated and not _substitute_in(j, substitute, column, images):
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
        may_be_stale = images.size[row] != 0 and progress.fresh_at[row] != progress.n_eliminated[0]
        if may_be_stale and not _refresh(row, substitute, progress, column, images):
            return False
    add_image(column, chains, j, images)
    return True


@inline
def _image_of(relation: int, generators: _Generators) -> int:
    """Return the column of the images that holds a kept relation. The rows' columns come first."""
    return len(generators.of_row) + relation


@inline
def _waiting_below(
    relation: int, generator: int, generators: _Generators, relations: _Relations
) -> int:
    """Return the first relation in a generator's list that is not above this one, or NONE."""
    other = generators.waiting[generator]
    while other != NONE and not _not_above(relations.heights, other, relations.heights, relation):
        other = relations.following[other]
    return other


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
            other = _waiting_below(relation, generator, generators, relations)
            if other == NONE:
                return generator
            image = _image_of(other, generators)
        add_column(column, images, image, take(column, generator))


@inline
def _settle(
    relation: int,
    generator: int,
    generators: _Generators,
    relations: _Relations,
    progress: _Progress,
) -> None:
    """Put a reduced relation in the list of its pivot, and displace those at or above it.

    If it has the heights of its pivot, eliminate that generator.
    """
    # Each relation of the pivot's list moves to the front of one of two lists.
    staying = NONE
    other = generators.waiting[generator]
    while other != NONE:
        following = relations.following[other]
        if _not_above(relations.heights, relation, relations.heights, other):
            relations.following[other] = progress.displaced[0]
            progress.displaced[0] = other
        else:
            relations.following[other] = staying
            staying = other
        other = following

    relations.pivots[relation] = generator
    relations.following[relation] = staying
    generators.waiting[generator] = relation

    if _not_above(relations.heights, relation, generators.heights, generator):
        image = _image_of(relation, generators)
        generators.substitute[generator] = image
        progress.fresh_at[image] = NONE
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
    arriving = first
    while arriving < stop:
        # A displaced relation goes first, then the rows that the arriving one needs, then that one.
        relation = progress.displaced[0]
        if relation != NONE:
            add_entry(column, relations.pivots[relation], column.field - 1)
            add_column(column, images, _image_of(relation, generators), 1)
        else:
            row = progress.n_rows_done[0]
            is_row = row <= _last_row(relations.boundary, arriving)
            chains = steps if is_row else relations.boundary
            j = row if is_row else arriving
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
            if not store(column, images, _image_of(relation, generators), factor):
                return arriving
        if relation == arriving:
            relations.needed[relation] = generator != NONE
            arriving += 1
        else:
            progress.displaced[0] = relations.following[relation]
        if generator != NONE:
            _settle(relation, generator, generators, relations, progress)
    return stop
