"""persim's imager and landscaper, neither of which takes a list of diagrams as scikit-learn would.

The imager has no `get_params`, and reads the `y` of a pipeline as its option `skew`. The landscaper
reads a list as the degrees of one sample, and gives as many landscapes as that sample has. They are
recognised by name, so that persim is never imported here.
"""

from typing import Any

import numpy as np

from skmorse._support.kernel import Floats
from skmorse._support.limits import require_memory

_IMAGER_OPTIONS = (
    "birth_range",
    "pers_range",
    "pixel_size",
    "weight",
    "weight_params",
    "kernel",
    "kernel_params",
)
_FEWEST_STEPS = 3  # a landscape is 0 at both ends of the grid


def is_imager(transformer: Any) -> bool:
    return _is_persims(transformer, "PersistenceImager")


def is_landscaper(transformer: Any) -> bool:
    return _is_persims(transformer, "PersistenceLandscaper")


def _is_persims(transformer: Any, name: str) -> bool:
    ancestors = type(transformer).__mro__
    return any(x.__name__ == name and x.__module__.startswith("persim.") for x in ancestors)


def imager_options(imager: Any) -> dict[str, Any]:
    return {name: getattr(imager, name) for name in _IMAGER_OPTIONS}


def set_imager_option(imager: Any, name: str, value: Any) -> None:
    """Set an option of a `PersistenceImager` through its `__init__`, which checks the value."""
    if name not in _IMAGER_OPTIONS:
        raise ValueError(
            f"Invalid parameter {name!r} for PersistenceImager. It has {_IMAGER_OPTIONS}."
        )
    imager.__init__(**{**imager_options(imager), name: value})


def fit_imager(imager: Any, diagrams: list[Floats]) -> None:
    """Learn the ranges. One without width gets one pixel, where persim would give it none."""
    with_bars = [bars for bars in diagrams if len(bars)]
    if with_bars:
        imager.fit(with_bars)
    half = imager.pixel_size / 2
    for axis, name in enumerate(("birth_range", "pers_range")):
        if imager.resolution[axis] == 0:
            middle = getattr(imager, name)[0]
            setattr(imager, name, (middle - half, middle + half))
    n_births, n_persistences = imager.resolution
    require_memory(
        40.0 * n_births * n_persistences,
        f"An image of {n_births:,} by {n_persistences:,} pixels",
        "Give PersistenceImager a larger pixel_size.",
    )


def images_of(imager: Any, diagrams: list[Floats]) -> Floats:
    return np.array([image.ravel() for image in imager.transform(list(diagrams))])


def fit_landscaper(landscaper: Any, diagrams: list[Floats]) -> None:
    """Learn the ends of the grid that are not given, and the most landscapes of any diagram."""
    if landscaper.num_steps < _FEWEST_STEPS:
        raise ValueError(
            f"PersistenceLandscaper needs num_steps of at least {_FEWEST_STEPS}, not "
            f"{landscaper.num_steps!r}."
        )
    bars = np.concatenate(diagrams)
    if len(bars) == 0:  # an earlier step has removed them all
        bars = np.array([[0.0, 1.0]])
    landscaper.fit(_in_its_degree(landscaper, bars))
    depths = (len(_landscapes(landscaper, bars)) for bars in diagrams)
    landscaper.n_landscapes_ = max(1, *depths)


def landscapes_of(landscaper: Any, diagrams: list[Floats]) -> Floats:
    """Return a row of `n_landscapes_` landscapes for each diagram, zeros for those it lacks."""
    depth = getattr(landscaper, "n_landscapes_", 1)  # 0.2 stored none, and had room for one
    result = np.zeros((len(diagrams), depth, landscaper.num_steps))
    for rows, bars in zip(result, diagrams, strict=True):
        landscapes = _landscapes(landscaper, bars)[:depth]
        rows[: len(landscapes)] = landscapes
    return result.reshape(len(diagrams), -1)


def _landscapes(landscaper: Any, bars: Floats) -> Floats:
    """Return all landscapes of a diagram, of which there may be none.

    For none, persim prints a complaint and returns a word. So it is also given a bar as long as the
    grid, whose landscape comes first and is left out.
    """
    if landscaper.start >= landscaper.stop:  # one end was given, and all bars lie beyond it
        return np.empty((0, landscaper.num_steps))
    with_longest = np.vstack([[landscaper.start, landscaper.stop], bars])
    values = landscaper.transform(_in_its_degree(landscaper, with_longest))
    return values.reshape(-1, landscaper.num_steps)[1:]


def _in_its_degree(landscaper: Any, bars: Floats) -> list[Floats]:
    return [bars] * (landscaper.hom_deg + 1)
