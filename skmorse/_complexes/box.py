"""The box of parameters that the lines of an estimator cover."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skmorse._complexes.morse import MorseComplex, union_of_complexes
from skmorse._fibers.incidence import incidence_of
from skmorse._fibers.templates import find_templates
from skmorse._reduction.algebra.sorting import sample_of_rows
from skmorse._support.checks import check_finite
from skmorse._support.kernel import NONE, Floats

_TYPICAL = 0.9  # the share of the samples that no rule for odd ones can leave out
_FENCE = 1.0  # how far beyond those, in their own width, a sample may still stretch the box
_FLAT = 1e-12  # of the size of the values: a narrower range is only rounding
_HEADROOM = 0.1  # of the width of an axis


def extents_of(complexes: Sequence[MorseComplex], max_degree: int) -> Floats:
    """Return each sample's *extent*: the lower and upper corner of its own box, or NaN if empty.

    On a function's axis that is its range. The scale runs to the last finite end of a bar with all
    other parameters at infinity, or over its whole range if there is no such bar. None of that
    depends on the cells that the reduction kept.
    """
    extents = np.array([morse._batch.bounds[morse._sample] for morse in complexes])
    has_scale = np.array([morse._legend.has_scale for morse in complexes])
    if has_scale.any():
        last = _last_finite_ends(complexes, max_degree)
        is_told = has_scale & (last > extents[:, 0, 0])
        extents[is_told, 1, 0] = last[is_told]
    return extents


def _last_finite_ends(complexes: Sequence[MorseComplex], max_degree: int) -> Floats:
    """Return, for each, the last scale at which a bar of ordinary persistence starts or ends."""
    incidence = incidence_of(union_of_complexes(complexes))
    basepoint = np.full((1, incidence.grades.shape[1]), np.inf)
    basepoint[0, 0] = 0
    direction = np.eye(1, incidence.grades.shape[1])
    last = np.full(len(complexes), -np.inf)
    degrees = list(range(max_degree + 1))
    for first, pairs in find_templates(incidence, basepoint, direction, degrees):
        samples = sample_of_rows(first)
        births, deaths = pairs[first[0] : first[-1]].T
        cells = np.where(deaths == NONE, births, deaths)
        np.maximum.at(last, samples, incidence.grades[incidence.axes.starts[samples] + cells, 0])
    return last


def learn_box(extents: Floats, has_scale: bool) -> Floats:
    """Return the smallest box around the extents of all samples that are no outliers."""
    n_parameters = extents.shape[2]
    extents = extents[~np.isnan(extents).any(axis=(1, 2))]
    if len(extents) == 0:
        return np.array([[0.0] * n_parameters, [1.0] * n_parameters])
    intervals = [
        _interval(lows, highs, has_scale and axis == 0)
        for axis, (lows, highs) in enumerate(extents.T)
    ]
    return np.column_stack(intervals)


def with_headroom(box: Floats, extents: Floats) -> Floats:
    """Return a learned box with some upper ends raised: those that several samples reach exactly.

    A line leaves the box just where the highest value enters, so whatever has that value would be
    cut off: under a marker of 0 or 1, all the marked points. If there is only one sample, every
    upper end is raised.
    """
    upper_ends = extents[~np.isnan(extents).any(axis=(1, 2)), 1]
    n_reaching = (upper_ends == box[1]).sum(axis=0)
    is_shared = n_reaching >= (1 if len(upper_ends) == 1 else 2)
    raised = box[1] + _HEADROOM * (box[1] - box[0])
    return np.array([box[0], np.where(is_shared, raised, box[1])])


def check_box(box: Any, n_parameters: int) -> Floats:
    corners = check_finite(box, "box")
    if n_parameters == 1 and corners.shape == (2,):
        corners = corners[:, None]
    if corners.shape != (2, n_parameters):
        raise ValueError(
            f"box must be [lower, upper] with {n_parameters} parameters each, "
            f"but has shape {corners.shape}."
        )
    if (corners[0] >= corners[1]).any():
        raise ValueError(f"box={corners.tolist()} must have lower below upper in every parameter.")
    return corners


def _interval(lows: Floats, highs: Floats, is_scale: bool) -> tuple[float, float]:
    """Return one axis of the box, from the ends that the samples have on it."""
    place = int(_TYPICAL * (len(lows) - 1)) if len(lows) > 2 else -1
    typical_low = np.sort(lows)[::-1][place]
    typical_high = np.sort(highs)[place]
    fence = _FENCE * (typical_high - typical_low) if typical_high > typical_low else np.inf
    low = lows[lows >= typical_low - fence].min()
    high = highs[highs <= typical_high + fence].max()
    if high - low > _FLAT * max(abs(low), abs(high)):
        return low, high
    padding = max(0.5, 1e-6 * abs(low))
    return (low, low + 2 * padding) if is_scale else (low - padding, high + padding)
