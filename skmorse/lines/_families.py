"""Families of lines, laid out in a box that is rescaled to the unit cube."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from skmorse._fibers.classes import line_classes
from skmorse._fibers.levels import axes_of
from skmorse._reduction.algebra.sorting import unique_rows
from skmorse._support.checks import check_finite, check_integer
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse._support.options import Options
from skmorse._support.stored import public
from skmorse.lines._lines import Lines, check_directions, check_lines, union

_CANDIDATES_PER_LINE = 16
_RANGE_OF_ANGLES = 0.75  # of a right angle, about the diagonal


class Graded(Protocol):
    @property
    def grades(self) -> Floats: ...


Complexes = Callable[[], Iterable[Graded]]
"""Gives the training complexes, which may mean reducing them again."""


class Family(Options):
    """Lines that depend on the box. Most are given in the unit cube, and rescaled from there."""

    def _in_cube(self, box: Floats, complexes: Complexes) -> tuple[Floats, Floats]:
        """Return basepoints and directions in the unit cube."""
        raise NotImplementedError

    def _count(self, n_parameters: int) -> int:
        return check_integer(self.n_lines, "n_lines")

    def _lay_out(self, box: Floats, complexes: Complexes) -> Lines:
        basepoints, directions = self._in_cube(box, complexes)
        weights = directions.min(axis=1, where=directions > 0, initial=1)
        widths = box[1] - box[0]
        return Lines(box[0] + basepoints * widths, directions * widths, weights)


@public("skmorse.lines")
class ParallelLines(Family):
    """Lines of one direction, spread evenly across the box.

    Parameters
    ----------
    n_lines : int, default=12
        The number of lines, whatever the number of parameters.
    direction : array-like of shape (n_parameters,), default=None
        The direction in the box rescaled to a unit cube; None is its diagonal. Zero components give
        slices: ``(1, 0)`` lets only the scale grow, at ``n_lines`` thresholds of the function.

    See Also
    --------
    LineGrid : Several directions.
    Lines : Lines of your own.
    """

    def __init__(self, n_lines: int = 12, direction: ArrayLike | None = None) -> None:
        self.n_lines = n_lines
        self.direction = direction

    def _in_cube(self, box: Floats, complexes: Complexes) -> tuple[Floats, Floats]:
        n_parameters = box.shape[1]
        direction = np.ones(n_parameters)
        if self.direction is not None:
            direction = check_finite(self.direction, "direction")
        if direction.shape != (n_parameters,):
            raise ValueError(
                f"direction has shape {direction.shape}, but the filtration has {n_parameters} "
                "parameters: its scale if it has one, then one for each function."
            )
        check_directions(direction[None])
        directions = np.tile(direction / direction.max(), (self.n_lines, 1))
        offsets = _spread(self.n_lines, n_parameters - 1)
        return _entry_points(offsets, directions), directions


@public("skmorse.lines")
class LineGrid(Family):
    """Parallel lines in each of several directions: ``n_directions * n_offsets`` lines in all.

    Parameters
    ----------
    n_directions : int, default=3
        The number of directions. They are spread evenly in angle about the diagonal of the box,
        which is one of them if their number is odd.
    n_offsets : int, default=12
        The number of lines in each direction. Lines of one direction are adjacent in the output.

    See Also
    --------
    ParallelLines : One direction, which may hold a parameter fixed.
    Lines : Lines of your own.
    """

    def __init__(self, n_directions: int = 3, n_offsets: int = 12) -> None:
        self.n_directions = n_directions
        self.n_offsets = n_offsets

    def _count(self, n_parameters: int) -> int:
        n_directions = check_integer(self.n_directions, "n_directions")
        return n_directions * check_integer(self.n_offsets, "n_offsets")

    def _in_cube(self, box: Floats, complexes: Complexes) -> tuple[Floats, Floats]:
        n_functions = box.shape[1] - 1
        centred = _spread(self.n_directions, n_functions) - 0.5
        # Narrowed, so that the outermost directions are as far from the axes as from the next ones.
        angles = centred * self.n_directions / (self.n_directions + 1)
        directions = np.repeat(_directions_at(angles), self.n_offsets, axis=0)
        offsets = np.tile(_spread(self.n_offsets, n_functions), (self.n_directions, 1))
        return _entry_points(offsets, directions), directions


@public("skmorse.lines")
class RandomLines(Family):
    """Lines of random direction that cross the box at random.

    Parameters
    ----------
    n_lines : int, default=36
        The number of lines.
    random_state : int, RandomState instance or None, default=None
        The seed, as in scikit-learn. Give an int for the same lines in every ``fit``.

    See Also
    --------
    LineGrid : Evenly spread lines.
    """

    def __init__(self, n_lines: int = 36, random_state: Any = None) -> None:
        self.n_lines = n_lines
        self.random_state = random_state

    def _in_cube(self, box: Floats, complexes: Complexes) -> tuple[Floats, Floats]:
        shape = (self.n_lines, 2 * (box.shape[1] - 1))
        return _lines_at(check_random_state(self.random_state).uniform(size=shape))


@public("skmorse.lines")
class RepresentativeLines(Family):
    """Lines that are chosen to cross the training samples in different ways.

    The places at which the training samples' bars can start or end are rounded to a grid. Two lines
    are equivalent if they pass all of those in the same way, and no two that are chosen are. Unlike
    the other families, this one depends on which cells the reduction kept, so a release with a
    better reduction may choose other lines. A fitted estimator keeps its own.

    Parameters
    ----------
    n_lines : int, default=36
        The number of lines. They are picked, as far apart as possible, from ``16 * n_lines`` evenly
        spread candidates; two are equivalent only if the candidates leave no other choice.
    n_bins : int, default=10
        The critical values of all training samples are rounded up to this many bins on each axis of
        the box.

    See Also
    --------
    LineGrid : Lines that do not depend on the samples.
    """

    def __init__(self, n_lines: int = 36, n_bins: int = 10) -> None:
        self.n_lines = n_lines
        self.n_bins = n_bins

    def _in_cube(self, box: Floats, complexes: Complexes) -> tuple[Floats, Floats]:
        n_bins = check_integer(self.n_bins, "n_bins")
        values = _pooled_values((sample.grades for sample in complexes()), box, n_bins)
        candidates = _spread(_CANDIDATES_PER_LINE * self.n_lines, 2 * (box.shape[1] - 1))
        basepoints, directions = _lines_at(candidates)
        classes = line_classes(axes_of(values), basepoints, directions)[0]
        chosen = _far_apart(candidates, classes, self.n_lines)
        return basepoints[chosen], directions[chosen]


def _far_apart(candidates: Floats, classes: Ints, n_chosen: int) -> list[int]:
    """Choose points of the unit cube, each farthest from those before, of a new class if any."""
    # The distance from the chosen ones. Its first values make the most central one the farthest.
    distance = 1 / (1 + np.linalg.norm(candidates - 0.5, axis=1))
    has_new_class = np.ones(len(candidates), bool)
    chosen = []
    for _ in range(n_chosen):
        if has_new_class.any():
            farthest = np.where(has_new_class, distance, -np.inf).argmax()
        else:
            farthest = distance.argmax()
        chosen.append(int(farthest))
        has_new_class &= classes != classes[farthest]
        distance = np.minimum(distance, np.linalg.norm(candidates - candidates[farthest], axis=1))
    return sorted(chosen)


def count_lines(lines: Any, n_parameters: int) -> int:
    """Check a family, explicit lines or a list of those, and return the number of lines."""
    if isinstance(lines, list | tuple) and lines:
        return sum(count_lines(member, n_parameters) for member in lines)
    if isinstance(lines, Family):
        return lines._count(n_parameters)
    if isinstance(lines, Lines) and len(lines):
        return len(check_lines(lines, n_parameters))
    raise TypeError(
        "lines must be Lines(basepoints, directions), a family such as LineGrid(), or a list of "
        f"those, with at least one line; not {lines!r:.80}."
    )


def doubt_duplicates(lines: Any, n_parameters: int) -> None:
    """Warn if a family stands for several lines where there is only one."""
    if n_parameters > 1:
        return
    if isinstance(lines, list | tuple):
        for member in lines:
            doubt_duplicates(member, n_parameters)
    elif isinstance(lines, Family) and lines._count(1) > 1:
        doubt(
            "duplicate lines",
            f"With one parameter there is only one line, so the {lines._count(1)} lines of "
            f"{type(lines).__name__} are all the same, and so are their features. Pass "
            "lines=ParallelLines(1), or add a function to the filtration.",
        )


def lay_out(lines: Any, box: Floats, complexes: Complexes) -> Lines:
    """Return the explicit lines that an argument which `count_lines` accepts stands for."""
    if isinstance(lines, list | tuple):
        return union([lay_out(member, box, complexes) for member in lines])
    return lines if isinstance(lines, Lines) else lines._lay_out(box, complexes)


def _spread(n_points: int, dimension: int) -> Floats:
    """Return points that fill the unit cube evenly and are symmetric about its centre.

    The first coordinate is equally spaced. The others advance by powers of the generalised golden
    ratio, which keeps every projection well spread.
    """
    ratio = 2.0
    for _ in range(64):  # towards the root of ratio ** dimension = 1 + ratio
        ratio = (1 + ratio) ** (1 / max(dimension, 2))
    powers = ratio ** -np.arange(1.0, dimension)
    strides = np.append(1 / n_points, powers)[:dimension]  # none, if the dimension is 0
    steps_from_centre = np.arange(n_points) - (n_points - 1) / 2
    return (0.5 + np.outer(steps_from_centre, strides)) % 1


def _directions_at(angles: Floats) -> Floats:
    """Return directions by their angle from the diagonal towards each function, in right angles."""
    tangents = np.tan(angles * np.pi / 2)
    slopes = (1 + tangents) / (1 - tangents)  # the tangent of 45 degrees more
    directions = np.column_stack([np.ones(len(angles)), slopes])
    return directions / directions.max(axis=1, keepdims=True)


def _lines_at(points: Floats) -> tuple[Floats, Floats]:
    """Return the lines that points of a unit cube stand for: half angles, and half offsets."""
    angles, offsets = np.hsplit(points, 2)
    directions = _directions_at((angles - 0.5) * _RANGE_OF_ANGLES)
    return _entry_points(offsets, directions), directions


def _entry_points(offsets: Floats, directions: Floats) -> Floats:
    """Map points of the cube one dimension down to where lines enter the unit cube, evenly.

    Lines enter through the faces at 0. Seen along a direction, each face has an area in proportion
    to that component, so the first offset picks a face, and what is left of it a place on the face.
    """
    n_lines, n_parameters = directions.shape
    points = np.zeros((n_lines, n_parameters))
    if n_parameters == 1:
        return points
    shares = directions / directions.sum(axis=1, keepdims=True)
    ends = shares.cumsum(axis=1)
    n_faces_passed = (offsets[:, :1] >= ends).sum(axis=1)
    face = np.minimum(n_faces_passed, n_parameters - 1)  # rounding may leave the last end below 1

    line = np.arange(n_lines)
    left = (ends[line, face] - offsets[:, 0]) / shares[line, face]
    # Face 0 is crossed towards the origin and the others away from it, so that lines stay in order.
    first_coordinate = np.where(face == 0, left, 1 - left)
    on_face = np.column_stack([first_coordinate, offsets[:, 1:]])
    is_along_face = np.arange(n_parameters) != face[:, None]
    points[is_along_face] = on_face.ravel()
    return points


def _pooled_values(all_grades: Iterable[Floats], box: Floats, n_bins: int) -> Floats:
    """Return the distinct grades in the unit cube, rounded up to a grid."""
    pooled = np.empty((0, box.shape[1]))
    for grades in all_grades:
        in_cube = (grades - box[0]) / (box[1] - box[0])
        bins = np.clip(np.ceil(in_cube * n_bins), 0, n_bins)
        pooled = unique_rows(np.concatenate([pooled, bins]))
    return pooled / n_bins
