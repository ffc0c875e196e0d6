"""What the plain features share: they read X as the estimators do, but reduce nothing.

A fit makes two passes. The first *surveys* each sample, for what the columns depend on, such as its
types. The second makes the rows.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.base import SampleTransformer
from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.faults import raise_faults, warn_of_faults
from skmorse._estimators.batches.kinds import is_complex
from skmorse._estimators.batches.partitions import Partitions, samples_of
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Pass, Samples
from skmorse._estimators.cache.reducer import Reducer
from skmorse._support.checks import check_choice, check_jobs
from skmorse._support.docstrings import fill_in
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory
from skmorse.filtrations._own import route_of
from skmorse.filtrations._route import Outline, Route

OfReading = Callable[[Any], Any]
"""A function of one sample's reading. Workers get it, so it pickles."""

_PARAMETERS = """n_jobs : int, default=None
        The number of threads, or of workers of the backend of a ``joblib.parallel_config``.
    verbose : bool or int, default=False
        Whether to show a progress bar while the work lasts."""
_FEATURES_PER_POINT = 250  # that add as much to a batch's memory as one point of a sample


class Plain(SampleTransformer):
    """A subclass has `_survey`, `_learn`, `_row` and `_names`."""

    _filtration_class: ClassVar[type]
    _filtration_names: ClassVar[str]  # of the classes that fit, for an error
    filtration: Any
    n_jobs: int | None
    verbose: bool | int
    on_error: str

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        fill_in(cls, {"{plain parameters}": _PARAMETERS})

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn what the columns are. X is a sequence of samples, as the filtration takes them."""
        self._fit(X, with_output=False)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Fit to X and return its features."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> Floats:
        """Return a row for each sample of X."""
        return self._transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature."""
        check_is_fitted(self)
        return np.array(self._names(), object)

    def _survey(self) -> OfReading:
        """Check the subclass's options, and return what `_learn` needs to know of each sample."""
        raise NotImplementedError

    def _learn(self, surveys: list[Any]) -> None:
        """Set the fitted attributes."""
        raise NotImplementedError

    def _row(self) -> OfReading:
        """Return what makes a sample's row."""
        raise NotImplementedError

    def _names(self) -> list[str]:
        raise NotImplementedError

    @one_call()
    def _fit(self, X: Any, with_output: bool) -> Any:
        self._is_fitted = False
        self._filtration = self._checked_filtration()
        survey = self._survey()
        samples = self._read(X, Agreement())
        surveys = [found for _, results in self._run(samples, survey) for found in results]
        if not surveys:
            raise_faults(samples.faults)
        self._filtration._doubt_types(samples.agreement.types)
        self._learn(surveys)
        rows = self._rows(samples) if with_output else None
        warn_of_faults(samples.faults, samples.n_samples)
        self._layout = samples.agreement.layout
        self._is_fitted = True
        return rows

    @one_call()
    def _transform(self, X: Any) -> Floats:
        check_is_fitted(self)
        samples = self._read(X, Agreement(self._layout))
        rows = self._rows(samples)
        warn_of_faults(samples.faults, samples.n_samples)
        return rows

    def _checked_filtration(self) -> Any:
        filtration = self.filtration
        if filtration is None:
            filtration = self._defaults()["filtration"]()
        if not isinstance(route_of(filtration), self._filtration_class):
            raise TypeError(
                f"{type(self).__name__} reads samples as {self._filtration_names} does, with its "
                f"own build and reduce. It got the filtration {filtration!r:.80}."
            )
        filtration._check()
        return clone(filtration)

    def _read(self, X: Any, agreement: Agreement) -> Samples | Partitions:
        on_error = check_choice(self.on_error, "on_error", ("raise", "nan"))
        return _samples(X, self._filtration, agreement, skips_bad=on_error == "nan")

    def _run(
        self, samples: Samples | Partitions, work: OfReading, size_of_result: int = 0
    ) -> Iterator[tuple[Any, list[Any]]]:
        title = type(self).__name__ if self.verbose else None
        task = partial(_for_each, work)
        return samples.run(Pass(task, check_jobs(self.n_jobs), title, size_of_result))

    def _rows(self, samples: Samples | Partitions) -> Floats:
        """Return the output, with a row of NaN for each bad sample."""
        n_features = len(self._names())
        require_memory(
            2 * 8.0 * samples.n_samples * n_features,
            f"An output of {samples.n_samples:,} samples by {n_features:,} features",
            "Use fewer types, bins or values.",
        )
        batches = list(self._run(samples, self._row(), n_features // _FEATURES_PER_POINT))
        output = np.full((samples.n_samples, n_features), np.nan)
        for indices, rows in batches:
            output[indices] = rows
        return output

    def _without_training_set(self, **options: Any) -> Self:
        """Return a copy with other values for some of its options. It never keeps samples."""
        light = copy(self)
        light.__dict__.update(options)
        return light

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_is_fitted", False)


def read_each(X: Any, filtration: Any, work: OfReading) -> list[Any]:
    """Return what `work` gives for the reading of each sample."""
    filtration._check()
    batches = _samples(X, filtration, Agreement()).run(Pass(partial(_for_each, work), n_jobs=1))
    return [found for _, results in batches for found in results]


def _samples(
    X: Any, filtration: Any, agreement: Agreement, skips_bad: bool = False
) -> Samples | Partitions:
    reducer = Reducer(filtration, 0, 2)
    reducer.route = _OnlyReading(filtration)
    return samples_of(X, Reader(reducer, agreement, skips_bad))


class _OnlyReading(Route):
    """Reads as a filtration does, but takes samples that would be too large to reduce."""

    def __init__(self, route: Route) -> None:
        self._route = route

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        self._route._check_batch(members, outline)

    def _read(self, sample: Any, name: str) -> Any:
        return self._route._read(sample, name)

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        return self._route._likeness(sample)

    def _read_like(self, first: Any, samples: list[NDArray[Any]]) -> list[Any] | None:
        return self._route._read_like(first, samples)

    def _types_in(self, readings: list[Any]) -> set[Hashable]:
        return self._route._types_in(readings)


def _for_each(work: OfReading, readings: Sequence[Any]) -> list[Any]:
    for reading in readings:
        if is_complex(reading):
            raise TypeError(
                f"A {type(reading).__name__} has no plain features. Pass the samples themselves."
            )
    return [work(reading) for reading in readings]
