"""The result of the kernels as a tensor: its type and its device."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import torch

from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats


def output_tensor(output: Floats, arrays: Sequence[Any], lines: Sequence[Any] = ()) -> torch.Tensor:
    """Return an output, with the samples first, in the float type and on the device of X's arrays.

    If X has no float tensor, the type is the default one, or that of the lines if it is wider.
    `lines` are basepoints and directions.
    """
    types = _float_types(arrays) or {torch.get_default_dtype(), *_float_types(lines)}
    dtype = reduce(torch.promote_types, types)
    devices = (tensor.device for tensor in _tensors(arrays) if not tensor.is_cpu)
    result = torch.from_numpy(output).to(dtype)
    if dtype != torch.float64:
        _doubt_overflow(output, result)
    return result.to(next(devices, "cpu"))


def _tensors(arrays: Sequence[Any]) -> list[torch.Tensor]:
    return [array for array in arrays if isinstance(array, torch.Tensor)]


def _float_types(arrays: Sequence[Any]) -> set[torch.dtype]:
    return {tensor.dtype for tensor in _tensors(arrays) if tensor.is_floating_point()}


def _doubt_overflow(output: Floats, rounded: torch.Tensor) -> None:
    if rounded.sum().isfinite():  # which is much quicker than looking at each number
        return
    overflows = rounded.isinf().numpy() & np.isfinite(output)
    if overflows.any():
        first = tuple(np.argwhere(overflows)[0])
        doubt(
            "overflow",
            f"The output for X[{first[0]}] has the value {output[first]:.6g}, which is too large "
            f"for {rounded.dtype} and becomes infinite. Pass X in a wider type, or in larger "
            "units.",
        )
