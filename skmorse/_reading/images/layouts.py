"""Warnings about the shapes of images that are nearly always a wrong `channel_axis`."""

from collections.abc import Iterable

from skmorse._reading.images.pixels import Form
from skmorse._support.doubts import doubt

_FEW = 4  # channels, as of a colour image or of a sensor in space
_MANY = 8  # more channels than this are unusual
_LONG = 20  # steps of a series
_WIDE = 8  # pixels along an axis of an image


def doubt_layout(form: Form, name: str, is_each_channel_a_parameter: bool) -> None:
    """Warn if an image's channels seem not to be on the axis where they are looked for."""
    if form.channel_axis is None:
        _doubt_missing_channels(form, name)
    elif form.n_channels > _MANY:
        _doubt_many_channels(form, name, is_each_channel_a_parameter)


def _doubt_missing_channels(form: Form, name: str) -> None:
    axis = likely_channel_axis(form)
    if axis is None:
        return
    kind = "a volume" if len(form.shape) == 3 else "an image, not as a series"
    which = "first" if axis == 0 else "last"
    doubt(
        "channel_axis",
        f"{name} has shape {form.shape}, and is read as {kind}. If its {which} axis has its "
        f"colours or other channels, pass channel_axis={axis}.",
    )


def likely_channel_axis(form: Form) -> int | None:
    """Return 0 or -1 if that axis is so short, beside the others, that it looks like channels."""
    shape = form.shape
    if len(shape) == 1:
        return None
    if len(shape) == 3 and shape[-1] in (3, 4):
        return -1
    has_names = any(isinstance(label, str) for label in form.column_names or ())
    if has_names and 2 <= shape[1] <= _MANY and shape[0] > shape[1]:
        return -1
    least_length = _LONG if len(shape) == 2 else _WIDE
    if 2 <= shape[0] <= _FEW and min(shape[1:]) >= least_length:
        return 0
    if 2 <= shape[-1] <= _FEW and min(shape[:-1]) >= least_length:
        return -1
    return None


def _doubt_many_channels(form: Form, name: str, is_each_channel_a_parameter: bool) -> None:
    shortest = min(form.shape)
    if shortest <= _FEW or (is_each_channel_a_parameter and shortest <= form.n_channels):
        each = ", and each is a parameter" if is_each_channel_a_parameter else ""
        doubt(
            "many channels",
            f"{name} is read as {form.n_channels} channels on {form.shape} pixels{each}. Check "
            "channel_axis: it counts the axes of one sample, not those of X, so it is 0 for X of "
            "shape (n_samples, n_channels, ...), and None if there is one channel.",
        )


def doubt_degrees(shapes: Iterable[tuple[int, ...]], degrees: list[int]) -> None:
    """Warn if all samples have too few axes for any of the degrees. Only images have a shape."""
    lowest = min(degrees)
    shapes = list(shapes)
    if lowest == 0 or not shapes or any(not x or _count_axes(x) > lowest for x in shapes):
        return
    shape = shapes[-1]
    doubt(
        "degrees",
        f"Samples of shape {shape} have no homology in degree {lowest} or above, so the output "
        "says nothing about them. If they are flattened, reshape them, as in X.reshape(-1, 8, 8). "
        "Otherwise ask for lower homology_dimensions: a series has only degree 0.",
    )


def _count_axes(shape: tuple[int, ...]) -> int:
    return len([length for length in shape if length > 1])
