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

    @property
    def side_of_grades(self) -> int:
        return 1 - self.side


class CellLines(NamedTuple):
    """The integers of all lines in turn, and their grades, with the number that each line has."""

    integers: Ints
    n_integers: Ints
    grades: Floats
    n_grades: Ints


class _Words(NamedTuple):
    """The same, before the numbers are grouped into grades."""

    integers: Ints
    n_integers: Ints
    numbers: Floats
    n_numbers: Ints


def read_cells(lines: Passage, form: Form, signs: Floats) -> CellLines:
    """Return what the lines hold, with descending axes negated."""
    found = []
    for first in range(0, len(lines.texts) + 1, _AT_ONCE):  # one part even if there are no lines
        part = lines.part(first, first + _AT_ONCE)
        found.append(_in_bulk(part.texts, form) or _one_by_one(part, form))
    words = _Words(*map(np.concatenate, zip(*found, strict=True)))

    n_parameters = len(signs)
    at_fault = (words.n_numbers == 0) | (words.n_numbers % n_parameters != 0)
    if at_fault.any():
        i = int(at_fault.argmax())
        raise lines.line(i).error(
            f"expected a grade of {n_parameters} numbers, but found {words.n_numbers[i]}."
        )
    grades = words.numbers.reshape(-1, n_parameters) * signs + 0.0  # adding turns -0.0 into 0.0
    return CellLines(words.integers, words.n_integers, grades, words.n_numbers // n_parameters)


def least_grades(cells: CellLines) -> tuple[Floats, Flags]:
    """Return the lowest value of each line on each axis, and whether that is one of its grades."""
    if len(cells.grades) == len(cells.n_grades):
        return cells.grades, np.ones(len(cells.grades), bool)
    starts = np.cumsum(cells.n_grades) - cells.n_grades
    least = np.minimum.reduceat(cells.grades, starts)
    is_least = (cells.grades == np.repeat(least, cells.n_grades, axis=0)).all(axis=1)
    return least, np.logical_or.reduceat(is_least, starts)


def _in_bulk(texts: list[str], form: Form) -> _Words | None:
    """Return None unless all lines are plain and right."""
    content = "\n".join(["", *texts, ""]).encode()
    other_characters = content.translate(None, delete=_PLAIN)
    if other_characters:
        return None
    counts = _count_words(content, len(texts))
    if counts is None:
        return None
    try:
        values = np.fromiter(map(float, content.replace(b";", b" ").split()), np.float64)
    except ValueError:
        return None

    is_half_of_integers = np.tile([form.side == 0, form.side == 1], len(texts))
    is_integer = np.repeat(is_half_of_integers, counts.ravel())
    integers = values[is_integer]
    numbers = values[~is_integer]
    is_whole = (integers >= 0) & (integers < _EXACT_INTEGERS) & (integers == np.floor(integers))
    if not (is_whole.all() and np.isfinite(numbers).all()):
        return None
    return _Words(
        integers.astype(np.int64), counts[:, form.side], numbers, counts[:, form.side_of_grades]
    )


def _count_words(content: bytes, n_lines: int) -> Ints | None:
    """Return the words before and after each line's semicolon, or None unless each has just one.

    The content begins and ends with a line break.
    """
    characters = np.frombuffer(content, np.uint8)
    is_semicolon = characters == ord(";")
    borders = np.flatnonzero(is_semicolon | (characters == ord("\n")))  # of the lines' halves
    if characters[borders].tobytes() != b"\n" + b";\n" * n_lines:
        return None
    in_word = (characters > ord(" ")) & ~is_semicolon
    before_words = np.flatnonzero(in_word[1:] > in_word[:-1])  # where it turns from False to True
    n_words_so_far = before_words.searchsorted(borders)
    return np.diff(n_words_so_far).reshape(-1, 2)


def _one_by_one(lines: Passage, form: Form) -> _Words:
    integers: list[int] = []
    numbers: list[float] = []
    n_integers = np.empty(len(lines.texts), np.int64)
    n_numbers = np.empty(len(lines.texts), np.int64)
    for i in range(len(lines.texts)):
        halves = lines.line(i).halves(form.pattern)
        own_integers = halves[form.side].integers(form.integers)
        own_numbers = halves[form.side_of_grades].numbers("a grade")
        integers += own_integers
        numbers += own_numbers
        n_integers[i] = len(own_integers)
        n_numbers[i] = len(own_numbers)
    return _Words(np.array(integers, np.int64), n_integers, np.array(numbers, float), n_numbers)
