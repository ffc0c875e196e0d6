"""Bars drawn where they lie in their sample."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from numpy.typing import ArrayLike

from skmorse._complexes.cycles import check_bars, check_one_line, locate_in_listing
from skmorse._complexes.legend import Legend
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._fibers.cycles.layers import Located
from skmorse._reading.images.pixels import Pixels
from skmorse._support.checks import check_integer
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations._base import Filtration
from skmorse.filtrations._own import route_of
from skmorse.filtrations._route import Scene
from skmorse.lines._lines import Lines
from skmorse.plot._common import axes_or_new, legend_beside
from skmorse.plot._places import places_in, require_rows, scene_of_table
from skmorse.plot._samples import (
    NO_EDGES,
    Picture,
    add_segments,
    dot_size,
    first_axes,
    image_picture,
    points_picture,
    sample_picture,
    surface_picture,
)

_COLOURS = ("C3", "C0", "C2", "C1", "C4", "C9", "C6", "C8", "C5")  # all but grey, red first
_MOST_IN_LEGEND = 12


class _Mark(NamedTuple):
    cells: Ints
    colour: str
    label: str | None


def cycles(
    filtration: Filtration | MultiFiltration,
    sample: Any,
    line: Lines,
    degree: int = 1,
    bars: ArrayLike | None = None,
    *,
    positions: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sample with the clusters, loops or voids of some bars of one line.

    A loop is drawn as a line, a cluster by its points or pixels, and a void by its vertices. Points
    that enter after all of those are faint. The legend has the first twelve bars.

    More than two coordinates are projected to the plane in which the cycles spread most, unless
    ``ax`` has three dimensions. A volume is seen along the axis in which they are thinnest.
    Precomputed distances and graphs are laid out, graphs by their nodes' attribute "pos" if they
    have one.

    Parameters
    ----------
    filtration : Filtration or MultiFiltration
    sample : as the filtration takes it
        For a `MultiFiltration`, an array whose row v is the place of the vertex labelled v. A
        filtration of your own is drawn in the same way, unless ``positions`` are given.
    line : Lines
        One line, such as ``estimator.lines_[3]``.
    degree : int, default=1
    bars : list of int, default=None
        Rows of that line's diagram. None is the longest bar, if there is any.
    positions : array-like of shape (n_vertices, n_axes), default=None
        An embedding to draw on, with a row for each point, node or pixel. A DataFrame or Series
        goes by its index if the points or nodes have labels. For a graph it may also be a dict.
    ax : matplotlib Axes, default=None
        None makes a new figure.
    """
    degree = check_integer(degree, "degree", 0)
    if isinstance(filtration, MultiFiltration):
        scene = None
        legend = filtration._legend
        line = check_one_line(line, filtration._n_parameters)
        located = locate_in_listing(filtration._listing, line, degree)
    elif isinstance(filtration, Filtration):
        route = route_of(filtration)
        reading, located = route._read_and_locate(sample, line, degree)
        scene = route._scene(sample, reading)
        legend = reading.legend
    else:
        raise TypeError(
            f"filtration must be one such as Rips(), not a {type(filtration).__name__}. A reduced "
            "complex no longer has all cells, so pass the filtration that made it."
        )
    births, deaths = located.bars.T
    if bars is None:
        rows = np.argsort(births - deaths, kind="stable")[:1].tolist()
    else:
        rows = check_bars(bars, len(births))
    found = located.cycles_of(rows) if rows else []

    shown = np.unique(np.concatenate([np.empty(0, int), *(cells.ravel() for cells in found)]))
    n_axes = 3 if ax is not None and ax.name == "3d" else 2
    picture = _picture(sample, scene, legend, positions, located.labels, shown, n_axes)
    n_images = 0 if ax is None else len(ax.images)

    ax = axes_or_new(ax)
    picture.draw(ax, _late_vertices(located, rows, shown, degree))
    marks = [
        _Mark(cells, _COLOURS[i % len(_COLOURS)], _label(located.bars, row, i))
        for i, (row, cells) in enumerate(zip(rows, found, strict=True))
    ]
    is_on_image = len(ax.images) > n_images
    if degree == 1:
        _draw_loops(ax, picture.places, marks, has_halo=is_on_image)
    elif is_on_image:
        _colour_pixels(ax, picture.places, marks)
    else:
        _colour_points(ax, picture.places, marks)
    if n_axes == 3:
        _frame_in_space(ax, picture.places)
    if rows:
        legend_beside(ax)
    return ax


