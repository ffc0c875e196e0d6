"""Barcodes on many lines.

One line of each class, its *representative*, gets a template. To *push* a template to a line is to
give each of its cells the time at which it enters that line.
"""

from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import entry_time
from skmorse._fibers.templates import Templates, find_templates
from skmorse._support.kernel import (
    NONE,
    Floats,
    Index,
    Ints,
    ahead,
    kernel,
    prefetch_row,
)

# Both count cells times lines. The first bounds the room that is set aside for templates.
_CELLS_AT_ONCE = 1 << 25
_WORTH_THREADS = 1 << 19


class Barcodes(NamedTuple):
    """The bars of line i are `bars[first[i]:first[i + 1]]`; `pairs` has the cells of each bar."""

    first: Ints
    bars: Floats
    pairs: Ints

    def by_line(self, rows: Any) -> list[Any]:
        """Split an array that has a row for each bar."""
        bounds = self.first.tolist()
        return [rows[bounds[i] : bounds[i + 1]] for i in range(len(bounds) - 1)]


def find_barcodes(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    classes: Ints,
    degrees: list[int],
    n_threads: int = 1,
) -> list[Barcodes]:
    """Return the barcodes of each degree. `classes` names the representative of each line."""
    is_representative = classes == np.arange(len(classes))
    representatives = np.flatnonzero(is_representative)
    work = len(representatives) * len(incidence.grades)
    n_chunks = n_threads * (work // (n_threads * _CELLS_AT_ONCE) + 1)
    chunks = [representatives]
    if n_chunks > 1 and len(representatives) > 1:
        chunks = np.array_split(representatives, min(n_chunks, len(representatives)))
    tasks = [(incidence, basepoints[chunk], directions[chunk], degrees) for chunk in chunks]
    if n_threads > 1 and work > _WORTH_THREADS:
        found = Parallel(n_threads, backend="threading")(delayed(find_templates)(*t) for t in tasks)
    else:
        found = [find_templates(*task) for task in tasks]
    template_of_line = (np.cumsum(is_representative) - 1)[classes]
    return [
        push_templates(incidence.grades, joined(parts), template_of_line, basepoints, directions)
        for parts in zip(*found, strict=True)
    ]


def joined(parts: tuple[Templates, ...]) -> Templates:
    """Return the templates of several runs of lines as those of one."""
    if len(parts) == 1:
        return parts[0]
    sizes = np.concatenate([[0], *(np.diff(part.first) for part in parts)])
    pairs = np.concatenate([part.pairs[part.first[0] : part.first[-1]] for part in parts])
    return Templates(np.cumsum(sizes), pairs)


def push_templates(
    grades: Floats,
    templates: Templates,
    template_of_line: Ints,
    basepoints: Floats,
    directions: Floats,
) -> Barcodes:
    """Return the bars that each line gets by pushing the cells of its template onto it."""
    room = int((templates.first[1:] - templates.first[:-1]).take(template_of_line).sum())
    first = np.zeros(len(basepoints) + 1, np.int64)
    bars, pairs = np.empty((room, 2)), np.empty((room, 2), Index)
    result = Barcodes(first, bars, pairs)
    if not _push(grades, templates, template_of_line, basepoints, directions, result):
        # Rounding made different births equal, and left their deaths out of order.
        lines = np.repeat(np.arange(len(basepoints)), np.diff(first))
        order = np.lexsort((bars[: first[-1], 1], bars[: first[-1], 0], lines))
        bars, pairs = bars[order], pairs[order]
    return Barcodes(first, bars[: first[-1]], pairs[: first[-1]])


@kernel
def _push(
    grades: Floats,
    templates: Templates,
    template_of_line: Ints,
    basepoints: Floats,
    directions: Floats,
    result: Barcodes,
) -> bool:
    """Write the bars of positive length, and return whether they came out sorted."""
    at, in_order = 0, True
    for line in range(len(basepoints)):
        template, basepoint, direction = template_of_line[line], basepoints[line], directions[line]
        last_birth = last_death = -np.inf
        stop = templates.first[template + 1]
        for k in range(templates.first[template], stop):
            prefetch_row(grades, templates.pairs[ahead(k, stop), 0])
            prefetch_row(grades, templates.pairs[ahead(k, stop), 1])
            born, killed = templates.pairs[k, 0], templates.pairs[k, 1]
            birth = entry_time(grades, born, basepoint, direction)
            death = np.inf if killed == NONE else entry_time(grades, killed, basepoint, direction)
            if birth < death:
                in_order &= (last_birth < birth) | ((last_birth == birth) & (last_death <= death))
                result.bars[at, 0], result.bars[at, 1] = last_birth, last_death = birth, death
                result.pairs[at, 0], result.pairs[at, 1] = born, killed
                at += 1
        result.first[line + 1] = at
    return in_order
