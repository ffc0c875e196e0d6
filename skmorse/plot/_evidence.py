"""The right half of `plot.feature`: the chosen bars on their sample, as well as it allows.

That is by their cycles if there are any, or else by the vertices of their critical cells. A sample
that cannot be drawn at all gets the line's diagram.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._estimators.batches.kinds import is_complex
from skmorse._estimators.fibered import Fibered
from skmorse._estimators.influence import Explanation
from skmorse._fibers.cycles.layers import Located
from skmorse._support.kernel import NONE, Ints
from skmorse.filtrations._own import route_of
from skmorse.lines._lines import Lines
from skmorse.plot._common import legend_beside
from skmorse.plot._cycles import faint_vertices, locate
from skmorse.plot._fiber import DiagramPicture
from skmorse.plot._marks import Mark, bar_label, colour_of_bar, draw_marked, vertices_of
from skmorse.plot._samples import Picture
from skmorse.plot._scenes import picture_of

Drawing = Callable[[Axes], list[str]]
"""Draws on some axes, and returns the notes that belong under the picture."""

_NO_VERTICES = np.empty(0, int)
_MOST_STARS = 5
_CRITICAL_CELLS = "Marked are the points at which each bar starts and ends."


def drawing_of_bars(
    estimator: Fibered,
    sample: Any,
    morse: MorseComplex,
    found: Explanation,
    positions: Any,
    n_axes: int,
) -> Drawing:
    """Do all that can fail, and return what is left to draw."""
    line = estimator.lines_[found.line]
    labels = [bar_label(estimator.parameter_names_, line, found.bars, row) for row in found.chosen]

    def as_diagram(reason: str) -> Drawing:
        if n_axes == 3:
            raise ValueError(f"This sample cannot be drawn in space. {reason}")
        return partial(_draw_diagram, found, labels, reason)

    if is_complex(sample) and positions is None:
        return as_diagram("A complex has no coordinates. Pass positions= to draw on them.")

    located, reason = _located_or_why_not(estimator, sample, line, found)
    if located is None:
        marks = _marks_of_critical_cells(morse, line, found, labels)
        notes = [reason, _CRITICAL_CELLS if marks else ""]
        if any(len(mark.cells) == 0 for mark in marks):
            return as_diagram("The cells of this complex name no vertices.")
    else:
        marks, notes = _marks_of_cycles(located, found, labels)

    shown = vertices_of(marks)
    route = route_of(estimator._filtration)
    try:
        scene = None if is_complex(sample) else route._scene(sample, route._read(sample, "sample"))
        vertices = shown if located is None else located.labels
        picture = picture_of(sample, scene, morse._legend, positions, vertices, shown, n_axes)
    except (TypeError, ValueError):
        if positions is not None:
            raise
        return as_diagram("This sample is no table of places. Pass positions= to draw it.")
    faint = _NO_VERTICES
    if located is not None:
        faint = faint_vertices(located, found.chosen, shown, found.degree, len(picture.places))
    return partial(_draw_sample, picture, faint, marks, notes)


def _located_or_why_not(
    estimator: Fibered, sample: Any, line: Lines, found: Explanation
) -> tuple[Located | None, str]:
    """Return the bars with their cycles, or else the reason why there are none."""
    if isinstance(sample, MorseComplex):
        return None, "A reduced complex has no cycles."
    source = sample if isinstance(sample, MultiFiltration) else estimator._filtration
    try:
        located, _, _ = locate(source, sample, line, found.degree)
    except (NotImplementedError, ValueError) as error:  # the sample itself has been checked
        reason, _, _ = str(error).partition(". ")
        return None, f"{reason.removesuffix('.')}."
    if located.bars.shape != found.bars.shape or not np.allclose(located.bars, found.bars):
        return None, "Cycles are over Z/2, where this sample has other bars."
    return located, ""


def _marks_of_cycles(
    located: Located, found: Explanation, labels: list[str]
) -> tuple[list[Mark], list[str]]:
    """Return a mark for each chosen bar, and the notes that they need."""
    cycles = located.cycles_of(found.chosen) if found.chosen else []
    marks = []
    notes = []
    for rank, (cells, label) in enumerate(zip(cycles, labels, strict=True)):
        colour = colour_of_bar(rank)
        if found.degree == 1:
            marks.append(Mark("edges", cells, colour, label))
        elif found.degree == 0 and len(cells) > max(len(located.labels) / 2, _MOST_STARS):
            first = _first_vertices(located, cells)
            marks.append(Mark("stars", first, colour, label))
            outcome = "only its start is marked" if len(first) else "it is not painted"
            notes.append(f"Bar {found.chosen[rank]} takes in most points, so {outcome}.")
        else:
            marks.append(Mark("vertices", cells, colour, label))
    return marks, notes


def _first_vertices(located: Located, cluster: Ints) -> Ints:
    """Return the vertices with which a cluster starts, or none if many enter at once."""
    is_member = np.isin(located.labels, cluster)
    is_first = is_member & (located.times == located.times[is_member].min())
    first = located.labels[is_first] if is_first.sum() <= _MOST_STARS else _NO_VERTICES
    return first[:, None]


def _marks_of_critical_cells(
    morse: MorseComplex, line: Lines, found: Explanation, labels: list[str]
) -> list[Mark]:
    (pairs,) = morse.critical_pairs(line, found.degree)
    marks = []
    for rank, (row, label) in enumerate(zip(found.chosen, labels, strict=True)):
        vertices = [vertex for cell in pairs[row] if cell != NONE for vertex in morse.cells[cell]]
        cells = np.unique(np.array(vertices, int))[:, None]
        marks.append(Mark("vertices", cells, colour_of_bar(rank), label))
    return marks


def _draw_sample(
    picture: Picture, faint: Ints, marks: list[Mark], notes: list[str], ax: Axes
) -> list[str]:
    draw_marked(ax, picture, faint, marks)
    return notes


def _draw_diagram(found: Explanation, labels: list[str], reason: str, ax: Axes) -> list[str]:
    """Draw the line's diagram, with a ring around each chosen bar."""
    picture = DiagramPicture(ax, [found.degree])
    picture.show([found.bars])
    handles = []
    for rank, (row, label) in enumerate(zip(found.chosen, labels, strict=True)):
        birth, death = np.minimum(found.bars[row], picture.infinity)
        colour = colour_of_bar(rank)
        ring = ax.scatter(birth, death, 120, "none", edgecolors=colour, linewidths=2, label=label)
        handles.append(ring)
    if handles:
        legend_beside(ax, 1, handles)
    return [reason]
