"""From what each cell kills to the pairs of a line, in the order of a diagram.

They are gathered by death and then sorted by birth, stably, by counting levels. A pair within one
level is no bar on any line of the class, and is left out.
"""

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.levels import Levels, first_places
from skmorse._fibers.sweep import Sweep
from skmorse._support.kernel import NONE, Ints, ahead, choose, inline, prefetch_row


@inline
def write_pairs(
    incidence: SampleIncidence,
    degree: int,
    levels: Levels,
    never: int,
    sweep: Sweep,
    n_lasting: int,
    pairs: Ints,
) -> int:
    """Write the (birth cell, death cell) pairs of a degree, and return their number."""
    level = levels.of_cell
    first_cofacet = incidence.first[degree + 1]
    n_cofacets = sweep.n_entering[degree + 1]
    cofacets = sweep.order[first_cofacet:]
    killed = sweep.killed[first_cofacet:]
    birth_cells = sweep.lists[0]
    death_cells = sweep.lists[1]
    birth_levels = sweep.lists[2]

    n_bars = 0
    for place in range(n_cofacets):
        prefetch_row(level, killed[ahead(place, n_cofacets)])
        death_cell = first_cofacet + cofacets[place]
        birth_cell = choose(killed[place] == NONE, death_cell, killed[place])
        birth_level = level[birth_cell]
        is_bar = birth_level != level[death_cell]
        birth_cells[n_bars] = birth_cell
        death_cells[n_bars] = death_cell
        birth_levels[n_bars] = birth_level
        n_bars += is_bar  # without a branch
    for cell in sweep.lasting[:n_lasting]:
        birth_cells[n_bars] = cell
        death_cells[n_bars] = NONE
        birth_levels[n_bars] = level[cell]
        n_bars += 1

    places = levels.renumbered
    first_places(birth_levels[:n_bars], never, places)
    for i in range(n_bars):
        place = places[birth_levels[i]]
        places[birth_levels[i]] = place + 1
        pairs[place, 0] = birth_cells[i]
        pairs[place, 1] = death_cells[i]
    return n_bars
