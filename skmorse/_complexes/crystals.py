"""The Morse complexes of endless crystals, with the bars of one cell.

All are over the prime `FIELD`. The vertices of a cell are the rows of its atoms, which may repeat.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from skmorse._complexes.batch import batch_of
from skmorse._complexes.legend import Legend
from skmorse._complexes.morse import MorseComplex, complexes_of
from skmorse._complexes.reduction import small_groups
from skmorse._reading.crystals.cell import Crystal
from skmorse._reduction.algebra.chains import Chains
from skmorse._reduction.algebra.sorting import starts_of
from skmorse._reduction.algebra.unions import bounds_by_sample
from skmorse._reduction.periodic.alpha import alpha_chains, alpha_filtration
from skmorse._reduction.periodic.rips import rips_chains, rough_size, skeleton_of
from skmorse._reduction.periodic.simplices import FIELD
from skmorse._support.kernel import Floats


def is_crystal(morse: MorseComplex) -> bool:
    return morse.field == FIELD


def suits_field(morse: MorseComplex, field: int) -> bool:
    """Tell whether a complex is over a field. The default, 2, stands for a crystal's too."""
    return morse.field == field or (field == 2 and is_crystal(morse))


def rips_complexes(
    crystals: Sequence[Crystal],
    values: Sequence[Floats],
    legends: Sequence[Legend],
    max_scale: float,
    max_degree: int,
) -> list[MorseComplex]:
    """Reduce the Rips filtration of each crystal. Raise ValueError if one would be too large.

    `values[i]` has finite numbers by [atom, function], with equally many functions for all.
    """
    skeletons = (
        skeleton_of(crystal, own, max_scale, max_degree)
        for crystal, own in zip(crystals, values, strict=True)
    )
    complexes: list[MorseComplex] = []
    for group in small_groups(skeletons, partial(rough_size, max_degree=max_degree)):
        own = slice(len(complexes), len(complexes) + len(group))
        complexes += _wrapped(rips_chains(group, max_degree), values[own], legends[own], max_degree)
    return complexes


def alpha_complexes(
    crystals: Sequence[Crystal], legends: Sequence[Legend], max_scale: float, max_degree: int
) -> list[MorseComplex]:
    """Reduce the alpha filtration of each crystal, up to a scale that may be infinite.

    Raise ValueError for a slab or a wire, or if a triangulation would be too large.
    """
    filtrations = (alpha_filtration(crystal, max_scale) for crystal in crystals)
    complexes: list[MorseComplex] = []
    for group in small_groups(filtrations, _n_cells):
        own = slice(len(complexes), len(complexes) + len(group))
        no_values = [np.empty((len(crystal.rows), 0)) for crystal in crystals[own]]
        complexes += _wrapped(alpha_chains(group, max_degree), no_values, legends[own], max_degree)
    return complexes


def _n_cells(chains: Chains) -> int:
    return sum(len(cells.grades) for cells in chains.cells)


def _wrapped(
    chains: Chains, values: Sequence[Floats], legends: Sequence[Legend], max_degree: int
) -> list[MorseComplex]:
    """Return the samples of a reduced union. The bounds of each are those of its atoms."""
    starts = starts_of([len(own) for own in values])
    grades = np.column_stack([np.zeros(starts[-1]), np.concatenate(values)])
    bounds = bounds_by_sample(grades, starts)
    n_dimensions = np.ones(len(values), int)  # the union may have more, for other samples
    for dimension, cells in enumerate(chains.cells):
        n_dimensions[np.diff(cells.starts) > 0] = dimension + 1
    return complexes_of(batch_of(chains, max_degree, bounds, legends, n_dimensions.tolist()))
