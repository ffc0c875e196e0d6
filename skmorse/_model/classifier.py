"""The model for classes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import column_or_1d

from skmorse._model.base import Model
from skmorse._model.blending import best_sharpness
from skmorse._model.targets import as_classes
from skmorse._support.checks import as_array
from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory
from skmorse._support.stored import public

_COPIES_OF_TARGETS = 30  # that a fit holds, at about a dozen views
_DIGITS = 9  # of a predicted share; rounding errors must not decide a tie


@public("skmorse")
class FiberedClassifier(ClassifierMixin, Model):
    """Predict classes from several views of each sample, with nothing to tune.

    A view is a transformer, such as `FiberedStatistics`, and `skmorse.recipes` has a list of them
    for each kind of data. Each view, and all together, get ridge regression with a Gaussian kernel
    on a column of 0 and 1 for each class. Its width and penalty go by the leave-one-out error. The
    prediction is the weighted mean of those that does best on the samples that were left out, and
    the probabilities are calibrated on the same.

    Parameters
    ----------
    {model parameters}

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels in order. With several targets, a list of such arrays.
    scores_ : dict
        The leave-one-out accuracy of each view by its name, and of all views together under "all".
        It is a little high, since the width and the penalty were chosen on the same samples.
    {model attributes}

    See Also
    --------
    FiberedRegressor : The same for numbers.
    skmorse.recipes : The views to start from.
    skmorse.plot.feature : What one feature of a view measures.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedClassifier
    >>> clouds = np.random.default_rng(0).normal(size=(24, 50, 2))
    >>> clouds[::2] /= np.linalg.norm(clouds[::2], axis=2, keepdims=True) ** 0.8
    >>> model = FiberedClassifier().fit(clouds[:20], ["ring", "blob"] * 10)
    >>> model.predict(clouds[20:]).tolist()
    ['ring', 'blob', 'ring', 'blob']
    >>> model.scores_["scale"]
    1.0
    """

    def predict(self, X: Any) -> NDArray[Any]:
        """Return the class of each sample, or a row of them if there are several targets."""
        pairs = zip(self._by_target(self._predict_targets(X)), self._all_classes, strict=True)
        labels = [classes[scores.argmax(axis=1)] for scores, classes in pairs]
        return labels[0] if len(labels) == 1 else np.column_stack(labels)

    def predict_proba(self, X: Any) -> Any:
        """Return the probability of each of `classes_`; with several targets, a list of those."""
        pairs = zip(self._by_target(self._predict_targets(X)), self._sharpness, strict=True)
        tables = [softmax(sharpness * scores, axis=1) for scores, sharpness in pairs]
        return tables[0] if len(tables) == 1 else tables

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the share of the samples for which every target is predicted right."""
        predicted = self.predict(X)
        labels = y.toarray() if issparse(y) else as_array(y)
        if predicted.ndim == 1:  # as lists, since scikit-learn takes no array of objects but texts
            return float(
                accuracy_score(labels.tolist(), predicted.tolist(), sample_weight=sample_weight)
            )
        if labels.shape != predicted.shape:
            raise ValueError(f"y has shape {labels.shape}, and the prediction {predicted.shape}.")
        return float(np.average((predicted == labels).all(axis=1), weights=sample_weight))

    @property
    def _all_classes(self) -> list[NDArray[Any]]:
        return self.classes_ if isinstance(self.classes_, list) else [self.classes_]

    def _by_target(self, table: Floats) -> list[Floats]:
        """Split a table that has a column for each class of each target."""
        stops = np.cumsum([len(classes) for classes in self._all_classes])
        return np.split(table, stops[:-1], axis=1)

    def _encode(self, y: NDArray[Any]) -> Floats:
        if y.shape[1:] == (1,):
            y = column_or_1d(y, warn=True)
        found = [as_classes(labels) for labels in y.reshape(len(y), -1).T]
        self.classes_: Any = found[0][0] if y.ndim == 1 else [classes for classes, _ in found]
        n_classes = sum(len(classes) for classes, _ in found)
        require_memory(
            _COPIES_OF_TARGETS * 8.0 * len(y) * n_classes,
            f"A fit to {len(y):,} samples in {n_classes:,} classes",
            "If y has numbers, take FiberedRegressor.",
        )
        one_hot = [codes[:, None] == np.arange(len(classes)) for classes, codes in found]
        return np.hstack(one_hot).astype(np.float64)

    def _score_of(self, predicted: Floats, targets: Floats) -> float:
        predicted = _with_shares_of_all(predicted, targets)
        pairs = zip(self._by_target(predicted), self._by_target(targets), strict=True)
        is_right = [scores.argmax(axis=1) == one_hot.argmax(axis=1) for scores, one_hot in pairs]
        return float(np.all(is_right, axis=0).mean())

    def _learn_from_left_out(self, predicted: Floats, targets: Floats) -> None:
        pairs = zip(self._by_target(predicted), self._by_target(targets), strict=True)
        self._sharpness = np.array([best_sharpness(*pair) for pair in pairs])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_label = True
        return tags


def _with_shares_of_all(left_out: Floats, one_hot: Floats) -> Floats:
    """Undo the shift that leaving a sample out gives to the shares of the classes.

    A class is rarer without the sample at hand. So between classes of equal size, a view that knows
    nothing would always be wrong. After this it is right as often as chance.
    """
    shifts = (one_hot - one_hot.mean(axis=0)) / (len(one_hot) - 1)
    return np.round(left_out + shifts, _DIGITS)
