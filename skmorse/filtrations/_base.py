"""What any filtration is: it reads a sample, names its parameters, and reduces it."""

import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

from numpy.typing import ArrayLike, NDArray

from skmorse._complexes.cycles import check_one_line, chosen_cycles, locate_in_listing
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._complexes.reduction import reduce_listings
from skmorse._fibers.cycles.layers import Located
from skmorse._support.checks import check_field, check_integer
from skmorse._support.kernel import Ints
from skmorse._support.options import Options
from skmorse.functions._base import BuiltIn, names_of
from skmorse.lines._lines import Lines

Function = BuiltIn | Callable[[Any], ArrayLike]
Functions = Function | Sequence[Function] | None


class Fact(NamedTuple):
    """Something in which all samples must agree, as in "X[0] has `value` `name`"."""

    value: Any
    name: str
    advice: str
    disagree: Callable[[Any, Any], bool] = operator.ne  # asked about values that are not equal
    may_be_meant: bool = False  # a disagreement is then a warning, not an error


class Reading(Protocol):
    """A sample that a filtration has read and checked. Workers get it, so it pickles."""

    @property
    def legend(self) -> Legend: ...

    def size(self) -> int:
        """Return the work that it is, as a number of points."""

    def content(self) -> list[NDArray[Any]]:
        """Return arrays that are equal for two samples only if their complexes are."""

    def facts(self) -> list[Fact]: ...


class Filtration(Options):
    """A way to turn samples into complexes. A subclass reads and builds, and may reduce itself."""

    functions: Functions
    _fitting_functions: ClassVar[tuple[type[BuiltIn], ...]]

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
        return self._reduce_one(sample, "sample", max_degree, field)

    def build(self, sample: Any, max_dimension: int = 2) -> MultiFiltration:
        """Return the explicit filtration of one sample.

        Parameters
        ----------
        sample : as the class describes it
        max_dimension : int, default=2
            The highest dimension of a simplex. Homology is the sample's in the degrees below it.
        """
        return self._build_one(sample, "sample", max_dimension)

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

        Examples
        --------
        >>> from skmorse.filtrations import Rips
        >>> from skmorse.lines import Lines
        >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
        >>> (loop,) = Rips(functions=[]).cycles(rectangle, Lines([0], [1]))
        >>> sorted(loop[:, 0].tolist())
        [0, 1, 2, 3]
        """
        _, located = self._read_and_locate(sample, line, degree)
        return chosen_cycles(located, bars)

    def _read_and_locate(self, sample: Any, line: Lines, degree: int) -> tuple[Reading, Located]:
        degree = check_integer(degree, "degree", 0)
        self._check()
        reading = self._read(sample, "sample")
        line = check_one_line(line, len(reading.legend.names))
        return reading, self._locate(reading, line, degree)

    def _locate(self, reading: Any, line: Lines, degree: int) -> Located:
        """Return the bars of one line, and the way to their cycles."""
        return locate_in_listing(self._build(reading, degree + 1)._listing, line, degree)

    def _reduce_one(self, sample: Any, name: str, max_degree: int, field: int) -> MorseComplex:
        max_degree = check_integer(max_degree, "max_degree", 0)
        field = check_field(field)
        self._check()
        return self._reduce_batch([self._read(sample, name)], max_degree, field)[0]

    def _build_one(self, sample: Any, name: str, max_dimension: int) -> MultiFiltration:
        max_dimension = check_integer(max_dimension, "max_dimension", 0)
        self._check()
        return self._build(self._read(sample, name), max_dimension)

    @property
    def _functions(self) -> list[Any]:
        given = self.functions
        if given is None:
            given = self._defaults().get("functions", list)()
        return list(given) if isinstance(given, list | tuple) else [given]

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        """The names of the axes, or none if only a sample can tell."""
        return tuple(names_of(self._functions))

    def _check(self) -> None:
        """Check the options that can be checked without a sample."""
        for function in self._functions:
            if isinstance(function, BuiltIn):
                if not isinstance(function, self._fitting_functions):
                    raise TypeError(
                        f"{type(function).__name__} is no function for {type(self).__name__}. "
                        "Its docstring lists those that are."
                    )
            elif isinstance(function, type) or not callable(function):
                raise TypeError(
                    "functions must be a function such as DTM() or Column('name'), a callable, or "
                    f"a list of those, not {function!r:.80}."
                )

    def _check_batch(self, members: list[Any]) -> None:
        """Refuse an X whose members are only the parts of one sample."""

    def _read(self, sample: Any, name: str) -> Reading:
        """Check a sample, which errors call `name`, and copy what the reduction needs of it."""
        raise NotImplementedError

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        """Return what plain arrays must share to be read together, or None if they never are."""
        return None

    def _read_like(self, first: Any, samples: list[NDArray[Any]]) -> list[Any] | None:
        """Read plain arrays at once. They have the likeness of one that was read as `first`.

        So only their values need checking. If any is unusual, return None: they are then read one
        by one, which gives the error or warning that names the sample.
        """
        raise NotImplementedError

    def _build(self, reading: Any, max_dimension: int) -> MultiFiltration:
        raise NotImplementedError

    def _reduce_batch(self, readings: list[Any], max_degree: int, field: int) -> list[MorseComplex]:
        """Return the complex of each reading. None may depend on the others of the batch."""
        listings = (self._build(reading, max_degree + 1)._listing for reading in readings)
        legends = [reading.legend for reading in readings]
        return reduce_listings(listings, legends, max_degree, field)
