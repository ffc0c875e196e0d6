"""Reading and writing text files: decoding them, numbering their lines, and parsing numbers.

In the methods here, `what` says what is being read, such as "the number of points". It is used in
error messages.
"""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skmorse._complexes.archive import replacing

PathLike = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_COMMA_BETWEEN = re.compile(r"[0-9],[0-9]")
_BLANK_BETWEEN = re.compile(r"[0-9]\s+[-+0-9]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A\b|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
_LARGEST_INTEGER = 2**63 - 1
_MOST_DIGITS = len(str(_LARGEST_INTEGER))
_END_OF_FILE = "\x1a"  # as DOS marks it


class Line(NamedTuple):
    """A line of a file without its comment, or a piece of such a line."""

    path: PathLike  # the file, for error messages
    number: int  # the line's number in it, counted from 1
    text: str

    def error(self, message: str) -> ValueError:
        """Return an error that names the file and this line."""
        return ValueError(f"{self.path}, line {self.number}: {message}")

    def syntax_error(self, message: str) -> ValueError:
        """Return an error about a word, with advice if the line has quotes or semicolons."""
        if '"' in self.text or "'" in self.text:
            message += " Save the file without quotes."
        elif ";" in self.text:
            message += " Separate by commas or blanks, not by semicolons, and use decimal points."
        return self.error(message)

    def words(self) -> list[str]:
        """Split the line at commas and blanks. Separators at its end are ignored."""
        text = self.text.strip().rstrip(", \t")
        return _SEPARATOR.split(text) if text else []

    def count_numbers(self) -> int:
        """Return how many numbers a line has, or 0 if it has other words too."""
        words = re.findall(r"[^\s,;]+", self.text)
        return len(words) if all(map(_NUMBER.fullmatch, words)) else 0

    def refuse_decimal_commas(self) -> None:
        """Refuse a line such as `0,5 1,5`, where only some numbers have a comma between them."""
        text = self.text
        if "." not in text and _COMMA_BETWEEN.search(text) and _BLANK_BETWEEN.search(text):
            raise self.error(
                f"{text.strip()[:40]!r} may have decimal commas. Write decimal points, or "
                "separate all numbers in the same way."
            )

    def numbers(self, what: str, count: int | None = None) -> list[float]:
        """Return the line's words as finite floats. There must be `count` of them, if given."""
        self.refuse_decimal_commas()
        values = [float(word) for word in self._numerals(what, count)]
        if not all(map(np.isfinite, values)):
            raise self.error(f"a number in {what} is too large for a float.")
        return values

    def integers(self, what: str, count: int | None = None) -> list[int]:
        """Return the line's words as integers from 0 on. They may be written as 3.0 or 1e3."""
        values = []
        for word in self._numerals(what, count):
            is_plain = word.isdecimal() and len(word) <= _MOST_DIGITS
            value = int(word) if is_plain else float(word)  # a float would round a large label
            if not 0 <= value <= _LARGEST_INTEGER or value != int(value):
                raise self.error(f"{what} must be whole numbers from 0 on, not {word[:40]!r}.")
            values.append(int(value))
        return values

    def integer(self, what: str) -> int:
        """Return the only number of the line, an integer that is not negative."""
        return self.integers(what, 1)[0]

    def halves(self, pattern: str) -> tuple["Line", "Line"]:
        """Split the line at its one semicolon. An error shows `pattern` as what was expected."""
        if self.text.count(";") != 1:
            raise self.syntax_error(f"expected {pattern!r}, but found {self.text[:40]!r}.")
        before, after = self.text.split(";")
        after = after.strip().removeprefix(",")
        return self._replace(text=before), self._replace(text=after)

    def _numerals(self, what: str, count: int | None) -> list[str]:
        """Return the line's words, after checking that they are numbers, and how many."""
        words = self.words()
        for word in words:
            if not _NUMBER.fullmatch(word):
                message = f"expected {what}, but {word[:40]!r} is not a finite number."
                if not any(map(_NUMBER.fullmatch, words)) and word[:1].isalpha():
                    message += " If this line is a title or names the columns, put # before it."
                raise self.syntax_error(message)
        if count is not None and len(words) != count:
            raise self.error(f"expected {count} for {what}, but found {len(words)} numbers.")
        return words


class LineRange(NamedTuple):
    """Consecutive lines of a file. They are held in two lists, since there may be millions."""

    path: PathLike
    numbers: Sequence[int]  # the number of each line in the file
    texts: list[str]  # its text, without a comment

    def line(self, i: int) -> Line:
        return Line(self.path, self.numbers[i], self.texts[i])

    def chunk(self, first: int, stop: int) -> "LineRange":
        return LineRange(self.path, self.numbers[first:stop], self.texts[first:stop])


class TextFile:
    """A reader of the lines of a file, which skips comments and blank lines.

    To *take* a line is to return it and move on to the next.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = path
        text = _decode(Path(path).read_bytes()).replace("\N{MINUS SIGN}", "-")
        if "\r" in text:
            text = re.sub(r"\r+\n|\r", "\n", text)
        self.text = text.rstrip("\n" + _END_OF_FILE)  # with its comments
        self._refuse_spreadsheet_errors()

        without_comments = re.sub("#.*", "", self.text)
        rows = list(map(str.strip, without_comments.split("\n")))
        numbers = [number for number, row in enumerate(rows, 1) if row.strip(", \t")]
        self._lines = LineRange(path, numbers, [rows[number - 1] for number in numbers])
        self._last = Line(path, len(rows), "")
        self._n_taken = 0

    def _refuse_spreadsheet_errors(self) -> None:
        """Raise ValueError at a cell such as #N/A, which would else be read as a comment."""
        for found in _SPREADSHEET_ERROR.finditer(self.text):
            start_of_line = self.text.rfind("\n", 0, found.start()) + 1
            before = self.text[start_of_line : found.start()]
            is_flag = before.startswith("--")  # whose label may be any text
            if "#" not in before and not is_flag:
                line = Line(self.path, self.text.count("\n", 0, start_of_line) + 1, "")
                raise line.error(f"{found[0]} is a spreadsheet's error where a number should be.")

    def peek(self, skipped: int = 0) -> Line | None:
        """Return the next line, or the one `skipped` lines after it, without taking it.

        Return None at the end of the file.
        """
        i = self._n_taken + skipped
        return self._lines.line(i) if i < len(self._lines.texts) else None

    def expect(self, what: str) -> Line:
        """Return the next line, which must be there, without taking it."""
        line = self.peek()
        if line is None:
            raise self._last.error(f"the file ends before {what}. Is it cut off?")
        return line

    def take(self, what: str) -> Line:
        line = self.expect(what)
        self._n_taken += 1
        return line

    def take_while(self, pattern: str) -> Iterator[Line]:
        """Take lines for as long as they begin with a regular expression."""
        while (line := self.peek()) is not None and re.match(pattern, line.text):
            self._n_taken += 1
            yield line

    def with_comment(self, line: Line) -> Line:
        """Return a line with its comment put back. That is for labels, which may hold a `#`."""
        return line._replace(text=self._rows_up_to(line.number)[-1].strip())

    def as_written(self, lines: list[Line]) -> list[str]:
        """Return the texts of some lines, with their comments and the blanks at their ends."""
        rows = self.text.split("\n")
        return [rows[line.number - 1] for line in lines]

    def comments_before(self, line: Line, after: Line) -> list[Line]:
        """Return the lines between `after` and `line` that have only a comment."""
        rows = self._rows_up_to(line.number)
        between = (Line(self.path, i + 1, rows[i].strip()) for i in range(after.number, len(rows)))
        return [comment for comment in between if comment.text.startswith("#")]

    def last_taken(self) -> Line:
        return self._lines.line(self._n_taken - 1)

    def _rows_up_to(self, number: int) -> list[str]:
        return self.text.split("\n", number)[:number]

    def take_lines(self, at_most: int = _LARGEST_INTEGER) -> LineRange:
        """Take `at_most` lines, or as many as are left."""
        taken = self._lines.chunk(self._n_taken, self._n_taken + at_most)
        self._n_taken += len(taken.texts)
        return taken

    def expect_end(self, after: str) -> None:
        """Raise ValueError if a line is left. `after` says what should have been the last."""
        line = self.peek()
        if line is not None:
            raise line.error(f"expected the end of the file after {after}.")


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    """Write a file that appears whole or not at all."""
    with replacing(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def on_one_line(name: str) -> str:
    """Return a name with each run of blanks and line breaks replaced by one space."""
    return " ".join(name.split())


def format_numbers(numbers: Iterable[float]) -> str:
    """Return floats with all their digits and no exponent, which not every program reads."""
    return " ".join(np.format_float_positional(number, trim="-") for number in numbers)


def _decode(content: bytes) -> str:
    """Decode a file as UTF-8, UTF-16 or UTF-32, and replace the bytes that are invalid.

    Only labels can have letters beyond ASCII, so a file in another code page still has the right
    numbers.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content[:2].count(0) == 1:  # UTF-16 without its mark
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    return content.decode("utf-8-sig", "replace")
