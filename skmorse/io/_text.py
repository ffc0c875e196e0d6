"""The one place where text files are decoded, cut into numbered lines, and read as numbers."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skmorse._complexes.archive import replacing

PathLike = str | os.PathLike[str]

_MARKS = (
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
    """A line that has content, less its comment, or a part of one."""

    path: PathLike
    number: int
    text: str

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.path}, line {self.number}: {message}")

    def misspelled(self, message: str) -> ValueError:
        """Return an error about a word, with the way out if a spreadsheet may have caused it."""
        if '"' in self.text or "'" in self.text:
            message += " Save the file without quotes."
        elif ";" in self.text:
            message += " Separate by commas or blanks, not by semicolons, and use decimal points."
        return self.error(message)

    def words(self) -> list[str]:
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
        self.refuse_decimal_commas()
        values = [float(word) for word in self._numerals(what, count)]
        if not all(map(np.isfinite, values)):
            raise self.error(f"a number in {what} is too large for a float.")
        return values

    def integers(self, what: str, count: int | None = None) -> list[int]:
        """Return integers that are not negative, which may be spelled as floats are."""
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

    def halves(self, form: str) -> tuple["Line", "Line"]:
        """Return the parts before and after the semicolon of a line of the given form."""
        if self.text.count(";") != 1:
            raise self.misspelled(f"expected {form!r}, but found {self.text[:40]!r}.")
        before, after = self.text.split(";")
        after = after.strip().removeprefix(",")
        return self._replace(text=before), self._replace(text=after)

    def _numerals(self, what: str, count: int | None) -> list[str]:
        words = self.words()
        for word in words:
            if not _NUMBER.fullmatch(word):
                message = f"expected {what}, but {word[:40]!r} is not a finite number."
                if not any(map(_NUMBER.fullmatch, words)) and word[:1].isalpha():
                    message += " If this line is a title or names the columns, put # before it."
                raise self.misspelled(message)
        if count is not None and len(words) != count:
            raise self.error(f"expected {count} for {what}, but found {len(words)} numbers.")
        return words


class Passage(NamedTuple):
    """Many lines, without an object for each."""

    path: PathLike
    numbers: Sequence[int]
    texts: list[str]

    def line(self, i: int) -> Line:
        return Line(self.path, self.numbers[i], self.texts[i])

    def part(self, first: int, stop: int) -> "Passage":
        return Passage(self.path, self.numbers[first:stop], self.texts[first:stop])


class TextFile:
    """The lines of a file that have content, to be taken in order."""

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
        self._lines = Passage(path, numbers, [rows[number - 1] for number in numbers])
        self._last = Line(path, len(rows), "")
        self._n_taken = 0

    def _refuse_spreadsheet_errors(self) -> None:
        """They begin with `#`, so they would pass for comments, and their lines for shorter."""
        for found in _SPREADSHEET_ERROR.finditer(self.text):
            start_of_line = self.text.rfind("\n", 0, found.start()) + 1
            before = self.text[start_of_line : found.start()]
            is_flag = before.startswith("--")  # whose label may be any text
            if "#" not in before and not is_flag:
                line = Line(self.path, self.text.count("\n", 0, start_of_line) + 1, "")
                raise line.error(f"{found[0]} is a spreadsheet's error where a number should be.")

    def peek(self, skipped: int = 0) -> Line | None:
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
        """Return a line as it was written: in a label, `#` starts no comment."""
        return line._replace(text=self._rows_up_to(line.number)[-1].strip())

    def as_written(self, lines: list[Line]) -> list[str]:
        """Return the texts of some lines, with their comments and the blanks at their ends."""
        rows = self.text.split("\n")
        return [rows[line.number - 1] for line in lines]

    def comments_before(self, line: Line, after: Line) -> list[Line]:
        """Return the lines between two that are comments only."""
        rows = self._rows_up_to(line.number)
        between = (Line(self.path, i + 1, rows[i].strip()) for i in range(after.number, len(rows)))
        return [comment for comment in between if comment.text.startswith("#")]

    def last_taken(self) -> Line:
        return self._lines.line(self._n_taken - 1)

    def _rows_up_to(self, number: int) -> list[str]:
        return self.text.split("\n", number)[:number]

    def take_passage(self, at_most: int = _LARGEST_INTEGER) -> Passage:
        passage = self._lines.part(self._n_taken, self._n_taken + at_most)
        self._n_taken += len(passage.texts)
        return passage

    def expect_end(self, after: str) -> None:
        line = self.peek()
        if line is not None:
            raise line.error(f"expected the end of the file after {after}.")


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with replacing(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def on_one_line(name: str) -> str:
    return " ".join(name.split())


def spelled(numbers: Iterable[float]) -> str:
    """Return floats with all their digits and no exponent, which not every program reads."""
    return " ".join(np.format_float_positional(number, trim="-") for number in numbers)


def _decode(content: bytes) -> str:
    """Return the text. Only labels can have letters beyond ASCII, so no code page need be known."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content[:2].count(0) == 1:  # UTF-16 without its mark
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    return content.decode("utf-8-sig", "replace")
