"""What the estimators with lines share: reduce, learn the box, lay out lines, push templates."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._batches.parallel import count_workers
from skmorse._batches.samples import (
    Layout,
    Sample,
    check_axes,
    digest,
    legend_of_sample,
    read_samples,
    size_of,
)
from skmorse._cache.reducer import Reducer
from skmorse._complexes.box import check_box, extent_of, learn_box, with_headroom
from skmorse._complexes.legend import shared_axes, unnamed
from skmorse._complexes.morse import MorseComplex, incidence_in
from skmorse._estimators.base import Transformer
from skmorse._fibers.barcodes import Barcodes, find_barcodes
from skmorse._fibers.classes import line_classes
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.filtrations._base import Filtration, Recipe
from skmorse.functions._base import names_of
from skmorse.lines import LineGrid, Lines
from skmorse.lines._families import count_lines, lay_out
from skmorse.lines._lines import coordinates_of

Summary = Callable[[list[Barcodes]], Any]
"""Turns the barcodes of one sample, by degree, into its output. Workers get it, so it pickles."""

FeatureAxes = dict[str, int | Sequence[str]]
"""What the features of one degree run over: for each axis its length, or a name for each place."""

_BYTES_PER_LINE = 400
_WORKING_ROWS = 4  # rows of output that exist beside the result while it is computed


class Fibered(Transformer):
    """An estimator that restricts each sample to lines.

    A subclass says what becomes of the bars, in `_axes` and `_summary`, and in `_prepare` if it has
    fitted attributes.
    """

    _bytes_per_feature: ClassVar[int] = 8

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
        """Reduce every sample, learn the box, lay out the lines and find their representatives.

        Parameters
        ----------
        X : sequence of samples
            What the filtration reads, such as clouds of shape (n_points, n_columns), or
            `MultiFiltration` or `MorseComplex` objects.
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

    def _prepare(self) -> None:
        """Set the fitted attributes that follow from `box_` and `lines_`."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _lines(self) -> Any:
        """Return the argument `lines`, which an estimator on a grid does not take from the user."""
        return LineGrid() if self.lines is None else self.lines

    def _learn_box(self, extents: Floats, has_scale: bool) -> Floats:
        return with_headroom(learn_box(extents, has_scale), extents)

    def _collect(self, summaries: Iterable[Any], n_samples: int) -> Any:
        """Return the output: for a table, each summary flattened to a row."""
        output = np.empty((0, 0))
        for row, summary in enumerate(summaries):
            if row == 0:
                output = np.empty((n_samples, summary.size))
            output[row] = summary.ravel()
        return output

    def _fit(self, X: Any, with_output: bool) -> Any:
        self.__dict__.pop("line_classes_", None)  # a fit that fails leaves no half-fitted estimator
        recipe, self._degrees, self._field = self._reduction_options()
        layout: Layout = {}
        samples = read_samples(X, recipe, self._degrees, self._field, layout)
        check_axes(samples, None, self.filtration)
        self._filtration = recipe.filtration
        self._layout = {fact: value for fact, (value, _) in layout.items()}
        reducer = Reducer(recipe, max(self._degrees), self._field, self.memory)
        with reducer.running():
            self._fit_lines(samples, reducer)
            self._prepare()
            kept, is_learning = self.morse_complexes_, isinstance(self, Learning)
            classes = np.empty((len(kept), len(self.lines_)), np.intp)
            summary = self._summary() if with_output or is_learning else None
            summaries: Iterable[Any] = ()
            if kept:
                summaries = self._summaries([(x, None) for x in kept], None, summary, classes)
            elif summary is not None:
                summaries = self._summaries([(x, None) for x in samples], reducer, summary)
            if isinstance(self, Learning):
                self._learn(summaries := list(summaries))
            output = self._collect(summaries, len(samples)) if with_output else deque(summaries, 0)
        self._digests = {key: i for i, x in enumerate(samples[: len(kept)]) if (key := digest(x))}
        self.line_classes_ = classes
        return output

    def _fit_lines(self, samples: list[Sample], reducer: Reducer) -> None:
        """Set the names, the complexes that are kept, the box and the lines."""
        if not isinstance(keep := self.keep_complexes, bool | np.bool_):
            raise ValueError(f"keep_complexes must be True or False, not {keep!r}.")
        self.parameter_names_, has_scale = shared_axes(map(legend_of_sample, samples))
        n_parameters, sizes = len(self.parameter_names_), list(map(size_of, samples))
        box = None if self.box is None else check_box(self.box, n_parameters)
        self._check_size(len(samples), count_lines(self._lines(), n_parameters))
        task = partial(
            _reduce_and_measure, reducer, max(self._degrees) if box is None else None, keep
        )
        reduced = list(self._map(task, samples, sizes, "Reducing")) if keep or box is None else []
        self.morse_complexes_ = [morse for morse, _ in reduced if morse is not None]
        if box is None:
            box = self._learn_box(np.array([extent for _, extent in reduced]), has_scale)

        def complexes() -> Iterable[MorseComplex]:
            return self.morse_complexes_ or self._map(reducer, samples, sizes, "Reducing")

        self.box_, self.lines_ = box, lay_out(self._lines(), box, complexes)

    def _transform(self, X: Any) -> Any:
        check_is_fitted(self)
        recipe, max_degree = Recipe(self._filtration), max(self._degrees)
        layout = {fact: (value, "the training set") for fact, value in self._layout.items()}
        samples = read_samples(X, recipe, self._degrees, self._field, layout)
        check_axes(samples, self.parameter_names_, None)
        self._check_size(len(samples), len(self.lines_))

        known = {id(morse): i for i, morse in enumerate(self.morse_complexes_)}
        rows = [known.get(id(x), self._digests.get(digest(x))) if known else None for x in samples]
        items = [
            (sample, None) if row is None else (self.morse_complexes_[row], self.line_classes_[row])
            for sample, row in zip(samples, rows, strict=True)
        ]
        reducer = Reducer(recipe, max_degree, self._field, self.memory)
        with reducer.running():
            return self._collect(self._summaries(items, reducer, self._summary()), len(samples))

    def _summaries(
        self,
        items: Sequence[tuple[Sample, Ints | None]],
        reducer: Reducer | None,
        summary: Summary | None,
        classes: Ints | None = None,
    ) -> Iterator[Any]:
        """Yield the summary of each (sample, its classes if known), and fill in `classes`."""
        n_threads = max(1, count_workers(self.n_jobs) // len(items))
        task = partial(_restrict, reducer, self.lines_, self._degrees, summary, n_threads)
        results = self._map(task, items, [size_of(sample) for sample, _ in items], "Lines")
        for row, (of_sample, result) in enumerate(results):
            if classes is not None:
                classes[row] = of_sample
            yield result

    def _check_size(self, n_samples: int, n_lines: int) -> None:
        """Check the subclass's options, and refuse an output that cannot fit."""
        axes = self._axes(n_lines, len(self.parameter_names_))
        n_features = len(self._degrees) * math.prod(lengths_of(axes))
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
                self.parameter_names_ = ("scale", *names_of(Recipe(self._filtration).functions))


