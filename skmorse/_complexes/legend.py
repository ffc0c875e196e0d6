"""The legend of a complex: what its axes measure, and what its vertices stand for."""

from collections.abc import Iterable, Set
from functools import lru_cache
from typing import Any, NamedTuple

VERTICES = ("rows", "nodes", "pixels")


class Legend(NamedTuple):
    """What the axes of a complex measure, and what its vertices stand for.

    A scale is a distance up to which points are joined. It goes on long after the last bar has
    died, so a learned box stops short on it, whereas it covers the whole range of a function.
    """

    names: tuple[str, ...]  # of the axes
    has_scale: bool  # whether axis 0 is a scale
    vertices: str = "rows"  # one of VERTICES
    shape: tuple[int, ...] = ()  # of an image, less its channels


def named(parameter_names: Any, n_parameters: int) -> Legend:
    """Return the legend with the names that a user gave, or say what is wrong with them."""
    is_list = isinstance(parameter_names, Iterable) and not isinstance(parameter_names, str | Set)
    names = tuple(parameter_names) if is_list else (parameter_names,)
    if len(names) != n_parameters or not all(isinstance(name, str) for name in names):
        raise ValueError(
            f"parameter_names must be a list with a text for each of the {n_parameters} "
            f"parameters, not {parameter_names!r:.80}."
        )
    return Legend(tuple(map(str, names)), has_scale=names[0] == "scale")


def unnamed(n_parameters: int, has_scale: bool = True) -> Legend:
    """Return the legend of a complex whose axes nobody has named."""
    names = [f"parameter {axis}" for axis in range(n_parameters)]
    if has_scale and names:
        names[0] = "scale"
    return Legend(tuple(names), has_scale)


def is_unnamed(names: tuple[str, ...]) -> bool:
    return any(names == unnamed(len(names), has_scale).names for has_scale in (True, False))


def shared_names(of_samples: Iterable[Legend]) -> tuple[str, ...]:
    """Return the axes' names from the first sample that names them, or else from the first."""
    distinct = list(dict.fromkeys(legend.names for legend in of_samples))
    return next((names for names in distinct if not is_unnamed(names)), distinct[0])


def legend_state(legend: Legend) -> dict[str, Any]:
    return {"legend": _first_equal(legend)._asdict()}


@lru_cache(maxsize=1024)
def _first_equal(legend: Legend) -> Legend:
    """Return one object for equal legends. A pickle shows which objects are the same one."""
    return legend


def legend_from_state(state: dict[str, Any], n_parameters: int) -> Legend:
    """Return the legend in a stored state. Format 1 has none, and its axis 0 is a scale."""
    return Legend(**state["legend"]) if "legend" in state else unnamed(n_parameters)
