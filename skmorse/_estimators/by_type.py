"""One estimator on many subsets of the types of the points."""

from copy import copy
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.base import SampleTransformer
from skmorse._estimators.batches.agreement import Agreement
from skmorse._estimators.batches.faults import raise_faults
from skmorse._estimators.batches.partitions import samples_of
from skmorse._estimators.batches.reader import Reader
from skmorse._estimators.batches.samples import Pass, Readings
from skmorse._estimators.cache.reducer import Reducer
from skmorse._estimators.cache.store import without_new_stores
from skmorse._estimators.description import describe, names_side_by_side, side_by_side
from skmorse._estimators.fibered import Fibered
from skmorse._estimators.subsets import Subset, check_subsets, choose_subsets
from skmorse._support.checks import check_choice
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory
from skmorse._support.progress import Progress
from skmorse._support.stored import public
from skmorse.filtrations import Delaunay
from skmorse.filtrations._cloud import Cloud
from skmorse.filtrations._clouds import CloudFiltration
from skmorse.filtrations._own import route_of
from skmorse.filtrations._route import Outline, Route
from skmorse.functions import DistanceTo
from skmorse.lines._families import lay_out
from skmorse.lines._lines import Lines, in_box


@public("skmorse")
class ByType(SampleTransformer):
    """The features of an estimator for several subsets of the types of the points, side by side.

    X is a list of samples whose points have types, such as molecules or slides of cells. Each
    subset gets a clone of the estimator that sees only its points. All clones have the same box and
    lines. A feature's name begins with its subset, as in ``C+O__h1_line3_longest``.

    Each sample is read once, and all are held in memory while the clones work.

    Parameters
    ----------
    estimator : any of skmorse's whose rows are features
        Its filtration is one of clouds, and has ``types`` unless the samples are molecules or
        crystals. If that has ``only``, no other type is looked at.
    subsets : {"pairs", "singles", "neighbours"} or list of lists of types, default="pairs"
        "singles" is each type alone, and all points. "pairs" is those, and each two types together.
        "neighbours" is each type, with `DistanceTo` each other type as one more function; under
        `Delaunay`, which takes one function, that replaces the default.
    among : int, list of types or dict, default=8
        The types that the subsets are made of. A number is at most so many of those that most
        training samples have. A dict gives a name to types that count as one, as in
        ``{"C": "C", "halogen": ["F", "Cl", "Br"]}``.

    Attributes
    ----------
    subsets_ : list of tuple
        The types of each subset. Under "neighbours", the points of the first type enter by their
        distance to the second.
    estimators_ : list of estimator
        The fitted clone for each subset. Its ``filtration`` gives that subset's cycles and plots.
    parameter_names_ : tuple of str
        A name for each axis.
    box_ : ndarray of shape (2, n_parameters)
        The lower and upper corner of the box.
    lines_ : Lines
        The lines, in the data's own units.

    See Also
    --------
    skmorse.functions.DistanceTo : The distance to a type, as a parameter.
    skmorse.plot.feature_importances : Which subsets a model uses.
    skmorse.recipes.tissue, skmorse.recipes.molecules : Views that are made with it.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from skmorse import ByType, FiberedStatistics
    >>> from skmorse.filtrations import Rips
    >>> points = np.random.default_rng(0).random((90, 2))
    >>> cells = pd.DataFrame(points).assign(kind=list("ABC") * 30, slide=np.arange(90) // 45)
    >>> features = ByType(FiberedStatistics(Rips(types="kind")))
    >>> features.fit_transform(cells.groupby("slide")).shape
    (2, 4536)
    >>> features.subsets_
    [('A',), ('B',), ('C',), ('A', 'B', 'C'), ('A', 'B'), ('A', 'C'), ('B', 'C')]
    """

    def __init__(self, estimator: Fibered, subsets: Any = "pairs", among: Any = 8) -> None:
        self.estimator = estimator
        self.subsets = subsets
        self.among = among

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose the subsets, and fit a clone of the estimator to each."""
        self._fit(X, with_output=False)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit to X and return its features, doing nothing twice."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> Any:
        """Return the features of each sample of X."""
        return self._transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature, such as ``C+O__h1_line3_longest``."""
        check_is_fitted(self)
        return names_side_by_side(self._parts())

    def describe_features(self) -> dict[str, list[Any]]:
        """Return what each feature means, as a table that ``pandas.DataFrame`` takes.

        It has the headings of the estimator's own ``describe_features``, and under ``"types"`` each
        feature's item of ``subsets_``. `skmorse.plot.feature` then shows one feature on a sample.
        """
        names = self.get_feature_names_out().tolist()
        tables = (describe(estimator, self.parameter_names_) for estimator in self.estimators_)
        return side_by_side(names, "types", zip(self.subsets_, tables, strict=True))

    @one_call()
    def _fit(self, X: Any, with_output: bool) -> Any:
        self.__dict__.pop("estimators_", None)  # a fit that fails leaves no half-fitted estimator
        self._filtration = self._checked_filtration()
        check_subsets(self.subsets, self.among)
        agreement = Agreement()
        wholes = self._read(X, agreement)
        if len(wholes.faults) == len(wholes.readings):
            raise_faults(wholes.faults)
        subsets = choose_subsets(self.subsets, self.among, self._count_types(wholes))
        estimators = [self._clone_for(subset) for subset in subsets]

        fits = []
        with Progress(self.estimator._title("Reducing"), len(subsets), "subset") as progress:
            for estimator in estimators:
                fits.append(estimator._begin_fit(_cut(wholes, estimator.filtration), with_output))
                progress.update()
        first = estimators[0]
        box = first._chosen_box(_joined([fit.extents for fit in fits]), has_scale=True)
        pairs = list(zip(estimators, fits, strict=True))
        lines = lay_out(
            first._lines(),
            box,
            lambda: chain.from_iterable(x._training_complexes(fit) for x, fit in pairs),
        )
        names = first.parameter_names_
        if subsets[0].distance_to is not None:
            names = (*names[:-1], "distance to the other type")
        lines = in_box(lines, box, names)
        if with_output:
            _require_output(len(wholes.readings), len(subsets) * first._count_features(len(lines)))
        outputs = self._for_each(estimators, lambda i: estimators[i]._end_fit(fits[i], box, lines))

        for estimator in estimators:
            estimator.box = box  # so that a clone of it has the same
        self._layout = agreement.layout
        self._prefixes = [subset.name for subset in subsets]
        self.subsets_ = [subset.groups for subset in subsets]
        self.parameter_names_ = names
        self.box_ = box
        self.lines_ = lines
        self.estimators_ = estimators
        return self._side_by_side(outputs) if with_output else None

    @one_call()
    def _transform(self, X: Any) -> Floats:
        check_is_fitted(self)
        wholes = self._read(X, Agreement(self._layout))
        estimators = self.estimators_
        n_features = len(estimators) * estimators[0]._count_features(len(self.lines_))
        _require_output(len(wholes.readings), n_features)

        def transform(i: int) -> Floats:
            return estimators[i]._transform(_cut(wholes, estimators[i]._filtration))

        return self._side_by_side(self._for_each(estimators, transform))

    def _checked_filtration(self) -> CloudFiltration:
        estimator = self.estimator
        if not (isinstance(estimator, Fibered) and estimator._has_features):
            raise TypeError(
                "estimator must be one of skmorse's whose rows are features, such as "
                f"FiberedStatistics, not {estimator!r:.80}. Put other steps after ByType."
            )
        filtration, _, _ = estimator._reduction_options()
        if not isinstance(route_of(filtration), CloudFiltration):
            raise TypeError(
                "ByType needs a filtration that has types: Rips, DegreeRips, Alpha or Delaunay, "
                f"with their own build and reduce. It got {filtration!r:.80}."
            )
        return filtration  # type: ignore[return-value]

    def _read(self, X: Any, agreement: Agreement) -> Readings:
        """Return all points of each sample."""
        reducer = Reducer(self._filtration, 0, 2)
        reducer.route = _WholeClouds(self._filtration)
        on_error = check_choice(self.estimator.on_error, "on_error", ("raise", "nan"))
        samples = samples_of(X, Reader(reducer, agreement, skips_bad=on_error == "nan"))
        found: dict[int, Any] = {}
        for rows, readings in samples.run(Pass(list, n_jobs=1)):
            found.update(zip(rows.tolist(), readings, strict=True))
        for index, reading in found.items():
            if not isinstance(reading, Cloud):
                raise TypeError(
                    f"X[{index}] is a {type(reading).__name__}, which has no types. ByType takes "
                    "the samples themselves."
                )
        return Readings([found.get(i) for i in range(samples.n_samples)], samples.faults)

    def _count_types(self, wholes: Readings) -> list[dict[Any, int]]:
        counts = [cloud.types.counts() for cloud in wholes.readings if cloud is not None]
        self._filtration._doubt_types({name for own in counts for name in own})
        only = self._filtration._only
        if only is None:
            return counts
        return [{name: own[name] for name in only if name in own} for own in counts]

    def _clone_for(self, subset: Subset) -> Fibered:
        filtration = clone(self._filtration)
        if subset.only is not None:
            filtration.only = subset.only
        if subset.distance_to is not None:
            has_no_room = isinstance(filtration, Delaunay) and filtration.functions is None
            functions = [] if has_no_room else filtration._functions
            filtration.functions = [*functions, DistanceTo(subset.distance_to)]
        with without_new_stores():
            return clone(self.estimator).set_params(filtration=filtration, verbose=False)

    def _for_each(self, estimators: list[Fibered], work: Any) -> list[Any]:
        """Return `work(i)` for the place of each clone, under a progress bar."""
        results = []
        with Progress(self.estimator._title("Lines"), len(estimators), "subset") as progress:
            for i in range(len(estimators)):
                results.append(work(i))
                progress.update()
        return results

    def _side_by_side(self, outputs: list[Floats]) -> Floats:
        """Join the outputs of the clones. A sample that is NaN for one is NaN for all."""
        rows = np.hstack(outputs)
        if self.estimator.on_error == "nan":
            rows[np.isnan(rows).any(axis=1)] = np.nan
        return rows

    @property
    def _is_of_one_kind(self) -> bool:
        return self.estimator._is_of_one_kind

    def _parts(self) -> list[tuple[str, Fibered]]:
        """Return the estimators whose rows lie side by side in its own, with their names."""
        return list(zip(self._prefixes, self.estimators_, strict=True))

    def _estimators(self) -> list[Fibered]:
        return self.estimators_

    def _without_training_set(self, **options: Any) -> Self:
        light = copy(self)
        light.estimator = copy(self.estimator)
        light.estimator.__dict__.update(options)
        light.estimators_ = [own._without_training_set(**options) for own in self.estimators_]
        return light

    def _with_box_and_lines(self, box: Floats, lines: Lines) -> Self:
        result = copy(self)
        result.box_ = box
        result.lines_ = lines
        result.estimators_ = [own._with_box_and_lines(box, lines) for own in self.estimators_]
        return result

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "estimators_")


