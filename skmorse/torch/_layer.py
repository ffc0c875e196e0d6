"""A fitted estimator as a module."""

from collections.abc import Callable
from typing import Any, Self

import torch
from sklearn.utils.validation import check_is_fitted

from skmorse._estimators.gradients import Estimator, features_of
from skmorse._support.stored import current, public, versioned
from skmorse._support.tensors import is_followed
from skmorse.filtrations._own import route_of
from skmorse.torch._autograd import tracked
from skmorse.torch._buffers import changed_arrays, fitted_arrays, moved, with_arrays
from skmorse.torch._derivatives import detached_copy, followed_option, refuse_option
from skmorse.torch._inputs import Inputs, array_of
from skmorse.torch._outputs import output_tensor
from skmorse.torch._tracing import refuse_scripting, uncompiled


@public("skmorse.torch")
class FiberedLayer(torch.nn.Module):
    """A layer whose output is a fitted estimator's ``transform``, with gradients.

    It has no parameters. The box and the lines are its buffers: ``box``, ``basepoints``,
    ``directions`` and ``weights``. They keep their 64 bits whatever type the model is given.

    Parameters
    ----------
    estimator : an estimator of landscapes, images, statistics or quantiles
        Fitted, with `Rips`, `Delaunay`, `Cubical`, `Graph` or `Mesh`. The layer takes a copy
        without the training complexes. It uses the ``n_jobs``, but not ``memory`` or ``verbose``.
        A `ByType` of such an estimator serves too.

    See Also
    --------
    diagrams : The bars themselves, for a loss of your own.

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

    def __init__(self, estimator: Estimator) -> None:
        super().__init__()
        _check_estimator(estimator)
        # In training each sample is new, so a cache would only grow.
        self._estimator = detached_copy(estimator._without_training_set(memory=None, verbose=False))
        self._register_fitted_arrays(torch.get_default_device())
        with torch.enable_grad():  # as it will be in training
            self._followed_option = followed_option(estimator.get_params())

    @uncompiled
    def forward(self, X: Any) -> torch.Tensor:
        """Return a row of features for each sample, on the device and in the float type of X.

        Parameters
        ----------
        X : tensor with the samples first, or list of tensors
            A graph is an adjacency matrix, or a pair of that and a table. A mesh is a pair of
            vertices and faces. What needs no gradient may be a numpy array, and an adjacency matrix
            a sparse one of scipy.
        """
        inputs = Inputs(X, route_of(self._estimator._estimators()[0]._filtration))
        if torch.is_grad_enabled():
            refuse_option(self._followed_option)
        estimator = self._current_estimator()
        samples = inputs.for_reading()
        if is_followed(inputs.arrays):
            return tracked(*features_of(estimator, samples), inputs)
        return output_tensor(estimator._transform(samples), inputs.arrays)

    def extra_repr(self) -> str:
        return repr(self._estimator)

    def _register_fitted_arrays(self, device: torch.device) -> None:
        for name, array in fitted_arrays(self._estimator).items():
            self.register_buffer(name, moved(torch.tensor(array, device="cpu"), device))

    def _own_buffers(self) -> dict[str, torch.Tensor]:
        """Return the box and the lines, without what a subclass has added."""
        return {name: getattr(self, name) for name in fitted_arrays(self._estimator)}

    def _current_estimator(self) -> Estimator:
        """Return the estimator, with the box and the lines that the buffers have now."""
        buffers = self._own_buffers()
        refuse_option(followed_option(buffers))
        estimator = with_arrays(self._estimator, changed_arrays(self._estimator, buffers))
        self._estimator = estimator
        return estimator

    def _apply(self, fn: Callable[[torch.Tensor], torch.Tensor], recurse: bool = True) -> Self:
        """Let `to`, `half` and their like move the box and the lines, but not round them."""
        buffers = self._own_buffers().values()

        def without_rounding(tensor: torch.Tensor) -> torch.Tensor:
            if not any(tensor is buffer for buffer in buffers):
                return fn(tensor)
            converted = fn(tensor.new_empty(0, dtype=torch.float32))
            return moved(tensor, converted.device)

        return super()._apply(without_rounding, recurse)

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
        """Check the box and the lines before they reach the buffers, which a bad state spares."""
        buffers = self._own_buffers()
        given = {name: state_dict[prefix + name] for name in buffers if prefix + name in state_dict}
        try:
            arrays = {name: array_of(value) for name, value in given.items()}
            self._estimator = with_arrays(self._estimator, arrays)
        except ValueError as error:
            error_msgs.append(f"The FiberedLayer at {prefix!r} cannot take this state: {error}")
            checked = {prefix + name: buffers[name] for name in given}
        else:
            checked = {prefix + name: torch.as_tensor(value) for name, value in given.items()}
        super()._load_from_state_dict(
            state_dict | checked,
            prefix,
            local_metadata,
            strict,
            missing_keys,
            unexpected_keys,
            error_msgs,
        )

    def __getstate__(self) -> dict[str, Any]:
        return versioned(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"_followed_option": None} | current(state, "FiberedLayer"))
        if "box" not in self._buffers:  # stored by release 0.3
            self._register_fitted_arrays(torch.device("cpu"))


def _check_estimator(estimator: Any) -> None:
    members: list[Any] = []
    if isinstance(estimator, Estimator):
        check_is_fitted(estimator)
        members = estimator._estimators()
    if not members or not hasattr(members[0]._summary(), "backward"):
        raise TypeError(
            "FiberedLayer takes a fitted FiberedLandscape, MultiparameterLandscape, "
            f"FiberedQuantiles, FiberedImage or FiberedStatistics, not {estimator!r:.80}. For "
            "features of your own, start from skmorse.torch.diagrams."
        )
    members[0]._check_gradient()
