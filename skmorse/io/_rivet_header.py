"""What comes before the data in a RIVET file: flags, or the fixed lines of version 1.0."""

import re
from typing import NamedTuple

import numpy as np

from skmorse._support.checks import check_choice
from skmorse._support.kernel import Floats
from skmorse.io._text import Line, TextFile

_KINDS = ("points", "points_fn", "metric", "metric_fn", "bifiltration", "firep")
_RUN_OPTIONS = {
    *("--xbins", "-x", "--ybins", "-y", "--verbosity", "-V", "--format", "-f", "--binary"),
    *("--numthreads", "--num_threads", "--minpres", "--betti", "-b", "--bounds", "--koszul", "-k"),
}
_FLAG = r"-+[^\W\d_]"  # dashes and a letter, unlike a negative number
_LABELS = ("--xlabel", "--ylabel")
_AXIS_OF = {"--xreverse": 0, "--xlabel": 0, "--yreverse": 1, "--ylabel": 1}
_DIRECTION = re.compile(r"\[[\s,]*([-+])[\s,]*\]")


class Header(NamedTuple):
    """What a RIVET file says about its data."""

    kind: str  # the data type, one of _KINDS
    signs: Floats  # for x and y: -1 if the axis descends, else 1
    labels: list[str]  # for x and y; empty if there is none
    max_scale: float | None = None  # the longest edge, from --maxdist
    degree: int = 0  # the degree of homology, from --homology
    dimension: int | None = None  # that of the points, which only version 1.0 states
    values: Line | None = None  # a function's values, which version 1.0 puts here for distances
    n_points: int | None = None  # stated by version 1.0 for distances without a function
    bifil: Line | None = None  # the argument of --bifil: "degree" or "function"

    @property
    def is_degree_rips(self) -> bool:
        if self.kind.endswith("_fn"):
            return self.bifil is not None and self.bifil.text == "degree"
        return self.kind in ("points", "metric")

    def name(self, axis: int, default: str) -> str:
        """Return an axis's label, or else the default, with a minus sign if it descends."""
        label = self.labels[axis] or default
        return f"-{label}" if self.signs[axis] < 0 else label

    @property
    def names(self) -> tuple[str, str]:
        return self.name(0, "x"), self.name(1, "y")


def read_header(file: TextFile, datatype: str | None) -> Header:
    """Read the header. `datatype` is the kind of data in a file that does not state its own."""
    kind = "points" if datatype is None else check_choice(datatype, "datatype", _KINDS)
    first = file.expect("any flag or data")
    if first.words() == ["scc2020"]:
        raise first.error("this is an scc2020 file. Read it with read_scc.")
    if first.words() in (["points"], ["metric"], ["bifiltration"], ["firep"]):
        return _read_old_header(file)
    header = Header(kind, np.ones(2), ["", ""])
    for line in file.take_while(_FLAG):
        is_label = line.words()[0] in _LABELS
        header = _with_flag(header, file.with_comment(line) if is_label else line)
    if header.bifil is not None and header.bifil.text == "function" and header.is_degree_rips:
        raise header.bifil.error(
            "--bifil function needs the function's values, as with datatype='points_fn'."
        )
    return header


def _with_flag(header: Header, line: Line) -> Header:
    """Return the header with the flag on one line applied."""
    flag, *words = line.words()
    argument = line._replace(text=line.text[len(flag) :].strip(", \t"))
    if flag == "--datatype":
        if argument.text not in _KINDS:
            raise line.syntax_error(
                f"--datatype must be one of {_KINDS}, not {argument.text[:40]!r}."
            )
        return header._replace(kind=argument.text)
    if flag == "--maxdist":
        return header._replace(max_scale=_read_max_scale(argument))
    if flag in ("--homology", "-H"):
        return header._replace(degree=argument.integer("the degree of homology"))
    if flag in ("--xreverse", "--yreverse"):
        header.signs[_AXIS_OF[flag]] = -1
    elif flag in _LABELS:
        header.labels[_AXIS_OF[flag]] = argument.text
    elif flag == "--bifil":
        if argument.text not in ("degree", "function"):
            raise line.syntax_error(
                f"--bifil must be degree or function, not {argument.text[:40]!r}."
            )
        return header._replace(bifil=argument)
    elif flag == "--function" and words != ["user"]:
        raise line.error(
            f"--function {argument.text[:40]} is built into RIVET, and skmorse does not have it. "
            "Put its values in the file, or give the points to Rips with one of skmorse.functions."
        )
    elif flag not in (*_RUN_OPTIONS, "--function"):
        raise line.syntax_error(f"the flag {flag[:40]} is not one that skmorse knows.")
    return header


