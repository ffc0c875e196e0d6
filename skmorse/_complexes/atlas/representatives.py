"""One line of every class of positive slope, within a limit on their number."""

from fractions import Fraction
from itertools import islice

from skmorse._complexes.atlas.closure import COARSEN, closure, estimate_closure
from skmorse._complexes.atlas.divisions import estimate_space_classes, space_lines
from skmorse._complexes.atlas.plane import estimate_plane_classes, plane_lines
from skmorse._support.kernel import Floats
from skmorse.lines._lines import ExactLine

_ESTIMATE_MARGIN = 1.5
_QUICK_TO_COUNT = 2000


def class_representatives(values: Floats, max_classes: int) -> list[ExactLine]:
    """Return one line of each class, given the distinct critical values.

    Raise ValueError if there are more than `max_classes`; where an estimate shows that, before any
    is listed.
    """
    n_values, n_parameters = values.shape
    if n_values == 0 or n_parameters == 1:
        return [ExactLine((Fraction(0),) * n_parameters, (Fraction(1),) * n_parameters)]

    far_too_many = max(_ESTIMATE_MARGIN * max_classes, _QUICK_TO_COUNT)
    if 2 * n_values > far_too_many:  # a line can pass each value on either side, or through it
        raise _too_many(f"more than {2 * n_values:,}", n_values, max_classes)
    if n_parameters == 2:
        size = estimate_closure(values)
        if size > far_too_many:
            raise _too_many(f"about {size * size:.2g}", n_values, max_classes)
        points = closure(values)
        estimate = estimate_plane_classes(points)
        lines = plane_lines(points)
    else:
        estimate = estimate_space_classes(values, far_too_many)
        lines = space_lines(values)
    if estimate > far_too_many:
        bound = "about" if n_parameters == 2 else "at least about"
        raise _too_many(f"{bound} {estimate:.2g}", n_values, max_classes)

    found = list(islice(lines, max_classes + 1))
    if len(found) > max_classes:
        raise _too_many(f"about {max(estimate, len(found)):,.0f}", n_values, max_classes)
    return found


def _too_many(estimate: str, n_values: int, max_classes: int) -> ValueError:
    return ValueError(
        f"These {n_values:,} critical values have {estimate} classes of lines, and "
        f"max_classes is {max_classes:,}. {COARSEN}"
    )
