"""Clouds, images, graphs and meshes as backgrounds on which cells can be marked."""

from collections.abc import Callable, Collection, Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from scipy.sparse import issparse
from scipy.sparse.csgraph import shortest_path

from skmorse._complexes.legend import Legend
from skmorse._reading.clouds.objects import is_object, table_of_object
from skmorse._reading.clouds.precomputed import sparse_distances
from skmorse._reading.clouds.table import Table
from skmorse._reading.clouds.types import Types, read_types
from skmorse._reading.columnar import plain
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.images.arrays import as_floats
from skmorse._reading.meshes import has_faces
from skmorse._reading.pairs import is_pair
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import Mesh, Rips
from skmorse.plot._types import draw_types, has_letters, types_to_colour

NO_EDGES = np.empty((0, 2), int)

_N_LANDMARKS = 50


class Picture(NamedTuple):
    """A sample that is ready to be drawn."""

    places: Floats  # of each vertex
    draw: Callable[[Axes, Ints], None]  # given the vertices to make faint
    ring_size: float = 0  # of a ring around a point that shows its type; 0 if none does


def sample_picture(sample: Any, legend: Legend) -> Picture:
    """Return the picture of a sample without its filtration, by what its complex says of it."""
    if legend.vertices == "pixels":
        return image_picture(_channels_last(sample, legend.shape))
    shape: Any = () if is_pair(sample) else getattr(plain(sample), "shape", ())
    is_embedding = len(shape) == 2 and shape[0] != shape[1]
    if legend.vertices == "nodes" and not is_embedding:
        graph = GivenGraph(sample, "points")
        return points_picture(first_axes(graph_layout(graph), 2), graph.edges)
    if has_faces(sample) or (is_pair(sample) and not legend.has_scale):
        mesh = Mesh()
        scene: Any = mesh._scene(sample, mesh._read(sample, "points"))
        return surface_picture(first_axes(scene.points, 2), scene.triangles)
    if is_pair(sample):
        distances = Rips([], metric="precomputed")._read(sample, "points").points
        return points_picture(first_axes(layout_of_distances(distances), 2), NO_EDGES)
    if is_object(sample):
        table = table_of_object(sample, "points", None)
    else:
        table = Table(sample, "points")
    columns = list(range(min(table.n_columns, 2)))
    places = first_axes(table.numbers(columns), 2)
    if table.default_types is None or table.n_rows == 0:
        return points_picture(places, NO_EDGES)
    return typed_picture(places, read_types(table, table.position(table.default_types)), ())


def first_axes(coordinates: Floats, n_axes: int) -> Floats:
    """Return so many columns, with zeros for those that are missing."""
    n_missing = max(0, n_axes - coordinates.shape[1])
    return np.pad(coordinates[:, :n_axes], ((0, 0), (0, n_missing)))


def points_picture(places: Floats, edges: Ints) -> Picture:
    return Picture(places, partial(_draw_points, places, edges))


def typed_picture(places: Floats, types: Types, named: Collection[Hashable]) -> Picture:
    """Return the picture of points with types, of which the `named` ones are to stand out."""
    n_coloured = int(types.among(types_to_colour(types, named)).sum())
    size = 2.5 * dot_size(n_coloured)

    def draw(ax: Axes, faint: Ints) -> None:
        draw_types(ax, places, types, named, np.isin(np.arange(len(places)), faint), size)
        ax.set_aspect("equal", "datalim")

    return Picture(places, draw, ring_size=300 if has_letters(types) else 3.5 * size)


def surface_picture(places: Floats, triangles: Ints) -> Picture:
    return Picture(places, partial(_draw_surface, places, triangles))


def _draw_surface(places: Floats, triangles: Ints, ax: Any, faint: Ints) -> None:
    """Draw translucent triangles, so that cycles on the far side show too."""
    is_faint = np.isin(triangles, faint).any(axis=1, keepdims=True)
    style: dict[str, Any] = {
        "facecolors": np.where(is_faint, (0.8, 0.8, 0.8, 0.15), (0.3, 0.4, 0.5, 0.3)),
        "edgecolors": (0.3, 0.3, 0.3, 0.25),
        "linewidths": min(0.5, 300 / max(len(triangles), 1)),
    }
    if places.shape[1] == 2:
        ax.add_collection(PolyCollection(list(places[triangles]), **style))
        ax.update_datalim(places)
        ax.autoscale_view()
        ax.set_aspect("equal", "datalim")
    elif len(triangles):
        from mpl_toolkits.mplot3d.art3d import Poly3DCollection

        ax.add_collection3d(Poly3DCollection(places[triangles], **style))


