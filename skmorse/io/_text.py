"""The one place where text files are decoded, cut into numbered lines, and read as numbers."""

import codecs
import os
import re
from collections.abc import Iterable, Sequence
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
_DECIMAL_COMMA, _BLANK_BETWEEN = re.compile(r"[0-9],[0-9]"), re.compile(r"[0-9]\s+[-+0-9]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A\b|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
_LARGEST_INTEGER = 2**63 - 1


class Line(NamedTuple):
    """A line that has content, less its comment, or a part of one."""

    path: PathLike
    number: int
    text: str

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.path}, line {self.number}: {message}")

    def words(self) -> list[str]:
        text = self.text.strip().rstrip(", \t")
        return _SEPARATOR.split(text) if text else []

    def numbers(self, what: str, count: int | None = None) -> list[float]:
        if (
            "." not in self.text
            and _DECIMAL_COMMA.search(self.text)
            and _BLANK_BETWEEN.search(self.text)
        ):
            raise self.error(
                f"{self.text.strip()[:40]!r} may have decimal commas. Write decimal points, or "
                "separate all numbers in the same way."
            )
        values = [float(word) for word in self._numerals(what, count)]
        if not all(map(np.isfinite, values)):
            raise self.error(f"a number in {what} is too large for a float.")
        return values

    def integers(self, what: str, count: int | None = None) -> list[int]:
        """Return integers that are not negative, which may be spelled as floats are."""
        values = []
        for word in self._numerals(what, count):
            value = int(word) if word.isdecimal() and len(word) < 20 else float(word)
            if not 0 <= value <= _LARGEST_INTEGER or value != int(value):
                raise self.error(f"{what} must be whole numbers from 0 on, not {word[:40]!r}.")
            values.append(int(value))
        return values

    def halves(self, form: str) -> tuple["Line", "Line"]:
        """Return the parts before and after the semicolon of a line of the given form."""
        if self.text.count(";") != 1:
            raise self.error(f"expected {form!r}, but found {self.text[:40]!r}.")
        before, after = self.text.split(";")
        return self._replace(text=before), self._replace(text=after.strip().removeprefix(","))

    def _numerals(self, what: str, count: int | None) -> list[str]:
        words = self.words()
        for word in words:
            if not _NUMBER.fullmatch(word):
                raise self.error(f"expected {what}, but {word[:40]!r} is not a finite number.")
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
        self.text = _decode(Path(path).read_bytes()).replace("\N{MINUS SIGN}", "-")
        text = re.sub(r"\r+\n|\r", "\n", self.text) if "\r" in self.text else self.text
        for found in filter(_is_no_comment, _SPREADSHEET_ERROR.finditer(text)):
            line = Line(path, text.count("\n", 0, found.start()) + 1, "")
            raise line.error(f"{found[0]} is a spreadsheet's error where a number should be.")
        rows = list(map(str.strip, re.sub("#.*", "", text.rstrip("\n\x1a")).split("\n")))
        numbers = [number for number, row in enumerate(rows, 1) if row.strip(", \t")]
        self._lines = Passage(path, numbers, [rows[number - 1] for number in numbers])
        self._last, self._n_taken = Line(path, len(rows), ""), 0

    def peek(self, skipped: int = 0) -> Line | None:
        i = self._n_taken + skipped
        return self._lines.line(i) if i < len(self._lines.texts) else None

    def take(self, what: str) -> Line:
        if (line := self.peek()) is None:
            raise self._last.error(f"the file ends before {what}. Is it cut off?")
        self._n_taken += 1
        return line

    def take_passage(self, at_most: int = _LARGEST_INTEGER) -> Passage:
        passage = self._lines.part(self._n_taken, self._n_taken + at_most)
        self._n_taken += len(passage.texts)
        return passage

    def expect_end(self, after: str) -> None:
        if (line := self.peek()) is not None:
            raise line.error(f"expected the end of the file after {after}.")


def _is_no_comment(found: re.Match[str]) -> bool:
    before = found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.start()]
    return "#" not in before


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with replacing(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def spelled(numbers: Iterable[float]) -> str:
    """Return floats with all their digits and no exponent, which not every program reads."""
    return " ".join(np.format_float_positional(number, trim="-") for number in numbers)


def _decode(content: bytes) -> str:
    """Return the text. Only labels can have letters beyond ASCII, so no code page need be known."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    if content[:2].count(0) == 1:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    return content.decode("utf-8-sig", "replace")