def _read_old_header(file: TextFile) -> Header:
    """Read the header of version 1.0, which has no flags but lines in a fixed order."""
    kind = file.take("the type").words()[0]
    header = Header(kind, np.ones(2), ["", ""])
    if header.kind in ("bifiltration", "firep"):
        for axis, label in enumerate(_take_labels(file, ["the x label", "the y label"])):
            _read_label(label, header, axis)
        return header
    if header.kind == "points":
        line = file.take("the dimension")
        dimension = line.integer("the dimension")
        if dimension == 0:
            raise line.error("the dimension must be at least 1.")
        max_scale = _read_max_scale(file.take("the largest distance"))
        kind = "points_fn" if _read_function_label(file, header) else "points"
        return header._replace(kind=kind, max_scale=max_scale, dimension=dimension)
    if _read_function_label(file, header):
        header = header._replace(kind="metric_fn", values=file.take("the function's values"))
    else:
        line = file.take("the number of points")
        n_points = line.integer("the number of points")
        if n_points == 0:
            raise line.error("there must be at least 1 point.")
        header = header._replace(n_points=n_points)
    _skip_distance_label(file)
    return header._replace(max_scale=_read_max_scale(file.take("the largest distance")))


def _read_function_label(file: TextFile, header: Header) -> bool:
    """Read the function's label into the header, and return whether there is a function."""
    if file.expect("the function's label").words() == ["no", "function"]:
        file.take("the function's label")
        return False
    (label,) = _take_labels(file, ["the function's label"])
    _read_label(label, header, 0)
    return True


def _take_labels(file: TextFile, wanted: list[str]) -> list[Line]:
    """Take the lines of some labels of version 1.0, which `wanted` describes.

    A label that begins with `#` has been skipped as a comment. So where numbers come too soon, the
    last comments before them are taken for the missing labels.
    """
    start = file.last_taken()
    labels: list[Line] = []
    for what in wanted:
        line = file.expect(what)
        if line.count_numbers() > 1:
            n_missing = len(wanted) - len(labels)
            comments = file.comments_before(line, after=start)
            if len(comments) < n_missing:
                raise line.error(f"expected {what}, but found numbers. Add a line with a name.")
            return sorted(labels + comments[-n_missing:], key=lambda label: label.number)
        labels.append(file.with_comment(file.take(what)))
    return labels


def _skip_distance_label(file: TextFile) -> None:
    """Take the label before the largest distance, unless it has been skipped as a comment."""
    line = file.expect("the label of the distances")
    is_largest_distance = line.count_numbers() == 1 or line.words() == ["inf"]
    if not (is_largest_distance and file.comments_before(line, after=file.last_taken())):
        file.take("the label of the distances")


def _read_label(line: Line, header: Header, axis: int) -> None:
    """Store a label of version 1.0 in the header. A `[-]` before it makes its axis descend."""
    direction = _DIRECTION.match(line.text)
    label = line.text
    if direction is not None:
        label = label[direction.end() :]
        if direction[1] == "-":
            header.signs[axis] = -1
    header.labels[axis] = label.strip(", \t")


def _read_max_scale(line: Line) -> float | None:
    """Return the largest distance that a line gives, or None for "inf"."""
    if line.words() == ["inf"]:
        return None
    (max_scale,) = line.numbers("the largest distance", 1)
    if max_scale < 0:
        raise line.error("the largest distance is negative.")
    return max_scale