def _picture(
    sample: Any,
    scene: Scene | None,
    legend: Legend,
    positions: Any,
    vertices: Ints,
    shown: Ints,
    n_axes: int,
) -> Picture:
    """Return the background. `shown` are those of the complex's `vertices` that will be marked."""
    if scene is None:
        is_image = legend.vertices == "pixels" and getattr(sample, "shape", None) == legend.shape
        if is_image and positions is None and n_axes == 2:
            return sample_picture(sample, legend)
        scene = scene_of_table(sample, positions, vertices)
        positions = None
    require_rows(scene.n_vertices, shown, "sample")
    if scene.pixels is not None and positions is None:
        return _pixel_picture(scene.pixels, shown, n_axes)
    places = _projected(places_in(scene, positions), shown, n_axes)
    if scene.triangles is not None:
        return surface_picture(places, scene.triangles)
    return points_picture(places, NO_EDGES if scene.graph is None else scene.graph.edges)


def _late_vertices(located: Located, rows: list[int], shown: Ints, degree: int) -> Ints:
    """Return those that enter after all drawn cycles are born, or after all of the clusters."""
    if not rows:
        last_time = np.inf
    elif degree == 0:
        last_time = located.times[np.isin(located.labels, shown)].max()
    else:
        last_time = located.bars[rows, 0].max()
    return located.labels[located.times > last_time]


def _label(bars: Floats, row: int, place_in_legend: int) -> str | None:
    if place_in_legend >= _MOST_IN_LEGEND:
        return None
    birth, death = bars[row]
    return f"bar {row}: {birth:.3g} to {death:.3g}".replace("inf", "∞")


def _layer_of(mark: _Mark) -> float:
    """Clusters are nested, so the small ones go on top."""
    return 3 + 1 / len(mark.cells)


def _draw_loops(ax: Axes, places: Floats, marks: list[_Mark], has_halo: bool) -> None:
    for mark in marks:
        segments = places[mark.cells]
        style = {"color": mark.colour, "label": mark.label, "zorder": _layer_of(mark)}
        add_segments(ax, segments, linewidths=2, capstyle="round", **style)
        if has_halo:
            add_segments(ax, segments, linewidths=3.2, capstyle="round", color="w", zorder=2)


def _colour_points(ax: Any, places: Floats, marks: list[_Mark]) -> None:
    for mark in marks:
        own = places[np.unique(mark.cells)]
        size = 2 * dot_size(len(own))
        ax.scatter(*own.T, s=size, color=mark.colour, label=mark.label, zorder=_layer_of(mark))


def _colour_pixels(ax: Axes, places: Floats, marks: list[_Mark]) -> None:
    colours = np.zeros((*ax.images[-1].get_size(), 4))
    for mark in sorted(marks, key=_layer_of):
        columns, rows = places[mark.cells.ravel()].astype(int).T
        colours[rows, columns] = to_rgba(mark.colour, 0.6)
    ax.imshow(colours, interpolation="nearest")
    for mark in marks:  # a legend has no sign for an image
        ax.scatter([], [], marker="s", color=mark.colour, label=mark.label)


def _frame_in_space(ax: Any, places: Floats) -> None:
    ax.computed_zorder = False  # or the sample's grey points would cover the coloured ones
    if len(places):
        centre = (places.min(axis=0) + places.max(axis=0)) / 2
        radius = 0.5 * np.ptp(places, axis=0).max() or 1
        x, y, z = np.column_stack([centre - radius, centre + radius])
        ax.set(xlim=x, ylim=y, zlim=z, box_aspect=(1, 1, 1))


def _projected(places: Floats, shown: Ints, n_axes: int) -> Floats:
    """Project too many coordinates to the principal axes of the shown vertices, or else of all."""
    if places.shape[1] <= n_axes or len(places) <= n_axes:
        return first_axes(places, n_axes)
    guides = places[shown] if len(shown) > n_axes else places
    axes = np.linalg.svd(guides - guides.mean(axis=0), full_matrices=False)[2]
    return places @ axes[:n_axes].T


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
