"""What the estimators with lines share: reduce, learn the box, lay out lines, and follow them."""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import product
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from skmorse._complexes.box import check_box, learn_box, with_headroom
from skmorse._complexes.legend import unnamed
from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.base import Transformer
from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.faults import raise_faults, warn_of_faults
from skmorse._estimators.batches.kinds import Sample, digest
from skmorse._estimators.batches.partitions import Partitions, samples_of
from skmorse._estimators.batches.passes import AllRestricted, reduce_all, restrict_all
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Pass, Samples
from skmorse._estimators.batches.work import Arrangement, Reduce, Restrict
from skmorse._estimators.cache.reducer import Reducer
from skmorse._estimators.cache.store import store_of
from skmorse._estimators.description import describe
from skmorse._estimators.line_classes import classes_of_lines
from skmorse._fibers.barcodes import Barcodes
from skmorse._fibers.summaries import Summary
from skmorse._reading.images.layouts import doubt_degrees
from skmorse._support.checks import check_choice, check_flag
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.threads import cached_property
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.lines import LineGrid
from skmorse.lines._families import count_lines, doubt_duplicates, lay_out
from skmorse.lines._lines import Lines, distinct_lines, in_box

FeatureAxes = dict[str, int | Sequence[str]]
"""What the features of one degree run over: for each axis its length, or a name for each place."""

_BYTES_PER_LINE = 400
_WORKING_ROWS = 4  # rows of output that exist beside the result while it is computed
_FEATURES_PER_POINT = 250  # that add as much to a batch's memory as one point of a sample
_WAY_OUT = "Pass keep_complexes=False, which gives the same output and keeps none."


class BegunFit(NamedTuple):
    """A fit whose samples have been reduced once, and whose box is yet to be chosen."""

    samples: Samples | Partitions
    reducer: Reducer
    extents: Floats  # of each sample, unless a box is given
    with_output: bool

    @property
    def has_scale(self) -> bool:
        return all(legend.has_scale for legend in self.samples.agreement.legends)


