"""What the classifier and the regressor share: from views and a table of targets to predictions.

A *member* is one kernel ridge regression. There is one for each view, and one for the mean of all
views' squared distances. The prediction is a weighted mean of the members'.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypedDict

import numpy as np
from joblib import parallel_config
from joblib.parallel import get_active_backend
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.batches.index import doubt_order
from skmorse._estimators.batches.source import reusable
from skmorse._estimators.cache.store import join_store_of_worker, share_store, without_new_stores
from skmorse._model.blending import best_weights
from skmorse._model.ridge import Ridge, blocks_of_rows, gaussian_kernel, tuned_ridge
from skmorse._model.spaces import Space, learn_space, squared_distances
from skmorse._model.targets import read_targets
from skmorse._model.views import (
    ALL,
    Views,
    checked_rows,
    estimators_inside,
    is_of_one_kind,
    views_of,
)
from skmorse._support.checks import check_jobs
from skmorse._support.docstrings import fill_in
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats, Ints
from skmorse._support.limits import require_memory
from skmorse._support.named import NamedOptions
from skmorse._support.progress import Progress
from skmorse.recipes import clouds

MOST_EXACT = 4000
"""Up to so many training samples, all are landmarks."""

N_LANDMARKS = 2000
"""So many are drawn from more samples."""

_OF_DEFAULT = (
    " The default views are for point clouds. For other data pass its recipe, such as "
    "recipes.series(), recipes.images(), recipes.crystals() or recipes.graphs()."
)
_PARAMETERS = """features : transformer or list of (name, transformer), default=None
        The *views* of a sample, such as a list from `skmorse.recipes`. They may be from any
        library, and each is given X as it is. None is ``recipes.clouds()``. A view's options are
        searched as ``features__<name>__lines``, and ``features__<name>="drop"`` leaves it out.
    n_jobs : int, default=None
        The number of threads of each view that has no ``n_jobs`` of its own. -1 is all processors.
        The linear algebra uses numpy's threads.
    random_state : int, RandomState instance or None, default=0
        Beyond 4,000 training samples, the kernel is centred on 2,000 that are drawn at random, so
        that time and memory grow linearly. With fewer, nothing is random.
    verbose : bool or int, default=False
        Whether to show a progress bar while the work lasts."""
_ATTRIBUTES = """weights_ : dict
        The share of each of those in the prediction. They are not negative, and sum to 1.
    features_ : list of (name, transformer)
        The fitted views, which keep no complexes. A lone transformer has the name "features"."""


class _Member(TypedDict):
    """A fitted member, as it is stored."""

    width: float
    coefficients: Floats  # [landmark, target]
    intercept: Floats


class Model(NamedOptions):
    """A subclass turns y into numbers and back, and says how good a prediction is."""

    _named_option = "features"

    def __init__(
        self,
        features: Any = None,
        *,
        n_jobs: int | None = None,
        random_state: Any = 0,
        verbose: bool | int = False,
    ) -> None:
        self.features = features
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        fill_in(cls, {"{model parameters}": _PARAMETERS, "{model attributes}": _ATTRIBUTES})

    def fit(self, X: Any, y: Any) -> Self:
        """Fit the views, tune a model to each and to all together, and weigh those.

        Parameters
        ----------
        X : sequence of samples
            Whatever the views take: a list, an array, a dict, a ``groupby``, or samples on disk.
        y : array-like of shape (n_samples,) or (n_samples, n_targets)
            In the order of the samples.
        """
        self.__dict__.pop("weights_", None)  # a fit that fails leaves no half-fitted model
        views = views_of(self._named_members())
        given = read_targets(y)
        targets = self._encode(given)
        X = reusable(X)
        if isinstance(X, list | tuple):
            _check_lengths(len(X), len(targets))
        doubt_order(X, y)
        with self._working(), without_new_stores():
            ridges = self._fit_members(views, X, given, targets)

        weights = best_weights([ridge.residuals for ridge in ridges.values()])
        left_out = [targets - ridge.residuals for ridge in ridges.values()]
        self._learn_from_left_out(np.tensordot(weights, left_out, axes=1), targets)
        self._members = {
            name: _Member(width=x.width, coefficients=x.coefficients, intercept=x.intercept)
            for name, x in ridges.items()
        }
        scores = [self._score_of(predicted, targets) for predicted in left_out]
        self.scores_ = dict(zip(ridges, scores, strict=True))
        self.weights_ = dict(zip(ridges, weights.tolist(), strict=True))
        return self

    def _encode(self, y: NDArray[Any]) -> Floats:
        """Learn what is needed of y, and return it as [sample, target], in units of about 1."""
        raise NotImplementedError

    def _score_of(self, predicted: Floats, targets: Floats) -> float:
        """Return what `score` would for a prediction of such a table."""
        raise NotImplementedError

    def _learn_from_left_out(self, predicted: Floats, targets: Floats) -> None:
        """Learn from what the model predicts for each training sample without its target."""

    def _fit_members(self, views: Views, X: Any, y: Any, targets: Floats) -> dict[str, Ridge]:
        """Only one view's rows are held at a time."""
        landmarks = self._draw_landmarks(len(targets))
        require_memory(
            2 * 8.0 * len(targets) * len(landmarks),
            f"The distances of {len(targets):,} samples to {len(landmarks):,} landmarks",
            "Fit to fewer samples, or put the views in a FeatureUnion before a linear model.",
        )
        self.features_: Views = []
        self._spaces: dict[str, Space] = {}
        ridges = {}
        total = np.zeros((len(targets), len(landmarks)))
        with self._progress("Fitting", len(views) + 1) as progress:
            for name, view in views:
                distances = self._fit_view(name, view, X, y, landmarks)
                ridges[name] = tuned_ridge(distances, landmarks, targets)
                total += distances
                del distances
                progress.update()
            total /= self._count_varying_views()
            is_alone = len(views) == 1
            ridges[ALL] = ridges[name] if is_alone else tuned_ridge(total, landmarks, targets)
        return ridges

    def _fit_view(self, name: str, view: Any, X: Any, y: Any, landmarks: Ints) -> Floats:
        """Fit a clone of a view and learn its space. Return the distances to the landmarks."""
        fitted = clone(view)
        if self.features is None:
            for estimator in estimators_inside(fitted):
                share_store(self, estimator)
        with _naming(name, _OF_DEFAULT if self.features is None else ""):
            if hasattr(fitted, "fit_transform"):
                output = fitted.fit_transform(X, y)
            else:
                output = fitted.fit(X, y).transform(X)
        of_user = {id(estimator) for estimator in estimators_inside(view)}  # as in a frozen view
        for estimator in estimators_inside(fitted):
            if id(estimator) not in of_user:
                estimator._forget_training_set()

        rows = checked_rows(output, name)
        _check_lengths(len(rows), len(y))
        self.features_.append((name, fitted))
        self._spaces[name] = learn_space(rows, landmarks, standardizes=not is_of_one_kind(fitted))
        return squared_distances(self._spaces[name], rows)

    def _draw_landmarks(self, n_samples: int) -> Ints:
        random = check_random_state(self.random_state)
        if n_samples <= MOST_EXACT:
            return np.arange(n_samples)
        return np.sort(random.choice(n_samples, N_LANDMARKS, replace=False))

    def _count_varying_views(self) -> int:
        return max(1, sum(len(space["columns"]) > 0 for space in self._spaces.values()))

    def _predict_targets(self, X: Any) -> Floats:
        """Return the prediction in the form that `_encode` gives."""
        check_is_fitted(self)
        X = reusable(X)
        wants_all = self.weights_[ALL] > 0
        views = [(name, x) for name, x in self.features_ if wants_all or self.weights_[name] > 0]
        predicted: Any = 0.0
        total: Any = 0.0
        with self._working(), self._progress("Predicting", len(views)) as progress:
            for name, view in views:
                with _naming(name):
                    output = view.transform(X)
                distances = squared_distances(self._spaces[name], checked_rows(output, name))
                predicted += self._share_of(name, distances)
                total += distances
                del output, distances
                progress.update()
        total /= self._count_varying_views()
        return predicted + self._share_of(ALL, total)

    def _share_of(self, name: str, distances: Floats) -> Floats:
        """Return a member's prediction times its weight."""
        member = self._members[name]
        predicted = np.zeros((len(distances), len(member["intercept"])))
        if self.weights_[name] > 0:
            for rows in blocks_of_rows(len(distances)):
                kernel = gaussian_kernel(distances[rows], member["width"])
                predicted[rows] = kernel @ member["coefficients"] + member["intercept"]
        return self.weights_[name] * predicted

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Let the views use `n_jobs`, and warn of each doubt once for all of them."""
        with one_call():
            if check_jobs(self.n_jobs) is None:
                yield
                return
            backend, _ = get_active_backend(prefer="threads")
            with parallel_config(backend, n_jobs=self.n_jobs):
                yield

    def _progress(self, title: str, n_views: int) -> Progress:
        return Progress(title if self.verbose else None, n_views, "view")

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        return {"features": clouds}

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "weights_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        tags.target_tags.multi_output = True
        return tags

    def __sklearn_clone__(self) -> Self:
        """The default views are made by `fit`, so the model has their store."""
        result = super().__sklearn_clone__()
        if self.features is None:
            share_store(self, result)
        return result

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.features is None and "weights_" not in state:
            join_store_of_worker(self)


def _check_lengths(n_samples: int, n_targets: int) -> None:
    if n_samples != n_targets:
        raise ValueError(
            f"X and y have inconsistent numbers of samples: X has {n_samples:,} and y has "
            f"{n_targets:,}. X is a sequence of samples, and y has a value for each."
        )


@contextmanager
def _naming(view: str, more: str = "") -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(f"In the view {view!r}.{more}")
        raise
