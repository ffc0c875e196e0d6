"""Gaussian filters on series, images and volumes, with their backward pass.

A *stack* is an array of images of one shape, with the images first. Filters run along its other
axes, so each image gets what it would get alone.

A pixel that is left out must not reach its neighbours. In the filter at a pixel p, it counts as
having the weighted mean of the pixels around p that are kept. So plain smoothing is that mean, and
the rim of a mask has no slope of its own.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from skmorse._support.checks import check_flag, check_positive, is_integer
from skmorse._support.kernel import Flags, Floats
from skmorse._support.stored import public
from skmorse.functions._base import BuiltIn, Column, name_of, sign_of

Orders = tuple[int, ...]
"""The order of a derivative along each axis of an image."""

_NAMED_DERIVATIVES = {"laplacian": "Laplacian", "magnitude": "gradient magnitude"}
_SERIES_DERIVATIVES: dict[Orders, str] = {(1,): "slope", (2,): "second derivative"}
_HIGHEST_ORDER = 8
_SIGMAS_IN_REACH = 4.0  # as in scipy
_ORDINARY_SIGMA = 1000  # pixels, up to which a filter is quick whatever the image


@public("skmorse.functions")
class Smoothed(BuiltIn):
    """A channel of a series, image or volume under a Gaussian filter, or a derivative of that.

    The values are those of ``scipy.ndimage.gaussian_filter`` with ``mode="nearest"``. Pixels that
    are left out stay so, and take no part in their neighbours' values.

    Parameters
    ----------
    sigma : float, default=1.0
        The standard deviation of the Gaussian, in pixels.
    derivative : {"laplacian", "magnitude"} or tuple of int, default=None
        The Laplacian is low on bright spots and ridges. The magnitude of the gradient is high on
        edges. A tuple has an order for each axis: ``(1,)`` is the slope of a series, and ``(0, 1)``
        that of an image from left to right. None only smooths.
    channel : int or str, default=0
        The position of the channel, or its name in a DataFrame.
    relative : bool, default=False
        Whether ``sigma`` is a share of each axis's length. Derivatives are per pixel either way.
    descending : bool, default=False
        Whether high values enter first. The parameter is then the negated value.

    See Also
    --------
    Column : A channel as it is.
    skmorse.filtrations.Cubical : The filtration that takes it.

    Examples
    --------
    >>> from skmorse.filtrations import Cubical
    >>> from skmorse.functions import Smoothed
    >>> from skmorse.lines import Lines
    >>> series = [0, 1, 0, 1, 0, 9, 9, 9, 0, 1, 0]  # five dips, in two valleys
    >>> len(Cubical(Smoothed(2)).reduce(series).diagrams(Lines([0], [1]), degree=0)[0])
    2
    """

    def __init__(
        self,
        sigma: float = 1.0,
        derivative: str | Sequence[int] | None = None,
        *,
        channel: Hashable = 0,
        relative: bool = False,
        descending: bool = False,
    ) -> None:
        self.sigma = sigma
        self.derivative = derivative
        self.channel: Any = channel
        self.relative = relative
        self.descending = descending

    def _name(self, column: str) -> str:
        channel = name_of(Column(self.channel), column)
        if isinstance(self.derivative, str):
            return f"{_NAMED_DERIVATIVES.get(self.derivative, self.derivative)} of {channel}"
        if not _are_orders(self.derivative) or not any(self._orders):
            return f"smoothed {channel}"
        return f"{_SERIES_DERIVATIVES.get(self._orders, f'derivative {self._orders}')} of {channel}"

    @property
    def _orders(self) -> Orders:
        return tuple(int(order) for order in self.derivative or ())

    def _check(self) -> None:
        """Check the options that can be checked without an image."""
        sigma = check_positive(self.sigma, "sigma")
        if check_flag(self.relative, "relative") and sigma > 1:
            raise ValueError(
                f"With relative=True, sigma is a share of the length, at most 1, not {sigma:g}."
            )
        derivative = self.derivative
        is_named = isinstance(derivative, str) and derivative in _NAMED_DERIVATIVES
        if not (derivative is None or is_named or _are_orders(derivative)):
            raise ValueError(
                "derivative must be None, 'laplacian', 'magnitude', or a tuple with an order from "
                f"0 to {_HIGHEST_ORDER} for each axis, as (1,) for the slope of a series; not "
                f"{derivative!r}."
            )

    def _check_shape(self, shape: tuple[int, ...], name: str) -> None:
        """Refuse an image, which errors call `name`, that the options do not fit."""
        if _are_orders(self.derivative) and len(self._orders) != len(shape):
            raise ValueError(
                f"The derivative of Smoothed is {self._orders}, but {name} has pixels of shape "
                f"{shape}. Give it an order for each axis, and check channel_axis."
            )
        if self.sigma > max(_ORDINARY_SIGMA, *shape):
            raise ValueError(
                f"The sigma of Smoothed is {self.sigma:g} pixels, but {name} has only {shape}."
            )

    def _values(self, stack: Floats, is_out: Flags) -> Floats:
        """Return the values on a stack. Those of pixels that are left out mean nothing."""
        gaussian = _Gaussian(self._sigmas(stack.shape[1:]), is_out)
        with np.errstate(over="ignore", invalid="ignore"):
            terms = gaussian.derivatives(stack, self._terms(stack.ndim - 1))
            values = _length(terms) if self.derivative == "magnitude" else sum(terms[1:], terms[0])
        if not np.isfinite(values).all():
            raise ValueError("Smoothed overflows on values this large. Scale them down.")
        return sign_of(self) * values

    def _backward(self, stack: Floats, is_out: Flags, of_values: Floats) -> Floats:
        """Return the gradient of a stack, from that of its values."""
        gaussian = _Gaussian(self._sigmas(stack.shape[1:]), is_out)
        all_orders = self._terms(stack.ndim - 1)
        of_values = sign_of(self) * of_values
        if self.derivative != "magnitude":
            return gaussian.backward([of_values] * len(all_orders), all_orders)
        slopes = gaussian.derivatives(stack, all_orders)
        lengths = _length(slopes)
        per_length = np.divide(of_values, lengths, out=np.zeros(stack.shape), where=lengths > 0)
        return gaussian.backward([per_length * slope for slope in slopes], all_orders)

    def _sigmas(self, shape: tuple[int, ...]) -> list[float]:
        return [float(self.sigma) * (length if self.relative else 1) for length in shape]

    def _terms(self, n_axes: int) -> list[Orders]:
        """Return the derivatives that the value is made of."""
        if not isinstance(self.derivative, str):
            return [self._orders or (0,) * n_axes]
        order = 2 if self.derivative == "laplacian" else 1
        return [tuple(row) for row in (order * np.eye(n_axes, dtype=int)).tolist()]


def _are_orders(derivative: Any) -> bool:
    if not isinstance(derivative, tuple | list) or not derivative:
        return False
    return all(is_integer(order) and 0 <= order <= _HIGHEST_ORDER for order in derivative)


def _length(components: list[Floats]) -> Floats:
    return np.sqrt(np.sum(np.square(components), axis=0))


class _Gaussian:
    """The derivatives of a Gaussian, on a stack in which some pixels may be left out."""

    def __init__(self, sigmas: list[float], is_out: Flags) -> None:
        self._sigmas = sigmas
        self._is_out = is_out
        self._smoothing = (0,) * len(sigmas)

    def derivatives(self, stack: Floats, all_orders: list[Orders]) -> list[Floats]:
        if not self._is_out.any():
            return [self._filter(stack, orders) for orders in all_orders]
        kept = np.where(self._is_out, 0.0, stack)
        means = self._per_kept_weight(self._filter(kept, self._smoothing))
        return [self._filter(kept, x) + means * self._weight_left_out(x) for x in all_orders]

    def backward(self, of_derivatives: list[Floats], all_orders: list[Orders]) -> Floats:
        """Return the gradient of the stack."""
        pairs = list(zip(of_derivatives, all_orders, strict=True))
        of_kept = np.sum([self._adjoint(of_own, orders) for of_own, orders in pairs], axis=0)
        if not self._is_out.any():
            return of_kept
        of_means = np.sum([of_own * self._weight_left_out(x) for of_own, x in pairs], axis=0)
        of_kept += self._adjoint(self._per_kept_weight(of_means), self._smoothing)
        return np.where(self._is_out, 0.0, of_kept)

    def _weight_left_out(self, orders: Orders) -> Floats:
        return self._filter(self._is_out.astype(np.float64), orders)

    def _per_kept_weight(self, sums: Floats) -> Floats:
        is_kept = ~self._is_out
        weights = self._filter(is_kept.astype(np.float64), self._smoothing)
        return np.divide(sums, weights, out=np.zeros(sums.shape), where=is_kept)

    def _filter(self, stack: Floats, orders: Orders) -> Floats:
        for axis, (sigma, order) in enumerate(zip(self._sigmas, orders, strict=True), 1):
            stack = gaussian_filter1d(stack, sigma, axis, order, mode="nearest")
        return stack

    def _adjoint(self, gradient: Floats, orders: Orders) -> Floats:
        for axis, (sigma, order) in enumerate(zip(self._sigmas, orders, strict=True), 1):
            along_last = _adjoint_along_last_axis(np.moveaxis(gradient, axis, -1), sigma, order)
            gradient = np.moveaxis(along_last, -1, axis)
        return gradient


def _adjoint_along_last_axis(gradient: Floats, sigma: float, order: int) -> Floats:
    """Apply the mirrored filter. What lands beyond an end goes to the pixel that was repeated."""
    reach = int(_SIGMAS_IN_REACH * sigma + 0.5) + 1
    padded = np.pad(gradient, [(0, 0)] * (gradient.ndim - 1) + [(reach, reach)])
    spread = (-1) ** order * gaussian_filter1d(padded, sigma, order=order, mode="constant")
    inside = spread[..., reach:-reach]
    inside[..., 0] += spread[..., :reach].sum(axis=-1)
    inside[..., -1] += spread[..., -reach:].sum(axis=-1)
    return inside
