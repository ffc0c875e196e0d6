"""X as tensors, which autograd follows, and as arrays, which the kernels read."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._estimators.batches.source import source_of
from skmorse._reading.pairs import is_pair
from skmorse._support.checks import as_array, is_bfloat16
from skmorse.filtrations._route import Route
from skmorse.torch._derivatives import refuse_transformed
from skmorse.torch._tracing import refuse_tracing


class Inputs:
    """The arrays of X in a flat list, and how they make up its samples.

    Each is a tensor, or a constant: a numpy array, or a graph's sparse matrix.
    """

    def __init__(self, X: Any, route: Route) -> None:
        refuse_tracing(X)
        self.arrays: list[Any] = []
        self._are_distances = route._is_precomputed
        self._are_pairs: list[bool] | None = None  # None if X is one tensor
        if isinstance(X, torch.Tensor):
            self.arrays.append(_checked(X, "X", False))
            return
        self._are_pairs = []
        for i, sample in enumerate(source_of(X).members(0)):
            has_two = route._takes_pairs and is_pair(sample)
            self._are_pairs.append(has_two)
            for array in sample if has_two else [sample]:
                self.arrays.append(_checked(array, f"X[{i}]", route._takes_sparse_constants))

    def for_reading(self) -> Any:
        """Return X as the readers take it.

        Distances in bfloat16 stay tensors, since the check of a matrix goes by its type's rounding.
        """
        return self._assembled([self._readable(array) for array in self.arrays])

    def without_tensors(self) -> Any:
        """Return X with a numpy array in place of each tensor."""
        return self._assembled([array_of(array) for array in self.arrays])

    def _readable(self, array: Any) -> Any:
        if self._are_distances and is_bfloat16(array):
            return _detached(array)
        return array_of(array)

    def _assembled(self, arrays: Sequence[Any]) -> Any:
        if self._are_pairs is None:
            return arrays[0]
        rest = iter(arrays)
        return [(next(rest), next(rest)) if has_two else next(rest) for has_two in self._are_pairs]

    def by_array(self, of_samples: list[Any]) -> Iterator[Any]:
        """Yield the gradient of each of the `arrays`, or None, from those of the samples."""
        if self._are_pairs is None:
            yield _stacked(of_samples)
            return
        for of_sample, has_two in zip(of_samples, self._are_pairs, strict=True):
            if isinstance(of_sample, tuple):
                yield from of_sample
            else:
                yield from [of_sample] * (2 if has_two else 1)


def array_of(array: Any) -> Any:
    """Return a tensor's numbers in the CPU's memory, and a constant as it is."""
    return as_array(_detached(array)) if isinstance(array, torch.Tensor) else array


def _detached(tensor: torch.Tensor) -> torch.Tensor:
    refuse_transformed(tensor)
    return tensor.detach().cpu()


def _checked(array: Any, name: str, may_be_sparse: bool) -> Any:
    """Refuse what could hold tensors out of autograd's sight, or has no plain numbers."""
    if isinstance(array, torch.Tensor):
        if array.is_nested:
            raise TypeError(f"{name} is a nested tensor. Pass a list of tensors, as from unbind().")
        if array.layout != torch.strided:
            raise TypeError(f"{name} is a sparse tensor. Pass its to_dense().")
        if array.is_meta:
            raise ValueError(f"{name} is on the meta device, and has no values to compute with.")
        return array
    if (isinstance(array, np.ndarray) and array.dtype != object) or (
        may_be_sparse and issparse(array)
    ):
        return array
    raise TypeError(
        f"{name} is or has a {type(array).__name__}, through which no gradient can flow. Pass a "
        "tensor for each sample, as from torch.as_tensor or torch.stack, and for a graph its "
        "adjacency matrix, or a pair of that and a table."
    )


def _stacked(gradients: list[Any]) -> NDArray[Any] | None:
    known = [gradient for gradient in gradients if gradient is not None]
    if not known:
        return None
    zeros = np.zeros(known[0].shape)
    return np.stack([zeros if gradient is None else gradient for gradient in gradients])
