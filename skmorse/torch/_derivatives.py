"""Refusing the derivatives that our backward pass lacks, which would otherwise be a silent 0."""

from copy import deepcopy
from typing import Any, TypeVar

import torch

from skmorse._support.options import Options
from skmorse._support.tensors import has_tangent, is_followed, tensors_in
from skmorse.lines import Lines

_Owner = TypeVar("_Owner", bound=Options)

_NO_TRANSFORMS = (
    "skmorse.torch does not work under torch.func or vmap, nor with vectorize=True or "
    "is_grads_batched=True. Pass the whole batch as X, and use backward(), torch.autograd.grad or "
    "torch.autograd.functional.jacobian."
)


def refuse_transformed(tensor: torch.Tensor) -> None:
    """Refuse a tensor that has a tangent, or that a transform such as `vmap` has wrapped."""
    functorch = torch._C._functorch
    if functorch.is_legacy_batchedtensor(tensor):
        raise RuntimeError(_NO_TRANSFORMS)
    if functorch.is_functorch_wrapped_tensor(tensor.detach()):  # `grad` wraps every result
        raise RuntimeError(_NO_TRANSFORMS)
    if has_tangent(tensor):
        raise NotImplementedError(
            "skmorse.torch has no forward-mode derivatives. Use backward(), torch.autograd.grad "
            "or torch.autograd.functional.jacobian."
        )


def refuse_transforms() -> None:
    """Refuse to add a step to autograd's graph within a transform of `torch.func`."""
    if torch._C._are_functorch_transforms_active():
        raise RuntimeError(_NO_TRANSFORMS)


def followed_option(options: dict[str, Any]) -> str | None:
    """Return the name of an option whose value autograd follows, if there is one."""
    return next((name for name, value in options.items() if _is_followed(value)), None)


def refuse_option(name: str | None) -> None:
    """Refuse the option that `followed_option` has named, if any."""
    if name is None:
        return
    if name.endswith("box"):
        way_out = "To learn a range, rescale X in torch and keep the box fixed."
    elif "functions" in name:
        way_out = (
            "To learn a function, compute it in torch (a Height is points @ direction), add it to "
            "each sample as a column or a channel, and read it with Column."
        )
    else:
        way_out = (
            "To learn lines, pass the pair of tensors (basepoints, directions) to "
            "skmorse.torch.diagrams, and weight its bars in torch."
        )
    raise ValueError(
        f"No derivative reaches the tensor that was given for {name}: it is read as a constant. "
        f"{way_out} If a constant is meant, give the tensor's detach()."
    )


def detached_copy(owner: _Owner) -> _Owner:
    """Return a deep copy in which the tensors among the options are constants."""
    tensors = tensors_in(list(owner.get_params().values()))
    return deepcopy(owner, {id(tensor): tensor.detach().clone() for tensor in tensors})


def _is_followed(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_is_followed, value))
    return value._drops_derivatives if isinstance(value, Lines) else is_followed(value)
