"""The box of parameters that the lines of an estimator cover."""

from typing import Any

import numpy as np

from skmorse._complexes.morse import MorseComplex, core_of, incidence_in
from skmorse._fibers.templates import pairs_on_line
from skmorse._support.checks import check_finite
from skmorse._support.kernel import NONE, Floats

_TYPICAL = 0.9  # the share of the samples that no rule for odd ones can leave out
_FENCE = 1.0  # how far beyond those, in their own width, a sample may still stretch the box
_FLAT = 1e-12  # of the size of the values: a narrower range is only rounding
_HEADROOM = 0.1  # of the width of an axis


def extent_of(morse: MorseComplex, max_degree: int) -> Floats:
    """Return the lower and upper corner of one sample, NaN if it is empty.

    A function has its range. The scale runs to the last finite end of a bar of ordinary
    persistence, or has its own range if no bar tells. None of that depends on the cells that the
    reduction kept.
    """
    extent = core_of(morse).bounds.copy()
    if len(morse) == 0 or not core_of(morse).legend.has_scale:
        return extent
    basepoint, direction = np.full(extent.shape[1], np.inf), np.zeros(extent.shape[1])
    basepoint[0], direction[0] = 0, 1
    incidence, degrees = incidence_in(morse), list(range(max_degree + 1))
    ends = np.concatenate(pairs_on_line(incidence, basepoint, direction, degrees))
    last = incidence.grades[ends[ends != NONE], 0].max(initial=-np.inf)
    if last > extent[0, 0]:
        extent[1, 0] = last
    return extent


def learn_box(extents: Floats, has_scale: bool) -> Floats:
    """Return the box around the extents of all samples, but for those far from the rest."""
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
    """Return a learned box, with each upper end raised that is a value which samples share.

    A line leaves the box just where the highest value enters, so whatever has that value would be
    cut off: under a marker of 0 or 1, all the marked points. Of one sample alone nobody can tell
    whether the next will share its highest values, so all of them count as shared.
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
    inner = int(_TYPICAL * (len(lows) - 1)) if len(lows) > 2 else -1
    low, high = -np.sort(-lows)[inner], np.sort(highs)[inner]
    fence = _FENCE * (high - low) if high > low else np.inf
    low, high = lows[lows >= low - fence].min(), highs[highs <= high + fence].max()
    if high - low > _FLAT * max(abs(low), abs(high)):
        return low, high
    padding = max(0.5, 1e-6 * abs(low))
    return (low, low + 2 * padding) if is_scale else (low - padding, high + padding)
