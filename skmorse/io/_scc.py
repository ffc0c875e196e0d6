"""The scc2020 format of sparse chain complexes."""

import re
import warnings
from itertools import pairwise

import numpy as np

from skmorse._complexes.legend import unnamed
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration, legend_of
from skmorse._support.checks import is_integer
from skmorse._support.kernel import Floats
from skmorse.io._blocks import (
    Block,
    block_lines,
    cells_to_write,
    complex_of,
    faceless_block,
    read_block,
    with_unlisted_faces,
)
from skmorse.io._text import Line, PathLike, TextFile, write_lines

_DEGREE_NOTE = "# skmorse: homology is right up to degree "
_NAME_NOTE = "# skmorse: a parameter is "
_MAX_PARAMETERS = 10_000
_MAX_SHIFT = 1000


def read_scc(path: PathLike, shift: int | None = None) -> MorseComplex:
    """Read a chain complex over Z/2 in the scc2020 format.

    Blocks run from the top dimension down. The axes are those of the file, and none is taken for a
    scale. One that ``--reverse`` makes descend is negated.

    Parameters
    ----------
    path : str or path
    shift : int, default=None
        The dimension of the last block. Blocks that it puts below 0 must be empty. None is 0, with
        a warning if that block is empty: some programs end a complex with such a block, and their
        files need ``shift=-1``.

    Returns
    -------
    MorseComplex
        The complex, reduced. Its cells have no vertices.

    Raises
    ------
    ValueError
        With the line's number, if the file is malformed, cut off or multi-critical.

    Warns
    -----
    UserWarning
        If the last block has no lines. The homology in its dimension then means nothing.
    """
    if shift is not None and not (is_integer(shift) and abs(shift) <= _MAX_SHIFT):
        raise ValueError(f"shift must be None or a small integer, not {shift!r}.")
    file = TextFile(path)
    if (line := file.take("the word scc2020")).words() != ["scc2020"]:
        raise line.error(f"expected the word scc2020, but found {line.text[:40]!r}.")
    line = file.take("the number of parameters")
    (n_parameters,) = line.integers("the number of parameters", 1)
    if not 1 <= n_parameters <= _MAX_PARAMETERS:
        raise line.error(f"there must be 1 to {_MAX_PARAMETERS} parameters, not {n_parameters}.")
    line = file.take("the sizes of the blocks")
    sizes, signs = line.integers("the sizes of the blocks"), _read_signs(file, n_parameters)
    blocks = _read_blocks(file, sizes, signs, line, shift or 0)
    if shift is None and sizes[-1] == 0 and any(sizes):
        warnings.warn(
            f"{path} ends with an empty block, which is taken for dimension 0. If the block before "
            "it is dimension 0, pass shift=-1; shift=0 keeps it as it is, in silence.",
            stacklevel=2,
        )
    note = re.search(rf"{_DEGREE_NOTE}([0-9]{{1,9}})\b", file.text)
    max_degree = int(note[1]) + (shift or 0) if note else None
    if max_degree is not None and max_degree < 0:
        raise line.error(f"shift={shift} leaves no degree in which this complex is right.")
    return complex_of(_shifted(blocks, shift or 0, line), max_degree, _read_names(file, signs))


def _read_signs(file: TextFile, n_parameters: int) -> Floats:
    """Return -1 for each axis that a line `--reverse` lists, counting from 1, and else 1."""
    signs = np.ones(n_parameters)
    while (line := file.peek()) is not None and line.text.startswith("--"):
        flag, *words = file.take("a flag").words()
        if flag != "--reverse":
            raise line.error(f"the flag {flag[:40]} is not one that skmorse knows.")
        for axis in line._replace(text=" ".join(words)).integers("the axes to reverse"):
            if not 1 <= axis <= n_parameters:
                raise line.error(f"there is no axis {axis}: they count from 1 to {n_parameters}.")
            signs[axis - 1] = -1
    return signs


def _read_blocks(
    file: TextFile, sizes: list[int], signs: Floats, line: Line, shift: int
) -> list[Block]:
    """Return the blocks from the last up."""
    blocks = [read_block(file, *pair, signs) for pair in pairwise(sizes)][::-1]
    if sizes[-1] and any(sizes[:-1]) and file.peek() is None:
        if shift < 0:
            raise line.error(f"shift={shift} puts a block that is not empty below dimension 0.")
        warnings.warn(
            f"{line.path} has no grades for its last block, so its homology in degree {shift} "
            "means nothing. If it should have them, it is cut off.",
            stacklevel=3,
        )
        return [*with_unlisted_faces(blocks[0], line), *blocks[1:]]
    blocks.insert(0, read_block(file, sizes[-1], 0, signs))
    file.expect_end(f"the {sum(sizes)} cells that its header lists")
    return blocks


def _shifted(blocks: list[Block], shift: int, line: Line) -> list[Block]:
    empty = faceless_block(blocks[0].grades[:0], line)
    if any(len(block.grades) for block in blocks[: max(-shift, 0)]):
        raise line.error(f"shift={shift} puts a block that is not empty below dimension 0.")
    return [empty] * shift + blocks[max(-shift, 0) :] or [empty]


def _read_names(file: TextFile, signs: Floats) -> tuple[str, ...]:
    names = [name.strip() for name in re.findall(rf"{_NAME_NOTE}([^\r\n]*)", file.text)]
    if len(names) != len(signs):
        names = list(unnamed(len(signs), has_scale=False).names)
    return tuple(f"-{name}" if sign < 0 else name for name, sign in zip(names, signs, strict=True))


def write_scc(path: PathLike, sample: MorseComplex | MultiFiltration) -> None:
    """Write a complex over Z/2, with any number of parameters, in the scc2020 format.

    A complex with a ``max_degree`` has the right homology only up to that degree; a comment in the
    file says so. The file appears whole or not at all.
    """
    blocks = cells_to_write(sample)[::-1]
    lines = ["scc2020"]
    if isinstance(sample, MorseComplex) and sample.max_degree is not None:
        lines.append(f"{_DEGREE_NOTE}{sample.max_degree}")
    lines += [_NAME_NOTE + " ".join(name.split()) for name in legend_of(sample).names]
    lines += [
        str(len(legend_of(sample).names)),
        " ".join(str(len(cells.grades)) for cells in blocks),
    ]
    for cells in blocks:
        lines += block_lines(cells.grades, cells.boundary)
    write_lines(path, lines)
