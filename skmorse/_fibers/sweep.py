"""What is known of the cells while a line sweeps through them.

The cells of each dimension are put in the order of their levels, and a cell's *place* is its
position in that order. On a large complex time goes to memory that is read out of order, so as much
as possible is kept by place. A cell *kills* the one whose bar it ends, and one that starts a bar
that nothing ends is *lasting*.
"""

from typing import NamedTuple

import numpy as np

from skmorse._fibers.incidence import SampleIncidence
from skmorse._fibers.levels import Levels, sort_by_level
from skmorse._support.kernel import Index, Ints, inline


class Sweep(NamedTuple):
    order: Ints  # within each dimension, the cell at each place, counted from its first cell
    n_entering: Ints  # by dimension
    killed: Ints  # by place: the cell that this one kills, or NONE
    lasting: Ints  # those of the current dimension
    lists: Ints  # three rows for working


def blank_sweep(n_cells: int, n_dimensions: int) -> Sweep:
    return Sweep(
        np.empty(n_cells, Index),
        np.empty(n_dimensions + 1, np.int64),
        np.empty(n_cells, Index),
        np.empty(n_cells + 1, Index),
        np.empty((3, n_cells + 1), Index),
    )


@inline
def place_cells(
    incidence: SampleIncidence, dimension: int, levels: Levels, never: int, sweep: Sweep
) -> None:
    first = incidence.first[dimension]
    stop = incidence.first[dimension + 1]
    sweep.n_entering[dimension] = sort_by_level(
        levels.of_cell[first:stop], never, levels.renumbered, sweep.order[first:stop]
    )
