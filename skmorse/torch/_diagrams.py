"""The bars themselves, with gradients. Pickles of the result name this file, so it stays."""

from typing import Any, NamedTuple

import torch

from skmorse._estimators.gradients import diagrams_of
from skmorse._support.checks import check_degree
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.lines import Lines
from skmorse.torch._autograd import tracked
from skmorse.torch._derivatives import detached_copy, followed_option, refuse_option
from skmorse.torch._inputs import Inputs, array_of
from skmorse.torch._tracing import refuse_scripting, uncompiled


class Diagrams(NamedTuple):
    bars: torch.Tensor
    mask: torch.Tensor


@uncompiled
def diagrams(filtration: Filtration, X: Any, lines: Any, degree: int = 1) -> Diagrams:
    """Return the persistence diagram of each sample on each line, with gradients.

    Parameters
    ----------
    filtration : Rips, Delaunay, Cubical or Graph
    X : tensor with the samples first, or list of tensors
        As for `FiberedLayer`.
    lines : Lines, or a pair of tensors (basepoints, directions)
        Tensors have the shapes that `Lines` takes, and get gradients too. `Lines` are constants.
    degree : int, default=1
        The degree of homology, over Z/2.

    Returns
    -------
    bars : tensor of shape (n_samples, n_lines, most bars, 2)
        (birth, death) in the line's t, sorted, and padded with zeros. A bar that never dies has the
        death ``inf``, which has no gradient.
    mask : boolean tensor of shape (n_samples, n_lines, most bars)
        Which bars are real.

    See Also
    --------
    FiberedLayer : Features of those bars.

    Examples
    --------
    >>> import torch
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.lines import Lines
    >>> from skmorse.torch import diagrams
    >>> rectangle = torch.tensor([[0.0, 0], [3, 0], [3, 4], [0, 4]], requires_grad=True)
    >>> bars, mask = diagrams(Rips([]), [rectangle], Lines([0], [1]))
    >>> bars[mask].tolist(), bars.requires_grad
    ([[4.0, 5.0]], True)
    """
    if not isinstance(filtration, Filtration):
        raise TypeError(
            "filtration must be one of skmorse.filtrations, such as Rips(), not "
            f"{filtration!r:.80}."
        )
    route = route_of(filtration)
    route._check()
    route._check_gradient()
    degree = check_degree(degree, None)
    inputs = Inputs(X, route)
    refuse_option(followed_option(filtration.get_params()))
    coordinates = _coordinates_of(lines)
    if coordinates:
        lines = Lines(*map(array_of, coordinates))
    elif torch.is_grad_enabled():
        refuse_option(followed_option({"lines": lines}))

    samples = inputs.for_reading()
    padded, mask, backward_pass = diagrams_of(detached_copy(filtration), samples, lines, degree)
    bars = tracked(padded, backward_pass, inputs, coordinates)
    return Diagrams(bars, torch.from_numpy(mask).to(bars.device))


vars(diagrams)["__prepare_scriptable__"] = refuse_scripting


def _coordinates_of(lines: Any) -> tuple[Any, ...]:
    """Return the basepoints and directions if the lines are a pair of tensors, and else nothing."""
    if not isinstance(lines, tuple | list) or all(isinstance(x, Lines) for x in lines):
        return ()
    if len(lines) != 2 or not all(map(torch.is_tensor, lines)):
        raise TypeError(
            "lines must be Lines(basepoints, directions), or a pair of tensors (basepoints, "
            f"directions), not {lines!r:.80}."
        )
    return tuple(lines)
