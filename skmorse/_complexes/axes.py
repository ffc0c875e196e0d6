"""Comparing the names of the axes of two complexes.

Two names may stand for one thing, such as "column 2" and "charge", so a difference gets only a
warning. It is an error if it cannot be meant: the same function is on another axis, or has the
other sign.
"""

import re

from skmorse._complexes.legend import is_unnamed
from skmorse._support.doubts import doubt

Names = tuple[str, ...]

_SAYS_ONLY_A_PLACE = re.compile(r"(column|channel|function|parameter)( -?\d+)?")


def check_same_axes(names: Names, name: str, expected: Names, witness: str) -> None:
    """Warn or raise if the axes of the sample `name` differ from those of `witness`."""
    if not differ(names, expected):
        return
    message = f"{name} has the axes {names}, but {witness} has {expected}."
    if _contradict(names, expected):
        raise ValueError(f"{message} Give all the same functions, in the same order and direction.")
    doubt(
        "axes",
        f"{message} Unless those are two names for the same, the results are wrong. Use one "
        "filtration for all samples, and pass it as filtration= for those not yet reduced.",
    )


def differ(names: Names, others: Names) -> bool:
    """Tell whether two samples have different axes. Unnamed ones match any of their number."""
    if len(names) != len(others):
        return True
    return names != others and not is_unnamed(names) and not is_unnamed(others)


def _contradict(names: Names, expected: Names) -> bool:
    """Tell whether a function that both have is on different axes, or has different signs."""
    expected_functions = [name.removeprefix("-") for name in expected]
    for name, expected_name in zip(names, expected, strict=True):
        function = name.removeprefix("-")
        if name == expected_name or _SAYS_ONLY_A_PLACE.fullmatch(function):
            continue
        if function in expected_functions:
            return True
    return False
