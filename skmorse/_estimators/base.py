"""What every estimator does: check its options, read X, and work through the samples."""

from collections.abc import Callable, Sequence
from typing import Any, Self

from sklearn.base import TransformerMixin, clone

from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.index import keeping_index
from skmorse._estimators.cache.store import join_store_of_worker, share_store
from skmorse._support.checks import check_choice, check_degrees, check_field, check_jobs
from skmorse._support.docstrings import fill_in
from skmorse._support.options import Options
from skmorse.filtrations import Rips
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.lines._families import Family
from skmorse.lines._lines import Lines

_FILTRATION_PARAMETER = """filtration : Filtration, default=None
        How a sample grows, and by which functions, from `skmorse.filtrations`. Pass it by name.
        None is ``Rips()``. Samples that are a `MultiFiltration` or a `MorseComplex` are taken as
        they are."""
_SHARED_PARAMETERS = """homology_dimensions : int or sequence of int, default=(0, 1)
        What to count, in the order of the output: 0 is clusters, 1 loops and 2 voids.
    field : int, default=2
        The prime p of the coefficients Z/p.
    n_jobs : int, default=None
        The number of threads, or of workers of the backend of a ``joblib.parallel_config``.
        -1 is all processors.
    memory : path or joblib.Memory, default=None
        A cache on disk, in which each sample is reduced once for all estimators and processes.
    verbose : bool or int, default=False
        Whether to show a progress bar while the work lasts."""
_LINES_PARAMETER = """lines : Lines, family of lines or list of those, default=None
        The paths through the parameters along which bars are found, from `skmorse.lines`. None is
        ``LineGrid()``. With one parameter, ``ParallelLines(1)`` is enough."""
_BOX_PARAMETER = """box : array-like of shape (2, n_parameters), default=None
        ``[lower, upper]``, the range of each parameter to look at. None learns it.
    keep_complexes : bool, default=True
        Whether to hold the reduced training samples. If not, the fitted estimator does not grow
        with them, but each is reduced twice unless there is a ``box`` or a ``memory``."""
_ON_ERROR_PARAMETER = """on_error : {"raise", "nan"}, default="raise"
        What a bad sample gets: an error, or a row of NaN and no say in the box. One warning then
        counts and names all such samples."""
_SHARED_ATTRIBUTES = """morse_complexes_ : list of MorseComplex
        The reduced training samples, if they are kept. One that was bad is None.
    parameter_names_ : tuple of str
        A name for each axis.
    box_ : ndarray of shape (2, n_parameters)
        The lower and upper corner of the box.
    lines_ : Lines
        The lines, in the data's own units.
    line_classes_ : ndarray of shape (n_samples, n_lines)
        For each kept sample and each line, the first line on which the same cells start and end the
        bars, as in `MorseComplex.line_classes`. It is computed when it is first read."""
_PARAGRAPHS = {
    "{filtration}": _FILTRATION_PARAMETER,
    "{lines}": _LINES_PARAMETER,
    "{box}": _BOX_PARAMETER,
    "{shared parameters}": _SHARED_PARAMETERS,
    "{on_error}": _ON_ERROR_PARAMETER,
    "{shared attributes}": _SHARED_ATTRIBUTES,
}


class SampleTransformer(TransformerMixin, Options):
    """A transformer whose X is a sequence of samples, and whose output keeps the index of X."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)  # which wraps these methods for `set_output`
        for name in {"transform", "fit_transform"} & set(vars(cls)):
            if callable(vars(cls)[name]):
                setattr(cls, name, keeping_index(vars(cls)[name]))
        fill_in(cls, _PARAGRAPHS)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


class Transformer(SampleTransformer):
    """The options that all estimators with a filtration have."""

    def __init__(
        self,
        filtration: Filtration | None = None,
        *,
        homology_dimensions: int | Sequence[int] = (0, 1),
        field: int = 2,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: bool | int = False,
    ) -> None:
        self.filtration = filtration
        self.homology_dimensions = homology_dimensions
        self.field = field
        self.n_jobs = n_jobs
        self.memory = memory
        self.verbose = verbose

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"filtration": Rips}

    def _reduction_options(self) -> tuple[Filtration, list[int], int]:
        """Return a checked copy of the filtration, the degrees and the field."""
        self._check_places_of_options()
        if not isinstance(self.filtration, Filtration | None):
            raise TypeError(
                "filtration must be one of skmorse.filtrations, such as Rips(), not "
                f"{self.filtration!r:.80}."
            )
        filtration = Rips() if self.filtration is None else self.filtration
        route_of(filtration)._check()
        check_jobs(self.n_jobs)
        degrees = check_degrees(self.homology_dimensions, "homology_dimensions")
        field = check_field(self.field)
        route_of(filtration)._check_field(field)
        return clone(filtration), degrees, field

    def _check_places_of_options(self) -> None:
        """Refuse a filtration or lines that were passed by position, as another option."""
        for option, value in self.get_params(deep=False).items():
            for keyword, kind in (("filtration", Filtration), ("lines", Family | Lines)):
                if isinstance(value, kind) and option not in ("filtration", "lines"):
                    raise ValueError(
                        f"{type(self).__name__} got {value!r:.80} as its {option}. Pass it by "
                        f"name: {keyword}={type(value).__name__}(...)."
                    )

    def _new_agreement(self) -> Agreement:
        """Return what training samples are checked against: only the filtration that was chosen."""
        if self.filtration is None:
            return Agreement()
        return Agreement(promised=route_of(self.filtration)._parameter_names)

    def _title(self, title: str) -> str | None:
        """Return the title of a progress bar, or None if none is to be shown."""
        return title if self.verbose else None

    def __sklearn_clone__(self) -> Self:
        result = super().__sklearn_clone__()
        share_store(self, result)
        return result

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "box_" not in state:
            join_store_of_worker(self)


class RaggedOutput:
    """For estimators whose output is a list, so that a pipeline's `set_output` passes them by."""

    def set_output(self, *, transform: str | None = None) -> Self:
        """Accept a container for the output, which stays a list: it is no table."""
        if transform is not None:
            check_choice(transform, "transform", ("default", "pandas", "polars"))
        return self
