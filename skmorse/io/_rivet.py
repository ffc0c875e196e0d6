"""RIVET's input formats."""

import numpy as np

from skmorse._algebra.matrix import blank_matrix
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import SimplexError, checked_listing
from skmorse._complexes.morse import MorseComplex, core_of, morse_complex
from skmorse._complexes.multifiltration import (
    MultiFiltration,
    legend_of,
    listing_in,
    multifiltration,
)
from skmorse._support.checks import check_degree, check_field, check_integer
from skmorse._support.kernel import Floats
from skmorse.filtrations import Rips
from skmorse.functions import Column
from skmorse.io._blocks import (
    block_lines,
    cells_to_write,
    complex_of,
    read_block,
    read_grade,
    with_unlisted_faces,
)
from skmorse.io._rivet_header import Header, read_header
from skmorse.io._text import PathLike, TextFile, spelled, write_lines


def read_rivet(
    path: PathLike, *, max_degree: int | None = None, field: int = 2, datatype: str | None = None
) -> MorseComplex | MultiFiltration:
    """Read one of RIVET's input files as a sample for any estimator.

    An axis that the file reverses is negated. Nothing is rounded: ``--xbins`` and ``--ybins`` are
    not applied.

    Parameters
    ----------
    path : str or path
    max_degree : int, default=None
        For points and distances, the highest degree of homology. None is 1, or the file's
        ``--homology`` if that is higher.
    field : int, default=2
        For points and distances, the prime p of the coefficients Z/p.
    datatype : str, default=None
        What RIVET's ``--datatype`` would say, such as "points_fn", for a file that does not.

    Returns
    -------
    MorseComplex or MultiFiltration
        For points or distances with a function, the reduced function-Rips filtration, with the axes
        (scale, function). For a bifiltration, a `MultiFiltration` with the file's axes. For a
        firep, a `MorseComplex` with the file's axes whose homology in degree 1 is the file's
        module.

    Raises
    ------
    ValueError
        With the line's number, if the file is malformed or cut off, or is multi-critical, as
        degree-Rips is.
    """
    field, file = check_field(field), TextFile(path)
    header = read_header(file, datatype)
    if header.kind == "bifiltration":
        return _read_bifiltration(file, header)
    if header.kind == "firep":
        return _read_firep(file, header)
    if header.kind == "points_fn":
        coordinates, values = _read_points(file, header)
    else:
        coordinates, values = _read_distances(file, header)
    metric = "euclidean" if header.kind == "points_fn" else "precomputed"
    filtration = Rips(Column(-1), max_scale=header.max_scale, metric=metric)
    cloud = np.column_stack([coordinates, values * header.signs[0]])
    morse = filtration.reduce(
        cloud, max(1, header.degree) if max_degree is None else max_degree, field
    )
    legend = Legend(("scale", header.name(0, "function")), has_scale=True)
    return morse_complex(core_of(morse).chains, morse.max_degree, core_of(morse).bounds, legend)


def write_rivet(path: PathLike, sample: MorseComplex | MultiFiltration, *, degree: int = 1) -> None:
    """Write a complex with two parameters for RIVET, whose x is parameter 0.

    The file appears whole or not at all.

    Parameters
    ----------
    path : str or path
    sample : MultiFiltration or MorseComplex
        The first becomes a bifiltration, with its vertices renumbered if a label is negative. The
        second, which must be over Z/2, becomes a firep.
    degree : int, default=1
        A firep has the homology of one degree: this one. `read_rivet` finds it in degree 1.
    """
    cells = cells_to_write(sample)
    if len(legend_of(sample).names) != 2:
        raise ValueError(
            f"RIVET takes 2 parameters, not {len(legend_of(sample).names)}. Use write_scc."
        )
    names = (" ".join(name.replace("#", " ").split()) for name in legend_of(sample).names)
    flags = [f"--{axis}label {name}" for axis, name in zip("xy", names, strict=True)]
    if isinstance(sample, MultiFiltration):
        check_integer(degree, "degree", 0)
        labels = listing_in(sample).labels
        labels = labels if labels.min(initial=0) >= 0 else np.arange(len(labels))
        lines = ["--datatype bifiltration", *flags]
        for part in cells:
            for vertices, grade in zip(labels[part.vertices].tolist(), part.grades, strict=True):
                lines.append(f"{' '.join(map(str, vertices))} ; {spelled(grade)}")
    else:
        degree = check_degree(degree, sample.max_degree)
        blocks = [
            (cells[d].grades, cells[d].boundary)
            if 0 <= d < len(cells)
            else (np.empty((0, 2)), blank_matrix(0))
            for d in (degree + 1, degree, degree - 1)
        ]
        lines = ["--datatype firep", *flags, " ".join(str(len(grades)) for grades, _ in blocks)]
        lines += [*block_lines(*blocks[0]), *block_lines(*blocks[1])]
    write_lines(path, lines)


def _read_bifiltration(file: TextFile, header: Header) -> MultiFiltration:
    lines, simplices, grades = file.take_rest(), [], []
    for line in lines:
        vertices, grade = line.halves("vertices ; x y")
        simplices.append(tuple(sorted(vertices.integers("vertices"))))
        grades.append(read_grade(grade, header.signs))
        if not simplices[-1]:
            raise line.error("this simplex has no vertices.")
    try:
        listing = checked_listing(simplices, np.reshape(grades, (-1, 2)))
    except SimplexError as error:
        line = dict(zip(simplices, lines, strict=True))[error.args[0]]
        raise line.error(str(error)) from None
    return multifiltration(listing, Legend(header.names, has_scale=False))


def _read_firep(file: TextFile, header: Header) -> MorseComplex:
    line = file.take("the sizes 't s r'")
    n_relations, n_generators, n_rows = line.integers("the sizes 't s r'", 3)
    relations = read_block(file, n_relations, n_generators, header.signs)
    generators = read_block(file, n_generators, n_rows, header.signs)
    file.expect_end(f"the {n_relations + n_generators} cells that its header lists")
    return complex_of([*with_unlisted_faces(generators, line), relations], None, header.names)


def _read_points(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    if header.dimension is not None:  # the old format, with the value after the coordinates
        lines = [file.take("the first point"), *file.take_rest()]
        what = "the coordinates of a point and its value"
        table = np.array([line.numbers(what, header.dimension + 1) for line in lines])
        return table[:, :-1], table[:, -1]
    values = file.take("the function's values").numbers("the function's values")
    points: list[list[float]] = []
    for i in range(len(values)):
        line = file.take(f"point {i + 1} of the {len(values)} that have a function value")
        points.append(
            line.numbers("the coordinates of a point", len(points[0]) if points else None)
        )
    file.expect_end(f"the {len(values)} points that have a function value")
    return np.array(points), np.array(values)


def _read_distances(file: TextFile, header: Header) -> tuple[Floats, Floats]:
    line = header.values or file.take("the function's values")
    values, first = line.numbers("the function's values"), file.peek()
    n_points = len(values)
    is_full = first is not None and len(first.words()) == n_points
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
