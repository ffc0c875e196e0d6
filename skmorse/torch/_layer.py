"""A fitted estimator as a module."""

from copy import copy
from typing import Any

import numpy as np
import torch
from sklearn.utils.validation import check_is_fitted

from skmorse._complexes.box import check_box
from skmorse._estimators.fibered import Fibered
from skmorse._estimators.image import FiberedImage
from skmorse._estimators.landscape import FiberedLandscape, MultiparameterLandscape
from skmorse._estimators.statistics import FiberedStatistics
from skmorse._gradients.outputs import features_of
from skmorse._gradients.samples import check_differentiable
from skmorse._support.kernel import Floats
from skmorse._support.stored import current, public, versioned
from skmorse._support.tensors import is_followed
from skmorse.lines import Lines
from skmorse.torch._autograd import tracked
from skmorse.torch._derivatives import detached_copy, followed_option, refuse_option
from skmorse.torch._inputs import Inputs, array_of, tensor_like
from skmorse.torch._tracing import refuse_scripting, uncompiled

_ESTIMATORS = (FiberedLandscape, MultiparameterLandscape, FiberedImage, FiberedStatistics)


@public("skmorse.torch")
class FiberedLayer(torch.nn.Module):
    """A layer whose output is a fitted estimator's ``transform``, with gradients.

    It has no parameters. Its ``state_dict`` has the box and the lines, which stay fixed, and keep
    their 64 bits whatever type the model is given.

    Parameters
    ----------
    estimator : FiberedLandscape, MultiparameterLandscape, FiberedImage or FiberedStatistics
        Fitted, with `Rips`, `Delaunay`, `Cubical` or `Graph`. The layer takes a copy without the
        training complexes, and uses its ``n_jobs``, but not its ``memory`` or ``verbose``.

    Examples
    --------
    >>> import torch
    >>> from skmorse import FiberedLandscape
    >>> from skmorse.torch import FiberedLayer
    >>> clouds = torch.rand(3, 40, 2, requires_grad=True)
    >>> layer = FiberedLayer(FiberedLandscape().fit(clouds))
    >>> layer(clouds).sum().backward()
    >>> clouds.grad.shape
    torch.Size([3, 40, 2])
    """

    __prepare_scriptable__ = staticmethod(refuse_scripting)

    def __init__(self, estimator: Fibered) -> None:
        super().__init__()
        _check_estimator(estimator)
        self._estimator = _without_training_set(estimator)
        with torch.enable_grad():  # as it will be in training
            self._followed_option = followed_option(estimator.get_params())

    @uncompiled
    def forward(self, X: Any) -> torch.Tensor:
        """Return a row of features for each sample, on the device and in the float type of X.

        Parameters
        ----------
        X : tensor with the samples first, or list of tensors
            A graph is an adjacency matrix, or a pair of that and a table. What needs no gradient
            may be a numpy array, and an adjacency matrix a sparse one of scipy.
        """
        inputs = Inputs(X, self._estimator._filtration)
        if torch.is_grad_enabled():
            refuse_option(self._followed_option)
        samples = inputs.samples([array_of(part) for part in inputs.parts])
        if is_followed(inputs.parts):
            return tracked(*features_of(self._estimator, samples), inputs)
        return tensor_like(self._estimator._transform(samples), inputs.parts)

    def extra_repr(self) -> str:
        return repr(self._estimator)

    def _fitted_arrays(self) -> dict[str, Floats]:
        lines = self._estimator.lines_
        return {
            "box": self._estimator.box_,
            "basepoints": lines.basepoints,
            "directions": lines.directions,
            "weights": lines.weights,
        }

    def _save_to_state_dict(self, destination: Any, prefix: str, keep_vars: bool) -> None:
        """Add the fitted arrays. They are no buffers, since `to` would round those."""
        super()._save_to_state_dict(destination, prefix, keep_vars)
        for name, array in self._fitted_arrays().items():
            destination[prefix + name] = torch.from_numpy(array.copy())

    def _load_from_state_dict(
        self,
        state_dict: dict[str, Any],
        prefix: str,
        local_metadata: Any,
        strict: bool,
        missing_keys: list[str],
        unexpected_keys: list[str],
        error_msgs: list[str],
    ) -> None:
        """Take the fitted arrays, and leave the other keys to `Module`."""
        others = dict(state_dict)
        arrays = self._fitted_arrays()
        for name in arrays:
            if prefix + name in others:
                arrays[name] = array_of(others.pop(prefix + name))
            else:
                missing_keys.append(prefix + name)
        try:
            self._estimator = self._estimator_with(arrays)
        except ValueError as error:
            error_msgs.append(f"The FiberedLayer at {prefix!r} cannot take this state: {error}")
        super()._load_from_state_dict(
            others, prefix, local_metadata, strict, missing_keys, unexpected_keys, error_msgs
        )

    def _estimator_with(self, arrays: dict[str, Floats]) -> Fibered:
        for name, own in self._fitted_arrays().items():
            if np.shape(arrays[name]) != own.shape:
                raise ValueError(
                    f"{name} has the shape {np.shape(arrays[name])}, not {own.shape}. Make the "
                    "layer with as many parameters and lines as the one that was saved."
                )
        estimator = copy(self._estimator)
        estimator.box_ = check_box(arrays["box"], len(estimator.parameter_names_))
        estimator.lines_ = Lines(arrays["basepoints"], arrays["directions"], arrays["weights"])
        estimator._prepare()
        return estimator

    def __getstate__(self) -> dict[str, Any]:
        return versioned(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"_followed_option": None} | current(state, "FiberedLayer"))


def _check_estimator(estimator: Any) -> None:
    if not isinstance(estimator, _ESTIMATORS):
        raise TypeError(
            f"FiberedLayer takes a fitted {', '.join(kind.__name__ for kind in _ESTIMATORS[:-1])} "
            f"or {_ESTIMATORS[-1].__name__}, not {estimator!r:.80}. For features of your own, "
            "start from skmorse.torch.diagrams."
        )
    check_is_fitted(estimator)
    check_differentiable(estimator._filtration)
    if isinstance(estimator, FiberedImage) and callable(estimator.weight):
        raise ValueError(
            "A callable weight has no gradient. Take 'persistence' or 'uniform', or weight the "
            "bars of skmorse.torch.diagrams in torch."
        )


def _without_training_set(estimator: Fibered) -> Fibered:
    """Return a copy that keeps no samples. In training each is new, so a cache would only grow."""
    light = copy(estimator)
    light.morse_complexes_ = []
    light._digests = {}
    light.line_classes_ = estimator.line_classes_[:0]
    light.memory = None
    light.verbose = False
    return detached_copy(light)
