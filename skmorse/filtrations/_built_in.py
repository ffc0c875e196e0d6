"""What the package's own filtrations share: their functions, and a quick way through batches."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from skmorse._complexes.cycles import check_one_line, chosen_cycles, locate_in_listing
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._complexes.reduction import reduce_listings
from skmorse._fibers.cycles.layers import Located
from skmorse._support.checks import check_field, check_integer
from skmorse._support.kernel import Ints
from skmorse.filtrations._base import Filtration, is_foreign, overrides, require_bars_of_reduce
from skmorse.filtrations._route import Reading, Route
from skmorse.functions._base import BuiltIn, name_of, names_of
from skmorse.lines._lines import Lines

Function = BuiltIn | Callable[[Any], ArrayLike]
Functions = Function | Sequence[Function] | None


class BuiltInFiltration(Filtration, Route):
    """A filtration that works on readings. A subclass needs `_read` and `_build`.

    It may add `_reduce_batch` and `_locate` if it has quicker ways, `_scene` for its picture, and
    `_backward` for a gradient.
    """

    functions: Functions
    _fitting_functions: ClassVar[tuple[type[BuiltIn], ...]]

    def build(self, sample: Any, max_dimension: int = 2) -> MultiFiltration:
        return self._build_one(sample, "sample", max_dimension)

    def reduce(self, sample: Any, max_degree: int = 1, field: int = 2) -> MorseComplex:
        return self._reduce_one(sample, "sample", max_degree, field)

    def cycles(
        self, sample: Any, line: Lines, degree: int = 1, bars: ArrayLike | None = None
    ) -> list[Ints]:
        if overrides(self, "build"):
            return super().cycles(sample, line, degree, bars)
        _, located = self._read_and_locate(sample, line, degree)
        return chosen_cycles(located, bars)

    build.__doc__ = Filtration.build.__doc__
    reduce.__doc__ = Filtration.reduce.__doc__
    cycles.__doc__ = Filtration.cycles.__doc__

    def _build_one(self, sample: Any, name: str, max_dimension: int) -> MultiFiltration:
        max_dimension = check_integer(max_dimension, "max_dimension", 0)
        self._check()
        return self._build(self._read(sample, name), max_dimension)

    def _reduce_one(self, sample: Any, name: str, max_degree: int, field: int) -> MorseComplex:
        if self._reduces_through_build():
            return super().reduce(sample, max_degree, field)
        max_degree = check_integer(max_degree, "max_degree", 0)
        field = check_field(field)
        self._check()
        self._check_field(field)
        return self._reduce_batch([self._read(sample, name)], max_degree, field)[0]

    def _reduces_through_build(self) -> bool:
        """Tell whether a user's `build` has come without a `reduce` that does the same.

        A `reduce` beside it has prepared the sample already when it calls ours.
        """
        classes = type(self).__mro__
        owner = next(i for i, cls in enumerate(classes) if "build" in vars(cls))
        has_reduce = any("reduce" in vars(cls) and is_foreign(cls) for cls in classes[owner:])
        return is_foreign(classes[owner]) and not has_reduce

    def _read_and_locate(self, sample: Any, line: Lines, degree: int) -> tuple[Reading, Located]:
        degree = check_integer(degree, "degree", 0)
        self._check()
        reading = self._read(sample, "sample")
        line = check_one_line(line, len(reading.legend.names))
        located = self._locate(reading, line, degree)
        if overrides(self, "reduce"):
            require_bars_of_reduce(self, sample, line, degree, located)
        return reading, located

    def _build(self, reading: Any, max_dimension: int) -> MultiFiltration:
        """Return the explicit filtration of a reading."""
        raise NotImplementedError

    def _reduce_batch(self, readings: list[Any], max_degree: int, field: int) -> list[MorseComplex]:
        listings = (self._build(reading, max_degree + 1)._listing for reading in readings)
        legends = [reading.legend for reading in readings]
        return reduce_listings(listings, legends, max_degree, field)

    def _locate(self, reading: Any, line: Lines, degree: int) -> Located:
        """Return the bars of one line, with their cycles."""
        return locate_in_listing(self._build(reading, degree + 1)._listing, line, degree)

    @property
    def _functions(self) -> list[Any]:
        given = self.functions
        if given is None:
            given = self._defaults().get("functions", list)()
        return list(given) if isinstance(given, list | tuple) else [given]

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        return tuple(names_of(self._functions))

    def _check(self) -> None:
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

    def _user_code(self) -> list[Any]:
        return self._functions

    def _other_options(self) -> Any:
        options = {name: value for name, value in vars(self).items() if name != "functions"}
        return type(self), sorted(options.items()), names_of(self._functions)

    def _check_gradient(self) -> None:
        for function in self._functions:
            if not (isinstance(function, BuiltIn) and function._has_gradient):
                raise ValueError(
                    f"The function {name_of(function)} has no gradient. Compute it in torch, add "
                    "its values to each sample as a column or a channel, and read them with Column."
                )
