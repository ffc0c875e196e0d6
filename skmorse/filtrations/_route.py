"""The way from a sample to its complex, as the estimators, the plots and PyTorch take it.

A sample is first *read*: checked, and copied into a *reading*, which has only the numbers that the
filtration needs. Readings are then reduced, a batch at a time.
"""

import operator
from collections.abc import Callable, Collection, Hashable
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex
from skmorse._fibers.cycles.layers import Located
from skmorse._gradients.cells import CreditedCells, Samples
from skmorse._reading.clouds.types import Types
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.images.pixels import Pixels
from skmorse._reading.labels import Labels
from skmorse._support.kernel import Floats, Ints
from skmorse.lines._lines import Lines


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

    @property
    def n_vertices(self) -> int:
        """The number of its points, pixels or nodes."""

    def size(self) -> int:
        """Return a rough measure of the work of reducing it, in points of a small cloud."""

    def content(self) -> list[NDArray[Any]]:
        """Return arrays that are equal for two samples only if their complexes are."""

    def facts(self) -> list[Fact]:
        """Return what it must have in common with the other samples."""


class Outline(NamedTuple):
    """What is known of X before any of it is read."""

    n_samples: int
    column_names: list[Any] | None  # if X is a table


class Scene(NamedTuple):
    """What a picture of a sample shows. It has one of points, distances, a graph and pixels."""

    n_vertices: int
    labels: Labels | None = None  # by which a frame of positions may name the vertices
    points: Floats | None = None
    distances: Any = None
    graph: GivenGraph | None = None
    pixels: Pixels | None = None
    triangles: Ints | None = None  # of a surface through the points
    types: Types | None = None  # of the points
    named_types: Collection[Hashable] = ()  # those that the filtration's options single out
    cell: Floats | None = None  # the lattice vectors of a crystal, as rows


class Route:
    """What the package asks of a filtration. A built-in one is its own route; see `route_of`."""

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        """The names of the axes, or none if only a sample can tell."""
        return ()

    def _user_code(self) -> list[Any]:
        """Return the functions or other objects that a reduction calls, which may be the user's."""
        raise NotImplementedError

    def _other_options(self) -> Any:
        """Return all else that decides what the filtration computes."""
        raise NotImplementedError

    def _check(self) -> None:
        """Check the options that can be checked without a sample."""

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        """Refuse an X whose members, of which these are the first, are only rows of samples."""

    def _check_field(self, field: int) -> None:
        """Refuse coefficients that it cannot work with."""

    def _types_in(self, samples: list[Any]) -> set[Hashable]:
        """Return the types in its own readings among some samples, if the options name any."""
        return set()

    def _doubt_types(self, seen: Collection[Hashable]) -> None:
        """Warn if the options name a type that is not among those of the training samples."""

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

    @property
    def _size_that_fits(self) -> int:
        """The size of a reading below which `_check_size` is not asked, up to degree 1."""
        return 1000

    def _check_size(self, reading: Any, max_degree: int) -> None:
        """Refuse a reading that is too large to be reduced, if that is quick to see."""

    def _reduce_batch(self, readings: list[Any], max_degree: int, field: int) -> list[MorseComplex]:
        """Return the complex of each reading. None may depend on the others of the batch."""
        raise NotImplementedError

    def _read_and_locate(self, sample: Any, line: Lines, degree: int) -> tuple[Reading, Located]:
        """Check the arguments. Return the reading, and the bars of one line with their cycles."""
        raise NotImplementedError

    def _scene(self, sample: Any, reading: Any) -> Scene | None:
        """Return what to draw of a sample. None is a table whose row v is the place of vertex v."""
        return None

    def _check_gradient(self) -> None:
        """Raise ValueError unless `_backward` gives the whole gradient under these options."""
        raise NotImplementedError

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        """Return the gradient of each sample of a batch, from that of its critical cells' grades.

        That of a pair is a pair. None stands for an array on which nothing depends.
        """
        raise NotImplementedError

    @property
    def _takes_pairs(self) -> bool:
        """Whether a sample may be two arrays, such as a matrix and a table."""
        return False

    @property
    def _takes_sparse_constants(self) -> bool:
        """Whether `_backward` takes a sample that has a sparse matrix."""
        return False

    @property
    def _is_precomputed(self) -> bool:
        """Whether a sample is a matrix of distances."""
        return False
