"""The scc2020 format of sparse chain complexes."""

import re
import warnings
from itertools import pairwise

import numpy as np

from skmorse._complexes.legend import unnamed
from skmorse._complexes.morse import MorseComplex
from skmorse._complexes.multifiltration import MultiFiltration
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
from skmorse.io._text import Line, PathLike, TextFile, on_one_line, write_lines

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

    See Also
    --------
    write_scc : Write such a file.
    """
    if shift is not None and not (is_integer(shift) and abs(shift) <= _MAX_SHIFT):
        raise ValueError(f"shift must be None or a small integer, not {shift!r}.")
    file = TextFile(path)
    n_parameters = _read_start(file)
    size_line = file.take("the sizes of the blocks")
    sizes = size_line.integers("the sizes of the blocks")
    signs = _read_signs(file, n_parameters)
    last_dimension = 0 if shift is None else shift
    blocks = _read_blocks(file, sizes, signs, size_line, last_dimension)
    if shift is None and sizes[-1] == 0 and any(sizes):
        warnings.warn(
            f"{path} ends with an empty block, which is taken for dimension 0. If the block before "
            "it is dimension 0, pass shift=-1; shift=0 keeps it as it is, in silence.",
            stacklevel=2,
        )
    max_degree = _read_max_degree(file, last_dimension, size_line)
    blocks = _shifted(blocks, last_dimension, size_line)
    return complex_of(blocks, max_degree, _read_names(file, signs))


def _read_start(file: TextFile) -> int:
    """Check the first line, and return the number of parameters from the second."""
    line = file.take("the word scc2020")
    if line.words() != ["scc2020"]:
        raise line.syntax_error(f"expected the word scc2020, but found {line.text[:40]!r}.")
    line = file.take("the number of parameters")
    n_parameters = line.integer("the number of parameters")
    if not 1 <= n_parameters <= _MAX_PARAMETERS:
        raise line.error(f"there must be 1 to {_MAX_PARAMETERS} parameters, not {n_parameters}.")
    return n_parameters


def _read_signs(file: TextFile, n_parameters: int) -> Floats:
    """Return -1 for each axis that a line `--reverse` lists, counting from 1, and else 1."""
    signs = np.ones(n_parameters)
    for line in file.take_while("--"):
        flag, *words = line.words()
        if flag != "--reverse":
            raise line.syntax_error(f"the flag {flag[:40]} is not one that skmorse knows.")
        argument = line._replace(text=" ".join(words))
        for axis in argument.integers("the axes to reverse"):
            if not 1 <= axis <= n_parameters:
                raise line.error(f"there is no axis {axis}: they count from 1 to {n_parameters}.")
            signs[axis - 1] = -1
    return signs


def _read_blocks(
    file: TextFile, sizes: list[int], signs: Floats, size_line: Line, shift: int
) -> list[Block]:
    """Read all blocks, and return them from the lowest dimension up, which is the file's last."""
    blocks = [read_block(file, n_cells, n_faces, signs) for n_cells, n_faces in pairwise(sizes)]
    blocks.reverse()
    is_last_unlisted = sizes[-1] > 0 and any(sizes[:-1]) and file.peek() is None
    if is_last_unlisted:
        if shift < 0:
            raise _below_dimension_0(shift, size_line)
        warnings.warn(
            f"{file.path} has no grades for its last block, so its homology in degree {shift} "
            "means nothing. If it should have them, it is cut off.",
            stacklevel=3,
        )
        return [*with_unlisted_faces(blocks[0], size_line), *blocks[1:]]
    last = read_block(file, sizes[-1], 0, signs)
    file.expect_end(f"the {sum(sizes)} cells that its header lists")
    return [last, *blocks]


def _shifted(blocks: list[Block], shift: int, size_line: Line) -> list[Block]:
    """Return the blocks from dimension 0 up, if `blocks[0]` is to have the dimension `shift`."""
    empty = faceless_block(blocks[0].grades[:0], size_line)
    if shift >= 0:
        return [empty] * shift + blocks
    n_dropped = -shift
    if any(len(block.grades) for block in blocks[:n_dropped]):
        raise _below_dimension_0(shift, size_line)
    return blocks[n_dropped:] or [empty]


def _below_dimension_0(shift: int, size_line: Line) -> ValueError:
    return size_line.error(f"shift={shift} puts a block that is not empty below dimension 0.")


def _read_max_degree(file: TextFile, shift: int, size_line: Line) -> int | None:
    """Return the degree up to which the homology is right, if `write_scc` has noted one."""
    note = re.search(rf"{_DEGREE_NOTE}([0-9]{{1,9}})\b", file.text)
    if note is None:
        return None
    max_degree = int(note[1]) + shift
    if max_degree < 0:
        raise size_line.error(f"shift={shift} leaves no degree in which this complex is right.")
    return max_degree


def _read_names(file: TextFile, signs: Floats) -> tuple[str, ...]:
    """Return the parameters' names that `write_scc` has noted in comments, or else default ones."""
    names = [name.strip() for name in re.findall(f"{_NAME_NOTE}(.*)", file.text)]
    if len(names) != len(signs):
        names = list(unnamed(len(signs), has_scale=False).names)
    return tuple(f"-{name}" if sign < 0 else name for name, sign in zip(names, signs, strict=True))


def write_scc(path: PathLike, sample: MorseComplex | MultiFiltration) -> None:
    """Write a complex over Z/2, with any number of parameters, in the scc2020 format.

    A complex with a ``max_degree`` has the right homology only up to that degree; a comment in the
    file says so. The file appears whole or not at all.

    Parameters
    ----------
    path : str or path
    sample : MultiFiltration or MorseComplex

    See Also
    --------
    read_scc : Read such a file.
    """
    blocks = cells_to_write(sample)[::-1]
    lines = ["scc2020"]
    if isinstance(sample, MorseComplex) and sample.max_degree is not None:
        lines.append(f"{_DEGREE_NOTE}{sample.max_degree}")
    names = sample._legend.names
    lines += [_NAME_NOTE + on_one_line(name) for name in names]
    lines.append(str(len(names)))
    lines.append(" ".join(str(len(cells.grades)) for cells in blocks))
    for cells in blocks:
        lines += block_lines(cells.grades, cells.boundary)
    write_lines(path, lines)
