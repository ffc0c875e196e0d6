"""RIVET's files of points and of distances, as function-Rips or degree-Rips."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import Core, MorseComplex, morse_complex
from skmorse._reading.clouds.space import EVERY_SCALE, Space
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.rips.telescope import count_edges
from skmorse._support.doubts import doubt
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import DegreeRips, Rips
from skmorse.functions import Column
from skmorse.io._rivet_header import Header
from skmorse.io._text import Line, TextFile

_QUICK_EDGES = 3e6  # a degree-Rips filtration with so many edges takes some seconds
_FEW_DEGREES = 32
_RIVET_DIGITS = 7


def read_cloud(
    file: TextFile, header: Header, degrees: Any, max_degree: int, field: int
) -> MorseComplex:
    """Read the points or distances that follow a header, and return their reduced filtration."""
    max_scale = header.max_scale
    if header.kind.startswith("metric"):
        metric = "precomputed"
        coordinates, values = _read_distances(file, header)
    else:
        metric = "euclidean"
        coordinates, values = _read_points(file, header)
        if max_scale:
            max_scale = _longest_edge(max_scale)
    options: dict[str, Any] = {"max_scale": max_scale, "metric": metric}

    if header.is_degree_rips:
        if degrees is None:
            degrees = _default_degrees(Space(coordinates, metric), max_scale, file)
        core = DegreeRips(degrees, **options).reduce(coordinates, max_degree, field)._core
    else:
        cloud = np.column_stack([coordinates, header.signs[0] * values])
        core = Rips(Column(-1), **options).reduce(cloud, max_degree, field)._core
        core = core._replace(legend=Legend(("scale", header.name(0, "function")), has_scale=True))
    if header.max_scale is not None:
        core = _capped(core, header.max_scale)
    return morse_complex(*core)


def _longest_edge(max_scale: float) -> float:
    """Return the largest distance between points that RIVET keeps under a positive `--maxdist`.

    It cuts a distance down to 7 digits, or to a whole number if that has more, before it compares.
    So 0.4 - 0.1, which is above 0.3 in floats, is an edge under `--maxdist 0.3`.
    """
    limit = Decimal(repr(max_scale))
    last_digit = min(Fraction(10) ** (limit.adjusted() + 1 - _RIVET_DIGITS), Fraction(1))
    least_left_out = (Fraction(limit) // last_digit + 1) * last_digit
    return max(max_scale, math.nextafter(float(least_left_out), 0))


def _capped(core: Core, max_scale: float) -> Core:
    """Lower to `max_scale` the scale of the cells that only RIVET's rounding has let in."""
    if not any((cells.grades[:, 0] > max_scale).any() for cells in core.chains.cells):
        return core
    cap = [max_scale, np.inf]
    cells = tuple(
        layer._replace(grades=np.minimum(layer.grades, cap)) for layer in core.chains.cells
    )
    chains = reduce_chains(core.chains._replace(cells=cells), core.max_degree)
    return core._replace(chains=chains, bounds=np.minimum(core.bounds, cap))


def _default_degrees(space: Space, max_scale: float | None, file: TextFile) -> Ints:
    """Return every degree that a point reaches or, with a warning, a few if all would be slow."""
    if max_scale is None:
        max_scale = EVERY_SCALE
        highest = len(space) - 1
    else:
        pairs, _ = space.close_pairs(max_scale)
        highest = int(np.bincount(pairs.ravel()).max(initial=0))
    every = np.arange(highest + 1)
    if len(every) <= _FEW_DEGREES or count_edges(space, max_scale, every) <= _QUICK_EDGES:
        return every
    warnings.warn(
        f"All {len(every)} degrees of {file.path} would take long, so {_FEW_DEGREES} evenly spread "
        "ones are used. Choose others with degrees=.",
        stacklevel=4,
    )
    return np.linspace(0, highest, _FEW_DEGREES).round().astype(int)


