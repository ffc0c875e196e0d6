"""The base class of all filtrations, which a user's own derives from."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skmorse._complexes.crystals import suits_field
from skmorse._complexes.cycles import check_one_line, chosen_cycles, locate_in_listing
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._fibers.cycles.layers import Located
from skmorse._support.checks import check_field, check_integer
from skmorse._support.kernel import Ints
from skmorse._support.options import Options
from skmorse._support.stored import public
from skmorse.lines._lines import Lines


@public("skmorse.filtrations")
class Filtration(Options):
    """A way in which a sample grows. To make your own, derive from this class and write `build`.

    Estimators, ``memory=``, `cycles` and the plots then work with it. As for any estimator of
    scikit-learn, ``__init__`` only stores its arguments under their names, and these can be
    searched. A sample may be any object, and `build` gets one at a time.

    The estimators call `reduce`, which calls `build`. Either may be overridden, also in a subclass
    of `Rips` or another of the package's. Such a class has no gradient.

    See Also
    --------
    skmorse.MultiFiltration : What `build` returns.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedStatistics
    >>> from skmorse.filtrations import Filtration, Rips
    >>> class Delays(Filtration):
    ...     def __init__(self, lag=1):
    ...         self.lag = lag
    ...
    ...     def build(self, series, max_dimension=2):
    ...         cloud = np.column_stack([series[: -self.lag], series[self.lag :]])
    ...         return Rips().build(cloud, max_dimension)
    >>> waves = np.sin([np.arange(20), np.arange(20) / 2])
    >>> FiberedStatistics(Delays(lag=2)).fit_transform(waves).shape
    (2, 648)
    """

    def build(self, sample: Any, max_dimension: int = 2) -> MultiFiltration:
        """Return the explicit filtration of one sample.

        Parameters
        ----------
        sample : as the class describes it
        max_dimension : int, default=2
            The highest dimension of a simplex. Homology is the sample's in the degrees below it.
        """
        raise NotImplementedError(
            f"{type(self).__name__} has no method build(sample, max_dimension). Give it one that "
            "returns a MultiFiltration."
        )

    def reduce(self, sample: Any, max_degree: int = 1, field: int = 2) -> MorseComplex:
        """Return the Morse complex of one sample.

        Parameters
        ----------
        sample : as the class describes it
        max_degree : int, default=1
            The highest degree of homology that the result has.
        field : int, default=2
            The prime p of the coefficients Z/p.
        """
        max_degree = check_integer(max_degree, "max_degree", 0)
        field = check_field(field)
        return checked_build(self, sample, max_degree + 1).reduce(max_degree, field)

    def cycles(
        self, sample: Any, line: Lines, degree: int = 1, bars: ArrayLike | None = None
    ) -> list[Ints]:
        """Return where each bar of one line lies in a sample: its cluster, its loop or its void.

        In degree 0 that is the component of the bar's birth, just before the bar dies. In higher
        degrees it is a cycle over Z/2 that is present at the birth and a boundary at the death, and
        the cycles of the bars that are alive at any time are a basis of the homology then. Loops
        are short, but not always the shortest.

        Parameters
        ----------
        sample : as the class describes it
        line : Lines
            One line, such as ``estimator.lines_[3]``.
        degree : int, default=1
        bars : list of int, default=None
            Rows of ``reduce(sample, degree).diagrams(line, degree)[0]``. None is all of them.

        Returns
        -------
        list of integer arrays of shape (n_cells, n_vertices)
            One for each bar. A row is a cell, by its rows of a cloud, positions of nodes or flat
            indices of pixels. The edges of a loop are (from, to), in the order of a walk.
        """
        _, located = locate_in_build(self, sample, line, degree)
        return chosen_cycles(located, bars)


def checked_build(filtration: Filtration, sample: Any, max_dimension: int) -> MultiFiltration:
    """Return the result of a `build` that may be the user's."""
    built = filtration.build(sample, max_dimension)
    if not isinstance(built, MultiFiltration):
        raise TypeError(
            f"{type(filtration).__name__}.build returned a {type(built).__name__}. It must return "
            "a MultiFiltration; for a SimplexTree, use MultiFiltration.from_simplex_tree."
        )
    return built


def checked_reduce(
    filtration: Filtration, sample: Any, max_degree: int, field: int
) -> MorseComplex:
    """Return the result of a `reduce` that may be the user's."""
    morse = filtration.reduce(sample, max_degree, field)
    opening = f"{type(filtration).__name__}.reduce returned"
    if not isinstance(morse, MorseComplex):
        raise TypeError(f"{opening} a {type(morse).__name__}. It must return a MorseComplex.")
    lacks_degree = morse.max_degree is not None and morse.max_degree < max_degree
    if lacks_degree or not suits_field(morse, field):
        raise ValueError(
            f"{opening} a complex with max_degree={morse.max_degree} and field={morse.field}, but "
            f"was asked for {max_degree} and {field}. Pass both arguments on."
        )
    return morse


def locate_in_build(
    filtration: Filtration, sample: Any, line: Lines, degree: int
) -> tuple[MultiFiltration, Located]:
    """Return what `build` gives for a sample, and the bars of one line with their cycles."""
    degree = check_integer(degree, "degree", 0)
    built = checked_build(filtration, sample, degree + 1)
    line = check_one_line(line, len(built.parameter_names))
    located = locate_in_listing(built._listing, line, degree)
    if overrides(filtration, "reduce"):
        require_bars_of_reduce(filtration, sample, line, degree, located)
    return built, located


def require_bars_of_reduce(
    filtration: Filtration, sample: Any, line: Lines, degree: int, located: Located
) -> None:
    """Refuse cycles that belong to other bars than those which the estimators see."""
    (bars,) = checked_reduce(filtration, sample, degree, 2).diagrams(line, degree)
    if bars.shape != located.bars.shape or not np.allclose(bars, located.bars, rtol=1e-9, atol=0):
        raise ValueError(
            f"{type(filtration).__name__}.reduce gives other bars than its build, which has the "
            "cells that cycles are made of. Override build, or both in the same way."
        )


def overrides(filtration: Filtration, method: str) -> bool:
    """Return whether a public method of a filtration is written outside the package."""
    return is_foreign(next(base for base in type(filtration).__mro__ if method in vars(base)))


def is_foreign(cls: type) -> bool:
    return not cls.__module__.startswith("skmorse.")
