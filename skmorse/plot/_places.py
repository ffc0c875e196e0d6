"""Where the vertices of a sample are drawn: at their own coordinates, or at given positions."""

from typing import Any

from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._reading.clouds.table import Table
from skmorse._reading.columnar import plain
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.labels import Labels, aligned_rows, row_labels
from skmorse._reading.pairs import split_pair
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._clouds import Cloud, CloudFiltration
from skmorse.filtrations._cubical import Image
from skmorse.plot._samples import (
    NO_EDGES,
    graph_layout,
    layout_of_distances,
)


def places_and_edges(
    filtration: Any, sample: Any, reading: Any, positions: Any
) -> tuple[Floats, Ints]:
    """Return coordinates for the vertices, and the edges of a graph."""
    if isinstance(filtration, MultiFiltration):
        name = "sample" if positions is None else "positions"
        given = sample if positions is None else _by_labels(positions, None, "point")
        table = Table(given, name)
        labels = filtration._listing.labels
        if len(labels) and not 0 <= labels[0] <= labels[-1] < table.n_rows:
            raise ValueError(
                f"{name} has {table.n_rows} rows, but the vertices have labels from {labels[0]} to "
                f"{labels[-1]}. Row v must be the place of the vertex labelled v."
            )
        return table.numbers(list(range(table.n_columns))), NO_EDGES
    if isinstance(reading, Image):
        positions = _by_labels(positions, None, "pixel")
        return _check_positions(positions, len(reading.pixels.channels)), NO_EDGES
    if isinstance(reading, Cloud):
        if positions is not None:
            positions = _by_labels(positions, _labels_of_points(sample), "point")
            return _check_positions(positions, reading.points.shape[0]), NO_EDGES
        if isinstance(filtration, CloudFiltration) and filtration._is_precomputed:
            return layout_of_distances(reading.points), NO_EDGES
        return reading.points, NO_EDGES
    graph = GivenGraph(sample, "sample")
    if positions is None:
        return graph_layout(graph), graph.edges
    if isinstance(positions, dict):  # as the layouts of networkx are
        nodes = range(graph.n_nodes) if graph.nodes is None else graph.nodes
        for node in nodes:
            if node not in positions:
                raise ValueError(f"positions has no place for the node {node!r}.")
        positions = [positions[node] for node in nodes]
    positions = _by_labels(positions, graph.labels_of_results(), "node")
    return _check_positions(positions, graph.n_nodes), graph.edges


def _labels_of_points(sample: Any) -> Labels | None:
    """Return the index of a cloud or a matrix, or else that of the table in a pair."""
    matrix, table = split_pair(sample, "sample")
    return row_labels(matrix) or row_labels(table)


def _by_labels(positions: Any, labels: Labels | None, item: str) -> Any:
    """Return the rows of a frame or Series in the order of the items, and all else as it is."""
    if not hasattr(positions, "to_frame"):  # a Series would lose its index
        positions = plain(positions)
    if not hasattr(positions, "iloc"):
        return positions
    if labels is not None and len(positions) < len(labels):
        return positions  # to be refused for its shape
    return aligned_rows(positions, labels, "positions", item)


def _check_positions(positions: Any, n_vertices: int) -> Floats:
    places = check_finite(plain(positions), "positions")
    if places.ndim != 2 or len(places) != n_vertices:
        raise ValueError(
            f"positions has shape {places.shape}, but the sample has {n_vertices} points, nodes or "
            "pixels. Give a row of coordinates for each."
        )
    return places
