"""Reading and writing RIVET's input formats.

A *bifiltration* file lists simplices with their grades. A *firep*, or free implicit representation,
has three consecutive dimensions of a chain complex, whose homology in the middle is the module.
`_rivet_clouds` reads the files of points and of distances.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import SimplexError, flat_listing
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multicritical import multicritical_chains
from skmorse._complexes.multifiltration import (
    MultiFiltration,
    multifiltration,
)
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Cells
from skmorse._support.checks import check_degree, check_field, check_integer
from skmorse._support.kernel import Ints
from skmorse.io._blocks import (
    block_lines,
    cells_to_write,
    complex_of,
    read_block,
    with_unlisted_faces,
)
from skmorse.io._cells import CellSyntax, least_grades, read_cells
from skmorse.io._rivet_clouds import read_cloud
from skmorse.io._rivet_header import Header, read_header
from skmorse.io._text import PathLike, TextFile, format_numbers, on_one_line, write_lines

_SIMPLEX = CellSyntax("vertices ; x y", "vertices", side=0)


def read_rivet(
    path: PathLike,
    *,
    max_degree: int | None = None,
    field: int = 2,
    datatype: str | None = None,
    degrees: Sequence[int] | Sequence[float] | None = None,
) -> MorseComplex | MultiFiltration:
    """Read one of RIVET's input files as a sample for any estimator.

    An axis that the file reverses is negated. ``--xbins`` and ``--ybins`` are not applied. As in
    RIVET, only the first 7 digits of a distance between points are compared with ``--maxdist``.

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

    See Also
    --------
    write_rivet : Write such a file.
    """
    if max_degree is not None:
        max_degree = check_integer(max_degree, "max_degree", 0)
    field = check_field(field)
    file = TextFile(path)
    header = read_header(file, datatype)
    if header.kind == "bifiltration":
        return _read_bifiltration(file, header, max_degree, field)
    if header.kind == "firep":
        return _read_firep(file, header)
    if max_degree is None:
        max_degree = max(1, header.degree)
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

    See Also
    --------
    read_rivet : Read such a file.
    """
    cells = cells_to_write(sample)
    names = sample._legend.names
    if len(names) != 2:
        raise ValueError(f"RIVET takes 2 parameters, not {len(names)}. Use write_scc.")
    if isinstance(sample, MultiFiltration):
        check_integer(degree, "degree", 0)
        datatype = "bifiltration"
        data = _simplex_lines(cells, sample._listing.labels)
    else:
        datatype = "firep"
        data = _firep_lines(cells, check_degree(degree, sample.max_degree))
    x_label, y_label = map(on_one_line, names)
    flags = [f"--datatype {datatype}", f"--xlabel {x_label}", f"--ylabel {y_label}"]
    write_lines(path, [*flags, *data])


def _simplex_lines(cells: tuple[Cells, ...], labels: Ints) -> Iterator[str]:
    """Yield the line "vertices ; x y" of each simplex."""
    if labels.min(initial=0) < 0:
        labels = np.arange(len(labels))
    for layer in cells:
        for vertices, grade in zip(labels[layer.vertices].tolist(), layer.grades, strict=True):
            yield f"{' '.join(map(str, vertices))} ; {format_numbers(grade)}"


def _firep_lines(cells: tuple[Cells, ...], degree: int) -> Iterator[str]:
    """Yield the sizes of the three dimensions around a degree, and the cells of the upper two."""
    dimensions = (degree + 1, degree, degree - 1)
    present = range(len(cells))
    sizes = [len(cells[d].grades) if d in present else 0 for d in dimensions]
    yield " ".join(map(str, sizes))
    for d in dimensions[:2]:
        if d in present:
            yield from block_lines(cells[d].grades, cells[d].boundary)


def _read_bifiltration(
    file: TextFile, header: Header, max_degree: int | None, field: int
) -> MorseComplex | MultiFiltration:
    """Read the simplices. If one is multi-critical, return the reduced complex instead."""
    legend = Legend(header.names, has_scale=False)
    lines = file.take_lines()
    cells = read_cells(lines, _SIMPLEX, header.signs)
    sizes = cells.n_integers
    vertices = cells.integers
    if not sizes.all():
        raise lines.line(int(sizes.argmin())).error("this simplex has no vertices.")
    least, is_one_critical = least_grades(cells)
    try:
        if is_one_critical.all():
            return multifiltration(flat_listing(sizes, vertices, least), legend)
        owners = np.repeat(np.arange(len(sizes)), cells.n_grades)
        chains = multicritical_chains(sizes, vertices, owners, cells.grades, field)
    except SimplexError as error:
        line = lines.line(_last_listing(error.args[0], sizes, vertices))
        raise line.error(str(error)) from None
    bounds = bounds_of(np.concatenate([layer.grades for layer in chains.cells]))
    return morse_complex(reduce_chains(chains, max_degree), max_degree, bounds, legend)


def _last_listing(simplex: Sequence[int], sizes: Ints, vertices: Ints) -> int:
    """Return the position of the last line that lists a simplex, given its sorted vertices."""
    of_its_size = np.flatnonzero(sizes == len(simplex))
    starts = (sizes.cumsum() - sizes)[of_its_size]
    their_vertices = vertices[starts[:, None] + np.arange(len(simplex))]
    is_it = (np.sort(their_vertices) == simplex).all(axis=1)
    return int(of_its_size[is_it][-1])


def _read_firep(file: TextFile, header: Header) -> MorseComplex:
    """Read a firep as a complex whose homology in degree 1 is the file's module."""
    line = file.take("the sizes 't s r'")
    n_relations, n_generators, n_rows = line.integers("the sizes 't s r'", 3)
    relations = read_block(file, n_relations, n_generators, header.signs)
    generators = read_block(file, n_generators, n_rows, header.signs)
    file.expect_end(f"the {n_relations + n_generators} cells that its header lists")
    return complex_of([*with_unlisted_faces(generators, line), relations], None, header.names)
