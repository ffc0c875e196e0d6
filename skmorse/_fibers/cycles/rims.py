"""The holes of an image and the cavities of a volume, each by its rim.

Here a *cube* has all the grid's axes, and goes by its first corner. A bar's *region* is all that
can be reached from the cube that kills it without crossing a facet that is there at the birth. Its
boundary is a right cycle. A region may surround *islands*. They are added to it, so that the rim is
one piece, unless they have the killing cube of a *stronger* bar: one that dies later, or at the
same time and is older.
"""

import numpy as np
from scipy import ndimage

from skmorse._fibers.barcodes import find_barcodes
from skmorse._fibers.cycles.layers import Located
from skmorse._fibers.cycles.limits import collect_cycles
from skmorse._fibers.cycles.walks import as_walks
from skmorse._fibers.incidence import incidence_of
from skmorse._reduction.algebra.sorting import lexicographic_order, starts_of_runs
from skmorse._reduction.cubes.grid import Grid, corner_offsets
from skmorse._reduction.cubes.paths import grid_chains
from skmorse._support.kernel import NONE, Flags, Floats, Index, Ints, kernel

_AT_LAST = float(np.finfo(np.float64).max)


def locate_rims(grid: Grid) -> Located:
    """The values of the grid are one column of times. The degree is one less than its axes."""
    n_axes = len(grid.strides)
    # Pixels that never enter are let in after all others, so that every bar has a killing cube.
    times = grid.values[:, 0].copy()
    times[(times == np.inf) & (grid.labels != NONE)] = _AT_LAST
    chains = grid_chains(grid._replace(values=times[:, None]), n_axes, 2)
    line = np.zeros((1, 1)), np.ones((1, 1))
    (barcode,) = find_barcodes(incidence_of(chains), *line, np.zeros(1, int), [n_axes - 1])

    n_below = sum(len(cells.grades) for cells in chains.cells[:n_axes])
    corners = chains.cells[n_axes].vertices[barcode.pairs[:, 1] - n_below, 0]
    killers = np.flatnonzero(grid.labels != NONE)[corners]
    bars = np.where(barcode.bars == _AT_LAST, np.inf, barcode.bars)

    def cycles_of(rows: list[int]) -> list[Ints]:
        rims = _Rims(grid, times, bars, killers)
        return collect_cycles(rims.of(row) for row in rows)

    return Located(bars, cycles_of)


class _Rims:
    def __init__(self, grid: Grid, times: Floats, bars: Floats, killers: Ints) -> None:
        self.strides = grid.strides
        self.times = times
        self.births = bars[:, 0]
        self.killers = killers
        self.shape = tuple(np.append(len(times), grid.strides[:-1]) // grid.strides)
        every_axis = (1 << len(self.shape)) - 1
        extents = [every_axis ^ (1 << axis) for axis in range(len(self.shape))]
        self.facet_corners = np.array([corner_offsets(grid, extent) for extent in extents])
        self.is_inside = np.zeros(len(times), bool)
        self.queue = np.empty(len(times), Index)

        keys = np.column_stack([bars[:, 1], -bars[:, 0]])
        order = lexicographic_order(keys)
        self.strength = np.zeros(len(times), Index)  # of the bar that each cube kills
        self.strength[killers[order]] = starts_of_runs(keys[order]).cumsum()

    def of(self, bar: int) -> Ints:
        killer = int(self.killers[bar])
        box = np.empty((len(self.shape), 2), np.int64)
        geometry = (self.times, self.strides, self.facet_corners)
        _flood(killer, float(self.births[bar]), *geometry, self.is_inside, self.queue, box)
        window = tuple(slice(low - 1, high + 2) for low, high in box.tolist())
        region = self.is_inside.reshape(self.shape)[window]
        is_stronger = self.strength.reshape(self.shape)[window] > self.strength[killer]
        filled = _with_islands(region, is_stronger)
        region[...] = False

        origin = (box[:, 0] - 1) @ self.strides
        facets = []
        for axis, corners in enumerate(self.facet_corners):
            before = np.nonzero(np.diff(filled, axis=axis))
            bases = origin + self.strides @ np.array(before) + self.strides[axis]
            facets.append(bases[:, None] + corners)
        rim = np.concatenate(facets)
        return as_walks(rim) if rim.shape[1] == 2 else rim


def _with_islands(region: Flags, is_stronger: Flags) -> Flags:
    """The region must not touch the sides of its array."""
    parts, n_parts = ndimage.label(~region)
    is_filled = np.ones(n_parts + 1, bool)
    is_filled[parts[is_stronger]] = False
    is_filled[parts.flat[0]] = False
    return is_filled.take(parts)


@kernel
def _flood(
    start: int,
    birth: float,
    times: Floats,
    strides: Ints,
    facet_corners: Ints,
    is_inside: Flags,
    queue: Ints,
    box: Ints,
) -> None:
    """Mark a region, and write the least and the greatest index that it has on each axis."""
    queue[0] = start
    is_inside[start] = True
    n_cubes = 1
    n_done = 0
    while n_done < n_cubes:
        cube = queue[n_done]
        n_done += 1
        for axis in range(len(strides)):
            for neighbour in (cube - strides[axis], cube + strides[axis]):
                if is_inside[neighbour]:
                    continue
                facet = max(cube, neighbour)
                for corner in facet_corners[axis]:
                    if times[facet + corner] > birth:
                        is_inside[neighbour] = True
                        queue[n_cubes] = neighbour
                        n_cubes += 1
                        break

    for axis in range(len(strides)):
        outer_stride = strides[axis - 1] if axis else len(times)
        lowest = outer_stride
        highest = 0
        for cube in queue[:n_cubes]:
            lowest = min(lowest, cube % outer_stride)
            highest = max(highest, cube % outer_stride)
        box[axis, 0] = lowest // strides[axis]
        box[axis, 1] = highest // strides[axis]
