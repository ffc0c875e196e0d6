"""Chain complexes over Z/2 as lines of "grade ; faces": what scc2020 and RIVET's firep share."""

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
from skmorse.io._cells import Form, least_grades, read_cells
from skmorse.io._text import Line, Passage, TextFile, spelled

_FORM = Form("grade ; faces", "faces", side=1)


class Block(NamedTuple):
    """The cells of one dimension, with the line that each is on, and all their faces in turn."""

    lines: Passage
    grades: Floats
    n_faces: Ints
    faces: Ints


def faceless_block(grades: Floats, line: Line) -> Block:
    lines = Passage(line.path, [line.number] * len(grades), [line.text] * len(grades))
    return Block(lines, grades, np.zeros(len(grades), np.int64), np.empty(0, np.int64))


def read_block(file: TextFile, n_cells: int, n_faces: int, signs: Floats) -> Block:
    lines = file.take_passage(n_cells)
    lines = _in_plain_form(lines, len(signs), has_faces=n_faces > 0)
    cells = read_cells(lines, _FORM, signs)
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


def _in_plain_form(lines: Passage, n_parameters: int, has_faces: bool) -> Passage:
    """Return lines that all have their semicolon, and no coefficients."""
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
    """Return the text of a line whose faces may be written as `face:coefficient`."""
    grade, faces = line.halves(_FORM.pattern)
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
    """Return a block below one whose faces have no lines, and that one with its faces renumbered.

    The faces that occur are put before everything else.
    """
    occurring, faces = np.unique(block.faces, return_inverse=True)
    grades = np.tile(block.grades.min(axis=0, initial=np.inf), (len(occurring), 1))
    return [faceless_block(grades, line), block._replace(faces=faces)]


def complex_of(blocks: list[Block], max_degree: int | None, names: tuple[str, ...]) -> MorseComplex:
    """Return the reduced complex of blocks from dimension 0 up, or say which line is at fault."""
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
    for grade, start, size in zip(grades, boundary.start, boundary.size, strict=True):
        faces = sorted(boundary.entries[start : start + size, 0].tolist())
        yield " ".join([spelled(grade), ";", *map(str, faces)])
