"""The cubical filtration of a series, an image or a volume."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skmorse._complexes.batch import batch_of
from skmorse._complexes.cycles import times_on
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex, complexes_of
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._fibers.cycles.grids import locate_in_grid
from skmorse._fibers.cycles.layers import Located
from skmorse._gradients.cells import CreditedCells, Samples, through_vertices
from skmorse._reading.clouds.space import Space
from skmorse._reading.columnar import is_frame, plain
from skmorse._reading.images.arrays import image_array
from skmorse._reading.images.labels import (
    are_positions,
    are_reordered,
    as_texts,
    has_moved,
    in_order_of_pixels,
)
from skmorse._reading.images.layouts import doubt_layout
from skmorse._reading.images.pixels import (
    Form,
    Pixels,
    read_form,
    read_plain_values,
    read_values,
    require_room,
)
from skmorse._reading.values import left_out
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._reduction.algebra.unions import bounds_by_sample
from skmorse._reduction.cubes.grid import Grid, bordered_grid, kind_of_grid
from skmorse._reduction.cubes.paths import reduce_grid
from skmorse._reduction.cubes.triangulation import triangulate
from skmorse._support.checks import check_finite, check_numbers, is_integer
from skmorse._support.groups import in_groups
from skmorse._support.kernel import Flags, Floats
from skmorse._support.stored import public
from skmorse.filtrations._built_in import BuiltInFiltration, Functions
from skmorse.filtrations._route import Fact, Scene
from skmorse.functions import Column, Height, Smoothed
from skmorse.functions._base import name_of, names_of, sign_of
from skmorse.functions._clouds import values_on_cloud
from skmorse.lines._lines import Lines


class Image(NamedTuple):
    """An image as `Cubical` reads it. Its pixels are masked where they are left out."""

    legend: Legend
    pixels: Pixels
    channel_axis: int | None  # counted from the first axis
    by_name: dict[Any, int]  # the position of each channel that a function names
    label_facts: list[Fact]

    @property
    def n_vertices(self) -> int:
        return len(self.pixels.channels)

    def size(self) -> int:
        return len(self.pixels.channels) // 8

    def content(self) -> list[Any]:
        arrays = [np.array(self.pixels.shape), self.pixels.channels, self.pixels.is_masked]
        if self.by_name:
            arrays.append(np.array(list(self.by_name.values())))
        return arrays

    def facts(self) -> list[Fact]:
        advice = "All images must have the same number; check channel_axis."
        return [
            Fact(len(self.pixels.shape), "axes", advice),
            Fact(self.pixels.channels.shape[1], "channels", advice),
            *self.label_facts,
        ]


@public("skmorse.filtrations")
class Cubical(BuiltInFiltration):
    """Let the pixels of a series, image or volume enter by their values, from low to high.

    A sample is an array of 1, 2 or 3 axes, and one more if it has channels. It may also come as
    nested lists, a tensor, a DataFrame or a PIL image.

    A pixel is joined to those beside it, but not diagonally. A square or cube of pixels is filled
    at the largest value of each function on its corners, as with gudhi's
    ``CubicalComplex(vertices=...)``. There is no scale: the parameters are the functions. A pixel
    that is masked, or ``+inf`` in a channel that is read, is left out.

    The ``cells`` of a reduced image are tuples of flat pixel indices. `build` cuts the cubes into
    simplices, each of which enters with its cube.

    Parameters
    ----------
    functions : function or list of functions, default=None
        ``Column(key)`` is a channel, by its position or by its name in a DataFrame.
        `Smoothed` is a channel under a Gaussian filter. ``Height(direction)`` is measured in pixel
        indices. A callable reads every channel: it gets a copy of the image as floats, and returns
        a value for each pixel. None is every channel.
    channel_axis : int, default=None
        The axis of a sample that has its channels. None is one channel, but the columns of a
        DataFrame are its channels if a ``Column`` names one.

    See Also
    --------
    skmorse.functions.Smoothed : Filters on the pixels.
    skmorse.recipes.images, skmorse.recipes.series : Views that are made with it.

    Examples
    --------
    >>> from skmorse.filtrations import Cubical
    >>> from skmorse.lines import Lines
    >>> crater = [[1, 2, 1], [2, 9, 3], [1, 2, 1]]
    >>> Cubical().reduce(crater).diagrams(Lines([0], [1]), degree=1)
    [array([[3., 9.]])]
    >>> (rim,) = Cubical().cycles(crater, Lines([0], [1]))
    >>> sorted(rim[:, 0].tolist())  # the flat indices of its pixels
    [0, 1, 2, 3, 5, 6, 7, 8]
    """

    _fitting_functions = (Column, Height, Smoothed)

    def __init__(self, functions: Functions = None, *, channel_axis: int | None = None) -> None:
        self.functions = functions
        self.channel_axis = channel_axis

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        return tuple(names_of(self._functions, "channel"))

    def _check(self) -> None:
        super()._check()
        if self.functions is not None and not self._functions:
            raise ValueError("Cubical has no scale, so it needs a function. None is every channel.")
        if self.channel_axis is not None and not is_integer(self.channel_axis):
            raise ValueError(f"channel_axis must be None or an integer, not {self.channel_axis!r}.")
        for function in self._functions:
            if isinstance(function, Smoothed):
                function._check()

    def _read(self, sample: Any, name: str) -> Image:
        sample = plain(sample)
        keys = [_key_of(x) for x in self._functions if isinstance(x, Column | Smoothed)]
        names = [key for key in keys if not is_integer(key)]
        channel_axis = self.channel_axis
        if channel_axis is None and names and is_frame(sample):
            channel_axis = 1  # a column that is asked for by name can only be a channel

        form = read_form(sample, name, channel_axis)
        functions = self._functions_of(form.n_channels)
        self._check_form(form, name)
        by_name = {key: form.position(key, name) for key in names}
        by_position = _read_by_position(functions, form, name)
        doubt_layout(form, name, is_each_channel_a_parameter=self.functions is None)

        pixels = read_values(form, sorted({*by_position, *by_name.values()}), name)
        legend = Legend(tuple(names_of(functions, "channel")), False, "pixels", form.shape)
        return Image(legend, pixels, form.channel_axis, by_name, _label_facts(form, by_position))

    def _check_form(self, form: Form, name: str) -> None:
        """Refuse an image whose shape does not fit the functions."""
        _check_heights(self._functions, form, name)
        for function in self._functions:
            if isinstance(function, Smoothed) and form.array.size:
                function._check_shape(form.shape, name)

    def _likeness(self, sample: NDArray[Any]) -> Hashable:
        return sample.shape

    def _read_like(self, first: Image, samples: list[NDArray[Any]]) -> list[Image] | None:
        all_pixels = read_plain_values(samples, first.pixels.shape, first.channel_axis)
        if all_pixels is None:
            return None
        legend, _, channel_axis, by_name, label_facts = first
        return [Image(legend, pixels, channel_axis, by_name, label_facts) for pixels in all_pixels]

    def _check_size(self, image: Image, max_degree: int) -> None:
        shape = image.pixels.shape
        require_room(shape, image.pixels.channels.shape[1], f"An image of shape {shape}")

    def _reduce_batch(self, images: list[Image], max_degree: int, field: int) -> list[MorseComplex]:
        kinds = {shape: kind_of_grid(shape) for shape in {image.pixels.shape for image in images}}
        return in_groups(
            [kinds[image.pixels.shape] for image in images],
            images,
            lambda _, group: self._reduce_in_one_grid(group, max_degree, field),
        )

    def _reduce_in_one_grid(
        self, images: list[Image], max_degree: int, field: int
    ) -> list[MorseComplex]:
        grid = self._grid(images)
        chains = reduce_grid(grid, max_degree, field)
        bounds = bounds_by_sample(grid.values, grid.starts)
        legends = [image.legend for image in images]
        return complexes_of(batch_of(chains, max_degree, bounds, legends))

    def _build(self, image: Image, max_dimension: int) -> MultiFiltration:
        listing = listing_of(*triangulate(self._grid([image]), max_dimension))
        return multifiltration(listing, image.legend)

    def _locate(self, image: Image, line: Lines, degree: int) -> Located:
        grid = self._grid([image])
        return locate_in_grid(grid._replace(values=times_on(line, grid.values)[:, None]), degree)

    def _scene(self, sample: Any, image: Image) -> Scene:
        return Scene(image.n_vertices, pixels=image.pixels)

    def _backward(self, samples: Samples, cells: list[CreditedCells]) -> list[Any]:
        """Only the channels pass a gradient on: a `Height` does not depend on the image."""
        channels = np.concatenate([image.pixels.channels for image in samples.readings])
        of_channels = np.zeros_like(channels)
        for axis, function in enumerate(self._functions_of(channels.shape[1])):
            if isinstance(function, Column):
                sign = sign_of(function)
                of_values = through_vertices(cells, axis, sign * channels[:, function.key])
                of_channels[:, function.key] += sign * of_values
            elif isinstance(function, Smoothed):
                of_channels[:, function.channel] += _through_filter(function, samples, cells, axis)

        gradients = []
        ranges = pairwise(samples.vertex_starts.tolist())
        for image, (start, stop) in zip(samples.readings, ranges, strict=True):
            gradient = of_channels[start:stop].reshape(*image.pixels.shape, channels.shape[1])
            if image.channel_axis is None:
                gradients.append(gradient[..., 0])
            else:
                gradients.append(np.moveaxis(gradient, -1, image.channel_axis))
        return gradients

    def _channels_read(self, image: Image) -> list[int]:
        """Return the positions of the channels that the functions read, in their order."""
        n_channels = image.pixels.channels.shape[1]
        positions: list[int] = []
        for function in self._functions_of(n_channels):
            if isinstance(function, Column | Smoothed):
                key = _key_of(function)
                positions.append(image.by_name.get(key, key) % n_channels)
            elif not isinstance(function, Height):
                positions += range(n_channels)
        return list(dict.fromkeys(positions))

    def _functions_of(self, n_channels: int) -> list[Any]:
        return self._functions or [Column(key) for key in range(n_channels)]

    def _grid(self, images: list[Image]) -> Grid:
        n_channels = images[0].pixels.channels.shape[1]
        shapes = [image.pixels.shape for image in images]
        largest = max(set(shapes), key=math.prod)
        require_room(largest, n_channels, f"An image of shape {largest}")
        functions = self._functions_of(n_channels)
        is_out = np.concatenate([image.pixels.is_masked for image in images])
        values = np.empty((len(is_out), len(functions)))
        filled = [image for image in images if len(image.pixels.channels)]
        if not filled:
            return bordered_grid(values, shapes)
        for i, function in enumerate(functions):
            if isinstance(function, Column):
                values[:, i] = sign_of(function) * _channel(function, filled)
            elif isinstance(function, Height):
                values[:, i] = _heights(function, filled)
            elif not isinstance(function, Smoothed):
                results, dropped = zip(*(_call(function, image) for image in filled), strict=True)
                values[:, i] = np.concatenate(results)
                is_out |= np.concatenate(dropped)
        for i, function in enumerate(functions):  # now that it is known what is left out
            if isinstance(function, Smoothed):
                values[:, i] = _in_stacks(
                    function._values, filled, _channel(function, filled), is_out
                )
        values[is_out] = np.inf
        values += 0.0  # turns -0.0 into 0.0
        return bordered_grid(values, shapes)


def _key_of(function: Column | Smoothed) -> Any:
    """Return the position or the name of the channel that a function reads."""
    return function.key if isinstance(function, Column) else function.channel


def _channel(function: Column | Smoothed, images: list[Image]) -> Floats:
    key = _key_of(function)
    return np.concatenate([x.pixels.channels[:, x.by_name.get(key, key)] for x in images])


def _in_stacks(work: Callable[..., Floats], images: list[Image], *arrays: NDArray[Any]) -> Floats:
    """Call `work` on the images of each shape at once. Each array has all pixels in turn."""
    shapes = [image.pixels.shape for image in images]
    if len(set(shapes)) == 1:
        return work(*(array.reshape(-1, *shapes[0]) for array in arrays)).ravel()
    starts = starts_of([image.n_vertices for image in images])
    result = np.empty(starts[-1])
    for shape in set(shapes):
        firsts = starts[:-1][[own == shape for own in shapes]]
        pixels = (firsts[:, None] + np.arange(math.prod(shape))).reshape(-1, *shape)
        result[pixels] = work(*(array[pixels] for array in arrays))
    return result


def _through_filter(
    function: Smoothed, samples: Samples, cells: list[CreditedCells], axis: int
) -> Floats:
    """Return the gradient of the channel that is filtered to give the parameter `axis`."""
    images = [image for image in samples.readings if image.n_vertices]
    if not images:
        return np.empty(0)
    channel = _channel(function, images)
    is_out = np.concatenate([image.pixels.is_masked for image in images])
    of_values = through_vertices(cells, axis, _in_stacks(function._values, images, channel, is_out))
    return _in_stacks(function._backward, images, channel, is_out, of_values)


def _heights(height: Height, images: list[Image]) -> Floats:
    by_shape = {}
    for shape in {image.pixels.shape for image in images}:
        indices = np.indices(shape, float).reshape(len(shape), -1).T
        by_shape[shape] = values_on_cloud(height, Space(indices))
    return np.concatenate([by_shape[image.pixels.shape] for image in images])


def _check_heights(functions: list[Any], form: Form, name: str) -> None:
    n_axes = len(form.shape)
    for function in functions:
        if type(function) is not Height or form.array.size == 0:
            continue
        direction = check_finite(function.direction, "direction")
        if direction.shape == (n_axes,):
            continue
        advice = "Give it a number for each axis."
        if form.channel_axis is None and direction.shape == (n_axes - 1,):
            shortest = int(np.argmin(form.shape))
            advice += f" If axis {shortest} has the channels, pass channel_axis={shortest}."
        raise ValueError(
            f"The direction of Height has shape {direction.shape}, but {name} has pixels of shape "
            f"{form.shape}. {advice}"
        )


def _read_by_position(functions: list[Any], form: Form, name: str) -> list[int]:
    """Return the channels that are read for their position, whatever their name."""
    positions: set[int] = set()
    for function in functions:
        if not isinstance(function, Column | Height | Smoothed):
            positions.update(range(form.n_channels))
        elif not isinstance(function, Height) and is_integer(_key_of(function)):
            positions.add(form.position(_key_of(function), name))
    return sorted(positions)


def _label_facts(form: Form, by_position: list[int]) -> list[Fact]:
    """Return what an image's labels must share with those of others. Other names may be meant."""
    facts = []
    if form.column_names is not None:
        advice = "Put them in the same order, or pass arrays if their names mean nothing."
        facts.append(Fact(as_texts(form.column_names), "as its columns", advice, are_reordered))
    if form.channel_names is not None and by_position:
        labels = as_texts(form.channel_names)
        advice = "Put them in the same order, or read each by its name, with Column."
        facts.append(Fact(labels, "as its channels", advice, partial(has_moved, by_position)))
        if not are_positions(labels):
            read = [labels[position] for position in by_position]
            advice = "They are matched by position. If that is meant, pass arrays."
            facts.append(Fact(read, "as the channels that are read", advice, may_be_meant=True))
    return facts


