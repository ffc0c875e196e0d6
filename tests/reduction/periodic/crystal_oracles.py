"""Crystals to test with, and slow computations on them that share no code with skmorse."""

from collections import Counter
from itertools import product

import gudhi
import numpy as np
from hypothesis import strategies as st
from oracles import entry_times, tree_diagrams
from scipy.spatial.distance import cdist, pdist

from skmorse.lines import Lines

SCALE = Lines([0], [1])

FCC = (1 - np.eye(3)) / 2
DIAMOND = (3.567 * np.array([[0, 0, 0], [0.25, 0.25, 0.25]]), 3.567 * FCC)

_PRIME = 2**61 - 1
_UNITS = (3**37 % _PRIME, 5**29 % _PRIME, 7**23 % _PRIME)


@st.composite
def crystals(draw, is_full=False, max_atoms=4):
    """Return positions and a cell. On a grid, they have ties and duplicates, also across walls."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    n_coordinates = draw(st.sampled_from([3, 2, 1, 3]))
    n_vectors = n_coordinates
    if not is_full:
        n_vectors -= draw(st.sampled_from([0, 0, 1, 2])) % n_coordinates
    n_atoms = draw(st.sampled_from([*range(max_atoms, -1, -1), *range(2, max_atoms + 1)]))
    cell = np.diag(random.integers(2, 4, n_coordinates)).astype(float)
    cell += np.tril(random.integers(-1, 2, cell.shape), -1) * draw(st.booleans())
    positions = random.integers(-1, 4, (n_atoms, n_coordinates)).astype(float)
    if draw(st.booleans()):
        cell += random.uniform(-0.2, 0.2, cell.shape)
        positions += random.uniform(-0.5, 0.5, positions.shape)
    if n_atoms > 1 and draw(st.sampled_from([False, False, True])):
        positions[-1] = positions[0] + random.integers(-1, 2, n_vectors) @ cell[:n_vectors]
    return positions, cell[:n_vectors]


def described_anew(positions, cell, random, shear=3):
    """Return the same crystal in another way, and which old atom each new one is."""
    n_vectors, n_coordinates = cell.shape
    order = random.permutation(len(positions))
    moved = positions[order] + random.integers(-3, 4, (len(order), n_vectors)) @ cell
    moved += random.uniform(-20, 20, n_coordinates)
    change = np.eye(n_vectors) + np.triu(random.integers(-shear, shear + 1, (n_vectors,) * 2), 1)
    change = random.permutation(change) * random.choice([-1, 1], n_vectors)
    turn = np.linalg.qr(random.normal(size=(n_coordinates, n_coordinates)))[0]
    return moved @ turn, change @ cell @ turn, order


def supercell(positions, cell, repeats):
    """Return the atoms of several cells, cell after cell, and the cell of them all."""
    shifts = np.array(list(product(*map(range, repeats)))) @ cell
    atoms = (shifts[:, None] + positions).reshape(-1, cell.shape[1])
    return atoms, cell * np.array(repeats)[:, None]


def bars_of(morse, n_degrees, lines=SCALE):
    """Return the diagrams of all degrees and lines, as one list."""
    return [bars for own in morse.diagrams(lines, list(range(n_degrees))) for bars in own]


def assert_same_bars(actual, expected, tolerance=1e-8):
    """Unlike a bottleneck distance, this sees a bar of any length."""
    assert [len(bars) for bars in actual] == [len(bars) for bars in expected]
    for ours, theirs in zip(actual, expected, strict=True):
        np.testing.assert_allclose(ours, np.reshape(theirs, (-1, 2)), rtol=0, atol=tolerance)


def copies_near(positions, cell, atom, radius):
    """Return the distance of each other (atom, offset) within a radius of an atom."""
    reach = (radius + np.linalg.norm(np.ptp(positions, axis=0))) * np.linalg.norm(
        np.linalg.pinv(cell), axis=0
    )
    offsets = np.array(list(product(*(range(-int(n) - 1, int(n) + 2) for n in reach))))
    distances = np.linalg.norm(positions[:, None] + offsets @ cell - positions[atom], axis=2)
    distances[atom, ~offsets.any(axis=1)] = np.inf
    return {
        (int(other), tuple(offsets[k].tolist())): distances[other, k]
        for other, k in np.argwhere(distances <= radius + 1e-11)
    }


def diameter(points):
    return pdist(points).max()


def twisted_complex(positions, cell, values, max_scale, max_dimension, scale_of=diameter):
    """Return the grade of every simplex whose least (atom, offset) is at home."""
    grades = {}

    def extend(simplex, candidates):
        points = np.array([positions[atom] + offset @ cell for atom, offset in simplex])
        scale = round(scale_of(points), 12) if len(simplex) > 1 else 0.0
        if scale > max_scale + 1e-11:
            return
        heights = values[[atom for atom, _ in simplex]].max(axis=0)
        grades[simplex] = [float(f"{scale:.10g}"), *heights]
        if len(simplex) <= max_dimension:
            for i, vertex in enumerate(candidates):
                extend((*simplex, vertex), candidates[i + 1 :])

    for atom in range(len(positions)):
        home = (atom, (0,) * len(cell))
        near = copies_near(positions, cell, atom, max_scale)
        extend((home,), sorted(vertex for vertex in near if vertex > home))
    return grades


def _boundary(simplex):
    """Yield each facet, moved home, with its coefficient."""
    for i in range(len(simplex) if len(simplex) > 1 else 0):
        facet = simplex[:i] + simplex[i + 1 :]
        away = facet[0][1]
        coefficient = (-1) ** i
        for unit, steps in zip(_UNITS, away, strict=False):
            coefficient *= pow(unit, steps, _PRIME)
        moved = [(atom, tuple(np.subtract(offset, away).tolist())) for atom, offset in facet]
        yield tuple(moved), coefficient


def twisted_bars(grades, n_degrees, lines=SCALE):
    """Return what `bars_of` should, by the textbook reduction over another field."""
    boundaries = {simplex: list(_boundary(simplex)) for simplex in grades}
    by_line = []
    for basepoint, direction in zip(lines.basepoints, lines.directions, strict=True):
        times = entry_times(list(grades.values()), basepoint, direction)
        entering = sorted(
            (time, len(simplex), simplex)
            for time, simplex in zip(times, grades, strict=True)
            if time < np.inf
        )
        by_line.append(_reduce(entering, boundaries))
    return [sorted(bars.get(degree, [])) for degree in range(n_degrees) for bars in by_line]


def _reduce(entering, boundaries):
    place = {simplex: i for i, (_, _, simplex) in enumerate(entering)}
    with_pivot, deaths = {}, {}
    for i, (time, _, simplex) in enumerate(entering):
        column = {}
        _add(column, [(place[facet], value) for facet, value in boundaries[simplex]], 1)
        while column and max(column) in with_pivot:
            _add(column, with_pivot[max(column)], -column[max(column)])
        if column:
            inverse = pow(column[max(column)], -1, _PRIME)
            with_pivot[max(column)] = [(row, value * inverse) for row, value in column.items()]
            deaths[max(column)] = time
        else:
            deaths[i] = np.inf
    bars = {}
    for i, death in deaths.items():
        birth, size, _ = entering[i]
        if birth < death:
            bars.setdefault(size - 1, []).append((birth, death))
    return bars


def _add(column, entries, factor):
    for row, value in entries:
        column[row] = (column.get(row, 0) + factor * value) % _PRIME
        if column[row] == 0:
            del column[row]


def multiplicities(diagrams):
    """Count each (degree, birth, death), to six decimals."""
    return Counter(
        (degree, birth, death)
        for degree, bars in enumerate(diagrams)
        for birth, death in np.round(bars, 6).tolist()
        if birth < death
    )


def torus_multiplicities(positions, cell, n_cells, max_scale, n_degrees):
    """Return gudhi's bars for the Rips complex of a torus with so many cells along each side."""
    atoms, box = supercell(positions, cell, [n_cells] * len(cell))
    distances = np.full((len(atoms), len(atoms)), np.inf)
    for offset in product((-1, 0, 1), repeat=len(cell)):
        distances = np.minimum(distances, cdist(atoms, atoms + offset @ box))
    tree = gudhi.SimplexTree.create_from_array(distances, max_filtration=max_scale)
    tree.expansion(n_degrees)
    return multiplicities(tree_diagrams(tree, n_degrees, field=11))


def patch_multiplicities(positions, cell, n_cells):
    """Return gudhi's bars for the alpha complex of a block with so many cells along each side."""
    atoms, _ = supercell(positions, cell, [n_cells] * len(cell))
    tree = gudhi.AlphaComplex(points=atoms).create_simplex_tree()
    tree.prune_above_filtration(100)  # rounding makes flat simplices on the block's faces
    return multiplicities([2 * np.sqrt(bars) for bars in tree_diagrams(tree, len(cell), field=11)])
