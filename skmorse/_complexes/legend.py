"""What the axes and the vertices of a complex stand for."""

from collections.abc import Iterable
from typing import Any, NamedTuple

VERTICES = ("rows", "nodes", "pixels")


class Legend(NamedTuple):
    """A scale goes on long after the last thing has happened, so a box does not cover its range."""

    names: tuple[str, ...]
    has_scale: bool  # as axis 0
    vertices: str = "rows"  # one of VERTICES
    shape: tuple[int, ...] = ()  # of an image, less its channels


def unnamed(n_parameters: int, has_scale: bool = True) -> Legend:
    names = [f"parameter {axis}" for axis in range(n_parameters)]
    if has_scale and names:
        names[0] = "scale"
    return Legend(tuple(names), has_scale)


def is_unnamed(names: tuple[str, ...]) -> bool:
    return any(names == unnamed(len(names), has_scale).names for has_scale in (True, False))


def shared_names(of_samples: Iterable[Legend]) -> tuple[str, ...]:
    """Return the first real names among some samples, or else those of the first."""
    distinct = list(dict.fromkeys(legend.names for legend in of_samples))
    return next((names for names in distinct if not is_unnamed(names)), distinct[0])


def legend_state(legend: Legend) -> dict[str, Any]:
    return {"legend": legend._asdict()}


def legend_from_state(state: dict[str, Any], n_parameters: int) -> Legend:
    """Format 1 has none, and its axis 0 was always a scale."""
    return Legend(**state["legend"]) if "legend" in state else unnamed(n_parameters)
