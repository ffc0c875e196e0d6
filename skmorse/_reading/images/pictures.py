"""Reading PIL's images, for which `np.asarray` may not give the colours that they show."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from skmorse._support.doubts import doubt


def is_picture(sample: Any) -> bool:
    return hasattr(type(sample), "getbands") and hasattr(sample, "mode")


def band_names(picture: Any) -> list[str]:
    """Return the names of the channels, such as R, G and B. A palette stands for its colours."""
    if picture.mode == "P":
        return ["R", "G", "B"]
    if picture.mode == "PA":
        return ["R", "G", "B", "A"]
    return list(picture.getbands())


def picture_array(picture: Any, name: str, has_channels: bool) -> NDArray[Any]:
    """Return the values that a picture shows. `has_channels` tells whether colours are expected."""
    _doubt_pages(picture, name)
    if picture.mode == "LAB":  # its own array has A and B as signed bytes, taken for unsigned ones
        return np.dstack(picture.split())
    if picture.mode not in ("P", "PA"):
        return np.asarray(picture)
    colours = np.asarray(picture.convert("RGBA"))
    if picture.mode == "PA":
        return colours
    colours = colours[..., :3]
    if has_channels:
        return colours
    if (colours == colours[..., :1]).all():  # grey
        return colours[..., 0]
    doubt(
        "palette",
        f"{name} has a palette of colours, and without channel_axis its pixels are read as their "
        "indices in the palette. For the colours pass channel_axis=-1, and for the brightness "
        "image.convert('L'). If the indices are meant, as labels, pass np.asarray(image).",
    )
    return np.asarray(picture)


def _doubt_pages(picture: Any, name: str) -> None:
    if getattr(picture, "format", None) == "MPO":  # a camera's JPEG, with previews as other pages
        return
    try:
        has_pages = getattr(picture, "is_animated", False)
    except (AttributeError, OSError, ValueError):  # a GIF looks in its file, which may be closed
        return
    if has_pages:
        # The pages of a GIF differ in their modes.
        page = "page.convert('L')" if picture.format == "GIF" else "page.copy()"
        doubt(
            "pages",
            f"{name} has several pages, and only page {picture.tell()} is read. For all of them, "
            f"pass [{page} for page in PIL.ImageSequence.Iterator(image)]. If that page is meant, "
            "pass image.copy().",
        )
