"""The Morse complex, and the questions that it answers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from skmorse._complexes.atlas.atlas import Atlas, rounded_lines
from skmorse._complexes.atlas.closure import closure
from skmorse._complexes.atlas.exact import ExactLevels
from skmorse._complexes.atlas.representatives import class_representatives
from skmorse._complexes.batch import Batch, Core, batch_of
from skmorse._complexes.legend import Legend, legend_from_state, legend_state
from skmorse._complexes.state import chains_from_state, chains_state
from skmorse._fibers.betti import count_living, on_grid, slices_through
from skmorse._fibers.classes import line_classes
from skmorse._fibers.incidence import Incidence, incidence_of
from skmorse._fibers.signatures import signature_keys
from skmorse._fibers.summaries import Summary, as_diagrams, as_pairs, summarise
from skmorse._fibers.templates import staged_pairs
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import unique_rows
from skmorse._reduction.algebra.unions import chosen_samples, range_of_samples, union_of
from skmorse._support.checks import (
    check_degree,
    check_degrees,
    check_integer,
    check_numbers,
    read_only,
)
from skmorse._support.kernel import NONE, Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.stored import current, public, versioned
from skmorse._support.threads import cached_property
from skmorse.lines._lines import Lines, check_lines


@public("skmorse")
class MorseComplex:
    """A reduced sample: a small summary that gives the bars along any line. It is immutable.

    It has the few cells (vertices, edges, triangles and so on) that can start or end a bar, the
    critical cells, and the boundary between them. A grade is a value for each parameter. At every
    grade it has the homology of the filtration that it came from, up to ``max_degree``. Get one
    from the ``reduce`` of a filtration, from `MorseReduction` or from `skmorse.io`.

    See Also
    --------
    MorseReduction : Reduce many samples.
    skmorse.plot.parameter_plane, skmorse.plot.explore : Pictures of a complex.

    Examples
    --------
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.functions import Column
    >>> from skmorse.lines import Lines
    >>> rectangle = [[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 9]]  # x, y and a function
    >>> morse = Rips(Column(2)).reduce(rectangle)
    >>> [bars.tolist() for bars in morse.diagrams(Lines([[0, 9], [0, 4.5]], [1, 1]), degree=1)]
    [[[4.0, 5.0]], [[4.5, 5.0]]]
    """

    # A complex is a view of one sample of a batch. Its own arrays are cut out when they are needed.
    __slots__ = ("__dict__", "__weakref__", "_batch", "_sample")  # most never need their dict
    _batch: Batch
    _sample: int

    def __init__(self) -> None:
        raise TypeError("A MorseComplex comes from reduce(), as in Rips().reduce(cloud).")

    @property
    def grades(self) -> Floats:
        """Where each critical cell enters, as an array of shape (n_cells, n_parameters)."""
        return read_only(np.concatenate([cells.grades for cells in self._core.chains.cells]))

    @property
    def dimensions(self) -> Ints:
        """The dimension of each critical cell, increasing."""
        sizes = [len(cells.grades) for cells in self._core.chains.cells]
        return read_only(np.repeat(np.arange(len(sizes)), sizes))

    @cached_property
    def cells(self) -> tuple[tuple[int, ...], ...]:
        """The vertices of each critical cell, as the user's row numbers or labels, increasing.

        The tuples are empty for a chain complex from a file that names no vertices. For a
        multi-critical filtration they can be short: an edge may join two entries of one vertex.
        """
        rows = (row for cells in self._core.chains.cells for row in cells.vertices.tolist())
        return tuple(tuple(dict.fromkeys(row)) for row in rows)  # each vertex once, in order

    @property
    def critical_values(self) -> Floats:
        """The distinct grades of the critical cells, the paper's C, in lexicographic order."""
        return read_only(unique_rows(self.grades))

    @property
    def max_degree(self) -> int | None:
        """The highest degree of homology that it has. None stands for every degree."""
        return self._batch.max_degree

    @property
    def field(self) -> int:
        """The prime p of the coefficients Z/p."""
        return self._batch.chains.field

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """A name for each axis, such as ``("scale", "DTM", "-charge")``."""
        return self._legend.names

    def diagrams(self, lines: Lines, degree: int | Sequence[int]) -> list[Any]:
        """Return the bars of each line, as a persistence diagram.

        Parameters
        ----------
        lines : Lines
        degree : int or sequence of int
            0 for clusters, 1 for loops, and so on up to ``max_degree``. Several are found in one
            pass, which is quicker than one by one, and give ``out[position of degree][line]``.

        Returns
        -------
        list of arrays of shape (n_bars, 2)
            (birth, death) in the line's t, sorted, with ``inf`` for a bar that never dies.
        """
        found = self._summarise(lines, degree, as_diagrams)[0].tolist()
        return found if np.ndim(degree) else found[0]

    def critical_pairs(self, lines: Lines, degree: int | Sequence[int]) -> list[Any]:
        """Return the cells that start and end each bar of `diagrams`.

        Returns
        -------
        list of integer arrays of shape (n_bars, 2)
            Indices into `cells` and `grades`; the death cell of a bar that never dies is -1.
        """
        found = self._summarise(lines, degree, as_pairs)[0].tolist()
        return found if np.ndim(degree) else found[0]

    def betti_numbers(self, grid: Sequence[ArrayLike], degree: int | Sequence[int]) -> Ints:
        """Return the number of clusters or loops at each node of a grid: the Hilbert function.

        Parameters
        ----------
        grid : sequence of array-like
            The values on each axis, in any order. ``inf`` is after everything.
        degree : int or sequence of int
            A sequence adds a first axis to the result.

        Returns
        -------
        integer array of shape (len(grid[0]), len(grid[1]), ...)
        """
        axes = _check_grid(grid, self._n_parameters)
        shape = [len(values) for values in axes]
        longest = int(np.argmax(shape))
        slices = Lines(*slices_through(axes, longest))
        by_slice = self._summarise(slices, degree, partial(count_living, times=axes[longest]))
        counts = on_grid(by_slice, shape, longest)[0]
        return counts if np.ndim(degree) else counts[0]

    def line_classes(self, lines: Lines) -> Ints:
        """Return, for each line, the index of the first line of its class: its representative.

        Two lines are in one class if they push every value of the closure through the same face of
        its positive cone. The closure itself is not built.
        """
        lines = check_lines(lines, self._n_parameters)
        axes = self._incidence.axes
        if not lines._exact:
            return line_classes(axes, *lines._coordinates)[0]
        exact = ExactLevels(axes)
        first_with: dict[bytes, int] = {}
        classes = []
        for i, key in enumerate(signature_keys(axes, *lines._coordinates)):
            if i in lines._exact:
                key = exact.key(lines._exact[i])
            classes.append(first_with.setdefault(key, i))
        return np.array(classes)

    def closure(self) -> Floats:
        """Return the closure of the critical values under least upper bound, sorted.

        More than a million values are refused; `coarsen` makes them fewer.
        """
        return closure(self.critical_values)

    def floor(self, u: ArrayLike) -> Floats | None:
        """Return the greatest value of the closure that is not above ``u``, or None if none is."""
        grades = self.grades
        below = grades[(grades <= self._check_grade(u, "u")).all(axis=1)]
        return below.max(axis=0) if len(below) else None

    def rank(self, u: ArrayLike, v: ArrayLike | None, degree: int) -> int:
        """Return the rank of the map from the homology at ``u`` to that at ``v``.

        ``u`` must be at most ``v`` in every parameter. ``v=None`` is infinity.
        """
        lower, upper = self._check_interval(u, v, strictly=False)
        grades = self._incidence.grades
        by_u, by_v, after_v = range(3)
        stages = np.full(len(grades), after_v)
        stages[(grades <= upper).all(axis=1)] = by_v
        stages[(grades <= lower).all(axis=1)] = by_u
        births, deaths = self._staged_bars(stages, degree)
        return int(((births == by_u) & (deaths >= after_v)).sum())

    def multiplicity(self, u: ArrayLike, v: ArrayLike | None, degree: int) -> int:
        """Return the multiplicity of ``(u, v)`` in the persistence space.

        That is the number of bars from ``u`` to ``v`` on the line through both, so ``u`` must be
        less than ``v`` in every parameter. ``v=None`` counts the bars from ``u`` that never die.
        """
        lower, upper = self._check_interval(u, v, strictly=True)
        grades = self._incidence.grades
        before_u, at_u, before_v, at_v, after_v = range(5)
        stages = np.full(len(grades), after_v)
        stages[(grades <= upper).all(axis=1)] = at_v
        stages[(grades < upper).all(axis=1)] = before_v
        stages[(grades <= lower).all(axis=1)] = at_u
        stages[(grades < lower).all(axis=1)] = before_u
        births, deaths = self._staged_bars(stages, degree)
        death = np.inf if v is None else at_v
        return int(((births == at_u) & (deaths == death)).sum())

    def representative_lines(self, max_classes: int = 100_000) -> Lines:
        """Return one line of every class of lines of positive slope.

        Sides are decided in rational arithmetic. Where rounding a line to floats would move it to
        another class, the result also carries its exact coordinates, which `line_classes` uses.

        Parameters
        ----------
        max_classes : int, default=100_000
            More classes are refused, with an estimate of their number; `coarsen` makes them fewer.
        """
        max_classes = check_integer(max_classes, "max_classes")
        exact_lines = class_representatives(self.critical_values, max_classes)
        return rounded_lines(exact_lines, self._incidence.axes)

    def atlas(self, max_classes: int = 100_000) -> Atlas:
        """Compute the template of every class of lines: the paper's offline step.

        Parameters
        ----------
        max_classes : int, default=100_000
            As in `representative_lines`.

        Returns
        -------
        Atlas
            Its ``diagrams(lines, degree)`` locates each line's class and pushes the template to the
            line, with no matrix reduction. Its length is the number of classes. It pickles.
        """
        return Atlas(self._incidence, self.representative_lines(max_classes), self._core.max_degree)

    def coarsen(self, n_bins: int) -> "MorseComplex":
        """Return the complex with its grades rounded up to a grid, reduced again.

        The range of the grades on each axis is cut into ``n_bins`` equal bins, and a grade moves to
        the upper end of its bin.
        """
        n_bins = check_integer(n_bins, "n_bins")
        require_memory(8.0 * n_bins * self._n_parameters, f"{n_bins:,} bins", "Lower n_bins.")
        if len(self) == 0:
            return self
        upper_ends = [np.linspace(axis.min(), axis.max(), n_bins + 1)[1:] for axis in self.grades.T]
        rounded = [
            cells._replace(grades=_rounded_up(cells.grades, upper_ends))
            for cells in self._core.chains.cells
        ]
        chains = reduce_chains(Chains(tuple(rounded), self.field), self._core.max_degree)
        return morse_complex(chains, self._core.max_degree, self._core.bounds, self._core.legend)

    def __len__(self) -> int:
        return self._batch.n_cells[self._sample]

    def __repr__(self) -> str:
        return (
            f"<MorseComplex: {[len(cells.grades) for cells in self._core.chains.cells]} cells by "
            f"dimension, {self._n_parameters} parameters, over Z/{self.field}>"
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A MorseComplex is immutable.")

    def __getstate__(self) -> dict[str, Any]:
        max_degree = NONE if self._core.max_degree is None else self._core.max_degree
        state = {
            **chains_state(self._core.chains),
            "max_degree": max_degree,
            "bounds": self._core.bounds,
        }
        return versioned(state | legend_state(self._core.legend))

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = current(state, "MorseComplex")
        max_degree = None if state["max_degree"] == NONE else int(state["max_degree"])
        bounds = np.array(state["bounds"], np.float64)
        legend = legend_from_state(state, bounds.shape[1])
        batch = batch_of(chains_from_state(state), max_degree, bounds[None], [legend])
        _set_batch(self, batch)
        _set_sample(self, 0)

    @cached_property
    def _core(self) -> Core:
        return self._batch.core(self._sample)

    @property
    def _legend(self) -> Legend:
        return self._batch.legends[self._sample]

    @property
    def _n_parameters(self) -> int:
        return self._batch.bounds.shape[2]

    @cached_property
    def _incidence(self) -> Incidence:
        return incidence_of(self._core.chains)

    def _summarise(self, lines: Lines, degree: Any, summary: Summary) -> NDArray[Any]:
        """Return an array of [the only sample, degree, line, ...]."""
        degrees = check_degrees(degree, "degree", self.max_degree)
        lines = check_lines(lines, self._n_parameters)
        coordinates = lines._coordinates
        every_line = np.arange(len(lines))
        return summarise(self._incidence, *coordinates, every_line, degrees, summary)

    def _staged_bars(self, stages: Ints, degree: int) -> tuple[Floats, Floats]:
        """Return the births and deaths of the filtration in which each cell enters at its stage."""
        degree = check_degree(degree, self.max_degree)
        (pairs,) = staged_pairs(self._incidence, stages, [degree])
        birth_cells, death_cells = pairs.T
        births = stages[birth_cells].astype(np.float64)
        dies = death_cells != NONE
        deaths = np.full(len(pairs), np.inf)
        deaths[dies] = stages[death_cells[dies]]
        return births, deaths

    def _check_grade(self, grade: ArrayLike, name: str) -> Floats:
        point = np.atleast_1d(check_numbers(grade, name))
        if point.shape != (self._n_parameters,) or np.isnan(point).any():
            raise ValueError(
                f"{name} must be {self._n_parameters} numbers, none of them NaN, not {grade!r}."
            )
        return point

    def _check_interval(
        self, u: ArrayLike, v: ArrayLike | None, strictly: bool
    ) -> tuple[Floats, Floats]:
        lower = self._check_grade(u, "u")
        upper = np.full(len(lower), np.inf) if v is None else self._check_grade(v, "v")
        is_below = lower < upper if strictly else lower <= upper
        if not is_below.all():
            below = "strictly below" if strictly else "below"
            raise ValueError(
                f"u={lower.tolist()} is not {below} v={upper.tolist()} in every parameter."
            )
        return lower, upper


_set_batch = vars(MorseComplex)["_batch"].__set__  # which get past its `__setattr__`
_set_sample = vars(MorseComplex)["_sample"].__set__


def _rounded_up(grades: Floats, grid: list[Floats]) -> Floats:
    """Move each coordinate up to the next value that a grid has on its axis."""
    rounded = np.empty(grades.shape)
    for axis, values in enumerate(grid):
        rounded[:, axis] = values[values.searchsorted(grades[:, axis])]
    return rounded


def _check_grid(grid: Any, n_parameters: int) -> list[Floats]:
    members = grid if isinstance(grid, Iterable) else ()
    axes = [np.atleast_1d(check_numbers(values, "grid")) for values in members]
    has_fault = any(values.ndim > 1 or np.isnan(values).any() for values in axes)
    if len(axes) != n_parameters or has_fault:
        raise ValueError(
            f"grid must be a list of numbers, none of them NaN, for each of the {n_parameters} "
            f"parameters, not {grid!r:.80}."
        )
    n_nodes = math.prod(map(len, axes))
    require_memory(40.0 * n_nodes, f"A grid of {n_nodes:,} nodes", "Use fewer values.")
    return axes


def morse_complex(
    chains: Chains, max_degree: int | None, bounds: Floats, legend: Legend
) -> MorseComplex:
    """Wrap the reduced chains of one sample, with the rest of a `Core`."""
    return complexes_of(batch_of(chains, max_degree, bounds[None], [legend]))[0]


def complexes_of(batch: Batch) -> list[MorseComplex]:
    """Return a view of each sample."""
    return [view_of(batch, sample) for sample in range(len(batch.legends))]


def view_of(batch: Batch, sample: int) -> MorseComplex:
    """Return the complex of one sample of a batch."""
    morse = object.__new__(MorseComplex)
    _set_batch(morse, batch)
    _set_sample(morse, sample)
    return morse


def relabelled(complexes: list[MorseComplex], labels: list[Ints]) -> list[MorseComplex]:
    """Return the complexes with vertex v of the i-th called `labels[i][v]`, which must increase.

    Every sample of their batches must be among them.
    """
    labels_by_batch: dict[int, dict[int, Ints]] = defaultdict(dict)
    for morse, own in zip(complexes, labels, strict=True):
        labels_by_batch[id(morse._batch)][morse._sample] = own
    batches = {id(morse._batch): morse._batch for morse in complexes}
    for key, by_sample in labels_by_batch.items():
        batches[key] = batches[key].relabelled([own for _, own in sorted(by_sample.items())])
    return [view_of(batches[id(morse._batch)], morse._sample) for morse in complexes]


def union_of_complexes(complexes: Sequence[MorseComplex]) -> Chains:
    """Return their disjoint union. Those of one batch are taken out of it together."""
    if len({id(morse._batch) for morse in complexes}) == 1:
        return _chains_in_batch(complexes)
    places_by_batch: dict[int, list[int]] = defaultdict(list)
    for place, morse in enumerate(complexes):
        places_by_batch[id(morse._batch)].append(place)
    groups = list(places_by_batch.values())
    union = union_of([_chains_in_batch([complexes[place] for place in own]) for own in groups])
    order = list(chain.from_iterable(groups))
    return union if order == sorted(order) else chosen_samples(union, np.argsort(order))


def _chains_in_batch(complexes: Sequence[MorseComplex]) -> Chains:
    """Return the union of some samples of one batch."""
    if len(complexes) == 1:
        return complexes[0]._core.chains
    chains = complexes[0]._batch.chains
    samples = [morse._sample for morse in complexes]
    if samples == list(range(samples[0], samples[0] + len(samples))):
        return range_of_samples(chains, samples[0], samples[0] + len(samples))
    if len(set(samples)) < len(samples):
        return union_of([morse._core.chains for morse in complexes])
    return chosen_samples(chains, np.array(samples))


def bounds_of(grades: Floats) -> Floats:
    """Return the least and the greatest value on each axis, NaN if there are none."""
    if len(grades) == 0:
        return np.full((2, grades.shape[1]), np.nan)
    lower = [axis.min() for axis in grades.T]
    upper = [axis.max() for axis in grades.T]
    return np.array([lower, upper])
