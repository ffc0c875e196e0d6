"""Parsing lines that each hold a cell: grades on one side of a semicolon, integers on the other.

A file may have millions of such lines, so *plain* ones, of only numbers, blanks and a semicolon,
are parsed in bulk. Any other, such as one with commas or with a mistake, goes to `Line`, which
knows every spelling and gives the error messages.
"""

from typing import NamedTuple

import numpy as np

from skmorse._support.kernel import Flags, Floats, Ints
from skmorse.io._text import LineRange

_PLAIN = b"0123456789+-.eE; \t\n"
_EXACT_INTEGERS = 2.0**53
_AT_ONCE = 1 << 15


class CellSyntax(NamedTuple):
    """How a format writes a cell on a line."""

    pattern: str  # such as "grade ; faces", for error messages
    integers: str  # what the integers are, such as "faces"
    side: int  # where the integers are: 0 before the semicolon, 1 after it

    @property
    def side_of_grades(self) -> int:
        return 1 - self.side


class CellLines(NamedTuple):
    """The content of some lines of cells. A multi-critical cell has several grades."""

    integers: Ints  # those of all lines, one line after another
    n_integers: Ints  # how many each line has
    grades: Floats  # [grade, axis]: those of all lines, one line after another
    n_grades: Ints  # how many each line has


class _RawCells(NamedTuple):
    """The content of some lines of cells, before their coordinates are grouped into grades."""

    integers: Ints  # as in `CellLines`
    n_integers: Ints
    numbers: Floats  # the coordinates of all grades, one line after another
    n_numbers: Ints  # how many each line has


def read_cells(lines: LineRange, syntax: CellSyntax, signs: Floats) -> CellLines:
    """Parse lines of cells. `signs` is -1 for each axis that descends, which is then negated."""
    found = []
    for first in range(0, len(lines.texts) + 1, _AT_ONCE):  # one chunk even if there are no lines
        chunk = lines.chunk(first, first + _AT_ONCE)
        found.append(_in_bulk(chunk.texts, syntax) or _one_by_one(chunk, syntax))
    words = _RawCells(*map(np.concatenate, zip(*found, strict=True)))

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


def _in_bulk(texts: list[str], syntax: CellSyntax) -> _RawCells | None:
    """Parse many lines at once. Return None unless all are plain and valid."""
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

    is_half_of_integers = np.tile([syntax.side == 0, syntax.side == 1], len(texts))
    is_integer = np.repeat(is_half_of_integers, counts.ravel())
    integers = values[is_integer]
    numbers = values[~is_integer]
    is_whole = (integers >= 0) & (integers < _EXACT_INTEGERS) & (integers == np.floor(integers))
    if not (is_whole.all() and np.isfinite(numbers).all()):
        return None
    return _RawCells(
        integers.astype(np.int64), counts[:, syntax.side], numbers, counts[:, syntax.side_of_grades]
    )


def _count_words(content: bytes, n_lines: int) -> Ints | None:
    """Count the words before and after each line's semicolon, as [line, side].

    Return None unless each line has exactly one semicolon. The content must begin and end with a
    line break.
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


def _one_by_one(lines: LineRange, syntax: CellSyntax) -> _RawCells:
    """Parse lines with `Line`, which raises the error for one that is invalid."""
    integers: list[int] = []
    numbers: list[float] = []
    n_integers = np.empty(len(lines.texts), np.int64)
    n_numbers = np.empty(len(lines.texts), np.int64)
    for i in range(len(lines.texts)):
        halves = lines.line(i).halves(syntax.pattern)
        own_integers = halves[syntax.side].integers(syntax.integers)
        own_numbers = halves[syntax.side_of_grades].numbers("a grade")
        integers += own_integers
        numbers += own_numbers
        n_integers[i] = len(own_integers)
        n_numbers[i] = len(own_numbers)
    return _RawCells(np.array(integers, np.int64), n_integers, np.array(numbers, float), n_numbers)
