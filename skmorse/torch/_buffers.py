"""The box and the lines of a fitted estimator as a module's buffers, and back.

PyTorch writes to buffers without telling their module, as `DistributedDataParallel` does. So the
buffers say what the box and the lines are, and the estimator is brought up to them when it is used.
"""

from typing import Any

import numpy as np
import torch

from skmorse._complexes.box import check_box
from skmorse._estimators.gradients import Estimator
from skmorse._support.kernel import Floats
from skmorse.lines import Lines
from skmorse.torch._inputs import array_of

_DEVICES_WITHOUT_FLOAT64 = ("meta", "mps")  # the first holds no numbers at all


def fitted_arrays(estimator: Estimator) -> dict[str, Floats]:
    """Return what the buffers hold, by their names."""
    lines = estimator.lines_
    return {
        "box": estimator.box_,
        "basepoints": lines.basepoints,
        "directions": lines.directions,
        "weights": lines.weights,
    }


def moved(buffer: torch.Tensor, device: torch.device) -> torch.Tensor:
    """Return a buffer on a device, unless its numbers would be lost there."""
    return buffer if device.type in _DEVICES_WITHOUT_FLOAT64 else buffer.to(device)


def changed_arrays(estimator: Estimator, buffers: dict[str, torch.Tensor]) -> dict[str, Floats]:
    """Return the numbers of those buffers that differ from the estimator's.

    Rounding is no change: wrappers for mixed precision convert buffers behind the module's back.
    """
    changed = {}
    for name, own in fitted_arrays(estimator).items():
        numbers = array_of(buffers[name])
        rounded = torch.tensor(own, dtype=buffers[name].dtype, device="cpu")
        if not np.array_equal(numbers, array_of(rounded)):
            changed[name] = numbers
    return changed


def with_arrays(estimator: Estimator, changed: dict[str, Any]) -> Estimator:
    """Return the estimator with other numbers in some of its fitted arrays, which are checked."""
    if not changed:
        return estimator
    arrays = fitted_arrays(estimator)
    for name, array in changed.items():
        if np.shape(array) != arrays[name].shape:
            raise ValueError(
                f"{name} has the shape {np.shape(array)}, not {arrays[name].shape}. Make the "
                "layer with as many parameters and lines as the one that was saved."
            )
    arrays |= changed
    box = check_box(arrays["box"], len(estimator.parameter_names_))
    lines = Lines(arrays["basepoints"], arrays["directions"], arrays["weights"])
    return estimator._with_box_and_lines(box, lines)
