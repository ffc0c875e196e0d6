"""An explicit, immutable set of lines."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._support.checks import check_finite, is_integer, read_only
from skmorse._support.kernel import Floats, Ints
from skmorse._support.stored import current, public, versioned
from skmorse._support.tensors import is_followed
from skmorse.lines._words import formula_text, line_text


class ExactLine(NamedTuple):
    basepoint: tuple[Fraction, ...]
    direction: tuple[Fraction, ...]


class Frame(NamedTuple):
    """The box of the estimator that some lines belong to, and the names of its axes."""

    box: Floats
    names: tuple[str, ...]


@public("skmorse.lines")
class Lines:
    """Lines ``basepoint + t * direction``, in the data's own units.

    A grade ``u``, which has a value for each parameter, enters a line at
    ``t = max_i (u_i - basepoint_i) / direction_i``. A zero component of the direction makes a slice
    at a fixed value: ``u`` enters only if ``u_i <= basepoint_i``.

    One line of a fitted estimator, such as ``estimator.lines_[5]``, prints where it enters and
    leaves the box.

    Parameters
    ----------
    basepoints : array-like of shape (n_lines, n_parameters) or (n_parameters,)
        The point of each line at ``t = 0``. For a cloud, parameter 0 is the scale.
    directions : array-like of shape (n_lines, n_parameters) or (n_parameters,)
        Not negative, not zero and not normalised. One direction may serve all lines.
    weights : array-like of shape (n_lines,), default=None
        What the estimators multiply each line's features by. None is 1 for every line.

    See Also
    --------
    LineGrid, ParallelLines : Lines that an estimator spreads over its box.

    Examples
    --------
    >>> from skmorse.lines import Lines
    >>> lines = Lines([[0, 0], [0, 1], [0, 2]], [1, 0.5])
    >>> len(lines), lines[1:].basepoints.tolist()
    (3, [[0.0, 1.0], [0.0, 2.0]])
    >>> lines[2]
    <Line: (0, 2) + t (1, 0.5)>
    """

    def __init__(
        self, basepoints: ArrayLike, directions: ArrayLike, weights: ArrayLike | None = None
    ) -> None:
        points = np.atleast_2d(check_finite(basepoints, "basepoints"))
        steps = np.atleast_2d(check_finite(directions, "directions"))
        if points.ndim != 2 or points.shape[1] == 0:
            raise ValueError(
                f"basepoints must have shape (n_lines, n_parameters), not {points.shape}."
            )
        if steps.shape not in (points.shape, (1, points.shape[1])):
            raise ValueError(
                f"directions has shape {np.shape(directions)}, but basepoints has {len(points)} "
                f"lines of {points.shape[1]} parameters. Give one direction, or one for each line."
            )
        check_directions(steps)
        factors = check_finite(1.0 if weights is None else weights, "weights")
        if factors.shape not in ((), (len(points),)) or (factors < 0).any():
            raise ValueError(f"weights must be {len(points)} numbers that are not negative.")
        self._basepoints = points
        self._directions = np.broadcast_to(steps, points.shape).copy()
        self._weights = np.broadcast_to(factors, len(points)).copy()
        # The true coordinates of those lines that rounding would move to another class.
        self._exact: dict[int, ExactLine] = {}
        # What every `transform` asks for again: `distinct_lines`, and `time_spans` in one box.
        self._distinct: tuple[Ints, Ints] | None = None
        self._spans = b"", np.empty((0, 2))
        # Whether the numbers were copied out of autograd's sight, which `skmorse.torch` refuses.
        self._drops_derivatives = is_followed([basepoints, directions, weights])
        self._frame: Frame | None = None  # only for printing and drawing

    @property
    def basepoints(self) -> Floats:
        """Array of shape (n_lines, n_parameters)."""
        return read_only(self._basepoints)

    @property
    def directions(self) -> Floats:
        """Array of shape (n_lines, n_parameters)."""
        return read_only(self._directions)

    @property
    def weights(self) -> Floats:
        """Array of shape (n_lines,)."""
        return read_only(self._weights)

    @property
    def _coordinates(self) -> tuple[Floats, Floats]:
        """The basepoints and directions as kernels take them, which is not read-only."""
        return self._basepoints, self._directions

    def __len__(self) -> int:
        return len(self._weights)

    def __getitem__(self, index: Any) -> "Lines":
        """Return the lines at an integer, a slice, an array of integers or a mask."""
        rows: Any
        if is_integer(index):
            position = range(len(self))[index]  # which may count from the end, or raise IndexError
            rows = [position]
        else:
            rows = np.arange(len(self))[index]
        lines = Lines(self._basepoints[rows], self._directions[rows], self._weights[rows])
        lines._exact = {i: self._exact[row] for i, row in enumerate(rows) if row in self._exact}
        lines._drops_derivatives = self._drops_derivatives
        lines._frame = self._frame
        return lines

    def __repr__(self) -> str:
        if len(self) != 1:
            return f"<Lines: {len(self)} in {self._basepoints.shape[1]} parameters>"
        basepoint, direction = self._basepoints[0], self._directions[0]
        if self._frame is None:
            return f"<Line: {formula_text(basepoint, direction)}>"
        (span,) = time_spans(self, self._frame.box)
        return f"<Line: {line_text(self._frame.names, basepoint, direction, span)}>"

    def __getstate__(self) -> dict[str, Any]:
        exact = {
            i: [_as_ratios(line.basepoint), _as_ratios(line.direction)]
            for i, line in self._exact.items()
        }
        return versioned(
            {
                "basepoints": self._basepoints,
                "directions": self._directions,
                "weights": self._weights,
                "exact": exact,
                "frame": None if self._frame is None else self._frame._asdict(),
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = current(state, "Lines")
        Lines.__init__(self, state["basepoints"], state["directions"], state["weights"])
        for i, (basepoint, direction) in state["exact"].items():
            self._exact[i] = ExactLine(_as_fractions(basepoint), _as_fractions(direction))
        if state.get("frame") is not None:  # formats 1 and 2 have none
            self._frame = Frame(**state["frame"])


def _as_ratios(vector: tuple[Fraction, ...]) -> list[tuple[int, int]]:
    return [number.as_integer_ratio() for number in vector]


def _as_fractions(ratios: list[tuple[int, int]]) -> tuple[Fraction, ...]:
    return tuple(Fraction(numerator, denominator) for numerator, denominator in ratios)


def with_exact_lines(lines: Lines, exact: dict[int, ExactLine]) -> Lines:
    result = lines[:]
    result._exact = exact
    return result


def in_box(lines: Lines, box: Floats, names: tuple[str, ...]) -> Lines:
    """Return the same lines, as ones that print where they run in a box."""
    result = object.__new__(Lines)
    vars(result).update(vars(lines), _frame=Frame(box, names))
    return result


def distinct_lines(lines: Lines) -> tuple[Ints, Ints]:
    """Return the lines that equal no earlier one, and which of those each line is."""
    if lines._distinct is None:
        lines._distinct = _find_distinct(lines)
    return lines._distinct


def _find_distinct(lines: Lines) -> tuple[Ints, Ints]:
    rows = np.column_stack([lines._basepoints, lines._directions, lines._weights])
    order = lexicographic_order(rows)
    is_first = starts_of_runs(rows[order])
    first_of_run = order[is_first]
    run_of_position = np.cumsum(is_first) - 1
    originals = np.empty(len(rows), np.int64)
    originals[order] = first_of_run[run_of_position]
    distinct = np.sort(first_of_run)
    return distinct, distinct.searchsorted(originals)


def check_directions(directions: Floats) -> None:
    decreasing = np.flatnonzero((directions < 0).any(axis=1))
    _refuse_directions(directions, decreasing, "has a negative component")
    still = np.flatnonzero(~directions.any(axis=1))
    _refuse_directions(directions, still, "is the zero vector")


def _refuse_directions(directions: Floats, at_fault: Ints, fault: str) -> None:
    if len(at_fault):
        line = at_fault[0]
        raise ValueError(
            f"The direction of line {line}, {directions[line].tolist()}, {fault}. A line must "
            "increase in some parameter and decrease in none."
        )


def union(parts: Sequence[Lines]) -> Lines:
    lines = Lines(
        np.concatenate([part._basepoints for part in parts]),
        np.concatenate([part._directions for part in parts]),
        np.concatenate([part._weights for part in parts]),
    )
    offset = 0
    for part in parts:
        lines._exact.update({offset + i: line for i, line in part._exact.items()})
        offset += len(part)
    return lines


def check_lines(lines: Any, n_parameters: int) -> Lines:
    """Return explicit lines, or the union of a list of them, if they suit the parameter space."""
    is_list = isinstance(lines, list | tuple) and len(lines) > 0
    if is_list and all(isinstance(part, Lines) for part in lines):
        return union([check_lines(part, n_parameters) for part in lines])
    if not isinstance(lines, Lines):
        raise TypeError(
            f"lines must be Lines(basepoints, directions), not {type(lines).__name__}. A family "
            "needs a box: give it to an estimator, and take that estimator's lines_."
        )
    if lines._basepoints.shape[1] != n_parameters:
        raise ValueError(
            f"The lines have {lines._basepoints.shape[1]} parameters, but the filtration has "
            f"{n_parameters}: its scale if it has one, then one for each function."
        )
    return lines


def entry_times(grades: Floats, basepoint: Floats, direction: Floats) -> Floats:
    """Return the `t` at which each grade enters one line; infinity if it never does."""
    moving = direction > 0
    times = ((grades - basepoint)[:, moving] / direction[moving]).max(axis=1)
    enters = (grades[:, ~moving] <= basepoint[~moving]).all(axis=1)
    return np.where(enters, times, np.inf)


def time_spans(lines: Lines, box: Floats) -> Floats:
    """Return the first and last `t` of each line in a box, as an array of shape (n_lines, 2).

    A line that misses the box gets the pushes of its lower and upper corner instead.
    """
    key = box.tobytes()
    known_key, spans = lines._spans
    if key != known_key:
        spans = _find_spans(lines, box)
        lines._spans = key, spans
    return spans.copy()


def _find_spans(lines: Lines, box: Floats) -> Floats:
    moving = lines._directions > 0
    speeds = np.where(moving, lines._directions, 1)
    with np.errstate(over="ignore"):
        times = (box[:, None] - lines._basepoints) / speeds  # [lower or upper, line, axis]
    in_range = (np.abs(times) < 1e300).all(axis=(0, 2))
    if not in_range.all():
        raise ValueError(
            f"Line {in_range.argmin()} is so slow that its t overflows in the box. Scale its "
            "direction up, or set a tiny component to 0 for a slice."
        )
    enters, leaves = times
    start = enters.max(axis=1, where=moving, initial=-np.inf)
    end = leaves.min(axis=1, where=moving, initial=np.inf)
    push_of_upper = leaves.max(axis=1, where=moving, initial=-np.inf)
    crosses_box = end - start > 1e-9 * (push_of_upper - start)  # by more than rounding
    return np.column_stack([start, np.where(crosses_box, end, push_of_upper)])
