"""The barcodes of a batch of samples on some lines.

A *fiber* is one sample on one line, and has the number `sample * n_lines + line`. A *template* is a
list of persistence pairs of cells. Lines of one class have the same pairs, so these are computed
for only one of them, its *representative*. To *push* a template to a line is to replace each cell
by the time at which it enters that line, which gives the bars.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import NO_HORIZON, entry_time
from skmorse._fibers.templates import Templates, find_templates
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.kernel import NONE, Floats, Index, Ints, ahead, fill, kernel, prefetch_row


class Barcodes(NamedTuple):
    """The bars of fiber i are `bars[first[i]:first[i + 1]]`; `pairs` has the cells of each bar."""

    first: Ints
    bars: Floats
    pairs: Ints

    @property
    def n_fibers(self) -> int:
        return len(self.first) - 1

    @property
    def most_bars(self) -> int:
        """The largest number of bars on one fiber."""
        return int((self.first[1:] - self.first[:-1]).max(initial=0))

    def by_fiber(self, rows: Any) -> NDArray[np.object_]:
        """Split an array that has a row for each bar."""
        arrays = [rows[start:stop] for start, stop in pairwise(self.first.tolist())]
        return np.fromiter(arrays, object, len(arrays))


def find_barcodes(
    incidence: Incidence,
    basepoints: Floats,
    directions: Floats,
    classes: Ints,
    degrees: list[int],
    horizons: Floats | None = None,
) -> list[Barcodes]:
    """Return the barcodes of each degree. `classes` has a number for the class of each fiber.

    With `horizons`, the bars of each line are right only up to that time: one that starts later may
    be missing, and one that ends later may never die.
    """
    classes = np.array(classes, np.int64, order="C").reshape(incidence.n_samples, len(basepoints))
    template_of_fiber = np.empty(classes.size, np.int64)
    representatives = np.empty(classes.size, np.int64)
    template_of_class = np.empty(classes.max(initial=0) + 1, np.int64)
    n_templates = _share_templates(classes, template_of_class, template_of_fiber, representatives)
    representatives = representatives[:n_templates]
    if horizons is not None:
        horizons = np.minimum(horizons, NO_HORIZON).take(representatives % len(basepoints))
        horizons[np.bincount(template_of_fiber) > 1] = NO_HORIZON  # other lines may go further
    found = find_templates(incidence, basepoints, directions, degrees, representatives, horizons)
    starts = incidence.axes.starts
    return [
        push_templates(
            incidence.grades, starts, templates, template_of_fiber, basepoints, directions
        )
        for templates in found
    ]


def push_templates(
    grades: Floats,
    starts: Ints,
    templates: Templates,
    template_of_fiber: Ints,
    basepoints: Floats,
    directions: Floats,
) -> Barcodes:
    """Return the bars of each fiber. Sample i has the rows of `grades` from `starts[i]` on."""
    room = int((templates.first[1:] - templates.first[:-1]).take(template_of_fiber).sum())
    first = np.zeros(len(template_of_fiber) + 1, np.int64)
    result = Barcodes(first, np.empty((room, 2)), np.empty((room, 2), Index))
    is_sorted = _push(grades, starts, templates, template_of_fiber, basepoints, directions, result)
    bars = result.bars[: first[-1]]
    pairs = result.pairs[: first[-1]]
    if is_sorted:
        return Barcodes(first, bars, pairs)
    # Rounding made different births equal, and left their deaths out of order.
    order = np.lexsort((bars[:, 1], bars[:, 0], sample_of_rows(first)))
    return Barcodes(first, bars[order], pairs[order])


@kernel
def _share_templates(
    classes: Ints, template_of_class: Ints, template_of_fiber: Ints, representatives: Ints
) -> int:
    """Number the classes of all samples, and return how many there are.

    Each fiber gets the number of its class, and the first fiber of a class is its representative.
    """
    n_samples, n_lines = classes.shape
    fill(template_of_class, NONE)
    n_templates = 0
    for sample in range(n_samples):
        first_template = n_templates  # any before it is of another sample
        for line in range(n_lines):
            fiber = sample * n_lines + line
            if template_of_class[classes[sample, line]] < first_template:
                template_of_class[classes[sample, line]] = n_templates
                representatives[n_templates] = fiber
                n_templates += 1
            template_of_fiber[fiber] = template_of_class[classes[sample, line]]
    return n_templates


@kernel
def _push(
    all_grades: Floats,
    starts: Ints,
    templates: Templates,
    template_of_fiber: Ints,
    basepoints: Floats,
    directions: Floats,
    result: Barcodes,
) -> bool:
    """Write the bars of positive length, and return whether they came out sorted."""
    n_bars = 0
    is_sorted = True
    for fiber in range(len(template_of_fiber)):
        sample, line = divmod(fiber, len(basepoints))
        grades = all_grades[starts[sample] :]
        basepoint = basepoints[line]
        direction = directions[line]
        last_birth = -np.inf
        last_death = -np.inf
        template = template_of_fiber[fiber]
        stop = templates.first[template + 1]
        for k in range(templates.first[template], stop):
            prefetch_row(grades, templates.pairs[ahead(k, stop), 0])
            prefetch_row(grades, templates.pairs[ahead(k, stop), 1])
            birth_cell = templates.pairs[k, 0]
            death_cell = templates.pairs[k, 1]
            birth = entry_time(grades, birth_cell, basepoint, direction)
            death = np.inf
            if death_cell != NONE:
                death = entry_time(grades, death_cell, basepoint, direction)
            if birth < death:
                is_sorted &= (last_birth < birth) | ((last_birth == birth) & (last_death <= death))
                last_birth = birth
                last_death = death
                result.bars[n_bars, 0] = birth
                result.bars[n_bars, 1] = death
                result.pairs[n_bars, 0] = birth_cell
                result.pairs[n_bars, 1] = death_cell
                n_bars += 1
        result.first[fiber + 1] = n_bars
    return is_sorted
