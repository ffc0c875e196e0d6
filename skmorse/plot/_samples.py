"""Clouds, images and graphs as backgrounds on which cells can be marked."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.sparse.csgraph import shortest_path

from skmorse._complexes.legend import Legend
from skmorse._reading.clouds.precomputed import sparse_distances
from skmorse._reading.clouds.table import Table
from skmorse._reading.graphs.read import GivenGraph
from skmorse._reading.images.arrays import as_floats
from skmorse._support.checks import check_finite
from skmorse._support.kernel import Floats, Ints

_N_LANDMARKS = 50


class Picture(NamedTuple):
    places: Floats  # of each vertex
    draw: Callable[[Axes, Ints], None]  # given the vertices to make faint


def sample_picture(sample: Any, legend: Legend) -> Picture:
    if legend.vertices == "pixels":
        return _image_picture(sample, legend.shape)
    shape: Any = getattr(sample, "shape", ())
    if legend.vertices == "nodes" and not (len(shape) == 2 and shape[0] != shape[1]):
        graph = GivenGraph(sample, "points")
        places, edges = _layout(graph), graph.edges
    else:
        table, edges = Table(sample, "points"), np.empty((0, 2), int)
        places = _in_the_plane(table.numbers(list(range(min(table.n_columns, 2)))))
    return Picture(places, partial(_draw_points, places, edges))


def _in_the_plane(coordinates: Floats) -> Floats:
    return np.pad(coordinates[:, :2], ((0, 0), (0, max(0, 2 - coordinates.shape[1]))))


def _draw_points(places: Floats, edges: Ints, ax: Axes, faint: Ints) -> None:
    if len(edges):
        ax.add_collection(
            LineCollection(list(places[edges]), colors="0.7", linewidths=0.6, zorder=0)
        )
    for part, colour in ((places[faint], "0.82"), (np.delete(places, faint, axis=0), "0.3")):
        ax.scatter(part[:, 0], part[:, 1], s=8, color=colour)
    ax.set_aspect("equal", "datalim")


def _layout(graph: GivenGraph) -> Floats:
    """Return the nodes' own positions, or the principal components of their hops to a few."""
    if graph.networkx is not None:
        given = [position for _, position in graph.networkx.nodes(data="pos")]
        if given and all(position is not None for position in given):
            return _in_the_plane(check_finite(given, "pos").reshape(len(given), -1))
    adjacency = sparse_distances(graph.n_nodes, graph.edges, np.ones(len(graph.edges)))
    landmarks = np.random.default_rng(0).permutation(graph.n_nodes)[:_N_LANDMARKS]
    hops = shortest_path(adjacency, indices=landmarks).T
    squares = np.minimum(hops, hops.max(where=hops < np.inf, initial=0) + 1) ** 2
    squares -= squares.mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), False)
    places = _in_the_plane(vectors * np.sqrt(sizes))
    jitter = np.random.default_rng(0).normal(size=places.shape)  # parts nodes with the same hops
    return places + 0.015 * np.ptp(places) * jitter


def _image_picture(sample: Any, shape: tuple[int, ...]) -> Picture:
    array = as_floats(sample, "points")
    axes = [i for i in range(array.ndim) if array.shape[:i] + array.shape[i + 1 :] == shape]
    if array.shape != shape and not axes:
        raise ValueError(f"points has shape {array.shape}, but the image had {shape} pixels.")
    array = np.ma.masked_invalid(
        np.ma.masked_array(array, np.ma.getmask(sample) if np.ma.isMaskedArray(sample) else False)
    )
    channels = array[..., None] if array.shape == shape else np.moveaxis(array, axes[-1], -1)
    indices = np.indices(shape).reshape(len(shape), -1)
    if len(shape) == 1:
        places = np.column_stack([indices[0], channels[:, 0].filled(np.nan)])
        return Picture(places, partial(_draw_series, channels))
    flat = channels.mean(axis=0) if len(shape) == 3 else channels
    return Picture(indices[:-3:-1].T.astype(float), partial(_draw_image, flat))


def _draw_series(channels: Any, ax: Axes, faint: Ints) -> None:
    ax.plot(channels[:, 0], color="0.3", linewidth=1)
    for channel in channels.T[1:]:
        ax.plot(channel, color="0.75", linewidth=1)


def _draw_image(channels: Any, ax: Axes, faint: Ints) -> None:
    if channels.shape[2] == 3:
        ax.imshow(((channels - channels.min()) / (np.ma.ptp(channels) or 1)).filled(1))
    else:
        ax.imshow(channels.mean(axis=2), cmap="gray")
