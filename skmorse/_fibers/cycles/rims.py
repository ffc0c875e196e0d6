"""The holes of an image and the cavities of a volume, each given by its boundary, or *rim*.

Here a *cube* is a cell of the top dimension, and has the number of its first corner. The *region*
of a bar is all cubes that can be reached from the cube that kills the bar, without crossing a facet
that is present at its birth. The boundary of the region is a valid cycle for the bar.

A region may surround *islands* of other cubes. They are added to it, so that the rim is in one
piece. An island is left out only if it has the killing cube of a *stronger* bar: one that dies
later, or that dies at the same time and was born earlier.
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

_LATEST_TIME = float(np.finfo(np.float64).max)


def locate_rims(grid: Grid) -> Located:
    """Return the bars of the degree one below the grid's number of axes, with their rims.

    The grid's one function is the time.
    """
    n_axes = len(grid.strides)
    # Pixels that never enter are let in after all others, so that every bar has a killing cube.
    times = grid.values[:, 0].copy()
    times[(times == np.inf) & (grid.labels != NONE)] = _LATEST_TIME
    chains = grid_chains(grid._replace(values=times[:, None]), n_axes, 2)
    line = np.zeros((1, 1)), np.ones((1, 1))
    (barcode,) = find_barcodes(incidence_of(chains), *line, np.zeros(1, int), [n_axes - 1])

    n_below = sum(len(cells.grades) for cells in chains.cells[:n_axes])
    corners = chains.cells[n_axes].vertices[barcode.pairs[:, 1] - n_below, 0]
    killers = np.flatnonzero(grid.labels != NONE)[corners]
    bars = np.where(barcode.bars == _LATEST_TIME, np.inf, barcode.bars)

    def cycles_of(rows: list[int]) -> list[Ints]:
        rims = _Rims(grid, times, bars, killers)
        return collect_cycles(rims.of(row) for row in rows)

    return Located(bars, cycles_of)


class _Rims:
    """The working arrays for the rims of one diagram. `killers` has each bar's killing cube."""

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
        self.strength = np.zeros(len(times), Index)  # ranks the bar that a cube kills; else 0
        self.strength[killers[order]] = starts_of_runs(keys[order]).cumsum()

    def of(self, bar: int) -> Ints:
        """Return the facets on a bar's rim, by their corners. Edges come in a walk's order."""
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
    """Return a region with its islands filled in, except those that have a stronger bar's cube.

    The region must not touch the sides of its array.
    """
    components, n_components = ndimage.label(~region)
    is_filled = np.ones(n_components + 1, bool)
    is_filled[components[is_stronger]] = False
    is_filled[components.flat[0]] = False
    return is_filled.take(components)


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
    """Mark in `is_inside` the region around the cube `start`, by a breadth-first search.

    `box` gets the least and the greatest index of the region on each axis.
    """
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
