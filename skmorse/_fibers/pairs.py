"""From what each cell kills to the pairs of a line, in the order of a diagram.

They are gathered by death and then sorted by birth, stably, by counting levels. A pair within one
level is no bar on any line of the class, and is left out.
"""

from skmorse._fibers.incidence import Incidence
from skmorse._fibers.levels import Levels, first_places
from skmorse._fibers.sweep import Sweep
from skmorse._support.kernel import NONE, Ints, ahead, choose, inline, prefetch_row


@inline
def write_pairs(
    incidence: Incidence,
    degree: int,
    levels: Levels,
    never: int,
    sweep: Sweep,
    n_lasting: int,
    pairs: Ints,
) -> int:
    """Write the (birth cell, death cell) pairs of a degree, and return their number."""
    level, first_cofacet = levels.of_cell, incidence.first[degree + 1]
    births, deaths, keys, places = sweep.lists[0], sweep.lists[1], sweep.lists[2], levels.renumbered
    n_bars, cofacets, killed = 0, sweep.order[first_cofacet:], sweep.killed[first_cofacet:]
    n_cofacets = sweep.n_entering[degree + 1]
    for place in range(n_cofacets):
        prefetch_row(level, killed[ahead(place, n_cofacets)])
        death = first_cofacet + cofacets[place]
        birth = choose(killed[place] == NONE, death, killed[place])
        born, died = level[birth], level[death]
        births[n_bars], deaths[n_bars], keys[n_bars] = birth, death, born
        n_bars += born != died
    for cell in sweep.lasting[:n_lasting]:
        births[n_bars], deaths[n_bars], keys[n_bars] = cell, NONE, level[cell]
        n_bars += 1
    first_places(keys[:n_bars], never, places)
    for i in range(n_bars):
        at = places[keys[i]]
        pairs[at, 0], pairs[at, 1], places[keys[i]] = births[i], deaths[i], at + 1
    return n_bars
