"""The cubical filtration of a series, an image or a volume."""

import math
from typing import Any, NamedTuple

import numpy as np

from skmorse._algebra.cancel import count_equal_grades, reduce_chains
from skmorse._clouds.space import Space
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import listing_of
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multifiltration import MultiFiltration, multifiltration
from skmorse._images.grid import Grid, bordered_grid
from skmorse._images.paths import grid_chains
from skmorse._images.pixels import Pixels, left_out, read_pixels
from skmorse._images.triangulation import triangulate
from skmorse._support.checks import check_numbers, is_integer
from skmorse._support.kernel import Flags, Floats
from skmorse._support.limits import require_indexable, require_memory
from skmorse._support.stored import public
from skmorse.filtrations._base import Fact, Filtration, Functions
from skmorse.functions import Column, Height
from skmorse.functions._base import name_of, names_of, sign_of
from skmorse.functions._clouds import values_on_cloud

_BYTES_PER_CUBE = 60
_WORTH_CANCELLING = 0.25  # pairs to a vertex. Ties leave some, which cost less than a second pass


class Image(NamedTuple):
    """An image as `Cubical` reads it. Its pixels are masked where they are left out."""

    legend: Legend
    pixels: Pixels

    def size(self) -> int:
        return len(self.pixels.channels) // 8

    def content(self) -> list[Any]:
        return [np.array(self.pixels.shape), self.pixels.channels, self.pixels.is_masked]

    def facts(self) -> list[Fact]:
        advice = "All images must have the same number; check channel_axis."
        return [
            Fact(len(self.pixels.shape), "axes", advice),
            Fact(self.pixels.channels.shape[1], "channels", advice),
        ]


@public("skmorse.filtrations")
class Cubical(Filtration):
    """The sublevel sets of any number of functions on the pixels of a series, image or volume.

    A sample is an array of 1, 2 or 3 axes, and one more if it has channels. Pixels are the vertices
    of a cubical complex, and a cube enters at the largest value of each function on its corners, as
    with gudhi's ``CubicalComplex(vertices=...)``. There is no scale: the parameters are the
    functions. A pixel that is masked, or ``+inf`` in a channel that is read, is left out.

    The ``cells`` of a reduced image are tuples of flat pixel indices. `build` cuts the cubes into
    simplices, each of which enters with its cube.

    Parameters
    ----------
    functions : function or list of functions, default=None
        ``Column(k)`` is channel k, and ``Height(direction)`` is measured in pixel indices. A
        callable reads every channel: it gets a copy of the image as floats, and returns a value for
        each pixel. None is every channel.
    channel_axis : int, default=None
        The axis of a sample that has its channels. None is one channel.

    Examples
    --------
    >>> from skmorse.filtrations import Cubical
    >>> from skmorse.lines import Lines
    >>> crater = [[1, 2, 1], [2, 9, 3], [1, 2, 1]]
    >>> Cubical().reduce(crater).diagrams(Lines([0], [1]), degree=1)
    [array([[3., 9.]])]
    """

    _fitting_functions = (Column, Height)

    def __init__(self, functions: Functions = None, *, channel_axis: int | None = None) -> None:
        self.functions = functions
        self.channel_axis = channel_axis

    def _check(self) -> None:
        super()._check()
        if self.functions is not None and not self._functions:
            raise ValueError("Cubical has no scale, so it needs a function. None is every channel.")
        if self.channel_axis is not None and not is_integer(self.channel_axis):
            raise ValueError(f"channel_axis must be None or an integer, not {self.channel_axis!r}.")

    def _read(self, sample: Any, name: str) -> Image:
        pixels = read_pixels(sample, name, self.channel_axis)
        n_channels = pixels.channels.shape[1]
        functions, read, is_out = self._functions_of(pixels), set(), pixels.is_masked
        for function in functions:
            if isinstance(function, Column):
                if not (is_integer(key := function.key) and -n_channels <= key < n_channels):
                    raise ValueError(f"{name} has no channel {key!r}: it has {n_channels}.")
                read.add(key)
            elif not isinstance(function, Height):
                read.update(range(n_channels))
        for key in read:
            what = name if self.channel_axis is None else f"{name}, in channel {key},"
            is_out = is_out | left_out(
                pixels.channels[:, key], pixels.is_masked, pixels.shape, what
            )
        legend = Legend(tuple(names_of(functions, "channel")), False, "pixels", pixels.shape)
        return Image(legend, pixels._replace(is_masked=is_out))

    def _reduce(self, image: Image, max_degree: int, field: int) -> MorseComplex:
        grid = self._grid(image.pixels)
        chains = grid_chains(grid, max_degree + 2, field)
        if len(grid.strides) > max_degree + 1:  # some cubes only make homology of a higher degree
            chains = reduce_chains(chains, max_degree)
        elif count_equal_grades(chains) > _WORTH_CANCELLING * len(chains.cells[0].grades):
            chains = reduce_chains(chains, None)
        bounds = bounds_of(grid.values[grid.values[:, 0] < np.inf])
        return morse_complex(chains, max_degree, bounds, image.legend)

    def _build(self, image: Image, max_dimension: int) -> MultiFiltration:
        listing = listing_of(*triangulate(self._grid(image.pixels), max_dimension))
        return multifiltration(listing, image.legend)

    def _functions_of(self, pixels: Pixels) -> list[Any]:
        return self._functions or [Column(key) for key in range(pixels.channels.shape[1])]

    def _grid(self, pixels: Pixels) -> Grid:
        n_cubes = math.prod(2 * (length + 2) for length in pixels.shape if length != 1)
        way_out = "Crop the image, or lower its resolution."
        require_memory(_BYTES_PER_CUBE * n_cubes, f"An image of shape {pixels.shape}", way_out)
        require_indexable(n_cubes, "The cubes", way_out)
        functions = self._functions_of(pixels)
        values, is_out = np.empty((len(pixels.channels), len(functions))), pixels.is_masked
        for i, function in enumerate(functions if len(values) else ()):
            if isinstance(function, Column):
                values[:, i] = sign_of(function) * pixels.channels[:, function.key]
            elif isinstance(function, Height):
                indices = np.indices(pixels.shape, float).reshape(len(pixels.shape), -1).T
                values[:, i] = values_on_cloud(function, Space(indices))
            else:
                values[:, i], is_dropped = self._call(function, pixels)
                is_out = is_out | is_dropped
        values[is_out] = np.inf
        return bordered_grid(values + 0.0, pixels.shape)  # adding turns -0.0 into 0.0

    def _call(self, function: Any, pixels: Pixels) -> tuple[Floats, Flags]:
        """Return what a callable gives, and the pixels that it leaves out."""
        image = pixels.channels.copy()
        if pixels.is_masked.any():
            image = np.ma.masked_array(image, np.repeat(pixels.is_masked, image.shape[1]))
        image = image.reshape(*pixels.shape, -1)
        axis = self.channel_axis
        result = function(image[..., 0] if axis is None else np.moveaxis(image, -1, axis))
        what = f"The result of the function {name_of(function)}"
        values = check_numbers(result, what)
        if np.squeeze(values).shape not in (
            np.squeeze(image[..., 0]).shape,
            pixels.is_masked.shape,
        ):
            raise ValueError(
                f"{what} has shape {values.shape}. It must have a value for each of the "
                f"{pixels.shape} pixels."
            )
        is_masked = pixels.is_masked | np.ma.getmaskarray(result).ravel()
        return values.ravel(), left_out(values.ravel(), is_masked, pixels.shape, what)