class Fibered(Transformer):
    """An estimator that restricts each sample to lines.

    A subclass says what becomes of the bars, in `_axes` and `_summary`, and in `_prepare` if it has
    fitted attributes. One that learns from the training diagrams has `_learn` and `_output` too.
    """

    _bytes_per_feature: ClassVar[int] = 8
    _learns: ClassVar[bool] = False
    _has_features: ClassVar[bool] = True  # whether a row runs over the degrees and `_axes`
    _time_axis: ClassVar[str | None] = None  # the one of `_axes` that runs along each line
    _is_of_one_kind: ClassVar[bool] = True  # whether all features have one unit, so need no scaling
    on_error = "raise"  # for subclasses that do not take the option

    def __init__(
        self,
        filtration: Filtration | None = None,
        *,
        lines: Any = None,
        box: ArrayLike | None = None,
        keep_complexes: bool = True,
        homology_dimensions: int | Sequence[int] = (0, 1),
        field: int = 2,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: bool | int = False,
        on_error: str = "raise",
    ) -> None:
        super().__init__(
            filtration,
            homology_dimensions=homology_dimensions,
            field=field,
            n_jobs=n_jobs,
            memory=memory,
            verbose=verbose,
        )
        self.lines = lines
        self.box = box
        self.keep_complexes = keep_complexes
        if self._has_features:
            self.on_error = on_error

    def fit(self, X: Any, y: Any = None) -> Self:
        """Reduce every sample, learn the box, and spread the lines over it.

        Parameters
        ----------
        X : sequence of samples
            One entry for each row of the output: a cloud of shape (n_points, n_columns), or an
            image, series or graph, as the filtration takes it. A `MultiFiltration` or a
            `MorseComplex` is a sample too. X may be on disk, as a memory map or any other object
            with a length and items, or be a collection of Dask.
        y : ignored
        """
        self._fit(X, with_output=False)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit to X and return its output, doing nothing twice."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> Any:
        """Return the output for each sample of X. Kept samples are not reduced again."""
        return self._transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature: its degree, as in ``h1``, and its place on each axis."""
        degrees, axes = feature_layout(self)
        parts = [
            [f"{name}{i}" for i in range(axis)] if isinstance(axis, int) else axis
            for name, axis in axes.items()
        ]
        names = product([f"h{degree}" for degree in degrees], *parts)
        return np.array(["_".join(name) for name in names], object)

    @available_if(lambda estimator: estimator._has_features)
    def describe_features(self) -> dict[str, list[Any]]:
        """Return what each feature means, as a table that ``pandas.DataFrame`` takes.

        `skmorse.plot.feature` then shows one of them on a sample.

        Returns
        -------
        dict of lists
            Each list has an item for each feature, in the order of the output.

            - ``"name"``, as in `get_feature_names_out`.
            - ``"degree"``: 0 for clusters, 1 for loops and 2 for voids.
            - ``"line"``, an index into ``lines_``.
            - The other axes of a row, such as ``"statistic"``, ``"quantile"`` or ``"t"``.
            - For each parameter, as in ``"scale from"`` and ``"scale to"``, its values where the
              line enters and leaves the box, in the data's own units.
            - If a feature is taken at one place, as those of landscapes, images and grids are, each
              parameter's value there, as in ``"scale at"``.
        """
        check_is_fitted(self)
        return describe(self, self.parameter_names_)

    @cached_property
    def line_classes_(self) -> Ints:
        check_is_fitted(self)
        return classes_of_lines(self.morse_complexes_, self.lines_)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        """Check the subclass's options, and return what its features run over."""
        raise NotImplementedError

    def _marks(self) -> dict[str, Floats]:
        """Return where the features lie on those of `_axes` that measure something, for the plots.

        Each axis has its values, or the edges of its bins, which are one more. If the features run
        over lines, there is a row of those for each line.
        """
        return {}

    def _nodes(self) -> dict[str, Floats]:
        """Return the `_marks` with one value for each feature: a bin has its centre."""
        _, axes = feature_layout(self)
        lengths = dict(zip(axes, lengths_of(axes), strict=True))
        nodes = self._marks()
        for name, marks in nodes.items():
            if marks.shape[-1] > lengths[name]:
                nodes[name] = (marks[..., :-1] + marks[..., 1:]) / 2
        return nodes

    def _indices(self) -> dict[str, Ints]:
        """Return each feature's position among the degrees, and on each of `_axes`."""
        degrees, axes = feature_layout(self)
        grids = np.indices((len(degrees), *lengths_of(axes)))
        return dict(zip(["degree", *axes], grids.reshape(len(grids), -1), strict=True))

    def _vectors(self, barcodes: Barcodes, position: int, line: int) -> NDArray[Any]:
        """Return a row of features for each diagram of one line, in the degree at a position."""
        return self._summary()(barcodes, np.array([line])).reshape(barcodes.n_fibers, -1)

    def _by_axes(self, row: Floats) -> Floats:
        """Return a value for each feature as an array of [degree, *axes]."""
        degrees, axes = feature_layout(self)
        return row.reshape(len(degrees), *lengths_of(axes))

    def _prepare(self) -> None:
        """Set the fitted attributes that follow from `box_` and `lines_`."""

    def _summary(self) -> Summary:
        """Return what workers make of the bars of each sample on each line."""
        raise NotImplementedError

    def _arrangement(self) -> Arrangement | None:
        """Return what reorders a sample's summaries, unless they run over (degree, line, ...)."""
        return None

    def _learn(self, summaries: NDArray[Any]) -> None:
        """Learn from the summaries of the training set, if `_learns` is true."""

    def _output(self, summaries: NDArray[Any]) -> Any:
        """Return the output: for a table, each sample's summaries flattened to a row."""
        return summaries.reshape(len(summaries), -1)

    def _check_gradient(self) -> None:
        """Raise ValueError if the filtration or an option passes no gradient on."""
        route_of(self._filtration)._check_gradient()

    def _lines(self) -> Any:
        """Return the argument `lines`, which an estimator on a grid does not take from the user."""
        return LineGrid() if self.lines is None else self.lines

    def _learn_box(self, extents: Floats, has_scale: bool) -> Floats:
        return with_headroom(learn_box(extents, has_scale), extents)

    @one_call()
    def _fit(self, X: Any, with_output: bool) -> Any:
        begun = self._begin_fit(X, with_output)
        box = self._chosen_box(begun.extents, begun.has_scale)
        lines = lay_out(self._lines(), box, lambda: self._training_complexes(begun))
        return self._end_fit(begun, box, in_box(lines, box, self.parameter_names_))

    def _chosen_box(self, extents: Floats, has_scale: bool) -> Floats:
        if self.box is None:
            return self._learn_box(extents, has_scale)
        return check_box(self.box, len(self.parameter_names_))

    def _training_complexes(self, begun: BegunFit) -> Iterator[MorseComplex]:
        """Yield those that are kept, or else reduce the samples again."""
        if self.morse_complexes_:
            yield from (morse for morse in self.morse_complexes_ if morse is not None)
            return
        task = Reduce(begun.reducer, wants_complexes=True)
        with begun.reducer.running():
            for _, reduced in begun.samples.run(Pass(task, self.n_jobs, self._title("Reducing"))):
                yield from reduced.complexes.open()

    def _begin_fit(self, X: Any, with_output: bool) -> BegunFit:
        """Check the options and the samples, and reduce those if they are kept or set the box."""
        self._is_fitted = False  # a fit that fails leaves no half-fitted estimator
        self.__dict__.pop("line_classes_", None)
        self._filtration, self._degrees, self._field = self._reduction_options()
        check_flag(self.keep_complexes, "keep_complexes")
        reducer = self._reducer()
        keeps = bool(self.keep_complexes)
        task = Reduce(reducer, keeps, keeps, wants_extents=self.box is None)
        self.morse_complexes_: list[Any] = []
        self._digests: dict[str, int] = {}
        extents = np.empty(0)
        with reducer.running():
            samples = samples_of(X, self._reader(reducer, self._new_agreement()))
            self._check_training_set(samples, with_output)
            if keeps or self.box is None or isinstance(samples, Partitions):
                work = Pass(task, self.n_jobs, self._title("Reducing"))
                self.morse_complexes_, self._digests, extents = reduce_all(samples, work, _WAY_OUT)
                self._check_training_set(samples, with_output)
        if keeps:
            samples.replace(self.morse_complexes_)
        return BegunFit(samples, reducer, extents, with_output)

    def _check_training_set(self, samples: Samples | Partitions, with_output: bool) -> None:
        """Check the options against what is known of the samples so far."""
        if len(samples.faults) == samples.n_samples:
            raise_faults(samples.faults)
        if not samples.agreement.legends:
            return
        self.parameter_names_ = samples.agreement.parameter_names
        n_parameters = len(self.parameter_names_)
        self._check_size(samples.n_samples, count_lines(self._lines(), n_parameters), with_output)
        if self.box is not None:
            check_box(self.box, n_parameters)
        doubt_duplicates(self.lines, n_parameters)
        doubt_degrees((legend.shape for legend in samples.agreement.legends), self._degrees)

    def _end_fit(self, begun: BegunFit, box: Floats, lines: Lines) -> Any:
        """Take a box and lines, and return the output if it is wanted."""
        samples, reducer, _, with_output = begun
        summaries: Any = None
        with reducer.running():
            self.box_ = box
            self.lines_ = lines
            self._prepare()
            if with_output or self._learns:
                summaries, _ = self._restrict(samples, self._restriction(reducer))
        if len(samples.faults) == samples.n_samples:
            raise_faults(samples.faults)
        if self._learns:
            self._learn(summaries)
        output = self._rows(summaries, samples) if with_output else None
        warn_of_faults(samples.faults, samples.n_samples)
        if samples.are_all_read:
            reducer.route._doubt_types(samples.agreement.types)
        self._layout = samples.agreement.layout
        self._is_fitted = True
        return output

    def _transform(self, X: Any) -> Any:
        output, _, _ = self._run_transform(X, keeps_tape=False)
        return output

    @one_call()
    def _run_transform(self, X: Any, keeps_tape: bool) -> tuple[Any, Restrict, AllRestricted]:
        """Return the output, and the task and the results that a backward pass needs."""
        if not self.__sklearn_is_fitted__():
            check_is_fitted(self)
        reducer = self._reducer()
        with reducer.running():
            samples = samples_of(X, self._reader_of_new_samples(reducer))
            self._check_size(samples.n_samples, len(self.lines_), with_output=True)
            doubt_degrees((legend.shape for legend in samples.agreement.legends), self._degrees)
            task = self._restriction(reducer, keeps_tape)
            substitute = self._kept_complex_or if self._digests and not keeps_tape else None
            restricted = self._restrict(samples, task, substitute)
        warn_of_faults(samples.faults, samples.n_samples)
        return self._rows(restricted.summaries, samples), task, restricted

    def _reducer(self) -> Reducer:
        store = store_of(self) if self.keep_complexes else None
        return Reducer(self._filtration, max(self._degrees), self._field, self.memory, store)

    def _reader(self, reducer: Reducer, agreement: Agreement) -> Reader:
        on_error = check_choice(self.on_error, "on_error", ("raise", "nan"))
        return Reader(reducer, agreement, skips_bad=on_error == "nan")

    def _reader_of_new_samples(self, reducer: Reducer) -> Reader:
        return self._reader(reducer, Agreement(self._layout, self.parameter_names_))

    def _kept_complex_or(self, sample: Sample) -> Sample:
        index = self._digests.get(digest(sample))
        return sample if index is None else self.morse_complexes_[index]

    def _restriction(self, reducer: Reducer, keeps_tape: bool = False) -> Restrict:
        followed, copy_of = distinct_lines(self.lines_)
        return Restrict(
            reducer,
            self.lines_,
            followed,
            copy_of,
            self._degrees,
            self._summary(),
            self._arrangement(),
            keeps_tape=keeps_tape,
        )

    def _restrict(
        self,
        samples: Samples | Partitions,
        task: Restrict,
        substitute: Callable[[Sample], Sample] | None = None,
    ) -> AllRestricted:
        size_of_row = self._count_features(len(self.lines_)) // _FEATURES_PER_POINT
        title = self._title("Lines")
        return restrict_all(samples, task, self.n_jobs, title, size_of_row, substitute)

    def _rows(self, summaries: NDArray[Any] | None, samples: Samples | Partitions) -> Any:
        """Return the output, with a row of NaN for each bad sample."""
        if summaries is None:
            return np.full((samples.n_samples, len(self.get_feature_names_out())), np.nan)
        output = self._output(summaries)
        if samples.faults:
            output[list(samples.faults)] = np.nan
        return output

    def _count_features(self, n_lines: int) -> int:
        axes = self._axes(n_lines, len(self.parameter_names_))
        return len(self._degrees) * math.prod(lengths_of(axes))

    def _check_size(self, n_samples: int, n_lines: int, with_output: bool) -> None:
        """Check the subclass's options, and refuse an output that cannot fit."""
        n_features = self._count_features(n_lines)
        n_rows = n_samples if with_output or self._learns else 0
        require_memory(
            self._bytes_per_feature * n_features * (n_rows + _WORKING_ROWS)
            + n_lines * _BYTES_PER_LINE,
            f"An output of {n_samples:,} samples by {n_features:,} features, on {n_lines:,} lines,",
            "Use fewer lines or a lower resolution.",
        )

    def _without_training_set(self, **options: Any) -> Self:
        """Return a copy that keeps no complexes, with other values for some of its options."""
        light = copy(self)
        light._forget_training_set()
        light.__dict__.update(options)
        return light

    def _forget_training_set(self) -> None:
        """Drop the complexes, if it has any. Unlike a copy, it stays with its store."""
        if hasattr(self, "morse_complexes_"):
            self.morse_complexes_ = []
            self._digests = {}

    def _with_box_and_lines(self, box: Floats, lines: Lines) -> Self:
        """Return a copy of a fitted estimator that has another box, and as many other lines."""
        result = copy(self)
        result.box_ = box
        result.lines_ = lines
        result._prepare()
        return result

    def _estimators(self) -> list["Fibered"]:
        """Return the estimators whose outputs, side by side, make up its own."""
        return [self]

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {**super()._defaults(), "lines": LineGrid}

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_is_fitted", False)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("line_classes_", None)  # or a pickle would show whether they have been read
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "line_classes_" in state:  # up to format 2, they were the mark of a finished fit
            self._is_fitted = True
        if hasattr(self, "box_") and not hasattr(self, "parameter_names_"):  # format 1
            self.parameter_names_ = unnamed(self._layout["parameters"]).names
            if "columns" in self._layout:  # it has read clouds
                self.parameter_names_ = route_of(self._filtration)._parameter_names


def feature_layout(estimator: Fibered) -> tuple[list[int], FeatureAxes]:
    """Return the degrees of a fitted estimator, and what the features of each run over."""
    check_is_fitted(estimator)
    return estimator._degrees, estimator._axes(len(estimator.lines_), estimator.box_.shape[1])


def lengths_of(axes: FeatureAxes) -> list[int]:
    return [axis if isinstance(axis, int) else len(axis) for axis in axes.values()]


def grid_axes(n_parameters: int) -> list[str]:
    """Return the names of the axes of features that lie on a grid over the box."""
    return [f"x{axis}at" for axis in range(n_parameters)]
