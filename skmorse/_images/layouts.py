"""Doubts about layouts that are nearly always mistakes. They look at shapes, never at values."""

from collections.abc import Iterable

from skmorse._support.doubts import doubt

_FEW = 4  # channels, as of a colour image or of a sensor in space
_MANY = 8  # more channels than this are unusual
_LONG = 20  # steps of a series


def doubt_degrees(shapes: Iterable[tuple[int, ...]], degrees: list[int]) -> None:
    """Warn if all samples have too few axes for any of the degrees. Only images have a shape."""
    lowest = min(degrees)
    if lowest == 0:
        return
    for shape in shapes:
        if not shape or _count_axes(shape) > lowest:
            return
    doubt(
        "degrees",
        f"Samples of shape {shape} have no homology in degree {lowest} or above, so the output "
        "says nothing about them. If they are flattened, reshape them, as in X.reshape(-1, 8, 8). "
        "Otherwise ask for lower homology_dimensions: a series has only degree 0.",
    )


def _count_axes(shape: tuple[int, ...]) -> int:
    return sum(length > 1 for length in shape)
