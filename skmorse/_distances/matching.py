"""The matching distance of two modules, with a lower and an upper bound that are guaranteed.

Pickles of `MatchingDistance` name this module, so that class must stay here.
"""

import warnings
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skmorse._complexes.axes import differ
from skmorse._complexes.box import check_box
from skmorse._complexes.morse import MorseComplex, bounds_of
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._distances.equality import grades_from, have_equal_ranks, largest_shift
from skmorse._distances.samples import bottleneck_matrix
from skmorse._distances.search import search
from skmorse._reduction.algebra.chains import Cells, Chains
from skmorse._reduction.algebra.matrix import blank_matrix
from skmorse._support.checks import check_degree, check_integer
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats
from skmorse.lines import Lines


class MatchingDistance(NamedTuple):
    """Bounds on a matching distance, and a line on which the lower one is attained."""

    lower: float
    upper: float
    line: Lines


def matching_distance(
    a: MorseComplex | MultiFiltration,
    b: MorseComplex | MultiFiltration,
    degree: int,
    *,
    box: ArrayLike | None = None,
    rtol: float = 0.05,
    atol: float = 0.0,
    max_lines: int = 1_000_000,
) -> MatchingDistance:
    """Return how far apart two reduced samples are, on the line where they differ most.

    The result is an interval that holds their matching distance, up to rounding. That is the
    supremum, over all lines of positive slope, of the bottleneck distance of the two diagrams,
    times the smallest component of the line's direction.

    Parameters
    ----------
    a, b : MorseComplex or MultiFiltration
        With the same parameters, of any number, and the same field.
    degree : int
        The degree of homology.
    box : array-like of shape (2, n_parameters), default=None
        Each axis is measured in the width of this box, as for `FiberedDistance`. None is the data's
        own units. Lines outside the box count too.
    rtol, atol : float, default=0.05 and 0
        The search ends when ``upper <= lower * (1 + rtol) + atol``. Give an ``atol`` for modules
        that may be very close.
    max_lines : int, default=1_000_000
        After this many lines it ends anyway, with a wider interval and a warning.

    Returns
    -------
    lower, upper : float
        Both are infinite if the modules have different numbers of classes that never die.
    line : Lines
        One line, of weight 1, on which the bottleneck distance is ``lower``.

    See Also
    --------
    FiberedDistance : Distances of many samples, over some lines.

    Examples
    --------
    >>> from skmorse import MultiFiltration, matching_distance
    >>> early, late = MultiFiltration([[0]], [[0, 0]]), MultiFiltration([[0]], [[1, 3]])
    >>> lower, upper, line = matching_distance(early, late, degree=0)
    >>> round(lower, 9), round(upper, 9)
    (3.0, 3.0)
    """
    degree = check_integer(degree, "degree", 0)
    a, b = _check_modules(a, b, degree)
    rtol = _check_tolerance(rtol, "rtol")
    atol = _check_tolerance(atol, "atol")
    max_lines = check_integer(max_lines, "max_lines")
    n_parameters = len(a.parameter_names)
    widths = np.ones(n_parameters) if box is None else np.ptp(check_box(box, n_parameters), axis=0)

    diagonal = Lines(np.zeros(n_parameters), widths)
    if _distance_on(diagonal, a, b, degree) == np.inf:
        return MatchingDistance(np.inf, np.inf, diagonal)
    ours = _truncated(a._core.chains, degree)
    theirs = _truncated(b._core.chains, degree)
    are_identical = largest_shift(ours, theirs, degree) == 0
    if are_identical or have_equal_ranks(ours, theirs, degree, max_lines):
        return MatchingDistance(0.0, 0.0, diagonal)

    middle = bounds_of(grades_from(degree, ours, theirs)).mean(axis=0)
    ours = _rescaled(ours, middle, widths)
    theirs = _rescaled(theirs, middle, widths)
    ceiling = largest_shift(ours, theirs, degree)
    result = search([ours, theirs], degree, ceiling, rtol, atol, max_lines)
    slopes, offsets = np.split(result.line, 2)
    line = Lines(middle + widths * offsets / slopes, widths / slopes)
    lower = _distance_on(line, a, b, degree)
    upper = max(lower, float(result.upper))
    if not result.is_complete:
        warnings.warn(
            f"After max_lines={max_lines:,}, the matching distance is only known to be between "
            f"{lower:.4g} and {upper:.4g}. Raise max_lines, rtol or atol.",
            stacklevel=2,
        )
    return MatchingDistance(lower, upper, line)


def _check_modules(a: Any, b: Any, degree: int) -> tuple[MorseComplex, MorseComplex]:
    """Return both samples reduced. Raise an error unless they can be compared in this degree."""
    for name, sample in (("a", a), ("b", b)):
        if not isinstance(sample, MorseComplex | MultiFiltration):
            raise TypeError(
                f"{name} must be a MorseComplex or a MultiFiltration, not a "
                f"{type(sample).__name__}. Get one from a filtration's reduce."
            )
    # What is not reduced yet takes the field of what is.
    fields = [sample.field for sample in (a, b) if isinstance(sample, MorseComplex)]
    field = fields[0] if fields else 2
    if isinstance(a, MultiFiltration):
        a = a.reduce(degree, field)
    if isinstance(b, MultiFiltration):
        b = b.reduce(degree, field)
    if len(a.parameter_names) != len(b.parameter_names):
        raise ValueError(
            f"a has {len(a.parameter_names)} parameters, but b has {len(b.parameter_names)}."
        )
    if differ(a.parameter_names, b.parameter_names):  # one may ask how symmetric a module is
        doubt(
            "axes",
            f"b has the axes {b.parameter_names}, but a has {a.parameter_names}. They are matched "
            "by position. Unless that is meant, reduce both with one filtration.",
        )
    if a.field != b.field:
        raise ValueError(f"a is over the field Z/{a.field}, but b is over Z/{b.field}.")
    for sample in (a, b):
        check_degree(degree, sample.max_degree)
    return a, b


def _check_tolerance(value: Any, name: str) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf):
        raise ValueError(f"{name} must be a finite number of at least 0, not {value!r}.")
    return float(value)


def _truncated(chains: Chains, degree: int) -> Chains:
    """Return a complex with exactly the dimensions up to `degree + 1`, padded with empty ones."""
    nothing = Cells(chains.cells[0].grades[:0], np.empty((0, 0), np.int64), blank_matrix(0))
    cells = list(chains.cells[: degree + 2])
    while len(cells) < degree + 2:
        cells.append(nothing)
    return chains._replace(cells=tuple(cells))


def _rescaled(chains: Chains, middle: Floats, widths: Floats) -> Chains:
    """Return a complex whose grades are measured from `middle`, in units of `widths`."""
    cells = (layer._replace(grades=(layer.grades - middle) / widths) for layer in chains.cells)
    return chains._replace(cells=tuple(cells))


def _distance_on(line: Lines, a: MorseComplex, b: MorseComplex, degree: int) -> float:
    """Return the bottleneck distance of two complexes on one line, without its weight."""
    return bottleneck_matrix(a.diagrams(line, degree), b.diagrams(line, degree)).item()
