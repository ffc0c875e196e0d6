"""X as tensors, which autograd follows, and as arrays, which the kernels read."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.sparse import issparse

from skmorse._estimators.batches.samples import _members
from skmorse._support.checks import as_array, is_bfloat16
from skmorse.filtrations import Graph, Rips
from skmorse.filtrations._base import Filtration
from skmorse.torch._derivatives import refuse_transformed
from skmorse.torch._tracing import refuse_tracing


class Inputs:
    """The parts of X in a flat list, and how they make up its samples.

    A *part* is a tensor, or a constant: a numpy array, or a graph's sparse matrix.
    """

    def __init__(self, X: Any, filtration: Filtration) -> None:
        refuse_tracing(X)
        self.parts: list[Any] = []
        self._are_distances = isinstance(filtration, Rips) and filtration._is_precomputed
        self._are_pairs: list[bool] | None = None  # None if X is one part
        if isinstance(X, torch.Tensor):
            self.parts.append(_checked(X, "X", False))
            return
        takes_graphs = isinstance(filtration, Graph)
        self._are_pairs = []
        for i, sample in enumerate(_members(X)):
            is_pair = takes_graphs and _is_pair(sample)
            self._are_pairs.append(is_pair)
            for part in sample if is_pair else [sample]:
                self.parts.append(_checked(part, f"X[{i}]", takes_graphs))

    def for_reading(self) -> Any:
        """Return X as the readers take it.

        Distances in bfloat16 stay tensors, since the check of a matrix goes by its type's rounding.
        """
        return self._assembled([self._readable(part) for part in self.parts])

    def as_arrays(self) -> Any:
        """Return X with an array in place of each part."""
        return self._assembled([array_of(part) for part in self.parts])

    def _readable(self, part: Any) -> Any:
        if self._are_distances and is_bfloat16(part):
            return _detached(part)
        return array_of(part)

    def _assembled(self, arrays: Sequence[Any]) -> Any:
        if self._are_pairs is None:
            return arrays[0]
        rest = iter(arrays)
        return [(next(rest), next(rest)) if is_pair else next(rest) for is_pair in self._are_pairs]

    def by_part(self, of_samples: list[Any]) -> Iterator[Any]:
        """Yield the gradient of each part, or None, from those of the samples."""
        if self._are_pairs is None:
            yield _stacked([x[0] if isinstance(x, tuple) else x for x in of_samples])
            return
        for of_sample, is_pair in zip(of_samples, self._are_pairs, strict=True):
            if isinstance(of_sample, tuple):
                yield from of_sample
            else:
                yield from [of_sample] * (2 if is_pair else 1)


def array_of(part: Any) -> Any:
    """Return a tensor's numbers in the CPU's memory, and a constant as it is."""
    return as_array(_detached(part)) if isinstance(part, torch.Tensor) else part


def _detached(tensor: torch.Tensor) -> torch.Tensor:
    refuse_transformed(tensor)
    return tensor.detach().cpu()


def _is_pair(sample: Any) -> bool:
    """Tell (matrix, table) from the two rows of a matrix."""
    is_sequence = isinstance(sample, tuple | list)
    return is_sequence and len(sample) == 2 and getattr(sample[0], "ndim", None) != 1


def _checked(part: Any, name: str, may_be_sparse: bool) -> Any:
    """Refuse what could hold tensors out of autograd's sight, or has no plain numbers."""
    if isinstance(part, torch.Tensor):
        if part.is_nested:
            raise TypeError(f"{name} is a nested tensor. Pass a list of tensors, as from unbind().")
        if part.layout != torch.strided:
            raise TypeError(f"{name} is a sparse tensor. Pass its to_dense().")
        if part.is_meta:
            raise ValueError(f"{name} is on the meta device, and has no values to compute with.")
        return part
    if (isinstance(part, np.ndarray) and part.dtype != object) or (
        may_be_sparse and issparse(part)
    ):
        return part
    raise TypeError(
        f"{name} is or has a {type(part).__name__}, through which no gradient can flow. Pass a "
        "tensor for each sample, as from torch.as_tensor or torch.stack, and for a graph its "
        "adjacency matrix, or a pair of that and a table."
    )


def _stacked(gradients: list[Any]) -> NDArray[Any] | None:
    known = [gradient for gradient in gradients if gradient is not None]
    if not known:
        return None
    zeros = np.zeros(known[0].shape)
    return np.stack([zeros if gradient is None else gradient for gradient in gradients])
