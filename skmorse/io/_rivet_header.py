"""What comes before the data in a RIVET file: flags, or the fixed lines of version 1.0."""

from typing import NamedTuple

import numpy as np

from skmorse._kernel import Floats
from skmorse.io._text import Line, TextFile

_KINDS = ("points_fn", "metric_fn", "bifiltration", "firep")
_RUN_OPTIONS = (
    *("--xlabel", "--ylabel", "--xbins", "--ybins", "-x", "-y", "--verbosity", "-V"),
    *(
        "--num_threads",
        "--format",
        "-f",
        "--minpres",
        "--betti",
        "-b",
        "--koszul",
        "-k",
        "--binary",
    ),
)
_DEGREE_RIPS = (
    "without a function this file means the degree-Rips bifiltration, which is multi-critical. "
    "skmorse takes one-critical filtrations: give the points to Rips(DTM()) instead."
)


class Header(NamedTuple):
    kind: str
    signs: Floats  # -1 for an axis that descends
    max_scale: float | None = None
    degree: int = 0
    dimension: int | None = None  # only version 1.0 states it
    values: Line | None = None  # only there do a metric's function values come within the header


def read_header(file: TextFile) -> Header:
    first = file.peek() or file.take("any flag or data")
    if first.words() in (["points"], ["metric"], ["bifiltration"], ["firep"]):
        return _read_old_header(file)
    header, kind_line = Header("points", np.ones(2)), first
    while (
        (line := file.peek()) is not None
        and line.text.lstrip("-")[:1].isalpha()
        and line.text[0] == "-"
    ):
        flag, *words = file.take("a flag").words()
        argument = line._replace(text=line.text[len(flag) :].strip().removeprefix(","))
        if flag == "--datatype":
            header, kind_line = header._replace(kind=" ".join(words)), line
        elif flag == "--maxdist":
            header = header._replace(max_scale=_read_max_scale(argument))
        elif flag in ("--homology", "-H"):
            header = header._replace(degree=argument.integers("the degree of homology", 1)[0])
        elif flag in ("--xreverse", "--yreverse"):
            header.signs["xy".index(flag[2])] = -1
        elif flag == "--bifil" and words != ["function"]:
            raise line.error(_DEGREE_RIPS)
        elif flag not in (*_RUN_OPTIONS, "--bifil"):
            raise line.error(f"the flag {flag[:40]} is not one that skmorse knows.")
    if header.kind in ("points", "metric"):
        if line is not None:
            line.numbers("a flag such as --datatype, or data")
        raise kind_line.error(_DEGREE_RIPS)
    if header.kind not in _KINDS:
        raise kind_line.error(f"--datatype must be one of {_KINDS}, not {header.kind[:40]!r}.")
    if header.kind.endswith("_fn") and header.signs[1] < 0:
        raise kind_line.error("--yreverse would make the scale descend, which is no filtration.")
    return header


def _read_old_header(file: TextFile) -> Header:
    kind = file.take("the type").words()[0]
    if kind in _KINDS:
        return Header(kind, np.array([_sign_of(file.take(f"the {axis} label")) for axis in "xy"]))
    if kind == "points":
        (dimension,) = (line := file.take("the dimension")).integers("the dimension", 1)
        if dimension == 0:
            raise line.error("the dimension must be at least 1.")
        max_scale = _read_max_scale(file.take("the largest distance"))
        return Header("points_fn", _function_signs(file), max_scale, dimension=dimension)
    signs, values = _function_signs(file), file.take("the function's values")
    file.take("the label of the distances")
    max_scale = _read_max_scale(file.take("the largest distance"))
    return Header("metric_fn", signs, max_scale, values=values)


def _function_signs(file: TextFile) -> Floats:
    label = file.take("the function's label")
    if label.words() == ["no", "function"]:
        raise label.error(_DEGREE_RIPS)
    return np.array([_sign_of(label), 1.0])


def _sign_of(label: Line) -> float:
    return -1.0 if label.text.startswith("[-]") else 1.0


def _read_max_scale(line: Line) -> float | None:
    if line.words() == ["inf"]:
        return None
    (max_scale,) = line.numbers("the largest distance", 1)
    if max_scale < 0:
        raise line.error("the largest distance is negative.")
    return max_scale
