"""The atlas of a complex, with the template of every class of lines: the paper's offline step."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skmorse._complexes.atlas.closure import COARSEN
from skmorse._complexes.atlas.exact import ExactLevels, exact_line, signature_key
from skmorse._fibers.barcodes import push_templates
from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import Axes, axes_of
from skmorse._fibers.signatures import signature_keys
from skmorse._fibers.templates import Templates, find_templates, joined, staged_pairs
from skmorse._support.checks import check_degrees
from skmorse._support.kernel import Floats, Index, Ints
from skmorse._support.limits import require_memory
from skmorse._support.stored import current, public, versioned
from skmorse.lines._lines import (
    ExactLine,
    Lines,
    check_lines,
    with_exact_lines,
)


def rounded_lines(exact_lines: list[ExactLine], axes: Axes) -> Lines:
    """Round rational lines to floats. One whose class that changes keeps its exact form too."""
    try:
        coordinates = np.array(exact_lines, np.float64)
    except OverflowError:
        raise ValueError(f"The grades span more than lines of floats can. {COARSEN}") from None
    lines = Lines(coordinates[:, 0], coordinates[:, 1])
    exact = ExactLevels(axes)
    in_other_class = {}
    for i, rounded_key in enumerate(signature_keys(axes, *lines._coordinates)):
        if rounded_key != exact.key(exact_lines[i]):
            in_other_class[i] = exact_lines[i]
    return with_exact_lines(lines, in_other_class)


@public("skmorse._complexes.atlas")
class Atlas:
    """The bars of one complex on every line, worked out ahead.

    Get one from `MorseComplex.atlas`; it is not made or imported directly. Lines on which the same
    cells start and end the bars form a class, and those pairs of cells are its template. An atlas
    has the template of every class, and its length is their number.
    """

    def __init__(self, incidence: Incidence, lines: Lines, max_degree: int | None) -> None:
        """Compute the templates on `lines`, which has one line of each class."""
        size = 24.0 * len(lines) * len(incidence.grades)
        require_memory(size, f"An atlas of {len(lines):,} classes", COARSEN)
        n_dimensions = incidence.first.shape[1] - 2
        degrees = list(range(n_dimensions if max_degree is None else max_degree + 1))
        thin = lines._exact  # the lines whose classes are too thin to hold a line of floats
        rounded = lines[[i for i in range(len(lines)) if i not in thin]]
        keys = list(signature_keys(incidence.axes, *rounded._coordinates))
        runs = [find_templates(incidence, *rounded._coordinates, degrees)]
        exact = ExactLevels(incidence.axes)
        for line in thin.values():
            keys.append(exact.key(line))
            turns, _ = exact.signature(line)
            all_pairs = staged_pairs(incidence, turns, degrees)
            runs.append([Templates(np.array([0, len(pairs)]), pairs) for pairs in all_pairs])
        templates = [joined(of_degree) for of_degree in zip(*runs, strict=True)]
        self._assemble(incidence.grades, keys, templates, max_degree)

    def _assemble(
        self, grades: Floats, keys: list[bytes], templates: list[Templates], max_degree: int | None
    ) -> None:
        """Set the state. Class i has the signature `keys[i]`, and template i in each degree."""
        self._grades = grades
        self._axes = axes_of(grades)
        self._class_of = {key: i for i, key in enumerate(keys)}
        self._templates = templates
        self._max_degree = max_degree

    def diagrams(self, lines: Lines, degree: int | Sequence[int]) -> list[Any]:
        """Return what `MorseComplex.diagrams` does, by locating classes and pushing templates."""
        degrees = check_degrees(degree, "degree", self._max_degree)
        lines = check_lines(lines, self._grades.shape[1])
        classes = np.empty(len(lines), np.int64)
        for i, key in enumerate(signature_keys(self._axes, *lines._coordinates)):
            if key not in self._class_of:  # a slice, or ties that only rounding could make
                line = exact_line(self._axes, lines.basepoints[i], lines.directions[i])
                key = ExactLevels(self._axes).key(line)
            classes[i] = self._class_of[key]
        found = [self._pushed(lines, classes, d) for d in degrees]
        return found if np.ndim(degree) else found[0]

    def _pushed(self, lines: Lines, classes: Ints, degree: int) -> list[Floats]:
        """Return each line's diagram, by giving the cells of its class's template their times."""
        if degree >= len(self._templates):
            return [np.empty((0, 2)) for _ in range(len(lines))]
        templates = self._templates[degree]
        starts = self._axes.starts
        barcodes = push_templates(self._grades, starts, templates, classes, *lines._coordinates)
        return barcodes.by_fiber(barcodes.bars).tolist()

    def __len__(self) -> int:
        return len(self._class_of)

    def __repr__(self) -> str:
        return f"<Atlas: {len(self)} classes of lines in {self._grades.shape[1]} parameters>"

    def __getstate__(self) -> dict[str, Any]:
        n_cells, n_parameters = self._grades.shape
        # A key is the bytes of a signature: an int32 for the turn of each cell, and then the faces.
        keys = np.frombuffer(b"".join(self._class_of), np.uint8).reshape(len(self), -1)
        turn_bytes, face_bytes = np.hsplit(keys, [4 * n_cells])
        return versioned(
            {
                "grades": self._grades,
                "max_degree": self._max_degree,
                "ranks": turn_bytes.copy().view(np.int32),  # the stored name of the turns
                "faces": face_bytes.astype(bool).reshape(len(self), n_parameters, n_cells),
                "first": [first - first[0] for first, _ in self._templates],
                "pairs": [pairs[first[0] : first[-1]] for first, pairs in self._templates],
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = current(state, "atlas")
        grades = np.array(state["grades"], np.float64)
        all_turns = state["ranks"].astype(np.int32)  # the stored name of the turns
        keys = [
            signature_key(turns, faces)
            for turns, faces in zip(all_turns, state["faces"], strict=True)
        ]
        templates = [
            Templates(np.array(first, np.int64), np.array(pairs, Index))
            for first, pairs in zip(state["first"], state["pairs"], strict=True)
        ]
        self._assemble(grades, keys, templates, state["max_degree"])
