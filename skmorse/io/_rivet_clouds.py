"""RIVET's files of points and of distances, as function-Rips or degree-Rips."""

import warnings
from typing import Any

import numpy as np

from skmorse._clouds.space import EVERY_SCALE, Space
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex, core_of, morse_complex
from skmorse._rips.telescope import count_edges
from skmorse._support.kernel import Floats, Ints
from skmorse.filtrations import DegreeRips, Rips
from skmorse.functions import Column
from skmorse.io._rivet_header import Header
from skmorse.io._text import TextFile

_QUICK_EDGES = 3e6  # of the telescope: some seconds
_FEW_DEGREES = 32


def read_cloud(
    file: TextFile, header: Header, degrees: Any, max_degree: int, field: int
) -> MorseComplex:
    is_metric = header.kind.startswith("metric")
    coordinates, values = (_read_distances if is_metric else _read_points)(file, header)
    options: dict[str, Any] = {
        "max_scale": header.max_scale,
        "metric": "precomputed" if is_metric else "euclidean",
    }
    if header.is_degree_rips:
        if degrees is None:
            degrees = _default_degrees(Space(coordinates, options["metric"]), header, file)
        return DegreeRips(degrees, **options).reduce(coordinates, max_degree, field)
    cloud = np.column_stack([coordinates, header.signs[0] * values])
    core = core_of(Rips(Column(-1), **options).reduce(cloud, max_degree, field))
    legend = Legend(("scale", header.name(0, "function")), has_scale=True)
    return morse_complex(core.chains, core.max_degree, core.bounds, legend)


def _default_degrees(space: Space, header: Header, file: TextFile) -> Ints:
    max_scale, highest = EVERY_SCALE, len(space) - 1
    if header.max_scale is not None:
        max_scale = header.max_scale
        highest = int(np.bincount(space.close_pairs(max_scale)[0].ravel()).max(initial=0))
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
    if header.kind == "points" or header.dimension is not None:
        return _read_table(file, header)
    values = file.take("the function's values").numbers("the function's values")
    points: list[list[float]] = []
    for i in range(len(values)):
        line = file.take(f"point {i + 1} of the {len(values)} that have a function value")
        points.append(
            line.numbers("the coordinates of a point", len(points[0]) if points else None)
        )
    file.expect_end(f"the {len(values)} points that have a function value")
    return np.array(points), np.array(values)


def _read_table(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    """Read a point a line, each followed by its value if the file is of version 1.0 and has any."""
    first, rest = file.take("the first point"), file.take_passage()
    lines, has_values = [first, *map(rest.line, range(len(rest.texts)))], header.kind != "points"
    what = "the coordinates of a point" + " and its value" * has_values
    if header.dimension is None:
        width = len(first.numbers("a flag such as --datatype, or data"))
        if rest.texts and (found := len(lines[1].words())) != width:
            raise lines[1].error(
                f"expected a point of {width} coordinates, but found {found}. If this is no file "
                "of bare points, say what it is, as with datatype='points_fn'."
            )
    else:
        width = header.dimension + has_values
    table = np.array([line.numbers(what, width) for line in lines])
    return table[:, : width - has_values], table[:, -1] if has_values else np.empty(0)


def _read_distances(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    """Read the whole matrix, or its rows above the diagonal."""
    values: list[float] = []
    if header.kind == "metric_fn":
        line = header.values or file.take("the function's values")
        values = line.numbers("the function's values")
    n_points = len(values) or header.n_points or _count_points(file)
    is_full = (first := file.peek()) is not None and len(first.words()) == n_points
    rows: list[list[float]] = []
    for i in range(n_points if is_full else n_points - 1):
        line = file.take(f"row {i + 1} of the distances between {n_points} points")
        row = line.numbers("a row of distances", n_points if is_full else n_points - 1 - i)
        if min(row) < 0:
            raise line.error("a distance is negative.")
        if is_full and not np.allclose(row[: i + 1], [*(above[i] for above in rows), 0], atol=0):
            raise line.error("the distances are not symmetric, or not 0 on the diagonal.")
        rows.append(row)
    file.expect_end(f"the distances between {n_points} points")
    matrix = np.zeros((n_points, n_points))
    for i, row in enumerate(rows):
        matrix[i, i + 1 :] = row[i + 1 :] if is_full else row
    return matrix + matrix.T, np.array(values)


def _count_points(file: TextFile) -> int:
    """Tell a whole matrix by its second row, which is as long as the first."""
    first, second = file.peek() or file.take("the distances"), file.peek(1)
    row = first.numbers("a row of distances")
    is_full = row == [0] if second is None else len(second.words()) == len(row)
    return len(row) + (not is_full)
