"""Features and diagrams with gradients, for PyTorch. They need the extra ``skmorse[torch]``."""

try:
    import torch as _torch  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "torch":
        raise
    raise ModuleNotFoundError(
        "skmorse.torch needs PyTorch. Install the extra skmorse[torch]: in a clone of the "
        "project, pip install '.[torch]'.",
        name="torch",
    ) from error

from skmorse.torch._diagrams import diagrams
from skmorse.torch._layer import FiberedLayer

__all__ = ["FiberedLayer", "diagrams"]