def _read_points(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    """Return the points, and the function's value on each, which are empty if there is none."""
    if header.kind == "points" or header.dimension is not None:
        return _read_table(file, header)
    line_of_values = file.take("the function's values")
    values = line_of_values.numbers("the function's values")
    lines = []
    points: list[list[float]] = []
    for i in range(len(values)):
        line = file.take(f"point {i + 1} of the {len(values)} that have a function value")
        dimension = len(points[0]) if points else None
        points.append(line.numbers("the coordinates of a point", dimension))
        lines.append(line)
    file.expect_end(f"the {len(values)} points that have a function value")
    if not _are_padded(*file.as_written([line_of_values, lines[0]])):
        _warn_of_empty_column(file, lines)
    return np.array(points), np.array(values)


def _read_table(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    """Read one point from each line. In version 1.0, a function's value follows the point."""
    lines = [file.take("the first point")]
    rest = file.take_lines()
    lines += map(rest.line, range(len(rest.texts)))
    dimension = header.dimension or _dimension_of(lines)
    if header.kind == "points":
        points = [line.numbers("the coordinates of a point", dimension) for line in lines]
        if header.dimension is None:
            _warn_of_empty_column(file, lines)
        return np.array(points), np.empty(0)
    what = "the coordinates of a point and its value"
    table = np.array([line.numbers(what, dimension + 1) for line in lines])
    return table[:, :-1], table[:, -1]


def _dimension_of(lines: list[Line]) -> int:
    """Return the dimension of points without values. The first two lines must agree on it."""
    dimension = len(lines[0].numbers("a flag such as --datatype, or data"))
    if len(lines) > 1 and len(lines[1].words()) != dimension:
        raise lines[1].error(
            f"expected a point of {dimension} coordinates, but found {len(lines[1].words())}. If "
            "this is no file of bare points, say what it is, as with datatype='points_fn'."
        )
    return dimension


def _warn_of_empty_column(file: TextFile, points: list[Line]) -> None:
    """Warn if every point's line has an empty cell, since a coordinate may be missing."""
    dimension = len(points[0].words())
    for cells in map(_cells, file.as_written(points)):
        if len(cells) == dimension or sum(map(bool, cells)) != dimension:
            return
    doubt(
        "empty column",
        f"{file.path}, line {points[0].number}: every point has an empty cell, and is read with "
        f"the {dimension} coordinates that are left. If a column is missing, fill it. If not, "
        "delete the spare commas or tabs.",
    )


def _are_padded(values: str, point: str) -> bool:
    """Return whether a point's empty cells are only padding, to judge by the line of values.

    A spreadsheet pads every line to the length of that one, and some programs end each line with a
    separator.
    """
    of_values = _cells(values)
    of_point = _cells(point)
    if "" in of_point[: sum(map(bool, of_point))]:  # a gap before the last coordinate
        return False
    return len(of_point) == len(of_values) or of_values[-1] == ""


def _cells(row: str) -> list[str]:
    """Return what a spreadsheet would have in each cell of a line."""
    separator = "," if "," in row else "\t"
    return [cell.strip() for cell in row.split(separator)]


def _read_distances(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    """Return the distance matrix, and the function's values, which are empty if there is none.

    The file has either the whole matrix, or its rows above the diagonal.
    """
    values: list[float] = []
    if header.kind == "metric_fn":
        line = header.values or file.take("the function's values")
        values = line.numbers("the function's values")
    n_points = len(values) or header.n_points or _count_points(file)
    first = file.peek()
    is_full = first is not None and len(first.words()) == n_points
    n_rows = n_points if is_full else n_points - 1

    rows: list[list[float]] = []
    for i in range(n_rows):
        line = file.take(f"row {i + 1} of the distances between {n_points} points")
        length = n_points if is_full else n_rows - i
        row = line.numbers("a row of distances", length)
        if min(row) < 0:
            raise line.error("a distance is negative.")
        if is_full:
            column = [above[i] for above in rows]
            if not np.allclose(row[: i + 1], [*column, 0], atol=0):
                raise line.error("the distances are not symmetric, or not 0 on the diagonal.")
        rows.append(row)
    file.expect_end(f"the distances between {n_points} points")

    upper = np.zeros((n_points, n_points))
    for i, row in enumerate(rows):
        upper[i, i + 1 :] = row[i + 1 :] if is_full else row
    return upper + upper.T, np.array(values)


def _count_points(file: TextFile) -> int:
    """Return the number of points, from the first two rows of distances.

    In a whole matrix they are equally long. Above the diagonal, the first lacks one point.
    """
    row = file.expect("the distances").numbers("a row of distances")
    second = file.peek(1)
    is_full = (row == [0]) if second is None else (len(second.words()) == len(row))
    return len(row) if is_full else len(row) + 1