class _WholeClouds(Route):
    """Reads all points of each sample as a filtration does, and requires their types."""

    def __init__(self, filtration: CloudFiltration) -> None:
        self._filtration = filtration

    def _check_batch(self, members: list[Any], outline: Outline) -> None:
        self._filtration._check_batch(members, outline)

    def _read(self, sample: Any, name: str) -> Cloud:
        whole = self._filtration._read_whole(sample, name)
        if whole.types is None:
            raise ValueError(
                f"{name} has no types, which ByType needs. Name the column that has them with the "
                "filtration's types=."
            )
        return whole


def _cut(wholes: Readings, filtration: Any) -> Readings:
    """Return the clouds that a clone's filtration makes of the whole ones."""
    clouds = iter(filtration._entering([cloud for cloud in wholes.readings if cloud is not None]))
    readings = [None if cloud is None else next(clouds) for cloud in wholes.readings]
    return Readings(readings, wholes.faults)


def _joined(extents: list[Floats]) -> Floats:
    """Return each sample's extent over all subsets. They are empty if a box is given."""
    if extents[0].size == 0:
        return extents[0]
    by_subset = np.array(extents)
    lower = np.fmin.reduce(by_subset[:, :, 0])
    upper = np.fmax.reduce(by_subset[:, :, 1])
    return np.stack([lower, upper], axis=1)


def _require_output(n_samples: int, n_features: int) -> None:
    require_memory(
        2 * 8.0 * n_samples * n_features,  # side by side, and each by itself
        f"An output of {n_samples:,} samples by {n_features:,} features",
        "Use fewer types or lines, or a lower resolution.",
    )
