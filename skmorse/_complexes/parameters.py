"""What the axes of a complex stand for."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Parameters(NamedTuple):
    """The name of each axis, and whether axis 0 is a scale.

    A scale goes on long after the last thing has happened, so a box does not cover its range.
    """

    names: tuple[str, ...]
    has_scale: bool


def unnamed(n_parameters: int, has_scale: bool = True) -> Parameters:
    names = (f"parameter {i}" if i or not has_scale else "scale" for i in range(n_parameters))
    return Parameters(tuple(names), has_scale)


def shared_parameters(of_samples: Iterable[Parameters]) -> Parameters:
    """Return those of a set of samples: the first real names, and a scale if all have one."""
    distinct = list(dict.fromkeys(of_samples))
    named = (x for x in distinct if x != unnamed(len(x.names), x.has_scale))
    return Parameters(next(named, distinct[0]).names, all(x.has_scale for x in distinct))


def parameters_state(parameters: Parameters) -> dict[str, Any]:
    return {"parameter_names": list(parameters.names), "has_scale": parameters.has_scale}


def parameters_from_state(state: dict[str, Any], n_parameters: int) -> Parameters:
    if "parameter_names" not in state:  # format 1, where axis 0 was always a scale
        return unnamed(n_parameters)
    return Parameters(tuple(state["parameter_names"]), bool(state["has_scale"]))
