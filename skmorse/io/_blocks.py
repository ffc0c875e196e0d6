"""Chain complexes over Z/2 as lines of "grade ; faces", as in scc2020 and RIVET's firep.

A *block* is the lines of all cells of one dimension. A face is the position of a cell in the block
of the dimension below.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from skmorse._complexes.legend import Legend
from skmorse._complexes.listing import simplicial_chains
from skmorse._complexes.morse import MorseComplex, bounds_of, morse_complex
from skmorse._complexes.multifiltration import MultiFiltration
from skmorse._reduction.algebra.cancel import reduce_chains
from skmorse._reduction.algebra.chains import Cells, Chains, chain_fault
from skmorse._reduction.algebra.matrix import Matrix, matrix_of
from skmorse._support.kernel import Floats, Ints
from skmorse.io._cells import CellSyntax, least_grades, read_cells
from skmorse.io._text import Line, LineRange, TextFile, format_numbers

_SYNTAX = CellSyntax("grade ; faces", "faces", side=1)


class Block(NamedTuple):
    """The cells of one dimension."""

    lines: LineRange  # the line of each cell, for error messages
    grades: Floats  # [cell, axis]
    n_faces: Ints  # the number of each cell's faces
    faces: Ints  # those of all cells, one cell after another


def faceless_block(grades: Floats, line: Line) -> Block:
    """Return a block of cells that have no faces and no lines. Errors about them name `line`."""
    lines = LineRange(line.path, [line.number] * len(grades), [line.text] * len(grades))
    return Block(lines, grades, np.zeros(len(grades), np.int64), np.empty(0, np.int64))


def read_block(file: TextFile, n_cells: int, n_faces: int, signs: Floats) -> Block:
    """Read the next `n_cells` lines as a block. The block below it has `n_faces` cells."""
    lines = file.take_lines(n_cells)
    lines = _in_plain_form(lines, len(signs), has_faces=n_faces > 0)
    cells = read_cells(lines, _SYNTAX, signs)
    if len(lines.texts) < n_cells:
        file.expect(f"cell {len(lines.texts) + 1} of a block of {n_cells}")  # it is not there
    is_unknown = cells.integers >= n_faces
    if is_unknown.any():
        first = is_unknown.argmax()
        cell = int(cells.n_integers.cumsum().searchsorted(first, "right"))
        raise lines.line(cell).error(
            f"there is no face {cells.integers[first]}: the next block has {n_faces} cells."
        )
    grades, is_one_critical = least_grades(cells)
    if not is_one_critical.all():
        raise lines.line(int(is_one_critical.argmin())).error(
            "this cell enters at several grades, none below the others, so the complex is "
            "multi-critical. Only a RIVET file of simplices may be."
        )
    return Block(lines, grades, cells.n_integers, cells.integers)


def _in_plain_form(lines: LineRange, n_parameters: int, has_faces: bool) -> LineRange:
    """Return the lines with a semicolon put in where it is missing, and without coefficients."""
    grade = re.compile(rf"(?:[^\s,]+(?:[\s,]+|$)){{{n_parameters}}}")  # so many words
    texts = list(lines.texts)
    for i, text in enumerate(texts):
        if ";" not in text:
            if "," in text:
                lines.line(i).refuse_decimal_commas()
            found = grade.match(text) if has_faces else None
            end = len(text) if found is None else found.end()
            texts[i] = f"{text[:end]};{text[end:]}"
        if ":" in text:
            texts[i] = _without_coefficients(lines.line(i)._replace(text=texts[i]))
    return lines._replace(texts=texts)


def _without_coefficients(line: Line) -> str:
    """Return a line's text with each `face:coefficient` as `face`, or left out for a 0."""
    grade, faces = line.halves(_SYNTAX.pattern)
    kept = []
    for word in faces.words():
        face, colon, coefficient = word.partition(":")
        if not colon or coefficient in ("1", "+1", "-1"):
            kept.append(face)
        elif coefficient != "0":
            raise line.error(
                f"{word[:40]!r} has a coefficient other than 1, -1 and 0. The format is read over "
                "Z/2, so write the complex over that field."
            )
    return f"{grade.text};{' '.join(kept)}"


def with_unlisted_faces(block: Block, line: Line) -> list[Block]:
    """Make up the block below a given one, where the file does not list it. Return both.

    It has the faces that occur, renumbered from 0, and they enter no later than any cell of the
    given block.
    """
    occurring, faces = np.unique(block.faces, return_inverse=True)
    grades = np.tile(block.grades.min(axis=0, initial=np.inf), (len(occurring), 1))
    return [faceless_block(grades, line), block._replace(faces=faces)]


def complex_of(blocks: list[Block], max_degree: int | None, names: tuple[str, ...]) -> MorseComplex:
    """Return the Morse complex of the blocks from dimension 0 up.

    Raise ValueError, with the line at fault, if they are no filtered chain complex.
    """
    cells = []
    for block in blocks:
        boundary = matrix_of(block.n_faces, block.faces, 1)
        no_vertices = np.empty((len(block.grades), 0), np.int64)
        cells.append(Cells(block.grades, no_vertices, boundary))
    chains = Chains(tuple(cells), 2)
    fault = chain_fault(chains)
    if fault is not None:
        raise blocks[fault.dimension].lines.line(fault.cell).error(f"this cell {fault.reason}")
    bounds = bounds_of(np.concatenate([block.grades for block in blocks]))
    legend = Legend(names, has_scale=False)
    return morse_complex(reduce_chains(chains, max_degree), max_degree, bounds, legend)


def cells_to_write(sample: Any) -> tuple[Cells, ...]:
    """Return the cells of each dimension of a complex. Raise an error unless it is over Z/2."""
    if isinstance(sample, MultiFiltration):
        return simplicial_chains(sample._listing, 2).cells
    if not isinstance(sample, MorseComplex):
        raise TypeError(
            f"Expected a MorseComplex or a MultiFiltration, not a {type(sample).__name__}. "
            "Get one from a filtration's reduce or build."
        )
    if sample.field != 2:
        raise ValueError(f"This format is over Z/2, and the complex is over Z/{sample.field}.")
    return sample._core.chains.cells


def block_lines(grades: Floats, boundary: Matrix) -> Iterator[str]:
    """Yield the line "grade ; faces" of each cell of one dimension."""
    for grade, start, size in zip(grades, boundary.start, boundary.size, strict=True):
        faces = sorted(boundary.entries[start : start + size, 0].tolist())
        yield " ".join([format_numbers(grade), ";", *map(str, faces)])
