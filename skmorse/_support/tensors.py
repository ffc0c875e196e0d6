"""Looking at PyTorch's tensors without importing it. Whoever has one has imported it already."""

import sys
from collections.abc import Iterator
from typing import Any


def tensors_in(values: Any) -> Iterator[Any]:
    """Yield a tensor, or those in nested lists and tuples."""
    torch = sys.modules.get("torch")
    if torch is None:
        return
    if isinstance(values, torch.Tensor):
        yield values
    elif isinstance(values, list | tuple):
        for member in values:
            yield from tensors_in(member)


def is_followed(values: Any) -> bool:
    """Tell whether autograd would differentiate what is now computed from some values."""
    return any(_needs_gradient(tensor) or has_tangent(tensor) for tensor in tensors_in(values))


def has_tangent(tensor: Any) -> bool:
    """Tell whether a tensor carries a derivative in forward mode. It need require no gradient."""
    return sys.modules["torch"].autograd.forward_ad.unpack_dual(tensor).tangent is not None


def _needs_gradient(tensor: Any) -> bool:
    return tensor.requires_grad and sys.modules["torch"].is_grad_enabled()
