"""RIVET's input formats."""

from collections.abc import Sequence

import numpy as np

from skmorse._algebra.cancel import reduce_chains
from skmorse._algebra.matrix import blank_matrix
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import SimplexError, flat_listing
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multicritical import multicritical_chains
from skmorse._complexes.multifiltration import (
    MultiFiltration,
    legend_of,
    listing_in,
    multifiltration,
)
from skmorse._support.checks import check_degree, check_field, check_integer
from skmorse.io._blocks import (
    block_lines,
    cells_to_write,
    complex_of,
    read_block,
    with_unlisted_faces,
)
from skmorse.io._cells import Form, least_grades, read_cells
from skmorse.io._rivet_clouds import read_cloud
from skmorse.io._rivet_header import Header, read_header
from skmorse.io._text import PathLike, TextFile, spelled, write_lines

_SIMPLEX = Form("vertices ; x y", "vertices", side=0)


def read_rivet(
    path: PathLike,
    *,
    max_degree: int | None = None,
    field: int = 2,
    datatype: str | None = None,
    degrees: Sequence[int] | Sequence[float] | None = None,
) -> MorseComplex | MultiFiltration:
    """Read one of RIVET's input files as a sample for any estimator.

    An axis that the file reverses is negated. Nothing is rounded: ``--xbins`` and ``--ybins`` are
    not applied.

    Parameters
    ----------
    path : str or path
    max_degree : int, default=None
        The highest degree of homology. For points and distances None is 1, or the file's
        ``--homology`` if that is higher; for a multi-critical bifiltration it is every degree.
    field : int, default=2
        For the same files, the prime p of the coefficients Z/p.
    datatype : str, default=None
        What RIVET's ``--datatype`` would say, such as "points_fn", for a file that does not.
    degrees : list of int or list of float, default=None
        For degree-Rips, as in `DegreeRips`. None is every degree or, with a warning, 32 evenly
        spread ones where all would take more than some seconds.

    Returns
    -------
    MorseComplex or MultiFiltration
        For points or distances, the reduced function-Rips filtration, with the axes (scale,
        function); without a function, or with ``--bifil degree``, that of `DegreeRips`. For a
        bifiltration, a `MultiFiltration` with the file's axes, or a `MorseComplex` with its
        homology if a simplex has several least grades. For a firep, a `MorseComplex` with the
        file's axes whose homology in degree 1 is the file's module.

    Raises
    ------
    ValueError
        With the line's number, if the file is malformed or cut off.
    """
    if max_degree is not None:
        max_degree = check_integer(max_degree, "max_degree", 0)
    field, file = check_field(field), TextFile(path)
    header = read_header(file, datatype)
    if header.kind == "bifiltration":
        return _read_bifiltration(file, header, max_degree, field)
    if header.kind == "firep":
        return _read_firep(file, header)
    max_degree = max(1, header.degree) if max_degree is None else max_degree
    return read_cloud(file, header, degrees, max_degree, field)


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


def _read_bifiltration(
    file: TextFile, header: Header, max_degree: int | None, field: int
) -> MorseComplex | MultiFiltration:
    lines, legend = file.take_passage(), Legend(header.names, has_scale=False)
    cells = read_cells(lines, _SIMPLEX, header.signs)
    sizes, vertices = cells.n_integers, cells.integers
    if not sizes.all():
        raise lines.line(int(sizes.argmin())).error("this simplex has no vertices.")
    least, is_one_critical = least_grades(cells)
    try:
        if is_one_critical.all():
            return multifiltration(flat_listing(sizes, vertices, least), legend)
        owners = np.repeat(np.arange(len(sizes)), cells.n_grades)
        chains = multicritical_chains(sizes, vertices, owners, cells.grades, field)
    except SimplexError as error:
        simplex = error.args[0]
        alike = np.flatnonzero(sizes == len(simplex))
        rows = vertices[sizes.cumsum()[alike, None] - 1 - np.arange(len(simplex))]
        raise lines.line(alike[(np.sort(rows) == simplex).all(1)][-1]).error(str(error)) from None
    bounds = bounds_of(np.concatenate([part.grades for part in chains.cells]))
    return morse_complex(reduce_chains(chains, max_degree), max_degree, bounds, legend)


def _read_firep(file: TextFile, header: Header) -> MorseComplex:
    line = file.take("the sizes 't s r'")
    n_relations, n_generators, n_rows = line.integers("the sizes 't s r'", 3)
    relations = read_block(file, n_relations, n_generators, header.signs)
    generators = read_block(file, n_generators, n_rows, header.signs)
    file.expect_end(f"the {n_relations + n_generators} cells that its header lists")
    return complex_of([*with_unlisted_faces(generators, line), relations], None, header.names)
