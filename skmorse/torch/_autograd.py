"""Joining an output of the kernels to autograd, with our own backward pass."""

from collections.abc import Sequence
from typing import Any

import torch

from skmorse._estimators.gradients import BackwardPass
from skmorse._support.kernel import Floats
from skmorse.torch._derivatives import refuse_transformed, refuse_transforms
from skmorse.torch._inputs import Inputs, array_of
from skmorse.torch._outputs import output_tensor
from skmorse.torch._tracing import uncompiled


def tracked(
    output: Floats, backward_pass: BackwardPass, inputs: Inputs, lines: Sequence[Any] = ()
) -> Any:
    """Return the output as a tensor that depends on X, and on the lines if they are given.

    `lines` are basepoints and directions.
    """
    refuse_transforms()
    return _Output.apply(output, backward_pass, inputs, *inputs.arrays, *lines)


class _Output(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, output: Floats, backward_pass: BackwardPass, inputs: Inputs, *arrays: Any
    ) -> Any:
        ctx.backward_pass = backward_pass
        ctx.inputs = inputs
        # This makes autograd refuse a tensor that is changed before the backward pass.
        ctx.save_for_backward(*(array if torch.is_tensor(array) else None for array in arrays))
        return output_tensor(output, inputs.arrays, lines=arrays[len(inputs.arrays) :])

    @staticmethod
    @uncompiled
    def backward(ctx: Any, of_output: torch.Tensor) -> tuple[Any, ...]:
        refuse_transforms()
        refuse_transformed(of_output)
        tensors = ctx.saved_tensors  # which raises PyTorch's own error once the graph is freed
        gradients = _Gradients.apply(ctx.backward_pass, ctx.inputs, of_output, *tensors)
        if not torch._C._autograd._get_current_graph_task_keep_graph():
            # Autograd frees only saved tensors, and a loss that is kept keeps all else in `ctx`.
            ctx.backward_pass = None
            ctx.inputs = None
        return (None, None, None, *gradients)


class _Gradients(torch.autograd.Function):
    """The backward pass as a function, so that a second derivative is an error, not a silent 0."""

    @staticmethod
    def forward(
        ctx: Any,
        backward_pass: BackwardPass,
        inputs: Inputs,
        of_output: torch.Tensor,
        *tensors: Any,
    ) -> tuple[Any, ...]:
        of_samples, of_lines = backward_pass(inputs.without_tensors(), array_of(of_output))
        gradients = [*inputs.by_array(of_samples), *of_lines]
        return tuple(map(_gradient_of, tensors, gradients))  # less the lines, unless they are given

    @staticmethod
    def backward(ctx: Any, *of_gradients: Any) -> None:
        raise RuntimeError(
            "skmorse.torch has first derivatives only. Detach a gradient before it enters a loss. "
            "For a Jacobian-vector product, use torch.autograd.functional.jacobian."
        )


def _gradient_of(tensor: torch.Tensor | None, gradient: Floats | None) -> torch.Tensor | None:
    if tensor is None or not tensor.requires_grad:
        return None
    if gradient is None:
        return torch.zeros_like(tensor)
    result = torch.from_numpy(gradient).to(tensor.device, tensor.dtype)
    return result.sum_to_size(tensor.shape)  # one direction may serve all lines
