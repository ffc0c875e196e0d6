"""The classes of a fitted estimator's lines, for each of its training samples."""

import numpy as np

from skmorse._complexes.morse import MorseComplex, union_of_complexes
from skmorse._estimators.batches.kinds import sizes_of
from skmorse._estimators.batches.parallel import batch_ranges
from skmorse._fibers.classes import line_classes
from skmorse._fibers.incidence import incidence_of
from skmorse._support.kernel import NONE, Ints
from skmorse._support.limits import require_memory
from skmorse.lines._lines import Lines, distinct_lines


def classes_of_lines(complexes: list[MorseComplex | None], lines: Lines) -> Ints:
    """Return, for each complex and line, the first line of its class. A bad sample has -1."""
    what = f"The classes of {len(lines):,} lines for {len(complexes):,} samples"
    require_memory(8.0 * len(complexes) * len(lines), what, "Ask each complex for its own.")
    classes = np.full((len(complexes), len(lines)), NONE, np.intp)
    rows = [i for i, morse in enumerate(complexes) if morse is not None]
    good = [morse for morse in complexes if morse is not None]
    if not good:
        return classes
    distinct, copy_of = distinct_lines(lines)
    basepoints, directions = (array[distinct] for array in lines._coordinates)
    for own in batch_ranges(sizes_of(good), 1):
        axes = incidence_of(union_of_complexes(good[own])).axes
        classes[rows[own]] = distinct[line_classes(axes, basepoints, directions)[:, copy_of]]
    return classes
