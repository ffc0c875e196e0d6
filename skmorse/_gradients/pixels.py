"""From the gradient of critical cubes to that of the images, as they were given."""

from itertools import pairwise

import numpy as np

from skmorse._gradients.cells import CreditedCells, Samples, through_vertices
from skmorse._support.kernel import Floats
from skmorse.filtrations import Cubical
from skmorse.functions import Column
from skmorse.functions._base import sign_of


def through_pixels(
    filtration: Cubical, samples: Samples, all_cells: list[CreditedCells]
) -> list[Floats]:
    """Return the gradient of each image. A `Height` does not depend on it."""
    channels = np.concatenate([image.pixels.channels for image in samples.readings])
    of_channels = np.zeros_like(channels)
    for axis, function in enumerate(filtration._functions_of(channels.shape[1])):
        if isinstance(function, Column):
            sign = sign_of(function)
            of_values = through_vertices(all_cells, axis, sign * channels[:, function.key])
            of_channels[:, function.key] += sign * of_values

    gradients = []
    ranges = pairwise(samples.vertex_starts.tolist())
    for image, (start, stop) in zip(samples.readings, ranges, strict=True):
        gradient = of_channels[start:stop].reshape(*image.pixels.shape, channels.shape[1])
        if image.channel_axis is None:
            gradients.append(gradient[..., 0])
        else:
            gradients.append(np.moveaxis(gradient, -1, image.channel_axis))
    return gradients
