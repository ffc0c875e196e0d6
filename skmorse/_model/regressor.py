"""The model for numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import RegressorMixin
from sklearn.metrics import r2_score

from skmorse._model.base import Model
from skmorse._model.spaces import means_and_spreads
from skmorse._model.targets import as_numbers
from skmorse._support.kernel import Floats
from skmorse._support.stored import public


@public("skmorse")
class FiberedRegressor(RegressorMixin, Model):
    """Predict numbers from several views of each sample, with nothing to tune.

    A view is a transformer, such as `FiberedStatistics`, and `skmorse.recipes` has a list of them
    for each kind of data. Each view, and all together, get ridge regression with a Gaussian kernel,
    whose width and penalty go by the leave-one-out error. The prediction is the weighted mean of
    those that does best on the samples that were left out. Several targets count the same, whatever
    their units.

    Parameters
    ----------
    {model parameters}

    Attributes
    ----------
    scores_ : dict
        The leave-one-out R² of each view by its name, and of all views together under "all". It is
        a little high, since the width and the penalty were chosen by it.
    {model attributes}

    See Also
    --------
    FiberedClassifier : The same for classes.
    skmorse.recipes : The views to start from.
    skmorse.plot.feature : What one feature of a view measures.

    Examples
    --------
    >>> import numpy as np
    >>> from skmorse import FiberedRegressor
    >>> random = np.random.default_rng(0)
    >>> radii = random.uniform(1, 2, 30)
    >>> turns = np.exp(2j * np.pi * random.random((30, 50)))
    >>> rings = radii[:, None, None] * np.stack([turns.real, turns.imag], axis=2)
    >>> model = FiberedRegressor().fit(rings[:20], radii[:20])
    >>> model.score(rings[20:], radii[20:]) > 0.99
    True
    """

    def predict(self, X: Any) -> Floats:
        """Return the target of each sample, or a row of them if y had rows."""
        predicted = self._predict_targets(X) * self._spreads + self._means
        return predicted[:, 0] if self._is_flat else predicted

    def _encode(self, y: NDArray[Any]) -> Floats:
        table = as_numbers(y).reshape(len(y), -1)
        is_constant = (table == table[0]).all(axis=0)
        means, spreads = means_and_spreads(table, np.arange(table.shape[1]))
        self._is_flat = y.ndim == 1
        self._means = np.where(is_constant, table[0], means)
        self._spreads = np.where(is_constant, 1.0, spreads)
        return (table - self._means) / self._spreads

    def _score_of(self, predicted: Floats, targets: Floats) -> float:
        return float(r2_score(targets, predicted))