def _call(function: Any, image: Image) -> tuple[Floats, Flags]:
    """Return what a callable gives for each pixel, and the pixels that it leaves out."""
    pixels = image.pixels
    result = in_order_of_pixels(function(_argument(image)))
    what = f"The result of the function {name_of(function)}"
    array = image_array(result, what, has_channels=False)
    values = check_numbers(array, what)
    squeezed = tuple(length for length in pixels.shape if length != 1)
    if np.squeeze(values).shape not in (squeezed, pixels.is_masked.shape):
        raise ValueError(
            f"{what} has shape {values.shape}. It must have a value for each of the "
            f"{pixels.shape} pixels."
        )
    is_masked = pixels.is_masked | np.ma.getmaskarray(array).ravel()
    is_out = left_out(values.reshape(pixels.shape), is_masked.reshape(pixels.shape), what)
    return values.ravel(), is_out.ravel()


def _argument(image: Image) -> Floats:
    """Return a copy of an image for a callable, laid out as it came and masked where left out."""
    pixels = image.pixels
    array = pixels.channels.copy()
    if pixels.is_masked.any():
        array = np.ma.masked_array(array, np.repeat(pixels.is_masked, array.shape[1]))
    array = array.reshape(*pixels.shape, -1)
    if image.channel_axis is None:
        return array[..., 0]
    return np.moveaxis(array, -1, image.channel_axis)
