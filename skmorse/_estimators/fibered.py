"""What the estimators with lines share: reduce, learn the box, lay out lines, push templates."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._complexes.box import check_box, learn_box, with_headroom
from skmorse._complexes.legend import shared_names, unnamed
from skmorse._complexes.morse import MorseComplex
from skmorse._estimators.base import Transformer
from skmorse._estimators.batches.parallel import count_workers
from skmorse._estimators.batches.samples import (
    Layout,
    Sample,
    check_axes,
    digest,
    legend_of_sample,
    read_samples,
    size_of,
)
from skmorse._estimators.batches.work import Arrangement, Reduce, Restrict
from skmorse._estimators.cache.reducer import Reducer
from skmorse._fibers.summaries import Summary, require_bars
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.lines import LineGrid
from skmorse.lines._families import count_lines, doubt_duplicates, lay_out

FeatureAxes = dict[str, int | Sequence[str]]
"""What the features of one degree run over: for each axis its length, or a name for each place."""

_BYTES_PER_LINE = 400
_WORKING_ROWS = 4  # rows of output that exist beside the result while it is computed
_FEATURES_PER_POINT = 250  # that add as much to a batch's memory as one point of a sample


class Fibered(Transformer):
    """An estimator that restricts each sample to lines.

    A subclass says what becomes of the bars, in `_axes` and `_summary`, and in `_prepare` if it has
    fitted attributes. One that learns from the training diagrams has `_learn` and `_output` too.
    """

    _bytes_per_feature: ClassVar[int] = 8
    _learns: ClassVar[bool] = False
    _has_features: ClassVar[bool] = True  # whether a row runs over the degrees and `_axes`
    _time_axis: ClassVar[str | None] = None  # the one of `_axes` that runs along each line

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

    def fit(self, X: Any, y: Any = None) -> Self:
        """Reduce every sample, learn the box, and spread the lines over it.

        Parameters
        ----------
        X : sequence of samples
            One entry for each row of the output: a cloud of shape (n_points, n_columns), or an
            image, series or graph, as the filtration takes it. A `MultiFiltration` or a
            `MorseComplex` is a sample too.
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
        """Return a name for each feature, such as ``h1_line3_landscape0_t7``."""
        degrees, axes = feature_layout(self)
        parts = [
            [f"{name}{i}" for i in range(axis)] if isinstance(axis, int) else axis
            for name, axis in axes.items()
        ]
        names = product([f"h{degree}" for degree in degrees], *parts)
        return np.array(["_".join(name) for name in names], object)

    def _axes(self, n_lines: int, n_parameters: int) -> FeatureAxes:
        """Check the subclass's options, and return what its features run over."""
        raise NotImplementedError

    def _marks(self) -> dict[str, Floats]:
        """Return where the features lie on those of `_axes` that measure something, for the plots.

        Each axis has its values, or the edges of its bins, which are one more. If the features run
        over lines, there is a row of those for each line.
        """
        return {}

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
        self.__dict__.pop("line_classes_", None)  # a fit that fails leaves no half-fitted estimator
        samples = self._read_training_set(X)
        n_parameters = len(self.parameter_names_)
        self._check_size(len(samples), count_lines(self._lines(), n_parameters), with_output)
        doubt_duplicates(self.lines, n_parameters)

        reducer = self._reducer()
        with reducer.running():
            self._fit_complexes_and_lines(samples, reducer)
            self._prepare()
            classes, summaries = self._restrict_training_set(samples, reducer, with_output)
        if self._learns:
            self._learn(summaries)
        output = self._output(summaries) if with_output else None
        self.line_classes_ = classes
        return output

    def _read_training_set(self, X: Any) -> list[Sample]:
        """Check the shared options and the samples, and note what later samples must agree with."""
        self._filtration, self._degrees, self._field = self._reduction_options()
        if not isinstance(self.keep_complexes, bool | np.bool_):
            raise ValueError(f"keep_complexes must be True or False, not {self.keep_complexes!r}.")
        layout: Layout = {}
        samples = read_samples(X, self._filtration, self._degrees, self._field, layout)
        check_axes(samples, None, self.filtration)
        self._layout = {fact: value for fact, (value, _) in layout.items()}
        self.parameter_names_ = shared_names(map(legend_of_sample, samples))
        return samples

    def _reducer(self) -> Reducer:
        return Reducer(self._filtration, max(self._degrees), self._field, self.memory)

    def _fit_complexes_and_lines(self, samples: list[Sample], reducer: Reducer) -> None:
        """Set the complexes that are kept, the box and the lines."""
        box = None if self.box is None else check_box(self.box, len(self.parameter_names_))
        sizes = [size_of(sample) for sample in samples]
        self.morse_complexes_: list[MorseComplex] = []
        digests = []
        extents = []
        if self.keep_complexes or box is None:
            task = Reduce(reducer, self.keep_complexes, learns_box=box is None)
            for _, reduced in self._map(task, samples, sizes, "Reducing"):
                self.morse_complexes_ += reduced.complexes
                digests += reduced.digests
                extents.append(reduced.extents)
        self._digests = {key: i for i, key in enumerate(digests) if key}
        if box is None:
            has_scale = all(legend_of_sample(sample).has_scale for sample in samples)
            box = self._learn_box(np.concatenate(extents), has_scale)

        def reduced_again() -> Iterator[MorseComplex]:
            for _, complexes in self._map(reducer, samples, sizes, "Reducing"):
                yield from complexes

        def complexes() -> Iterable[MorseComplex]:
            return self.morse_complexes_ or reduced_again()

        self.box_ = box
        self.lines_ = lay_out(self._lines(), box, complexes)

    def _restrict_training_set(
        self, samples: list[Sample], reducer: Reducer, with_output: bool
    ) -> tuple[Ints, Any]:
        """Return the classes of the kept samples, and the summaries of all if they are needed."""
        summary = self._summary() if with_output or self._learns else None
        classes = np.empty((len(self.morse_complexes_), len(self.lines_)), np.intp)
        if self.morse_complexes_:
            return classes, self._restrict(self.morse_complexes_, reducer, summary, classes)
        if summary is None:
            return classes, None
        return classes, self._restrict(samples, reducer, summary)

    @one_call()
    def _transform(self, X: Any) -> Any:
        check_is_fitted(self)
        layout = {fact: (value, "the training set") for fact, value in self._layout.items()}
        samples = read_samples(X, self._filtration, self._degrees, self._field, layout)
        check_axes(samples, self.parameter_names_, None)
        self._check_size(len(samples), len(self.lines_), with_output=True)
        if self._digests:
            samples = [self._kept_complex_or(sample) for sample in samples]
        reducer = self._reducer()
        with reducer.running():
            summaries = self._restrict(samples, reducer, self._summary())
        return self._output(summaries)

    def _kept_complex_or(self, sample: Sample) -> Sample:
        index = self._digests.get(digest(sample))
        return sample if index is None else self.morse_complexes_[index]

    def _restrict(
        self,
        samples: Sequence[Sample],
        reducer: Reducer,
        summary: Summary | None,
        classes: Ints | None = None,
    ) -> Any:
        """Return the summaries of all samples in one array, and fill in their `classes`."""
        n_threads = max(1, count_workers(self.n_jobs) // len(samples))
        task = Restrict(
            reducer, self.lines_, self._degrees, summary, self._arrangement(), n_threads
        )
        size_of_output = self._count_features(len(self.lines_)) // _FEATURES_PER_POINT
        sizes = [size_of(sample) + size_of_output for sample in samples]
        summaries = None
        n_bytes = 0
        for batch, (own_classes, own_summaries) in self._map(task, samples, sizes, "Lines"):
            if classes is not None:
                classes[batch] = own_classes
            if own_summaries is None:
                continue
            are_diagrams = own_summaries.dtype == object
            if are_diagrams:
                n_bytes += sum(diagram.nbytes for diagram in own_summaries.flat)
                require_bars(n_bytes)
            if summaries is None:
                shape = (len(samples), *own_summaries.shape[1:])
                summaries = np.empty(shape, object if are_diagrams else np.float64)
            summaries[batch] = own_summaries
        return summaries

    def _count_features(self, n_lines: int) -> int:
        axes = self._axes(n_lines, len(self.parameter_names_))
        return len(self._degrees) * math.prod(lengths_of(axes))

    def _check_size(self, n_samples: int, n_lines: int, with_output: bool) -> None:
        """Check the subclass's options, and refuse an output that cannot fit."""
        n_features = self._count_features(n_lines)
        require_memory(
            self._bytes_per_feature * n_features * (n_samples + _WORKING_ROWS)
            + n_lines * (_BYTES_PER_LINE + 8 * n_samples),
            f"An output of {n_samples:,} samples by {n_features:,} features, on {n_lines:,} lines,",
            "Use fewer lines or a lower resolution.",
        )

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {**super()._defaults(), "lines": LineGrid}

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "line_classes_")

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if hasattr(self, "box_") and not hasattr(self, "parameter_names_"):  # format 1
            self.parameter_names_ = unnamed(self._layout["parameters"]).names
            if "columns" in self._layout:  # it has read clouds
                self.parameter_names_ = self._filtration._parameter_names


def feature_layout(estimator: Fibered) -> tuple[list[int], FeatureAxes]:
    """Return the degrees of a fitted estimator, and what the features of each run over."""
    check_is_fitted(estimator)
    return estimator._degrees, estimator._axes(len(estimator.lines_), estimator.box_.shape[1])


def lengths_of(axes: FeatureAxes) -> list[int]:
    return [axis if isinstance(axis, int) else len(axis) for axis in axes.values()]


def grid_axes(n_parameters: int) -> list[str]:
    """Return the names of the axes of features that lie on a grid over the box."""
    return [f"x{axis}at" for axis in range(n_parameters)]
