"""The scc2020 format of sparse chain complexes."""

import re

import numpy as np

from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse.io._blocks import block_lines, cells_to_write, complex_of, read_block
from skmorse.io._text import PathLike, TextFile, write_lines

_DEGREE_NOTE = "# skmorse: homology is right up to degree "
_MAX_PARAMETERS = 10_000


def read_scc(path: PathLike) -> MorseComplex:
    """Read a chain complex over Z/2 in the scc2020 format, as multipers writes it.

    Blocks run from the top dimension down to dimension 0, and every block must list its cells. The
    axes are those of the file.

    Returns
    -------
    MorseComplex
        The complex, reduced. Its cells have no vertices.

    Raises
    ------
    ValueError
        With the line's number, if the file is malformed, cut off or multi-critical.
    """
    file = TextFile(path)
    if (line := file.take("the word scc2020")).words() != ["scc2020"]:
        raise line.error(f"expected the word scc2020, but found {line.text[:40]!r}.")
    line = file.take("the number of parameters")
    (n_parameters,) = line.integers("the number of parameters", 1)
    if not 1 <= n_parameters <= _MAX_PARAMETERS:
        raise line.error(f"there must be 1 to {_MAX_PARAMETERS} parameters, not {n_parameters}.")
    sizes = file.take("the sizes of the blocks").integers("the sizes of the blocks")
    blocks = [
        read_block(file, n_cells, n_faces, np.ones(n_parameters))
        for n_cells, n_faces in zip(sizes, [*sizes[1:], 0], strict=True)
    ]
    file.expect_end(f"the {sum(sizes)} cells that its header lists")
    note = re.search(rf"{_DEGREE_NOTE}([0-9]{{1,9}})\b", file.text)
    return complex_of(blocks[::-1], int(note[1]) if note else None)


def write_scc(path: PathLike, sample: MorseComplex | MultiFiltration) -> None:
    """Write a complex over Z/2, with any number of parameters, in the scc2020 format.

    A complex with a ``max_degree`` has the right homology only up to that degree; a comment in the
    file says so. The file appears whole or not at all.
    """
    blocks = cells_to_write(sample)[::-1]
    lines = ["scc2020"]
    if isinstance(sample, MorseComplex) and sample.max_degree is not None:
        lines.append(f"{_DEGREE_NOTE}{sample.max_degree}")
    lines += [str(sample._n_parameters), " ".join(str(len(cells.grades)) for cells in blocks)]
    for cells in blocks:
        lines += block_lines(cells.grades, cells.boundary)
    write_lines(path, lines)
