"""Which filtrations have a gradient, and the way back to the samples of each."""

from collections.abc import Callable
from typing import Any, NamedTuple

from skmorse._fibers.incidence import Incidence
from skmorse._gradients.cells import CreditedCells, Samples, credited_cells
from skmorse._gradients.clouds import through_clouds
from skmorse._gradients.functions import THROUGH_FUNCTION
from skmorse._gradients.graphs import through_graphs
from skmorse._gradients.pixels import through_pixels
from skmorse._reading.clouds.space import _EUCLIDEAN
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._support.kernel import Floats
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.filtrations._base import Filtration
from skmorse.functions import Column, EdgeAttribute
from skmorse.functions._base import name_of
from skmorse.functions._graphs import GraphFunction


class _Kind(NamedTuple):
    count_vertices: Callable[[Any], int]  # of a reading
    through_cells: Callable[[Any, Samples, list[CreditedCells]], list[Any]]


_CLOUDS = _Kind(lambda cloud: len(cloud.columns), through_clouds)
_KINDS: dict[type, _Kind] = {
    Rips: _CLOUDS,
    Delaunay: _CLOUDS,
    Cubical: _Kind(lambda image: len(image.pixels.channels), through_pixels),
    Graph: _Kind(lambda graph: graph.n_nodes, through_graphs),
}
_WAYS_OUT: dict[type, str] = {
    Alpha: "Take Delaunay.",
    DegreeRips: "A degree is a count. Take Rips with DTM or Codensity, which measure density too.",
}


def check_differentiable(filtration: Filtration) -> None:
    """Refuse a filtration of which any part would pass no gradient on."""
    if type(filtration) not in _KINDS:
        way_out = _WAYS_OUT.get(type(filtration), "Take Rips, Delaunay, Cubical or Graph.")
        raise ValueError(f"{type(filtration).__name__} has no gradient. {way_out}")
    if isinstance(filtration, Rips) and filtration.metric not in (*_EUCLIDEAN, "precomputed"):
        raise ValueError(
            f"The metric {filtration.metric!r:.80} has no gradient. Compute the distances in "
            "torch, and pass them to Rips(metric='precomputed')."
        )
    for function in filtration._functions:
        is_given = isinstance(function, Column | EdgeAttribute)
        is_constant = isinstance(function, GraphFunction)
        if not (is_given or is_constant or type(function) in THROUGH_FUNCTION):
            raise ValueError(
                f"The function {name_of(function)} has no gradient. Compute it in torch, add its "
                "values to each sample as a column or a channel, and read them with Column."
            )


def through_samples(
    filtration: Filtration,
    given: list[Any],
    readings: list[Any],
    chains: Chains,
    incidence: Incidence,
    of_grades: Floats,
) -> list[Any]:
    """Return the gradient of each sample. It is None, or has None, for what nothing depends on."""
    kind = _KINDS[type(filtration)]
    vertex_starts = starts_of([kind.count_vertices(reading) for reading in readings])
    if vertex_starts[-1] == 0:
        return [None] * len(given)
    all_cells = credited_cells(chains, incidence, of_grades, vertex_starts)
    return kind.through_cells(filtration, Samples(given, readings, vertex_starts), all_cells)
