"""What the estimators with lines share: reduce, learn the box, lay out lines, push templates."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from skmorse._batches.parallel import count_workers
from skmorse._batches.samples import Layout, Sample, digest, read_samples, size_of
from skmorse._cache.reducer import Reducer
from skmorse._complexes.box import check_box, extent_of, learn_box
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.parameters import shared_parameters, unnamed
from skmorse._estimators.base import Transformer
from skmorse._fibers.barcodes import Barcodes, find_barcodes
from skmorse._fibers.classes import line_classes
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse.filtrations._base import Filtration
from skmorse.lines import LineGrid, Lines
from skmorse.lines._families import count_lines, lay_out

Summary = Callable[[list[Barcodes]], Any]
"""Turns the barcodes of one sample, by degree, into its output. Workers get it, so it pickles."""

_BYTES_PER_LINE = 400
_WORKING_ROWS = 4  # rows of output that exist beside the result while it is computed


class Fibered(Transformer):
    """An estimator that restricts each sample to lines. Subclasses say what becomes of the bars."""

    def __init__(
        self,
        filtration: Filtration | None = None,
        *,
        lines: Any = None,
        box: ArrayLike | None = None,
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

    def fit(self, X: Any, y: Any = None) -> Self:
        """Reduce every sample, learn the box, lay out the lines and find their representatives.

        Parameters
        ----------
        X : sequence of samples
            Clouds of shape (n_points, n_columns), or `MultiFiltration` or `MorseComplex` objects.
        y : ignored
        """
        self._fit(X, with_output=False)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit to X and return its output, doing nothing twice."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> Any:
        """Return the output for each sample of X. Training samples are not reduced again."""
        return self._transform(X)

    def _transform(self, X: Any) -> Any:
        check_is_fitted(self)
        max_degree = max(self._degrees)
        layout = {fact: (value, "the training set") for fact, value in self._layout.items()}
        samples = read_samples(X, self._filtration, max_degree, self._field, layout)
        self._check_size(len(samples), len(self._degrees), *self.lines_.basepoints.shape)

        known = {id(morse): i for i, morse in enumerate(self.morse_complexes_)}
        rows = [known.get(id(sample), self._digests.get(digest(sample))) for sample in samples]
        items = [
            (sample, None) if row is None else (self.morse_complexes_[row], self.line_classes_[row])
            for sample, row in zip(samples, rows, strict=True)
        ]
        reducer = Reducer(self._filtration, max_degree, self._field, self.memory)
        with reducer.running():
            results = self._fibers(items, reducer, self._summary())
            return self._collect((summary for _, summary in results), len(samples))

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if hasattr(self, "box_") and not hasattr(self, "parameter_names_"):  # format 1
            read_clouds = "columns" in self._layout
            parameters = (
                self._filtration._parameters if read_clouds else unnamed(self._layout["parameters"])
            )
            self.parameter_names_ = parameters.names

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "line_classes_")

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {**super()._defaults(), "lines": LineGrid}

    def _fit(self, X: Any, with_output: bool) -> Any:
        self.__dict__.pop("line_classes_", None)  # a fit that fails leaves no half-fitted estimator
        filtration, degrees, field = self._reduction_options()
        layout: Layout = {}
        samples = read_samples(X, filtration, max(degrees), field, layout)
        n_parameters = layout["parameters"][0]
        box = None if self.box is None else check_box(self.box, n_parameters)
        self._check_size(len(samples), len(degrees), self._count_lines(n_parameters), n_parameters)

        reducer = Reducer(filtration, max(degrees), field, self.memory)
        task = partial(_reduce_and_measure, reducer, max(degrees) if box is None else None)
        with reducer.running():
            reduced = list(self._map(task, samples, list(map(size_of, samples)), "Reducing"))
        self._filtration, self._degrees, self._field = filtration, degrees, field
        self._layout = {fact: value for fact, (value, _) in layout.items()}
        self._digests = {key: i for i, sample in enumerate(samples) if (key := digest(sample))}
        self.morse_complexes_ = [morse for morse, _ in reduced]
        self.parameter_names_, has_scale = shared_parameters(x._parameters for x, _ in reduced)
        if box is None:
            box = learn_box(np.array([extent for _, extent in reduced]), has_scale)
        self.box_ = box
        self.lines_ = self._lay_out()
        self._prepare()

        classes = np.empty((len(samples), len(self.lines_)), np.intp)

        def summaries(summary: Summary | None) -> Iterator[Any]:
            items = [(morse, None) for morse in self.morse_complexes_]
            for row, (of_sample, result) in enumerate(self._fibers(items, None, summary)):
                classes[row] = of_sample
                yield result

        output = self._learn(summaries, len(samples), with_output)
        self.line_classes_ = classes
        return output

    def _fibers(
        self,
        items: Sequence[tuple[Sample, Ints | None]],
        reducer: Reducer | None,
        summary: Summary | None,
    ) -> Iterator[tuple[Ints, Any]]:
        """Yield the classes of the lines and the summary, for each (sample, classes if known)."""
        n_threads = max(1, count_workers(self.n_jobs) // len(items))
        task = partial(_restrict, reducer, self.lines_, self._degrees, summary, n_threads)
        return self._map(task, items, [size_of(sample) for sample, _ in items], "Lines")

    def _check_size(self, n_samples: int, n_degrees: int, n_lines: int, n_parameters: int) -> None:
        """Check the subclass's options, and refuse an output that cannot fit."""
        n_features = self._count_features(n_degrees, n_lines, n_parameters)
        require_memory(
            8 * n_features * (n_samples + _WORKING_ROWS)
            + n_lines * (_BYTES_PER_LINE + 8 * n_samples),
            f"An output of {n_samples:,} samples by {n_features:,} features, on {n_lines:,} lines,",
            "Use fewer lines or a lower resolution.",
        )

    # What subclasses decide, in the order in which `fit` asks.

    def _count_lines(self, n_parameters: int) -> int:
        return count_lines(LineGrid() if self.lines is None else self.lines, n_parameters)

    def _count_features(self, n_degrees: int, n_lines: int, n_parameters: int) -> int:
        """Check the subclass's options, and return the width of the output, as far as known."""
        raise NotImplementedError

    def _lay_out(self) -> Lines:
        lines = LineGrid() if self.lines is None else self.lines
        return lay_out(lines, self.box_, self.morse_complexes_)

    def _prepare(self) -> None:
        """Set the fitted attributes that follow from the box and the lines."""

    def _learn(
        self,
        summaries: Callable[[Summary | None], Iterator[Any]],
        n_samples: int,
        with_output: bool,
    ) -> Any:
        """Go through the training samples once, and return their output if it is wanted."""
        if with_output:
            return self._collect(summaries(self._summary()), n_samples)
        return list(summaries(None))

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _collect(self, summaries: Iterable[Any], n_samples: int) -> Any:
        """Return the output: unless a subclass says otherwise, each summary flattened to a row."""
        output = np.empty((0, 0))
        for row, summary in enumerate(summaries):
            if row == 0:
                output = np.empty((n_samples, summary.size))
            output[row] = summary.ravel()
        return output

    def _names(self, **axes: int) -> NDArray[np.object_]:
        """Return names such as h1_line3_t7 for features over the degrees and these axes."""
        parts = [[f"{name}{i}" for i in range(size)] for name, size in axes.items()]
        names = product([f"h{degree}" for degree in self._degrees], *parts)
        return np.array(["_".join(name) for name in names], object)


def _reduce_and_measure(
    reducer: Reducer, max_degree: int | None, sample: Sample
) -> tuple[MorseComplex, Floats | None]:
    morse = reducer(sample)
    return morse, None if max_degree is None else extent_of(morse, max_degree)


def _restrict(
    reducer: Reducer | None,
    lines: Lines,
    degrees: list[int],
    summary: Summary | None,
    n_threads: int,
    item: tuple[Any, Ints | None],
) -> tuple[Ints, Any]:
    sample, classes = item
    incidence = (sample if reducer is None else reducer(sample))._incidence
    if classes is None:
        classes = line_classes(incidence.grades, incidence.axes, *lines._arrays)
    if summary is None:
        return classes, None
    return classes, summary(find_barcodes(incidence, *lines._arrays, classes, degrees, n_threads))
