"""Simplices of a crystal up to translation, and the boundary between them.

A vertex of the crystal is an atom with an offset, and has one integer as its *code*: the atom in
the high bits, plus the *shift*, which has the three numbers of the offset as signed digits. So a
translation adds one number to all codes, and keeps their order. A simplex is a row of increasing
codes. It is *at home* if its first shift is 0.
"""

from functools import cache
from itertools import combinations
from typing import TypeVar

import numpy as np

from skmorse._reduction.algebra.chains import Cells, Chains, facets_of
from skmorse._reduction.algebra.matrix import Matrix, blank_matrix, facet_signs, matrix_of
from skmorse._support.kernel import NONE, Floats, Index, Ints, inline, kernel

FIELD = 2**30 - 35
"""The prime of the coefficients of every crystal."""

UNITS = (314_159_265, 271_828_182, 577_215_664)
"""The numbers that stand for one step along each lattice vector."""

_DIGIT_BITS = 12
_SHIFT_BITS = 3 * _DIGIT_BITS
_HALF_DIGIT = 1 << (_DIGIT_BITS - 1)
_HALF_SHIFT = 1 << (_SHIFT_BITS - 1)
_STRIDES = np.array([1 << (2 * _DIGIT_BITS), 1 << _DIGIT_BITS, 1])
_MULTIPLIER = 0x2545F4914F6CDD1D
_MOST_ATOMS = 1 << (62 - _SHIFT_BITS)

MOST_CELLS = 1000
"""That an edge may cross along one lattice vector. The sum of two offsets must fit a digit."""

_Codes = TypeVar("_Codes", int, Ints)


def require_codes(n_atoms: int) -> None:
    """Raise ValueError if a cell has more atoms than a code has room for."""
    if n_atoms > _MOST_ATOMS:
        raise ValueError(
            f"The cell has {n_atoms:,} atoms, and the limit is {_MOST_ATOMS:,}. Use a smaller one."
        )


def codes_of(atoms: Ints, offsets: Ints) -> Ints:
    return (atoms << _SHIFT_BITS) + offsets @ _STRIDES[: offsets.shape[1]]


@inline
def home_code(atom: _Codes) -> _Codes:
    return atom << _SHIFT_BITS


@inline
def atom_of(code: _Codes) -> _Codes:
    return (code + _HALF_SHIFT) >> _SHIFT_BITS


@inline
def shift_of(code: _Codes) -> _Codes:
    return code - home_code(atom_of(code))


def offsets_of(codes: Ints) -> Ints:
    """Return the offset of each code, as three numbers."""
    unsigned = codes + _HALF_DIGIT * _STRIDES.sum()
    digits = unsigned[:, None] >> np.array([2 * _DIGIT_BITS, _DIGIT_BITS, 0])
    return (digits & (2 * _HALF_DIGIT - 1)) - _HALF_DIGIT


def at_home(simplices: Ints) -> Ints:
    return simplices - shift_of(simplices[:, :1])


def distinct_simplices(simplices: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows, in the order in which they first come, and the number of each."""
    slots = np.full(2 << len(simplices).bit_length(), NONE, Index)
    distinct = np.empty(simplices.shape, np.int64)
    numbers = np.empty(len(simplices), Index)
    n_distinct = _number(np.ascontiguousarray(simplices), slots, distinct, numbers)
    return distinct[:n_distinct], numbers


def with_facets(simplices: Ints, known: Ints | None = None) -> tuple[Ints, Ints]:
    """Return the facets of some simplices, at home, and [j, i]: which is simplex j less vertex i.

    The `known` facets, which must be distinct, come first.
    """
    n_simplices, width = simplices.shape
    facets = facets_of(simplices)
    facets[:, 0] = at_home(facets[:, 0])  # the others have the first vertex
    rows = facets.reshape(-1, width - 1)
    if known is not None:
        rows = np.concatenate([known, rows])
    distinct, numbers = distinct_simplices(rows)
    return distinct, numbers[len(numbers) - simplices.size :].reshape(n_simplices, width)


def ends_of(edges: Ints) -> Ints:
    """Return the facets of edges, as `with_facets` numbers them if the vertices are the atoms."""
    return atom_of(edges[:, ::-1]).astype(Index)


def twisted_chains(
    atoms: list[Ints], edges: Ints, facets: list[Ints], grades: list[Floats], starts: list[Ints]
) -> Chains:
    """Return the complex with the given labels, facets, grades and samples in each dimension.

    Only the facet without the first vertex is not at home. Its coefficient, the simplex's *twist*,
    goes by the offset of the second vertex. So a simplex has the twist of its last facet.
    """
    cells = [Cells(grades[0], atoms[0], blank_matrix(len(grades[0])), starts[0])]
    twists = _monomials(offsets_of(edges[:, 1]))
    for d in range(1, len(grades)):
        if d > 1:
            twists = twists[facets[d][:, -1]]
        cells.append(Cells(grades[d], atoms[d], _boundary(facets[d], twists), starts[d]))
    return Chains(tuple(cells), FIELD)


def _boundary(facets: Ints, twists: Ints) -> Matrix:
    """Return the boundary of simplices. Two facets may be copies of one, and then add up."""
    width = facets.shape[1]
    coefficients = np.empty(facets.shape, Index)
    coefficients[:] = facet_signs(width) % FIELD
    coefficients[:, 0] = twists
    for i, j in combinations(range(width), 2):
        same = np.flatnonzero(facets[:, i] == facets[:, j])
        coefficients[same, i] = (coefficients[same, i] + coefficients[same, j]) % FIELD
        coefficients[same, j] = 0
    is_entry = coefficients != 0
    return matrix_of(is_entry.sum(axis=1), facets[is_entry], coefficients[is_entry])


def _monomials(offsets: Ints) -> Ints:
    """Return x^a y^b z^c for each offset (a, b, c)."""
    x, y, z = (powers[digits] for powers, digits in zip(_powers(), offsets.T, strict=True))
    return (x * y % FIELD) * z % FIELD


@cache
def _powers() -> Ints:
    """Return [unit, exponent], where a negative exponent counts from the end."""
    exponents = [*range(_HALF_DIGIT), *range(-_HALF_DIGIT, 0)]
    return np.array([[pow(unit, exponent, FIELD) for exponent in exponents] for unit in UNITS])


@inline
def _are_equal(row: Ints, other: Ints) -> bool:
    result = True
    for i in range(len(row)):
        result &= row[i] == other[i]
    return result


@kernel
def _number(rows: Ints, slots: Ints, distinct: Ints, numbers: Ints) -> int:
    """Find the distinct rows with a hash table, and return their count."""
    mask = len(slots) - 1
    n_distinct = 0
    for j in range(len(rows)):
        word = 0
        for code in rows[j]:
            word = (word + code) * _MULTIPLIER
            word ^= word >> 32
        slot = ((word * _MULTIPLIER) >> 32) & mask
        while slots[slot] != NONE and not _are_equal(rows[j], distinct[slots[slot]]):
            slot = (slot + 1) & mask
        if slots[slot] == NONE:
            slots[slot] = n_distinct
            for i in range(rows.shape[1]):
                distinct[n_distinct, i] = rows[j, i]
            n_distinct += 1
        numbers[j] = slots[slot]
    return n_distinct
