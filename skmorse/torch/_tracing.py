"""Keeping the kernels out of PyTorch's traces.

A *trace* records the tensor operations of one call, to replay them on other input. It cannot see
the kernels, and would record their output as a constant.
"""

import inspect
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

import torch

_Function = TypeVar("_Function", bound=Callable[..., Any])

_UNTRACEABLE = (
    "skmorse.torch computes outside PyTorch, so no single graph can hold it: torch.export, "
    "torch.jit, torch.fx and torch.compile(fullgraph=True) cannot take it. Apply them to the parts "
    "of the model before and after it, use torch.compile without fullgraph, or store the model "
    "with torch.save."
)


def uncompiled(function: _Function) -> _Function:
    """Make `torch.compile` end its graph at a function, and call that as it is."""
    if "reason" in inspect.signature(torch.compiler.disable).parameters:  # in newer releases
        return torch.compiler.disable(function, reason=_UNTRACEABLE)
    return torch.compiler.disable(function)


def refuse_tracing(X: Any) -> None:
    """Raise RuntimeError if this call is being traced."""
    keys = torch._C._TorchDispatchModeKey  # torch.export and make_fx trace in these two modes
    is_in_mode = any(torch._C._get_dispatch_mode(key) for key in (keys.FAKE, keys.PROXY))
    members = X if isinstance(X, list | tuple) else [X]
    is_symbolic = any(isinstance(member, torch.fx.Proxy) for member in members)
    if is_in_mode or is_symbolic or torch.jit.is_tracing():
        raise RuntimeError(_UNTRACEABLE)


def refuse_scripting() -> NoReturn:
    """Raise RuntimeError. `torch.jit.script` calls this as `__prepare_scriptable__`."""
    raise RuntimeError(_UNTRACEABLE)
