"""Lines that hold a cell each: its grades on one side of a semicolon, and integers on the other.

Files have millions of these, so plain lines are read in bulk. Whatever else there is, such as
commas or a mistake, goes to `Line`, which knows every spelling and words the errors.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Flags, Floats, Ints
from skmorse.io._text import Passage

_PLAIN = b"0123456789+-.eE; \t\n"
_EXACT_INTEGERS = 2.0**53
_AT_ONCE = 1 << 15


class Form(NamedTuple):
    pattern: str
    integers: str  # what they are
    side: int  # theirs: 0 before the semicolon, 1 after it


class CellLines(NamedTuple):
    """The integers of all lines in turn, and their grades, with the number that each line has."""

    integers: Ints
    n_integers: Ints
    grades: Floats
    n_grades: Ints


def read_cells(lines: Passage, form: Form, signs: Floats) -> CellLines:
    """Return what the lines hold, with descending axes negated."""
    parts = (lines.part(i, i + _AT_ONCE) for i in range(0, len(lines.texts) + 1, _AT_ONCE))
    found = [_in_bulk(part.texts, form) or _one_by_one(part, form) for part in parts]
    integers, n_integers, numbers, n_numbers = map(np.concatenate, zip(*found, strict=True))
    for i in np.flatnonzero((n_numbers == 0) | (n_numbers % len(signs) != 0))[:1]:
        message = f"expected a grade of {len(signs)} numbers, but found {n_numbers[i]}."
        raise lines.line(i).error(message)
    grades = numbers.reshape(-1, len(signs)) * signs + 0.0
    return CellLines(integers, n_integers, grades, n_numbers // len(signs))


def least_grades(cells: CellLines) -> tuple[Floats, Flags]:
    """Return the lowest value of each line on each axis, and whether that is one of its grades."""
    if len(cells.grades) == len(cells.n_grades):
        return cells.grades, np.ones(len(cells.grades), bool)
    starts = np.cumsum(cells.n_grades) - cells.n_grades
    least = np.minimum.reduceat(cells.grades, starts)
    is_least = (cells.grades == np.repeat(least, cells.n_grades, axis=0)).all(axis=1)
    return least, np.logical_or.reduceat(is_least, starts)


def _in_bulk(texts: list[str], form: Form) -> tuple[Ints, Ints, Floats, Ints] | None:
    content = "\n".join(["", *texts, ""]).encode()
    if content.translate(None, _PLAIN):
        return None
    characters = np.frombuffer(content, np.uint8)
    is_semicolon = characters == ord(";")
    ends = np.flatnonzero(is_semicolon | (characters == ord("\n")))
    if characters[ends].tobytes() != b"\n" + b";\n" * len(texts):
        return None
    in_word = (characters > ord(" ")) & ~is_semicolon
    counts = np.diff(np.flatnonzero(in_word[1:] > in_word[:-1]).searchsorted(ends)).reshape(-1, 2)
    try:
        values = np.fromiter(map(float, content.replace(b";", b" ").split()), np.float64)
    except ValueError:
        return None
    is_integer = np.repeat(np.tile([form.side == 0, form.side == 1], len(texts)), counts.ravel())
    integers, numbers = values[is_integer], values[~is_integer]
    is_whole = (integers >= 0) & (integers < _EXACT_INTEGERS) & (integers == np.floor(integers))
    if not (is_whole.all() and np.isfinite(numbers).all()):
        return None
    return integers.astype(np.int64), counts[:, form.side], numbers, counts[:, 1 - form.side]


def _one_by_one(lines: Passage, form: Form) -> tuple[Ints, Ints, Floats, Ints]:
    integers, numbers, counts = [], [], np.empty((2, len(lines.texts)), np.int64)
    for i in range(len(lines.texts)):
        halves = lines.line(i).halves(form.pattern)
        own = halves[form.side].integers(form.integers), halves[1 - form.side].numbers("a grade")
        integers += own[0]
        numbers += own[1]
        counts[:, i] = len(own[0]), len(own[1])
    return np.array(integers, np.int64), counts[0], np.array(numbers, np.float64), counts[1]
