"""Chain complexes over Z/2 as lines of "grade ; faces": what scc2020 and RIVET's firep share."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from skmorse._algebra.cancel import reduce_chains
from skmorse._algebra.chains import Cells, Chains, chain_fault
from skmorse._algebra.matrix import Matrix, matrix_of
from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import simplicial_chains
from skmorse._complexes.morse import MorseComplex, bounds_of, core_of, morse_complex
from skmorse._complexes.multifiltration import MultiFiltration, listing_in
from skmorse._support.kernel import Floats
from skmorse.io._text import Line, TextFile, spelled


class Block(NamedTuple):
    """The cells of one dimension, with the line that each is on."""

    lines: list[Line]
    grades: Floats
    faces: list[list[int]]


def read_grade(line: Line, signs: Floats) -> Floats:
    """Return the grade on a line, with descending axes negated. Of several, one must be least."""
    numbers = line.numbers("a grade")
    if not numbers or len(numbers) % len(signs):
        raise line.error(f"expected a grade of {len(signs)} numbers, but found {len(numbers)}.")
    grades = np.reshape(numbers, (-1, len(signs))) * signs + 0.0
    least = grades.min(axis=0)
    if not (grades == least).all(axis=1).any():
        raise line.error(
            "this cell enters at several grades, none below the others, so the filtration is "
            "multi-critical. skmorse takes one-critical filtrations."
        )
    return least


def read_block(file: TextFile, n_cells: int, n_faces: int, signs: Floats) -> Block:
    lines, grades, all_faces = [], [], []
    for i in range(n_cells):
        line = file.take(f"cell {i + 1} of a block of {n_cells}")
        whole = line if n_faces or ";" in line.text else line._replace(text=f"{line.text};")
        grade, boundary = whole.halves("grade ; faces")
        faces = boundary.integers("faces")
        if max(faces, default=-1) >= n_faces:
            raise line.error(f"there is no face {max(faces)}: the next block has {n_faces} cells.")
        lines.append(line)
        grades.append(read_grade(grade, signs))
        all_faces.append(faces)
    return Block(lines, np.reshape(grades, (n_cells, len(signs))), all_faces)


def with_unlisted_faces(block: Block, line: Line) -> list[Block]:
    """Return a block below one whose faces have no lines, and that one with its faces renumbered.

    The faces that occur are put before everything else.
    """
    number = {row: i for i, row in enumerate({row for faces in block.faces for row in faces})}
    grades = np.tile(block.grades.min(axis=0, initial=np.inf), (len(number), 1))
    lowest = Block([line] * len(number), grades, [[]] * len(number))
    return [lowest, block._replace(faces=[[number[row] for row in faces] for faces in block.faces])]


def complex_of(blocks: list[Block], max_degree: int | None, names: tuple[str, ...]) -> MorseComplex:
    """Return the reduced complex of blocks from dimension 0 up, or say which line is at fault."""
    cells = []
    for block in blocks:
        rows = np.array([face for faces in block.faces for face in faces], np.int64)
        boundary = matrix_of(np.array([len(faces) for faces in block.faces], np.int64), rows, 1)
        cells.append(Cells(block.grades, np.empty((len(block.faces), 0), np.int64), boundary))
    chains = Chains(tuple(cells), 2)
    if (fault := chain_fault(chains)) is not None:
        raise blocks[fault.dimension].lines[fault.cell].error(f"this cell {fault.reason}")
    bounds = bounds_of(np.concatenate([block.grades for block in blocks]))
    return morse_complex(
        reduce_chains(chains, max_degree), max_degree, bounds, Legend(names, has_scale=False)
    )


def cells_to_write(sample: Any) -> tuple[Cells, ...]:
    if isinstance(sample, MultiFiltration):
        return simplicial_chains(listing_in(sample), 2).cells
    if not isinstance(sample, MorseComplex):
        raise TypeError(
            f"Expected a MorseComplex or a MultiFiltration, not a {type(sample).__name__}. "
            "Get one from a filtration's reduce or build."
        )
    if sample.field != 2:
        raise ValueError(f"This format is over Z/2, and the complex is over Z/{sample.field}.")
    return core_of(sample).chains.cells


def block_lines(grades: Floats, boundary: Matrix) -> Iterator[str]:
    for grade, start, size in zip(grades, boundary.start, boundary.size, strict=True):
        faces = sorted(boundary.entries[start : start + size, 0].tolist())
        yield " ".join([spelled(grade), ";", *map(str, faces)])