class Learning(Fibered):
    """An estimator that learns from the summaries of the training set before it collects any."""

    def _learn(self, summaries: list[Any]) -> None:
        raise NotImplementedError


def feature_layout(estimator: Fibered) -> tuple[list[int], FeatureAxes]:
    """Return the degrees of a fitted estimator, and what the features of each run over."""
    check_is_fitted(estimator)
    return estimator._degrees, estimator._axes(len(estimator.lines_), estimator.box_.shape[1])


def lengths_of(axes: FeatureAxes) -> list[int]:
    return [axis if isinstance(axis, int) else len(axis) for axis in axes.values()]


def _reduce_and_measure(
    reducer: Reducer, max_degree: int | None, keep: bool, sample: Sample
) -> tuple[MorseComplex | None, Floats | None]:
    morse = reducer(sample)
    return morse if keep else None, None if max_degree is None else extent_of(morse, max_degree)


def _restrict(
    reducer: Reducer | None,
    lines: Lines,
    degrees: list[int],
    summary: Summary | None,
    n_threads: int,
    item: tuple[Any, Ints | None],
) -> tuple[Ints, Any]:
    sample, classes = item
    incidence = incidence_in(sample if reducer is None else reducer(sample))
    if classes is None:
        classes = line_classes(incidence.grades, incidence.axes, *coordinates_of(lines))
    if summary is None:
        return classes, None
    return classes, summary(
        find_barcodes(incidence, *coordinates_of(lines), classes, degrees, n_threads)
    )
