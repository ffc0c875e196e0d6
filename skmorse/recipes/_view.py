"""The transformer that the recipes are made of."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.base import SampleTransformer
from skmorse._estimators.batches.source import reusable
from skmorse._estimators.by_type import ByType
from skmorse._estimators.cache.store import without_new_stores
from skmorse._estimators.description import names_side_by_side, side_by_side
from skmorse._support.checks import check_choice, check_flag
from skmorse._support.doubts import one_call
from skmorse._support.kernel import Floats
from skmorse._support.named import NamedOptions, check_names
from skmorse._support.stored import public
from skmorse.plain._base import read_each
from skmorse.plain._clouds import count_types


@public("skmorse.recipes", hidden=True)
class View(SampleTransformer, NamedOptions):
    """One estimator under several filtrations, side by side, and with one option for their lines.

    Parameters
    ----------
    estimator : any of skmorse's whose rows are features
        Each filtration gets a clone of it. A feature's name begins with that of its filtration.
    filtrations : list of (name, Filtration)
    lines : Lines, family of lines or list of those, default=None
        The lines of all clones. None leaves them the estimator's.
    scaling : {"root", "share"}, default=None
        Whether each value becomes its signed square root, or its share of its row's sum.
    needs_types : bool, default=False
        Whether it has no columns unless the training samples have at least two types.

    Attributes
    ----------
    estimators_ : list of (name, estimator)
        The fitted clones, which keep no complexes.
    """

    _named_option = "filtrations"

    def __init__(
        self,
        estimator: Any,
        filtrations: list[tuple[str, Any]],
        *,
        lines: Any = None,
        scaling: str | None = None,
        needs_types: bool = False,
    ) -> None:
        self.estimator = estimator
        self.filtrations = filtrations
        self.lines = lines
        self.scaling = scaling
        self.needs_types = needs_types

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit a clone of the estimator for each filtration."""
        self._fit(X, with_output=False)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Fit to X and return its features, doing nothing twice."""
        return self._fit(X, with_output=True)

    def transform(self, X: Any) -> Floats:
        """Return a row for each sample of X."""
        check_is_fitted(self)
        X = reusable(X)
        with one_call():
            return self._joined([estimator.transform(X) for _, estimator in self.estimators_], X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Return a name for each feature, such as ``low__h1_line3_longest``."""
        check_is_fitted(self)
        return names_side_by_side(self._parts())

    def describe_features(self) -> dict[str, list[Any]]:
        """Return what each feature means, as a table that ``pandas.DataFrame`` takes.

        It has the headings of the estimator's own ``describe_features``, and under ``"filtration"``
        each feature's name in ``estimators_``. A parameter that a filtration lacks has None.
        `skmorse.plot.feature` then shows one feature on a sample.
        """
        names = self.get_feature_names_out().tolist()
        tables = ((name, estimator.describe_features()) for name, estimator in self.estimators_)
        return side_by_side(names, "filtration", tables)

    def _parts(self) -> list[tuple[str, Any]]:
        """Return the estimators whose rows lie side by side in its own, with their names."""
        return self.estimators_

    @one_call()
    def _fit(self, X: Any, with_output: bool) -> Any:
        self.__dict__.pop("estimators_", None)  # a fit that fails leaves no half-fitted estimator
        check_names([name for name, _ in self.filtrations], "filtrations")
        if self.scaling is not None:
            check_choice(self.scaling, "scaling", ("root", "share"))
        X = reusable(X)
        filtrations = self.filtrations
        if check_flag(self.needs_types, "needs_types") and len(set().union(*self._types(X))) < 2:
            filtrations = []

        estimators = []
        outputs = []
        for name, filtration in filtrations:
            estimator = self._clone_for(filtration)
            outputs.append(estimator.fit_transform(X) if with_output else estimator.fit(X))
            for own in estimator._estimators():
                own._forget_training_set()
            estimators.append((name, estimator))
        self.estimators_ = estimators
        return self._joined(outputs, X) if with_output else None

    def _clone_for(self, filtration: Any) -> Any:
        with without_new_stores():
            estimator = clone(self.estimator)
        inner = estimator.estimator if isinstance(estimator, ByType) else estimator
        inner.set_params(filtration=clone(filtration))
        if self.lines is not None:
            inner.set_params(lines=self.lines)
        return estimator.set_output(transform="default")

    def _types(self, X: Any) -> list[Any]:
        """Return the types of each sample. No function is read, since it may need types."""
        filtration = clone(self.filtrations[0][1]).set_params(functions=[])
        return read_each(X, filtration, count_types)

    def _joined(self, outputs: list[Floats], X: Any) -> Floats:
        if not outputs:
            return np.empty((len(self._types(X)), 0))
        rows = outputs[0] if len(outputs) == 1 else np.hstack(outputs)
        if self.scaling == "root":
            return np.copysign(np.sqrt(np.abs(rows)), rows, out=rows)
        if self.scaling == "share":
            sums = np.abs(rows).sum(axis=1, keepdims=True)
            return np.divide(rows, sums, out=rows, where=sums != 0)
        return rows

    @property
    def _is_of_one_kind(self) -> bool:
        return self.estimator._is_of_one_kind

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "estimators_")
