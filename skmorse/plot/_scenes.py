"""The picture of a sample as its filtration describes it, seen so that some vertices show well."""

from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skmorse._complexes.legend import Legend
from skmorse._reading.images.pixels import Pixels
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._route import Scene
from skmorse.plot._places import places_in, require_rows, scene_of_table
from skmorse.plot._samples import (
    NO_EDGES,
    Picture,
    add_segments,
    first_axes,
    image_picture,
    points_picture,
    sample_picture,
    surface_picture,
    typed_picture,
)


def count_axes(ax: Axes | None) -> int:
    return 3 if ax is not None and ax.name == "3d" else 2


def picture_of(
    sample: Any,
    scene: Scene | None,
    legend: Legend,
    positions: Any,
    vertices: Ints,
    shown: Ints,
    n_axes: int,
) -> Picture:
    """Return the background. `shown` are those of the complex's `vertices` that will be marked.

    Without a scene, the sample is an image of the legend's shape, or a table of places.
    """
    if scene is None:
        is_image = legend.vertices == "pixels" and getattr(sample, "shape", None) == legend.shape
        if is_image and positions is None and n_axes == 2:
            return sample_picture(sample, legend)
        scene = scene_of_table(sample, positions, vertices)
        positions = None
    require_rows(scene.n_vertices, shown, "sample")
    if scene.pixels is not None and positions is None:
        return _pixel_picture(scene.pixels, shown, n_axes)

    coordinates = places_in(scene, positions)
    has_cell = scene.cell is not None and positions is None and len(coordinates) > 0
    view = _oblique_view(coordinates, n_axes) if has_cell else _view(coordinates, shown, n_axes)
    places = coordinates @ view
    if scene.triangles is not None:
        return surface_picture(places, scene.triangles)
    if scene.types is None:
        picture = points_picture(places, NO_EDGES if scene.graph is None else scene.graph.edges)
    else:
        picture = typed_picture(places, scene.types, scene.named_types)
    if not has_cell:
        return picture
    return picture._replace(draw=partial(_draw_in_cell, picture, _edges_of(scene.cell) @ view))


def _view(places: Floats, shown: Ints, n_axes: int) -> Floats:
    """Return the matrix that turns places into so many coordinates.

    Too many are projected to the principal axes of the shown vertices, or else of all.
    """
    if places.shape[1] <= n_axes or len(places) <= n_axes:
        return np.eye(places.shape[1], n_axes)
    guides = places[shown] if len(shown) > n_axes else places
    axes = np.linalg.svd(guides - guides.mean(axis=0), full_matrices=False)[2]
    return axes[:n_axes].T


def _oblique_view(places: Floats, n_axes: int) -> Floats:
    """Return a matrix as `_view` does. In this view, the rows of a crystal's atoms do not align."""
    if places.shape[1] <= n_axes:
        return np.eye(places.shape[1], n_axes)
    return np.array([[1, 0], [0, 1], [0.35, 0.2]])


def _edges_of(cell: Any) -> Floats:
    """Return the edges of the cell that some lattice vectors span, as [edge, end, axis]."""
    corners = np.array(list(product((0, 1), repeat=len(cell))))
    edges = [(a, b) for a, b in combinations(corners, 2) if np.abs(a - b).sum() == 1]
    return np.array(edges) @ cell


def _draw_in_cell(atoms: Picture, edges: Floats, ax: Axes, faint: Ints) -> None:
    add_segments(ax, edges, colors="0.6", linewidths=0.8, zorder=0)
    atoms.draw(ax, faint)


def _pixel_picture(pixels: Pixels, shown: Ints, n_axes: int) -> Picture:
    shape = pixels.shape
    channels = pixels.channels
    if n_axes == 3 or channels.size == 0:
        indices = np.indices(shape, float).reshape(len(shape), len(channels))
        return Picture(first_axes(indices.T, n_axes), lambda ax, faint: None)
    masked = np.ma.masked_invalid(channels)
    masked[pixels.is_masked] = np.ma.masked
    masked = masked.reshape(*shape, -1)
    if len(shape) < 3 or len(shown) == 0:
        return image_picture(masked)
    of_shown = np.array(np.unravel_index(shown, shape))
    along = int(np.ptp(of_shown, axis=1).argmin())
    slices = slice(of_shown[along].min(), of_shown[along].max() + 1)
    return image_picture(masked, along, slices)
