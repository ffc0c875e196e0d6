"""The route of a filtration whose `build` or `reduce` is the user's own code.

Such code gets each sample as it was given, one at a time. What its axes are called, and how many
there are, is known only once a sample has been reduced.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.axes import check_same_axes
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex
from skmorse._fibers.cycles.layers import Located
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.hashes import hash_of
from skmorse._reading.strangers import is_networkx
from skmorse.filtrations._base import Filtration, checked_reduce, locate_in_build, overrides
from skmorse.filtrations._built_in import BuiltInFiltration
from skmorse.filtrations._route import Fact, Reading, Route, Scene
from skmorse.lines._lines import Lines

UNKNOWN = Legend((), has_scale=False)
"""The legend of a sample that has not been reduced yet."""

_SIZE = 500  # nothing tells the work, so a batch has a few samples


class Unread(NamedTuple):
    """A sample for the user's code."""

    sample: Any
    legend: Legend = UNKNOWN  # or else the one that its complex is expected to have
    morse: MorseComplex | None = None  # if it has been reduced already, to learn the legend

    @property
    def n_vertices(self) -> int:
        raise NotImplementedError("Only the user's code knows.")

    def size(self) -> int:
        return _SIZE

    def content(self) -> list[Any]:
        return [np.array(hash_of(self.sample))]

    def facts(self) -> list[Fact]:
        return []

    def check_result(self, morse: MorseComplex) -> None:
        """Compare the axes of its complex with those that are expected."""
        names = morse.parameter_names
        expected = self.legend.names
        if expected and len(names) != len(expected):
            raise ValueError(
                f"Its complex has {len(names)} parameters, but those of other samples have "
                f"{len(expected)}. All samples must have the same number."
            )
        if expected:
            check_same_axes(names, "Its complex", expected, "that of another sample")


class OwnCode(Route):
    """Goes through the public methods of a filtration."""

    def __init__(self, filtration: Filtration) -> None:
        self.filtration = filtration

    def _user_code(self) -> list[Any]:
        return [type(self.filtration), *self.filtration.get_params(deep=False).values()]

    def _other_options(self) -> Any:
        options = self.filtration.get_params(deep=False)
        return sorted(item for item in vars(self.filtration).items() if item[0] not in options)

    def _check(self) -> None:
        if not any(overrides(self.filtration, method) for method in ("build", "reduce")):
            raise TypeError(
                f"{type(self.filtration).__name__} has no method build(sample, max_dimension). "
                "Derive a class from Filtration, and give it one that returns a MultiFiltration."
            )

    def _read(self, sample: Any, name: str) -> Unread:
        return Unread(sample)

    def _reduce_batch(
        self, readings: list[Unread], max_degree: int, field: int
    ) -> list[MorseComplex]:
        return [
            checked_reduce(self.filtration, reading.sample, max_degree, field)
            if reading.morse is None
            else reading.morse
            for reading in readings
        ]

    def _read_and_locate(self, sample: Any, line: Lines, degree: int) -> tuple[Reading, Located]:
        filtration = self.filtration
        if isinstance(filtration, BuiltInFiltration) and not overrides(filtration, "build"):
            return filtration._read_and_locate(sample, line, degree)
        built, located = locate_in_build(filtration, sample, line, degree)
        return Unread(sample, built._legend), located

    def _scene(self, sample: Any, reading: Any) -> Scene | None:
        """Return the scene of a built-in parent class if that takes the sample, or of a graph."""
        if isinstance(self.filtration, BuiltInFiltration):
            with suppress(TypeError, ValueError):
                return self.filtration._scene(sample, self.filtration._read(sample, "sample"))
        if is_networkx(sample):
            graph = GivenGraph(sample, "sample")
            return Scene(graph.n_nodes, graph.labels_of_results(), graph=graph)
        return None

    def _check_gradient(self) -> None:
        raise ValueError(
            f"{type(self.filtration).__name__} has no gradient, since its build or reduce is its "
            "own. Take Rips, Delaunay, Cubical, Graph or Mesh, and prepare their samples in torch."
        )


def route_of(filtration: Filtration) -> Route:
    """Return a built-in filtration itself, unless a subclass has overridden `build` or `reduce`."""
    if not isinstance(filtration, BuiltInFiltration):
        return OwnCode(filtration)
    if overrides(filtration, "build") or overrides(filtration, "reduce"):
        return OwnCode(filtration)
    return filtration
