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
_DIRECTION = re.compile(r"\[[\s,]*([-+])[\s,]*\]")
_DEGREE_RIPS = (
    "without a function this file means the degree-Rips bifiltration, which is multi-critical. "
    "skmorse takes one-critical filtrations: give the points to Rips(DTM()) instead. "
    "If it has a function but no flags, say so, as with datatype='points_fn'."
)


class Header(NamedTuple):
    kind: str
    signs: Floats  # -1 for an axis that descends
    labels: list[str]
    max_scale: float | None = None
    degree: int = 0
    dimension: int | None = None  # only version 1.0 states it
    values: Line | None = None  # only there do a metric's function values come within the header

    def name(self, axis: int, default: str) -> str:
        return ("-" if self.signs[axis] < 0 else "") + (self.labels[axis] or default)

    @property
    def names(self) -> tuple[str, str]:
        return self.name(0, "x"), self.name(1, "y")


def read_header(file: TextFile, datatype: str | None) -> Header:
    kind = "points" if datatype is None else check_choice(datatype, "datatype", _KINDS)
    first = file.peek() or file.take("any flag or data")
    if first.words() in (["points"], ["metric"], ["bifiltration"], ["firep"]):
        return _read_old_header(file)
    header = Header(kind, np.ones(2), ["", ""])
    while (line := file.peek()) is not None and re.match(r"-+[^\W\d_]", line.text):
        header = _with_flag(header, file.take("a flag"))
    if header.kind in ("points", "metric"):
        if line is not None:
            line.numbers("a flag such as --datatype, or data")
        raise first.error(_DEGREE_RIPS)
    return header


def _with_flag(header: Header, line: Line) -> Header:
    flag, *words = line.words()
    argument = line._replace(text=line.text[len(flag) :].strip(", \t"))
    if flag == "--datatype":
        if argument.text not in _KINDS:
            raise line.error(f"--datatype must be one of {_KINDS}, not {argument.text[:40]!r}.")
        return header._replace(kind=argument.text)
    if flag == "--maxdist":
        return header._replace(max_scale=_read_max_scale(argument))
    if flag in ("--homology", "-H"):
        return header._replace(degree=argument.integers("the degree of homology", 1)[0])
    if flag in ("--xreverse", "--yreverse"):
        header.signs["xy".index(flag[2])] = -1
    elif flag in ("--xlabel", "--ylabel"):
        header.labels["xy".index(flag[2])] = argument.text
    elif flag == "--bifil" and words != ["function"]:
        raise line.error(_DEGREE_RIPS)
    elif flag == "--function" and words != ["user"]:
        raise line.error(
            f"--function {argument.text[:40]} is built into RIVET, and skmorse does not have it. "
            "Put its values in the file, or give the points to Rips with one of skmorse.functions."
        )
    elif flag not in (*_RUN_OPTIONS, "--bifil", "--function"):
        raise line.error(f"the flag {flag[:40]} is not one that skmorse knows.")
    return header


def _read_old_header(file: TextFile) -> Header:
    header = Header(file.take("the type").words()[0], np.ones(2), ["", ""])
    if header.kind in ("bifiltration", "firep"):
        for axis, letter in enumerate("xy"):
            _read_label(file.take(f"the {letter} label"), header, axis)
        return header
    if header.kind == "points":
        (dimension,) = (line := file.take("the dimension")).integers("the dimension", 1)
        if dimension == 0:
            raise line.error("the dimension must be at least 1.")
        max_scale = _read_max_scale(file.take("the largest distance"))
        _read_function_label(file, header)
        return header._replace(kind="points_fn", max_scale=max_scale, dimension=dimension)
    _read_function_label(file, header)
    values = file.take("the function's values")
    file.take("the label of the distances")
    max_scale = _read_max_scale(file.take("the largest distance"))
    return header._replace(kind="metric_fn", max_scale=max_scale, values=values)


def _read_function_label(file: TextFile, header: Header) -> None:
    label = file.take("the function's label")
    if label.words() == ["no", "function"]:
        raise label.error(_DEGREE_RIPS)
    _read_label(label, header, 0)


def _read_label(line: Line, header: Header, axis: int) -> None:
    """Note a label of version 1.0, in front of which `[-]` makes its axis descend."""
    direction = _DIRECTION.match(line.text)
    header.signs[axis] = -1 if direction and direction[1] == "-" else 1
    header.labels[axis] = line.text[direction.end() if direction else 0 :].strip(", \t")


def _read_max_scale(line: Line) -> float | None:
    if line.words() == ["inf"]:
        return None
    (max_scale,) = line.numbers("the largest distance", 1)
    if max_scale < 0:
        raise line.error("the largest distance is negative.")
    return max_scale
