"""The working arrays for pairing the cells of one sample along one line, a degree at a time.

A cell either starts a bar, and is a *creator*, or ends one. The pairing of a degree gets the
creators of that dimension, lists the bars in the order of their deaths, and leaves the creators of
the next dimension. A pair of cells within one level is no bar, and is left out.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.levels import Levels, first_places
from skmorse._support.kernel import NONE, Index, Ints, inline


class Bars(NamedTuple):
    """A list of bars, by the numbers of their cells, and the level to sort each by."""

    births: Ints
    deaths: Ints  # NONE for a bar that never dies
    keys: Ints


class Sweep(NamedTuple):
    order: Ints  # the cells of one dimension, by level
    creators: Ints  # by level
    n_creators: Ints  # one number
    bars: Bars  # their keys are the levels of their births
    spare: Bars  # for the work of a pairing


def blank_sweep(n_cells: int) -> Sweep:
    order, creators, *lists = np.empty((8, n_cells + 1), Index)
    return Sweep(order, creators, np.zeros(1, np.int64), Bars(*lists[:3]), Bars(*lists[3:]))


@inline
def sort_cells(
    incidence: SampleIncidence, dimension: int, levels: Levels, never: int, order: Ints
) -> int:
    """List the cells of a dimension by level, stably, and return how many of them enter."""
    first = incidence.first[dimension]
    keys = levels.of_cell[first : incidence.first[dimension + 1]]
    places = levels.renumbered
    first_places(keys, never, places)
    n_entering = places[never]
    for i in range(len(keys)):
        place = places[keys[i]]
        places[keys[i]] = place + 1
        order[place] = first + i
    return n_entering


@inline
def set_bar(bars: Bars, i: int, birth: int, death: int, key: int) -> None:
    bars.births[i] = birth
    bars.deaths[i] = death
    bars.keys[i] = key


@inline
def add_endless_bar(bars: Bars, n_bars: int, cell: int, level: Ints) -> int:
    """Append a bar that never dies, and return the new number of bars."""
    set_bar(bars, n_bars, cell, NONE, level[cell])
    return n_bars + 1


@inline
def write_pairs(bars: Bars, n_bars: int, levels: Levels, never: int, pairs: Ints) -> None:
    """Write the (birth cell, death cell) of some bars in the stable order of their keys."""
    places = levels.renumbered
    first_places(bars.keys[:n_bars], never, places)
    for i in range(n_bars):
        place = places[bars.keys[i]]
        places[bars.keys[i]] = place + 1
        pairs[place, 0] = bars.births[i]
        pairs[place, 1] = bars.deaths[i]