def add_segments(ax: Any, segments: Floats, **style: Any) -> None:
    """Draw an array of [segment, end, axis], on axes of two or three dimensions."""
    if segments.shape[2] == 2:
        ax.add_collection(LineCollection(list(segments), **style))
    else:
        from mpl_toolkits.mplot3d.art3d import Line3DCollection

        ax.add_collection3d(Line3DCollection(segments, **style))


def dot_size(n_points: int) -> float:
    """Return the area of a point's dot, which is smaller where there are many."""
    return min(8, 8000 / max(n_points, 1))


def _draw_points(places: Floats, edges: Ints, ax: Any, faint: Ints) -> None:
    if len(edges):
        add_segments(ax, places[edges], colors="0.7", linewidths=0.6, zorder=0)
    size = dot_size(len(places))
    ax.scatter(*places[faint].T, s=size, color="0.82")
    ax.scatter(*np.delete(places, faint, axis=0).T, s=size, color="0.3")
    ax.set_aspect("equal", "datalim")


def graph_layout(graph: GivenGraph) -> Floats:
    """Return the nodes' own positions, or places whose distances are like their hops."""
    if graph.networkx is not None:
        given = [position for _, position in graph.networkx.nodes(data="pos")]
        if given and all(position is not None for position in given):
            return check_finite(given, "pos").reshape(len(given), -1)
    adjacency = sparse_distances(graph.n_nodes, graph.edges, np.ones(len(graph.edges)))
    places = first_axes(layout_of_distances(adjacency), 2)
    if len(places) == 0:
        return places
    jitter = np.random.default_rng(0).normal(size=places.shape)  # parts nodes with the same hops
    return places + 0.015 * np.ptp(places) * jitter


def layout_of_distances(matrix: Any) -> Floats:
    """Return three principal components of the squared distances to a few points, the landmarks.

    Where a distance is missing, it is that of the shortest path.
    """
    n_points = matrix.shape[0]
    if n_points == 0:
        return np.empty((0, 3))
    landmarks = np.random.default_rng(0).permutation(n_points)[:_N_LANDMARKS]
    if issparse(matrix) or np.isinf(matrix).any():
        distances = shortest_path(matrix, indices=landmarks).T
    else:
        distances = matrix[landmarks].T
    farthest = distances.max(where=distances < np.inf, initial=0)
    apart = 1.2 * farthest if farthest > 0 else 1  # for points that no path joins
    squares = np.minimum(distances, apart) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    return first_axes(vectors * np.sqrt(sizes), 3)


def _channels_last(sample: Any, shape: tuple[int, ...]) -> Any:
    """Return an image whose pixels have some shape as a masked array, with its channels last."""
    array = as_floats(sample, "points")
    axes = [i for i in range(array.ndim) if array.shape[:i] + array.shape[i + 1 :] == shape]
    if array.shape != shape and not axes:
        raise ValueError(f"points has shape {array.shape}, but the image had {shape} pixels.")
    mask = np.ma.getmask(sample) if np.ma.isMaskedArray(sample) else False
    array = np.ma.masked_invalid(np.ma.masked_array(array, mask))
    return array[..., None] if array.shape == shape else np.moveaxis(array, axes[-1], -1)


def image_picture(channels: Any, along: int = 0, slices: slice = slice(None)) -> Picture:
    """Return the picture of a series, an image or a volume: a masked array with channels last.

    A volume is drawn as the mean of some `slices` along one axis.
    """
    shape = channels.shape[:-1]
    indices = np.indices(shape, float).reshape(len(shape), -1)
    if len(shape) == 1:
        places = np.column_stack([indices[0], channels[:, 0].filled(np.nan)])
        return Picture(places, partial(_draw_series, channels))
    if len(shape) == 3:
        channels = np.moveaxis(channels, along, 0)[slices].mean(axis=0)
        indices = np.delete(indices, along, axis=0)
    rows, columns = indices
    return Picture(np.column_stack([columns, rows]), partial(_draw_image, channels))


def _draw_series(channels: Any, ax: Axes, faint: Ints) -> None:
    ax.plot(channels[:, 0], color="0.3", linewidth=1)
    for channel in channels.T[1:]:
        ax.plot(channel, color="0.75", linewidth=1)


def _draw_image(channels: Any, ax: Axes, faint: Ints) -> None:
    if channels.shape[2] == 3:
        colours = (channels - channels.min()) / (np.ma.ptp(channels) or 1)
        ax.imshow(colours.filled(1))
    else:
        ax.imshow(channels.mean(axis=2), cmap="gray")
