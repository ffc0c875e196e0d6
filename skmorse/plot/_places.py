"""Where the vertices of a sample are drawn: at their own coordinates, or at given positions."""

from typing import Any

from skmorse._reading.clouds.table import Table
from skmorse._reading.columnar import plain
from skmorse._reading.labels import Labels, aligned_rows
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._route import Scene
from skmorse.plot._samples import graph_layout, layout_of_distances


def places_in(scene: Scene, positions: Any) -> Floats:
    """Return coordinates for the vertices: the `positions` if there are any, or else their own."""
    if positions is None:
        if scene.graph is not None:
            return graph_layout(scene.graph)
        return layout_of_distances(scene.distances) if scene.points is None else scene.points
    item = "point" if scene.pixels is None else "pixel"
    if scene.graph is not None:
        item = "node"
        if isinstance(positions, dict):  # as the layouts of networkx are
            positions = _of_nodes(positions, scene.graph.nodes or range(scene.n_vertices))
    return _check_positions(_by_labels(positions, scene.labels, item), scene.n_vertices)


def scene_of_table(sample: Any, positions: Any, vertices: Ints) -> Scene:
    """Return the scene of a table, or of `positions`, whose row v is the place of vertex v."""
    name = "sample" if positions is None else "positions"
    table = Table(sample if positions is None else _by_labels(positions, None, "point"), name)
    require_rows(table.n_rows, vertices, name)
    return Scene(table.n_rows, points=table.numbers(list(range(table.n_columns))))


def require_rows(n_rows: int, vertices: Ints, name: str) -> None:
    if len(vertices) and not 0 <= vertices.min() <= vertices.max() < n_rows:
        raise ValueError(
            f"{name} has {n_rows} rows, but the vertices have labels from {vertices.min()} to "
            f"{vertices.max()}. Row v must be the place of the vertex labelled v."
        )


def _of_nodes(positions: dict[Any, Any], nodes: Labels) -> list[Any]:
    for node in nodes:
        if node not in positions:
            raise ValueError(f"positions has no place for the node {node!r}.")
    return [positions[node] for node in nodes]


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
